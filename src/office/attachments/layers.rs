//! Everything that a file holds, however it is packed.

use std::io::{Cursor, Read};

use flate2::read::{MultiGzDecoder, ZlibDecoder};
use memchr::memmem;

use crate::error::{Error, Result, bail, ensure};

const MAX_DEPTH: usize = 4;
const MAX_UNPACKED: u64 = 1 << 30;

/// Containers that this program cannot look into: the offset of their mark, the mark, and their
/// name.
const CLOSED: [(usize, &[u8], &str); 13] = [
    (257, b"ustar", "a tar"),
    (0, b"\xfd7zXZ\0", "an xz"),
    (0, b"\x5d\0\0\x80", "an lzma"),
    (4, b"1AY&SY", "a bzip2"),
    (0, b"\x28\xb5\x2f\xfd", "a zstd"),
    (0, b"\x04\x22\x4d\x18", "an lz4"),
    (0, b"LZIP\x01", "an lzip"),
    (0, b"\x1f\x9d", "a compress"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z"),
    (0, b"Rar!\x1a\x07", "a rar"),
    (0, b"MSCF\0\0", "a cab"),
    (0, b"!<arch>\n", "an ar"),
    (0x8001, b"CD001", "an ISO"),
];

/// Shows `visit` a file's own bytes, and then those of all that is packed in it. What cannot be
/// unpacked is an error.
pub fn each(bytes: &[u8], visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    Unpacker { visit, room: MAX_UNPACKED }.look_into(bytes, 0)
}

struct Unpacker<'a> {
    visit: &'a mut dyn FnMut(&[u8]) -> Result<()>,
    /// How many more bytes may be unpacked.
    room: u64,
}

fn unreadable(kind: &str, why: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "it is, or holds, {kind} archive that cannot be looked into ({why}). Attach the files \
         themselves, or a plain zip of them."
    ))
}

impl Unpacker<'_> {
    fn look_into(&mut self, bytes: &[u8], depth: usize) -> Result<()> {
        ensure!(depth <= MAX_DEPTH, "its archives are nested deeper than the limit of {MAX_DEPTH}");
        (self.visit)(bytes)?;
        let has_mark = |at: usize, mark| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
        if let Some((_, _, kind)) = CLOSED.iter().find(|&&(at, mark, _)| has_mark(at, mark)) {
            return Err(unreadable(kind, "that format is not read here"));
        }
        if has_mark(0, b"\x1f\x8b") {
            let (inner, ended) = self.unpack(MultiGzDecoder::new(bytes))?;
            ended.map_err(|error| unreadable("a gzip", error))?;
            return self.look_into(&inner, depth + 1);
        }
        if has_mark(0, b"%PDF") {
            self.look_into_streams(bytes, depth)?;
        }
        // A zip is found from its end, so it may stand behind a picture or a program.
        let tail = &bytes[bytes.len().saturating_sub(70_000)..];
        match memmem::find(tail, b"PK\x05\x06").map(|_| zip::ZipArchive::new(Cursor::new(bytes))) {
            Some(Ok(archive)) => self.look_into_zip(archive, depth),
            _ if has_mark(0, b"PK\x03\x04") => Err(unreadable("a zip", "it is damaged")),
            _ => Ok(()),
        }
    }

    fn look_into_zip(
        &mut self,
        mut archive: zip::ZipArchive<Cursor<&[u8]>>,
        depth: usize,
    ) -> Result<()> {
        for at in 0..archive.len() {
            let member = archive.by_index(at).map_err(|error| unreadable("a zip", error))?;
            let (inner, ended) = self.unpack(member)?;
            ended.map_err(|error| unreadable("a zip", error))?;
            self.look_into(&inner, depth + 1)?;
        }
        Ok(())
    }

    /// A PDF deflates its text and any files that it carries. Its other streams are pictures and
    /// fonts.
    fn look_into_streams(&mut self, pdf: &[u8], depth: usize) -> Result<()> {
        let starts: Vec<usize> = memmem::find_iter(pdf, b"stream").chain([pdf.len()]).collect();
        for pair in starts.windows(2) {
            let stream = pdf[pair[0] + b"stream".len()..pair[1]].trim_ascii_start();
            let (inner, _) = self.unpack(ZlibDecoder::new(stream))?;
            self.look_into(&inner, depth + 1)?;
        }
        Ok(())
    }

    /// The bytes as far as they could be read, and how the reading ended.
    fn unpack(&mut self, packed: impl Read) -> Result<(Vec<u8>, std::io::Result<usize>)> {
        let mut bytes = Vec::new();
        let ended = packed.take(self.room + 1).read_to_end(&mut bytes);
        let Some(room) = self.room.checked_sub(bytes.len() as u64) else {
            bail!("it unpacks to more than the limit of 1 GiB")
        };
        self.room = room;
        Ok((bytes, ended))
    }
}
