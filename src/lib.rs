//! SOBA risk-limiting audits on a signed ledger that anyone can replay.

/// Has serde store a type as the text that `Display` writes and `FromStr` reads.
macro_rules! stored_as_text {
    ($($kind:ty),+) => {$(
        impl TryFrom<String> for $kind {
            type Error = $crate::error::Error;

            fn try_from(text: String) -> $crate::error::Result<Self> {
                text.parse()
            }
        }

        impl From<$kind> for String {
            fn from(value: $kind) -> Self {
                value.to_string()
            }
        }
    )+};
}

mod error;
pub mod text;

pub mod audit;
pub mod election;
pub mod files;
pub mod log;
pub mod replay;
pub mod report;
pub mod risk;
#[cfg(test)]
mod testing;

#[cfg(feature = "official")]
pub mod cli;
#[cfg(feature = "official")]
pub mod import;
#[cfg(feature = "official")]
pub mod office;
#[cfg(feature = "official")]
pub mod progress;
#[cfg(feature = "official")]
pub mod store;

pub use error::{Error, Result};
pub use log::PublicKey;
