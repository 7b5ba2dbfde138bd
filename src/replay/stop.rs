//! Why a replay stops early.

use crate::audit::{Check, Failure};
use crate::error::{Error, ErrorKind};
use crate::files::{FileFault, Unreadable};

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
            Stop::Invalid(failure) => failure.error.with_kind(ErrorKind::Damaged),
            Stop::CannotRun(error) => error,
        }
    }
}

impl Stop {
    pub fn unreadable(check: Check, unreadable: Unreadable) -> Self {
        match unreadable {
            Unreadable::Bad(message) => check.fails(message).into(),
            Unreadable::Io(error) => Self::CannotRun(error),
        }
    }

    /// `content` is the check that fails if the file is the one that the log names.
    pub fn in_file(content: Check, fault: impl Into<FileFault>) -> Self {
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

/// Of all that went wrong, what is reported. It does not depend on which thread got there first.
pub(super) fn first_stop(results: impl IntoIterator<Item = Result<(), Stop>>) -> Result<(), Stop> {
    results.into_iter().filter_map(Result::err).min_by_key(Stop::rank).map_or(Ok(()), Err)
}
