//! A server's hold on an audit folder. It keeps the folder's lock until a command asks for it.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::folder::Folder;
use crate::disk;
use crate::error::{IoContext as _, Result, bail};

pub struct Tenancy {
    folder: Folder,
    /// A command that waits for the folder holds a shared lock on this.
    wanted: File,
    _only_server: File,
}

impl Tenancy {
    pub fn take(dir: &Path) -> Result<Self> {
        let folder = Folder(dir.into());
        folder.expect_audit()?;
        disk::create_dirs(&folder.served(), true)?;
        let path = folder.served().join("lock");
        let only_server = disk::open_lock(&path)?;
        match only_server.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                bail!("another `soba serve` is serving {}. Stop it first.", dir.display())
            }
            Err(TryLockError::Error(error)) => return Err(error).or_cannot("lock", &path),
        }
        Ok(Self { wanted: disk::open_lock(&folder.wanted())?, folder, _only_server: only_server })
    }

    pub fn is_wanted(&self) -> bool {
        matches!(
            self.wanted.try_lock().map(|()| self.wanted.unlock()),
            Err(TryLockError::WouldBlock)
        )
    }

    pub fn public(&self) -> PathBuf {
        self.folder.public()
    }

    pub fn uploads(&self) -> PathBuf {
        self.folder.served().join("uploads")
    }
}
