//! Streams the contents of zips and gzips, checked against their lengths and checksums.

use std::cell::RefCell;
use std::io::{self, BufReader, Cursor, Read, Take};

use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use flate2::{CrcReader, Decompress, FlushDecompress, Status};
use zip::CompressionMethod;
use zip::read::Config;
use zip::result::ZipError;
use zip::unstable::read::ZipIterable;

use super::span::{Buffered, Span};
use super::{MAX_EXPANSION, MAX_NAME};
use crate::error::{Error, Result, ensure};

const COPY_AGAIN: &str = "Copy or export it again.";
/// A file below this size is inflated at once.
const SMALL_BYTES: u64 = 32 << 10;

/// A file in a zip. It holds no more than is needed to open it, since there may be millions.
#[derive(Clone)]
pub struct Zipped {
    /// From its local header on.
    span: Span,
    deflated: bool,
    packed: u64,
    size: u64,
    crc: u32,
}

/// Lists a zip's files. `admit` sees their number before any is listed.
pub fn entries(
    span: Span,
    zip: &str,
    admit: impl FnOnce(usize) -> Result<()>,
) -> Result<Vec<(String, Zipped)>> {
    let broken = |error: ZipError| {
        Error::new(format!(
            "{zip} is a zip that is cut off or damaged: its list of files is unreadable \
             ({error}). {COPY_AGAIN}"
        ))
    };
    let reader = Buffered::new(span.clone());
    let mut archive = ZipIterable::try_new(reader, Config::default()).map_err(broken)?;
    admit(archive.len())?;
    let mut entries = Vec::new();
    for file in archive.files().map_err(broken)? {
        let file = file.map_err(broken)?;
        ensure!(
            file.name_raw().len() <= MAX_NAME,
            "{zip} holds a name of more than {MAX_NAME} bytes, the limit."
        );
        if file.is_dir() {
            continue;
        }
        ensure!(
            !file.encrypted(),
            "{zip} is a password-protected zip. Unpack it with its password, and give the folder."
        );
        let deflated = file.compression() == CompressionMethod::DEFLATE;
        ensure!(
            deflated || file.compression() == CompressionMethod::STORE,
            "{zip} is packed by a method other than Deflate (Windows uses Deflate64 for large \
             files). Unpack it, and give the folder."
        );
        let span = span.after(file.header_start());
        let entry = Zipped {
            span,
            deflated,
            packed: file.compressed_size(),
            size: file.size(),
            crc: file.crc32(),
        };
        entries.push((file.name().map_err(broken)?.replace('\\', "/"), entry));
    }
    Ok(entries)
}

impl Zipped {
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn open(&self) -> io::Result<impl Read + Send + use<>> {
        // Room for the header too, so that a small file takes one read.
        let capacity = self.packed.saturating_add(256).min(64 << 10) as usize;
        let mut reader = BufReader::with_capacity(capacity, self.span.clone());
        pass_header(&mut reader)?;
        let packed = reader.take(self.packed);
        let bytes: Box<dyn Read + Send> = match (self.deflated, self.size.max(self.packed)) {
            (false, _) => Box::new(packed),
            (true, ..SMALL_BYTES) => Box::new(Cursor::new(inflate_small(packed, self.size)?)),
            (true, _) => Box::new(DeflateDecoder::new(packed)),
        };
        Ok(Unzipped { bytes: CrcReader::new(bytes), left: self.size, crc: self.crc })
    }

    /// Its bytes where they lie, unless they are deflated. An archive among them has checksums of
    /// its own.
    pub fn in_place(&self) -> io::Result<Option<Span>> {
        let header = pass_header(&mut self.span.clone())?;
        Ok((!self.deflated).then(|| self.span.part(header, self.packed)))
    }
}

/// It takes longer to set up an inflater than to inflate a card, so each thread keeps one.
fn inflate_small(mut reader: Take<impl Read>, size: u64) -> io::Result<Vec<u8>> {
    let mut packed = vec![0; reader.limit() as usize];
    reader.read_exact(&mut packed).map_err(|error| damage(error, "zip"))?;
    thread_local!(static INFLATER: RefCell<Decompress> = RefCell::new(Decompress::new(false)));
    // One byte more shows a file that is longer than it says.
    let mut bytes = vec![0; size as usize + 1];
    INFLATER.with_borrow_mut(|inflater| {
        inflater.reset(false);
        let done = inflater.decompress(&packed, &mut bytes, FlushDecompress::Finish);
        bytes.truncate(inflater.total_out() as usize);
        if matches!(done, Ok(Status::StreamEnd)) { Ok(bytes) } else { Err(damaged("zip")) }
    })
}

/// Reads a local header, and gives its length. By APPNOTE 4.3.7, it is 30 bytes that end in the
/// lengths of the name and the extra field, which follow.
fn pass_header(reader: &mut impl Read) -> io::Result<u64> {
    let mut header = [0; 30];
    reader.read_exact(&mut header).map_err(|error| damage(error, "zip"))?;
    let [b'P', b'K', 3, 4, .., n0, n1, e0, e1] = header else { return Err(damaged("zip")) };
    let more = u64::from(u16::from_le_bytes([n0, n1])) + u64::from(u16::from_le_bytes([e0, e1]));
    Ok(30 + io::copy(&mut reader.take(more), &mut io::sink())?)
}

struct Unzipped {
    bytes: CrcReader<Box<dyn Read + Send>>,
    left: u64,
    crc: u32,
}

impl Read for Unzipped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer).map_err(|error| damage(error, "zip"))?;
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| damaged("zip"))?;
        let short = count == 0 && !buffer.is_empty() && self.left > 0;
        if short || (self.left == 0 && self.bytes.crc().sum() != self.crc) {
            return Err(damaged("zip"));
        }
        Ok(count)
    }
}

/// Unpacks a gzip, and fails past `most` bytes.
pub fn gunzip(packed: Box<dyn Read + Send>, most: u64) -> impl Read + Send {
    Gunzipped { bytes: MultiGzDecoder::new(BufReader::with_capacity(64 << 10, packed)), left: most }
}

struct Gunzipped {
    bytes: MultiGzDecoder<BufReader<Box<dyn Read + Send>>>,
    left: u64,
}

impl Read for Gunzipped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer).map_err(|error| damage(error, "gzip"))?;
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| {
            io::Error::other(format!(
                "it unpacks to more than {MAX_EXPANSION} times its size, the limit. If you trust \
                 it, unpack it first."
            ))
        })?;
        Ok(count)
    }
}

fn damaged(kind: &str) -> io::Error {
    io::Error::other(format!(
        "the {kind} is damaged: its contents do not match its own checks. {COPY_AGAIN}"
    ))
}

/// Puts a decompressor's error in plain words, and leaves the disk's own errors alone.
fn damage(error: io::Error, kind: &str) -> io::Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            io::Error::other(format!("the {kind} is cut off. {COPY_AGAIN}"))
        }
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => damaged(kind),
        _ => error,
    }
}
