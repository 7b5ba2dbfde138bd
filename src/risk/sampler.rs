//! From the seed text to rows and tickets.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::election::Row;

/// How the seed becomes random numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sampler {
    /// The ChaCha20 stream.
    #[default]
    ChaCha20,
    /// Rivest's sampler, as Colorado uses.
    Sha256,
}

/// One of the sampler's numbers, most significant word first. ChaCha20's fill only the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket([u64; 4]);

/// The numbers x_1, x_2, … of one seed, in any order.
#[derive(Debug, Clone)]
pub enum Stream {
    ChaCha20 {
        rng: Box<ChaCha20Rng>,
        next: u32,
    },
    /// Has taken in the seed and the comma.
    Sha256(Box<Sha256>),
}

impl Stream {
    pub fn new(sampler: Sampler, seed: &str) -> Self {
        match sampler {
            Sampler::ChaCha20 => Self::ChaCha20 {
                rng: Box::new(ChaCha20Rng::from_seed(Sha256::digest(seed).into())),
                next: 1,
            },
            Sampler::Sha256 => {
                Self::Sha256(Box::new(Sha256::new().chain_update(seed).chain_update(",")))
            }
        }
    }

    /// x_j, for j from 1.
    fn number(&mut self, j: u32) -> Ticket {
        match self {
            Self::ChaCha20 { rng, next } => {
                if j != *next {
                    rng.set_word_pos(2 * u128::from(j.saturating_sub(1)));
                }
                *next = j.wrapping_add(1);
                Ticket([rng.next_u64(), 0, 0, 0])
            }
            Self::Sha256(seeded) => {
                let digest: [u8; 32] =
                    seeded.as_ref().clone().chain_update(j.to_string()).finalize().into();
                let (words, _) = digest.as_chunks::<8>();
                Ticket(std::array::from_fn(|at| u64::from_be_bytes(words[at])))
            }
        }
    }

    /// Draw `j` of a number from 1 to `most`, which is below 2⁹⁶.
    pub fn up_to(&mut self, j: u32, most: u128) -> u128 {
        let Ticket(x) = self.number(j);
        let n = most.max(1);
        match self {
            Self::ChaCha20 { .. } => {
                // n(x + 1) / 2⁶⁴, by the halves of n so that nothing overflows.
                let y = u128::from(x[0]) + 1;
                (n >> 64) * y + (u128::from(n as u64) * y).div_ceil(1 << 64)
            }
            Self::Sha256(_) => {
                let halves = x.iter().flat_map(|&word| [(word >> 32) as u32, word as u32]);
                1 + halves.fold(0, |rest, half| (rest << 32 | u128::from(half)) % n)
            }
        }
    }

    /// The row of draw `j` in a sample with replacement from `rows` rows.
    pub fn row(&mut self, j: u32, rows: u32) -> Row {
        Row(self.up_to(j, rows.into()) as u32)
    }

    /// A row's place in line for a sample without replacement: the lowest comes first.
    pub fn ticket(&mut self, row: Row) -> (Ticket, Row) {
        (self.number(row.0), row)
    }
}
