//! A plan, and the seed, draws, readings and openings under it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex};

use super::{JurisdictionId, Obstacle, Progress, Race};
use crate::election::{Assertion, Row};
use crate::error::{Error, Result};
use crate::log::action::{DrawnCard, Method, PieceNumber, Plan, PlanNumber, Seen, Shown};
use crate::log::{Digest, PartyId};
use crate::risk::{Design, Paper, Stream};

/// The contest whose sample it is, or nothing for the one sample of `super-simple`.
pub type SampleId = Option<PlanNumber>;

/// A planned contest.
#[derive(Debug, Clone)]
pub struct PlannedRace {
    pub number: PlanNumber,
    pub race: Arc<Race>,
    pub assertions: Vec<Assertion>,
    /// If there is one, the contest is never sampled.
    pub obstacle: Option<Obstacle>,
    /// Where boards have read marks in it.
    pub marked_in: BTreeSet<JurisdictionId>,
}

impl PlannedRace {
    /// The least V_a, in votes.
    pub fn margin(&self) -> Option<f64> {
        self.assertions.iter().map(Assertion::votes).reduce(f64::min)
    }
}

/// A card that has been drawn.
#[derive(Debug, Clone)]
pub struct Card {
    pub drawn: DrawnCard,
    pub jurisdiction: JurisdictionId,
    /// The line at which each sample first drew it.
    pub samples: BTreeMap<SampleId, u32>,
    /// The contests that have been read.
    pub contests: BTreeMap<PlanNumber, CardContest>,
    /// What boards signed in events that were turned down. It counts beside a slot's readings, once
    /// there are any.
    pub refused: BTreeMap<PlanNumber, Vec<Reading>>,
}

/// One contest of one card.
#[derive(Debug, Clone, Default)]
pub struct CardContest {
    pub readings: Vec<Reading>,
    pub shown: Option<Shown>,
}

#[derive(Debug, Clone)]
pub struct Reading {
    pub line: u32,
    pub board: PartyId,
    pub seen: Seen,
    pub paper: Paper,
    pub original: bool,
}

impl CardContest {
    /// Whether the card has not turned up.
    pub fn is_missing(&self) -> bool {
        self.readings.iter().all(|reading| reading.seen == Seen::NotFound)
    }
}

impl Card {
    /// Every reading that counts in a contest. For each assertion, the worst does.
    pub fn readings(&self, contest: PlanNumber) -> impl Iterator<Item = &Reading> {
        let also = self.refused.get(&contest).into_iter().flatten();
        self.contests
            .get(&contest)
            .into_iter()
            .flat_map(move |read_so_far| read_so_far.readings.iter().chain(also.clone()))
    }

    /// The piece of the race that the card's style row lists, if it does.
    pub fn listed(&self, race: &Race) -> Option<PieceNumber> {
        race.piece(self.jurisdiction)
            .filter(|piece| self.drawn.pieces.iter().flatten().any(|listed| listed == piece))
    }

    /// The line of the draw that asks boards for this contest on this card, if one does.
    pub fn asked(&self, audited: &PlannedRace) -> Option<u32> {
        let line = self.samples.get(&None).or(self.samples.get(&Some(audited.number))).copied();
        line.filter(|_| {
            self.drawn.pieces.is_some()
                && audited.obstacle.is_none()
                && audited.race.is_asked_in(self.jurisdiction)
        })
    }
}

#[derive(Debug)]
pub struct Sampling {
    pub line: u32,
    pub plan: Plan,
    pub audited: Vec<PlannedRace>,
    /// N.
    pub rows: u32,
    /// V and n₀, under `super-simple`, if any contest has a margin.
    pub design: Option<Design>,
    pub contributions: Vec<Digest>,
    /// The line of the plan or of the last contribution: the last that could steer the sample.
    pub last_seed_line: u32,
    /// The line and the digits.
    pub dice: Option<(u32, String)>,
    pub rounds: u32,
    /// Each sample's rows in the order drawn.
    pub samples: BTreeMap<SampleId, Vec<Row>>,
    pub cards: BTreeMap<Row, Card>,
    pub(super) by_name: HashMap<String, PlanNumber>,
    /// The tests as far as they have been run, so that a new round does not start from the first
    /// draw. It is emptied by any event that changes an earlier score.
    pub(super) progress: Mutex<HashMap<SampleId, Arc<Progress>>>,
}

impl Sampling {
    pub fn contest(&self, number: PlanNumber) -> Result<&PlannedRace> {
        let found = self.audited.get(usize::from(number.0).wrapping_sub(1));
        found.ok_or_else(|| Error::new(format!("the plan has no contest number {}", number.0)))
    }

    pub fn contest_named(&self, name: &str) -> Option<&PlannedRace> {
        self.contest(*self.by_name.get(name)?).ok()
    }

    pub fn card(&self, row: Row) -> Result<&Card> {
        self.cards.get(&row).ok_or_else(|| Error::new(format!("row {row} has not been drawn")))
    }

    pub fn sample_of(&self, audited: &PlannedRace) -> SampleId {
        matches!(self.plan.method, Method::PerContest { .. }).then_some(audited.number)
    }

    pub fn drawn(&self, sample: SampleId) -> &[Row] {
        self.samples.get(&sample).map_or(&[], Vec::as_slice)
    }

    /// The draws after which a sample that has not stopped gives way to a hand count.
    pub fn most_draws(&self, sample: SampleId) -> u32 {
        let most = self.plan.max_draws.unwrap_or(self.rows);
        sample
            .and_then(|number| self.contest(number).ok())
            .map_or(most, |audited| most.min(audited.race.rows()))
    }

    /// S: the dice, then the contributions.
    pub fn seed(&self) -> Option<String> {
        let (_, digits) = self.dice.as_ref()?;
        Some(
            self.contributions
                .iter()
                .fold(digits.clone(), |seed, digest| seed + "," + &digest.to_string()),
        )
    }

    pub fn stream(&self) -> Option<Stream> {
        Some(Stream::new(self.plan.sampler, &self.seed()?))
    }

    /// Notes where a contest has been found on paper.
    pub(super) fn saw(&mut self, row: Row, contest: PlanNumber, seen: &Seen) {
        let audited = self.audited.get_mut(usize::from(contest.0).wrapping_sub(1));
        if let (Some(audited), Some(card), Seen::Marks(_)) = (audited, self.cards.get(&row), seen) {
            audited.marked_in.insert(card.jurisdiction);
        }
    }

    pub(super) fn rescore(&mut self) {
        self.progress = Mutex::default();
    }
}
