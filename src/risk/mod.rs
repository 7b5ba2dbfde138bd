//! Scoring, the samplers, and the two methods. Pure, and the same on every platform.

#[cfg(feature = "official")]
pub mod forecast;
mod per_contest;
mod product;
mod sampler;
mod score;
mod super_simple;
#[cfg(test)]
mod tests;

pub use per_contest::PerContest;
pub use sampler::{Sampler, Stream, Ticket};
pub use score::{Ccvr, Paper, overstatement};
pub use super_simple::{Design, SuperSimple, rho};

/// A sequential test of some assertions on one sample.
#[derive(Debug, Clone)]
pub enum Test {
    SuperSimple(SuperSimple),
    PerContest(PerContest),
}

impl Test {
    /// Takes in the next draw: its overstatement of each assertion, in the order in which the test
    /// was given them.
    pub fn observe(&mut self, overstatements: &[i64]) {
        match self {
            Self::SuperSimple(test) => test.observe(overstatements),
            Self::PerContest(test) => test.observe(overstatements),
        }
    }

    /// The least P so far, or nothing if the test may not stop yet.
    pub fn p_value(&self) -> Option<f64> {
        match self {
            Self::SuperSimple(test) => test.p_value(),
            Self::PerContest(test) => test.p_value(),
        }
    }

    /// P after the latest draw alone, not capped at 1. Errors raise it, so it shows what they cost.
    pub fn current(&self) -> f64 {
        match self {
            Self::SuperSimple(test) => test.current(),
            Self::PerContest(test) => test.current(),
        }
    }

    pub fn stops(&self, risk_limit: f64) -> bool {
        self.p_value().is_some_and(|p| p <= risk_limit)
    }
}
