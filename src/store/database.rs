//! The copy of the log in sled.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::ops::{Bound, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::codec;
use super::guard::{both, guarded};
use super::lines::Lines;
use crate::disk;
use crate::error::{Error, IoContext as _, Result};
use crate::log::MAX_LOG_BYTES;

/// The file in which sled keeps its pages.
const PAGES: &str = "db";
const CACHE_BYTES: u64 = 8 << 20;
const PATIENCE: Duration = Duration::from_secs(10);
/// Slower than a memory stick.
const SLOWEST_BYTES_A_SECOND: u64 = 1 << 20;

pub struct Database {
    /// Taken only to be closed.
    db: Option<sled::Db>,
    path: PathBuf,
}

/// What a database holds.
#[derive(Default)]
pub struct Contents {
    /// The whole lines that could be read, in order. There may be gaps.
    pub lines: Lines,
    /// Absent if anything was amiss.
    pub database: Option<Database>,
}

impl Database {
    /// Gives nothing if it is missing, or too damaged to open.
    pub fn find(path: &Path) -> Result<Option<Self>> {
        if path.join(PAGES).is_file() { unless_damaged(Self::open(path), path) } else { Ok(None) }
    }

    /// Whether it holds these lines and nothing else. Every command asks, so it copies nothing and
    /// uses two threads.
    pub fn holds_exactly(&self, lines: &Arc<Lines>) -> bool {
        let Ok(count) = u32::try_from(lines.len()) else { return false };
        let middle = codec::first_key(count / 2);
        let agrees = |keys: (Bound<codec::Key>, Bound<codec::Key>), indexes: Range<u32>| {
            let lines = Arc::clone(lines);
            let compare = move |db: &sled::Db| {
                let mut rows = db.range(keys);
                let line = |index| lines.get(index as usize).unwrap_or_default();
                let same =
                    indexes.flat_map(|index| codec::records(index, line(index))).all(|expected| {
                        let row = rows.next().and_then(Result::ok);
                        row.is_some_and(|(key, value)| {
                            codec::decode(&key, &value) == Some(expected)
                        })
                    });
                Ok(same && rows.next().is_none())
            };
            self.run(0, compare).unwrap_or(false)
        };
        let halves = both(
            || agrees((Bound::Unbounded, Bound::Excluded(middle)), 0..count / 2),
            || agrees((Bound::Included(middle), Bound::Unbounded), count / 2..count),
        );
        matches!(halves, Ok((true, true)))
    }

    /// Reads what can be read. Damage is not an error.
    pub fn into_contents(self) -> Result<Contents> {
        let (lines, sound) =
            unless_damaged(self.run(0, |db| Ok(read_lines(db))), &self.path)?.unwrap_or_default();
        Ok(Contents { lines, database: sound.then_some(self) })
    }

    /// Makes a database where there is none.
    pub fn create(path: &Path, lines: &Lines) -> Result<Self> {
        disk::create_dirs(path, false)?;
        let database = Self::open(path).or_cannot("write", path)?;
        disk::sync_file(&path.join("conf")).or_cannot("write", path)?;
        disk::sync_dir(path)?;
        database.store(lines, 0).or_cannot("write", path)?;
        Ok(database)
    }

    /// Stores the lines from index `first` on, durably.
    pub fn store(&self, lines: &Lines, first: usize) -> io::Result<()> {
        let text = lines.text_from(first).to_vec();
        let bytes = text.len() as u64;
        let insert = move |db: &sled::Db| {
            for (index, line) in (first..).zip(text.split(|&byte| byte == b'\n')) {
                for record in codec::encode(u32::try_from(index).map_err(io::Error::other)?, line) {
                    let (key, value) = record.map_err(io::Error::other)?;
                    db.insert(key, value)?;
                }
            }
            Ok(())
        };
        disk::step("insert", &self.path)?;
        self.run(bytes, insert)?;
        disk::step("flush", &self.path)?;
        self.run(bytes, |db| Ok(db.flush()?))?;
        // On Linux, sled's flush is not an fsync.
        disk::sync_file(&self.path.join(PAGES))
    }

    fn open(path: &Path) -> io::Result<Self> {
        disk::step("open", path)?;
        wait_for_release(&path.join(PAGES));
        let config =
            sled::Config::new().path(path).cache_capacity(CACHE_BYTES).flush_every_ms(None);
        let db = guarded(time_limit(path, 0), move || Ok(config.open()?))?;
        Ok(Self { db: Some(db), path: path.into() })
    }

    /// The work gets its own handle, so that a panic in it does not also close the database.
    fn run<T: Send + 'static>(
        &self,
        new_bytes: u64,
        work: impl FnOnce(&sled::Db) -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        let db = self.db.clone().ok_or(ErrorKind::NotConnected)?;
        guarded(time_limit(&self.path, new_bytes), move || work(&db))
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let db = self.db.take();
        let _ = guarded(PATIENCE, move || {
            drop(db);
            Ok(())
        });
    }
}

/// Gives nothing where a rebuild would help. A full disk or a lack of permission stays an error.
pub fn unless_damaged<T>(result: io::Result<T>, path: &Path) -> Result<Option<T>> {
    result.map(Some).or_else(|error| match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::PermissionDenied => {
            Err(Error::io("write", path, &error))
        }
        _ => Ok(None),
    })
}

fn time_limit(path: &Path, new_bytes: u64) -> Duration {
    let stored = fs::metadata(path.join(PAGES)).map_or(0, |pages| pages.len());
    PATIENCE + Duration::from_secs(stored.saturating_add(new_bytes) / SLOWEST_BYTES_A_SECOND)
}

/// sled refuses a second user at once, and its last user's threads may hold on for a moment after
/// the audit's lock.
fn wait_for_release(pages: &Path) {
    let (Ok(file), start) = (File::open(pages), Instant::now()) else { return };
    while matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && start.elapsed() < PATIENCE {
        thread::sleep(Duration::from_millis(2));
    }
    let _ = file.unlock();
}

/// Gives the whole lines, and whether they are numbered from 0 with nothing missing or left over.
fn read_lines(db: &sled::Db) -> (Lines, bool) {
    let mut lines = Lines::default();
    let mut sound = true;
    let mut expected = (0, 0);
    let mut last_seen = None;
    for item in db.iter() {
        let record = item.as_ref().ok().and_then(|(key, value)| codec::decode(key, value));
        let in_order = record.filter(|(index, part, _)| Some((*index, *part)) > last_seen);
        let Some((index, part, record)) =
            in_order.filter(|_| lines.text().len() as u64 <= MAX_LOG_BYTES)
        else {
            sound = false;
            break;
        };
        last_seen = Some((index, part));
        if (index, part) != expected {
            sound = false;
            lines.truncate(lines.len());
            if part != 0 {
                continue;
            }
        }
        lines.push_part(record.part);
        expected = if record.last {
            (index.saturating_add(1), 0)
        } else {
            (index, part.saturating_add(1))
        };
        if record.last {
            lines.end_line();
        }
    }
    sound &= lines.tail().is_empty();
    lines.truncate(lines.len());
    (lines, sound)
}
