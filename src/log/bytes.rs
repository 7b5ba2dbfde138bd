//! Fixed-length byte strings, written as lowercase hex.

use sha2::{Digest as _, Sha256};

/// Defines a wrapper of `$length` bytes that the log holds as hex.
macro_rules! hex_bytes {
    ($(#[$doc:meta])* $name:ident, $length:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "String"))]
        #[serde(try_from = "String", into = "String")]
        pub struct $name(pub(crate) [u8; $length]);

        impl std::str::FromStr for $name {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> $crate::error::Result<Self> {
                let mut bytes = [0; $length];
                let is_hex = hex::decode_to_slice(text, &mut bytes).is_ok();
                $crate::error::ensure!(is_hex, "expected {} hex digits", 2 * $length);
                Ok(Self(bytes))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut digits = [0; 2 * $length];
                hex::encode_to_slice(self.0, &mut digits).map_err(|_| std::fmt::Error)?;
                f.pad(std::str::from_utf8(&digits).map_err(|_| std::fmt::Error)?)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        stored_as_text!($name);
    };
}
pub(super) use hex_bytes;

hex_bytes!(
    /// A SHA-256 digest.
    Digest,
    32
);

hex_bytes!(
    /// What opens one commitment. It is secret until its card has been drawn and read.
    Salt,
    16
);

impl Digest {
    pub(crate) fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    /// The digest of the parts joined.
    pub(crate) fn of_parts(parts: &[&[u8]]) -> Self {
        Self(
            parts
                .iter()
                .fold(Sha256::new(), |hash, part| hash.chain_update(part))
                .finalize()
                .into(),
        )
    }
}
