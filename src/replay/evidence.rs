//! What the person who replays knows from outside the export.

use serde::Serialize;

use crate::audit::State;
use crate::error::{Error, Result, ensure};
use crate::log::action::Role;
use crate::log::{Checkpoint, PublicKey, Receipt, SignedEvent};

/// What the person who replays knows from elsewhere. With none, a replay shows only that the export
/// agrees with itself.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    pub(super) keys: Vec<PublicKey>,
    pub(super) checkpoints: Vec<(String, Checkpoint)>,
    pub(super) dice: Option<String>,
    pub(super) events: Vec<(String, SignedEvent)>,
}

/// An enrolled key.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Signer {
    /// The official, board or observer.
    pub party: String,
    /// The person who holds the key.
    pub name: String,
    /// What it may do.
    pub role: Role,
    /// The jurisdiction for which alone it acts.
    pub jurisdiction: Option<String>,
    /// As `ssh-keygen -l` prints it.
    pub fingerprint: String,
    /// Whether it is among the keys given as trusted.
    pub vouched_for: bool,
    /// Whether it has been revoked.
    pub revoked: bool,
}

impl Evidence {
    /// Adds a key that is known to be its owner's.
    pub fn trust(&mut self, key: PublicKey) {
        self.keys.push(key);
    }

    /// Adds a checkpoint kept from earlier, or a receipt, which holds one. `name` stands for it in
    /// messages.
    pub fn checkpoint(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let checkpoint = match bytes.starts_with(b"c2sp.org/tlog-proof") {
            true => Receipt::parse(bytes)
                .and_then(|receipt| receipt.verify())
                .map(|receipted| receipted.checkpoint),
            false => Checkpoint::parse(bytes),
        };
        self.checkpoints.push((name.into(), checkpoint.map_err(|error| error.at(name))?));
        Ok(())
    }

    /// Sets the digits that were seen to be rolled. Spaces and dashes between them do not matter.
    pub fn dice(&mut self, typed: &str) -> Result<()> {
        let digits = crate::text::digits(typed);
        ensure!(
            !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()),
            "the dice are \"{typed}\"; expected digits"
        );
        self.dice = Some(digits);
        Ok(())
    }

    /// Adds a file that `--sign-only` wrote. `name` stands for it in messages.
    pub fn signed_event(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let signed = SignedEvent::from_file(bytes)
            .map_err(|fault| Error::from(fault).at(format_args!("{name} is not a signed event")))?;
        self.events.push((name.into(), signed));
        Ok(())
    }

    pub(super) fn signers(&self, state: &State) -> Vec<Signer> {
        let members = state
            .parties
            .all()
            .iter()
            .flat_map(|party| party.members.iter().map(move |member| (party, member)));
        let signer =
            |(party, member): (&crate::audit::Party, &crate::log::action::Member)| Signer {
                party: party.name.clone(),
                name: member.name.clone(),
                role: party.role,
                jurisdiction: party.jurisdiction.clone(),
                fingerprint: member.key.fingerprint(),
                vouched_for: self.keys.contains(&member.key),
                revoked: state.parties.is_revoked(&member.key),
            };
        members.map(signer).collect()
    }
}
