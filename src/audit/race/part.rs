//! A jurisdiction's share of a race (Arithmetic, "Races").

use std::sync::Arc;

use super::Obstacle;
use crate::audit::{Jurisdiction, JurisdictionId, Pools};
use crate::election::{Contest, Row};
use crate::log::Version;
use crate::log::action::{Omitted, Piece, PieceNumber, Why};

/// What a jurisdiction published of a race.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PartKind {
    Published(PieceNumber),
    /// Left out for privacy.
    Omitted,
    /// Nothing that can be joined to the other pieces.
    Unusable,
}

#[derive(Debug, Clone)]
pub struct Part {
    pub jurisdiction: JurisdictionId,
    pub kind: PartKind,
    /// w: the cards that hold the race according to the scanners. Unknown if it has published none.
    pub with_cvr: Option<u32>,
    /// b: the cards that hold it according to the results.
    pub reported: Option<u32>,
    /// Its N_c, which may include rows without a CVR. Unknown only if both of those are.
    pub cards: Option<u32>,
    /// X: the jurisdiction's missing cards, any of which may hold the race.
    pub missing: u32,
    /// How many of the jurisdiction's rows without a CVR are taken to hold the race.
    pub without_cvr: u32,
    /// The rows from which `per-contest` samples it.
    pub rows: u32,
    /// Those of its piece, if it is published.
    pub pools: Option<Arc<Pools>>,
    pub is_whole: bool,
    pub span: Span,
    /// Why this part keeps the race from being sampled.
    pub(super) obstacle: Option<Obstacle>,
}

/// Where a jurisdiction's rows lie among the audit's.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub before: u32,
    pub rows: u32,
}

impl Span {
    /// A row's number within the jurisdiction.
    pub fn own(self, row: Row) -> Row {
        Row(row.0.saturating_sub(self.before))
    }
}

/// What a publication has under a contest's name.
#[derive(Clone, Copy)]
pub(super) enum Listing<'a> {
    Piece(PieceNumber, &'a Piece),
    Omitted(&'a Omitted),
}

impl Listing<'_> {
    /// False for a contest that only the jurisdiction's results name.
    pub(super) fn is_on_cards(self) -> bool {
        !matches!(self, Self::Omitted(Omitted { why: Why::NoCvrs, .. }))
    }

    fn cards(self) -> u32 {
        match self {
            Self::Piece(_, piece) => piece.cards() as u32,
            Self::Omitted(omitted) => omitted.cards,
        }
    }

    fn reported_cards(self) -> Option<u32> {
        match self {
            Self::Piece(_, piece) => piece.reported.as_ref()?.ballots,
            Self::Omitted(_) => None,
        }
    }
}

impl Part {
    /// `by_state` is the number of cards that the state's results give it.
    pub(super) fn new(
        version: Version,
        contest: &Contest,
        (id, jurisdiction, span): (JurisdictionId, &Jurisdiction, Span),
        listing: Option<Listing>,
        by_state: Option<u32>,
    ) -> Self {
        let kind = match listing {
            Some(Listing::Piece(number, piece)) if piece.contest == *contest => {
                PartKind::Published(number)
            }
            Some(Listing::Omitted(omitted)) if omitted.why == Why::Privacy => PartKind::Omitted,
            _ => PartKind::Unusable,
        };
        let with_cvr = listing.map(Listing::cards);
        let (most_scanned, pools) = match listing {
            Some(Listing::Piece(number, piece)) => {
                let all = jurisdiction.publication.as_ref().map(|it| &it.pools);
                let pools = all.and_then(|all| all.get(usize::from(number.0) - 1));
                let pooled = pools.map_or(0, |pools| pools.most_cards());
                (Some(piece.tally.cards() as u32 + pooled), pools)
            }
            _ => (with_cvr, None),
        };
        let pools = pools.filter(|_| matches!(kind, PartKind::Published(_))).cloned();
        let most = most_scanned.map(|cards| cards + jurisdiction.unread_cards());
        let reported = by_state.or(listing.and_then(Listing::reported_cards));
        let missing = jurisdiction.missing_cards_in(version);
        let possible = with_cvr..=most.map(|most| most.saturating_add(missing));
        let name = || jurisdiction.label().to_owned();
        let obstacle = if listing.is_none() {
            Some(Obstacle::MissingPiece(name()))
        } else if kind == PartKind::Unusable {
            Some(Obstacle::UnmappedPiece(name()))
        } else if reported.is_some() && !possible.contains(&reported) {
            Some(Obstacle::CountsDiffer)
        } else {
            None
        };
        // The scanner's count leaves out the cards that it never saw, so it cannot rule them out.
        let cards = if version.accounts_for_every_card() || reported.is_none() {
            most.or(reported)
        } else {
            reported.max(with_cvr)
        };
        let beyond_scanned = cards.unwrap_or(0).saturating_sub(most_scanned.unwrap_or(0));
        let unscanned = jurisdiction.unread_cards() - jurisdiction.rows_without_cvr();
        let without_cvr = beyond_scanned.saturating_sub(unscanned);
        let rows = match (listing, &pools) {
            (Some(Listing::Piece(_, piece)), Some(pools)) => {
                ((piece.tally.cards() + pools.rows) as u32).saturating_add(without_cvr)
            }
            _ => 0,
        };
        Self {
            jurisdiction: id,
            kind,
            with_cvr,
            reported,
            cards,
            missing,
            without_cvr,
            rows,
            is_whole: version.knows_whole_pieces()
                && pools.as_ref().is_some_and(|pools| pools.piece_is_whole),
            pools,
            span,
            obstacle,
        }
    }
}
