//! The record: events, lines, keys, the chain and checkpoints. Pure.

pub mod action;
mod bytes;
mod checkpoint;
mod code;
mod event;
mod form;
mod keys;
mod line;
mod merkle;
mod note;
mod receipt;
mod time;
mod version;
#[cfg(feature = "official")]
mod writing;

pub use bytes::{Digest, Salt};
pub use checkpoint::{Checkpoint, MAX_CHECKPOINT_BYTES};
pub use code::Code;
pub use event::{Basis, Event, Grant, PartyId, SignedEvent};
pub use form::{LineFault, MAX_LINE_BYTES, MAX_SIGNATURES};
pub use keys::{KeySignature, PublicKey, Signature};
pub use line::{HashedLine, Line, MAX_LINES, MAX_LOG_BYTES};
pub use merkle::Tree;
pub use receipt::Receipt;
pub use time::Time;
pub use version::Version;
#[cfg(feature = "official")]
pub use {receipt::MAX_RECEIPT_BYTES, writing::SigningKey};
