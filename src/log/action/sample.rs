//! Actions of the sampling: the paper's steps 6 to 9.

use serde::{Deserialize, Serialize};

use crate::election::runoff::Field;
use crate::election::{Choice, Claim, Decimal, Marks, Place, Row, Selection};
use crate::log::{Digest, Salt};
use crate::risk::{Bet, Sampler};

/// A contest's place in the plan, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PlanNumber(pub u16);

/// A piece's place in its publication, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PieceNumber(pub u16);

/// What will be audited, and how.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Plan {
    /// α.
    pub risk_limit: Decimal,
    pub method: Method,
    pub sampler: Sampler,
    /// D. Null stands for N.
    pub max_draws: Option<u32>,
    pub contests: Vec<Planned>,
}

/// How cards are sampled and P-values found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// The paper's: one sample, with replacement, from all cards.
    SuperSimple { gamma: Decimal, lambda: Decimal },
    /// Each contest from its own cards, without replacement. A null `gamma` takes a mixture of
    /// three.
    PerContest { gamma: Option<Decimal>, trust_cvr_counts: bool },
    /// Each contest from all the cards of its jurisdictions, with replacement.
    Colorado { gamma: Decimal },
    /// Each contest by whole pools.
    Batch { gamma: Decimal, trust_cvr_counts: bool },
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::SuperSimple { .. } => "super-simple",
            Self::PerContest { .. } => "per-contest",
            Self::Colorado { .. } => "colorado",
            Self::Batch { .. } => "batch",
        }
    }

    pub fn gamma(self) -> Option<Decimal> {
        match self {
            Self::PerContest { gamma, .. } => gamma,
            Self::SuperSimple { gamma, .. }
            | Self::Colorado { gamma }
            | Self::Batch { gamma, .. } => Some(gamma),
        }
    }

    /// Whether it takes the office's own word for which cards hold each contest.
    pub fn trusts_cvr_counts(self) -> bool {
        matches!(
            self,
            Self::PerContest { trust_cvr_counts: true, .. }
                | Self::Batch { trust_cvr_counts: true, .. }
        )
    }

    /// Whether each contest takes its own rows in the order of their tickets.
    pub fn draws_by_ticket(self) -> bool {
        matches!(self, Self::PerContest { .. })
    }

    /// Whether boards count whole pools, and read no single card.
    pub fn draws_pools(self) -> bool {
        matches!(self, Self::Batch { .. })
    }
}

/// A contest to audit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Planned {
    pub name: String,
    /// For an instant runoff, assertions that exclude every other winner. With none, it is counted
    /// by hand.
    pub assertions: Vec<RunoffAssertion>,
    /// Under `per-contest`, the bets on each of the contest's assertions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bets: Vec<Vec<Bet>>,
}

/// One of RAIRE's assertions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct RunoffAssertion {
    pub winner: Choice,
    pub loser: Choice,
    /// In ascending order for "not eliminated next"; null for "not eliminated before".
    pub continuing: Option<Vec<Choice>>,
}

impl RunoffAssertion {
    pub fn claim(&self, field: &Field) -> Claim {
        let Self { winner, loser, continuing } = self.clone();
        match continuing {
            Some(continuing) => field.not_eliminated_next(winner, loser, continuing),
            None => field.not_eliminated_before(winner, loser),
        }
    }
}

/// A part of the seed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Contribute {
    /// The digest of the text typed.
    pub digest: Digest,
}

/// The public roll, which ends the seed and freezes the audit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Dice {
    pub digits: String,
}

/// A round of draws.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Draw {
    pub samples: Vec<Sample>,
    /// The style file's rows that are drawn here for the first time, in ascending order.
    pub cards: Vec<DrawnCard>,
}

/// The next draws of one sample.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Sample {
    /// Null for the one sample of `super-simple`.
    pub contest: Option<PlanNumber>,
    /// Under `batch`, the first row of each pool.
    pub rows: Vec<Row>,
}

/// A row of the style file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct DrawnCard {
    /// Counted through all jurisdictions.
    pub row: Row,
    pub ballot_id: String,
    pub place: Place,
    /// The pieces that the row lists. Null if the card has no CVR.
    pub pieces: Option<Vec<PieceNumber>>,
}

/// What a board saw on some cards.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Read {
    pub cards: Vec<CardReading>,
    /// Why these cards are read again. Null for a first reading.
    pub amends: Option<String>,
}

/// What a board saw on one card.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct CardReading {
    pub row: Row,
    /// Whether the card had been remade, and the board read the voter's original.
    pub original: bool,
    pub answers: Vec<Answer>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,
}

/// What a board saw in one contest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Answer {
    pub contest: PlanNumber,
    pub seen: Seen,
}

/// The paper's side of a comparison.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Seen {
    Marks(Marks),
    /// The card holds the contest, whose votes in this jurisdiction are omitted for privacy.
    OnCard,
    NotOnCard,
    NoConsensus,
    NotFound,
}

/// What a board found in some drawn pools.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct CountPools {
    pub counts: Vec<PoolCount>,
    /// Why these pools are counted again. Null for a first count.
    pub amends: Option<String>,
}

/// What a board found of one contest in one pool.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PoolCount {
    pub contest: PlanNumber,
    /// The pool's first row.
    pub pool: Row,
    /// The cards of any style. It is 0 if the pool is lost.
    pub cards: u32,
    /// One total for each choice.
    pub votes: Vec<u32>,
    /// The cards that are blank or overvoted, or that lack the contest.
    pub no_vote: u32,
}

impl PoolCount {
    pub fn is_lost(&self) -> bool {
        self.cards == 0
    }

    pub fn totals(&self) -> Vec<u64> {
        self.votes.iter().map(|&votes| votes.into()).collect()
    }
}

/// Opens the commitments of cards that have been read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Reveal {
    pub cards: Vec<CardOpenings>,
}

/// The openings of one card.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct CardOpenings {
    pub row: Row,
    pub openings: Vec<Opening>,
}

/// What the office shows for one contest of one card.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Opening {
    pub contest: PlanNumber,
    pub shown: Shown,
}

/// The CCVR's side of a comparison.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Shown {
    /// `selection` is null if the contest's file does not hold the commitment.
    Opened {
        salt: Salt,
        selection: Option<Selection>,
    },
    Withheld,
    /// The style row does not list the contest, so there is nothing to open.
    Unlisted,
}
