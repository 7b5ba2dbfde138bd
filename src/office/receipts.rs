//! Receipts: proofs that an event is in the log.

use std::path::Path;

use super::Office;
use crate::disk;
use crate::error::{Result, bail};
use crate::files::read_whole;
use crate::log::action::Action;
use crate::log::{MAX_LINES, MAX_LOG_BYTES, MAX_RECEIPT_BYTES, PublicKey, Receipt, SignedEvent};
use crate::store::Lines;
use crate::text::listed;

impl Office {
    /// A proof that an event is in the log, which can be checked with nothing else.
    pub fn receipt(&self, event: u32) -> Result<Vec<u8>> {
        let (tree, checkpoint) = self.head();
        let of_export;
        let lines = match self.lines() {
            Some(lines) => lines,
            None => {
                let text = read_whole(&self.files(), "log.jsonl", MAX_LOG_BYTES as usize)?;
                of_export = Lines::from_text(text, MAX_LINES);
                &of_export
            }
        };
        let (Some(first), Some(wanted), true) =
            (lines.get(0), lines.get(event as usize), u64::from(event) < tree.len())
        else {
            bail!(
                "there is no event {event}: the log has events 0 to {}",
                tree.len().saturating_sub(1)
            )
        };
        Ok(Receipt::new(tree, event.into(), first, wanted, checkpoint.clone())?.to_bytes())
    }

    /// The index of the line that holds a signed event.
    pub(crate) fn index_of(&self, signed: &SignedEvent) -> Option<u32> {
        Some(self.state.events.get(&signed.event.id())?.line)
    }

    /// The index of the latest event by the key's party.
    pub(crate) fn latest_by(&self, key: &PublicKey) -> Option<u32> {
        Some(self.state.events.get(&self.state.parties.owner(key)?.last?)?.line)
    }
}

/// Checks a receipt with nothing else at hand, and that it is for `signed` if that is given. The
/// result says what it proves.
pub fn check(file: &Path, signed: Option<&SignedEvent>) -> Result<String> {
    let name = file.display();
    let bytes = disk::read_limited(file, MAX_RECEIPT_BYTES as u64)?;
    let proven = Receipt::parse(&bytes).and_then(|receipt| receipt.verify());
    let proven = proven.map_err(|error| error.at(format_args!("{name} is not a valid receipt")))?;
    let Action::Init(init) = &proven.first.line.event.action else {
        bail!("{name} names no audit")
    };
    let line = &proven.entry.line;
    if let Some(signed) = signed.filter(|signed| signed.event.id() != proven.entry.id) {
        let why = match &line.event.action {
            Action::Note(note) if note.refused.iter().any(|held| held.event == signed.event) => {
                "a note which records that yours was turned down"
            }
            _ => "another event than the one that you signed",
        };
        bail!("{name} holds, but is a receipt for {why}");
    }
    Ok(format!(
        "{}, signed by {}, is event {} of the {} in \"{}\", which {} began with key {}",
        line.event.action.noun(),
        listed(line.signatures.iter().map(|signature| signature.key.fingerprint())),
        line.index,
        proven.checkpoint.size,
        init.title,
        init.official.name,
        init.official.key.fingerprint()
    ))
}
