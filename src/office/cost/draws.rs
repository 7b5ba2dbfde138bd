//! The draws that a sample is likely to need, and the distinct cards that those come to.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Cards;
use crate::audit::{JurisdictionId, Obstacle, PlannedRace, Progress, SampleId, Sampling};
use crate::error::Result;
use crate::files::{HashedFile, Populations, style};
use crate::log::action::Method;
use crate::office::{Office, bets};
use crate::progress::Bar;
use crate::risk::forecast::{ErrorRates, Forecast};
use crate::risk::{Design, SuperSimple, Test};

/// What one method would cost.
pub struct Cost {
    /// The draws that each contest alone would need. Nothing if sampling cannot confirm it.
    pub draws: Vec<Option<Cards>>,
    /// The distinct cards in all.
    pub cards: Option<Cards>,
}

/// A sample's prospects from where it stands.
pub fn forecast(sampling: &Sampling, sample: SampleId, progress: &Progress) -> Forecast {
    let own = sample.and_then(|number| sampling.contest(number).ok());
    let spreads = own.filter(|_| sampling.plan.method.draws_by_ticket()).map(bets::spreads);
    let room = sampling.most_draws(sample).saturating_sub(progress.scored);
    Forecast::new(
        &progress.test,
        &spreads.unwrap_or_default(),
        sampling.plan.risk_limit.value(),
        room,
    )
}

/// The mean taint of a draw under `batch`, if cards are wrong at these rates.
pub fn mean_taint(planned: &PlannedRace, rates: ErrorRates) -> f64 {
    let errors = (rates.one_vote + 2.0 * rates.two_vote) * f64::from(planned.race.rows());
    errors / planned.margin().unwrap_or(1.0) / planned.weights.bound()
}

/// With replacement, the chance that some draws all miss what each takes with chance `each`.
fn missed(each: f64, draws: u32) -> f64 {
    libm::pow(1.0 - each, draws.into())
}

impl Office {
    /// What a plan would cost from its first draw.
    pub(super) fn cost_under(&self, sampling: &Sampling, rates: ErrorRates) -> Result<Cost> {
        let bar = Bar::new("Forecasting", sampling.planned.len() as u64);
        let of_contest = |planned: &PlannedRace| {
            bar.advance(1);
            match sampling.plan.method {
                Method::SuperSimple { .. } => alone(sampling, planned, rates),
                _ => self.draws(sampling, Some(planned.number), rates),
            }
        };
        let draws: Vec<_> = sampling.planned.par_iter().map(of_contest).collect();
        let each = |pick: fn(Cards) -> u32| -> Vec<u32> {
            draws.iter().map(|draws| draws.map_or(0, pick)).collect()
        };
        let cases = [each(|it| it.without_errors), each(|it| it.with_errors)];
        let distinct = match sampling.plan.method {
            Method::SuperSimple { .. } => {
                let rows = f64::from(sampling.rows);
                let draws = self.draws(sampling, None, rates);
                let cases = draws.map_or([0; 2], |it| [it.without_errors, it.with_errors]);
                cases.map(|draws| rows * (1.0 - missed(1.0 / rows, draws)))
            }
            Method::PerContest { .. } => self.by_tickets(sampling, &cases)?,
            Method::Colorado { .. } => cases.map(|draws| by_jurisdictions(sampling, &draws)),
            Method::Batch { .. } => cases.map(|draws| self.by_batches(sampling, &draws)),
        };
        let [without_errors, with_errors] = distinct.map(|cards| libm::round(cards) as u32);
        let cards = (without_errors > 0).then_some(Cards { without_errors, with_errors });
        Ok(Cost { draws, cards })
    }

    fn draws(&self, sampling: &Sampling, sample: SampleId, rates: ErrorRates) -> Option<Cards> {
        let progress = self.state.fresh_progress(sampling, sample)?;
        let forecast = forecast(sampling, sample, &progress);
        let without_errors = forecast.without_errors?;
        let with_errors = match (&progress.test, sampling.contests_of(sample)) {
            (Test::Batches(test), [planned]) => {
                let draws =
                    test.draws_at(mean_taint(planned, rates), sampling.plan.risk_limit.value());
                draws.unwrap_or(u32::MAX).min(sampling.most_draws(sample))
            }
            _ => forecast.mean(rates, if sample.is_some() { sampling.planned.len() } else { 1 }),
        };
        Some(Cards { without_errors, with_errors })
    }

    /// Contests share one ticket for each row, so a card is pulled with the largest sampling rate
    /// of its contests.
    fn by_tickets(&self, sampling: &Sampling, cases: &[Vec<u32>; 2]) -> Result<[f64; 2]> {
        let rate = |(at, planned): (usize, &PlannedRace)| {
            cases
                .each_ref()
                .map(|draws| f64::from(draws[at]) / f64::from(planned.race.rows().max(1)))
        };
        let rates: Vec<_> = sampling.planned.iter().enumerate().map(rate).collect();
        let mut sums = [0.0; 2];
        for (id, place) in self.state.numbered() {
            let Some(facts) = place.facts() else { continue };
            let mut populations =
                Populations::new(id, &sampling.planned.iter().collect::<Vec<_>>());
            style::scan(HashedFile::open(&self.files(), &facts.style)?, |_, row| {
                let mut most = [0.0_f64; 2];
                populations
                    .each(row, |at| most = [most[0].max(rates[at][0]), most[1].max(rates[at][1])]);
                sums = [sums[0] + most[0], sums[1] + most[1]];
                Ok(())
            })?;
        }
        Ok(sums)
    }

    /// Contests draw their batches by the same numbers, so they tend to draw the same ones. Taking
    /// the draws to be independent errs on the high side.
    fn by_batches(&self, sampling: &Sampling, draws: &[u32]) -> f64 {
        let mut batches = BTreeMap::<(JurisdictionId, u32), (u32, f64)>::new();
        for (planned, &draws) in sampling.planned.iter().zip(draws) {
            for (at, pool) in planned.pools.iter().enumerate() {
                let (before, through) = planned.weights.span(at);
                let missed =
                    missed((through - before) as f64 / planned.weights.total() as f64, draws);
                for (number, batch) in
                    pool.placed().pool.batch_numbers().zip(self.state.batches_of(pool))
                {
                    batches.entry((pool.jurisdiction, number)).or_insert((batch.cards, 1.0)).1 *=
                        missed;
                }
            }
        }
        batches.values().map(|&(cards, missed)| f64::from(cards) * (1.0 - missed)).sum()
    }
}

/// The draws that `super-simple` would need if it had only this contest.
fn alone(sampling: &Sampling, planned: &PlannedRace, rates: ErrorRates) -> Option<Cards> {
    let (Method::SuperSimple { gamma, lambda }, None | Some(Obstacle::SampleTooLarge)) =
        (sampling.plan.method, &planned.obstacle)
    else {
        return None;
    };
    let limit = sampling.plan.risk_limit.value();
    let design =
        Design::new(limit, gamma.value(), lambda.value(), planned.margin()?, sampling.rows);
    let test = Test::SuperSimple(SuperSimple::new(design, &planned.assertions));
    let forecast = Forecast::new(&test, &[], limit, sampling.most_draws(None));
    Some(Cards {
        without_errors: forecast.without_errors?,
        with_errors: forecast.mean(rates, sampling.planned.len()),
    })
}

/// Under `colorado`, contests of the same jurisdictions draw the same cards.
fn by_jurisdictions(sampling: &Sampling, draws: &[u32]) -> f64 {
    let mut longest = BTreeMap::<Vec<JurisdictionId>, (u32, &PlannedRace)>::new();
    for (planned, &draws) in sampling.planned.iter().zip(draws) {
        let places = planned.race.parts.iter().map(|part| part.jurisdiction).collect();
        let (most, _) = longest.entry(places).or_insert((0, planned));
        *most = draws.max(*most);
    }
    let mut places = BTreeMap::<JurisdictionId, (u32, f64)>::new();
    for (draws, PlannedRace { race, .. }) in longest.into_values() {
        let missed = missed(1.0 / f64::from(race.all_rows().max(1)), draws);
        for part in &race.parts {
            places.entry(part.jurisdiction).or_insert((part.span.rows, 1.0)).1 *= missed;
        }
    }
    places.values().map(|&(rows, missed)| f64::from(rows) * (1.0 - missed)).sum()
}
