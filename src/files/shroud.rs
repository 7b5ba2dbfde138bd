//! Commitments, and the salts behind them.

use std::fmt;

use sha2::{Digest as _, Sha256};

use crate::log::Salt;

/// A shrouded ballot id: the SHA-256 of `<ballot id>,<salt>`. The salt's fixed length makes that
/// text unambiguous.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Commitment(pub [u8; 32]);

/// Lowercase hex, eight digits at a time: each half-byte moves to a byte of its own, and gains 39
/// more if it is a letter.
#[inline]
fn hex<const BYTES: usize, const DIGITS: usize>(bytes: &[u8; BYTES]) -> [u8; DIGITS] {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let mut digits = [0; DIGITS];
    for (eight, four) in digits.as_chunks_mut::<8>().0.iter_mut().zip(bytes.as_chunks::<4>().0) {
        let x = u64::from(u32::from_le_bytes(*four));
        let x = (x | x << 16) & 0x0000_ffff_0000_ffff;
        let x = (x | x << 8) & 0x00ff_00ff_00ff_00ff;
        let halves = (x >> 4 | x << 8) & (15 * EACH);
        *eight = (halves + 48 * EACH + 39 * ((halves + 6 * EACH) >> 4 & EACH)).to_le_bytes();
    }
    digits
}

impl Commitment {
    #[inline]
    pub fn new(ballot_id: &str, salt: &Salt) -> Self {
        let hash =
            Sha256::new()
                .chain_update(ballot_id)
                .chain_update(",")
                .chain_update(hex::<16, 32>(&salt.0));
        Self(hash.finalize().into())
    }

    #[inline]
    pub fn hex(&self) -> [u8; 64] {
        hex(&self.0)
    }
}

/// Makes many commitments, several times as fast as one by one: their texts are padded for SHA-256
/// (FIPS 180-4, 5.1.1) first, so that the processor can then work on several hashes at once.
#[cfg(feature = "official")]
#[derive(Default)]
pub struct Shrouder {
    blocks: Vec<[u8; 64]>,
    /// Where each text's blocks end.
    ends: Vec<usize>,
}

#[cfg(feature = "official")]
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

impl fmt::Display for Commitment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.hex()))
    }
}

#[cfg(feature = "official")]
pub use secret::SaltSecret;

#[cfg(feature = "official")]
mod secret {
    use rand_chacha::ChaCha20Rng;
    use rand_chacha::rand_core::{Rng as _, SeedableRng as _};
    use zeroize::Zeroizing;

    use crate::election::Row;
    use crate::log::action::PieceNumber;
    use crate::log::{Digest, Salt};

    /// The paper's lookup file in 32 bytes. It opens every vote, so it can be neither printed nor
    /// serialised.
    pub struct SaltSecret(Zeroizing<[u8; 32]>);

    /// One piece's salts: a ChaCha20 stream of its own, with 16 bytes for each row.
    pub struct Salts {
        rng: ChaCha20Rng,
        /// The generator makes 16 salts at a time: which 16 these are, and they.
        page: Option<u32>,
        made: [[u8; 16]; 16],
    }

    impl SaltSecret {
        pub fn new(bytes: [u8; 32]) -> Self {
            Self(Zeroizing::new(bytes))
        }

        pub fn expose(&self) -> &[u8; 32] {
            &self.0
        }

        /// What the publication records, so that a restored secret can be checked.
        pub fn check(&self) -> Digest {
            Digest::of_parts(&[b"soba-secret-check\n", self.expose()])
        }

        /// Names the CVR input without letting anyone test guesses of it.
        pub fn name_input(&self, input: &Digest) -> Digest {
            Digest::of_parts(&[
                &Digest::of_parts(&[b"soba-input-salt\n", self.expose()]).0,
                &input.0,
            ])
        }

        pub fn salts(&self, piece: PieceNumber) -> Salts {
            let mut rng = ChaCha20Rng::from_seed(*self.0);
            rng.set_stream(piece.0.into());
            Salts { rng, page: None, made: [[0; 16]; 16] }
        }
    }

    impl Salts {
        /// The salt of a row of the jurisdiction's own style file. Quickest in ascending order.
        #[inline]
        pub fn of(&mut self, Row(row): Row) -> Salt {
            let page = row.saturating_sub(1) / 16;
            let at = row.saturating_sub(1) % 16;
            if self.page != Some(page) {
                if self.page.map_or(0, |last| last + 1) != page {
                    self.rng.set_word_pos(64 * u128::from(page));
                }
                self.rng.fill_bytes(self.made.as_flattened_mut());
                self.page = Some(page);
            }
            Salt(self.made[at as usize])
        }
    }

    #[cfg(test)]
    #[test]
    fn a_salt_depends_on_its_piece_and_row_and_not_on_the_order_asked() {
        let secret = SaltSecret::new([9; 32]);
        let mut walked = secret.salts(PieceNumber(1));
        let rows = [1, 2, 9, 500, 3].map(Row);
        let salts = rows.map(|row| walked.of(row));
        assert_eq!(salts, rows.map(|row| secret.salts(PieceNumber(1)).of(row)));
        let all: std::collections::HashSet<_> =
            salts.into_iter().chain([secret.salts(PieceNumber(2)).of(Row(1))]).collect();
        assert_eq!(all.len(), 6);
    }
}

#[cfg(test)]
#[test]
fn a_commitment_is_what_sha256sum_prints() {
    // printf %s '7-33-1,000102030405060708090a0b0c0dfeff' | sha256sum
    let salt = "000102030405060708090a0b0c0dfeff".parse().unwrap();
    assert_eq!(
        Commitment::new("7-33-1", &salt).to_string(),
        "99cde67b6ef45ca91163d508b53f0007a037b34277e1dcfa217d78e9ffa957d4"
    );
}

#[cfg(test)]
#[cfg(feature = "official")]
#[test]
fn commitments_made_in_bulk_are_the_same_at_every_length() {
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
