//! The sentences about a replay that every form of report shares.

use crate::audit::Check;
use crate::replay::{CheckOutcome, CheckResult, Replay};
use crate::text::{listed, plural};
use crate::words::NotEstablished;

/// The program and its version.
pub const PROGRAM: &str = concat!("soba-replay ", env!("CARGO_PKG_VERSION"));

/// What follows from a failed check.
pub const INVALID: &str = "The record cannot be relied on. It shows nothing about the election, \
     either way: it does not confirm an outcome, and it does not show that one is wrong.";

/// What follows if only the evidence from outside is at odds with the record.
pub const DISAGREES: &str = "The record agrees with itself, but not with what you gave.";

/// What a failed check of outside evidence would mean if the evidence is mistaken, and if it is not.
/// Nothing for a check of the record itself.
pub fn explanations(check: &CheckResult) -> Option<[&'static str; 2]> {
    let is = |kind: Check| check.number == kind as u8;
    Some(if is(Check::Trust) {
        [
            "If you gave someone else's key, nothing is wrong with the record. Give the key of the \
             official who began the audit, and check again.",
            "If it is that official's key, then someone else made this record, and it must not be \
             relied on.",
        ]
    } else if is(Check::KeptCheckpoints) {
        [
            "If your checkpoint is of another audit, or is newer than this export, nothing is wrong \
             with the record. Get the latest export, and check again. No such slip can prove a fork.",
            "Otherwise the office has rewritten its record, cut it short, or begun again without \
             saying so. Keep the checkpoint and this export, since together they prove it.",
        ]
    } else if is(Check::Dice) {
        [
            "If you wrote down or typed a digit wrongly, nothing is wrong with the record. Compare \
             with other observers or a video of the roll, and check again.",
            "If your digits are the ones that were rolled, the office entered others or none. The \
             sample was then not the dice's, and confirms nothing.",
        ]
    } else if is(Check::KeptEvents) {
        [
            "If the file was never handed in, or came after the close, nothing is wrong with the record.",
            "If it was handed in before then, the office left it out. Keep the file, and any receipt.",
        ]
    } else if is(Check::BeforeRoll) {
        [
            "If the code was copied wrongly, or is from another moment than just before the roll, \
             nothing is wrong with the record. Compare with other observers or a video, and check again.",
            "If it is what was given out just before the roll, the office changed something after it \
             could have heard the dice. It may then have chosen the sample, which confirms nothing.",
        ]
    } else if is(Check::Jurisdictions) {
        [
            "If your list lacks a name or spells one differently, nothing is wrong with the record. \
             Correct the list, and check again.",
            "If your list is right, the audit leaves out a jurisdiction or has one too many. Its \
             findings on the contests that they share cannot be relied on.",
        ]
    } else {
        return None;
    })
}

/// Which evidence from outside the record was found to agree with it, if any was.
pub fn matched(replay: &Replay) -> Option<String> {
    let matched = &replay.conclusions.matched;
    (!matched.is_empty()).then(|| {
        format!(
            "The record agrees with this outside evidence: {}.",
            listed(matched.iter().map(ToString::to_string))
        )
    })
}

/// The gravest doubts that more evidence could have removed.
pub fn lacking_evidence(replay: &Replay) -> Option<String> {
    let open = replay.conclusions.not_established.iter().filter_map(|fact| match fact {
        NotEstablished::AnyKey => Some("who made the record"),
        NotEstablished::RandomSample { .. } | NotEstablished::DiceNotGiven => {
            Some("that its dice were rolled fairly")
        }
        _ => None,
    });
    let open: Vec<_> = open.collect();
    (!open.is_empty()).then(|| {
        format!(
            "For want of evidence from outside the record, this does not show {}.",
            open.join(", or ")
        )
    })
}

/// What no audit of this kind shows.
pub const LIMITS: [&str; 4] = [
    "That the announced totals are exact. A sample tests who won, and not by how much.",
    "The chance that an outcome is wrong. The risk limit bounds the chance that a wrong outcome \
     would pass the audit.",
    "Who was entitled to vote, or what the law requires.",
    "When each step was taken. The order of events is checked, but their times come from the \
     office's clock.",
];

/// The warning that goes with `--at`.
pub fn as_of(replay: &Replay) -> Option<String> {
    let last = replay.checkpoint.as_ref()?.size.saturating_sub(1);
    replay.at.map(|at| match u64::from(at) < last {
        true => {
            format!(
                "This is the state as of event {at}. The record goes on to event {last}, and may \
                 end otherwise."
            )
        }
        false => format!("This is the state as of event {at}, the last in the record."),
    })
}

/// How a check ended, and on how much.
pub fn check_result(check: &CheckResult) -> String {
    match check.result {
        CheckOutcome::Passed if check.examined == 0 => "nothing to check".into(),
        CheckOutcome::Passed => format!("passed, {}", plural(check.examined, &check.item)),
        CheckOutcome::Failed => "FAILED".into(),
        CheckOutcome::NotReached => "not reached".into(),
    }
}
