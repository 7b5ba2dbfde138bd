//! Events that are signed, and that the server has not yet given a receipt for. Each is kept as a
//! file that could also be handed in.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::cache::wait_for;
use super::{Mirror, wire};
use crate::disk::{self, Partial};
use crate::error::{IoContext as _, Result};
use crate::log::{PartyId, SignedEvent};

const OUTBOX: &str = "outbox";

/// One party's unsent events. No other command sends them while this is held.
pub struct Outbox {
    dir: PathBuf,
    _lock: File,
}

/// What one command signed.
pub struct Unsent {
    pub file: PathBuf,
    pub events: Vec<SignedEvent>,
}

impl Mirror {
    pub fn outbox(&self, party: PartyId) -> Result<Outbox> {
        let dir = self.dir().join(OUTBOX).join(party.0.to_string());
        disk::create_dirs(&dir, false)?;
        Ok(Outbox { _lock: wait_for(&dir.join("lock"))?, dir })
    }

    /// Those that hold something, and that no other command is sending.
    pub fn idle_outboxes(&self) -> Result<Vec<Outbox>> {
        let all = self.dir().join(OUTBOX);
        let mut idle = Vec::new();
        for name in disk::names_in(&all)?.iter().filter(|name| name.parse::<u32>().is_ok()) {
            let dir = all.join(name);
            if numbers_in(&dir)?.is_empty() {
                continue;
            }
            let lock = disk::open_lock(&dir.join("lock"))?;
            match lock.try_lock() {
                Ok(()) => idle.push(Outbox { dir, _lock: lock }),
                Err(TryLockError::WouldBlock) => {}
                Err(TryLockError::Error(error)) => return Err(error).or_cannot("lock", &dir),
            }
        }
        Ok(idle)
    }

    /// A folder in which to write the files of an event that is not yet signed.
    pub fn folder_for_files(&self) -> Result<Partial> {
        Partial::within(self.dir(), self.dir())
    }
}

fn numbers_in(dir: &Path) -> Result<Vec<u64>> {
    let names = disk::names_in(dir)?;
    let mut numbers: Vec<u64> =
        names.iter().filter_map(|name| name.strip_suffix(".json")?.parse().ok()).collect();
    numbers.sort_unstable();
    Ok(numbers)
}

impl Outbox {
    /// In the order of signing.
    pub fn unsent(&self) -> Result<Vec<Unsent>> {
        let read = |number| {
            let file = self.dir.join(format!("{number}.json"));
            let bytes = disk::read_limited(&file, wire::MAX_EVENTS_BYTES as u64)?;
            let events = wire::read_events(&bytes).map_err(|error| {
                error.at(format_args!("{} is damaged. Move it away to go on", file.display()))
            })?;
            Ok(Unsent { file, events })
        };
        numbers_in(&self.dir)?.into_iter().map(read).collect()
    }

    /// Once this returns, the events and their files are safe on disk.
    pub fn keep(&self, events: Vec<SignedEvent>, files: Option<Partial>) -> Result<Unsent> {
        let number = numbers_in(&self.dir)?.last().map_or(1, |last| last + 1);
        let mut unsent = Unsent { file: self.dir.join(format!("{number}.json")), events: vec![] };
        disk::remove(&unsent.folder())?;
        if let Some(files) = files {
            disk::sync_dirs(files.path())?;
            disk::rename(files.path(), &unsent.folder())?;
        }
        unsent.replace(events).map(|()| unsent)
    }
}

impl Unsent {
    /// Where its events' files lie.
    pub fn folder(&self) -> PathBuf {
        self.file.with_added_extension("files")
    }

    pub fn replace(&mut self, events: Vec<SignedEvent>) -> Result<()> {
        self.events = events;
        disk::replace(&self.file, &wire::write_events(&self.events), false)
    }

    pub fn discard(&self) -> Result<()> {
        disk::remove(&self.file)?;
        disk::remove(&self.folder())
    }

    /// Keeps a copy of what was signed, where it will not be sent. The result is that copy.
    pub fn copy_aside(&self) -> Result<PathBuf> {
        let folder = disk::parent_of(&self.file).join("not-recorded");
        disk::create_dirs(&folder, false)?;
        let id = self.events.first().map(|signed| hex::encode(&signed.event.id().0[..6]));
        let copy = folder.join(format!("{}.json", id.unwrap_or_default()));
        disk::replace(&copy, &wire::write_events(&self.events), false).map(|()| copy)
    }
}
