//! Scoring, the samplers, and each method's test. Pure, and the same on every platform.

mod batch;
mod colorado;
#[cfg(feature = "official")]
pub mod forecast;
mod per_contest;
#[cfg(test)]
mod pool_tests;
mod product;
mod sampler;
mod score;
mod super_simple;
#[cfg(test)]
mod tests;
#[cfg(feature = "official")]
pub mod tuning;

pub use batch::{Batches, Subtotal, Weights};
pub use colorado::Colorado;
pub use per_contest::{Bet, PerContest};
pub use sampler::{Sampler, Stream, Ticket};
pub use score::{Ccvr, Paper, PoolSize, Steps, overstatement};
pub use super_simple::{Design, SuperSimple, rho};

/// What one draw has shown.
#[derive(Debug, Clone, PartialEq)]
pub enum Score {
    /// A card's overstatement of each assertion, in the order in which the test was given them.
    Card(Vec<Steps>),
    /// A pool's taint.
    Pool(f64),
}

/// A sequential test of some assertions on one sample.
#[derive(Debug, Clone)]
pub enum Test {
    SuperSimple(SuperSimple),
    PerContest(PerContest),
    Colorado(Colorado),
    Batches(Batches),
}

impl Test {
    /// Takes in the next draw. A score of another kind than the test draws is no evidence.
    pub fn observe(&mut self, score: &Score) {
        match (self, score) {
            (Self::SuperSimple(test), Score::Card(errors)) => test.observe(errors),
            (Self::PerContest(test), Score::Card(errors)) => test.observe(errors),
            (Self::Colorado(test), Score::Card(errors)) => test.observe(errors),
            (Self::Batches(test), Score::Pool(taint)) => test.observe(*taint),
            (Self::Batches(_), Score::Card(_)) | (_, Score::Pool(_)) => {}
        }
    }

    /// The least P so far, or nothing if the test may not stop yet.
    pub fn p_value(&self) -> Option<f64> {
        match self {
            Self::SuperSimple(test) => test.p_value(),
            Self::PerContest(test) => test.p_value(),
            Self::Colorado(test) => test.p_value(),
            Self::Batches(test) => test.p_value(),
        }
    }

    /// P after the latest draw alone, not capped at 1. Errors raise it, so it shows what they cost.
    pub fn current(&self) -> f64 {
        match self {
            Self::SuperSimple(test) => test.current(),
            Self::PerContest(test) => test.current(),
            Self::Colorado(test) => test.current(),
            Self::Batches(test) => test.current(),
        }
    }

    pub fn stops(&self, risk_limit: f64) -> bool {
        self.p_value().is_some_and(|p| p <= risk_limit)
    }
}
