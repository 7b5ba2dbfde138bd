//! The sentences about a replay that every form of report shares.

use crate::replay::{CheckOutcome, CheckResult, Replay};
use crate::text::plural;

/// The program and its version.
pub const PROGRAM: &str = concat!("soba-replay ", env!("CARGO_PKG_VERSION"));

/// What follows from a failed check.
pub const INVALID: &str = "The record cannot be relied on. It shows nothing about the election, \
     either way: it does not confirm an outcome, and it does not show that one is wrong.";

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
