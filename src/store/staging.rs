//! Files and secrets that wait for their event, and take their places only once it is recorded.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::folder::{FILES, Folder, PRIVATE, PUBLIC};
use super::lines::Lines;
use super::{copy, private};
use crate::disk::{self, Output, Partial};
use crate::error::{Result, ensure};
use crate::log::Digest;
use crate::text::plain;

/// What one append will add to `public/` and `private/`. Dropping it removes everything in it.
///
/// An append never overwrites: a name that is taken by other bytes refuses it.
#[derive(Debug)]
pub struct Staging {
    dir: Partial,
    public: PathBuf,
    unfinished: Arc<AtomicUsize>,
}

/// A public file being written. It has no buffer.
#[derive(Debug)]
pub struct StagedFile {
    output: Output,
    unfinished: Arc<AtomicUsize>,
}

impl Staging {
    pub(super) fn new(folder: &Folder) -> Result<Self> {
        disk::create_dirs(&folder.staging(), true)?;
        let dir = Partial::within(&folder.staging(), &folder.0)?;
        let public = dir.path().join(PUBLIC);
        disk::create_dirs(&public, false)?;
        Ok(Self { dir, public, unfinished: Arc::default() })
    }

    /// Starts a file. Its path is the one that the log will name, under `files/`.
    pub fn create(&self, public_path: &str) -> Result<StagedFile> {
        let path = public_file(&self.public, public_path)?;
        disk::create_dirs(disk::parent_of(&path), false)?;
        let output = Output::create(&path, false)?;
        self.unfinished.fetch_add(1, Ordering::SeqCst);
        Ok(StagedFile { output, unfinished: Arc::clone(&self.unfinished) })
    }

    /// Adds a secret, to be read later with [`private::read`].
    pub fn keep_private(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = private::path_of(self.dir.path(), name)?;
        disk::create_dirs(disk::parent_of(&path), true)?;
        disk::write_new(&path, bytes, true)
    }

    /// The staged files, laid out like `public/`.
    pub fn root(&self) -> &Path {
        &self.public
    }

    /// Names the folder after the lines that it belongs to. From here on, the log decides what
    /// becomes of it.
    pub(super) fn bind(
        self,
        folder: &Folder,
        lines: Range<usize>,
        last: Digest,
    ) -> Result<Pending> {
        ensure!(
            self.unfinished.load(Ordering::SeqCst) == 0,
            "a file was not written to its end. Nothing is recorded."
        );
        ensure!(
            self.dir.path().starts_with(folder.staging()),
            "the files were prepared for another audit folder."
        );
        for name in disk::files_under(self.dir.path())? {
            let staged = self.dir.path().join(&name);
            let place = folder.0.join(&name);
            ensure!(
                !disk::exists(&place) || copy::digest_of(&place)? == copy::digest_of(&staged)?,
                "{} already exists with other contents, and is never overwritten. Nothing is \
                 recorded.",
                place.display()
            );
        }
        disk::sync_dirs(self.dir.path())?;
        let dir = folder.staging().join(format!("{}-{}-{last}", lines.start, lines.end));
        let pending = Pending { dir, lines, last };
        disk::rename(self.dir.path(), &pending.dir)?;
        disk::sync_dir(&folder.staging()).inspect_err(|_| drop(pending.discard()))?;
        Ok(pending)
    }
}

impl StagedFile {
    /// Syncs the file. An append is refused unless every file was finished.
    pub fn finish(self) -> Result<()> {
        self.output.sync()?;
        self.unfinished.fetch_sub(1, Ordering::SeqCst);
        Ok(())
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// The files of an append that has begun. Its folder is named `FIRST-END-HASH`, which one rename
/// writes whole.
#[derive(Debug)]
pub(super) struct Pending {
    dir: PathBuf,
    pub lines: Range<usize>,
    /// The hash of the last of those lines.
    last: Digest,
}

impl Pending {
    pub fn all(folder: &Folder) -> Result<Vec<Self>> {
        let staging = folder.staging();
        Ok(disk::names_in(&staging)?
            .iter()
            .filter_map(|name| Self::named(&staging, name))
            .collect())
    }

    fn named(staging: &Path, name: &str) -> Option<Self> {
        let (first, rest) = name.split_once('-')?;
        let (end, last) = rest.split_once('-')?;
        Some(Self {
            dir: staging.join(name),
            lines: first.parse().ok()?..end.parse().ok()?,
            last: last.parse().ok()?,
        })
    }

    pub fn is_recorded_in(&self, lines: &Lines) -> bool {
        self.lines.end.checked_sub(1).and_then(|index| lines.get(index)).map(Digest::of)
            == Some(self.last)
    }

    /// It can be repeated after being cut off.
    pub fn move_into_place(&self, folder: &Folder) -> Result<()> {
        let mut changed = BTreeSet::new();
        for part in [PRIVATE, PUBLIC] {
            for name in disk::files_under(&self.dir.join(part))? {
                let place = folder.0.join(part).join(&name);
                disk::create_dirs(disk::parent_of(&place), part == PRIVATE)?;
                disk::rename(&self.dir.join(part).join(&name), &place)?;
                changed.insert(disk::parent_of(&place).to_owned());
            }
        }
        changed.iter().try_for_each(|changed| disk::sync_dir(changed))
    }

    pub fn discard(&self) -> Result<()> {
        disk::remove(&self.dir)
    }
}

/// Where a file that the log names lies, under a folder laid out like `public/`.
pub(super) fn public_file(root: &Path, public_path: &str) -> Result<PathBuf> {
    let under_files = public_path.split_once('/').is_some_and(|(top, _)| top == FILES);
    ensure!(under_files, "\"{}\" is not a path under {FILES}/.", plain(public_path));
    disk::join_inside(root, public_path)
}

pub(super) fn is_left_by_creation(name: &str) -> bool {
    disk::is_partial(name)
        || Pending::named(Path::new(""), name).is_some_and(|pending| pending.lines.start == 0)
}

/// Removes what a killed command left half written in a folder.
pub(super) fn remove_partials(folder: &Path) -> Result<()> {
    let names = disk::names_in(folder)?;
    names
        .iter()
        .filter(|name| disk::is_partial(name))
        .try_for_each(|name| disk::remove(&folder.join(name)))
}
