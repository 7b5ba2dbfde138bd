//! The actions that an event can record. The order of the fields here is the order in the signed
//! bytes.

mod count;
mod parties;
mod publication;
mod sample;

use serde::{Deserialize, Serialize};

pub use count::{EndCount, OrderCount, Totals, WriteInTotal};
pub use parties::{Enroll, Followed, Init, Member, Revoke, Role};
pub use publication::{
    Accounting, Attest, FileRef, MissingCvrs, Omitted, Piece, Publish, Renaming, Results,
    SharedContest, SharedPart, Why,
};
pub use sample::{
    Answer, CardOpenings, CardReading, Contribute, Dice, Draw, DrawnCard, Method, Opening,
    PieceNumber, Plan, PlanNumber, Planned, Read, Reveal, RunoffAssertion, Sample, Seen, Shown,
};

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
    Reveal(Reveal),
    OrderCount(OrderCount),
    Totals(Totals),
    EndCount(EndCount),
    Note(Note),
    Close(Close),
    Abandon(Abandon),
}

impl Action {
    /// The kind of action, for a sentence.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Init(_) => "a beginning",
            Self::Enroll(_) => "an enrolment",
            Self::Revoke(_) => "a revocation",
            Self::Results(_) => "a report of results",
            Self::Publish(_) => "a publication",
            Self::Attest(_) => "an attestation",
            Self::Plan(_) => "a plan",
            Self::Contribute(_) => "a seed contribution",
            Self::Dice(_) => "a roll of the dice",
            Self::Draw(_) => "a draw",
            Self::Read(_) => "a reading",
            Self::Reveal(_) => "a reveal",
            Self::OrderCount(_) => "an order for a hand count",
            Self::Totals(_) => "a set of hand-count totals",
            Self::EndCount(_) => "an end to a hand count",
            Self::Note(_) => "a note",
            Self::Close(_) => "a close",
            Self::Abandon(_) => "an abandonment",
        }
    }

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

/// A remark, objection or exhibit. It never changes a P-value.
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
