//! Checks an export from its bytes alone: the chain, the signatures, the rules, and every fact that
//! the events claim about the files.

mod ccvr_files;
mod evidence;
pub(crate) mod files;
pub(crate) mod log;
mod outside;
mod pooled_rows;
mod repeats;
mod stop;
pub(crate) mod style_file;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Serialize;

pub use evidence::{Evidence, Signer};

use outside::{Conclusions, Weighing};
use stop::Stop;

use crate::audit::{Check, Failure, State};
use crate::election::Decimal;
use crate::error::{Result, ensure};
use crate::files::{Export, Source};
use crate::log::Digest;
use crate::log::action::Verdict;
use crate::words::{CHECKS, Status, Step};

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
    /// The most risk that whoever replays will accept, if they set a limit.
    pub max_risk: Option<f64>,
    /// Whether the risk in all is above that.
    pub exceeds_max_risk: bool,
    /// The state behind `status`; in an invalid export, the state as far as the log could be
    /// followed.
    #[serde(skip)]
    pub(crate) state: Option<State>,
    #[serde(skip)]
    pub(crate) history: Vec<Step>,
    /// The facts behind `established` and `not_established`.
    #[serde(skip)]
    pub(crate) conclusions: Conclusions,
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

/// What the checks have met on their way.
#[derive(Debug, Default)]
pub(crate) struct Examined {
    items: BTreeMap<Check, u64>,
    /// The lines of the publications in which two ids or places have one plain form.
    pub alike_rows: BTreeSet<u32>,
}

impl Examined {
    fn add(&mut self, check: Check, items: impl TryInto<u64>) {
        *self.items.entry(check).or_default() += items.try_into().unwrap_or(0);
    }
}

/// Checks the export at `path`, a folder or a zip. An invalid export is a result; an error means
/// that the check could not be made.
pub fn replay(path: &Path, evidence: &Evidence) -> Result<Replay> {
    replay_from(&Export::at(path)?, evidence, None)
}

/// Checks the whole export, and gives the status as of event `at`, counted from 0.
pub fn replay_at(path: &Path, evidence: &Evidence, at: u32) -> Result<Replay> {
    replay_from(&Export::at(path)?, evidence, Some(at))
}

/// Checks an export wherever it is kept.
pub(crate) fn replay_from(
    export: &dyn Source,
    evidence: &Evidence,
    at: Option<u32>,
) -> Result<Replay> {
    let mut log = log::Log::default();
    let mut conclusions = Conclusions::default();
    let failure = match check_all(export, evidence, &mut log, &mut conclusions) {
        Ok(()) => None,
        Err(Stop::Invalid(failure)) => Some(failure),
        Err(Stop::CannotRun(error)) => return Err(error),
    };
    let valid = failure.is_none();
    let signers = log.state.as_ref().map(|state| evidence.signers(state)).unwrap_or_default();
    let at = at.filter(|_| valid);
    if let Some(at) = at {
        let last = log.history.len().saturating_sub(1);
        ensure!(at as usize <= last, "there is no event {at}: the log has events 0 to {last}");
        let mut earlier = log::Log::default();
        earlier.read(export, Some(at))?;
        log.state = earlier.state;
        log.history = earlier.history;
    }
    let risk = log.state.as_ref().and_then(State::total_risk_limit).filter(|_| valid);
    Ok(Replay {
        valid,
        status: log
            .state
            .as_ref()
            .filter(|_| valid)
            .map(|it| it.status_given(&log.examined.alike_rows)),
        max_risk: evidence.max_risk.map(Decimal::value),
        exceeds_max_risk: evidence.max_risk.zip(risk).is_some_and(|(most, risk)| risk > most),
        checks: results(&log.examined, failure),
        signers,
        established: conclusions.established.iter().map(ToString::to_string).collect(),
        not_established: conclusions.not_established.iter().map(ToString::to_string).collect(),
        at,
        conclusions,
        state: log.state,
        history: log.history,
        log_digest: log.digest,
        checkpoint: log.checkpoint,
    })
}

/// The checks, in the order that the specification gives them.
fn check_all(
    export: &dyn Source,
    evidence: &Evidence,
    log: &mut log::Log,
    conclusions: &mut Conclusions,
) -> Result<(), Stop> {
    log.read(export, None)?;
    log.check_checkpoint(export)?;
    let (Some(state), Some(checkpoint)) = (&log.state, &log.checkpoint) else { return Ok(()) };
    files::check(export, state, &mut log.examined)?;
    Weighing { evidence, state, tree: &log.tree, checkpoint, conclusions }.check(&mut log.examined)
}

fn results(examined: &Examined, failure: Option<Failure>) -> Vec<CheckResult> {
    let result = |&(check, name, item): &(Check, &str, &str)| {
        // The checks of the log go line by line together, so a failure of one cuts them all short.
        let (result, message) = match &failure {
            Some(failure) if failure.check == check => {
                (CheckOutcome::Failed, Some(failure.error.to_string()))
            }
            Some(failure) if failure.check < check.max(Check::Checkpoint) => {
                (CheckOutcome::NotReached, None)
            }
            _ => (CheckOutcome::Passed, None),
        };
        let examined = examined.items.get(&check).copied().unwrap_or(0);
        CheckResult {
            number: check as u8,
            name: name.into(),
            examined,
            item: item.into(),
            result,
            message,
        }
    };
    CHECKS.iter().map(result).collect()
}

impl Replay {
    /// The check that failed, if one did.
    pub fn failure(&self) -> Option<&CheckResult> {
        self.checks.iter().find(|check| check.result == CheckOutcome::Failed)
    }

    /// `soba-replay`'s exit code: 0 for a valid, closed and confirmed audit within any limit on
    /// risk, 3 for any other valid log, 1 for an invalid one.
    pub fn exit_code(&self) -> u8 {
        match &self.status {
            Some(_) if self.exceeds_max_risk => 3,
            Some(status) if status.closed && status.verdict == Verdict::Confirmed => 0,
            Some(_) => 3,
            None => 1,
        }
    }
}
