//! The folder in which a user keeps one served audit. Its top is laid out like an export.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::Address;
use crate::disk::{self, Output};
use crate::error::{Error, ErrorKind, IoContext as _, Result};
use crate::log::{
    Checkpoint, Digest, MAX_CHECKPOINT_BYTES, MAX_LINES, MAX_LOG_BYTES, MAX_RECEIPT_BYTES, Receipt,
};
use crate::store::Lines;

/// `SOBA_CACHE`, or `soba` in the system's folder for a user's caches.
fn root() -> Result<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let of_system = || match std::env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => Some(variable("HOME")?.join("Library/Caches")),
        _ => variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache"))),
    };
    variable("SOBA_CACHE").or_else(|| Some(of_system()?.join("soba"))).ok_or_else(|| {
        Error::new("there is no folder in which to keep a copy of the log. Set SOBA_CACHE to one.")
    })
}

/// The file that says which audit was found at a URL, so that another cannot take its place.
pub struct Pin(pub PathBuf);

impl Pin {
    pub fn of(address: &Address) -> Result<Self> {
        let name = hex::encode(&Digest::of(address.to_string()).0[..8]);
        Ok(Self(root()?.join("addresses").join(name)))
    }

    /// The URL of each.
    pub fn all() -> Result<Vec<String>> {
        let folder = root()?.join("addresses");
        let url = |name: String| {
            let text = disk::read_limited(&folder.join(name), 1 << 16).ok()?;
            Some(String::from_utf8_lossy(&text).lines().nth(1)?.to_owned())
        };
        Ok(disk::names_in(&folder)?.into_iter().filter_map(url).collect())
    }

    pub fn audit(&self) -> Result<Option<Digest>> {
        let text = disk::read_if_present(&self.0, 1 << 16)?.unwrap_or_default();
        Ok(String::from_utf8_lossy(&text).lines().next().and_then(|line| line.parse().ok()))
    }

    pub fn set(&self, audit: &Digest, address: &Address) -> Result<()> {
        disk::create_dirs(disk::parent_of(&self.0), true)?;
        disk::replace(&self.0, format!("{audit}\n{address}\n").as_bytes(), false)
    }
}

pub struct Cache(pub PathBuf);

impl Cache {
    pub fn of(audit: &Digest) -> Result<Self> {
        let dir = root()?.join(hex::encode(&audit.0[..16]));
        disk::create_dirs(&dir, true).map(|()| Self(dir))
    }

    /// Waits for any other command that is bringing the log up to date.
    pub fn lock(&self) -> Result<File> {
        wait_for(&self.0.join("lock"))
    }

    pub fn checkpoint_file(&self) -> PathBuf {
        self.0.join("checkpoint")
    }

    /// The last checkpoint whose lines were verified.
    pub fn checkpoint(&self) -> Result<Option<Checkpoint>> {
        let path = self.checkpoint_file();
        let bytes = disk::read_if_present(&path, MAX_CHECKPOINT_BYTES as u64)?;
        bytes.map(|bytes| Checkpoint::parse(&bytes).map_err(|it| damaged(&path, it))).transpose()
    }

    pub fn log(&self) -> Result<Lines> {
        let text = disk::read_if_present(&self.0.join("log.jsonl"), MAX_LOG_BYTES)?;
        Ok(Lines::from_text(text.unwrap_or_default(), MAX_LINES))
    }

    /// Keeps verified lines, of which the first `held` are here already.
    pub fn store(&self, lines: &Lines, held: usize, checkpoint: &Checkpoint) -> Result<()> {
        let path = self.0.join("log.jsonl");
        let new = lines.text_from(held);
        let start = (lines.text().len() - new.len()) as u64;
        match path.metadata().map(|file| file.len()) {
            Ok(length) if length == start => {
                let mut log = Output::append_to(&path)?;
                log.put(new)?;
                log.sync()?;
            }
            _ => disk::replace(&path, lines.text(), false)?,
        }
        disk::replace(&self.checkpoint_file(), &checkpoint.to_bytes(), false)
    }

    /// Keeps a receipt until a log has been seen that holds its event.
    pub fn keep_receipt(&self, receipt: &[u8]) -> Result<()> {
        let folder = self.0.join("receipts");
        disk::create_dirs(&folder, false)?;
        disk::replace(&folder.join(Digest::of(receipt).to_string()), receipt, false)
    }

    /// The checkpoint of each receipt that is kept, with its file.
    pub fn receipts(&self) -> Result<Vec<(PathBuf, Checkpoint)>> {
        let folder = self.0.join("receipts");
        let names = disk::names_in(&folder)?.into_iter().filter(|name| !disk::is_partial(name));
        let read = |name| {
            let path = folder.join(name);
            let bytes = disk::read_limited(&path, MAX_RECEIPT_BYTES as u64)?;
            let proven = Receipt::parse(&bytes).and_then(|receipt| receipt.verify());
            let checkpoint = proven.map_err(|error| damaged(&path, error))?.checkpoint;
            Ok((path, checkpoint))
        };
        names.map(read).collect()
    }
}

fn damaged(path: &Path, error: Error) -> Error {
    let found = format!(
        "{}, which says how far the log had come, is damaged: {error}. Remove it to go on.",
        path.display()
    );
    Error::of(ErrorKind::Damaged, found)
}

/// Takes a lock, which lasts until the file is closed.
pub fn wait_for(path: &Path) -> Result<File> {
    let file = disk::open_lock(path)?;
    file.lock().or_cannot("lock", path).map(|()| file)
}
