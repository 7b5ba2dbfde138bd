//! Working by URL: from a signed event to the server's receipt.
//!
//! An event is kept on disk before it is sent, and until it has a receipt. So neither a lost
//! connection nor a lost answer can lose it, and since a log takes an event only once, sending it
//! again cannot double it.

use std::path::Path;

use super::event_files::EventFiles;
use super::record::follow_lines;
use super::{Office, Record};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::log::action::{Action, Role};
use crate::log::{Line, PartyId, PublicKey, SignedEvent, SigningKey};
use crate::progress::while_doing;
use crate::remote::{Mirror, Sent, Unsent};
use crate::text::shell_word;

/// Far more races than honest signers could lose in a row.
const MAX_TRIES: usize = 20;

/// What became of unsent events.
enum Fate {
    /// With the index of the last.
    Recorded(u32),
    /// They can never join the log, and have been put aside.
    Refused(Error),
    /// They stay, and so must whatever their party signs after them.
    Waiting(Error),
}

fn actions(events: &[SignedEvent]) -> Vec<Action> {
    events.iter().map(|signed| signed.event.action.clone()).collect()
}

/// Events that an earlier command signed, and that were recorded during this one.
pub(super) struct Delivered {
    author: PartyId,
    actions: Vec<Action>,
    index: u32,
}

impl Office {
    fn served(&self) -> Result<&Mirror> {
        self.mirror().ok_or_else(|| Error::new("this audit is not kept at a URL"))
    }

    /// Why the server could not be asked for its latest events, if it could not.
    pub(crate) fn server_away(&self) -> Option<&Error> {
        match &self.record {
            Record::Served { away, .. } => away.as_ref(),
            Record::Ledger(_) | Record::Copy { .. } => None,
        }
    }

    /// Refuses to pass off the kept copy as how things stand.
    pub(crate) fn check_current(&self) -> Result<()> {
        let Some((error, mirror)) = self.server_away().zip(self.mirror()) else { return Ok(()) };
        let copy = shell_word(&mirror.dir().to_string_lossy());
        Err(error.clone().reworded(|found| {
            format!("{found}\nTo look at the copy from your last visit, give --audit {copy}")
        }))
    }

    /// Takes in the server's new events, and shows each to `visit`.
    pub(super) fn refresh(
        &mut self,
        mut visit: impl FnMut(&crate::audit::State, &Line),
    ) -> Result<()> {
        self.return_to_log()?;
        let Self { state, record: Record::Served { mirror, away }, .. } = self else {
            return Ok(());
        };
        let result = mirror.catch_up(&mut |lines, read| {
            follow_lines(lines, state.lines() as usize, read, |entry| {
                state.apply(entry).map_err(|failure| failure.error)?;
                visit(state, &entry.line);
                Ok(())
            })
        });
        *away = result.clone().err().filter(|error| *error.kind() == ErrorKind::Unreachable);
        result.and(self.return_to_log())
    }

    /// Opens an audit for one user, whose secrets may be in `home`. It sends what they signed
    /// earlier and could not send. What they should hear of is left among the notices.
    pub(crate) fn open_for(
        audit: &Path,
        home: Option<&Path>,
        keys: Vec<SigningKey>,
    ) -> Result<Self> {
        let mut office = while_doing("Opening the audit", || Self::open_any(audit))?;
        office.notices = office.repairs().to_vec();
        office.home = home.map(Path::to_owned);
        office.work_with(keys);
        while_doing("Sending", || office.send_unsent()).map(|()| office)
    }

    fn send_unsent(&mut self) -> Result<()> {
        let Some(mirror) = self.mirror().filter(|_| self.server_away().is_none()) else {
            return Ok(());
        };
        let keys = self.keys.clone();
        for outbox in mirror.idle_outboxes()? {
            self.deliver_earlier(outbox.unsent()?, &keys)?;
        }
        Ok(())
    }

    /// What has happened along the way that the user should hear of.
    pub(crate) fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    /// Goes on as if the unsent events of the signer's party were in the log, so that the next one
    /// follows them.
    pub(crate) fn suppose_unsent(&mut self, by: &PublicKey) -> Result<()> {
        let party = self.state.parties.owner(by);
        let Some((mirror, party)) = self.mirror().zip(party) else { return Ok(()) };
        let unsent = mirror.outbox(party.id)?.unsent()?;
        for SignedEvent { event, .. } in unsent.iter().flat_map(|unsent| &unsent.events) {
            if !self.state.events.contains_key(&event.id()) {
                self.state.suppose(event);
            }
        }
        Ok(())
    }

    /// Has the server record one party's events. The result is the index of the last.
    pub(super) fn send(
        &mut self,
        events: Vec<SignedEvent>,
        files: Option<EventFiles>,
        keys: &[SigningKey],
    ) -> Result<u32> {
        let Some(author) = events.first().map(|signed| signed.event.author) else {
            bail!("there is nothing to sign")
        };
        // Someone who was told that a step did not get through is likely to run its command again.
        let own = actions(&events);
        if let Some(done) =
            self.delivered.iter().find(|it| it.author == author && it.actions == own)
        {
            return Ok(done.index);
        }
        let outbox = self.served()?.outbox(author)?;
        let mut earlier = outbox.unsent()?;
        let mut latest = match earlier.pop_if(|last| actions(&last.events) == own) {
            Some(repeated) => repeated,
            None => outbox.keep(events, files.and_then(EventFiles::into_loose))?,
        };
        self.return_to_log()?;
        let fate = match self.deliver_earlier(earlier, keys)? {
            Some(why) => Fate::Waiting(why),
            None => self.deliver(&mut latest, keys)?,
        };
        match fate {
            Fate::Recorded(index) => Ok(index),
            Fate::Refused(why) => Err(why),
            Fate::Waiting(why) => bail!(
                ErrorKind::Unsent,
                "the step is signed, but the server has not yet confirmed it: {why}\nIt is kept in \
                 {}. Do not repeat it: your next command with this URL sends it, such as `soba \
                 status`.",
                latest.file.display()
            ),
        }
    }

    /// Delivers one party's unsent events in order. The result is why some still wait, if they do.
    fn deliver_earlier(&mut self, all: Vec<Unsent>, keys: &[SigningKey]) -> Result<Option<Error>> {
        for mut unsent in all {
            let Some(first) = unsent.events.first().map(|signed| &signed.event) else { continue };
            let (author, actions) = (first.author, actions(&unsent.events));
            let name = self.state.parties.name_of(author);
            let what = format!("Earlier, {name} signed {}", first.action.noun());
            match self.deliver(&mut unsent, keys)? {
                Fate::Recorded(index) => {
                    self.notices.push(format!("{what}, which is now in the log as event {index}."));
                    self.delivered.push(Delivered { author, actions, index });
                }
                Fate::Refused(why) => self.notices.push(format!("{what}, which is refused: {why}")),
                Fate::Waiting(why) => {
                    self.notices.push(format!("{what}, which is not yet in the log: {why}"));
                    return Ok(Some(why));
                }
            }
        }
        Ok(None)
    }

    fn deliver(&mut self, unsent: &mut Unsent, keys: &[SigningKey]) -> Result<Fate> {
        let mut refusal = None;
        for _ in 0..MAX_TRIES {
            let ids = unsent.events.iter().map(|signed| signed.event.id());
            if let Some(logged) = ids.filter_map(|id| self.state.events.get(&id)).next_back() {
                return unsent.discard().map(|()| Fate::Recorded(logged.line));
            }
            let Some(first) = unsent.events.first() else { break };
            let is_boards =
                self.state.parties.get(first.event.author).map(|it| it.role) == Some(Role::Board);
            match (self.state.check(&first.event, &first.signatures), refusal.take()) {
                (Err(overtaken), _) => match self.sign_again(unsent, keys, overtaken.into())? {
                    None => continue,
                    Some(why) if *why.kind() == ErrorKind::Unsent => return Ok(Fate::Waiting(why)),
                    Some(why) => return put_aside(unsent, why),
                },
                // A server must not be able to turn down readings until it gets one that it likes.
                (Ok(()), Some(why)) if is_boards => {
                    return Ok(Fate::Waiting(refused_for_nothing(why)));
                }
                (Ok(()), Some(why)) => return put_aside(unsent, why),
                (Ok(()), None) => {}
            }
            let folders = vec![unsent.folder(); unsent.events.len()];
            match self.served()?.send(&unsent.events, &folders) {
                Ok(Sent::Recorded(index)) => {
                    unsent.discard()?;
                    return self.catch_up_to(&unsent.events).map(|()| Fate::Recorded(index));
                }
                Ok(Sent::Refused(why)) => refusal = Some(why),
                Err(why) => return Ok(Fate::Waiting(why)),
            }
            match self.refresh(|_, _| {}) {
                Err(why) if *why.kind() == ErrorKind::Unreachable => return Ok(Fate::Waiting(why)),
                refreshed => refreshed?,
            }
        }
        Ok(Fate::Waiting(Error::new("another machine keeps signing with the same key.")))
    }

    /// Fetches the log with events that have a receipt. If the server has gone away meanwhile, the
    /// receipt is enough.
    pub(super) fn catch_up_to(&mut self, recorded: &[SignedEvent]) -> Result<()> {
        match self.refresh(|_, _| {}) {
            Err(error) if *error.kind() == ErrorKind::Unreachable => {
                recorded.iter().for_each(|signed| self.state.suppose(&signed.event));
                Ok(())
            }
            refreshed => refreshed,
        }
    }
}

fn put_aside(unsent: &Unsent, why: Error) -> Result<Fate> {
    let copy = unsent.copy_aside()?;
    unsent.discard()?;
    let found = format!("{why}\nNothing was recorded. What was signed is in {}", copy.display());
    Ok(Fate::Refused(Error::of(why.kind().clone(), found)))
}

fn refused_for_nothing(why: Error) -> Error {
    why.reworded(|found| {
        format!("{found} But the audit's rules accept it. Tell the officials and the observers.")
    })
}
