//! What each fuzz target does with its bytes, and what must then hold. See `docs/fuzzing.md`.

pub mod fold;
pub mod mutate;
pub mod published;
pub mod readers;
pub mod record;

use sha2::{Digest as _, Sha256};

fn digest(bytes: &[u8]) -> soba_audit::internals::Digest {
    serde_json::from_value(hex::encode(Sha256::digest(bytes)).into()).unwrap()
}

/// Makes a fuzz target of a function of bytes.
#[macro_export]
macro_rules! target {
    ($check:expr) => {
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ($check)(bytes));
        libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutate::mutate(bytes, size, most, seed)
        });
    };
}
