//! Cosigned checkpoints, and receipts.

use super::offline::KeyFile;
use super::{Office, Record};
use crate::disk;
use crate::error::{Error, Result, bail, ensure};
use crate::log::{Checkpoint, MAX_CHECKPOINT_BYTES, MAX_LOG_BYTES, Receipt, Tree};

impl Office {
    /// Cosigns this log's checkpoint, if it extends the last that this key cosigned for the audit.
    pub(crate) fn witness(&self, key: &KeyFile, name: Option<&str>) -> Result<Checkpoint> {
        let (tree, checkpoint) = self.head();
        let folder = key.kept(&self.state.id());
        let last = folder.join("witnessed");
        if let Some(bytes) = disk::read_if_present(&last, MAX_CHECKPOINT_BYTES as u64)? {
            let earlier = Checkpoint::parse(&bytes)
                .map_err(|error| Error::new(format!("{}: {error}", last.display())))?;
            let size = earlier.size;
            let place = last.display();
            ensure!(
                size <= tree.len(),
                "you have cosigned {size} events ({place}), and this log has only {}. It is stale \
                 or has been cut short.",
                tree.len()
            );
            let proof = tree.consistency_proof(size, checkpoint.size).unwrap_or_default();
            ensure!(
                Tree::proves_consistency(
                    &proof,
                    (size, earlier.root),
                    (checkpoint.size, checkpoint.root)
                ),
                "this log does not extend the checkpoint that you cosigned last: the office has \
                 signed two histories. Keep {place} and this export; `soba-replay EXPORT \
                 --checkpoint {place}` proves the fork."
            );
        }
        let members = self.state.parties.all().iter().flat_map(|party| &party.members);
        let enrolled = members
            .filter(|member| member.key == key.key.public())
            .map(|member| member.name.as_str())
            .next();
        let mut cosigned = checkpoint.clone();
        cosigned.cosign(name.or(enrolled).unwrap_or("witness"), &key.key, disk::now());
        disk::create_dirs(&folder, true)?;
        disk::replace(&last, &cosigned.to_bytes(), true).map(|()| cosigned)
    }

    /// A proof that an event is in the log, which can be checked with nothing else.
    pub fn receipt(&self, event: u32) -> Result<Vec<u8>> {
        let (tree, checkpoint) = self.head();
        let text = match &self.record {
            Record::Ledger(_) => Vec::new(),
            Record::Copy { export, .. } => export.read("log.jsonl", MAX_LOG_BYTES as usize)?,
        };
        let line = |at: usize| {
            self.store()
                .map_or_else(|_| text.split(|&byte| byte == b'\n').nth(at), |store| store.line(at))
        };
        let (Some(first), Some(wanted), true) =
            (line(0), line(event as usize), u64::from(event) < tree.len())
        else {
            bail!(
                "there is no event {event}: the log has events 0 to {}",
                tree.len().saturating_sub(1)
            )
        };
        Ok(Receipt::new(tree, event.into(), first, wanted, checkpoint.clone())?.to_bytes())
    }
}
