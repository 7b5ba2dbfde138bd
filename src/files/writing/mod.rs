//! What only an office does with the published files. A verifier is built without it.

mod ccvr;
mod salts;
mod shrouder;

pub use ccvr::Sorter;
pub use salts::SaltSecret;
pub use shrouder::Shrouder;
