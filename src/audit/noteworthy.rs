//! What the rules allow, but a reader should not miss. Each becomes a remark.

use serde::Serialize;

use super::AccountingGap;
use crate::election::{Contest, Outcome};
use crate::error::Error;
use crate::log::action::{Action, Renaming, Role};
use crate::log::{Digest, PartyId, PublicKey};

/// The facts of a remark. `by` is the name of a jurisdiction.
#[derive(Debug, Clone)]
pub enum Noteworthy {
    EnrolledLate {
        name: String,
        role: Role,
        after_dice: bool,
    },
    Revoked {
        key: PublicKey,
        reason: String,
    },
    ResultsReplaced {
        line: u32,
    },
    AttestationsVoided {
        by: Vec<String>,
    },
    PublicationReplaced {
        by: String,
        line: u32,
        had_failed: bool,
    },
    PublishedAfterFailing {
        by: String,
    },
    AlikeBatches {
        by: String,
        labels: [String; 2],
    },
    PrivacyRisk {
        by: String,
        reason: String,
    },
    Aliases {
        by: String,
        list: Digest,
    },
    MissingCvrs {
        by: String,
        rows: u32,
        reason: String,
    },
    Unscanned {
        by: String,
        cards: u32,
        reason: String,
    },
    ExtraCvrs {
        by: String,
        cvrs: u32,
        reason: String,
    },
    StraightParty {
        by: String,
        reason: String,
    },
    CutRankings {
        by: String,
        contest: String,
        cards: u32,
    },
    LocalContest {
        by: String,
        contest: String,
    },
    OmittedContest {
        by: String,
        contest: String,
        cards: u32,
    },
    Renamed {
        by: String,
        renaming: Renaming,
    },
    AttestationFailed {
        by: String,
        statement: String,
    },
    PassedAfterFailing {
        by: String,
    },
    FewerMissing {
        by: String,
        before: u32,
        now: u32,
    },
    PassedWithGaps {
        by: String,
        gaps: Vec<AccountingGap>,
        explanation: String,
    },
    PlanVoided,
    PlanReplaced {
        line: u32,
        had_contributions: bool,
    },
    TrustsCvrCounts,
    ReadAgain {
        board: PartyId,
        ballot_ids: Vec<String>,
        reason: String,
    },
    CountedAgain {
        board: PartyId,
        pools: usize,
        reason: String,
    },
    SaltWithheld {
        ballot_id: String,
    },
    SaltOpensNothing {
        ballot_id: String,
    },
    TieBroken {
        contest: String,
        loser: String,
    },
    TotalsReplaced {
        board: PartyId,
        contest: String,
        batches: Vec<String>,
        reason: String,
        /// The result on which the count had settled, if it no longer stands.
        overturned: Option<(Contest, Outcome)>,
    },
    TotalsPrivacyRisk {
        contest: String,
        reason: String,
    },
    CountEnded {
        contest: String,
        reason: String,
    },
    Refused {
        author: PartyId,
        action: Box<Action>,
        answers_kept: usize,
        why: Option<Error>,
    },
}

/// The sorts of remark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RemarkKind {
    /// The office went on despite a risk, and gave a reason.
    AcceptedRisk,
    /// A name in the CVRs was taken to mean another.
    NameMapping,
    /// A reading or a total was entered again.
    Amendment,
    /// A drawn card's commitment was not opened.
    WithheldSalt,
    /// A signed event was turned down.
    RefusedEvent,
    /// A key was enrolled after the dice or an order to count, or was revoked.
    Key,
    /// A publication or a plan replaced an earlier one.
    Replacement,
    /// A hand count broke a tie, or ended short.
    HandCount,
    /// Two batches of a manifest differ so little that a board could take one for the other.
    AlikeBatches,
    /// A jurisdiction attested that its paper cannot be relied on.
    FailedAttestation,
    /// Rare rankings were shortened to keep them private.
    CutRankings,
    /// A jurisdiction swore that a contest of its own is not the shared one that it resembles.
    LocalContest,
    /// An earlier audit's hand count found other winners than this audit names.
    ContradictsCount,
    /// An earlier audit's hand count overturned the result that was announced then.
    FollowsCorrected,
    /// A candidate who withdrew would otherwise have won or tied.
    WithdrawnWouldWin,
    /// A candidate is listed as withdrawn, which no sample can test.
    Withdrawn,
    /// The ballot accounting implies enough further cards to change an outcome.
    MoreVoters,
    /// In format 1: some cards that may hold a contest were not counted against its margin.
    UnaccountedCards,
    /// In format 1: a jurisdiction may hold a shared contest, and had no part in it.
    UnheardJurisdiction,
    /// In format 1: a runoff took all write-ins for one candidate, where that could matter.
    PooledWriteIns,
    /// In format 1: two rows could lead a board to one card.
    AlikeIds,
}

impl Noteworthy {
    pub fn kind(&self) -> RemarkKind {
        match self {
            Self::PrivacyRisk { .. }
            | Self::Aliases { .. }
            | Self::MissingCvrs { .. }
            | Self::Unscanned { .. }
            | Self::ExtraCvrs { .. }
            | Self::StraightParty { .. }
            | Self::OmittedContest { .. }
            | Self::PassedWithGaps { .. }
            | Self::TrustsCvrCounts
            | Self::TotalsPrivacyRisk { .. } => RemarkKind::AcceptedRisk,
            Self::Renamed { .. } => RemarkKind::NameMapping,
            Self::ReadAgain { .. } | Self::CountedAgain { .. } | Self::TotalsReplaced { .. } => {
                RemarkKind::Amendment
            }
            Self::SaltWithheld { .. } | Self::SaltOpensNothing { .. } => RemarkKind::WithheldSalt,
            Self::Refused { .. } => RemarkKind::RefusedEvent,
            Self::EnrolledLate { .. } | Self::Revoked { .. } => RemarkKind::Key,
            Self::ResultsReplaced { .. }
            | Self::AttestationsVoided { .. }
            | Self::PublicationReplaced { .. }
            | Self::PublishedAfterFailing { .. }
            | Self::PassedAfterFailing { .. }
            | Self::FewerMissing { .. }
            | Self::PlanVoided
            | Self::PlanReplaced { .. } => RemarkKind::Replacement,
            Self::TieBroken { .. } | Self::CountEnded { .. } => RemarkKind::HandCount,
            Self::CutRankings { .. } => RemarkKind::CutRankings,
            Self::LocalContest { .. } => RemarkKind::LocalContest,
            Self::AlikeBatches { .. } => RemarkKind::AlikeBatches,
            Self::AttestationFailed { .. } => RemarkKind::FailedAttestation,
        }
    }
}
