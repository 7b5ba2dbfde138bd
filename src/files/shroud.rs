//! Commitments, and the salts behind them.

use std::fmt;

use sha2::{Digest as _, Sha256};

use crate::log::Salt;

/// A shrouded ballot id: the SHA-256 of `<ballot id>,<salt>`. The salt's fixed length makes that text unambiguous.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Commitment(pub [u8; 32]);

/// Lowercase hex, by arithmetic that compiles to vector instructions.
#[inline]
fn hex<const BYTES: usize, const DIGITS: usize>(bytes: &[u8; BYTES]) -> [u8; DIGITS] {
    let mut digits = [0; DIGITS];
    for (pair, byte) in digits.as_chunks_mut::<2>().0.iter_mut().zip(bytes) {
        *pair = [byte >> 4, byte & 15];
    }
    digits.iter_mut().for_each(|digit| *digit += if *digit < 10 { b'0' } else { b'a' - 10 });
    digits
}

impl Commitment {
    #[inline]
    pub fn new(ballot_id: &str, salt: &Salt) -> Self {
        let hash = Sha256::new().chain_update(ballot_id).chain_update(",").chain_update(hex::<16, 32>(&salt.0));
        Self(hash.finalize().into())
    }

    #[inline]
    pub fn hex(&self) -> [u8; 64] {
        hex(&self.0)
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

    /// The paper's lookup file in 32 bytes. It opens every vote, so it can be neither printed nor serialised.
    pub struct SaltSecret(Zeroizing<[u8; 32]>);

    /// One piece's salts: a ChaCha20 stream of its own, with 16 bytes for each row.
    pub struct Salts {
        rng: ChaCha20Rng,
        next: u32,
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
            Digest::of_parts(&[&Digest::of_parts(&[b"soba-input-salt\n", self.expose()]).0, &input.0])
        }

        pub fn salts(&self, piece: PieceNumber) -> Salts {
            let mut rng = ChaCha20Rng::from_seed(*self.0);
            rng.set_stream(piece.0.into());
            Salts { rng, next: 1 }
        }
    }

    impl Salts {
        /// The salt of a row of the jurisdiction's own style file. Quickest in ascending order.
        #[inline]
        pub fn of(&mut self, Row(row): Row) -> Salt {
            // Seeking makes 16 salts afresh, so a short gap is cheaper to walk.
            match row.checked_sub(self.next) {
                Some(gap @ 0..16) => (0..2 * gap).for_each(|_| _ = self.rng.next_u64()),
                _ => self.rng.set_word_pos(4 * u128::from(row.saturating_sub(1))),
            }
            self.next = row.saturating_add(1);
            Salt((u128::from(self.rng.next_u64()) | u128::from(self.rng.next_u64()) << 64).to_le_bytes())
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
