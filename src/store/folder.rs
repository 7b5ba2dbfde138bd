//! The audit folder: where each thing lives, how to know one, and its lock.

use std::fs::{File, TryLockError};
use std::io::{self, Write as _};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::disk::{self, Partial};
use crate::error::{IoContext as _, Result, bail, ensure};

pub const PUBLIC: &str = "public";
pub const PRIVATE: &str = "private";
pub const LOG: &str = "log.jsonl";
pub const CHECKPOINT: &str = "checkpoint";
pub const FILES: &str = "files";
/// In `private/`: the seed of the key that signs checkpoints.
pub const LEDGER_KEY: &str = "ledger.key";
pub const LOCK: &str = "lock";
pub const STAGING: &str = "staging";
const QUIET_WAIT: Duration = Duration::from_secs(2);

#[derive(Debug, Clone)]
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn public(&self) -> PathBuf {
        self.0.join(PUBLIC)
    }

    pub fn private(&self) -> PathBuf {
        self.0.join(PRIVATE)
    }

    pub fn log(&self) -> PathBuf {
        self.public().join(LOG)
    }

    pub fn checkpoint(&self) -> PathBuf {
        self.public().join(CHECKPOINT)
    }

    pub fn ledger(&self) -> PathBuf {
        self.0.join("ledger")
    }

    pub fn staging(&self) -> PathBuf {
        self.0.join(STAGING)
    }

    /// What `soba serve` keeps: its locks, and files that are being uploaded.
    pub fn served(&self) -> PathBuf {
        self.0.join("serve")
    }

    pub fn wanted(&self) -> PathBuf {
        self.served().join("wanted")
    }

    /// Replaces a public file. A kill leaves nothing half written under `public/`.
    pub fn replace(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        disk::create_dirs(&self.staging(), true)?;
        disk::replace_through(Partial::within(&self.staging(), path)?, bytes, false)
    }

    /// An unused path at which to keep a damaged copy.
    pub fn aside(&self, name: &str) -> Result<PathBuf> {
        let damaged = self.0.join("damaged");
        disk::create_dirs(&damaged, false)?;
        let numbers = disk::names_in(&damaged)?
            .into_iter()
            .filter_map(|name| name.split_once('-')?.0.parse().ok());
        Ok(damaged
            .join(format!("{}-{name}", numbers.max().map_or(1, |last: u32| u64::from(last) + 1))))
    }

    pub fn holds_audit(&self) -> bool {
        self.log().exists() || self.checkpoint().exists() || self.ledger().join("conf").exists()
    }

    pub fn expect_audit(&self) -> Result<()> {
        if self.holds_audit() {
            return Ok(());
        }
        let dir = self.0.display();
        let zip = self.0.is_file()
            && self.0.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"));
        ensure!(
            !zip && !self.0.join(LOG).exists(),
            "{dir} is an export, not an audit folder. Check it with `soba-replay`, or give \
             --audit the folder that holds ledger, private and public."
        );
        ensure!(
            self.0.exists(),
            "there is no folder {dir}. Check --audit, or start an audit with `soba init`. A URL must \
             start with https:// or http://"
        );
        bail!("{dir} holds no audit. Check --audit, or start an audit with `soba init`.")
    }

    /// Waits for the lock, which lasts until the file is closed or the process ends.
    pub fn lock(&self) -> Result<File> {
        let path = self.0.join(LOCK);
        let file = disk::open_lock(&path)?;
        disk::check_syncs(&file, &self.0)?;
        match file.try_lock() {
            Ok(()) => Ok(()),
            Err(TryLockError::Error(error)) => Err(error),
            Err(TryLockError::WouldBlock) => {
                // A server lets go of the folder when it finds this held.
                let _wanted =
                    File::open(self.wanted()).and_then(|it| it.lock_shared().map(|()| it));
                let (_waiting, ended) = mpsc::channel::<()>();
                let message = format!(
                    "Waiting for another soba command to finish with {} ...",
                    self.0.display()
                );
                let _ = thread::Builder::new().spawn(move || {
                    if ended.recv_timeout(QUIET_WAIT) == Err(RecvTimeoutError::Timeout) {
                        let _ = crate::progress::above(|| writeln!(io::stderr(), "{message}"));
                    }
                });
                file.lock()
            }
        }
        .or_cannot("lock", &path)?;
        Ok(file)
    }
}
