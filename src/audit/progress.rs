//! From readings and openings to P-values.

use std::sync::{Arc, PoisonError};

use super::{Card, PlannedRace, SampleId, Sampling, State};
use crate::election::{Claim, Decimal, Row};
use crate::log::action::{Method, PlanNumber, Shown};
use crate::risk::{Ccvr, Paper, PerContest, SuperSimple, Test, overstatement};

/// A sample's test over the longest prefix of its draws that is fully scored.
#[derive(Debug, Clone)]
pub struct Progress {
    /// The contests whose assertions it tests.
    pub contests: Vec<PlanNumber>,
    pub test: Test,
    /// P after each draw of the prefix, not capped at 1.
    pub trace: Vec<f64>,
}

/// The two sides of one contest on one card.
#[derive(Debug, Clone)]
pub struct Comparison<'a> {
    pub ccvr: Ccvr<'a>,
    pub papers: Vec<&'a Paper>,
}

impl Comparison<'_> {
    /// The worst reading counts, so that reading a card again can never help.
    pub fn overstatement(&self, claim: &Claim) -> i64 {
        self.papers.iter().map(|paper| overstatement(claim, self.ccvr, paper)).max().unwrap_or(0)
    }

    pub fn agrees(&self) -> bool {
        self.papers.iter().all(|paper| match (self.ccvr, paper) {
            (Ccvr::Found(recorded), Paper::Read(read)) => recorded == read,
            (ccvr, paper) => (ccvr, *paper) == (Ccvr::Unlisted, &Paper::NotOnCard),
        })
    }
}

impl State {
    /// Whether a contest's assertions are being tested: nothing bars it, and nothing has taken it
    /// out since.
    pub fn is_sampled(&self, audited: &PlannedRace) -> bool {
        audited.obstacle.is_none()
            && !self.counts.contains_key(&audited.race.name)
            && !self.has_failed(&audited.race)
    }

    /// Nothing while the card awaits its reading or its opening.
    pub fn compare<'a>(&self, card: &'a Card, audited: &PlannedRace) -> Option<Comparison<'a>> {
        let unlisted = |paper| Some(Comparison { ccvr: Ccvr::Unlisted, papers: vec![paper] });
        if !audited.race.is_asked_in(card.jurisdiction) {
            return unlisted(&Paper::NotOnCard);
        }
        if card.drawn.pieces.is_none() {
            return unlisted(&Paper::NotFound);
        }
        let read_so_far = card.contests.get(&audited.number);
        // A failed jurisdiction has no part in a sampled race, and must not hold up the others.
        let excused = self.jurisdiction(card.jurisdiction).failed();
        let ccvr = match read_so_far.and_then(|read_so_far| read_so_far.shown.as_ref()) {
            Some(Shown::Opened { selection: Some(selection), .. }) => Ccvr::Found(selection),
            Some(Shown::Opened { selection: None, .. } | Shown::Withheld) => Ccvr::Unopened,
            Some(Shown::Unlisted) => Ccvr::Unlisted,
            None if excused => Ccvr::Unlisted,
            None => return None,
        };
        match read_so_far {
            Some(_) => Some(Comparison {
                ccvr,
                papers: card.readings(audited.number).map(|reading| &reading.paper).collect(),
            }),
            None => unlisted(&Paper::NotOnCard),
        }
    }

    /// A drawn row's overstatement of each assertion of the given contests, once all are known.
    pub fn overstatements(
        &self,
        sampling: &Sampling,
        contests: &[PlanNumber],
        row: Row,
    ) -> Option<Vec<i64>> {
        let card = sampling.cards.get(&row)?;
        let mut all = Vec::new();
        for &number in contests {
            let audited = sampling.contest(number).ok()?;
            let comparison = self.compare(card, audited)?;
            all.extend(
                audited
                    .assertions
                    .iter()
                    .map(|assertion| comparison.overstatement(&assertion.claim)),
            );
        }
        Some(all)
    }

    /// A sample's test before its first draw. Nothing if it has no contest left to test.
    pub fn fresh_progress(&self, sampling: &Sampling, sample: SampleId) -> Option<Progress> {
        let mut tested: Vec<&PlannedRace> = match sample {
            Some(number) => vec![sampling.contest(number).ok()?],
            None => sampling.audited.iter().collect(),
        };
        tested.retain(|audited| self.is_sampled(audited) && sampling.sample_of(audited) == sample);
        let first = tested.first()?;
        let assertions = tested.iter().flat_map(|audited| &audited.assertions);
        let test = match sampling.plan.method {
            Method::SuperSimple { .. } => {
                Test::SuperSimple(SuperSimple::new(sampling.design?, assertions))
            }
            Method::PerContest { gamma, .. } => Test::PerContest(PerContest::new(
                gamma.map(Decimal::value),
                first.race.rows(),
                assertions,
            )),
        };
        Some(Progress {
            contests: tested.iter().map(|audited| audited.number).collect(),
            test,
            trace: Vec::new(),
        })
    }

    pub fn progress(&self, sample: SampleId) -> Option<Arc<Progress>> {
        let sampling = self.sampling.as_ref()?;
        let mut kept = sampling.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let mut progress =
            kept.remove(&sample).or_else(|| self.fresh_progress(sampling, sample).map(Arc::new))?;
        for &row in sampling.drawn(sample).iter().skip(progress.trace.len()) {
            let Some(overstatements) = self.overstatements(sampling, &progress.contests, row)
            else {
                break;
            };
            let Progress { test, trace, .. } = Arc::make_mut(&mut progress);
            test.observe(&overstatements);
            trace.push(test.current());
        }
        kept.insert(sample, Arc::clone(&progress));
        Some(progress)
    }
}
