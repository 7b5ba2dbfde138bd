//! From readings and openings to P-values (Arithmetic, "Scoring").

use super::{Card, PlannedRace, SampleId, Sampling, Standing, State};
use crate::election::{Claim, Decimal, Row};
use crate::log::action::{Method, PlanNumber, Shown};
use crate::risk::{Ccvr, Paper, PerContest, SuperSimple, Test, overstatement};

/// A sample's test over its scored prefix: the longest run of its draws that is fully scored.
#[derive(Debug, Clone)]
pub struct Progress {
    /// The contests whose assertions it tests.
    pub contests: Vec<PlanNumber>,
    pub test: Test,
    /// The length of the prefix.
    pub scored: u32,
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

impl Sampling {
    /// Whether a sample has stopped, is exhausted, or goes on (Arithmetic, "Stopping").
    pub fn standing(&self, sample: SampleId, progress: &Progress) -> Standing {
        if progress.test.stops(self.plan.risk_limit.value()) {
            Standing::Confirmed
        } else if progress.scored >= self.most_draws(sample) {
            Standing::HandCountRequired
        } else {
            Standing::InProgress
        }
    }
}

impl State {
    /// Whether a contest's assertions are being tested: nothing bars it, and nothing has taken it
    /// out since.
    pub fn is_sampled(&self, planned: &PlannedRace) -> bool {
        planned.obstacle.is_none()
            && self.count_of(&planned.race).is_none()
            && !self.has_failed(&planned.race)
    }

    /// The specification's five cases, in order. Nothing while the card awaits its reading or its
    /// opening.
    pub fn compare<'a>(&self, card: &'a Card, planned: &PlannedRace) -> Option<Comparison<'a>> {
        let unlisted = |paper| Some(Comparison { ccvr: Ccvr::Unlisted, papers: vec![paper] });
        if !planned.race.is_asked_in(card.jurisdiction) {
            return unlisted(&Paper::NotOnCard);
        }
        if card.drawn.pieces.is_none() {
            return unlisted(&Paper::NotFound);
        }
        let ccvr = match card.shown(planned.number) {
            Some(Shown::Opened { selection: Some(selection), .. }) => Ccvr::Found(selection),
            Some(Shown::Opened { selection: None, .. } | Shown::Withheld) => Ccvr::Unopened,
            Some(Shown::Unlisted) => Ccvr::Unlisted,
            // A failed jurisdiction has no part in a sampled race, and must not hold up the others.
            None if self.jurisdiction(card.jurisdiction).failed() => Ccvr::Unlisted,
            None => return None,
        };
        let papers: Vec<_> = card.readings(planned.number).map(|reading| &reading.paper).collect();
        if papers.is_empty() {
            unlisted(&Paper::NotOnCard)
        } else {
            Some(Comparison { ccvr, papers })
        }
    }

    /// Whether a card of a contest's sample is known not to agree with its CCVR.
    pub fn is_discrepancy(&self, card: &Card, planned: &PlannedRace) -> bool {
        planned.obstacle.is_none()
            && self.compare(card, planned).is_some_and(|sides| !sides.agrees())
    }

    /// The number of drawn cards that boards have looked at.
    pub fn cards_examined(&self) -> u32 {
        let cards = self.sampling.iter().flat_map(|sampling| sampling.cards.values());
        cards.filter(|card| card.contests.values().any(|read| !read.is_missing())).count() as u32
    }

    /// The number of drawn cards with a discrepancy in any contest.
    pub fn cards_in_discrepancy(&self) -> u32 {
        let Some(sampling) = &self.sampling else { return 0 };
        let differs = |card: &&Card| {
            card.samples.keys().any(|&sample| {
                sampling.contests_of(sample).iter().any(|it| self.is_discrepancy(card, it))
            })
        };
        sampling.cards.values().filter(differs).count() as u32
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
            let planned = sampling.contest(number).ok()?;
            let comparison = self.compare(card, planned)?;
            all.extend(planned.assertions.iter().map(|it| comparison.overstatement(&it.claim)));
        }
        Some(all)
    }

    /// A sample's test before its first draw. Nothing if it has no contest left to test.
    pub fn fresh_progress(&self, sampling: &Sampling, sample: SampleId) -> Option<Progress> {
        let mut tested: Vec<&PlannedRace> = match sample {
            Some(number) => vec![sampling.contest(number).ok()?],
            None => sampling.planned.iter().collect(),
        };
        tested.retain(|planned| self.is_sampled(planned) && sampling.sample_of(planned) == sample);
        let first = tested.first()?;
        let assertions = tested.iter().flat_map(|planned| &planned.assertions);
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
            contests: tested.iter().map(|planned| planned.number).collect(),
            test,
            scored: 0,
        })
    }

    /// A sample's test as it stands.
    pub fn progress(&self, sample: SampleId) -> Option<Progress> {
        let sampling = self.sampling.as_ref()?;
        let earlier = sampling.scored_before.get(&sample).cloned();
        let mut progress = earlier.or_else(|| self.fresh_progress(sampling, sample))?;
        while self.score_next(sampling, sample, &mut progress).is_some() {}
        Some(progress)
    }

    /// P after each draw of the scored prefix, not capped at 1.
    pub fn trace(&self, sampling: &Sampling, sample: SampleId) -> Vec<f64> {
        let Some(mut progress) = self.fresh_progress(sampling, sample) else { return Vec::new() };
        std::iter::from_fn(|| self.score_next(sampling, sample, &mut progress)).collect()
    }

    /// Takes in the next draw, if there is one and it is fully scored. The result is P after it.
    fn score_next(
        &self,
        sampling: &Sampling,
        sample: SampleId,
        progress: &mut Progress,
    ) -> Option<f64> {
        let &row = sampling.drawn(sample).get(progress.scored as usize)?;
        progress.test.observe(&self.overstatements(sampling, &progress.contests, row)?);
        progress.scored += 1;
        Some(progress.test.current())
    }
}
