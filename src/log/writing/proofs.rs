//! Making receipts, and the Merkle proofs that witnesses and receipts need.

use std::ops::Range;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use crate::error::{Result, bail};
use crate::log::merkle::{descend, node};
use crate::log::receipt::HEADER;
use crate::log::{Checkpoint, Digest, Receipt, Tree};

impl Tree {
    /// Shows that leaf `index` is among the first `size` (RFC 6962, 2.1.1).
    pub fn inclusion_proof(&self, index: u64, size: u64) -> Option<Vec<Digest>> {
        if index >= size || size > self.len() {
            return None;
        }
        self.hashes(descend(index, size, |reached| reached.end - reached.start == 1).1)
    }

    /// Shows that the first `new` leaves extend the first `old` (RFC 6962, 2.1.2).
    pub fn consistency_proof(&self, old: u64, new: u64) -> Option<Vec<Digest>> {
        if old > new || new > self.len() {
            return None;
        }
        let Some(last) = old.checked_sub(1) else { return Some(Vec::new()) };
        let (shared, siblings) = descend(last, new, |reached| reached.end == old);
        // A shared subtree that starts at 0 is the old tree, whose root the checker has.
        self.hashes((shared.start > 0).then_some(shared).into_iter().chain(siblings))
    }

    /// Checks a consistency proof between two trees, each given as its size and root.
    pub fn proves_consistency(proof: &[Digest], old: (u64, Digest), new: (u64, Digest)) -> bool {
        let (old_size, old_root) = old;
        let (new_size, new_root) = new;
        if old_size > new_size {
            return false;
        }
        let Some(last) = old_size.checked_sub(1) else {
            return proof.is_empty()
                && old_root == Digest::of([])
                && (new_size > 0 || new_root == old_root);
        };
        let (shared, siblings) = descend(last, new_size, |reached| reached.end == old_size);
        let start = if shared.start == 0 { Some((&old_root, proof)) } else { proof.split_first() };
        let Some((&start, proof)) = start else { return false };
        let climb = |(old, new), (sibling, range): (&Digest, &Range<u64>)| {
            if range.start < old_size {
                (node(sibling, &old), node(sibling, &new))
            } else {
                (old, node(&new, sibling))
            }
        };
        proof.len() == siblings.len()
            && proof.iter().zip(&siblings).fold((start, start), climb) == (old_root, new_root)
    }

    fn hashes(&self, subtrees: impl IntoIterator<Item = Range<u64>>) -> Option<Vec<Digest>> {
        subtrees.into_iter().map(|leaves| self.subtree(leaves)).collect()
    }
}

impl Receipt {
    pub fn new(
        tree: &Tree,
        index: u64,
        first_line: &[u8],
        line: &[u8],
        checkpoint: Checkpoint,
    ) -> Result<Self> {
        let Some(proof) = tree.inclusion_proof(index, checkpoint.size) else {
            bail!(
                "there is no event {index} under this checkpoint, whose size is {}",
                checkpoint.size
            )
        };
        let receipt =
            Self { first_line: first_line.into(), line: line.into(), index, proof, checkpoint };
        receipt.check_proof()?;
        Ok(receipt)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let extra = STANDARD.encode([&self.first_line[..], b"\n", &self.line].concat());
        let proof: String = self.proof.iter().map(|hash| STANDARD.encode(hash.0) + "\n").collect();
        let head = format!("{HEADER}\nextra {extra}\nindex {}\n{proof}\n", self.index);
        [head.into_bytes(), self.checkpoint.to_bytes()].concat()
    }
}
