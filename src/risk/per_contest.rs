//! One contest sampled from its own rows, without replacement.
//!
//! If an assertion is false, the rows not yet drawn overstate it by at least m on average, so each
//! bet's T is a nonnegative supermartingale, and by Ville's inequality their mixture reaches 1/α with
//! chance at most α.

use serde::{Deserialize, Serialize};

use super::Steps;
use super::product::Product;
use crate::election::{Assertion, Decimal};

/// Each γ with its weight. A small γ is quick without errors, and a large one survives them.
const MIXTURE: [(f64, f64); 3] = [(1.01, 0.7), (1.2, 0.2), (2.0, 0.1)];

/// A bet on an assertion, as a plan lists it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Bet {
    /// The larger it is, the less is staked on each card.
    pub gamma: Decimal,
    pub weight: Decimal,
}

impl Bet {
    pub const LEAST_GAMMA: Decimal = Decimal::hundredths(101);
}

/// The test of one contest's assertions.
#[derive(Debug, Clone)]
pub struct PerContest {
    pub(super) assertions: Vec<Wealth>,
}

/// The test of one assertion.
#[derive(Debug, Clone)]
pub(super) struct Wealth {
    pub(super) scale: i64,
    /// In steps: the overstatement that the rows left must hold if the assertion is false.
    owed: i128,
    rows_left: u32,
    /// R, if the plan lists the bets. They then grow bolder as the rows run out.
    shrinks_from: Option<u32>,
    /// Each bet's γ, weight and T.
    bets: Vec<(f64, f64, Product)>,
    pub(super) current: f64,
    pub(super) least: Option<f64>,
}

impl PerContest {
    /// `listed` has each assertion's bets. Without any, `gamma` or else the mixture serves for all.
    pub fn new(gamma: Option<f64>, listed: &[Vec<Bet>], rows: u32, of: &[Assertion]) -> Self {
        let mixture = gamma.map_or(MIXTURE.to_vec(), |gamma| vec![(gamma, 1.0)]);
        let wealth = |(at, assertion): (usize, &Assertion)| {
            let own = listed.get(at).map(|bets| {
                bets.iter().map(|bet| (bet.gamma.value(), bet.weight.value())).collect::<Vec<_>>()
            });
            let bets = own.as_ref().unwrap_or(&mixture).iter();
            Wealth {
                scale: assertion.claim.scale(),
                owed: i128::from(assertion.margin) * i128::from(Steps::IN_A_UNIT),
                rows_left: rows,
                shrinks_from: own.is_some().then_some(rows),
                bets: bets.map(|&(gamma, weight)| (gamma, weight, Product::ONE)).collect(),
                current: 1.0,
                least: None,
            }
        };
        Self { assertions: of.iter().enumerate().map(wealth).collect() }
    }

    pub fn observe(&mut self, overstatements: &[Steps]) {
        self.assertions.iter_mut().zip(overstatements).for_each(|(wealth, &d)| wealth.observe(d));
    }

    pub fn current(&self) -> f64 {
        self.assertions.iter().map(|wealth| wealth.current).fold(0.0, f64::max)
    }

    pub fn p_value(&self) -> Option<f64> {
        self.assertions.iter().filter_map(|wealth| wealth.least).reduce(f64::max)
    }
}

impl Wealth {
    fn steps_in_a_vote(&self) -> i64 {
        self.scale * Steps::IN_A_UNIT
    }

    /// m.
    pub(super) fn owed_by_each(&self) -> f64 {
        self.owed as f64 / self.steps_in_a_vote() as f64 / f64::from(self.rows_left)
    }

    pub(super) fn observe(&mut self, d: Steps) {
        if self.rows_left == 0 || self.least == Some(0.0) {
            return;
        }
        let votes = d.votes(self.scale);
        let mean = self.owed_by_each();
        let left = f64::from(self.rows_left);
        let mut mixed = 0.0;
        for (gamma, weight, product) in &mut self.bets {
            let g = match self.shrinks_from {
                Some(rows) => (*gamma * left / f64::from(rows)).max(Bet::LEAST_GAMMA.value()),
                None => *gamma,
            };
            product.multiply((2.0 * g - votes) / (2.0 * g - mean));
            mixed += *weight * product.value();
        }
        self.owed -= i128::from(d.0);
        self.rows_left -= 1;
        let most_left = 2 * i128::from(self.steps_in_a_vote()) * i128::from(self.rows_left);
        self.current = if self.owed > most_left { 0.0 } else { 1.0 / mixed };
        self.least = Some(self.least.unwrap_or(1.0).min(self.current));
    }
}
