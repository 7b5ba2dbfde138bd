//! Writes a deflated zip on every core.
//!
//! Each chunk of a file is deflated by itself and ends on a whole byte, so the chunks can be joined
//! into one stream (RFC 1951).

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use flate2::{Compress, Compression, Crc, FlushCompress};
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchiveWriter};
use sha2::{Digest as _, Sha256};

use super::copy::{Add, Source, check_length};
use super::hex_code;
use crate::error::{Error, IoContext as _, Result, ensure};
use crate::log::Digest;
use crate::parallel;

const CHUNK_BYTES: usize = 64 << 10;
/// The start of 1980, which is a zip's earliest date. With it, one record always gives one zip.
const DATE: i64 = 315_532_800;
/// An empty block that says that it is the last.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// Writes a zip of the files that `fill` adds. `shown` is its name in messages.
pub fn into_zip(
    output: impl Write,
    shown: &Path,
    fill: impl FnOnce(Add) -> Result<()>,
) -> Result<()> {
    let failed = |error: rawzip::Error| match error.into_kind() {
        rawzip::ErrorKind::IO(error) => Error::io("write", shown, &error),
        other => Error::io("write", shown, &io::Error::other(other.to_string())),
    };
    let mut zip = ZipArchiveWriter::new(BufWriter::with_capacity(CHUNK_BYTES, output));
    fill(&mut |name, source| {
        let file = zip
            .new_file(name)
            .compression_method(CompressionMethod::DEFLATE)
            .last_modified(UtcDateTime::from_unix(DATE));
        let (mut entry, _) = file.unix_permissions(0o100_644).start().map_err(failed)?;
        let (mut crc, mut hash, bytes) = (Crc::new(), Sha256::new(), source.bytes);
        let pack = |chunk: Result<Vec<u8>>| chunk.and_then(|chunk| Ok((deflate(&chunk)?, chunk)));
        parallel::in_order(chunks(source), pack, |done| {
            let (packed, chunk) = done?;
            crc.update(&chunk);
            hash.update(&chunk);
            entry.write_all(&packed).or_cannot("write", shown)
        })?;
        entry.write_all(&LAST_BLOCK).or_cannot("write", shown)?;
        entry.finish(DataDescriptorOutput::new(crc.sum(), bytes)).map_err(failed)?;
        Ok(Digest(hash.finalize().into()))
    })?;
    zip.finish().map_err(failed)?.flush().or_cannot("write", shown)
}

fn chunks(source: Source<'_>) -> impl Iterator<Item = Result<Vec<u8>>> + Send {
    let mut reader = source.reader.take(source.bytes.saturating_add(1));
    std::iter::from_fn(move || {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES.min(reader.limit() as usize));
        match reader.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut chunk) {
            Ok(0) => check_length(&reader, source.path).err().map(Err),
            read => Some(read.map(|_| chunk).or_cannot("read", source.path)),
        }
    })
}

/// Commitments are most of an export. Their digits have no repeats to look for.
fn is_mostly_commitments(chunk: &[u8]) -> bool {
    let sample = &chunk[..chunk.len().min(4096)];
    let runs = sample.split(|byte| !byte.is_ascii_hexdigit());
    8 * 64 * runs.filter(|run| run.len() == 64).count() > 7 * sample.len()
}

fn deflate(chunk: &[u8]) -> Result<Vec<u8>> {
    if is_mostly_commitments(chunk) {
        return Ok(hex_code::deflate(chunk));
    }
    let mut deflater = Compress::new(Compression::new(2), false);
    // At worst, deflate adds a bit to each byte.
    let mut packed = Vec::with_capacity(chunk.len() + chunk.len() / 4 + 64);
    let is_done = deflater.compress_vec(chunk, &mut packed, FlushCompress::Sync).is_ok()
        && deflater.total_in() == chunk.len() as u64
        && packed.len() < packed.capacity();
    ensure!(is_done, "a file could not be packed. Export to a folder instead.");
    Ok(packed)
}

#[cfg(test)]
#[test]
fn another_library_reads_back_files_of_every_length_and_kind() {
    let commitments: String =
        (0..5000_u32).map(|n| format!("{},1\n", Digest::of(n.to_le_bytes()))).collect();
    let noise: Vec<u8> = (0..9000_u32).flat_map(|n| Digest::of(n.to_le_bytes()).0).collect();
    let mixed = [commitments.as_bytes(), &noise].concat();
    let files = [&b""[..], b"a", &[b'x'; CHUNK_BYTES], commitments.as_bytes(), &noise, &mixed];
    let mut zip = Vec::new();
    into_zip(&mut zip, Path::new("a.zip"), |add| {
        for (at, file) in files.iter().enumerate() {
            assert_eq!(add(&format!("files/{at}"), Source::memory(file))?, Digest::of(file));
        }
        Ok(())
    })
    .unwrap();
    let mut zip = zip::ZipArchive::new(io::Cursor::new(zip)).unwrap();
    for (at, file) in files.iter().enumerate() {
        let mut read = Vec::new();
        zip.by_name(&format!("files/{at}")).unwrap().read_to_end(&mut read).unwrap();
        assert!(read == *file, "file {at}");
    }
    // A hex digit holds four bits.
    assert!(
        zip.by_name("files/3").unwrap().compressed_size() < commitments.len() as u64 * 55 / 100
    );
}
