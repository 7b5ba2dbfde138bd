//! The next step, and the remedy for a refusal, as the command line puts them.

use std::fmt;

use crate::advice::{NextStep, Remedy};
use crate::text::shell_word;

impl NextStep {
    /// The command that takes it, with placeholders in capitals.
    pub fn command(&self) -> String {
        format!("soba {}", self.arguments())
    }

    /// What follows `soba` and its own options.
    pub fn arguments(&self) -> String {
        let rest = match self {
            Self::GiveResults => " RESULTS.csv",
            Self::Publish => " CVR --manifest MANIFEST --results RESULTS",
            Self::Attest | Self::AttestAgain => " passed --statement TEXT",
            Self::Plan => " --risk-limit 0.05",
            Self::RollDice => " DIGITS",
            Self::RevealMissing => " --include-missing",
            Self::OrderCount { .. }
            | Self::EndCount { .. }
            | Self::AbandonOrAttest
            | Self::Abandon => " --reason TEXT",
            Self::Export => " audit-export.zip",
            Self::Draw
            | Self::Read
            | Self::CountBatches
            | Self::Reveal
            | Self::EnterTotals { .. }
            | Self::Close
            | Self::CloseInPart => "",
        };
        self.subcommand() + rest
    }

    fn subcommand(&self) -> String {
        match self {
            Self::GiveResults => "results".into(),
            Self::Publish => "publish".into(),
            Self::Attest | Self::AttestAgain => "attest".into(),
            Self::Plan => "plan".into(),
            Self::RollDice => "seed dice".into(),
            Self::Draw => "draw".into(),
            Self::Read | Self::CountBatches => "read".into(),
            Self::Reveal | Self::RevealMissing => "reveal".into(),
            Self::OrderCount { contest } => format!("hand-count order {}", shell_word(contest)),
            Self::EnterTotals { contest } => format!("hand-count enter {}", shell_word(contest)),
            Self::EndCount { contest } => format!("hand-count end {}", shell_word(contest)),
            Self::Close | Self::CloseInPart => "close".into(),
            Self::AbandonOrAttest | Self::Abandon => "abandon".into(),
            Self::Export => "export".into(),
        }
    }

    /// Why it is next, and how to go about it.
    #[cfg(feature = "official")]
    pub fn guidance(&self) -> &'static str {
        match self {
            Self::GiveResults => "The state's results name the contests that jurisdictions share.",
            Self::Publish => {
                "Publish the shrouded votes. `soba inspect` checks the same files first, and \
                 changes nothing."
            }
            Self::Attest => {
                "Record the result of the ballot accounting and the review of custody. `soba \
                 attest --help` lists the figures."
            }
            Self::AttestAgain => {
                "A compliance audit failed. If its cause is mended, attest again. Otherwise end \
                 the audit with `soba abandon`."
            }
            Self::Plan => {
                "Try it with --dry-run first, which shows the cost and signs nothing. Set the \
                 limit that your law requires."
            }
            Self::RollDice => {
                "First publish an export (`soba export FILE.zip`), and take any contributions \
                 (`soba seed add TEXT`). Then, BEFORE the first die is rolled, give every \
                 observer the output of `soba checkpoint`, read its code aloud and write it on \
                 the wall. Then roll at least 20 digits in public."
            }
            Self::Draw => "Draw the cards for the next round.",
            Self::Read => {
                "Boards pull the cards on `soba pull-list` and read them, each with its own key."
            }
            Self::CountBatches => {
                "Boards fetch the batches on `soba pull-list` and count them, without looking at \
                 the published subtotals."
            }
            Self::Reveal => "Open the commitments of the cards that have been read.",
            Self::RevealMissing => {
                "Only cards that were not found are left. Search again: a board enters one that \
                 turns up with `soba read --amend REASON`. Opening them counts each as the worst \
                 case, for good."
            }
            Self::OrderCount { .. } => "Sampling cannot confirm this contest.",
            Self::EnterTotals { .. } => "Boards count every batch and enter the totals.",
            Self::EndCount { .. } => {
                "Every batch is in, and some cards are missing. Search for them, and amend the \
                 totals if any turn up. Otherwise end the count: it settles the contest unless \
                 those cards could change the winner."
            }
            Self::Close => "The verdict is in.",
            Self::CloseInPart => "The contests that can be settled are.",
            Self::AbandonOrAttest => {
                "The compliance audit failed. Attest again if its cause is mended; otherwise end \
                 the audit."
            }
            Self::Abandon => "The audit can no longer reach an outcome.",
            Self::Export => "The audit has ended. Publish the export.",
        }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::First(step @ NextStep::OrderCount { .. }) => {
                return write!(f, "An official runs `soba {}` first.", step.subcommand());
            }
            Self::First(step) => return write!(f, "Run `soba {}` first.", step.subcommand()),
            #[cfg(feature = "official")]
            Self::Instead(step) => return write!(f, "Next: {}", step.command()),
            Self::OmitOrAcceptRisk { contest } => {
                let contest = shell_word(contest);
                return write!(f, "Use --omit-contest {contest} or --accept-privacy-risk REASON.");
            }
            Self::SeeStatus => "`soba status` gives the next step.",
            Self::SeeContests => "`soba status` lists them.",
            Self::BeginNewAudit => "A new audit can follow it: see `soba init --help`.",
            Self::MakeKey => "Make one with `soba keygen`.",
            Self::CollectSignatures => {
                "Give --key for each member, or have them run `soba sign FILE`."
            }
            Self::SignAgain => "Sign it again against a newer export.",
            Self::SubmitEarlierEvent => {
                "Submit that one first or, if the rules turn it down, record it with `soba --key \
                 OFFICIAL_KEY note TEXT --refused FILE`."
            }
            Self::PublishWithResults => "Its results go to `soba publish --results`.",
            Self::PublishOrSwearNoCards => {
                "Run `soba publish` first or, if it has no cards in this election, attest with \
                 --cards-cast 0."
            }
            Self::AwaitResults => "The state runs `soba results` first.",
            Self::PoolOrAcceptRisk => {
                "Pool them with more batches or, if none is left, use --accept-privacy-risk \
                 REASON."
            }
            Self::CorrectOrExplain => "Correct them, or say why with --explanation TEXT.",
            Self::NameContests => "Name them with --contest.",
            Self::ReportOrTrustCounts => {
                "Give results with a `ballots` column, in a state for each jurisdiction, or accept this on the record with \
                 --trust-cvr-counts."
            }
            Self::SamplePools => {
                "Use --method per-contest or --method batch. Adding --dry-run compares them."
            }
            Self::SampleCards => {
                "Use --method per-contest, or name the other contests with --contest."
            }
            Self::PoolEveryBatch => {
                "Use another --method, or publish again with --subtotals or with --pool \"*\"."
            }
            Self::Amend => "To correct that, use --amend REASON.",
            Self::EnterWithoutAmending => "Leave out --amend.",
        })
    }
}
