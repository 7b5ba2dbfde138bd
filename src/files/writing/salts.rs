//! The secret behind every salt (Files, "What only the office can check").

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
        Digest::of_parts(&[&Digest::of_parts(&[b"soba-input-salt\n", self.expose()]).0, &input.0])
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
