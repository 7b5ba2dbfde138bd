//! The published files: the ballot style file, the CCVR files, and the shrouding that ties them
//! together.

pub mod ccvr;
mod export;
mod population;
mod shroud;
mod stream;
pub mod style;

pub use export::{Export, Unreadable};
pub use population::Populations;
pub use shroud::Commitment;
#[cfg(feature = "official")]
pub use shroud::{SaltSecret, Shrouder};
pub use stream::{FileFault, HashedFile};
