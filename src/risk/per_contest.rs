//! One contest sampled from its own rows, without replacement.
//!
//! If an assertion is false, the rows not yet drawn overstate it by at least m on average, so each
//! T_γ is a nonnegative supermartingale, and by Ville's inequality their mixture reaches 1/α with
//! chance at most α.

use super::product::Product;
use crate::election::Assertion;

/// Each γ with its weight. A small γ is quick without errors, and a large one survives them.
const MIXTURE: [(f64, f64); 3] = [(1.01, 0.7), (1.2, 0.2), (2.0, 0.1)];

/// The test of one contest's assertions.
#[derive(Debug, Clone)]
pub struct PerContest {
    pub(super) bets: Vec<Bet>,
}

/// The test of one assertion.
#[derive(Debug, Clone)]
pub(super) struct Bet {
    scale: i64,
    /// The overstatement that the rows left must hold if the assertion is false.
    owed: i64,
    rows_left: i64,
    /// γ, its weight, and T_γ.
    wealth: Vec<(f64, f64, Product)>,
    pub(super) current: f64,
    pub(super) least: Option<f64>,
}

impl PerContest {
    pub fn new<'a>(
        gamma: Option<f64>,
        rows: u32,
        assertions: impl IntoIterator<Item = &'a Assertion>,
    ) -> Self {
        let mixture = gamma.map_or(MIXTURE.to_vec(), |gamma| vec![(gamma, 1.0)]);
        let bet = |assertion: &Assertion| Bet {
            scale: assertion.claim.scale(),
            owed: assertion.margin,
            rows_left: rows.into(),
            wealth: mixture.iter().map(|&(gamma, weight)| (gamma, weight, Product::ONE)).collect(),
            current: 1.0,
            least: None,
        };
        Self { bets: assertions.into_iter().map(bet).collect() }
    }

    pub fn observe(&mut self, overstatements: &[i64]) {
        self.bets.iter_mut().zip(overstatements).for_each(|(bet, &d)| bet.observe(d));
    }

    pub fn current(&self) -> f64 {
        self.bets.iter().map(|bet| bet.current).fold(0.0, f64::max)
    }

    pub fn p_value(&self) -> Option<f64> {
        self.bets.iter().filter_map(|bet| bet.least).reduce(f64::max)
    }
}

impl Bet {
    fn observe(&mut self, d: i64) {
        if self.rows_left == 0 || self.least == Some(0.0) {
            return;
        }
        let scale = self.scale as f64;
        let votes = d as f64 / scale;
        let mean = self.owed as f64 / scale / self.rows_left as f64;
        let mut mixed = 0.0;
        for (gamma, weight, wealth) in &mut self.wealth {
            wealth.multiply((2.0 * *gamma - votes) / (2.0 * *gamma - mean));
            mixed += *weight * wealth.value();
        }
        self.owed -= d;
        self.rows_left -= 1;
        self.current = if self.owed > 2 * self.scale * self.rows_left { 0.0 } else { 1.0 / mixed };
        self.least = Some(self.least.unwrap_or(1.0).min(self.current));
    }

    /// Takes in an overstatement of whole votes.
    #[cfg(feature = "official")]
    pub(super) fn step(&mut self, votes: i64) {
        self.observe(votes * self.scale);
    }
}
