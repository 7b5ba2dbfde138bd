//! Whole pools, drawn with replacement by how much error each could hide (Pools, "The method batch").
//!
//! If an assertion is false, the pools' errors add up to its margin, so a draw's mean taint is at
//! least 1/U. Then 1/P is a nonnegative supermartingale.

use super::product::Product;
use super::{Steps, Stream};
use crate::election::Assertion;

/// The pools' weights W_p, in order.
#[derive(Debug, Clone, Default)]
pub struct Weights {
    running_sums: Vec<u128>,
}

/// What a pool is said to hold.
#[derive(Debug, Clone, Copy)]
pub struct Subtotal<'a> {
    /// n.
    pub rows: u32,
    /// S, for each assertion.
    pub sums: &'a [i64],
}

impl Subtotal<'_> {
    /// W_p. Every margin must be positive.
    fn weight(self, assertions: &[Assertion]) -> u128 {
        let weight = |(assertion, &sum): (&Assertion, &i64)| {
            let worst_error = sum - assertion.claim.lo() * i64::from(self.rows);
            (u128::from(worst_error.unsigned_abs()) << 32).div_ceil(assertion.margin.max(1) as u128)
        };
        assertions.iter().zip(self.sums).map(weight).max().unwrap_or(0)
    }

    /// For each assertion, the error e of a count that found `cards`, with these `votes`.
    ///
    /// A card beyond the manifest's earns nothing. Otherwise one mistyped count could understate a
    /// margin without bound, and confirm an outcome by itself.
    pub fn errors(
        self,
        assertions: &[Assertion],
        cards: u32,
        votes: &[u64],
    ) -> impl Iterator<Item = i128> {
        let missing = i128::from(self.rows.saturating_sub(cards));
        let extra = i128::from(cards.saturating_sub(self.rows));
        assertions.iter().zip(self.sums).map(move |(Assertion { claim, .. }, &sum)| {
            let found = claim.margin_of_votes(votes).unwrap_or(0);
            i128::from(sum) - found - i128::from(claim.lo()) * missing
                + i128::from(claim.hi()) * extra
        })
    }

    /// t: the count's error as a share of the most that the pool could hide.
    pub fn taint(self, assertions: &[Assertion], cards: u32, votes: &[u64]) -> f64 {
        let weight = self.weight(assertions) as f64;
        let taint = |(error, assertion): (i128, &Assertion)| {
            error as f64 / assertion.margin as f64 / weight * Steps::IN_A_UNIT as f64
        };
        let taints = self.errors(assertions, cards, votes).zip(assertions).map(taint);
        taints.fold(f64::NEG_INFINITY, f64::max).min(1.0)
    }
}

impl Weights {
    pub fn new<'a>(assertions: &[Assertion], pools: impl Iterator<Item = Subtotal<'a>>) -> Self {
        let running_sums = pools.scan(0, |sum, pool| {
            *sum += pool.weight(assertions);
            Some(*sum)
        });
        Self { running_sums: running_sums.collect() }
    }

    /// W.
    pub fn total(&self) -> u128 {
        self.running_sums.last().copied().unwrap_or(0)
    }

    /// U.
    pub fn bound(&self) -> f64 {
        self.total() as f64 / Steps::IN_A_UNIT as f64
    }

    /// The sums of the weights before a pool, and up to it.
    pub fn span(&self, pool: usize) -> (u128, u128) {
        let up_to = |at: usize| self.running_sums.get(at).copied().unwrap_or(0);
        (pool.checked_sub(1).map_or(0, up_to), up_to(pool))
    }

    /// The index of the pool that draw `j` takes.
    pub fn pick(&self, stream: &mut Stream, j: u32) -> usize {
        let number = stream.up_to(j, self.total());
        self.running_sums.partition_point(|&sum| sum < number)
    }
}

/// The test of one contest's assertions.
#[derive(Debug, Clone)]
pub struct Batches {
    gamma: f64,
    /// U.
    bound: f64,
    product: Product,
    least: Option<f64>,
}

impl Batches {
    pub fn new(gamma: f64, weights: &Weights) -> Self {
        Self { gamma, bound: weights.bound(), product: Product::ONE, least: None }
    }

    pub fn observe(&mut self, taint: f64) {
        self.product.multiply((self.gamma - 1.0 / self.bound) / (self.gamma - taint));
        self.least = Some(self.least.unwrap_or(1.0).min(self.current()));
    }

    pub fn current(&self) -> f64 {
        self.product.value()
    }

    pub fn p_value(&self) -> Option<f64> {
        self.least
    }

    /// The further draws after which it stops if each has the same taint, if any number will do.
    #[cfg(feature = "official")]
    pub fn draws_at(&self, taint: f64, risk_limit: f64) -> Option<u32> {
        let each = libm::log((self.gamma - 1.0 / self.bound) / (self.gamma - taint.min(1.0)));
        let draws = libm::ceil(libm::log(risk_limit / self.current()) / each);
        (each < 0.0 && draws < f64::from(u32::MAX)).then_some(draws as u32)
    }
}
