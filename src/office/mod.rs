//! The operations of an election office, its boards and its observers.
//!
//! Each operation returns a [`Proposal`]: an action that the rules would accept, which nobody has
//! signed. Signing it with [`Office::append`] puts it in the log.

mod attachments;
mod attest;
mod backup;
pub(crate) mod batch_names;
mod batch_sheet;
pub(crate) mod batch_work;
mod bets;
pub(crate) mod board_work;
mod commit;
pub(crate) mod cost;
mod count;
mod count_privacy;
mod delivery;
pub(crate) mod desk;
mod drafts;
mod draw;
mod event_files;
mod export;
mod exposure;
mod followed;
mod format_gaps;
mod guide;
mod hosting;
pub(crate) mod keys;
pub(crate) mod offline;
mod open_round;
mod overtaken;
pub(crate) mod overview;
mod parties;
mod plan;
mod proposal;
mod publish;
pub(crate) mod pull;
mod read;
pub(crate) mod receipts;
mod record;
mod reveal;
pub(crate) mod roster;
pub(crate) mod second_look;
mod secrets;
mod shrouding;
mod steps;
mod submit;
#[cfg(test)]
mod tests;
pub(crate) mod watch;
mod witness;

use std::path::{Path, PathBuf};

pub use attest::Attestation;
pub use count::CountEntry;
pub use draw::RoundSize;
pub use keys::{generate_key, load_key};
pub use parties::Enrolment;
pub use plan::{MethodName, PlanOptions};
pub use proposal::Proposal;
pub(crate) use proposal::Review;
pub use publish::PublishOptions;
pub use pull::PullCard;
pub use read::ReadOptions;
pub(crate) use record::{holds_audit, is_url, visited_urls};
pub use reveal::RevealOptions;

pub use crate::election::{Decimal, OnFault};
pub use crate::import::Inputs;
pub(crate) use crate::import::{FORMATS, InspectedContest, Inspection, inspect};
pub use crate::log::SigningKey;
pub use crate::log::action::Accounting;
pub(crate) use crate::log::action::Renaming;
pub use crate::risk::forecast::ErrorRates;

use crate::audit::{JurisdictionId, Party, Race, State};
use crate::error::{REFUSED, Result, bail, ensure};
use crate::log::{Basis, PublicKey};
use crate::text::name_key;
use crate::words::Status;
use delivery::Delivered;
use record::Record;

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
    /// The user's keys, if they have been unlocked.
    keys: Vec<SigningKey>,
    delivered: Vec<Delivered>,
    notices: Vec<String>,
}

impl Office {
    fn new(state: State, record: Record) -> Self {
        Self {
            basis: state.head(),
            state,
            record,
            home: None,
            sign_only: None,
            keys: Vec::new(),
            delivered: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// Keeps a jurisdiction's secrets in a folder of its own, apart from the log.
    pub fn keep_secrets_in(&mut self, folder: &Path) {
        self.home = Some(folder.to_owned());
    }

    /// What was repaired on opening.
    pub fn repairs(&self) -> &[String] {
        match &self.record {
            Record::Ledger(store) => store.notices(),
            Record::Copy { .. } | Record::Served { .. } => &[],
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

    /// What to do about a step that comes too early.
    fn too_early(&self) -> String {
        match self.is_copy() {
            true => {
                "This export may be old: get the newest from the office that keeps the log.".into()
            }
            false => format!("Next: {}", self.next_step().command()),
        }
    }

    /// The party that holds a key.
    pub(crate) fn party(&self, key: &PublicKey) -> Result<&Party> {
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
