//! From a proposed action to a signed line in the log.

use std::path::Path;

use zeroize::Zeroizing;

use super::event_files::EventFiles;
use super::record::only_a_copy;
use super::{Office, Proposal, Record, followed};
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

    /// Refuses a folder in which no audit can begin.
    pub(crate) fn check_may_begin(dir: &Path) -> Result<()> {
        Store::check_unused(dir)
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
            grants: Vec::new(),
            signed_off: Vec::new(),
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
        let Proposal { author, action, event_files: files, secrets, guide_key, signed_off, .. } =
            proposal;
        let party = self.state.parties.get(author);
        let grants = party.map(|party| self.grants(party, &action, guide_key, keys)).transpose()?;
        let event = Event {
            version: self.state.version,
            audit: Some(self.state.id()),
            basis: Some(self.basis),
            author,
            previous: party.and_then(|party| party.last),
            action,
            grants: grants.unwrap_or_default(),
            signed_off: if self.state.version.has_additions() { signed_off } else { Vec::new() },
        };
        Ok(Signed { event: SignedEvent::new(event, keys), files, secrets })
    }

    /// Signs a proposal and appends it. A board needs the keys of a quorum. Once this returns, the
    /// event is safe on disk; its index is the result.
    pub fn append(&mut self, proposal: Proposal, keys: &[SigningKey]) -> Result<u32> {
        self.append_signed(self.sign(proposal, keys)?, keys)
    }

    /// `keys` are for signing again, should a race at the server make that necessary.
    pub(crate) fn append_signed(&mut self, signed: Signed, keys: &[SigningKey]) -> Result<u32> {
        let Signed { event: signed, files: event_files, secrets } = signed;
        self.state.check(&signed.event, &signed.signatures)?;
        if self.mirror().is_some() {
            self.keep_secrets(&secrets)?;
            return self.send(vec![signed], event_files, keys);
        }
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

    /// Appends one party's events that have no files, and that the state may be supposing: all of
    /// them, or none. The result is the index of the last.
    pub(crate) fn append_series(
        &mut self,
        events: Vec<SignedEvent>,
        keys: &[SigningKey],
    ) -> Result<u32> {
        if self.mirror().is_some() {
            return self.send(events, None, keys);
        }
        self.return_to_log()?;
        self.append_all(events, None, |_, _| Ok(())).map(|()| self.basis.index)
    }

    pub(super) fn keep_secrets(&self, secrets: &[(String, Zeroizing<Vec<u8>>)]) -> Result<()> {
        secrets
            .iter()
            .try_for_each(|(name, bytes)| private::write(self.home_or_own()?, name, bytes))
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
        self.return_to_log().and(appended)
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
