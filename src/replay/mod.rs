//! Checks an export from its bytes alone: the chain, the signatures, the rules, and every fact that
//! the events claim about the files.

mod ccvr_files;
mod evidence;
pub(crate) mod files;
pub(crate) mod log;
mod repeats;
pub(crate) mod style_file;

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

pub use evidence::{Evidence, Signer};

use crate::audit::{Check, Failure, State, Status, Step};
use crate::error::{Error, Result, ensure};
use crate::files::{Export, FileFault, Unreadable};
use crate::log::Digest;
use crate::log::action::Verdict;

/// What a replay found. Its JSON form is the output of `soba-replay --json`.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Replay {
    /// Whether every check holds.
    pub valid: bool,
    /// Where the audit stands. Left out if the export is invalid.
    #[serde(flatten)]
    pub status: Option<Status>,
    /// Every numbered check, in order.
    pub checks: Vec<CheckResult>,
    /// Everyone enrolled.
    pub signers: Vec<Signer>,
    /// What outside evidence has shown.
    pub established: Vec<String>,
    /// What this replay cannot show.
    pub not_established: Vec<String>,
    /// The event as of which the status is given, if not the last.
    pub at: Option<u32>,
    /// The state behind `status`; in an invalid export, the state as far as the log could be
    /// followed.
    #[serde(skip)]
    pub(crate) state: Option<State>,
    #[serde(skip)]
    pub(crate) history: Vec<Step>,
    /// The SHA-256 of `log.jsonl`, if it was read to its end.
    #[serde(skip)]
    pub(crate) log_digest: Option<Digest>,
    /// The export's checkpoint, if it holds.
    #[serde(skip)]
    pub(crate) checkpoint: Option<crate::log::Checkpoint>,
}

/// How one numbered check went.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct CheckResult {
    /// Its number in the specification.
    pub number: u8,
    /// What it shows.
    pub name: String,
    /// How many items it examined.
    pub examined: u64,
    /// What those items are.
    pub item: String,
    /// How it ended.
    pub result: CheckOutcome,
    /// If it failed: where, and what was expected.
    pub message: Option<String>,
}

/// How a check ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckOutcome {
    /// It held for every item, if there were any.
    Passed,
    /// It does not hold, so the export is invalid.
    Failed,
    /// Another check failed before this one could finish.
    NotReached,
}

/// Why a replay stopped early.
#[derive(Debug)]
pub(crate) enum Stop {
    Invalid(Failure),
    CannotRun(Error),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Invalid(failure)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Invalid(failure) => failure.into(),
            Stop::CannotRun(error) => error,
        }
    }
}

impl Stop {
    fn unreadable(check: Check, unreadable: Unreadable) -> Self {
        match unreadable {
            Unreadable::Bad(message) => check.fails(message).into(),
            Unreadable::Io(error) => Self::CannotRun(error),
        }
    }

    /// `content` is the check that fails if the file is the one that the log names.
    fn in_file(content: Check, fault: impl Into<FileFault>) -> Self {
        match fault.into() {
            FileFault::Unreadable(unreadable) => Self::unreadable(Check::Files, unreadable),
            FileFault::Content(message) => content.fails(message).into(),
        }
    }

    /// Of several, the first is reported: a fault of the machine, then the lowest check.
    fn rank(&self) -> Option<Check> {
        match self {
            Self::Invalid(failure) => Some(failure.check),
            Self::CannotRun(_) => None,
        }
    }
}

/// How many items each check has examined.
#[derive(Debug, Default)]
pub(crate) struct Examined(BTreeMap<Check, u64>);

impl Examined {
    fn add(&mut self, check: Check, items: impl TryInto<u64>) {
        *self.0.entry(check).or_default() += items.try_into().unwrap_or(0);
    }
}

/// Checks the export at `path`, a folder or a zip. An invalid export is a result; an error means
/// that the check could not be made.
pub fn replay(path: &Path, evidence: &Evidence) -> Result<Replay> {
    replay_to(path, evidence, None)
}

/// Checks the whole export, and gives the status as of event `at`, counted from 0.
pub fn replay_at(path: &Path, evidence: &Evidence, at: u32) -> Result<Replay> {
    replay_to(path, evidence, Some(at))
}

fn replay_to(path: &Path, evidence: &Evidence, at: Option<u32>) -> Result<Replay> {
    let export = Export::at(path)?;
    let mut log = log::Log::default();
    let mut findings = evidence::Findings::default();
    let checked =
        log.read(&export, None).and_then(|()| log.check_checkpoint(&export)).and_then(|()| {
            let Some(state) = &log.state else { return Ok(()) };
            files::check(&export, state, &mut log.examined)?;
            findings.weigh(evidence, state, &log.tree, log.checkpoint.as_ref(), &mut log.examined)
        });
    let failure = match checked {
        Ok(()) => None,
        Err(Stop::Invalid(failure)) => Some(failure),
        Err(Stop::CannotRun(error)) => return Err(error),
    };
    let valid = failure.is_none();
    let checks = results(&log.examined, failure);
    let signers = log.state.as_ref().map(|state| evidence.signers(state)).unwrap_or_default();
    let log::Log { mut state, mut history, digest, checkpoint, .. } = log;
    if let Some(at) = at.filter(|_| valid) {
        ensure!(
            (at as usize) < history.len(),
            "there is no event {at}: the log has events 0 to {}",
            history.len().saturating_sub(1)
        );
        let mut earlier = log::Log::default();
        earlier.read(&export, Some(at))?;
        (state, history) = (earlier.state, earlier.history);
    }
    let status = state.as_ref().filter(|_| valid).map(State::status);
    let evidence::Findings { established, not_established } = findings;
    let at = at.filter(|_| valid);
    Ok(Replay {
        valid,
        status,
        checks,
        signers,
        established,
        not_established,
        at,
        state,
        history,
        log_digest: digest,
        checkpoint,
    })
}

fn results(examined: &Examined, failure: Option<Failure>) -> Vec<CheckResult> {
    let result = |&check: &Check| {
        // The checks of the log go line by line together, so a failure of one cuts them all short.
        let (result, message) = match &failure {
            Some(failure) if failure.check == check => {
                (CheckOutcome::Failed, Some(failure.message.clone()))
            }
            Some(failure) if failure.check < check.max(Check::Checkpoint) => {
                (CheckOutcome::NotReached, None)
            }
            _ => (CheckOutcome::Passed, None),
        };
        let examined = examined.0.get(&check).copied().unwrap_or(0);
        CheckResult {
            number: check as u8,
            name: check.name().into(),
            examined,
            item: check.item().into(),
            result,
            message,
        }
    };
    Check::ALL.iter().map(result).collect()
}

impl Replay {
    /// The check that failed, if one did.
    pub fn failure(&self) -> Option<&CheckResult> {
        self.checks.iter().find(|check| check.result == CheckOutcome::Failed)
    }

    /// `soba-replay`'s exit code: 0 for a valid, closed and confirmed audit, 3 for any other valid
    /// log, 1 for an invalid one.
    pub fn exit_code(&self) -> u8 {
        match &self.status {
            Some(status) if status.closed && status.verdict == Verdict::Confirmed => 0,
            Some(_) => 3,
            None => 1,
        }
    }
}
