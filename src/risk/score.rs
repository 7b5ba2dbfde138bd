//! The scoring table: how much one card overstates one assertion.
//!
//! Whatever cannot be seen takes its worst bound. Then the overstatements over all rows add up to
//! at least the reported margin less the true one, on which the risk limit rests.

use crate::election::{Claim, Selection};

/// What the published files say of a card in one contest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ccvr<'a> {
    Found(&'a Selection),
    /// The style row lists the contest, but the salt is withheld or its commitment is not in the
    /// file.
    Unopened,
    /// The style row does not list the contest.
    Unlisted,
}

/// What a board made of the card in that contest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Paper {
    Read(Selection),
    /// The card holds the contest, but its marks are kept private.
    Unread,
    NoConsensus,
    NotOnCard,
    NotFound,
}

/// d = CCVR side − paper side, in the claim's units.
pub fn overstatement(claim: &Claim, ccvr: Ccvr, paper: &Paper) -> i64 {
    let recorded = match (ccvr, paper) {
        (Ccvr::Found(selection), _) => claim.score(selection),
        (Ccvr::Unopened, _) | (Ccvr::Unlisted, Paper::Read(_) | Paper::NoConsensus) => claim.hi(),
        (Ccvr::Unlisted, Paper::NotOnCard | Paper::NotFound | Paper::Unread) => 0,
    };
    let actual = match (ccvr, paper) {
        (_, Paper::Read(selection)) => claim.score(selection),
        (Ccvr::Unlisted, Paper::NotOnCard) => 0,
        (_, Paper::NotOnCard | Paper::NoConsensus | Paper::NotFound | Paper::Unread) => claim.lo(),
    };
    recorded - actual
}
