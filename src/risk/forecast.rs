//! How many more draws a test is likely to need. Forecasts size rounds; they never enter a P-value.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use super::colorado::Diluted;
use super::per_contest::Wealth;
use super::tuning::Spread;
use super::{Steps, SuperSimple, Test};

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
    One(Wealth),
    Diluted(Diluted),
    /// Pooled cards differ from their means even without errors. So this has each d, with the share
    /// of the rows that have it or less, and draws from those.
    Pooled(Wealth, Vec<(Steps, f64)>, Box<ChaCha8Rng>),
}

/// The error-free draws before the next error, and the votes by which that overstates.
type NextError = (u32, u8);

const NO_ERROR: NextError = (u32::MAX, 0);

fn uniform(rng: &mut ChaCha8Rng) -> f64 {
    (f64::from(rng.next_u32()) + 0.5) / (f64::from(u32::MAX) + 1.0)
}

impl Closest {
    /// The assertion that is furthest from stopping, of a contest with pools.
    fn pooled(assertions: &[Wealth], spreads: &[Spread], risk_limit: f64) -> Option<Self> {
        // At the best bet, ln T grows by about m² / 2(variance + m) a draw.
        let need = |(wealth, spread): &(&Wealth, &Spread)| {
            let owed = wealth.owed_by_each().max(1e-9);
            let variance: f64 = spread.shares().iter().map(|(d, share)| d * d * share).sum();
            let is_open = wealth.least.is_none_or(|p| p > risk_limit);
            let left = if is_open { libm::log(wealth.current / risk_limit) } else { 0.0 };
            left * (variance + owed) / (owed * owed)
        };
        let (wealth, spread) =
            assertions.iter().zip(spreads).max_by(|a, b| need(a).total_cmp(&need(b)))?;
        let steps_in_a_vote = Steps::of(wealth.scale).0 as f64;
        let running = spread.shares().into_iter().scan(0.0, |sum, (d, share)| {
            *sum += share;
            Some((Steps((d * steps_in_a_vote) as i64), *sum))
        });
        Some(Self::Pooled(wealth.clone(), running.collect(), ChaCha8Rng::seed_from_u64(1).into()))
    }

    /// A copy for one of many runs.
    fn for_run(&self, run: usize) -> Self {
        let mut copy = self.clone();
        if let Self::Pooled(.., rng) = &mut copy {
            rng.set_stream(run as u64);
        }
        copy
    }

    fn has_stopped(&self, risk_limit: f64) -> bool {
        let least = match self {
            Self::All(test) => test.p_value(),
            Self::One(wealth) | Self::Pooled(wealth, ..) => wealth.least,
            Self::Diluted(test) => test.least,
        };
        least.is_some_and(|p| p <= risk_limit)
    }

    fn current(&self) -> f64 {
        match self {
            Self::All(test) => test.current(),
            Self::One(wealth) | Self::Pooled(wealth, ..) => wealth.current,
            Self::Diluted(test) => test.current(),
        }
    }

    fn step(&mut self, votes: u8, steps: &mut u64) {
        *steps += 1;
        let error = |scale: i64| Steps::of(i64::from(votes) * scale);
        match self {
            Self::All(test) => test.step(votes.into()),
            Self::Diluted(test) => test.observe(error(test.scale)),
            Self::Pooled(wealth, running, rng) if votes == 0 => {
                let share = uniform(rng);
                let at = running.partition_point(|&(_, sum)| sum < share);
                wealth.observe(running.get(at).map_or(Steps(0), |&(d, _)| d));
            }
            Self::One(wealth) | Self::Pooled(wealth, ..) => wealth.observe(error(wealth.scale)),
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
    pub(crate) const NONE: Self = Self { one_vote: 0.0, two_vote: 0.0 };

    /// The gap between errors is geometric.
    fn next_error(self, rng: &mut ChaCha8Rng) -> NextError {
        let rate = self.one_vote + self.two_vote;
        if rate <= 0.0 {
            return NO_ERROR;
        }
        let clean = libm::log(uniform(rng)) / libm::log1p(-rate.min(1.0));
        (clean as u32, 1 + u8::from(uniform(rng) * rate < self.two_vote))
    }
}

/// A test's prospects from where it stands, with `room` draws left before a hand count.
pub struct Forecast {
    closest: Option<Closest>,
    risk_limit: f64,
    room: u32,
    /// The draws needed if no new error shows, or nothing if even that is not enough. With pools it
    /// is a matter of luck, and this many give an even chance.
    pub without_errors: Option<u32>,
}

impl Forecast {
    /// `spreads` has one for each assertion if the contest has pools, and is otherwise empty.
    pub fn new(test: &Test, spreads: &[Spread], risk_limit: f64, room: u32) -> Self {
        let mut forecast = Self { closest: None, risk_limit, room, without_errors: None };
        let parts = match test {
            Test::Batches(test) => {
                let without_errors = test.draws_at(0.0, risk_limit).filter(|&it| it <= room);
                return Self { without_errors, ..forecast };
            }
            Test::PerContest(test) if !spreads.is_empty() => {
                forecast.closest = Closest::pooled(&test.assertions, spreads, risk_limit);
                let runs = forecast.runs(ErrorRates::NONE, BUDGET);
                return Self { without_errors: runs[runs.len() / 2], ..forecast };
            }
            Test::SuperSimple(test) => vec![Closest::All(test.clone())],
            Test::PerContest(test) => test.assertions.iter().cloned().map(Closest::One).collect(),
            Test::Colorado(test) => test.assertions.iter().cloned().map(Closest::Diluted).collect(),
        };
        let needs = parts
            .into_iter()
            .map(|part| (part.clone().run(risk_limit, room, &mut 0, || NO_ERROR), part));
        let (without_errors, closest) =
            needs.max_by_key(|(need, _)| need.unwrap_or(u32::MAX)).unzip();
        Self { closest, without_errors: without_errors.flatten(), ..forecast }
    }

    /// The draws of one or more simulated runs, in ascending order. Those that do not stop are last.
    fn runs(&self, rates: ErrorRates, budget: u64) -> Vec<Option<u32>> {
        let (closest, sure) = match (&self.closest, self.without_errors) {
            (Some(pooled @ Closest::Pooled(..)), _) => (pooled, None),
            (Some(closest), need @ Some(_)) => (closest, need),
            (_, need) => return vec![need],
        };
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut runs = Vec::new();
        let mut steps = 0;
        while runs.len() < RUNS.start || (runs.len() < RUNS.end && steps < budget) {
            let mut first = Some(rates.next_error(&mut rng));
            let is_clean = |&need: &u32| first.is_some_and(|(clean, _)| clean >= need);
            runs.push(sure.filter(is_clean).or_else(|| {
                let next_error = || first.take().unwrap_or_else(|| rates.next_error(&mut rng));
                closest.for_run(runs.len()).run(self.risk_limit, self.room, &mut steps, next_error)
            }));
        }
        runs.sort_unstable_by_key(|draws| draws.unwrap_or(u32::MAX));
        runs
    }

    /// `among` is how many forecasts are wanted at once. Each of very many gets fewer runs. A run
    /// that does not stop takes all the room.
    pub fn mean(&self, rates: ErrorRates, among: usize) -> u32 {
        let runs = self.runs(rates, BUDGET.min(SHARED_BUDGET / among.max(1) as u64));
        let draws: u64 = runs.iter().map(|draws| u64::from(draws.unwrap_or(self.room))).sum();
        draws.div_ceil(runs.len() as u64) as u32
    }

    /// The draws within which the test stops with the given chance.
    pub fn with_chance(&self, chance: f64, rates: ErrorRates) -> u32 {
        let runs = self.runs(rates, BUDGET);
        let rank = libm::ceil(chance * runs.len() as f64) as usize;
        runs.get(rank.saturating_sub(1)).copied().flatten().unwrap_or(self.room)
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
