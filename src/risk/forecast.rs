//! How many more draws a test is likely to need. Forecasts size rounds; they never enter a P-value.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use super::per_contest::Bet;
use super::{SuperSimple, Test};

/// A run whose P has grown this large is taken never to stop.
const HOPELESS: f64 = 1e12;
/// About how many steps one forecast may simulate, and how many all those of one table may.
const BUDGET: u64 = 3_000_000;
const SHARED_BUDGET: u64 = 60_000_000;
const RUNS: std::ops::Range<usize> = 20..1000;

/// The shares of cards that overstate the closest margin by one vote and by two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ErrorRates {
    /// As a vote that the scanner saw and the board does not.
    pub one_vote: f64,
    /// As a vote for the loser recorded for the winner.
    pub two_vote: f64,
}

impl Default for ErrorRates {
    /// The rates that Stark's tools assume.
    fn default() -> Self {
        Self { one_vote: 0.001, two_vote: 0.0001 }
    }
}

/// The part of a test that decides when it stops.
#[derive(Clone)]
enum Closest {
    All(SuperSimple),
    One(Bet),
}

/// The error-free draws before the next error, and the votes by which that overstates.
type NextError = (u32, u8);

const NO_ERROR: NextError = (u32::MAX, 0);

impl Closest {
    fn has_stopped(&self, risk_limit: f64) -> bool {
        let least = match self {
            Self::All(test) => test.p_value(),
            Self::One(bet) => bet.least,
        };
        least.is_some_and(|p| p <= risk_limit)
    }

    fn current(&self) -> f64 {
        match self {
            Self::All(test) => test.current(),
            Self::One(bet) => bet.current,
        }
    }

    fn step(&mut self, votes: u8, steps: &mut u64) {
        *steps += 1;
        match self {
            Self::All(test) => test.step(votes.into()),
            Self::One(bet) => bet.step(votes.into()),
        }
    }

    /// The draws until it stops, if it does within `room`. `steps` counts the work.
    fn run(
        mut self,
        risk_limit: f64,
        room: u32,
        steps: &mut u64,
        mut next_error: impl FnMut() -> NextError,
    ) -> Option<u32> {
        let mut draws: u32 = 0;
        loop {
            let (clean, votes) = next_error();
            let until = draws.saturating_add(clean).min(room);
            if let Self::All(test) = &mut self {
                draws += test.leap(until - draws, risk_limit);
            }
            while draws < until && !self.has_stopped(risk_limit) {
                self.step(0, steps);
                draws += 1;
            }
            if self.has_stopped(risk_limit) {
                return Some(draws);
            } else if draws == room || self.current() > HOPELESS {
                return None;
            }
            self.step(votes, steps);
            draws += 1;
        }
    }
}

impl ErrorRates {
    /// The gap between errors is geometric.
    fn next_error(self, rng: &mut ChaCha8Rng) -> NextError {
        let rate = self.one_vote + self.two_vote;
        let mut uniform = || (f64::from(rng.next_u32()) + 0.5) / (f64::from(u32::MAX) + 1.0);
        if rate <= 0.0 {
            return NO_ERROR;
        }
        let clean = libm::log(uniform()) / libm::log1p(-rate.min(1.0));
        (clean as u32, 1 + u8::from(uniform() * rate < self.two_vote))
    }
}

/// A test's prospects from where it stands, with `room` draws left before a hand count.
pub struct Forecast {
    closest: Option<Closest>,
    risk_limit: f64,
    room: u32,
    /// The draws needed if no new error shows, or nothing if even that is not enough.
    pub without_errors: Option<u32>,
}

impl Forecast {
    pub fn new(test: &Test, risk_limit: f64, room: u32) -> Self {
        let parts = match test {
            Test::SuperSimple(test) => vec![Closest::All(test.clone())],
            Test::PerContest(test) => test.bets.iter().cloned().map(Closest::One).collect(),
        };
        let needs = parts
            .into_iter()
            .map(|part| (part.clone().run(risk_limit, room, &mut 0, || NO_ERROR), part));
        let (without_errors, closest) =
            needs.max_by_key(|(need, _)| need.unwrap_or(u32::MAX)).unzip();
        Self { closest, risk_limit, room, without_errors: without_errors.flatten() }
    }

    /// The draws of many simulated runs, in ascending order. A run that does not stop takes all the
    /// room.
    fn runs(&self, rates: ErrorRates, budget: u64) -> Vec<u32> {
        let (Some(closest), Some(need)) = (&self.closest, self.without_errors) else {
            return vec![self.room];
        };
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut runs = Vec::new();
        let mut steps = 0;
        while runs.len() < RUNS.start || (runs.len() < RUNS.end && steps < budget) {
            let mut first = Some(rates.next_error(&mut rng));
            runs.push(if first.is_some_and(|(clean, _)| clean >= need) {
                need
            } else {
                let next_error = || first.take().unwrap_or_else(|| rates.next_error(&mut rng));
                closest
                    .clone()
                    .run(self.risk_limit, self.room, &mut steps, next_error)
                    .unwrap_or(self.room)
            });
        }
        runs.sort_unstable();
        runs
    }

    /// `among` is how many forecasts are wanted at once. Each of very many gets fewer runs.
    pub fn mean(&self, rates: ErrorRates, among: usize) -> u32 {
        let runs = self.runs(rates, BUDGET.min(SHARED_BUDGET / among.max(1) as u64));
        runs.iter().map(|&draws| u64::from(draws)).sum::<u64>().div_ceil(runs.len() as u64) as u32
    }

    /// The draws within which the test stops with the given chance.
    pub fn with_chance(&self, chance: f64, rates: ErrorRates) -> u32 {
        let runs = self.runs(rates, BUDGET);
        let rank = libm::ceil(chance * runs.len() as f64) as usize;
        runs.get(rank.saturating_sub(1)).copied().unwrap_or(self.room)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::risk::Design;

    #[test]
    fn leaping_over_clean_draws_stops_where_single_steps_do() {
        let errors = [(0, 1), (3, 1), (700, 2), (1, 1), (2500, 1)];
        for margin in [40.0, 333.0, 5000.0] {
            let start = SuperSimple::new(Design::new(0.05, 1.03905, 0.2, margin, 100_000), []);
            let mut votes = errors
                .iter()
                .flat_map(|&(clean, votes)| std::iter::repeat_n(0, clean as usize).chain([votes]));
            let mut slow = start.clone();
            let expected = (1..100_000).find(|_| {
                slow.step(votes.next().unwrap_or(0).into());
                slow.p_value().is_some_and(|p| p <= 0.05)
            });
            let mut errors = errors.into_iter();
            let next_error = || errors.next().unwrap_or(NO_ERROR);
            assert_eq!(Closest::All(start).run(0.05, 100_000, &mut 0, next_error), expected);
            assert!(expected.is_some());
        }
    }

    #[test]
    fn errors_come_at_their_rates() {
        let rates = ErrorRates { one_vote: 0.03, two_vote: 0.01 };
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let errors: Vec<_> = (0..20_000).map(|_| rates.next_error(&mut rng)).collect();
        let draws: f64 = errors.iter().map(|&(clean, _)| f64::from(clean + 1)).sum();
        for (votes, rate) in [(1, 0.03), (2, 0.01)] {
            let seen = errors.iter().filter(|error| error.1 == votes).count() as f64 / draws;
            assert!((seen / rate - 1.0).abs() < 0.05, "{seen} for {rate}");
        }
    }
}
