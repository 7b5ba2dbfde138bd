//! Checks 23 to 26: what only evidence from outside the export can show.

use serde::Serialize;

use super::{Examined, Stop};
use crate::audit::{Check, State};
use crate::error::{Error, Result, ensure};
use crate::log::action::Role;
use crate::log::{Checkpoint, PublicKey, Receipt, SignedEvent, Tree};
use crate::text::{listed, plural};

/// What the person who replays knows from elsewhere. With none, a replay shows only that the export
/// agrees with itself.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    keys: Vec<PublicKey>,
    checkpoints: Vec<(String, Checkpoint)>,
    dice: Option<String>,
    events: Vec<(String, SignedEvent)>,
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
        self.checkpoints.push((
            name.into(),
            checkpoint.map_err(|error| Error::new(format!("{name}: {error}")))?,
        ));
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
            .map_err(|fault| Error::new(format!("{name} is not a signed event: {fault}")))?;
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

#[derive(Debug, Default)]
pub(super) struct Findings {
    pub established: Vec<String>,
    pub not_established: Vec<String>,
}

impl Findings {
    pub fn weigh(
        &mut self,
        evidence: &Evidence,
        state: &State,
        tree: &Tree,
        own: Option<&Checkpoint>,
        examined: &mut Examined,
    ) -> Result<(), Stop> {
        examined.add(Check::Trust, evidence.keys.len());
        self.keys(evidence, state)?;
        examined.add(Check::KeptCheckpoints, evidence.checkpoints.len());
        self.checkpoints(evidence, state, tree, own)?;
        examined.add(Check::Dice, evidence.dice.iter().len());
        self.dice(evidence, state)?;
        examined.add(Check::KeptEvents, evidence.events.len());
        self.events(evidence, state)?;
        self.not_established.push(
            "That the paper is what the voters cast, that all of it was kept safe, and that the \
             boards read it truly. Only the people who were there can show these."
                .into(),
        );
        Ok(())
    }

    fn keys(&mut self, evidence: &Evidence, state: &State) -> Result<(), Stop> {
        let first = &state.init.official;
        if evidence.keys.is_empty() {
            self.not_established.push(
                "Who holds the keys: anyone can make a log under any names. Give --trust with the \
                 official's .pub file."
                    .into(),
            );
            return Ok(());
        }
        if !evidence.keys.contains(&first.key) {
            let message = format!(
                "the first event was signed by key {}; expected one of the keys given with --trust",
                first.key.fingerprint()
            );
            return Err(Check::Trust.fails(message).into());
        }
        let (known, unknown): (Vec<_>, Vec<_>) =
            evidence.signers(state).into_iter().partition(|signer| signer.vouched_for);
        self.established.push(format!(
            "The audit was begun with a key that you trust. You vouch for: {}.",
            listed(known.iter().map(|s| &s.name))
        ));
        if !unknown.is_empty() {
            self.not_established.push(format!(
                "Who holds the keys that are not vouched for: {}.",
                listed(unknown.iter().map(|s| &s.name))
            ));
        }
        Ok(())
    }

    fn checkpoints(
        &mut self,
        evidence: &Evidence,
        state: &State,
        tree: &Tree,
        own: Option<&Checkpoint>,
    ) -> Result<(), Stop> {
        let fails = |name: &str, message: String| {
            Err(Check::KeptCheckpoints.fails(message).at(name).into())
        };
        let ledger = &state.init.ledger_key;
        let known: Vec<PublicKey> = state
            .parties
            .all()
            .iter()
            .flat_map(|party| &party.members)
            .map(|m| m.key)
            .chain(evidence.keys.clone())
            .collect();
        let witnesses = |checkpoint: &Checkpoint| {
            let name = |key: PublicKey| {
                state
                    .parties
                    .owner(&key)
                    .map_or(format!("key {}", key.fingerprint()), |party| party.name.clone())
            };
            let names: Vec<_> = checkpoint
                .cosigners(&known)?
                .into_iter()
                .map(|cosigner| name(cosigner.key))
                .collect();
            Ok::<_, Error>(if names.is_empty() {
                String::new()
            } else {
                format!(" (cosigned by {})", listed(names))
            })
        };
        for (name, kept) in &evidence.checkpoints {
            if kept.origin != Checkpoint::origin_of(&state.id()) || !kept.is_signed_by(ledger) {
                return fails(
                    name,
                    "this log's ledger key did not sign it. It is another audit's, or this one \
                     was begun afresh."
                        .into(),
                );
            }
            if let Err(error) = witnesses(kept) {
                return fails(name, error.to_string());
            }
        }
        let ours = own.map(|own| ("the export's checkpoint", own));
        let all: Vec<(&str, &Checkpoint)> =
            evidence.checkpoints.iter().map(|(name, kept)| (&**name, kept)).chain(ours).collect();
        for (name, kept) in &evidence.checkpoints {
            let rival = all
                .iter()
                .copied()
                .find(|(_, other)| other.size == kept.size && other.root != kept.root);
            let rival = rival
                .or(ours.filter(|_| tree.root_at(kept.size).is_some_and(|root| root != kept.root)));
            if let Some((other_name, other)) = rival {
                let [one, two] =
                    [kept, other].map(|checkpoint| witnesses(checkpoint).unwrap_or_default());
                return fails(
                    name,
                    format!(
                        "this PROVES A FORK. {name}{one} and {other_name}{two} hold different \
                         histories of the first {} events, and both are signed by the ledger key \
                         {}, which {} named in the first event.",
                        kept.size,
                        ledger.fingerprint(),
                        state.init.official.name
                    ),
                );
            }
        }
        for (name, kept) in &evidence.checkpoints {
            if kept.size > tree.len() {
                return fails(
                    name,
                    format!(
                        "it covers {} events, and this log has only {}. The log is stale or has \
                         been cut short.",
                        kept.size,
                        tree.len()
                    ),
                );
            }
            self.established.push(format!(
                "The first {} are those of {name}{}.",
                plural(kept.size, "event"),
                witnesses(kept).unwrap_or_default()
            ));
        }
        match evidence.checkpoints.iter().map(|(_, kept)| kept.size).max() {
            None => self.not_established.push(
                "That this is the only history, and the whole of it. Give --checkpoint with one \
                 that you kept."
                    .into(),
            ),
            Some(size) if size < tree.len() => self.not_established.push(format!(
                "That the events from {size} on are the only history, and the whole of it."
            )),
            Some(_) if state.ending.is_none() => self
                .not_established
                .push("That nothing has happened since: the audit is still open.".into()),
            Some(_) => {}
        }
        Ok(())
    }

    fn dice(&mut self, evidence: &Evidence, state: &State) -> Result<(), Stop> {
        let rolled = state
            .sampling
            .as_ref()
            .and_then(|sampling| Some((sampling.last_seed_line, sampling.dice.as_ref()?)));
        let Some((sealed, (line, digits))) = rolled else {
            return match &evidence.dice {
                Some(seen) if state.ending.is_some() => Err(Check::Dice
                    .fails(format!("the log has ended without dice; you saw {seen}"))
                    .into()),
                Some(_) => {
                    self.not_established.push(
                        "That the dice are those that you saw: none have been entered yet.".into(),
                    );
                    Ok(())
                }
                None => Ok(()),
            };
        };
        if let Some(seen) = evidence.dice.as_ref().filter(|seen| *seen != digits) {
            return Err(Check::Dice
                .fails(format!("event {line} has the dice {digits}; you saw {seen}"))
                .into());
        }
        let window = u64::from(sealed) + 1..=u64::from(*line);
        match evidence
            .checkpoints
            .iter()
            .find(|(_, kept)| window.contains(&kept.size))
            .filter(|_| evidence.dice.is_some())
        {
            Some((name, _)) => self.established.push(format!(
                "The sample is random, if the dice were fair and you got {name} before the first \
                 was rolled: it fixes all else that the draws depend on."
            )),
            None => self.not_established.push(format!(
                "That the sample is random. Give --dice with the digits that you saw, and \
                 --checkpoint with one taken before the roll, after event {sealed} and before \
                 event {line}."
            )),
        }
        Ok(())
    }

    fn events(&mut self, evidence: &Evidence, state: &State) -> Result<(), Stop> {
        for (name, signed) in &evidence.events {
            // Anyone can sign a file, so one from a stranger must not make a log invalid.
            let author = state.author_of(signed).map_err(|error| {
                Stop::CannotRun(Error::new(format!("{name} cannot be used: {error}")))
            })?;
            let what = format!("{name}, {} by {},", signed.event.action.noun(), author.name);
            match state.events.get(&signed.event.id()) {
                Some((line, false)) => self.established.push(format!("{what} is event {line}.")),
                Some((line, true)) => self.not_established.push(format!(
                    "That {what} was rightly turned down: event {line} records it as that."
                )),
                None if state.ending.is_none() => self
                    .not_established
                    .push(format!("That {what} will be recorded: it is not in the log yet.")),
                None => {
                    return Err(Check::KeptEvents
                        .fails(format!("{what} is not in the log, which has ended"))
                        .into());
                }
            }
        }
        Ok(())
    }
}
