//! Turns the paths that a user gives into an ordered list of files, looking inside folders, zips
//! and gzips.

mod decode;
mod span;
mod unpack;

use std::cmp::Ordering;
use std::fmt;
use std::fs;
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::slice::ParallelSliceMut;

use crate::error::{Error, IoContext, Result, bail, ensure};
use crate::text::{plain, thousands};
pub use decode::Text;
use span::{Span, Spool};
use unpack::Zipped;

/// The most files in one input.
pub const MAX_MEMBERS: usize = 5_000_000;
/// The most bytes in one input, once unpacked.
pub const MAX_BYTES: u64 = 256 << 30;
/// The most archives, one inside another.
pub const MAX_NESTING: usize = 3;
/// The most folders, one inside another.
pub const MAX_FOLDER_DEPTH: usize = 16;
/// How many times its own size an archive may unpack to, beyond [`FREE_EXPANSION`]. Deflate itself
/// stops at 1,032.
pub const MAX_EXPANSION: u64 = 500;
/// What any archive may unpack to, however small it is.
pub const FREE_EXPANSION: u64 = 64 << 20;
/// The most bytes in the name of a zip's member.
const MAX_NAME: usize = 1024;
/// How many zips are held open. Some systems allow a process only 256 files.
const MAX_OPEN_ZIPS: usize = 32;
/// How much text [`Member::head`] returns.
const HEAD: u64 = 256 << 10;

/// Where a member's bytes are.
#[derive(Clone)]
enum Place {
    File(PathBuf),
    Zipped(Zipped),
    /// With the most bytes that it may unpack to.
    Gzipped(Box<Place>, u64),
}

impl Place {
    fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::File(path) => Box::new(fs::File::open(path)?),
            Self::Zipped(entry) => Box::new(entry.open()?),
            Self::Gzipped(packed, most) => Box::new(unpack::gunzip(packed.open()?, *most)),
        })
    }

    /// What is packed has no random access until it is copied out.
    fn span(&self, spool: &mut Spool, keep_open: bool) -> io::Result<Span> {
        let in_place = match self {
            Self::File(path) => Some(Span::of(path, keep_open)?),
            Self::Zipped(entry) => entry.in_place()?,
            Self::Gzipped(..) => None,
        };
        in_place.map_or_else(|| spool.keep(&mut self.open()?), Ok)
    }

    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Zipped(_) => None,
            Self::Gzipped(packed, _) => packed.path(),
        }
    }
}

/// A zip that is one document, and no archive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Package {
    Xlsx,
    Xlsb,
    OpenDocument,
    Numbers,
    Word,
}

impl Package {
    /// The package that a zip is, if it holds a file of this name.
    fn holding(name: &str) -> Option<Self> {
        [
            ("xl/workbook.xml", Self::Xlsx),
            ("xl/workbook.bin", Self::Xlsb),
            ("META-INF/manifest.xml", Self::OpenDocument),
            ("Index/Document.iwa", Self::Numbers),
            ("word/document.xml", Self::Word),
        ]
        .into_iter()
        .find_map(|(sign, package)| name.eq_ignore_ascii_case(sign).then_some(package))
    }
}

/// One file of an input, wherever it is packed. It can be opened any number of times, from any
/// thread.
#[derive(Clone)]
pub struct Member {
    name: Box<str>,
    inner_zip: Option<Arc<str>>,
    place: Place,
    size: u64,
    package: Option<Package>,
    is_named: bool,
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

impl Member {
    /// The name for messages: `export.zip/CvrExport_1.json`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The last part of the name, without `.gz`.
    pub fn file_name(&self) -> &str {
        let folder = memchr::memrchr2(b'/', b'\\', self.name.as_bytes());
        without_ending(&self.name[folder.map_or(0, |slash| slash + 1)..], ".gz")
    }

    /// The name, without `.zip`, of the zip that holds it, if that is inside another zip or is one
    /// of several.
    pub fn inner_zip(&self) -> Option<&str> {
        self.inner_zip.as_deref()
    }

    /// Its length in bytes; for a gzip, the length while packed.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Whether it is a spreadsheet (xlsx), to be read through [`Member::seekable`].
    pub fn is_workbook(&self) -> bool {
        self.package == Some(Package::Xlsx)
    }

    pub fn package(&self) -> Option<Package> {
        self.package
    }

    /// Whether the user gave its own path, and not a folder or a zip that holds it.
    pub fn is_named(&self) -> bool {
        self.is_named
    }

    /// Whether it is the file on disk at this path, or lies under it.
    pub fn is_at(&self, path: &Path) -> bool {
        let own = self.place.path().and_then(|own| own.canonicalize().ok());
        own.zip(path.canonicalize().ok()).is_some_and(|(own, path)| own.starts_with(path))
    }

    /// Its bytes. Pass the reader's errors to [`Member::error`].
    pub fn bytes(&self) -> Result<Box<dyn Read + Send>> {
        self.place.open().map_err(|error| self.error(&error))
    }

    /// Its text, as UTF-8 without a byte-order mark. Pass the reader's errors to [`Member::error`].
    pub fn text(&self) -> Result<Text> {
        Text::new(self.bytes()?, self.size).map_err(|error| self.error(&error))
    }

    /// The first 256 KiB of its text, to recognise it by. A workbook has none.
    pub fn head(&self) -> Result<String> {
        let mut head = Vec::new();
        if self.package.is_none() {
            self.text()?.take(HEAD).read_to_end(&mut head).map_err(|error| self.error(&error))?;
        }
        Ok(String::from_utf8_lossy(&head).into_owned())
    }

    /// Its bytes, with random access.
    pub fn seekable(&self) -> Result<impl Read + Seek + Send + use<>> {
        self.place
            .span(&mut Spool::default(), true)
            .map(BufReader::new)
            .map_err(|error| self.error(&error))
    }

    /// The message for a failure while reading it.
    pub fn error(&self, error: &io::Error) -> Error {
        Error::io("read", Path::new(&*self.name), error)
    }
}

/// The files in the given paths. Paths keep their order; a folder's or a zip's files go by name,
/// `2` before `10`.
pub fn members<P: AsRef<Path>>(paths: &[P]) -> Result<Vec<Member>> {
    let mut list = List::default();
    for path in paths {
        let path = path.as_ref();
        let before = list.members.len();
        list.add_path(path, 0)?;
        ensure!(list.members.len() > before, "{} holds no files. Check the path.", path.display());
    }
    if list.zips == 1 {
        list.members.iter_mut().for_each(|member| member.inner_zip = None);
    } else if let [outer] = list.outer_zips.as_slice() {
        for member in &mut list.members {
            member.inner_zip.take_if(|zip| Arc::ptr_eq(zip, outer));
        }
    }
    Ok(list.members)
}

#[derive(Default)]
struct List {
    members: Vec<Member>,
    spool: Spool,
    /// Everything met, folders and litter too.
    met: usize,
    bytes: u64,
    /// What the archives in the current file on disk may still unpack to.
    allowance: u64,
    zips: usize,
    outer_zips: Vec<Arc<str>>,
}

impl List {
    fn meet(&mut self, count: usize, name: &str) -> Result<()> {
        self.met = self.met.saturating_add(count);
        let most = thousands(MAX_MEMBERS);
        ensure!(
            self.met <= MAX_MEMBERS,
            "{name} takes the input past {most} files, the limit. Check the path."
        );
        Ok(())
    }

    fn weigh(&mut self, bytes: u64, name: &str) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        let most = MAX_BYTES >> 30;
        ensure!(
            self.bytes <= MAX_BYTES,
            "{name} takes the input past {most} GiB, the limit. Check the path."
        );
        Ok(())
    }

    fn add_path(&mut self, path: &Path, depth: usize) -> Result<()> {
        let name = plain(&path.to_string_lossy()).into_owned();
        let about = fs::metadata(path).or_cannot("read", path)?;
        if about.is_dir() {
            ensure!(
                depth < MAX_FOLDER_DEPTH,
                "{name} is {MAX_FOLDER_DEPTH} folders deep, the limit. Check the path."
            );
            let mut names = Vec::new();
            for entry in fs::read_dir(path).or_cannot("read", path)? {
                self.meet(1, &name)?;
                names.push(entry.or_cannot("read", path)?.file_name());
            }
            names.retain(|name| !is_litter(&name.to_string_lossy()));
            names.sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
            return names.iter().try_for_each(|name| self.add_path(&path.join(name), depth + 1));
        }
        ensure!(
            about.is_file(),
            "{name} is a pipe or a device. Save its contents to a file, and give that."
        );
        let size = about.len();
        self.weigh(size, &name)?;
        self.allowance =
            size.saturating_mul(MAX_EXPANSION).saturating_add(FREE_EXPANSION).min(MAX_BYTES);
        let place = Place::File(path.to_owned());
        let is_named = depth == 0;
        let member =
            Member { name: name.into(), inner_zip: None, place, size, package: None, is_named };
        if is_named { self.unwrap(member, 0) } else { self.add(member, 0) }
    }

    /// Cards and their images come by the million, so these alone are not opened to see whether
    /// they are archives.
    fn add(&mut self, member: Member, nesting: usize) -> Result<()> {
        if [".xml", ".png", ".jpg", ".tif"]
            .iter()
            .any(|ending| without_ending(&member.name, ending) != &*member.name)
        {
            self.members.push(member);
            return Ok(());
        }
        self.unwrap(member, nesting)
    }

    fn unwrap(&mut self, mut member: Member, nesting: usize) -> Result<()> {
        let mut magic = Vec::new();
        member.bytes()?.take(8).read_to_end(&mut magic).map_err(|error| member.error(&error))?;
        let name = member.name();
        match magic.as_slice() {
            [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]
                if nesting >= MAX_NESTING =>
            {
                bail!(
                    "{name} is an archive inside {MAX_NESTING} others, which is past the limit. \
                     Unpack it first."
                )
            }
            [0x1f, 0x8b, ..] => {
                member.place = Place::Gzipped(Box::new(member.place), self.allowance);
                if nesting > 0 {
                    // A gzip does not state its size, and those in one archive must share its
                    // allowance.
                    let size = io::copy(&mut member.bytes()?, &mut io::sink())
                        .map_err(|error| member.error(&error))?;
                    self.allowance = self.allowance.saturating_sub(size);
                    self.weigh(size, &member.name)?;
                }
                return self.unwrap(member, nesting + 1);
            }
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
                return self.add_zip(member, nesting);
            }
            [b'7', b'z', 0xbc, 0xaf, ..]
            | [b'R', b'a', b'r', b'!', 0x1a, ..]
            | [0xfd, b'7', b'z', b'X', ..] => {
                bail!("{name} is a 7z, rar or xz archive. Unpack it, and give the folder.")
            }
            _ => self.members.push(member),
        }
        Ok(())
    }

    fn add_zip(&mut self, mut zip: Member, nesting: usize) -> Result<()> {
        let span = zip
            .place
            .span(&mut self.spool, self.zips < MAX_OPEN_ZIPS)
            .map_err(|error| zip.error(&error))?;
        let mut entries = unpack::entries(span, &zip.name, |count| self.meet(count, &zip.name))?;
        let unpacked =
            entries.iter().fold(0, |sum: u64, (_, entry)| sum.saturating_add(entry.size()));
        self.allowance = self.allowance.checked_sub(unpacked).ok_or_else(|| {
            Error::new(format!(
                "{} unpacks to more than {MAX_EXPANSION} times its size, the limit. If you trust \
                 it, unpack it and give the folder.",
                zip.name
            ))
        })?;
        self.weigh(unpacked, &zip.name)?;
        zip.package = entries.iter().find_map(|(name, _)| Package::holding(name));
        if zip.package.is_some() {
            self.members.push(zip);
            return Ok(());
        }
        let stem: Arc<str> = without_ending(zip.file_name(), ".zip").into();
        self.zips += 1;
        if zip.inner_zip.is_none() {
            self.outer_zips.push(stem.clone());
        }
        entries.retain(|(name, _)| !name.split('/').any(is_litter));
        entries.par_sort_by(|a, b| natural_order(&a.0, &b.0));
        for (name, entry) in entries {
            let name = format!("{}/{}", zip.name, plain(&name)).into();
            let size = entry.size();
            let inner_zip = Some(stem.clone());
            self.add(
                Member {
                    name,
                    inner_zip,
                    place: Place::Zipped(entry),
                    size,
                    package: None,
                    is_named: false,
                },
                nesting + 1,
            )?;
        }
        Ok(())
    }
}

/// What an operating system or an office suite leaves beside people's files.
fn is_litter(name: &str) -> bool {
    ["._", "~$", ".~lock."].iter().any(|start| name.starts_with(start))
        || ["__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini"]
            .iter()
            .any(|known| name.eq_ignore_ascii_case(known))
}

fn without_ending<'a>(name: &'a str, ending: &str) -> &'a str {
    let parts = name.len().checked_sub(ending.len()).and_then(|at| name.split_at_checked(at));
    parts.filter(|(_, end)| end.eq_ignore_ascii_case(ending)).map_or(name, |(stem, _)| stem)
}

/// Orders names as people do: runs of digits by their value.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn runs(name: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
        name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|mut run| {
            if !run.first().is_some_and(u8::is_ascii_digit) {
                return (usize::MAX, run);
            }
            while let [b'0', rest @ ..] = run {
                run = rest;
            }
            (run.len(), run)
        })
    }
    // Whole runs that the names share decide nothing.
    let shared = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let is_digit = |at: usize| a.as_bytes()[at].is_ascii_digit();
    let from = (1..shared).rfind(|&at| is_digit(at) != is_digit(at - 1)).unwrap_or(0);
    runs(&a.as_bytes()[from..]).cmp(runs(&b.as_bytes()[from..])).then_with(|| a.cmp(b))
}

#[cfg(test)]
mod tests;
