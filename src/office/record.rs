//! Where an office's log is kept: in its own folder, in an export, or at a URL.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;

use super::Office;
use crate::audit::State;
use crate::error::{Error, ErrorKind, REFUSED, Result, bail};
use crate::files::{Export, OpenFile, Source, Unreadable};
use crate::log::action::FileRef;
use crate::log::{Checkpoint, HashedLine, Line, LineFault, Tree};
use crate::remote::{Address, Mirror};
use crate::replay::log::Log;
use crate::store::{Lines, Store};
use crate::words::Step;

pub(super) enum Record {
    Ledger(Box<Store>),
    /// An export, against which events can be signed but not appended.
    Copy {
        export: Export,
        tree: Tree,
        checkpoint: Checkpoint,
    },
    Served {
        mirror: Box<Mirror>,
        /// Why the server could not be asked for the latest events, if it could not.
        away: Option<Error>,
    },
}

/// The published files. Those of a served audit are fetched as they are opened.
pub(super) struct Files<'a> {
    export: Export,
    served: Option<(&'a Mirror, HashMap<&'a str, &'a FileRef>)>,
}

impl Source for Files<'_> {
    fn open(&self, path: &str) -> Result<OpenFile, Unreadable> {
        if let Some((mirror, named)) = &self.served {
            let file = named.get(path).ok_or_else(|| Unreadable::missing(path))?;
            mirror.fetch(file).map_err(Unreadable::Io)?;
        }
        self.export.open(path)
    }
}

/// Takes in the lines from index `first` on. `apply` is given each, once `read` has read it.
pub(super) fn follow_lines(
    lines: &Lines,
    first: usize,
    read: fn(&[u8]) -> Result<HashedLine, LineFault>,
    mut apply: impl FnMut(&HashedLine) -> Result<()>,
) -> Result<()> {
    const BATCH: usize = 2048;
    for start in (first..lines.len()).step_by(BATCH) {
        let batch = (start..lines.len().min(start + BATCH)).into_par_iter();
        let entries: Vec<_> = batch.map(|at| read(lines.get(at).unwrap_or_default())).collect();
        for (at, entry) in (start..).zip(entries) {
            entry.map_err(Error::from).and_then(|entry| apply(&entry)).map_err(|error| {
                let error =
                    error.at(format_args!("event {at} of this audit's log cannot be followed"));
                match error.kind() {
                    ErrorKind::NewerFormat { .. } => error,
                    _ => error.with_kind(ErrorKind::Damaged),
                }
            })?;
        }
    }
    Ok(())
}

/// Brings a state, if there is one yet, up to the last line. `visit` sees each line that is applied.
fn fold(
    state: &mut Option<State>,
    lines: &Lines,
    read: fn(&[u8]) -> Result<HashedLine, LineFault>,
    mut visit: impl FnMut(&State, &Line),
) -> Result<()> {
    let first = state.as_ref().map_or(0, |state| state.lines() as usize);
    follow_lines(lines, first, read, |entry| {
        visit(State::follow(state, entry).map_err(|failure| failure.error)?, &entry.line);
        Ok(())
    })
}

/// Whether a URL was typed where a folder could stand.
pub(crate) fn is_url(audit: &Path) -> bool {
    Address::in_place_of(audit).is_some()
}

/// Whether a folder is an audit's own.
pub(crate) fn holds_audit(dir: &Path) -> bool {
    dir.join("public").join("log.jsonl").exists() || dir.join("ledger").is_dir()
}

/// The URLs at which this user has worked.
pub(crate) fn visited_urls() -> Vec<String> {
    crate::remote::Pin::all().unwrap_or_default()
}

fn empty_log() -> Error {
    Error::new("this audit's log is empty")
}

/// The state after lines whose signatures a checkpoint vouches for. It goes on from `earlier`.
pub(super) fn state_after(lines: &Lines, mut earlier: Option<State>) -> Result<State> {
    fold(&mut earlier, lines, HashedLine::vouched_for, |_, _| {})?;
    earlier.ok_or_else(empty_log)
}

impl Office {
    /// Opens an audit's folder. It waits for any other user of the folder, and repairs a short or
    /// damaged copy of the log.
    pub fn open(dir: &Path) -> Result<Self> {
        Self::with_store(Store::open(dir)?)
    }

    pub(super) fn with_store(store: Store) -> Result<Self> {
        let state = state_after(store.lines(), None)?;
        Ok(Self::new(state, Record::Ledger(Box::new(store))))
    }

    /// Opens a URL, an audit's folder, or an export, whose signatures are all verified.
    pub(crate) fn open_any(path: &Path) -> Result<Self> {
        if let Some(address) = Address::in_place_of(path) {
            return Self::open_served(address?);
        }
        if !path.is_file() && !path.join("log.jsonl").exists() {
            return Self::open(path);
        }
        let export = Export::at(path)?;
        let mut log = Log::default();
        let checked = log.read(&export, None).and_then(|()| log.check_checkpoint(&export));
        checked.map_err(|stop| {
            Error::from(stop).at(format_args!("{} cannot be used", path.display()))
        })?;
        let (Some(state), Some(checkpoint)) = (log.state, log.checkpoint) else {
            bail!("{} holds no events", path.display())
        };
        Ok(Self::new(state, Record::Copy { export, tree: log.tree, checkpoint }))
    }

    pub(super) fn open_served(address: Address) -> Result<Self> {
        let mut state = None;
        let (mirror, away) =
            Mirror::open(address, &mut |lines, read| fold(&mut state, lines, read, |_, _| {}))?;
        let record = Record::Served { mirror: Box::new(mirror), away };
        Ok(Self::new(state.ok_or_else(empty_log)?, record))
    }

    /// Every event in words.
    pub fn history(&self) -> Result<Vec<Step>> {
        let mut log = Log::default();
        if let Some(lines) = self.lines() {
            let tell = |state: &State, line: &Line| log.history.push(state.tell(line));
            fold(&mut None, lines, HashedLine::vouched_for, tell)?;
        } else {
            log.read(&self.files(), None)?;
        }
        Ok(log.history)
    }

    /// Forgets whatever the state has taken in that the log does not hold.
    pub(super) fn return_to_log(&mut self) -> Result<()> {
        match self.lines() {
            Some(lines) if lines.len() != self.state.lines() as usize => {
                self.state = state_after(lines, None)?;
            }
            _ => {}
        }
        self.basis = self.state.head();
        Ok(())
    }

    /// Nothing for an export, which is not held in memory.
    pub(super) fn lines(&self) -> Option<&Lines> {
        match &self.record {
            Record::Ledger(store) => Some(store.lines()),
            Record::Served { mirror, .. } => Some(mirror.lines()),
            Record::Copy { .. } => None,
        }
    }

    pub(super) fn head(&self) -> (&Tree, &Checkpoint) {
        match &self.record {
            Record::Ledger(store) => (store.tree(), store.checkpoint()),
            Record::Copy { tree, checkpoint, .. } => (tree, checkpoint),
            Record::Served { mirror, .. } => mirror.head(),
        }
    }

    pub(super) fn store(&self) -> Result<&Store> {
        match &self.record {
            Record::Ledger(store) => Ok(store),
            Record::Copy { .. } => Err(only_a_copy()),
            Record::Served { .. } => {
                bail!(REFUSED, "this cannot be done by URL. Give --audit the audit's own folder.")
            }
        }
    }

    pub(super) fn mirror(&self) -> Option<&Mirror> {
        match &self.record {
            Record::Served { mirror, .. } => Some(mirror),
            Record::Ledger(_) | Record::Copy { .. } => None,
        }
    }

    pub(crate) fn check_appendable(&self) -> Result<()> {
        if self.is_copy() { Err(only_a_copy()) } else { Ok(()) }
    }

    pub(crate) fn is_copy(&self) -> bool {
        matches!(self.record, Record::Copy { .. })
    }

    /// The published files that are on this machine.
    pub(super) fn files_here(&self) -> Export {
        match &self.record {
            Record::Ledger(store) => Export::Folders(vec![store.public_dir()]),
            Record::Copy { export, .. } => export.clone(),
            Record::Served { mirror, .. } => Export::Folders(vec![mirror.dir().into()]),
        }
    }

    pub(super) fn files(&self) -> Files<'_> {
        let named = || self.state.files().map(|file| (&*file.path, file)).collect();
        Files { export: self.files_here(), served: self.mirror().map(|mirror| (mirror, named())) }
    }
}

pub(super) fn only_a_copy() -> Error {
    Error::of(
        REFUSED,
        "this is an export, not the audit's own folder. Give --audit the folder or its URL or, to \
         sign here and hand the file in, use --sign-only FILE.",
    )
}
