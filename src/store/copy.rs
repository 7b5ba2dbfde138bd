//! Streams bytes into a new folder or a zip, hashing them on the way.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::Path;

use sha2::{Digest as _, Sha256};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::disk::{self, Output};
use crate::error::{Error, IoContext as _, Result, ensure};
use crate::log::Digest;

const CHUNK_BYTES: usize = 256 << 10;
/// Zip64 starts well short of 4 GiB, where it must.
const ZIP64_FROM_BYTES: u64 = 3 << 30;

/// Something to copy.
pub struct Source<'a> {
    pub reader: Box<dyn Read + Send + 'a>,
    pub bytes: u64,
    /// For messages.
    pub path: &'a Path,
}

impl<'a> Source<'a> {
    pub fn file(path: &'a Path) -> Result<Self> {
        let found = path.metadata().or_cannot("read", path)?;
        ensure!(found.is_file(), "{} is not an ordinary file.", path.display());
        Ok(Self {
            reader: Box::new(File::open(path).or_cannot("read", path)?),
            bytes: found.len(),
            path,
        })
    }

    pub fn memory(bytes: &'a [u8]) -> Self {
        Self { reader: Box::new(bytes), bytes: bytes.len() as u64, path: Path::new("") }
    }

    /// Hands over at most the stated number of bytes, and gives their digest.
    fn pour(self, mut put: impl FnMut(&[u8]) -> Result<()>) -> Result<Digest> {
        let mut reader = self.reader.take(self.bytes.saturating_add(1));
        let mut hash = Sha256::new();
        let mut buffer =
            zeroize::Zeroizing::new(vec![0; self.bytes.clamp(1, CHUNK_BYTES as u64) as usize]);
        loop {
            let chunk = match reader.read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                read => buffer.get(..read.or_cannot("read", self.path)?).unwrap_or_default(),
            };
            if chunk.is_empty() {
                check_length(&reader, self.path)?;
                return Ok(Digest(hash.finalize().into()));
            }
            hash.update(chunk);
            put(chunk)?;
        }
    }
}

/// `reader` was allowed one byte more than the file should have, and has come to its end.
pub fn check_length<R>(reader: &io::Take<R>, path: &Path) -> Result<()> {
    ensure!(reader.limit() == 1, "{} changed its length while it was read.", path.display());
    Ok(())
}

pub fn digest_of(path: &Path) -> Result<Digest> {
    Source::file(path)?.pour(|_| Ok(()))
}

/// Adds one file, whose name is written with `/`, and gives the digest of what was written.
pub type Add<'a> = &'a mut dyn FnMut(&str, Source) -> Result<Digest>;

/// Copies to a new, synced file under `root`.
pub fn into_folder(root: &Path, name: &str, source: Source, private: bool) -> Result<Digest> {
    let path = disk::join_inside(root, name)?;
    disk::create_dirs(disk::parent_of(&path), private)?;
    let mut output = Output::create(&path, private)?;
    let digest = source.pour(|chunk| output.put(chunk))?;
    output.sync()?;
    Ok(digest)
}

/// Writes a zip of the files that `fill` adds. `shown` is its name in messages.
pub fn into_zip(
    output: impl Write,
    shown: &Path,
    options: SimpleFileOptions,
    fill: impl FnOnce(Add) -> Result<()>,
) -> Result<()> {
    let failure = RefCell::new(None);
    let check =
        || failure.borrow().as_ref().map_or(Ok(()), |error| Err(Error::io("write", shown, error)));
    let mut zip = ZipWriter::new_stream(BufWriter::with_capacity(
        CHUNK_BYTES,
        Latch { output, failure: &failure },
    ));
    fill(&mut |name, source| {
        let options = options.large_file(source.bytes >= ZIP64_FROM_BYTES);
        zip.start_file(name, options).map_err(io::Error::from).or_cannot("write", shown)?;
        source.pour(|chunk| zip.write_all(chunk).or_cannot("write", shown).and_then(|()| check()))
    })?;
    zip.finish()
        .map_err(io::Error::from)
        .and_then(|end| end.into_inner().flush())
        .or_cannot("write", shown)?;
    check()
}

/// Keeps the first error to itself. A zip writer that meets one while it is dropped prints it on
/// the screen.
struct Latch<'a, W> {
    output: W,
    failure: &'a RefCell<Option<io::Error>>,
}

impl<W: Write> Write for Latch<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.failure.borrow().is_none() {
            self.failure.replace(self.output.write_all(bytes).err());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
