//! Where an export's bytes come from. A replay reads through this, and never from a path.

use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, ErrorKind};

/// The files of an export, wherever they are kept.
pub trait Source: Sync {
    /// Opens a file by its path in the export: `log.jsonl`, `checkpoint`, or one that has passed
    /// the log's rule for paths.
    ///
    /// It may be called for one file several times, and from several threads. Thousands of files
    /// may be open together. Nothing that it gives is trusted: every byte is checked against the
    /// log.
    fn open(&self, path: &str) -> Result<OpenFile, Unreadable>;
}

pub struct OpenFile {
    /// From the first byte. It ends after at most `size` bytes.
    pub bytes: Box<dyn Read + Send>,
    pub size: u64,
}

/// Why a file could not be had.
#[derive(Debug, Clone)]
pub enum Unreadable {
    /// The export is at fault.
    Bad(String),
    /// The machine is.
    Io(Error),
}

impl Unreadable {
    pub fn missing(name: &str) -> Self {
        Self::Bad(format!("{name} is missing"))
    }

    pub fn from_io(name: &str, error: &io::Error) -> Self {
        use io::ErrorKind::{InvalidData, InvalidInput, NotADirectory, NotFound, UnexpectedEof};
        match error.kind() {
            NotFound | NotADirectory => Self::missing(name),
            InvalidData | InvalidInput | UnexpectedEof => {
                Self::Bad(format!("{name} is damaged: {error}"))
            }
            _ => Self::Io(Error::io("read", Path::new(name), error)),
        }
    }
}

impl From<Unreadable> for Error {
    fn from(unreadable: Unreadable) -> Self {
        match unreadable {
            Unreadable::Bad(message) => Self::of(ErrorKind::Damaged, message),
            Unreadable::Io(error) => error,
        }
    }
}

/// A small file, whole.
pub fn read_whole(source: &dyn Source, path: &str, most: usize) -> Result<Vec<u8>, Unreadable> {
    let mut file = source.open(path)?;
    if file.size > most as u64 {
        return Err(Unreadable::Bad(format!("{path} is longer than the limit of {most} bytes")));
    }
    let mut bytes = Vec::new();
    file.bytes.read_to_end(&mut bytes).map_err(|error| Unreadable::from_io(path, &error))?;
    Ok(bytes)
}
