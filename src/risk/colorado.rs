//! Colorado's method: one contest, sampled with replacement from all the cards of its counties.
//!
//! Unlike `per-contest`, it never sets P to 0. A row can be drawn again, so the rows drawn do not
//! use up the margin.

use super::Steps;
use super::product::Product;
use crate::election::Assertion;

/// The test of one contest's assertions.
#[derive(Debug, Clone)]
pub struct Colorado {
    pub(super) assertions: Vec<Diluted>,
}

/// The test of one assertion.
#[derive(Debug, Clone)]
pub(super) struct Diluted {
    pub(super) scale: i64,
    gamma: f64,
    /// V_a / R.
    margin: f64,
    product: Product,
    pub(super) least: Option<f64>,
}

impl Colorado {
    pub fn new(gamma: f64, rows: u32, assertions: &[Assertion]) -> Self {
        let diluted = |assertion: &Assertion| Diluted {
            scale: assertion.claim.scale(),
            gamma,
            margin: assertion.votes() / f64::from(rows),
            product: Product::ONE,
            least: None,
        };
        Self { assertions: assertions.iter().map(diluted).collect() }
    }

    pub fn observe(&mut self, overstatements: &[Steps]) {
        self.assertions.iter_mut().zip(overstatements).for_each(|(test, &d)| test.observe(d));
    }

    pub fn current(&self) -> f64 {
        self.assertions.iter().map(Diluted::current).fold(0.0, f64::max)
    }

    pub fn p_value(&self) -> Option<f64> {
        self.assertions.iter().filter_map(|test| test.least).reduce(f64::max)
    }
}

impl Diluted {
    pub(super) fn observe(&mut self, d: Steps) {
        let stake = 2.0 * self.gamma;
        self.product.multiply((stake - d.votes(self.scale)) / (stake - self.margin));
        self.least = Some(self.least.unwrap_or(1.0).min(self.current()));
    }

    pub(super) fn current(&self) -> f64 {
        1.0 / self.product.value()
    }
}
