//! Where each contest stands, and the verdict (Arithmetic, "Status and verdict").

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::{CountResult, Ending, Obstacle, PlannedRace, Progress, Race, SampleId, Settled, State};
use crate::election::{Contest, Outcome};
use crate::log::action::Verdict;

/// Where a contest stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Standing {
    /// The audit says nothing of it.
    NotAudited,
    /// It is being sampled.
    InProgress,
    /// Its P-value has met the risk limit.
    Confirmed,
    /// Only a hand count can settle it, and none has yet.
    HandCountRequired,
    /// A hand count has replaced its result.
    HandCounted,
    /// The audit can no longer settle it.
    NoOutcome,
}

/// Why a contest stands as it does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ground<'a> {
    NotPlanned,
    Abandoned,
    AttestationFailed,
    CountSettled,
    CountEnded,
    CountUnderWay,
    SampleStopped,
    SampleInProgress,
    SampleExhausted,
    Barred(&'a Obstacle),
}

/// What the audit has found of one race.
pub struct Finding<'a> {
    pub race: &'a Race,
    pub planned: Option<&'a PlannedRace>,
    pub count: Option<CountResult>,
    /// Its sample's test, while it is sampled.
    pub progress: Option<Arc<Progress>>,
    pub ground: Ground<'a>,
}

/// What the audit has found, worked out afresh from a state.
pub struct Assessment<'a> {
    pub state: &'a State,
    /// In the order of the races.
    pub findings: Vec<Finding<'a>>,
}

impl Finding<'_> {
    pub fn standing(&self) -> Standing {
        match self.ground {
            Ground::NotPlanned => Standing::NotAudited,
            Ground::Abandoned | Ground::AttestationFailed | Ground::CountEnded => {
                Standing::NoOutcome
            }
            Ground::CountSettled => Standing::HandCounted,
            Ground::SampleStopped => Standing::Confirmed,
            Ground::SampleInProgress => Standing::InProgress,
            Ground::CountUnderWay | Ground::SampleExhausted | Ground::Barred(_) => {
                Standing::HandCountRequired
            }
        }
    }

    /// The hand count, if its result has replaced the announced one.
    pub fn settled_count(&self) -> Option<&CountResult> {
        self.count.as_ref().filter(|_| self.ground == Ground::CountSettled)
    }

    /// The outcome that stands, and the choices that it is among.
    pub fn outcome(&self) -> (Outcome, &Contest) {
        match self.settled_count() {
            Some(count) => (count.sums.outcome.clone(), &count.sums.contest),
            None => (self.race.announced(), &self.race.contest),
        }
    }

    pub fn winners(&self) -> Vec<String> {
        let (outcome, contest) = self.outcome();
        outcome.names(contest)
    }

    pub fn is_corrected(&self) -> bool {
        self.settled_count().is_some_and(|count| count.corrects(self.race))
    }
}

impl State {
    pub fn assess(&self) -> Assessment<'_> {
        // Contests that share a sample share its test.
        let mut tests: BTreeMap<SampleId, Option<Arc<Progress>>> = BTreeMap::new();
        let mut findings = Vec::new();
        for race in self.races() {
            let planned = self.planned(race);
            let count = self.count_result(race);
            let mut progress = None;
            let mut sample_standing = None;
            if let (Some(sampling), Some(planned)) = (&self.sampling, planned)
                && self.is_sampled(planned)
            {
                let sample = sampling.sample_of(planned);
                progress = tests
                    .entry(sample)
                    .or_insert_with(|| self.progress(sample).map(Arc::new))
                    .clone();
                sample_standing =
                    progress.as_ref().map(|progress| sampling.standing(sample, progress));
            }
            let ground = self.ground(race, count.as_ref(), sample_standing);
            findings.push(Finding { race, planned, count, progress, ground });
        }
        Assessment { state: self, findings }
    }

    /// The specification's table of statuses, row by row.
    fn ground<'a>(
        &'a self,
        race: &'a Race,
        count: Option<&CountResult>,
        sample: Option<Standing>,
    ) -> Ground<'a> {
        let planned = self.planned(race);
        let obstacle = planned.map_or(&race.obstacle, |planned| &planned.obstacle);
        if planned.is_none() && obstacle.is_none() && count.is_none() {
            return Ground::NotPlanned;
        }
        if self.is_abandoned() {
            return Ground::Abandoned;
        }
        if self.has_failed(race) {
            return Ground::AttestationFailed;
        }
        match (count.map(|count| &count.settled), sample) {
            (Some(Settled::Outcome(_)), _) => Ground::CountSettled,
            (Some(Settled::NoOutcome), _) => Ground::CountEnded,
            (Some(_), _) => Ground::CountUnderWay,
            (None, Some(Standing::Confirmed)) => Ground::SampleStopped,
            (None, Some(Standing::InProgress)) => Ground::SampleInProgress,
            (None, _) => obstacle.as_ref().map_or(Ground::SampleExhausted, Ground::Barred),
        }
    }

    /// Whether the compliance audit of some of a race's cards has failed.
    pub fn has_failed(&self, race: &Race) -> bool {
        let with_parts = race.parts.iter().map(|part| part.jurisdiction);
        with_parts.chain(self.joined(race)).any(|id| self.jurisdiction(id).failed())
    }

    fn is_abandoned(&self) -> bool {
        matches!(self.ending, Some(Ending::Abandoned(_)))
    }
}

impl Assessment<'_> {
    fn any(&self, standing: Standing) -> bool {
        self.findings.iter().any(|finding| finding.standing() == standing)
    }

    /// The specification's table of verdicts, row by row.
    pub fn verdict(&self) -> Verdict {
        let state = self.state;
        let has_failed = state.jurisdictions.iter().any(|jurisdiction| jurisdiction.failed());
        if state.is_abandoned() || has_failed || self.any(Standing::NoOutcome) {
            Verdict::NoOutcome
        } else if state.sampling.is_none() || self.any(Standing::InProgress) {
            Verdict::InProgress
        } else if self.any(Standing::HandCountRequired) {
            Verdict::HandCountRequired
        } else if self.findings.iter().any(Finding::is_corrected) {
            Verdict::Corrected
        } else {
            Verdict::Confirmed
        }
    }

    /// Check 15. In a state, contests without an outcome leave the others standing.
    pub fn can_close(&self) -> bool {
        match self.verdict() {
            Verdict::Confirmed | Verdict::Corrected => true,
            Verdict::InProgress | Verdict::HandCountRequired => false,
            Verdict::NoOutcome => {
                let some_settled = self.any(Standing::Confirmed) || self.any(Standing::HandCounted);
                let some_open =
                    self.any(Standing::InProgress) || self.any(Standing::HandCountRequired);
                self.state.is_statewide()
                    && self.state.sampling.is_some()
                    && some_settled
                    && !some_open
            }
        }
    }
}
