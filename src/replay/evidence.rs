//! What the person who replays knows from outside the export.

use serde::Serialize;

use crate::audit::State;
use crate::election::Decimal;
use crate::error::{Error, Result, bail, ensure};
use crate::log::action::Role;
use crate::log::{Checkpoint, Code, PublicKey, Receipt, SignedEvent};

/// What the person who replays knows from elsewhere. With none, a replay shows only that the export
/// agrees with itself.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    pub(super) keys: Vec<PublicKey>,
    pub(super) checkpoints: Vec<(String, Checkpoint)>,
    pub(super) dice: Option<String>,
    pub(super) events: Vec<(String, SignedEvent)>,
    /// Each with its name in messages.
    pub(super) before_roll: Vec<(String, BeforeRoll)>,
    pub(super) jurisdictions: Vec<String>,
    pub(super) max_risk: Option<Decimal>,
}

/// What an observer had before the first die was rolled.
#[derive(Debug, Clone)]
pub(super) enum BeforeRoll {
    Code(Code),
    Checkpoint(Checkpoint),
}

fn checkpoint_in(bytes: &[u8]) -> Result<Checkpoint> {
    if bytes.starts_with(b"c2sp.org/tlog-proof") {
        Ok(Receipt::parse(bytes)?.verify()?.checkpoint)
    } else {
        Checkpoint::parse(bytes)
    }
}

/// UTF-8, or UTF-16 with its byte-order mark, as a text editor saves them.
fn decode(bytes: &[u8]) -> Option<String> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = rest.as_chunks() else { return None };
        String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok()
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok(),
    }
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
        self.checkpoints.push((name.into(), checkpoint_in(bytes).map_err(|error| error.at(name))?));
        Ok(())
    }

    /// Adds a checkpoint or a receipt that was in hand before the first die was rolled.
    pub fn before_roll(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let checkpoint = checkpoint_in(bytes).map_err(|error| error.at(name))?;
        self.before_roll.push((name.into(), BeforeRoll::Checkpoint(checkpoint)));
        Ok(())
    }

    /// Adds the code that was given out before the first die was rolled: 40 hex digits, in any case
    /// and spacing.
    pub fn code_before_roll(&mut self, typed: &str) -> Result<()> {
        let Some(code) = Code::parse(typed) else {
            bail!("a code has 40 letters and digits, each 0 to 9 or a to f")
        };
        self.before_roll.push((format!("the code {code}"), BeforeRoll::Code(code)));
        Ok(())
    }

    /// Sets the jurisdictions to expect, from a text with one name on each line.
    pub fn jurisdictions(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let Some(text) = decode(bytes) else {
            bail!("{name} is not in UTF-8 or UTF-16. Save it as UTF-8.")
        };
        let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        self.jurisdictions = lines.map(str::to_owned).collect();
        ensure!(
            !self.jurisdictions.is_empty(),
            "{name} is empty; expected one jurisdiction's name on each line"
        );
        Ok(())
    }

    /// Sets the most risk to accept, as `0.05` or `5%`.
    pub fn max_risk(&mut self, typed: &str) -> Result<()> {
        let most = typed.parse().ok().filter(|most| (Decimal::ZERO..=Decimal::ONE).contains(most));
        ensure!(
            most.is_some(),
            "the most risk is \"{typed}\"; expected a chance such as 0.05 or 5%"
        );
        self.max_risk = most;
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
        let events = SignedEvent::all_from_file(bytes)
            .map_err(|fault| Error::from(fault).at(format_args!("{name} is not a signed event")))?;
        self.events.extend(events.into_iter().map(|signed| (name.into(), signed)));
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
