//! The operations of an election office, its boards and its observers.
//!
//! Each operation returns a [`Proposal`]: an action that the rules would accept, which nobody has
//! signed. Signing it with [`Office::append`] puts it in the log.

mod attachments;
mod attest;
mod backup;
mod batch_sheet;
pub(crate) mod batch_work;
mod bets;
pub(crate) mod board_work;
mod commit;
pub(crate) mod cost;
mod count;
mod count_privacy;
pub(crate) mod drafts;
mod draw;
mod event_files;
mod export;
mod exposure;
mod followed;
mod format_gaps;
pub(crate) mod keys;
pub(crate) mod offline;
mod open_round;
pub(crate) mod overview;
mod parties;
mod plan;
mod proposal;
mod publish;
pub(crate) mod pull;
mod read;
pub(crate) mod receipts;
mod reveal;
mod secrets;
mod shrouding;
mod steps;
mod submit;
#[cfg(test)]
mod tests;
mod witness;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

pub use attest::Attestation;
pub use count::CountEntry;
pub use draw::RoundSize;
pub use keys::{generate_key, load_key};
pub use parties::Enrolment;
pub use plan::{MethodName, PlanOptions};
pub use proposal::Proposal;
pub use publish::PublishOptions;
pub use pull::PullCard;
pub use read::ReadOptions;
pub use reveal::RevealOptions;

pub use crate::election::{Decimal, OnFault};
pub use crate::import::Inputs;
pub(crate) use crate::import::{FORMATS, inspect};
pub use crate::log::SigningKey;
pub use crate::log::action::Accounting;
pub use crate::risk::forecast::ErrorRates;

use crate::audit::{JurisdictionId, Party, Race, State};
use crate::error::{Error, ErrorKind, REFUSED, Result, bail, ensure};
use crate::files::Export;
use crate::log::{Basis, Checkpoint, HashedLine, Line, PublicKey, Tree};
use crate::replay::log::Log;
use crate::store::Store;
use crate::text::name_key;
use crate::words::{Status, Step};

/// An audit, open for work. It holds the folder's lock until it is dropped.
pub struct Office {
    state: State,
    record: Record,
    /// The last line of the record, which the state may have gone past by supposing what is yet to
    /// be handed in.
    basis: Basis,
    /// The folder whose `private/` holds a jurisdiction's secrets, if that is not the audit's own.
    home: Option<PathBuf>,
    /// Where a signed event goes instead of the log.
    sign_only: Option<PathBuf>,
}

enum Record {
    Ledger(Box<Store>),
    /// An export, against which events can be signed but not appended.
    Copy {
        export: Export,
        tree: Tree,
        checkpoint: Checkpoint,
    },
}

/// Folds the store's lines, showing each to `visit` once it has been applied. The store's
/// checkpoint vouches for their signatures.
fn replay_lines(store: &Store, mut visit: impl FnMut(&State, &Line)) -> Result<State> {
    const BATCH: usize = 2048;
    let read = |first: usize| -> Vec<_> {
        (first..store.len().min(first + BATCH))
            .into_par_iter()
            .map(|at| HashedLine::vouched_for(store.line(at).unwrap_or_default()))
            .collect()
    };
    let broken = |at: usize, error: Error| {
        let error = error.at(format_args!("event {at} of this audit's log cannot be followed"));
        match error.kind() {
            ErrorKind::NewerFormat { .. } => error,
            _ => error.with_kind(ErrorKind::Damaged),
        }
    };
    let mut state: Option<State> = None;
    for first in (0..store.len()).step_by(BATCH) {
        for (at, entry) in (first..).zip(read(first)) {
            let entry = entry.map_err(|fault| broken(at, fault.into()))?;
            visit(
                State::follow(&mut state, &entry).map_err(|failure| broken(at, failure.error))?,
                &entry.line,
            );
        }
    }
    state.ok_or_else(|| Error::new("this audit's log is empty"))
}

impl Office {
    /// Opens an audit's folder. It waits for any other user of the folder, and repairs a short or
    /// damaged copy of the log.
    pub fn open(dir: &Path) -> Result<Self> {
        Self::with_store(Store::open(dir)?)
    }

    fn with_store(store: Store) -> Result<Self> {
        let state = replay_lines(&store, |_, _| {})?;
        Ok(Self {
            basis: state.head(),
            state,
            record: Record::Ledger(Box::new(store)),
            home: None,
            sign_only: None,
        })
    }

    /// Opens an audit's folder or, failing that, an export, whose signatures are all verified.
    pub(crate) fn open_any(path: &Path) -> Result<Self> {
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
        let record = Record::Copy { export, tree: log.tree, checkpoint };
        Ok(Self { basis: state.head(), state, record, home: None, sign_only: None })
    }

    /// Keeps a jurisdiction's secrets in a folder of its own, apart from the log.
    pub fn keep_secrets_in(&mut self, folder: &Path) {
        self.home = Some(folder.to_owned());
    }

    /// What was repaired on opening.
    pub fn repairs(&self) -> &[String] {
        match &self.record {
            Record::Ledger(store) => store.notices(),
            Record::Copy { .. } => &[],
        }
    }

    /// Where the audit stands.
    pub fn status(&self) -> Status {
        self.state.status()
    }

    /// The signed checkpoint of the whole log, for observers to keep.
    pub fn checkpoint(&self) -> Vec<u8> {
        self.head().1.to_bytes()
    }

    fn head(&self) -> (&Tree, &Checkpoint) {
        match &self.record {
            Record::Ledger(store) => (store.tree(), store.checkpoint()),
            Record::Copy { tree, checkpoint, .. } => (tree, checkpoint),
        }
    }

    /// Every event in words.
    pub fn history(&self) -> Result<Vec<Step>> {
        let mut log = Log::default();
        match &self.record {
            Record::Ledger(store) => {
                _ = replay_lines(store, |state, line| log.history.push(state.tell(line)))?
            }
            Record::Copy { export, .. } => log.read(export, None)?,
        }
        Ok(log.history)
    }

    fn store(&self) -> Result<&Store> {
        match &self.record {
            Record::Ledger(store) => Ok(store),
            Record::Copy { .. } => Err(only_a_copy()),
        }
    }

    pub(crate) fn check_appendable(&self) -> Result<()> {
        self.store().map(drop)
    }

    pub(crate) fn is_copy(&self) -> bool {
        matches!(self.record, Record::Copy { .. })
    }

    /// What to do about a step that comes too early.
    fn too_early(&self) -> String {
        match self.is_copy() {
            true => {
                "This export may be old: get the newest from the office that keeps the log.".into()
            }
            false => format!("Next: {}", self.next_step().command()),
        }
    }

    /// The published files.
    fn files(&self) -> Export {
        match &self.record {
            Record::Ledger(store) => Export::Folders(vec![store.public_dir()]),
            Record::Copy { export, .. } => export.clone(),
        }
    }

    /// The party that holds a key.
    fn party(&self, key: &PublicKey) -> Result<&Party> {
        let fingerprint = key.fingerprint();
        let Some(party) = self.state.parties.owner(key) else {
            bail!(
                REFUSED,
                "key {fingerprint} is not enrolled in this audit. Check --key, or have an \
                 official run `soba enroll` with its .pub file."
            )
        };
        ensure!(
            !self.state.parties.is_revoked(key),
            REFUSED,
            "key {fingerprint} of {} has been revoked",
            party.name
        );
        Ok(party)
    }

    /// The contest that a typed name means. Case and spacing do not matter.
    fn race(&self, typed: &str) -> Result<&Race> {
        let exact = self.state.race(typed).map(|race| &**race);
        let wanted = name_key(typed);
        let alike: Vec<_> =
            self.state.races().iter().filter(|race| name_key(&race.name) == wanted).collect();
        exact.or_else(|error| if let [only] = alike[..] { Ok(only) } else { Err(error) })
    }

    /// As [`Self::race`], for a jurisdiction's own people, who need not add its name to a local
    /// contest's.
    fn race_in(&self, own: JurisdictionId, typed: &str) -> Result<&Race> {
        let local = || self.race(&format!("{typed} ({})", self.state.jurisdiction(own).label()));
        self.race(typed).or_else(|error| local().map_err(|_| error))
    }
}

fn only_a_copy() -> Error {
    Error::of(
        REFUSED,
        "this is an export, not the audit's own folder. Give --audit the folder or, to sign here \
         and hand the file in, use --sign-only FILE.",
    )
}
