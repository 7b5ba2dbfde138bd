//! What lasts from one page to the next. The audit is opened anew for each, so that its lock is
//! never held while a person reads.

use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use super::board::Reading;
use crate::error::{Error, ErrorKind, IoContext as _, Result};
use crate::office::keys::{KeyFile, first, keys_of};
use crate::office::overview::Party;
use crate::office::{Office, holds_audit, is_url};
use crate::practice::Paper;
use crate::{PublicKey, Role};

/// What the command line gave.
pub struct Start {
    pub audit: Option<PathBuf>,
    pub office: Option<PathBuf>,
    pub keys: Vec<PathBuf>,
    pub passphrase: Option<Zeroizing<String>>,
}

/// The audit in hand, as it was last seen.
pub struct Audit {
    pub place: PathBuf,
    pub title: String,
    /// The start of its id.
    pub tag: String,
    /// Why its server cannot be reached, if it cannot.
    pub away: Option<String>,
}

#[derive(PartialEq)]
pub enum Notice {
    Done(String),
    Note(String),
}

#[derive(Default)]
pub struct Session {
    /// Where keys and audits are looked for, and new files go.
    pub folder: PathBuf,
    pub audit: Option<Audit>,
    /// The folder for a jurisdiction's secrets, if one was named.
    office: Option<PathBuf>,
    pub keys: Vec<KeyFile>,
    /// Keys that were named, and still need their passphrases.
    pub locked: Vec<PathBuf>,
    /// Of the first key. A backup can be locked with it, so that it is asked only once.
    pub passphrase: Option<Zeroizing<String>>,
    /// Whose the keys are, if they are enrolled.
    pub party: Option<Party>,
    /// Moves on with each signature and each change of signer. A form from an earlier turn is stale.
    pub turn: u64,
    pub notices: Vec<Notice>,
    pub reading: Option<Reading>,
    /// The last export that was saved, and its number of events.
    pub exported: Option<(PathBuf, u32)>,
    /// The cards of a practice audit.
    pub practice: Option<Paper>,
}

impl Session {
    pub fn begin(Start { audit, office, keys, passphrase }: Start) -> Result<Self> {
        let folder = std::env::current_dir().or_cannot("read", Path::new("."))?;
        let mut session = Self { folder, office, ..Self::default() };
        let usual = session.folder.join("audit");
        if let Some(place) = audit.or(holds_audit(&usual).then_some(usual)) {
            match is_url(&place) || place.exists() {
                true => session.join(&place)?,
                false => session.note(format!("There is no audit in {} yet.", place.display())),
            }
        }
        for path in keys {
            match session.unlock(&path, passphrase.as_ref().map_or("", |it| it)) {
                Err(error) if *error.kind() == ErrorKind::WrongPassphrase => {
                    session.locked.push(path)
                }
                other => other?,
            }
        }
        Ok(session)
    }

    /// A path as it was typed, from the working folder.
    pub fn path(&self, typed: &str) -> PathBuf {
        // Windows puts quotes around a path that is copied.
        self.folder.join(typed.trim().trim_matches('"'))
    }

    pub fn join(&mut self, place: &Path) -> Result<()> {
        self.open_at(place)?;
        self.reading = None;
        self.turn += 1;
        Ok(())
    }

    pub fn leave(&mut self) {
        (self.audit, self.party, self.reading, self.exported) = (None, None, None, None);
        if self.practice.take().is_some() {
            self.lock();
        }
        self.turn += 1;
    }

    /// Adds a key to those of its own board, or else puts it in place of any others.
    pub fn unlock(&mut self, path: &Path, passphrase: &str) -> Result<()> {
        let file = KeyFile::load(path, &mut || match passphrase {
            "" => Err(Error::of(ErrorKind::WrongPassphrase, "this key needs its passphrase.")),
            typed => Ok(typed.to_owned().into()),
        })?;
        let key = file.key.public();
        if !self.party.as_ref().is_some_and(|party| party.has(&key)) {
            self.lock();
            let is_locked = crate::office::load_key(path, None).is_err();
            self.passphrase = is_locked.then(|| passphrase.to_owned().into());
        }
        self.keys.retain(|other| other.key.public() != key);
        self.keys.push(file);
        self.locked.retain(|other| other != path);
        self.turn += 1;
        if self.audit.is_some() {
            self.open()?;
        }
        Ok(())
    }

    pub fn lock(&mut self) {
        self.keys.clear();
        (self.passphrase, self.party, self.reading) = (None, None, None);
        self.turn += 1;
    }

    pub fn role(&self) -> Option<Role> {
        self.party.as_ref().map(|party| party.role)
    }

    pub fn jurisdiction(&self) -> Option<&str> {
        self.party.as_ref()?.jurisdiction.as_deref()
    }

    /// Whether the signer is an official who may take the steps that, in a state, are the state's.
    pub fn is_central(&self) -> bool {
        self.role() == Some(Role::Official) && self.jurisdiction().is_none()
    }

    pub fn signer(&self) -> Result<PublicKey> {
        Ok(first(&self.keys)?.key.public())
    }

    pub fn open(&mut self) -> Result<Office> {
        let place = self.audit.as_ref().map(|audit| audit.place.clone());
        self.open_at(&place.ok_or_else(|| Error::new("no audit is open."))?)
    }

    fn open_at(&mut self, place: &Path) -> Result<Office> {
        let mut office = Office::open_for(place, self.office.as_deref(), keys_of(&self.keys))?;
        self.hear(office.take_notices());
        self.audit = Some(Audit {
            place: place.into(),
            title: office.title().into(),
            tag: hex::encode(&office.id().0[..4]),
            away: office.server_away().map(Error::to_string),
        });
        self.party = self.signer().and_then(|by| office.party(&by).cloned()).ok();
        if let Ok(by) = self.signer() {
            office.suppose_unsent(&by)?;
        }
        if self.role() == Some(Role::Official) && !self.keeps_the_log() {
            office.keep_secrets_in(&self.own_folder()?);
        }
        Ok(office)
    }

    /// Whether the audit's own folder is the signer's.
    fn keeps_the_log(&self) -> bool {
        self.is_central() && self.audit.as_ref().is_some_and(|audit| holds_audit(&audit.place))
    }

    /// Where the signer's secrets and chosen files are kept. Unless it is the audit's folder or was
    /// named, it lies beside the key, so that it is found wherever the pages are started.
    pub fn own_folder(&self) -> Result<PathBuf> {
        let audit = self.audit.as_ref().ok_or_else(|| Error::new("no audit is open."))?;
        Ok(match &self.office {
            Some(named) => named.clone(),
            None if self.keeps_the_log() => audit.place.clone(),
            None => first(&self.keys)?.path.with_added_extension("office").join(&audit.tag),
        })
    }

    /// The last export, if nothing has been signed since.
    pub fn current_export(&self, office: &Office) -> Option<&Path> {
        self.exported
            .as_ref()
            .filter(|(_, events)| *events == office.events())
            .map(|(path, _)| &**path)
    }

    pub fn done(&mut self, what: String) {
        self.turn += 1;
        self.notices.push(Notice::Done(what));
        self.notices.extend(crate::disk::take_unsynced().map(|it| Notice::Note(it.into())));
    }

    pub fn note(&mut self, text: String) {
        let notice = Notice::Note(text);
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    pub fn hear(&mut self, notices: Vec<String>) {
        notices.into_iter().for_each(|notice| self.note(notice));
    }
}
