//! A drawn card, with its readings and openings.

use std::collections::BTreeMap;

use super::{JurisdictionId, PlannedPool, PlannedRace, Race, SampleId};
use crate::log::PartyId;
use crate::log::action::{DrawnCard, PieceNumber, PlanNumber, Seen, Shown};
use crate::risk::Paper;

/// A card that has been drawn.
#[derive(Debug, Clone)]
pub struct Card {
    pub drawn: DrawnCard,
    pub jurisdiction: JurisdictionId,
    /// The line at which each sample first drew it.
    pub samples: BTreeMap<SampleId, u32>,
    /// The contests that have been read.
    pub contests: BTreeMap<PlanNumber, CardContest>,
    /// What boards signed in events that the rules refused. It counts beside the contest's
    /// readings, once there are any.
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
    pub comment: Option<String>,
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
        let accepted = self.contests.get(&contest).map(|read| &read.readings);
        let refused = accepted.and(self.refused.get(&contest));
        accepted.into_iter().chain(refused).flatten()
    }

    /// What the office has shown of its CCVR in a contest.
    pub fn shown(&self, contest: PlanNumber) -> Option<&Shown> {
        self.contests.get(&contest)?.shown.as_ref()
    }

    /// Whether it has been looked for in a contest, and has not turned up.
    pub fn is_missing(&self, contest: PlanNumber) -> bool {
        self.contests.get(&contest).is_some_and(CardContest::is_missing)
    }

    /// The piece of the race that the card's style row lists, if it does.
    pub fn listed(&self, race: &Race) -> Option<PieceNumber> {
        race.piece(self.jurisdiction)
            .filter(|piece| self.drawn.pieces.iter().flatten().any(|listed| listed == piece))
    }

    /// The pool with whose mean it is compared in a contest, if it has no CCVR there.
    pub fn pool<'a>(&self, planned: &'a PlannedRace) -> Option<&'a PlannedPool> {
        planned.pool_holding(self.jurisdiction, self.drawn.row)
    }

    /// The line of the draw that asks boards for this contest on this card, if one does.
    pub fn asked(&self, planned: &PlannedRace) -> Option<u32> {
        let line = self.samples.get(&None).or(self.samples.get(&Some(planned.number))).copied();
        line.filter(|_| {
            self.drawn.pieces.is_some()
                && planned.obstacle.is_none()
                && planned.race.is_asked_in(self.jurisdiction)
        })
    }
}
