//! The paper's method (steps 6 to 9): Stark's super-simple simultaneous audit, with the
//! Kaplan-Markov P-value.

use super::Steps;
use super::product::Product;
use crate::election::Assertion;

/// The sample-size multiplier ρ of step 6(d). The audit can stop only if it is positive.
pub fn rho(risk_limit: f64, gamma: f64, lambda: f64) -> f64 {
    let half = 1.0 / (2.0 * gamma);
    -libm::log(risk_limit) / (half + lambda * libm::log(1.0 - half))
}

/// What the plan fixes.
#[derive(Debug, Clone, Copy)]
pub struct Design {
    pub gamma: f64,
    /// V: the smallest margin, in votes.
    pub margin: f64,
    /// μ = V/N.
    pub diluted_margin: f64,
    /// n₀ = ⌈ρ/μ⌉.
    pub initial_sample: u64,
    /// ⌊λμn₀⌋: the one-vote overstatements that step 8 tolerates.
    pub allowance: u64,
}

impl Design {
    pub fn new(risk_limit: f64, gamma: f64, lambda: f64, margin: f64, rows: u32) -> Self {
        let diluted_margin = margin / f64::from(rows);
        let initial = libm::ceil(rho(risk_limit, gamma, lambda) / diluted_margin);
        let allowance = (lambda * diluted_margin * initial) as u64;
        Self { gamma, margin, diluted_margin, initial_sample: initial as u64, allowance }
    }
}

/// The test of every assertion at once, on one sample with replacement.
#[derive(Debug, Clone)]
pub struct SuperSimple {
    design: Design,
    /// Each assertion's margin and scale.
    margins: Vec<(i64, i64)>,
    draws: u64,
    product: Product,
    least: Option<f64>,
    /// Draws among the first n₀ that overstate by up to one vote, and by more.
    one_vote: u64,
    two_vote: u64,
}

impl SuperSimple {
    pub fn new<'a>(design: Design, assertions: impl IntoIterator<Item = &'a Assertion>) -> Self {
        let margins = assertions
            .into_iter()
            .map(|assertion| (assertion.margin, assertion.claim.scale()))
            .collect();
        Self {
            design,
            margins,
            draws: 0,
            product: Product::ONE,
            least: None,
            one_vote: 0,
            two_vote: 0,
        }
    }

    pub fn observe(&mut self, overstatements: &[Steps]) {
        let pairs = || overstatements.iter().zip(&self.margins);
        let epsilon = pairs()
            .map(|(&d, &(margin, _))| d.votes(1) / margin as f64)
            .reduce(f64::max)
            .unwrap_or(0.0);
        let votes = pairs()
            .map(|(&d, &(_, scale))| u8::from(d.0 > 0) + u8::from(d > Steps::of(scale)))
            .max()
            .unwrap_or(0);
        if self.draws < self.design.initial_sample {
            self.one_vote += u64::from(votes == 1);
            self.two_vote += u64::from(votes == 2);
        }
        self.step(epsilon * self.design.margin);
    }

    /// Multiplies P by (1 − 1/U) / (1 − εV/2γ), where 1/U = μ/2γ.
    pub(super) fn step(&mut self, epsilon_v: f64) {
        let Design { gamma, diluted_margin, initial_sample, .. } = self.design;
        self.product
            .multiply((1.0 - diluted_margin / (2.0 * gamma)) / (1.0 - epsilon_v / (2.0 * gamma)));
        self.draws += 1;
        if self.draws >= initial_sample {
            self.least = Some(self.least.unwrap_or(1.0).min(self.current()));
        }
    }

    /// For a forecast, takes at once up to `most` draws without errors, short of the last few before
    /// the test stops. Gives how many it took.
    #[cfg(feature = "official")]
    pub(super) fn leap(&mut self, most: u32, risk_limit: f64) -> u32 {
        let Design { gamma, diluted_margin, initial_sample, .. } = self.design;
        let each = libm::log(1.0 - diluted_margin / (2.0 * gamma));
        let to_limit = libm::log(risk_limit / self.current()) / each;
        let to_stop = initial_sample.saturating_sub(self.draws).max(to_limit as u64);
        let has_stopped = self.least.is_some_and(|p| p <= risk_limit);
        let draws = if has_stopped { 0 } else { to_stop.min(most.into()).saturating_sub(2) };
        if draws > 0 {
            self.product.multiply(libm::exp(each * draws as f64));
            self.draws += draws;
        }
        draws as u32
    }

    pub fn current(&self) -> f64 {
        self.product.value()
    }

    pub fn p_value(&self) -> Option<f64> {
        self.least
    }

    /// Whether step 8, which can be checked by hand, stops the audit.
    pub fn passes_step_8(&self) -> bool {
        self.least.is_some() && self.two_vote == 0 && self.one_vote <= self.design.allowance
    }
}
