//! A jurisdiction's share of a race (Arithmetic, "Races").

use super::Obstacle;
use crate::audit::{Jurisdiction, JurisdictionId};
use crate::election::Contest;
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
    /// w: the cards that hold the race according to their CVRs.
    pub with_cvr: u32,
    /// Its N_c, which may include rows without a CVR. Unknown only if it has neither published nor
    /// reported one.
    pub cards: Option<u32>,
    /// Whether N_c was reported, and not only counted from the CVRs.
    pub reported: bool,
    /// Why this part keeps the race from being sampled.
    pub(super) obstacle: Option<Obstacle>,
}

/// What a publication has under a contest's name.
#[derive(Clone, Copy)]
pub(super) enum Listing<'a> {
    Piece(PieceNumber, &'a Piece),
    Omitted(&'a Omitted),
}

impl Listing<'_> {
    fn cards(self) -> u32 {
        match self {
            Self::Piece(_, piece) => piece.tally.cards() as u32,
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
        contest: &Contest,
        (id, jurisdiction): (JurisdictionId, &Jurisdiction),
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
        let most = with_cvr.map(|cards| cards + jurisdiction.rows_without_cvr());
        let reported = by_state.or(listing.and_then(Listing::reported_cards));
        let name = || jurisdiction.label().to_owned();
        let obstacle = if listing.is_none() {
            Some(Obstacle::MissingPiece(name()))
        } else if kind == PartKind::Unusable {
            Some(Obstacle::UnmappedPiece(name()))
        } else if reported.is_some() && !(with_cvr..=most).contains(&reported) {
            Some(Obstacle::CountsDiffer)
        } else {
            None
        };
        Self {
            jurisdiction: id,
            kind,
            with_cvr: with_cvr.unwrap_or(0),
            cards: if reported.is_some() { reported.max(with_cvr) } else { most },
            reported: reported.is_some(),
            obstacle,
        }
    }

    /// How many of the jurisdiction's rows without a CVR are taken to hold the race.
    pub fn without_cvr(&self) -> u32 {
        self.cards.unwrap_or(0).saturating_sub(self.with_cvr)
    }
}
