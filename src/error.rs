//! The one error type: a kind for a program, and a message for a person.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::advice::Remedy;

/// Why an operation did not happen. Its text is meant for the user, and says where, what was found
/// and what to do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    found: String,
    remedy: Option<Remedy>,
}

/// What went wrong. Unless it is [`Recorded`](Self::Recorded),
/// [`MaybeRecorded`](Self::MaybeRecorded) or [`Unsent`](Self::Unsent), nothing was added to the log.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a value cannot be used as it is.
    BadInput,
    /// The audit does not allow this step now, or not from this signer.
    #[non_exhaustive]
    Refused {
        /// The number of the specification's check that the step would fail, if there is one.
        check: Option<u8>,
    },
    /// The step was signed against an older copy of the log. Signing it again may mend that.
    Stale,
    /// The step would give votes away. It needs a reason for accepting that risk.
    ExposesVotes,
    /// Some cards of the manifest have no CVR. Publishing needs a reason for accepting that.
    #[non_exhaustive]
    MissingCvrs {
        /// How many.
        cards: u32,
    },
    /// The passphrase does not open the key or the backup.
    WrongPassphrase,
    /// The record was written by a later release.
    #[non_exhaustive]
    NewerFormat {
        /// Its format version.
        version: u32,
    },
    /// An export, an audit's folder or a backup is not as it was written.
    Damaged,
    /// There is no room to write a file.
    #[non_exhaustive]
    DiskFull {
        /// The file.
        path: PathBuf,
    },
    /// The system could not read or write a file, for another reason.
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::ErrorKind,
    },
    /// The event is in the log, and must not be repeated. Opening the audit again completes the
    /// steps that failed after it.
    #[non_exhaustive]
    Recorded {
        /// The event's index. Of several that were appended together, the last one's.
        event: u32,
    },
    /// The event may be in the log. Look there before repeating it.
    MaybeRecorded,
    /// The audit's server does not answer, or cannot work for now.
    Unreachable,
    /// The event is signed and kept, and will be sent when the server is next reached. It must not
    /// be repeated.
    Unsent,
    /// The user chose to stop.
    Stopped,
}

/// The result of an operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A refusal that no numbered check stands behind, or none yet.
pub(crate) const REFUSED: ErrorKind = ErrorKind::Refused { check: None };

/// What an error can be made from, besides its message: a kind, or a remedy, which implies one.
pub(crate) struct Cause(ErrorKind, Option<Remedy>);

impl From<ErrorKind> for Cause {
    fn from(kind: ErrorKind) -> Self {
        Self(kind, None)
    }
}

impl From<Remedy> for Cause {
    fn from(remedy: Remedy) -> Self {
        let kind = match remedy {
            Remedy::SignAgain => ErrorKind::Stale,
            Remedy::OmitOrAcceptRisk { .. } | Remedy::PoolOrAcceptRisk => ErrorKind::ExposesVotes,
            Remedy::SeeContests => ErrorKind::BadInput,
            _ => REFUSED,
        };
        Self(kind, Some(remedy))
    }
}

impl Error {
    /// What went wrong, for a program to act on.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// Bad input, which most errors are.
    pub(crate) fn new(found: impl Into<String>) -> Self {
        Self::of(ErrorKind::BadInput, found)
    }

    pub(crate) fn of(cause: impl Into<Cause>, found: impl Into<String>) -> Self {
        let Cause(kind, remedy) = cause.into();
        Self(Box::new(Details { kind, found: found.into(), remedy }))
    }

    /// `doing` is a verb, such as "read".
    pub(crate) fn io(doing: &str, path: &Path, error: &io::Error) -> Self {
        let cause = error.kind();
        let other = ErrorKind::Io { path: path.into(), cause };
        let (kind, why) = match cause {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => (
                ErrorKind::DiskFull { path: path.into() },
                "the disk is full. Free some space and try again.".into(),
            ),
            io::ErrorKind::NotFound => {
                (other, "there is no such file or folder. Check the path.".into())
            }
            _ => (other, error.to_string()),
        };
        Self::of(kind, format!("cannot {doing} {}: {why}", path.display()))
    }

    /// What was found, without what to do about it.
    #[cfg(feature = "official")]
    pub(crate) fn found(&self) -> String {
        self.0.found.clone()
    }

    /// Says where it happened, or in the course of what. The kind and the remedy stay.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        self.reworded(|found| format!("{place}: {found}"))
    }

    pub(crate) fn reworded(mut self, reword: impl FnOnce(&str) -> String) -> Self {
        self.0.found = reword(&self.0.found);
        self
    }

    #[cfg(feature = "official")]
    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.0.remedy.get_or_insert(remedy);
        self
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = &self.0.found;
        match &self.0.remedy {
            Some(remedy) if found.ends_with(['.', '?']) => write!(f, "{found} {remedy}"),
            Some(remedy) => write!(f, "{found}. {remedy}"),
            None => f.write_str(found),
        }
    }
}

impl std::error::Error for Error {}

/// Names the path in an I/O error.
pub(crate) trait IoContext<T> {
    fn or_cannot(self, doing: &str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn or_cannot(self, doing: &str, path: &Path) -> Result<T> {
        self.map_err(|error| Error::io(doing, path, &error))
    }
}

/// Returns an [`Error`] with a formatted message, which a kind or a remedy may precede.
macro_rules! bail {
    ($message:literal $($values:tt)*) => {
        return Err($crate::error::Error::new(format!($message $($values)*)).into())
    };
    ($cause:expr, $($message:tt)+) => {
        return Err($crate::error::Error::of($cause, format!($($message)+)).into())
    };
}

/// Returns an [`Error`], as `bail!` does, unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($error:tt)+) => { if $holds {} else { $crate::error::bail!($($error)+) } };
}

pub(crate) use {bail, ensure};
