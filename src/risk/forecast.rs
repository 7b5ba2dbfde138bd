//! How many more draws a test is likely to need. Forecasts size rounds; they never enter a P-value.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use super::per_contest::Bet;
use super::{SuperSimple, Test};

/// A run whose P has grown this large is taken never to stop.
const HOPELESS: f64 = 1e12;
/// About how many draws one forecast may simulate.
const BUDGET: u64 = 3_000_000;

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

impl Closest {
    /// The draws until it stops, if it does within `room`.
    fn run(mut self, risk_limit: f64, room: u32, mut error: impl FnMut() -> u8) -> Option<u32> {
        for draws in 0..=room {
            let (least, current) = match &self {
                Self::All(test) => (test.p_value(), test.current()),
                Self::One(bet) => (bet.least, bet.current),
            };
            if least.is_some_and(|p| p <= risk_limit) {
                return Some(draws);
            }
            match (&mut self, error()) {
                (_, 1..) if current > HOPELESS => return None,
                (Self::All(test), votes) => test.step(votes.into()),
                (Self::One(bet), votes) => bet.step(votes.into()),
            }
        }
        None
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
        let needs = parts.into_iter().map(|part| (part.clone().run(risk_limit, room, || 0), part));
        let (without_errors, closest) =
            needs.max_by_key(|(need, _)| need.unwrap_or(u32::MAX)).unzip();
        Self { closest, risk_limit, room, without_errors: without_errors.flatten() }
    }

    /// The draws of many simulated runs, in ascending order. A run that does not stop takes all the
    /// room.
    fn runs(&self, rates: ErrorRates) -> Vec<u32> {
        let (Some(closest), Some(need)) = (&self.closest, self.without_errors) else {
            return vec![self.room];
        };
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut error = || {
            let u = f64::from(rng.next_u32()) / f64::from(u32::MAX);
            u8::from(u < rates.two_vote) + u8::from(u < rates.two_vote + rates.one_vote)
        };
        let mut runs = Vec::new();
        let mut spent = 0;
        while runs.len() < 20 || runs.len() < 1000 && spent < BUDGET {
            let draws =
                closest.clone().run(self.risk_limit, self.room, &mut error).unwrap_or(self.room);
            spent += u64::from(draws.max(need));
            runs.push(draws);
        }
        runs.sort_unstable();
        runs
    }

    pub fn mean(&self, rates: ErrorRates) -> u32 {
        let runs = self.runs(rates);
        runs.iter().map(|&draws| u64::from(draws)).sum::<u64>().div_ceil(runs.len() as u64) as u32
    }

    /// The draws within which the test stops with the given chance.
    pub fn with_chance(&self, chance: f64, rates: ErrorRates) -> u32 {
        let runs = self.runs(rates);
        let rank = libm::ceil(chance * runs.len() as f64) as usize;
        runs.get(rank.saturating_sub(1)).copied().unwrap_or(self.room)
    }
}
