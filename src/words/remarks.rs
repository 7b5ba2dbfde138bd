//! Remarks in words.

use std::fmt;

use serde::Serialize;

use crate::audit::{AccountingGap, Caveat, Noteworthy, RemarkKind, State};
use crate::log::action::{Action, Renaming};
use crate::text::{listed, plural, thousands};

/// Something that the rules allow, but that a reader should not miss.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Remark {
    /// The event's index in the log.
    pub event: u32,
    /// What sort of thing it is.
    pub kind: RemarkKind,
    /// In words.
    pub text: String,
    /// The contest that it qualifies, if it stands beside the verdict.
    pub contest: Option<String>,
    /// Whether it must be read with the verdict. Its event is then the last.
    pub beside_verdict: bool,
}

impl State {
    /// The remarks on events, and then those beside the verdict.
    pub(super) fn remarks(&self, caveats: &[Caveat]) -> Vec<Remark> {
        let on_event = |(event, what): &(u32, Noteworthy)| Remark {
            event: *event,
            kind: what.kind(),
            text: sentence(self, what),
            contest: None,
            beside_verdict: false,
        };
        let beside_verdict = |caveat: &Caveat| Remark {
            event: self.head().index,
            kind: caveat.kind(),
            text: caveat.describe(self),
            contest: caveat.contest().map(str::to_owned),
            beside_verdict: true,
        };
        self.noteworthy.iter().map(on_event).chain(caveats.iter().map(beside_verdict)).collect()
    }
}

fn sentence(state: &State, what: &Noteworthy) -> String {
    use Noteworthy::*;
    match what {
        EnrolledLate { name, role, after_dice } => {
            let after = if *after_dice { "the dice" } else { "a hand count was ordered" };
            format!("{name} was enrolled as {role} after {after}")
        }
        Revoked { key, reason } => {
            let owner = state.parties.owner(key).map_or("", |party| &party.name);
            format!("key {} of {owner} was revoked: {reason}", key.fingerprint())
        }
        ResultsReplaced { line } => format!("the state replaced its results of event {line}"),
        PublicationReplaced { by, line, had_failed } => {
            let failed = if *had_failed { ", whose compliance audit had failed" } else { "" };
            format!("{by} replaced its publication of event {line}{failed}")
        }
        AttestationsVoided { by } => format!(
            "the results name a new contest, which voided the attestations of {}",
            listed(by)
        ),
        ExtraCvrs { by, cvrs, reason } => format!(
            "{by} left out {} beyond the cards of its manifest, each of which counts against \
             every margin: {reason}",
            plural(cvrs, "CVR")
        ),
        StraightParty { by, reason } => format!(
            "{by} states that its CVRs already hold the votes that follow from straight-party \
             marks: {reason}"
        ),
        CutRankings { by, contest, cards } => format!(
            "{by} shortened the rare rankings of {} in \"{contest}\" to keep them private, so the \
             published rounds differ from the certified ones",
            plural(cards, "card")
        ),
        LocalContest { by, contest } => format!(
            "{by} swears that its \"{contest}\" is a contest of its own, and none of the state's"
        ),
        PublishedAfterFailing { by } => {
            format!("{by} published after failing its compliance audit")
        }
        AlikeBatches { by, labels: [one, other] } => {
            format!("the manifest of {by} has both \"{one}\" and \"{other}\"")
        }
        PrivacyRisk { by, reason } => {
            format!("{by} published totals that fail the privacy test: {reason}")
        }
        Aliases { by, list } => format!(
            "{by} published aliases, so only its private list, whose SHA-256 is {list}, says \
             which card each row is"
        ),
        MissingCvrs { by, rows, reason } => format!(
            "{by} has {} without a CVR, scored as not found: {reason}",
            plural(rows, "card")
        ),
        Unscanned { by, cards, reason } => format!(
            "{by} has {} in pools that no scanner read, and that no published total covers: {reason}",
            plural(cards, "card")
        ),
        OmittedContest { by, contest, cards } => format!(
            "{by} omitted \"{contest}\", which it says is on {} of its cards",
            thousands(cards)
        ),
        Renamed { by, renaming: Renaming { contest, cvr, reported } } => {
            let within = match contest {
                Some(contest) => format!("in \"{contest}\", the choice"),
                None => "the contest".into(),
            };
            format!("{within} \"{cvr}\" in the CVRs of {by} was taken as \"{reported}\"")
        }
        AttestationFailed { by, statement } => {
            format!("the compliance audit of {by} FAILED: {statement}")
        }
        FewerMissing { by, before, now } => format!(
            "{by} had sworn to {} cast but not published, and now swears to {}",
            plural(before, "card"),
            thousands(now)
        ),
        PassedAfterFailing { by } => format!("{by} passed a compliance audit that it had failed"),
        PassedWithGaps { by, gaps, explanation } => {
            let gaps: Vec<_> = gaps.iter().map(ToString::to_string).collect();
            format!("{by} passed its compliance audit although {}: {explanation}", gaps.join("; "))
        }
        PlanVoided => "the plan and any seed contributions were voided".into(),
        PlanReplaced { line, had_contributions } => {
            let voided =
                if *had_contributions { ", and its seed contributions were voided" } else { "" };
            format!("the plan of event {line} was replaced{voided}")
        }
        TrustsCvrCounts => "the plan trusts the CVRs for which cards hold each contest".into(),
        ReadAgain { board, ballot_ids, reason } => {
            format!("{} read {} again: {reason}", state.parties.name_of(*board), listed(ballot_ids))
        }
        CountedAgain { board, pools, reason } => format!(
            "{} counted {} again: {reason}",
            state.parties.name_of(*board),
            plural(pools, "pool")
        ),
        SaltWithheld { ballot_id } => {
            format!("a salt of card {ballot_id} was withheld, which counts as the worst case")
        }
        SaltOpensNothing { ballot_id } => {
            format!("a salt of card {ballot_id} opens no CCVR, which counts as the worst case")
        }
        TieBroken { contest, loser } => {
            format!("in \"{contest}\", {loser} went out on a tie, which the law must have broken")
        }
        TotalsReplaced { board, contest, batches, reason, overturned } => {
            let board = state.parties.name_of(*board);
            let effect = overturned.as_ref().map_or(String::new(), |(contest, outcome)| {
                format!(", WHICH OVERTURNS the count's result that {}", outcome.describe(contest))
            });
            format!(
                "{board} replaced the totals of \"{contest}\" in {}{effect}: {reason}",
                listed(batches)
            )
        }
        TotalsPrivacyRisk { contest, reason } => {
            format!("totals of \"{contest}\" were entered despite the privacy test: {reason}")
        }
        CountEnded { contest, reason } => {
            format!("the hand count of \"{contest}\" was ended before it was complete: {reason}")
        }
        Refused { author, action, answers_kept, why } => format!(
            "{} signed by {} was turned down, and {}: {}",
            action.noun(),
            state.parties.name_of(*author),
            effect_of_refusal(action, *answers_kept),
            why.as_ref().map(ToString::to_string).unwrap_or_default()
        ),
    }
}

fn effect_of_refusal(action: &Action, answers_kept: usize) -> String {
    match action {
        _ if answers_kept > 0 => format!(
            "its {} can count only against the announced outcome",
            plural(answers_kept, "answer")
        ),
        Action::Attest(attest) if !attest.passed => {
            "does not count, although it says that the compliance audit FAILED".into()
        }
        Action::Totals(totals) if totals.amends.is_some() => {
            format!("does not count, although it CORRECTS totals of \"{}\"", totals.contest)
        }
        _ => "does not count".into(),
    }
}

impl fmt::Display for AccountingGap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Published { cast, rows } => {
                write!(f, "{cast} cards were cast, but {rows} are published")
            }
            Self::Issued { issued, cast, spoiled, unused } => write!(
                f,
                "{issued} cards were issued, but {cast} cast + {spoiled} spoiled + {unused} \
                 unused = {}",
                cast + spoiled + unused
            ),
            Self::Voters { voters, each, cast } => write!(
                f,
                "{voters} voters × {each} = {} cards, but {cast} were cast",
                voters * each
            ),
            Self::Seals { checked, intact } => {
                write!(f, "{checked} seals were checked, and {intact} were intact")
            }
        }
    }
}
