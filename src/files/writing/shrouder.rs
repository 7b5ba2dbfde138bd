//! Making commitments in bulk.

use crate::files::Commitment;
use crate::files::shroud::hex;
use crate::log::Salt;

/// Makes many commitments, several times as fast as one by one: their texts are padded for SHA-256
/// (FIPS 180-4, 5.1.1) first, so that the processor can then work on several hashes at once.
#[derive(Default)]
pub struct Shrouder {
    blocks: Vec<[u8; 64]>,
    /// Where each text's blocks end.
    ends: Vec<usize>,
}

impl Shrouder {
    const INITIAL: [u32; 8] = [
        0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab,
        0x5be0cd19,
    ];

    /// The ballot id is `prefix` and then `id`.
    #[inline]
    pub fn add(&mut self, prefix: &str, id: &str, salt: &Salt) {
        let start = self.blocks.len();
        let comma = prefix.len() + id.len();
        self.blocks.resize(start + (comma + 33 + 9).div_ceil(64), [0; 64]);
        self.ends.push(self.blocks.len());
        let text = self.blocks[start..].as_flattened_mut();
        text[..prefix.len()].copy_from_slice(prefix.as_bytes());
        text[prefix.len()..comma].copy_from_slice(id.as_bytes());
        text[comma] = b',';
        text[comma + 1..comma + 33].copy_from_slice(&hex::<16, 32>(&salt.0));
        text[comma + 33] = 0x80;
        let length = text.len() - 8;
        text[length..].copy_from_slice(&(8 * (comma as u64 + 33)).to_be_bytes());
    }

    /// The commitments of all that was added, in order.
    pub fn finish(&mut self) -> Vec<Commitment> {
        let mut states = vec![Self::INITIAL; self.ends.len()];
        let mut start = 0;
        for (state, end) in states.iter_mut().zip(self.ends.drain(..)) {
            sha2::block_api::compress256(state, &self.blocks[start..end]);
            start = end;
        }
        self.blocks.clear();
        let digest = |state: [u32; 8]| {
            let mut bytes = [0; 32];
            bytes.as_chunks_mut().0.copy_from_slice(&state.map(u32::to_be_bytes));
            Commitment(bytes)
        };
        states.into_iter().map(digest).collect()
    }
}

#[cfg(test)]
#[test]
fn commitments_made_in_bulk_are_the_same_at_every_length() {
    use sha2::{Digest as _, Sha256};
    let mut shrouder = Shrouder::default();
    let salt = |n: usize| Salt(std::array::from_fn(|at| (n * 16 + at) as u8));
    (0..200).for_each(|length| shrouder.add("North:", &"7".repeat(length), &salt(length)));
    let plainly = (0..200)
        .map(|length| Sha256::digest(format!("North:{},{}", "7".repeat(length), salt(length))));
    assert!(
        shrouder
            .finish()
            .into_iter()
            .map(|commitment| commitment.to_string())
            .eq(plainly.map(::hex::encode))
    );
}
