//! A race: one contest with the pieces of all its jurisdictions joined (Arithmetic, "Races").

mod join;
mod part;

pub use join::Races;
pub use part::{Part, PartKind};

use super::JurisdictionId;
use crate::election::runoff::{Field, WriteIns};
use crate::election::{Contest, Outcome, Reported, Row, Tally};
use crate::log::action::PieceNumber;

/// Why sampling cannot confirm a contest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Obstacle {
    MissingPiece(String),
    UnmappedPiece(String),
    UnlistedPiece(String),
    CountsDiffer,
    OutcomeDiffers,
    Tied,
    WriteIns,
    NoAssertions,
    /// A jurisdiction has not attested.
    Unanswered(String),
    /// A jurisdiction has a contest of nearly the same name, and has not sworn that it is another.
    Lookalike {
        jurisdiction: String,
        contest: String,
    },
    /// An outcome that the least error would change, as when a threshold is met exactly.
    NoMargin,
    /// Cards that the CCVRs do not cover could change the winner.
    UncoveredCards {
        omitted: u64,
        missing: u64,
    },
    SampleTooLarge,
}

#[derive(Debug, Clone)]
pub struct Race {
    /// In an audit of several jurisdictions, one that is local has its jurisdiction added in
    /// brackets.
    pub name: String,
    pub contest: Contest,
    /// Whether it comes from the state's results.
    pub shared: bool,
    /// Whether an earlier race has the same name.
    shadowed: bool,
    /// In the order of their jurisdictions.
    pub parts: Vec<Part>,
    pub reported: Option<Reported>,
    /// Of its CCVRs and its pools. It counts votes, and not always cards.
    pub tally: Tally,
    /// The outcome that the CCVRs show.
    pub outcome: Outcome,
    /// What the publications alone show to need a hand count.
    pub obstacle: Option<Obstacle>,
    /// Other contests that may be this shared one under another spelling.
    pub lookalikes: Vec<(JurisdictionId, String)>,
    write_ins: WriteIns,
}

impl Race {
    /// The name by which a plan or a hand count means this race. Of two races with one name, the
    /// second has none.
    pub fn own_name(&self) -> Option<&str> {
        (!self.shadowed).then_some(&self.name)
    }

    /// Who runs, if it is an instant runoff.
    pub fn field(&self) -> Field<'_> {
        Field::new(&self.contest, self.write_ins)
    }

    /// The outcome that the CCVRs would show if nobody had withdrawn.
    pub fn outcome_with_withdrawn(&self) -> Outcome {
        let everyone = Contest { withdrawn: Vec::new(), ..self.contest.clone() };
        Outcome::of_tally(&everyone, &self.tally, self.write_ins)
    }

    pub fn part(&self, jurisdiction: JurisdictionId) -> Option<&Part> {
        self.parts
            .get(self.parts.binary_search_by_key(&jurisdiction, |part| part.jurisdiction).ok()?)
    }

    pub fn piece(&self, jurisdiction: JurisdictionId) -> Option<PieceNumber> {
        match self.part(jurisdiction)?.kind {
            PartKind::Published(number) => Some(number),
            PartKind::Omitted | PartKind::Unusable => None,
        }
    }

    /// Whether boards there answer for it. A shared race is asked even where it is not listed,
    /// which would show a jurisdiction left out.
    pub fn is_asked_in(&self, jurisdiction: JurisdictionId) -> bool {
        self.shared || self.part(jurisdiction).is_some()
    }

    /// Whether its votes there are omitted for privacy. Boards then say only whether a card holds
    /// it, which would show that more cards do than were stated.
    pub fn is_private_in(&self, jurisdiction: JurisdictionId) -> bool {
        self.part(jurisdiction).is_some_and(|part| part.kind == PartKind::Omitted)
    }

    fn cards_where(&self, test: impl Fn(&Part) -> bool) -> u64 {
        self.parts
            .iter()
            .filter(|part| test(part))
            .filter_map(|part| part.cards)
            .map(u64::from)
            .sum()
    }

    /// N_c.
    pub fn cards(&self) -> u64 {
        self.cards_where(|_| true).max(self.reported_cards().unwrap_or(0).into())
    }

    pub fn reported_cards(&self) -> Option<u32> {
        self.reported.as_ref().and_then(|reported| reported.ballots)
    }

    /// The number of rows from which `per-contest` samples it.
    pub fn rows(&self) -> u32 {
        self.parts.iter().fold(0, |rows, part| rows.saturating_add(part.rows))
    }

    /// The number of rows of its jurisdictions, from which `colorado` samples it.
    pub fn all_rows(&self) -> u32 {
        self.parts.iter().map(|part| part.span.rows).sum()
    }

    /// The row of the audit that has some place among those.
    pub fn row_among_all(&self, Row(mut place): Row) -> Option<Row> {
        for Part { span, .. } in &self.parts {
            if place <= span.rows {
                return Some(Row(span.before + place));
            }
            place -= span.rows;
        }
        None
    }

    /// The number of its pools.
    pub fn pools(&self) -> usize {
        self.parts.iter().filter_map(|part| part.pools.as_ref()).map(|it| it.list.len()).sum()
    }

    /// How many of its rows are in pools.
    pub fn pooled_rows(&self) -> u64 {
        self.parts.iter().filter_map(|part| part.pools.as_ref()).map(|it| it.rows).sum()
    }

    /// Whether it is sampled from every card of its jurisdictions, so that none can be hidden.
    pub fn is_whole(&self) -> bool {
        self.parts.iter().all(|part| part.is_whole)
    }

    pub fn omitted_cards(&self) -> u64 {
        self.cards_where(|part| part.kind == PartKind::Omitted)
    }

    /// The sum of its parts' X.
    pub fn missing_cards(&self) -> u64 {
        self.parts.iter().map(|part| u64::from(part.missing)).sum()
    }

    /// Whether N_c has a source other than the CVRs.
    pub fn cards_are_reported(&self) -> bool {
        self.reported_cards().is_some() || self.parts.iter().all(|part| part.reported.is_some())
    }

    /// Whether a sample of its own rows need not take the CVRs' word for its number of cards.
    pub fn has_counts_reported(&self) -> bool {
        // No sample tests how many cards a whole part's pools have. So a figure for all the parts
        // together would let those stand in for cards that another part hides.
        let is_untested =
            |part: &Part| part.is_whole && part.pools.as_ref().is_some_and(|it| it.rows > 0);
        self.parts.iter().all(|part| part.is_whole || part.reported.is_some())
            || (self.reported_cards().is_some() && !self.parts.iter().any(is_untested))
    }

    /// The outcome that the audit tests.
    pub fn announced(&self) -> Outcome {
        self.reported.as_ref().map_or_else(
            || self.outcome.clone(),
            |reported| Outcome::of_reported(&self.contest, reported),
        )
    }

    /// The paper's steps 1 and 2: the reported figures must agree with the CCVRs.
    fn disagreement(&self) -> Option<Obstacle> {
        let with_cvr: u64 = self.parts.iter().filter_map(|part| part.with_cvr).map(u64::from).sum();
        let possible = with_cvr..=self.cards_where(|_| true) + self.missing_cards();
        if self.reported_cards().is_some_and(|cards| !possible.contains(&cards.into())) {
            return Some(Obstacle::CountsDiffer);
        }
        (self.announced() != self.outcome).then_some(Obstacle::OutcomeDiffers)
    }
}
