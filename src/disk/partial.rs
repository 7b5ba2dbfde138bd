//! A file or folder that is written under another name, so that it appears whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use super::{
    names_in, parent_of, random, refuse_existing, remove, rename, step, sync_dir, sync_dirs,
};
use crate::error::{Error, IoContext as _, Result, ensure};

const PREFIX: &str = "soba-partial-";

/// A name to write under. Whatever still has it is removed when this is dropped.
#[derive(Debug)]
pub struct Partial {
    path: PathBuf,
    target: PathBuf,
}

pub fn is_partial(name: &str) -> bool {
    name.strip_prefix(PREFIX).is_some_and(|tail| tail.len() == 16 && hex::decode(tail).is_ok())
}

impl Partial {
    pub fn beside(target: &Path) -> Result<Self> {
        let folder = parent_of(target);
        ensure!(
            folder.is_dir(),
            "cannot write {}: there is no folder {}.",
            target.display(),
            folder.display()
        );
        Self::within(folder, target)
    }

    /// `folder` is on the same disk as the target.
    pub fn within(folder: &Path, target: &Path) -> Result<Self> {
        Ok(Self {
            path: folder.join(format!("{PREFIX}{}", hex::encode(random::<8>()?))),
            target: target.into(),
        })
    }

    /// For a folder, whose place may be taken by an empty one.
    pub fn for_folder(target: &Path) -> Result<Self> {
        let shown = target.display();
        if !target.is_dir() {
            refuse_existing(target)?;
            return Self::beside(target);
        }
        ensure!(
            names_in(target)?.is_empty(),
            "{shown} is not empty, and is never overwritten. Name a new folder."
        );
        let target = super::resolve(target);
        ensure!(
            target != super::resolve(Path::new(".")),
            "{shown} is the current folder. Name a new folder in it."
        );
        Self::beside(&target)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The error, naming the path that the user knows.
    pub fn explain(&self, error: &Error) -> Error {
        let [partial, target] = [&self.path, &self.target].map(|path| path.to_string_lossy());
        error.clone().reworded(|found| found.replace(&*partial, &target))
    }

    /// Puts a synced file in place of whatever is there.
    pub fn place(self) -> Result<()> {
        rename(&self.path, &self.target)?;
        sync_dir(parent_of(&self.target))
    }

    /// Puts a synced file where nothing is.
    pub fn place_new(self) -> Result<()> {
        step("link", &self.target).or_cannot("write", &self.target)?;
        // A link cannot overwrite, even in a race. The file systems of memory sticks have no links.
        if fs::hard_link(&self.path, &self.target).is_err() {
            refuse_existing(&self.target)?;
            rename(&self.path, &self.target)?;
        }
        self.settle()
    }

    /// Puts a folder of synced files where nothing is, or only an empty folder.
    pub fn place_folder(self) -> Result<()> {
        sync_dirs(&self.path).map_err(|error| self.explain(&error))?;
        if self.target.is_dir() {
            step("remove", &self.target).and_then(|()| fs::remove_dir(&self.target)).map_err(
                |error| {
                    Error::new(format!(
                        "cannot replace {}: {error}. Name a new folder in it.",
                        self.target.display()
                    ))
                },
            )?;
        }
        rename(&self.path, &self.target)?;
        self.settle()
    }

    /// Makes the new name durable, or takes it back.
    fn settle(self) -> Result<()> {
        let target = self.target.clone();
        drop(self);
        sync_dir(parent_of(&target)).inspect_err(|_| drop(remove(&target)))
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        let _ = remove(&self.path);
    }
}
