//! An export on disk, as a folder or a zip. Nothing is ever written to it, and no path leads out of
//! it.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::stranger::folder_is_no_export;
use super::zip::Zip;
use super::{OpenFile, Source, Unreadable};
use crate::error::{IoContext, Result, ensure};

#[derive(Debug, Clone)]
pub enum Export {
    /// A file is taken from the first folder that has it.
    Folders(Vec<PathBuf>),
    Zip(Zip<Reopened>),
}

/// A file that is opened anew for each read: a state's thousands of files are all read side by
/// side.
#[derive(Debug, Clone)]
pub struct Reopened {
    path: PathBuf,
    at: u64,
    size: u64,
}

impl Read for Reopened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.at.min(self.size)))?;
        let read = file.take(self.size.saturating_sub(self.at)).read(buffer)?;
        self.at += read as u64;
        Ok(read)
    }
}

impl Seek for Reopened {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
            SeekFrom::End(by) => self.size.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

impl Export {
    /// Takes an export's folder or zip, or an audit's folder.
    pub fn at(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let found = fs::metadata(path).or_cannot("read", path)?;
        if !found.is_dir() {
            ensure!(found.is_file(), "{name} is neither a folder nor a zip");
            File::open(path).or_cannot("read", path)?;
            let bytes = Reopened { path: path.into(), at: 0, size: found.len() };
            return Zip::new(&name, bytes, found.len()).map(Self::Zip);
        }
        let holds = |root: &PathBuf| {
            ["log.jsonl", "checkpoint"]
                .iter()
                .any(|name| root.join(name).symlink_metadata().is_ok())
        };
        let public = Some(path.join("public")).filter(|public| !public.is_symlink());
        match [path.to_owned()].into_iter().chain(public).find(holds) {
            Some(root) => Ok(Self::Folders(vec![root])),
            None => Err(folder_is_no_export(&name)),
        }
    }
}

impl Source for Export {
    fn open(&self, path: &str) -> Result<OpenFile, Unreadable> {
        match self {
            Self::Zip(zip) => zip.open(path),
            Self::Folders(roots) => {
                let root = roots.iter().find(|root| root.join(path).symlink_metadata().is_ok());
                open_inside(root.ok_or_else(|| Unreadable::missing(path))?, path, 0)
            }
        }
    }
}

/// Opens a plain file, to be read from byte `at` on. No link is followed to it.
pub fn open_inside(root: &Path, name: &str, at: u64) -> Result<OpenFile, Unreadable> {
    let mut path = root.to_owned();
    let mut size = None;
    for part in name.split('/') {
        path.push(part);
        let found = path.symlink_metadata().map_err(|error| Unreadable::from_io(name, &error))?;
        size = found.is_file().then_some(found.len());
        if found.is_symlink() {
            break;
        }
    }
    let Some(size) = size else {
        return Err(Unreadable::Bad(format!(
            "{name} is a link or a folder; expected a plain file"
        )));
    };
    Ok(OpenFile { bytes: Box::new(Reopened { path, at, size }), size })
}
