//! From readings and openings to P-values (Arithmetic, "Scoring").

use super::{Card, DrawnPool, PlannedPool, PlannedRace, SampleId, Sampling, Standing, State};
use crate::election::{Assertion, Decimal, Row};
use crate::log::action::{Method, PlanNumber, Shown};
use crate::risk::{
    Batches, Ccvr, Colorado, Paper, PerContest, Score, Steps, SuperSimple, Test, overstatement,
};

/// A sample's test over its scored prefix: the longest run of its draws that is fully scored.
#[derive(Debug, Clone)]
pub struct Progress {
    /// The contests whose assertions it tests.
    pub contests: Vec<PlanNumber>,
    pub test: Test,
    /// The length of the prefix.
    pub scored: u32,
}

/// What a card is compared with.
#[derive(Debug, Clone, Copy)]
pub enum Published<'a> {
    Ccvr(Ccvr<'a>),
    Pool(&'a PlannedPool),
}

/// The two sides of one contest on one card.
#[derive(Debug, Clone)]
pub struct Comparison<'a> {
    pub published: Published<'a>,
    pub papers: Vec<&'a Paper>,
    assertions: &'a [Assertion],
}

impl Comparison<'_> {
    /// For each assertion. The worst reading counts, so that reading a card again can never help.
    pub fn overstatements(&self) -> impl Iterator<Item = Steps> {
        self.assertions.iter().enumerate().map(|(at, Assertion { claim, .. })| {
            let of_paper = |paper: &&Paper| match self.published {
                Published::Ccvr(ccvr) => overstatement(claim, ccvr, paper),
                Published::Pool(pool) => {
                    pool.placed().size.overstatement(claim, pool.sums[at], paper)
                }
            };
            self.papers.iter().map(of_paper).max().unwrap_or_default()
        })
    }

    /// A pooled card has no votes of its own to differ from, and need only have been read.
    pub fn agrees(&self) -> bool {
        self.papers.iter().all(|paper| match (self.published, paper) {
            (Published::Ccvr(Ccvr::Found(recorded)), Paper::Read(read)) => recorded == read,
            (Published::Ccvr(ccvr), paper) => (ccvr, *paper) == (Ccvr::Unlisted, &Paper::NotOnCard),
            (Published::Pool(_), paper) => matches!(paper, Paper::Read(_) | Paper::NotOnCard),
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

    /// The specification's six cases, in order. Nothing while the card awaits its reading or its
    /// opening.
    pub fn compare<'a>(&self, card: &'a Card, planned: &'a PlannedRace) -> Option<Comparison<'a>> {
        let sides = |published, papers| {
            Some(Comparison { published, papers, assertions: &planned.assertions })
        };
        let unlisted = |paper| sides(Published::Ccvr(Ccvr::Unlisted), vec![paper]);
        if !planned.race.is_asked_in(card.jurisdiction) {
            return unlisted(&Paper::NotOnCard);
        }
        if card.drawn.pieces.is_none() {
            return unlisted(&Paper::NotFound);
        }
        let papers: Vec<_> = card.readings(planned.number).map(|reading| &reading.paper).collect();
        if let Some(pool) = card.pool(planned) {
            return if papers.is_empty() { None } else { sides(Published::Pool(pool), papers) };
        }
        let ccvr = match card.shown(planned.number) {
            Some(Shown::Opened { selection: Some(selection), .. }) => Ccvr::Found(selection),
            Some(Shown::Opened { selection: None, .. } | Shown::Withheld) => Ccvr::Unopened,
            Some(Shown::Unlisted) => Ccvr::Unlisted,
            // A failed jurisdiction has no part in a sampled race, and must not hold up the others.
            None if self.jurisdiction(card.jurisdiction).failed() => Ccvr::Unlisted,
            None => return None,
        };
        if papers.is_empty() {
            unlisted(&Paper::NotOnCard)
        } else {
            sides(Published::Ccvr(ccvr), papers)
        }
    }

    /// Whether a card of a contest's sample is known not to agree with its CCVR.
    pub fn is_discrepancy(&self, card: &Card, planned: &PlannedRace) -> bool {
        planned.obstacle.is_none()
            && self.compare(card, planned).is_some_and(|sides| !sides.agrees())
    }

    /// The number of drawn cards that boards have looked at, singly or in their pools.
    pub fn cards_examined(&self) -> u32 {
        let Some(sampling) = &self.sampling else { return 0 };
        let is_read = |card: &&Card| card.contests.values().any(|read| !read.is_missing());
        let is_counted = |pool: &DrawnPool| pool.counts.iter().any(|it| !it.found.is_lost());
        sampling.cards.values().filter(is_read).count() as u32 + sampling.rows_in_pools(is_counted)
    }

    /// The number of drawn cards with a discrepancy in any contest, and of pools with one.
    pub fn cards_in_discrepancy(&self) -> u32 {
        let Some(sampling) = &self.sampling else { return 0 };
        let differs = |card: &&Card| {
            card.samples.keys().any(|&sample| {
                sampling.contests_of(sample).iter().any(|it| self.is_discrepancy(card, it))
            })
        };
        let pools = sampling.drawn_pools().filter(|(of, pool, drawn)| drawn.differs(of, pool));
        (sampling.cards.values().filter(differs).count() + pools.count()) as u32
    }

    /// What a draw shows of the given contests, once all of it is known.
    pub fn score(&self, sampling: &Sampling, contests: &[PlanNumber], row: Row) -> Option<Score> {
        if sampling.plan.method.draws_pools() {
            let planned = sampling.contest(*contests.first()?).ok()?;
            let drawn = sampling.pools.get(&(planned.number, row))?;
            return drawn.taint(planned, planned.pool_named(row)?).map(Score::Pool);
        }
        let card = sampling.cards.get(&row)?;
        let mut all = Vec::new();
        for &number in contests {
            all.extend(self.compare(card, sampling.contest(number).ok()?)?.overstatements());
        }
        Some(Score::Card(all))
    }

    /// A sample's test before its first draw. Nothing if it has no contest left to test.
    pub fn fresh_progress(&self, sampling: &Sampling, sample: SampleId) -> Option<Progress> {
        let mut tested: Vec<&PlannedRace> = match sample {
            Some(number) => vec![sampling.contest(number).ok()?],
            None => sampling.planned.iter().collect(),
        };
        tested.retain(|planned| self.is_sampled(planned) && sampling.sample_of(planned) == sample);
        let first = tested.first()?;
        let rows = sampling.population(sample);
        let test = match sampling.plan.method {
            Method::SuperSimple { .. } => {
                let assertions = tested.iter().flat_map(|planned| &planned.assertions);
                Test::SuperSimple(SuperSimple::new(sampling.design?, assertions))
            }
            Method::PerContest { gamma, .. } => Test::PerContest(PerContest::new(
                gamma.map(Decimal::value),
                &first.bets,
                rows,
                &first.assertions,
            )),
            Method::Colorado { gamma } => {
                Test::Colorado(Colorado::new(gamma.value(), rows, &first.assertions))
            }
            Method::Batch { gamma, .. } => {
                Test::Batches(Batches::new(gamma.value(), &first.weights))
            }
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
        progress.test.observe(&self.score(sampling, &progress.contests, row)?);
        progress.scored += 1;
        Some(progress.test.current())
    }
}
