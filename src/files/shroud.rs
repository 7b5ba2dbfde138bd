//! Commitments (Files, "Check 22").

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
pub(super) fn hex<const BYTES: usize, const DIGITS: usize>(bytes: &[u8; BYTES]) -> [u8; DIGITS] {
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

impl fmt::Display for Commitment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.hex()))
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
