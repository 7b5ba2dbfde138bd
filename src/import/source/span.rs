//! A stretch of a file that many readers can share, and the scratch file for archives inside
//! archives.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::disk;

enum Origin {
    Open(File),
    /// It is opened for each read, since a process may hold only so many files.
    Closed(PathBuf),
}

/// A range of a file's bytes, with a position of its own.
#[derive(Clone)]
pub struct Span {
    origin: Arc<Origin>,
    start: u64,
    length: u64,
    position: u64,
}

impl Span {
    /// The whole of a file.
    pub fn of(path: &Path, keep_open: bool) -> io::Result<Self> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        let origin = if keep_open { Origin::Open(file) } else { Origin::Closed(path.to_owned()) };
        Ok(Self { origin: Arc::new(origin), start: 0, length, position: 0 })
    }

    /// The bytes from `offset` to the end.
    pub fn after(&self, offset: u64) -> Self {
        self.part(offset, u64::MAX)
    }

    /// At most `length` bytes from `offset` on.
    pub fn part(&self, offset: u64, length: u64) -> Self {
        let offset = offset.min(self.length);
        Self {
            origin: self.origin.clone(),
            start: self.start + offset,
            length: length.min(self.length - offset),
            position: 0,
        }
    }
}

impl Read for Span {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(left @ 1..) = self.length.checked_sub(self.position) else { return Ok(0) };
        let wanted = left.min(buffer.len() as u64) as usize;
        let mut read =
            |file| disk::read_at(file, &mut buffer[..wanted], self.start + self.position);
        let reopened;
        let count = match &*self.origin {
            Origin::Open(file) => read(file)?,
            Origin::Closed(path) => {
                reopened = File::open(path)?;
                read(&reopened)?
            }
        };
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

/// A span that is read ahead. Unlike a `BufReader`, it keeps what it holds through a seek, and a
/// zip's list of files is read with a seek for each.
pub struct Buffered {
    span: Span,
    held: Vec<u8>,
    held_from: u64,
}

impl Buffered {
    const BYTES: u64 = 16 << 10;

    pub fn new(span: Span) -> Self {
        Self { span, held: Vec::new(), held_from: 0 }
    }
}

impl Read for Buffered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let position = self.span.position;
        if !(self.held_from..self.held_from + self.held.len() as u64).contains(&position) {
            self.held.clear();
            self.held.reserve(Self::BYTES as usize);
            self.held_from = position;
            self.span.part(position, Self::BYTES).read_to_end(&mut self.held)?;
        }
        let count = (&self.held[(position - self.held_from) as usize..]).read(buffer)?;
        self.span.position += count as u64;
        Ok(count)
    }
}

impl Seek for Buffered {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.span.seek(to)
    }
}

/// One nameless temporary file for all inner archives, so that thousands of them cost one file
/// handle.
#[derive(Default)]
pub struct Spool(Option<(File, Arc<Origin>)>);

impl Spool {
    pub fn keep(&mut self, bytes: &mut impl Read) -> io::Result<Span> {
        let (file, origin) = match &mut self.0 {
            Some(open) => open,
            none => {
                let file = tempfile::tempfile()?;
                let origin = Arc::new(Origin::Open(file.try_clone()?));
                none.insert((file, origin))
            }
        };
        let start = file.seek(SeekFrom::End(0))?;
        let mut length = 0;
        let mut chunk = Vec::new();
        // The bytes may come from this same file, and on Windows a read moves its position.
        while bytes.take(1 << 20).read_to_end(&mut chunk)? > 0 {
            file.seek(SeekFrom::End(0))?;
            length += io::copy(&mut chunk.as_slice(), file)?;
            chunk.clear();
        }
        Ok(Span { origin: origin.clone(), start, length, position: 0 })
    }
}
