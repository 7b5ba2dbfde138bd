//! An export as a folder or a zip. Nothing is ever written to it, and no path leads out of it.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use zip::{CompressionMethod, ZipArchive};

use crate::error::{Error, IoContext, Result, bail, ensure};

const MAX_MEMBERS: usize = 1_000_000;
const MAX_UNZIPPED: u64 = 256 << 30;
/// A zip may hold this much, or `MAX_EXPANSION` times its own size if that is more.
const FREE_UNZIPPED: u64 = 64 << 20;
const MAX_EXPANSION: u64 = 200;

#[derive(Debug, Clone)]
pub enum Export {
    /// A file is taken from the first folder that has it.
    Folders(Vec<PathBuf>),
    Zip {
        path: PathBuf,
        members: HashMap<String, Member>,
    },
}

#[derive(Debug, Clone, Copy)]
pub struct Member {
    start: u64,
    packed: u64,
    size: u64,
    deflated: bool,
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
    pub fn from_io(name: &str, error: &io::Error) -> Self {
        use io::ErrorKind::{InvalidData, InvalidInput, NotADirectory, NotFound, UnexpectedEof};
        match error.kind() {
            NotFound | NotADirectory => Self::Bad(format!("{name} is missing")),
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
            Unreadable::Bad(message) => Self::new(message),
            Unreadable::Io(error) => error,
        }
    }
}

/// Part of a file, opened anew for each read: a state's thousands of files are all read side by
/// side.
struct Range {
    path: PathBuf,
    at: u64,
    end: u64,
}

impl Read for Range {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.at))?;
        let read = file.take(self.end - self.at).read(buffer)?;
        self.at += read as u64;
        Ok(read)
    }
}

/// The entries of a zip's directory (APPNOTE 4.3.12), of which the zip crate keeps only one for
/// each name.
fn listed_members(start: u64, mut zip: BufReader<File>) -> io::Result<usize> {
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

impl Export {
    /// Takes an export's folder or zip, or an audit's folder.
    pub fn at(path: &Path) -> Result<Self> {
        if !fs::metadata(path).or_cannot("read", path)?.is_dir() {
            return Self::zip(path);
        }
        let holds = |root: &PathBuf| {
            ["log.jsonl", "checkpoint"]
                .iter()
                .any(|name| root.join(name).symlink_metadata().is_ok())
        };
        let public = Some(path.join("public")).filter(|public| !public.is_symlink());
        match [path.to_owned()].into_iter().chain(public).find(holds) {
            Some(root) => Ok(Self::Folders(vec![root])),
            None => bail!(
                "{} is not an export: it holds no log.jsonl. Give the folder that does, or the \
                 zip.",
                path.display()
            ),
        }
    }

    fn zip(path: &Path) -> Result<Self> {
        let name = path.display();
        ensure!(path.is_file(), "{name} is neither a folder nor a zip");
        let file = File::open(path).or_cannot("read", path)?;
        let most = file
            .metadata()
            .or_cannot("read", path)?
            .len()
            .saturating_mul(MAX_EXPANSION)
            .clamp(FREE_UNZIPPED, MAX_UNZIPPED);
        let damaged = |error| {
            Error::new(format!(
                "{name} is not a whole zip ({error}). Give an export's folder, or download it \
                 again."
            ))
        };
        let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        ensure!(
            archive.len() <= MAX_MEMBERS,
            "{name} holds more than the limit of {MAX_MEMBERS} files"
        );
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
            .or_cannot("read", path)?;
        ensure!(
            listed == members.len(),
            "{name} holds two files of one name. Unzip it, and give the folder."
        );
        // Zipping a folder by hand puts everything one level down.
        let roots = members
            .keys()
            .filter_map(|name| name.strip_suffix("log.jsonl").or(name.strip_suffix("checkpoint")));
        let mut roots: Vec<String> = roots
            .filter(|root| root.find('/').map_or(0, |at| at + 1) == root.len())
            .map(String::from)
            .collect();
        roots.sort();
        roots.dedup();
        let root = match &roots[..] {
            [root] => root,
            [] => bail!("{name} is not an export: it holds no log.jsonl"),
            _ => bail!("{name} holds more than one export. Unzip it, and give one folder."),
        };
        let members = members
            .iter()
            .filter_map(|(name, member)| Some((name.strip_prefix(root)?.to_owned(), *member)))
            .collect();
        Ok(Self::Zip { path: path.to_owned(), members })
    }

    /// A file's bytes and its length. `name` has passed the log's rule for paths.
    pub fn open(&self, name: &str) -> Result<(Box<dyn Read + Send>, u64), Unreadable> {
        match self {
            Self::Folders(roots) => {
                let root = roots.iter().find(|root| root.join(name).symlink_metadata().is_ok());
                let mut path =
                    root.ok_or_else(|| Unreadable::Bad(format!("{name} is missing")))?.clone();
                let mut end = None;
                for part in name.split('/') {
                    path.push(part);
                    let found = path
                        .symlink_metadata()
                        .map_err(|error| Unreadable::from_io(name, &error))?;
                    end = found.is_file().then_some(found.len());
                    if end.is_none() && !found.is_dir() {
                        break;
                    }
                }
                let end = end.ok_or_else(|| {
                    Unreadable::Bad(format!("{name} is a link or a folder; expected a plain file"))
                })?;
                Ok((Box::new(Range { path, at: 0, end }), end))
            }
            Self::Zip { path, members } => {
                let Member { start, packed, size, deflated } = *members
                    .get(name)
                    .ok_or_else(|| Unreadable::Bad(format!("{name} is missing")))?;
                let range =
                    Range { path: path.clone(), at: start, end: start.saturating_add(packed) };
                let bytes: Box<dyn Read + Send> = if deflated {
                    Box::new(flate2::read::DeflateDecoder::new(range))
                } else {
                    Box::new(range)
                };
                Ok((Box::new(bytes.take(size)), size))
            }
        }
    }

    /// A small file, whole.
    pub fn read(&self, name: &str, most: usize) -> Result<Vec<u8>, Unreadable> {
        let (mut reader, size) = self.open(name)?;
        let mut bytes = Vec::new();
        if size > most as u64 {
            return Err(Unreadable::Bad(format!(
                "{name} is longer than the limit of {most} bytes"
            )));
        }
        reader.read_to_end(&mut bytes).map_err(|error| Unreadable::from_io(name, &error))?;
        Ok(bytes)
    }
}
