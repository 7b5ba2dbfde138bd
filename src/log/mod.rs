//! The record: events, lines, keys, the chain and checkpoints. Pure.

pub mod action;
mod bytes;
mod checkpoint;
mod event;
mod keys;
mod line;
mod merkle;
mod note;
mod receipt;
mod time;

pub use bytes::{Digest, Salt};
pub use checkpoint::{Checkpoint, MAX_CHECKPOINT_BYTES};
pub use event::{Basis, Event, FORMAT_VERSION, MAX_SIGNATURES, PartyId, SignedEvent};
pub use keys::{KeySignature, PublicKey, Signature, SigningKey};
pub use line::{HashedLine, Line, LineFault, MAX_LINE_BYTES, MAX_LINES, MAX_LOG_BYTES};
pub use merkle::Tree;
pub use receipt::{MAX_RECEIPT_BYTES, Receipt};
pub use time::Time;
