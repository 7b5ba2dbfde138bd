//! The one error type: a message for a person, saying where, what was found and what to do.

use std::fmt;
use std::io;
use std::path::Path;

/// Why an operation did not happen. Its text is meant for the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(String);

/// The result of an operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// `doing` is a verb, such as "read".
    pub(crate) fn io(doing: &str, path: &Path, error: &io::Error) -> Self {
        let path = path.display();
        Self(match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                format!("cannot {doing} {path}: the disk is full. Free some space and try again.")
            }
            io::ErrorKind::NotFound => {
                format!("cannot {doing} {path}: there is no such file or folder. Check the path.")
            }
            _ => format!("cannot {doing} {path}: {error}"),
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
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

/// Returns an [`Error`] with a formatted message.
macro_rules! bail {
    ($($message:tt)+) => { return Err($crate::error::Error::new(format!($($message)+)).into()) };
}

/// Returns an [`Error`] unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => { if $holds {} else { $crate::error::bail!($($message)+) } };
}

pub(crate) use {bail, ensure};
