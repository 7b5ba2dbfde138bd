//! Reading a file that the log names, once, while its digest is taken.

use std::io::Read;

use sha2::{Digest as _, Sha256};

use super::{OpenFile, Source, Unreadable};
use crate::error::{Error, ErrorKind};
use crate::log::Digest;
use crate::log::action::FileRef;

/// Small enough that hashing and parsing both find the bytes in the cache.
pub const BLOCK: usize = 256 << 10;

/// Why a file does not bear out the log.
#[derive(Debug, Clone)]
pub enum FileFault {
    /// It is missing, or is not the file that the log names.
    Unreadable(Unreadable),
    /// It is the file named, and what it holds is wrong.
    Content(String),
}

impl From<Unreadable> for FileFault {
    fn from(unreadable: Unreadable) -> Self {
        Self::Unreadable(unreadable)
    }
}

impl From<FileFault> for Error {
    fn from(fault: FileFault) -> Self {
        match fault {
            FileFault::Unreadable(unreadable) => unreadable.into(),
            FileFault::Content(message) => Self::of(ErrorKind::Damaged, message),
        }
    }
}

pub struct HashedFile<'a> {
    pub file: &'a FileRef,
    pub offset: u64,
    reader: Box<dyn Read + Send>,
    hash: Sha256,
}

impl<'a> HashedFile<'a> {
    pub fn open(export: &dyn Source, file: &'a FileRef) -> Result<Self, Unreadable> {
        let OpenFile { bytes, size } = export.open(&file.path)?;
        if size != file.bytes {
            return Err(Unreadable::Bad(format!(
                "{} has {size} bytes; the log says {}",
                file.path, file.bytes
            )));
        }
        Ok(Self::new(bytes, file))
    }

    pub fn new(reader: Box<dyn Read + Send>, file: &'a FileRef) -> Self {
        Self { file, offset: 0, reader, hash: Sha256::new() }
    }

    /// The number of bytes read, which is 0 only at the end.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Unreadable> {
        let read = self
            .reader
            .read(buffer)
            .map_err(|error| Unreadable::from_io(&self.file.path, &error))?;
        self.hash.update(&buffer[..read]);
        self.offset += read as u64;
        Ok(read)
    }

    /// Reads what is left, and compares the digest.
    pub fn finish(&mut self) -> Result<(), Unreadable> {
        let mut buffer =
            vec![0; self.file.bytes.saturating_sub(self.offset).clamp(1, BLOCK as u64) as usize];
        while self.read(&mut buffer)? > 0 {}
        let FileRef { path, sha256, bytes } = self.file;
        let found = Digest(self.hash.clone().finalize().into());
        if (found, self.offset) != (*sha256, *bytes) {
            return Err(Unreadable::Bad(format!(
                "{path} has been changed: its SHA-256 is {found}; the log says {sha256}"
            )));
        }
        Ok(())
    }

    /// A fault in the content, unless the file has been changed, which comes first.
    pub fn fault(&mut self, line: u64, message: impl std::fmt::Display) -> FileFault {
        match self.finish() {
            Ok(()) => FileFault::Content(format!("{}, line {line}: {message}", self.file.path)),
            Err(unreadable) => unreadable.into(),
        }
    }
}
