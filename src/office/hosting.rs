//! What a server asks of the office whose folder it serves.

use std::path::Path;

use super::record::state_after;
use super::submit::HandedIn;
use super::{Office, Record};
use crate::audit::State;
use crate::error::Result;
use crate::log::{Digest, SignedEvent};
use crate::store::Store;

/// What an office knew when it let go of its folder.
pub(crate) struct Closed(State);

impl Office {
    pub(crate) fn close_folder(self) -> Closed {
        Closed(self.state)
    }

    /// As [`Self::open`], without applying again the events that were known on closing.
    pub(crate) fn reopen(dir: &Path, closed: Option<Closed>) -> Result<Self> {
        let store = Store::open(dir)?;
        let known = closed.map(|Closed(state)| state).filter(|state| {
            store.line(state.head().index as usize).map(Digest::of) == Some(state.head().hash)
        });
        let state = state_after(store.lines(), known)?;
        Ok(Self::new(state, Record::Ledger(Box::new(store))))
    }

    /// Whether an append has failed in a way that only opening the folder again can repair.
    pub(crate) fn needs_reopening(&self) -> bool {
        self.store().is_ok_and(|store| !store.is_ready())
    }

    /// The paths that the log names beyond the `counted` publications and exhibits, which it moves on.
    pub(crate) fn files_since(&self, counted: &mut (usize, usize)) -> Vec<String> {
        let State { publications, exhibits, .. } = &self.state;
        let before = std::mem::replace(counted, (publications.len(), exhibits.len()));
        let published = publications.iter().skip(before.0).flat_map(|it| it.facts.files());
        published.chain(exhibits.iter().skip(before.1)).map(|file| file.path.clone()).collect()
    }

    /// The index of an event that the log holds as itself, and not as refused.
    pub(crate) fn recorded_at(&self, event: &Digest) -> Option<u32> {
        self.state.events.get(event).filter(|logged| !logged.refused).map(|logged| logged.line)
    }

    /// What can be said against some events before their files are taken: the rules must accept the
    /// first, and unrevoked keys must have signed them all.
    pub(crate) fn check_may_hand_in(&self, events: &[SignedEvent]) -> Result<()> {
        if let Some(first) = events.first() {
            self.state.check(&first.event, &first.signatures)?;
        }
        let mut keys = events.iter().flat_map(|signed| &signed.signatures);
        keys.try_for_each(|signature| self.party(&signature.key).map(drop))
    }

    /// Appends events whose files lie in `folder`: all of them, or none.
    pub(crate) fn append_sent(&mut self, events: Vec<SignedEvent>, folder: &Path) -> Result<()> {
        let sent = |signed| HandedIn { signed, name: "the event".into(), folder: folder.into() };
        self.append_handed_in(events.into_iter().map(sent).collect())
    }
}
