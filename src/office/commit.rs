//! From a proposed action to a signed line in the log.

use std::path::Path;

use zeroize::Zeroizing;

use super::event_files::EventFiles;
use super::{Office, Proposal, Record, followed, only_a_copy, replay_lines};
use crate::disk;
use crate::error::{Error, Result, ensure};
use crate::log::action::{Action, Init, Member};
use crate::log::{Event, HashedLine, Line, PartyId, SignedEvent, SigningKey, Time, Version};

use crate::store::{Staging, Store, private};

/// A proposal with its signatures, which is not yet in any log.
pub(crate) struct Signed {
    pub event: SignedEvent,
    pub(super) files: Option<EventFiles>,
    pub(super) secrets: Vec<(String, Zeroizing<Vec<u8>>)>,
}

/// The line that would record the event next, read back as a stranger would read it.
fn line(
    index: u32,
    prev: Option<crate::log::Digest>,
    signed: SignedEvent,
) -> Result<(Vec<u8>, HashedLine)> {
    let bytes = Line::new(index, prev, Time::from_unix(disk::now()), signed).to_bytes();
    let entry = HashedLine::verified(&bytes)
        .map_err(|fault| Error::from(fault).at("the event cannot be recorded"))?;
    Ok((bytes, entry))
}

impl Office {
    /// Begins an audit in a new folder, with the holder of `key` as its first official. `follows`
    /// are the exports of earlier audits of the same election, whose risk limits add to this one's.
    pub fn init(
        dir: &Path,
        title: &str,
        name: &str,
        key: &SigningKey,
        follows: &[&Path],
    ) -> Result<Self> {
        Self::init_in(Version::NEWEST, dir, title, name, key, follows)
    }

    pub(super) fn init_in(
        version: Version,
        dir: &Path,
        title: &str,
        name: &str,
        key: &SigningKey,
        follows: &[&Path],
    ) -> Result<Self> {
        let ledger = SigningKey::from_seed(&Zeroizing::new(disk::random()?));
        let official = Member { name: name.trim().into(), key: key.public(), affiliation: None };
        let (earlier, tallies) = followed::read(follows)?;
        let init = Init {
            title: title.trim().into(),
            official,
            ledger_key: ledger.public(),
            follows: earlier,
        };
        let event = Event {
            version,
            audit: None,
            basis: None,
            author: PartyId(1),
            previous: None,
            action: Action::Init(init),
        };
        let (bytes, entry) = line(0, None, SignedEvent::new(event, std::slice::from_ref(key)))?;
        crate::audit::State::start(&entry)?;
        let store = Store::create(dir, &ledger, &bytes)?;
        if !follows.is_empty() {
            tallies.keep_in(dir)?;
        }
        Self::with_store(store)
    }

    /// Signs a proposal against the last line of the record. It changes nothing.
    pub(crate) fn sign(&self, proposal: Proposal, keys: &[SigningKey]) -> Result<Signed> {
        ensure!(!keys.is_empty(), "an event needs a key to sign it");
        let Proposal { author, action, event_files: files, secrets, .. } = proposal;
        let event = Event {
            version: self.state.version,
            audit: Some(self.state.id()),
            basis: Some(self.basis),
            author,
            previous: self.state.parties.get(author).and_then(|party| party.last),
            action,
        };
        Ok(Signed { event: SignedEvent::new(event, keys), files, secrets })
    }

    /// Signs a proposal and appends it. A board needs the keys of a quorum. Once this returns, the
    /// event is safe on disk; its index is the result.
    pub fn append(&mut self, proposal: Proposal, keys: &[SigningKey]) -> Result<u32> {
        self.append_signed(self.sign(proposal, keys)?)
    }

    pub(crate) fn append_signed(&mut self, signed: Signed) -> Result<u32> {
        let Signed { event: signed, files: event_files, secrets } = signed;
        self.state.check(&signed.event, &signed.signatures)?;
        let staging = event_files.map(EventFiles::into_staging).transpose()?;
        for (name, bytes) in &secrets {
            match (&self.home, &staging) {
                (None, Some(staging)) => staging.keep_private(name, bytes)?,
                _ => private::write(self.home_or_own()?, name, bytes)?,
            }
        }
        self.append_all(vec![signed], staging, |_, _| Ok(()))?;
        Ok(self.basis.index)
    }

    /// Appends all the events or none. `verify` sees the state as it would be after them.
    pub(super) fn append_all(
        &mut self,
        events: Vec<SignedEvent>,
        staging: Option<Staging>,
        verify: impl FnOnce(&Self, Option<&Staging>) -> Result<()>,
    ) -> Result<()> {
        let appended = self.apply_all(events).and_then(|lines| {
            verify(self, staging.as_ref())?;
            let Record::Ledger(store) = &mut self.record else { return Err(only_a_copy()) };
            store.append_all(lines, staging)
        });
        if appended.is_err() {
            self.state = replay_lines(self.store()?, |_, _| {})?;
        }
        self.basis = self.state.head();
        appended
    }

    fn apply_all(&mut self, events: Vec<SignedEvent>) -> Result<Vec<Vec<u8>>> {
        self.store()?;
        let apply = |signed: SignedEvent| {
            let party = self.state.parties.get(signed.event.author);
            let place = party
                .and_then(|party| party.jurisdiction.as_ref())
                .map(|place| format!(" of {place}"))
                .unwrap_or_default();
            let what = format!(
                "{} by {}{place} is refused",
                signed.event.action.noun(),
                self.state.parties.name_of(signed.event.author)
            );
            let (bytes, entry) = line(self.state.lines(), Some(self.state.head().hash), signed)?;
            self.state.apply(&entry).map_err(|failure| failure.at(what))?;
            Ok(bytes)
        };
        events.into_iter().map(apply).collect()
    }
}
