//! Actions of a hand count.

use serde::{Deserialize, Serialize};

use crate::election::privacy;

/// Sends a contest to a hand count, for good.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct OrderCount {
    pub contest: String,
    pub reason: String,
}

/// A board's totals for a pool of batches.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Totals {
    pub contest: String,
    /// From 1. Only an instant runoff has more than one.
    pub round: u16,
    pub batches: Vec<String>,
    /// The cards that hold the contest.
    pub cards: u32,
    /// One total for each choice; null for a choice that has been eliminated.
    pub votes: Vec<Option<u32>>,
    /// Write-in candidates counted by name, whose votes are not under `Write-in`.
    pub write_ins: Vec<WriteInTotal>,
    /// The cards that count for nobody: blank, overvoted or exhausted.
    pub no_vote: u32,
    /// Why these totals replace those entered for the same batches.
    pub amends: Option<String>,
    /// Why totals that fail the privacy test are entered all the same.
    pub privacy_risk: Option<String>,
    /// The other cards of these batches, which do not hold the contest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lacking: Option<u32>,
}

impl Totals {
    /// The total of each continuing choice, and of each write-in counted by name.
    pub fn all_votes(&self) -> impl Iterator<Item = u64> {
        let named = self.write_ins.iter().map(|write_in| write_in.votes);
        self.votes.iter().flatten().copied().chain(named).map(u64::from)
    }

    /// How they fail the privacy test, if they do.
    pub fn exposure(&self) -> Option<privacy::Exposure> {
        privacy::test(self.cards.into(), self.all_votes().chain([self.no_vote.into()]))
    }
}

/// A write-in candidate's votes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct WriteInTotal {
    pub name: String,
    pub votes: u32,
}

/// Ends a hand count that cannot be completed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct EndCount {
    pub contest: String,
    pub reason: String,
}
