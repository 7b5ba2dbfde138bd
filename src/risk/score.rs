//! The scoring table: how much one card overstates one assertion.
//!
//! Whatever cannot be seen takes its worst bound. Then the overstatements over all rows add up to
//! at least the reported margin less the true one, on which the risk limit rests.

use crate::election::{Claim, Selection};

/// An exact number of votes, in steps of 2⁻³² of a claim's unit. A pool's mean needs such fine ones:
/// in floats, the rule that makes P 0 would confirm half of all ties at the last card.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Steps(pub i64);

impl Steps {
    pub const IN_A_UNIT: i64 = 1 << 32;

    /// A card's score or overstatement, from the claim's own units.
    pub fn of(units: i64) -> Self {
        Self(units * Self::IN_A_UNIT)
    }

    /// In votes, for a claim of this scale.
    pub fn votes(self, scale: i64) -> f64 {
        self.0 as f64 / (scale * Self::IN_A_UNIT) as f64
    }
}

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

/// d = CCVR side − paper side.
pub fn overstatement(claim: &Claim, ccvr: Ccvr, paper: &Paper) -> Steps {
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
    Steps::of(recorded - actual)
}

/// What a pooled card is compared with, apart from its pool's votes (Pools, "Scoring a pooled card").
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PoolSize {
    /// n.
    pub rows: u32,
    /// The rows that are said to lack the contest: n − most − u.
    pub lacking: u32,
    /// Whether the contest is sampled from every row of the jurisdiction.
    pub in_whole_piece: bool,
}

impl PoolSize {
    /// z. Where some rows are never sampled, a card that lacks the contest may stand in for one that
    /// was hidden among them.
    pub fn lacking_score(self, claim: &Claim) -> i64 {
        if self.in_whole_piece { 0 } else { claim.lo() }
    }

    /// c, where the pool's votes score `sum` in all.
    pub fn mean(self, claim: &Claim, sum: i64) -> Steps {
        let total = sum + self.lacking_score(claim) * i64::from(self.lacking);
        let steps = i128::from(total) * i128::from(Steps::IN_A_UNIT);
        Steps(-(-steps).div_euclid(self.rows.max(1).into()) as i64)
    }

    /// d for one of its cards.
    pub fn overstatement(self, claim: &Claim, sum: i64, paper: &Paper) -> Steps {
        let actual = match paper {
            Paper::Read(selection) => claim.score(selection),
            Paper::NotOnCard => self.lacking_score(claim),
            Paper::NoConsensus | Paper::NotFound | Paper::Unread => claim.lo(),
        };
        Steps(self.mean(claim, sum).0 - Steps::of(actual).0)
    }
}
