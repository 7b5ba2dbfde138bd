//! The actions that an event can record. The order of the fields here is the order in the signed
//! bytes.

mod count;
mod parties;
mod publication;
mod sample;

use serde::{Deserialize, Serialize};

pub use count::*;
pub use parties::*;
pub use publication::*;
pub use sample::*;

use super::SignedEvent;

/// One step of an audit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    Init(Init),
    Enroll(Enroll),
    Revoke(Revoke),
    Results(Results),
    Publish(Box<Publish>),
    Attest(Box<Attest>),
    Plan(Plan),
    Contribute(Contribute),
    Dice(Dice),
    Draw(Draw),
    Read(Read),
    CountPools(CountPools),
    Reveal(Reveal),
    OrderCount(OrderCount),
    Totals(Totals),
    EndCount(EndCount),
    Note(Note),
    Close(Close),
    Abandon(Abandon),
}

impl Action {
    /// The files that the action adds to the export.
    pub fn files(&self) -> Vec<&FileRef> {
        match self {
            Self::Publish(publish) => publish.files().collect(),
            Self::Attest(attest) => attest.exhibits.iter().collect(),
            Self::Note(note) => note.attachments.iter().collect(),
            _ => Vec::new(),
        }
    }
}

/// A remark, objection or exhibit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Note {
    pub text: String,
    pub attachments: Vec<FileRef>,
    /// A signed event that the rules turned down. Its author's next event can follow it, and a
    /// reading in it still counts where it is the worse.
    pub refused: Option<Box<SignedEvent>>,
}

/// The end of an audit that reached its verdict.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Close {
    /// What the official signs for. It must be the verdict that the log gives.
    pub verdict: Verdict,
}

/// The end of an audit without an outcome.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Abandon {
    pub reason: String,
}

/// What an audit has shown so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// The paper could not be trusted, a hand count ended short, or the audit was abandoned.
    NoOutcome,
    /// There is no plan yet, or some contest is still being sampled.
    InProgress,
    /// Some contest can be settled only by counting its cards.
    HandCountRequired,
    /// A hand count changed a winner.
    Corrected,
    /// Every audited contest's reported outcome stands.
    Confirmed,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::NoOutcome => "no-outcome",
            Self::InProgress => "in-progress",
            Self::HandCountRequired => "hand-count-required",
            Self::Corrected => "corrected",
            Self::Confirmed => "confirmed",
        })
    }
}
