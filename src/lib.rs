//! SOBA risk-limiting election audits, on a signed ledger that anyone can replay.
//!
//! [`replay`] checks an export, and [`report`] puts what it found into words. With the default
//! feature `official`, `office` has the operations that make an audit. What is documented here
//! keeps working in later releases.
//!
//! ```no_run
//! use soba_audit::replay::{Evidence, replay};
//!
//! let found = replay("audit-export.zip".as_ref(), &Evidence::default())?;
//! match &found.status {
//!     Some(status) => println!("valid, and {}", status.verdict),
//!     None => println!("invalid: {:?}", found.failure()),
//! }
//! # Ok::<(), soba_audit::Error>(())
//! ```

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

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

mod advice;
mod error;
mod text;

// Each module uses only those before it. These six are pure.
mod election;

mod risk;

mod log;

mod audit;

mod next;

mod words;

mod files;

pub mod replay;

pub mod report;

#[cfg(feature = "official")]
mod typed;

#[cfg(feature = "official")]
mod progress;

#[cfg(feature = "official")]
mod parallel;

#[cfg(feature = "official")]
mod disk;

#[cfg(feature = "official")]
mod import;

#[cfg(feature = "official")]
mod store;

#[cfg(feature = "official")]
mod http;

#[cfg(feature = "official")]
mod remote;

#[cfg(feature = "official")]
pub mod office;

#[cfg(feature = "official")]
mod serve;

#[cfg(feature = "official")]
mod practice;

#[cfg(feature = "official")]
mod ui;

#[cfg(feature = "official")]
#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod testing;

pub use audit::{RemarkKind, Standing};
pub use error::{Error, ErrorKind, Result};
pub use log::PublicKey;
pub use log::action::{Role, Verdict};
pub use risk::Sampler;
pub use words::{ContestStatus, Remark, Scope, Status, Step};

/// For the simulator, the fuzzers and the page for browsers. Nothing here is promised to last.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::audit::State;
    pub use crate::election::*;
    pub use crate::files::{
        Commitment, HashedFile, OpenFile, Source, Unreadable, Zip, ccvr, folder_is_no_export, style,
    };
    #[cfg(feature = "official")]
    pub use crate::import::{
        Inputs, Inspection, Reconciled, inspect, read_batch_counts, read_readings, reconcile,
    };
    pub use crate::log::*;
    pub use crate::risk::*;

    pub fn replay_source(
        export: &dyn Source,
        evidence: &crate::replay::Evidence,
    ) -> crate::Result<crate::replay::Replay> {
        crate::replay::replay_from(export, evidence, None)
    }
}
