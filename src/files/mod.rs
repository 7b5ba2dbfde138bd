//! The published files: the ballot style file, the CCVR files, and the shrouding that ties them
//! together.

pub mod ccvr;
mod export;
mod population;
mod shroud;
mod source;
mod stranger;
mod stream;
pub mod style;
#[cfg(feature = "official")]
mod writing;
mod zip;

pub use export::Export;
#[cfg(feature = "official")]
pub use export::open_inside;
pub use population::Populations;
pub use shroud::Commitment;
pub use source::{OpenFile, Source, Unreadable, read_whole};
pub use stream::{FileFault, HashedFile};
#[cfg(feature = "official")]
pub use writing::{SaltSecret, Shrouder, Sorter};
#[cfg(test)]
pub use zip::Zip;
#[cfg(feature = "internals")]
pub use {stranger::folder_is_no_export, zip::Zip};
