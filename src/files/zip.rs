//! An export in a zip, read in place (Specification, "The export").

use std::collections::{BTreeSet, HashMap};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use zip::{CompressionMethod, ZipArchive};

use super::{OpenFile, Source, Unreadable, stranger};
use crate::error::{Error, IoContext, Result, bail, ensure};

const MAX_MEMBERS: usize = 1_000_000;

const MAX_UNZIPPED: u64 = 256 << 30;

/// A zip may hold this much, or `MAX_EXPANSION` times its own size if that is more.
const FREE_UNZIPPED: u64 = 64 << 20;

const MAX_EXPANSION: u64 = 200;

/// Each clone of `R` reads the zip's bytes from a place of its own.
#[derive(Debug, Clone)]
pub struct Zip<R> {
    bytes: R,
    /// By path in the export.
    members: HashMap<String, Member>,
}

#[derive(Debug, Clone, Copy)]
struct Member {
    start: u64,
    packed: u64,
    size: u64,
    deflated: bool,
}

impl<R: Read + Seek + Clone> Zip<R> {
    /// `name` stands for the zip in messages.
    pub fn new(name: &str, bytes: R, size: u64) -> Result<Self> {
        let damaged = |error| {
            Error::new(format!(
                "{name} is not a whole zip ({error}). Give an export's folder, or download it \
                 again."
            ))
        };
        let mut start = Vec::new();
        bytes.clone().take(512).read_to_end(&mut start).or_cannot("read", Path::new(name))?;
        let mut archive = ZipArchive::new(BufReader::new(bytes.clone()))
            .map_err(|error| stranger::no_zip(name, &start).unwrap_or_else(|| damaged(error)))?;
        ensure!(
            archive.len() <= MAX_MEMBERS,
            "{name} holds more than the limit of {MAX_MEMBERS} files"
        );
        let most = size.saturating_mul(MAX_EXPANSION).clamp(FREE_UNZIPPED, MAX_UNZIPPED);
        let mut members = HashMap::new();
        let mut total = 0_u64;
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(damaged)?;
            let deflated = entry.compression() == CompressionMethod::Deflated;
            let plain = !entry.encrypted()
                && (deflated || entry.compression() == CompressionMethod::Stored);
            ensure!(
                plain,
                "{name} is encrypted, or packed by an unusual method. Unzip it, and give the \
                 folder."
            );
            total = total.saturating_add(entry.size());
            ensure!(total <= most, "{name} would unzip to more than its limit of {most} bytes");
            let member = Member {
                start: entry.data_start().unwrap_or(0),
                packed: entry.compressed_size(),
                size: entry.size(),
                deflated,
            };
            members.insert(String::from_utf8_lossy(entry.name_raw()).replace('\\', "/"), member);
        }
        // Another tool might unzip the other of two such members, and show a reader what was never
        // checked.
        let listed = listed_members(archive.central_directory_start(), archive.into_inner())
            .or_cannot("read", Path::new(name))?;
        ensure!(
            listed == members.len(),
            "{name} holds two files of one name. Unzip it, and give the folder."
        );
        Ok(Self { bytes, members: from_root(name, &members)? })
    }
}

/// Zipping a folder by hand puts everything one level down.
fn from_root(name: &str, members: &HashMap<String, Member>) -> Result<HashMap<String, Member>> {
    let roots = members
        .keys()
        .filter_map(|path| path.strip_suffix("log.jsonl").or(path.strip_suffix("checkpoint")));
    let is_near_top = |root: &&str| root.find('/').map_or(0, |at| at + 1) == root.len();
    let roots: BTreeSet<&str> = roots.filter(is_near_top).collect();
    ensure!(
        !roots.is_empty() || !members.contains_key("[Content_Types].xml"),
        "{name} is not an export: it is a spreadsheet or a document"
    );
    let Some(root) = roots.first() else { bail!("{name} is not an export: it holds no log.jsonl") };
    ensure!(roots.len() == 1, "{name} holds more than one export. Unzip it, and give one folder.");
    let inside =
        |(path, member): (&String, &Member)| Some((path.strip_prefix(root)?.into(), *member));
    Ok(members.iter().filter_map(inside).collect())
}

/// The entries of a zip's directory (APPNOTE 4.3.12), of which the zip crate keeps only one for
/// each name.
fn listed_members(start: u64, mut zip: BufReader<impl Read + Seek>) -> io::Result<usize> {
    let mut header = [0; 46];
    let mut listed = 0;
    zip.seek(SeekFrom::Start(start))?;
    while zip.read_exact(&mut header).is_ok() && header.starts_with(b"PK\x01\x02") {
        let lengths =
            [28, 30, 32].map(|at| i64::from(u16::from_le_bytes([header[at], header[at + 1]])));
        zip.seek_relative(lengths.iter().sum())?;
        listed += 1;
    }
    Ok(listed)
}

impl<R: Read + Seek + Clone + Send + Sync + 'static> Source for Zip<R> {
    fn open(&self, path: &str) -> Result<OpenFile, Unreadable> {
        let member = self.members.get(path).ok_or_else(|| Unreadable::missing(path))?;
        let mut zip = self.bytes.clone();
        zip.seek(SeekFrom::Start(member.start))
            .map_err(|error| Unreadable::from_io(path, &error))?;
        let packed = zip.take(member.packed);
        let bytes: Box<dyn Read + Send> = if member.deflated {
            Box::new(flate2::read::DeflateDecoder::new(packed))
        } else {
            Box::new(packed)
        };
        Ok(OpenFile { bytes: Box::new(bytes.take(member.size)), size: member.size })
    }
}
