//! What to do next, as facts. The rules return these, and `words/` says them.

/// The step that an audit waits for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NextStep {
    GiveResults,
    Publish,
    Attest,
    /// Some compliance audit failed, and nothing else can go on.
    AttestAgain,
    Plan,
    RollDice,
    Draw,
    Read,
    CountBatches,
    Reveal,
    /// Only cards that were not found are left to open.
    RevealMissing,
    OrderCount {
        contest: String,
    },
    EnterTotals {
        contest: String,
    },
    /// Every batch is in, and some cards are missing.
    EndCount {
        contest: String,
    },
    Close,
    /// Some contests have no outcome, and the others have been settled.
    CloseInPart,
    /// Every compliance audit failed.
    AbandonOrAttest,
    Abandon,
    Export,
}

/// What can be done about a step that was refused.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Remedy {
    /// This step comes first.
    First(NextStep),
    /// The audit waits for this step instead.
    #[cfg(feature = "official")]
    Instead(NextStep),
    SeeStatus,
    SeeContests,
    BeginNewAudit,
    MakeKey,
    CollectSignatures,
    /// The signer's copy of the log was out of date.
    SignAgain,
    SubmitEarlierEvent,
    PublishWithResults,
    PublishOrSwearNoCards,
    AwaitResults,
    OmitOrAcceptRisk {
        contest: String,
    },
    PoolOrAcceptRisk,
    CorrectOrExplain,
    NameContests,
    ReportOrTrustCounts,
    SamplePools,
    SampleCards,
    PoolEveryBatch,
    Amend,
    EnterWithoutAmending,
}

#[cfg(feature = "official")]
impl NextStep {
    pub fn is_signed(&self) -> bool {
        *self != Self::Export
    }

    pub fn is_for_a_board(&self) -> bool {
        matches!(self, Self::Read | Self::CountBatches | Self::EnterTotals { .. })
    }
}
