//! Cosigned checkpoints.

use super::Office;
use super::keys::KeyFile;
use crate::disk;
use crate::error::{Result, ensure};
use crate::log::{Checkpoint, MAX_CHECKPOINT_BYTES, Tree};

impl Office {
    /// Cosigns this log's checkpoint, if it extends the last that this key cosigned for the audit.
    pub(crate) fn witness(&self, key: &KeyFile, name: Option<&str>) -> Result<Checkpoint> {
        let (tree, checkpoint) = self.head();
        let folder = key.kept(&self.state.id());
        let last = folder.join("witnessed");
        if let Some(bytes) = disk::read_if_present(&last, MAX_CHECKPOINT_BYTES as u64)? {
            let earlier = Checkpoint::parse(&bytes).map_err(|error| error.at(last.display()))?;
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
}
