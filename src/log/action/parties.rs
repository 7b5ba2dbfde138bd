//! Actions that say who takes part.

use serde::{Deserialize, Serialize};

use crate::election::Decimal;
use crate::log::{Digest, PublicKey};

/// The first event. Its signer is the first official.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Init {
    pub title: String,
    pub official: Member,
    /// The key that signs checkpoints.
    pub ledger_key: PublicKey,
    /// Earlier audits of the same election.
    pub follows: Vec<Followed>,
}

/// An earlier try, whose risk adds to this audit's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Followed {
    pub audit: Digest,
    /// 0 if it never reached its dice.
    pub risk_limit: Decimal,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub corrected: Vec<Correction>,
}

/// The winners that a hand count found, where they were not the announced ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Correction {
    pub contest: String,
    pub winners: Vec<String>,
}

/// A person and their key.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Member {
    pub name: String,
    pub key: PublicKey,
    /// A party or other body, where the law wants boards to be balanced.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub affiliation: Option<String>,
}

/// What a key may do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// Publishes, plans, draws, opens salts and closes.
    Official,
    /// Reads cards and counts by hand.
    Board,
    /// Adds notes and seed contributions, as anyone enrolled may.
    Observer,
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Official => "official",
            Self::Board => "board",
            Self::Observer => "observer",
        })
    }
}

/// Adds a party.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Enroll {
    pub name: String,
    pub role: Role,
    /// The jurisdiction for which alone it acts. The first mention of one fixes its place in the
    /// order of rows.
    pub jurisdiction: Option<String>,
    /// Only a board has more than one.
    pub members: Vec<Member>,
    /// How many members must sign each event.
    pub quorum: u16,
}

/// Ends a key's use. What it signed before stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Revoke {
    pub key: PublicKey,
    pub reason: String,
}
