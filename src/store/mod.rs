//! The audit folder: two copies of the log, a lock, and recovery. It deals in lines, and knows no
//! audit rule.
//!
//! `docs/storage.md` gives the order of writes.

pub mod backup;
mod codec;
mod compare;
mod copy;
mod create;
mod database;
mod deflate;
pub mod export;
mod folder;
mod guard;
mod hex_code;
pub mod keyfile;
mod lines;
pub mod private;
mod recover;
mod staging;
mod tenancy;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::{Path, PathBuf};

pub use compare::{Identity, vouches};
pub use copy::digest_of;
use database::Database;
use folder::Folder;
pub use lines::Lines;
use staging::Pending;
pub use staging::{StagedFile, Staging};
pub use tenancy::Tenancy;

use crate::disk::{self, Output};
use crate::error::{Error, ErrorKind, IoContext as _, Result, bail, ensure};
use crate::log::{Checkpoint, Digest, MAX_LINE_BYTES, MAX_LINES, MAX_LOG_BYTES, SigningKey, Tree};
use crate::text::thousands;

/// An open audit folder. It holds the lock until it is dropped.
pub struct Store {
    folder: Folder,
    identity: Identity,
    lines: Lines,
    tree: Tree,
    checkpoint: Checkpoint,
    notices: Vec<String>,
    /// False after an append that only opening the folder again can finish or undo.
    ready: bool,
    database: Database,
    /// Last, so that it is released after the database is closed.
    _lock: File,
}

impl Store {
    /// Waits for the lock, compares the two copies, and repairs what can be repaired.
    ///
    /// Every line is then covered by the store's own checkpoint, or has passed the checks of
    /// signatures and chain.
    pub fn open(dir: &Path) -> Result<Self> {
        let folder = Folder(dir.into());
        folder.expect_audit()?;
        let lock = folder.lock()?;
        recover::open(folder, lock)
    }

    /// What opening repaired, as sentences for the user.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The number of lines.
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Without its LF.
    pub fn line(&self, index: usize) -> Option<&[u8]> {
        self.lines.get(index)
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn is_ready(&self) -> bool {
        self.ready
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn checkpoint(&self) -> &Checkpoint {
        &self.checkpoint
    }

    pub fn dir(&self) -> &Path {
        &self.folder.0
    }

    pub fn public_dir(&self) -> PathBuf {
        self.folder.public()
    }

    /// A place for the files and secrets of a coming append.
    pub fn stage(&self) -> Result<Staging> {
        Staging::new(&self.folder)
    }

    /// Records lines, given without their LFs, together with what was staged for them: all or none.
    ///
    /// After an error, [`Self::len`] has grown if they are recorded all the same, and the message
    /// says so.
    pub fn append_all(&mut self, lines: Vec<Vec<u8>>, staged: Option<Staging>) -> Result<()> {
        self.expect_ready()?;
        let Some(last) = lines.last() else { return Ok(()) };
        check_limits(self.len(), self.lines.text().len() as u64, &lines)?;
        let ledger = private::ledger_key(self.dir(), &self.identity)?;
        let first = self.len();
        // Several lines need a pending folder even without files: it tells recovery that they
        // belong together.
        let staged = if staged.is_none() && lines.len() > 1 { Some(self.stage()?) } else { staged };
        let bind = |staged: Staging| {
            staged.bind(&self.folder, first..first + lines.len(), Digest::of(last))
        };
        let pending = staged.map(bind).transpose()?;

        self.write_log(&lines, pending.as_ref())?;
        self.complete(first, pending.as_ref(), &ledger).map_err(|error| {
            self.ready = false;
            recorded(self.len() - 1, &error)
        })
    }

    /// The step that records the lines.
    fn write_log(&mut self, lines: &[Vec<u8>], pending: Option<&Pending>) -> Result<()> {
        let path = self.folder.log();
        let first = self.len();
        let length = self.lines.text().len() as u64;
        lines.iter().for_each(|line| self.lines.push(line));
        let mut touched = false;
        let written = Output::append_to(&path).and_then(|mut log| {
            touched = true;
            log.put(self.lines.text_from(first))?;
            log.sync()
        });
        let Err(error) = written else {
            lines.iter().for_each(|line| self.tree.push(Tree::leaf_hash(line)));
            return Ok(());
        };
        self.lines.truncate(first);
        if touched && disk::truncate(&path, length).is_err() {
            self.ready = false;
            bail!(
                ErrorKind::MaybeRecorded,
                "{error}\nThe event may have reached the log. Look at `soba log` before you \
                 repeat the command."
            );
        }
        // If this fails, the next opening does it.
        let _ = pending.map(Pending::discard);
        Err(error)
    }

    /// The steps that recovery can repeat from the log.
    fn complete(
        &mut self,
        first: usize,
        pending: Option<&Pending>,
        ledger: &SigningKey,
    ) -> Result<()> {
        self.checkpoint = sign(&self.identity, &self.tree, ledger)?;
        if let Some(pending) = pending {
            pending.move_into_place(&self.folder)?;
            pending.discard()?;
        }
        self.database.store(&self.lines, first).or_cannot("write", &self.folder.ledger())?;
        self.folder.replace(&self.folder.checkpoint(), &self.checkpoint.to_bytes())
    }

    fn expect_ready(&self) -> Result<()> {
        ensure!(
            self.ready,
            ErrorKind::Damaged,
            "an earlier write to {} failed. Run `soba status` to repair it.",
            self.dir().display()
        );
        Ok(())
    }
}

impl std::fmt::Debug for Store {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Store")
            .field("dir", &self.dir())
            .field("lines", &self.len())
            .finish_non_exhaustive()
    }
}

fn sign(identity: &Identity, tree: &Tree, ledger: &SigningKey) -> Result<Checkpoint> {
    let root = tree.root_at(tree.len()).ok_or_else(|| Error::new("the log's tree has no root"))?;
    Ok(Checkpoint::sign(&identity.audit, tree.len(), root, ledger))
}

fn recorded(event: usize, error: &Error) -> Error {
    let found = format!(
        "the event is recorded and must not be repeated, but a later step failed: {error}\nOnce \
         that is put right, `soba status` completes it."
    );
    Error::of(ErrorKind::Recorded { event: event as u32 }, found)
}

/// Refuses lines that a verifier would not read.
fn check_limits(count: usize, bytes: u64, lines: &[Vec<u8>]) -> Result<()> {
    for line in lines {
        ensure!(
            line.len() <= MAX_LINE_BYTES,
            "the event is larger than the limit of {} MiB. Hand it in as smaller parts.",
            MAX_LINE_BYTES >> 20
        );
        ensure!(
            !line.is_empty() && memchr::memchr(b'\n', line).is_none(),
            "an event must be exactly one line."
        );
    }
    let added: u64 = lines.iter().map(|line| line.len() as u64 + 1).sum();
    ensure!(
        count + lines.len() <= MAX_LINES && bytes + added <= MAX_LOG_BYTES,
        "the log would pass its limit of {} events or {} GiB. Nothing is recorded.",
        thousands(MAX_LINES),
        MAX_LOG_BYTES >> 30
    );
    Ok(())
}
