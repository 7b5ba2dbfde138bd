//! The record: events, lines, keys, the chain and checkpoints. Pure.

pub mod action;
mod bytes;
mod event;
mod keys;
mod line;
mod time;

pub use bytes::{Digest, Salt};
pub use event::{Basis, Event, FORMAT_VERSION, PartyId, SignedEvent};
pub use keys::{KeySignature, PublicKey, Signature, SigningKey};
pub use line::{Entry, Line, LineFault, MAX_LINE_BYTES, MAX_LINES, MAX_LOG_BYTES};
pub use time::Time;
