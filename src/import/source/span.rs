//! A stretch of an open file that many readers can share, and the scratch file for archives inside
//! archives.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

/// A range of a file's bytes, with a position of its own.
#[derive(Clone)]
pub struct Span {
    file: Arc<Mutex<File>>,
    start: u64,
    length: u64,
    position: u64,
}

impl Span {
    pub fn of(file: File) -> io::Result<Self> {
        let length = file.metadata()?.len();
        Ok(Self { file: Arc::new(Mutex::new(file)), start: 0, length, position: 0 })
    }

    /// The bytes from `offset` to the end.
    pub fn after(&self, offset: u64) -> Self {
        let offset = offset.min(self.length);
        Self {
            file: self.file.clone(),
            start: self.start + offset,
            length: self.length - offset,
            position: 0,
        }
    }
}

impl Read for Span {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(left) = self.length.checked_sub(self.position) else { return Ok(0) };
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.start + self.position))?;
        let count = (&*file).take(left).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Span {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// One nameless temporary file for all inner archives, so that thousands of them cost one file
/// handle.
#[derive(Default)]
pub struct Spool(Option<Arc<Mutex<File>>>);

impl Spool {
    pub fn keep(&mut self, bytes: &mut impl Read) -> io::Result<Span> {
        let shared = match &self.0 {
            Some(file) => file.clone(),
            None => self.0.insert(Arc::new(Mutex::new(tempfile::tempfile()?))).clone(),
        };
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let start = lock().seek(SeekFrom::End(0))?;
        let mut length = 0;
        let mut chunk = Vec::new();
        // The bytes may come from this same file, so it is not held while they are read.
        while bytes.take(1 << 20).read_to_end(&mut chunk)? > 0 {
            let mut file = lock();
            file.seek(SeekFrom::End(0))?;
            length += io::copy(&mut chunk.as_slice(), &mut *file)?;
            chunk.clear();
        }
        Ok(Span { file: shared, start, length, position: 0 })
    }
}
