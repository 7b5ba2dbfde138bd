//! The draws that each discrepancy adds.

use serde::Serialize;

use super::forecast;
use crate::audit::{PlannedRace, Sampling};
use crate::election::Row;
use crate::office::Office;
use crate::risk::{Score, Steps};
use crate::text::plural;
use crate::words::{self, Discrepancy};

/// Discrepancies beyond these are listed without a cost, which takes a run of the test for each.
const MOST_COSTED: usize = 100;

/// A discrepancy, and the draws that it adds to the audit.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Costed {
    #[serde(flatten)]
    pub discrepancy: Discrepancy,
    /// Null if that cannot be said, as when no number of draws would do.
    pub further_draws: Option<i64>,
}

impl Costed {
    /// What it does to the margin and to the sample, in words.
    pub fn effect(&self) -> String {
        let cost = match self.further_draws {
            Some(0) => "; that costs no further draw".into(),
            Some(draws @ 1..) => format!("; that costs {}", plural(draws, "further draw")),
            Some(draws) => format!("; that saves {}", plural(-draws, "draw")),
            None => String::new(),
        };
        words::effect(self.discrepancy.overstatement) + &cost
    }
}

impl Office {
    /// Every discrepancy that has been opened, contest by contest.
    pub(crate) fn discrepancies(&self) -> Vec<Costed> {
        let Some(sampling) = &self.state.sampling else { return Vec::new() };
        let all = sampling.planned.iter().flat_map(|planned| {
            self.state.discrepancies(planned).into_iter().map(move |found| (planned, found))
        });
        let costed = all.enumerate().map(|(at, (planned, (row, discrepancy)))| {
            let total = |excused| self.total_draws(sampling, planned, excused);
            // Among pooled cards, luck outweighs any one discrepancy.
            let is_foreseeable = planned.pools.is_empty() || sampling.plan.method.draws_pools();
            let costed = at < MOST_COSTED && self.state.is_sampled(planned) && is_foreseeable;
            Costed {
                discrepancy,
                further_draws: costed.then(|| Some(total(None)? - total(Some(row))?)).flatten(),
            }
        });
        costed.collect()
    }

    /// The draws that a contest's sample takes in all, if no new error shows, and as if the `excused`
    /// row had matched.
    fn total_draws(
        &self,
        sampling: &Sampling,
        planned: &PlannedRace,
        excused: Option<Row>,
    ) -> Option<i64> {
        let sample = sampling.sample_of(planned);
        let mut progress = self.state.fresh_progress(sampling, sample)?;
        let clean = if sampling.plan.method.draws_pools() {
            Score::Pool(0.0)
        } else {
            let tested = progress.contests.iter().filter_map(|&it| sampling.contest(it).ok());
            Score::Card(vec![Steps(0); tested.map(|it| it.assertions.len()).sum()])
        };
        for &row in sampling.drawn(sample) {
            let score = self.state.score(sampling, &progress.contests, row);
            progress
                .test
                .observe(score.as_ref().filter(|_| Some(row) != excused).unwrap_or(&clean));
            progress.scored += 1;
            if progress.test.stops(sampling.plan.risk_limit.value()) {
                return Some(progress.scored.into());
            }
        }
        let more = forecast(sampling, sample, &progress).without_errors?;
        Some(i64::from(progress.scored) + i64::from(more))
    }
}
