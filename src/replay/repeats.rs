//! Finds whether any of very many values occurs twice, at eight bytes a value.
//!
//! Values are kept as keyed hashes. Equal hashes only make a value suspect: the caller then reads
//! the suspects again in full, so a collision can cost time but never changes the answer.

use std::collections::HashSet;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::RandomState;
use rayon::prelude::*;

/// Piles small enough to be searched within the cache.
const PILES: usize = 256;

#[derive(Clone)]
pub struct Hashes {
    key: RandomState,
    words: [u64; 8],
    piles: Vec<Vec<u64>>,
}

impl Default for Hashes {
    fn default() -> Self {
        let key = RandomState::default();
        Self {
            words: std::array::from_fn(|at| key.hash_one(at)),
            key,
            piles: vec![Vec::new(); PILES],
        }
    }
}

impl Hashes {
    pub fn hash(&self, value: impl Hash) -> u64 {
        self.key.hash_one(value) | 1
    }

    /// Folds each pair of keyed words by one wide multiplication, as foldhash does, but for this
    /// one length.
    #[inline]
    pub fn hash_hex(&self, hex: &[u8; 64]) -> u64 {
        let word =
            |at: usize| u128::from(u64::from_le_bytes(hex.as_chunks().0[at]) ^ self.words[at]);
        let product = (0..4).fold(0, |sum, pair| sum ^ (word(2 * pair) * word(2 * pair + 1)));
        (product as u64 ^ (product >> 64) as u64) | 1
    }

    #[inline]
    pub fn add(&mut self, hash: u64) {
        self.piles[(hash >> 56) as usize].push(hash);
    }

    /// The hashes that were added more than once, over clones of one `Hashes`. Empties them all.
    pub fn drain_repeats(sets: &mut [&mut Self]) -> HashSet<u64> {
        let search = |table: &mut Vec<u64>, pile: usize| {
            let size: usize = sets.iter().map(|set| set.piles[pile].len()).sum();
            let mask = (4 * size).next_power_of_two() - 1;
            let mut repeats = Vec::new();
            table.clear();
            table.resize(mask + 1, 0);
            for &hash in sets.iter().flat_map(|set| &set.piles[pile]) {
                // Hashes are odd, so 0 marks a free slot.
                let mut slot = (hash >> 1) as usize & mask;
                while table[slot] != 0 && table[slot] != hash {
                    slot = (slot + 1) & mask;
                }
                if std::mem::replace(&mut table[slot], hash) != 0 && repeats.last() != Some(&hash) {
                    repeats.push(hash);
                }
            }
            repeats
        };
        let repeats = (0..PILES)
            .into_par_iter()
            .with_min_len(32)
            .map_init(Vec::new, search)
            .flatten_iter()
            .collect();
        sets.iter_mut().flat_map(|set| &mut set.piles).for_each(Vec::clear);
        repeats
    }
}

#[cfg(test)]
#[test]
fn a_repeat_is_found_across_sets_and_nothing_else_is() {
    let mut even = Hashes::default();
    let mut odd = even.clone();
    (0..50_000_u32).for_each(|n| even.add(even.hash(2 * n)));
    (0..50_000_u32).map(|n| 2 * n + 1).chain([40]).for_each(|n| odd.add(odd.hash(n)));
    let expected = HashSet::from([even.hash(40_u32)]);
    assert_eq!(Hashes::drain_repeats(&mut [&mut even, &mut odd]), expected);
    assert!(Hashes::drain_repeats(&mut [&mut even, &mut odd]).is_empty());
}
