//! The files that go with an event, until it is signed.

use std::io::Write;
use std::path::{Path, PathBuf};

use sha2::{Digest as _, Sha256};

use super::Office;
use crate::disk::{self, Output, Partial};
use crate::error::{IoContext, Result, bail, ensure};
use crate::files::{Export, HashedFile};
use crate::log::Digest;
use crate::log::action::FileRef;
use crate::store::{StagedFile, Staging};

pub enum EventFiles {
    /// For the audit's own folder.
    Staged(Staging),
    /// For a folder that is handed in, or sent, with a signed file.
    Loose(Partial),
}

enum Sink {
    Staged(StagedFile),
    Loose(Output),
}

/// A file being written, and its digest so far.
pub struct EventFile {
    path: String,
    sink: Sink,
    hash: Sha256,
    bytes: u64,
}

/// The folder that travels with a signed file.
pub fn folder_beside(signed: &Path) -> PathBuf {
    signed.with_added_extension("files")
}

impl Office {
    pub(super) fn event_files(&self) -> Result<EventFiles> {
        let Some(file) = &self.sign_only else {
            return match self.mirror() {
                Some(mirror) => mirror.folder_for_files().map(EventFiles::Loose),
                None => self.store()?.stage().map(EventFiles::Staged),
            };
        };
        let folder = folder_beside(file);
        ensure!(
            !disk::exists(&folder),
            "{} already exists. Give --sign-only a new name.",
            folder.display()
        );
        Ok(EventFiles::Loose(Partial::for_folder(&folder)?))
    }
}

impl EventFiles {
    /// Laid out like an export.
    pub fn root(&self) -> &Path {
        match self {
            Self::Staged(staging) => staging.root(),
            Self::Loose(folder) => folder.path(),
        }
    }

    pub fn create(&self, path: String) -> Result<EventFile> {
        let sink = match self {
            Self::Staged(staging) => Sink::Staged(staging.create(&path)?),
            Self::Loose(folder) => {
                let place = disk::join_inside(folder.path(), &path)?;
                disk::create_dirs(disk::parent_of(&place), false)?;
                Sink::Loose(Output::create(&place, false)?)
            }
        };
        Ok(EventFile { path, sink, hash: Sha256::new(), bytes: 0 })
    }

    /// Takes in a file that an event names, if it is that file and is not here yet.
    pub fn copy(&self, from: &Export, file: &FileRef) -> Result<()> {
        let mut source = HashedFile::open(from, file)?;
        if !disk::exists(&disk::join_inside(self.root(), &file.path)?) {
            let mut copy = self.create(file.path.clone())?;
            let mut buffer = vec![0; 1 << 20];
            while let read @ 1.. = source.read(&mut buffer)? {
                copy.put(&buffer[..read])?;
            }
            copy.finish()?;
        }
        Ok(source.finish()?)
    }

    pub fn into_loose(self) -> Option<Partial> {
        match self {
            Self::Loose(folder) => Some(folder),
            Self::Staged(_) => None,
        }
    }

    pub fn into_staging(self) -> Result<Staging> {
        match self {
            Self::Staged(staging) => Ok(staging),
            Self::Loose(_) => bail!("these files were prepared to be handed in, not appended"),
        }
    }
}

impl EventFile {
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.hash.update(bytes);
        self.bytes += bytes.len() as u64;
        match &mut self.sink {
            Sink::Staged(file) => file.write_all(bytes).or_cannot("write", Path::new(&self.path)),
            Sink::Loose(file) => file.put(bytes),
        }
    }

    /// What the log will say of the bytes so far.
    pub fn reference(&self) -> FileRef {
        FileRef {
            path: self.path.clone(),
            sha256: Digest(self.hash.clone().finalize().into()),
            bytes: self.bytes,
        }
    }

    /// Waits until the file is on disk.
    pub fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Staged(file) => file.finish(),
            Sink::Loose(file) => file.sync(),
        }
    }
}

/// Any text as part of a path that the log allows.
pub fn slug(text: &str) -> String {
    let lower = text.to_ascii_lowercase();
    let words: Vec<_> =
        lower.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").chars().take(60).collect()
}
