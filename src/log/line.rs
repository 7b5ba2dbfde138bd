//! One line of `log.jsonl`.

use serde::{Deserialize, Serialize};

use super::form::{LineFault, canonical, signed_bytes, verify};
use super::{Digest, Event, KeySignature, Time};

pub const MAX_LOG_BYTES: u64 = 2 << 30;
pub const MAX_LINES: usize = 2_000_000;

/// An event as the office recorded it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Line {
    /// From 0.
    pub index: u32,
    /// The hash of the line before, without its LF. Null in the first line.
    pub prev: Option<Digest>,
    pub time: Time,
    pub event: Event,
    pub signatures: Vec<KeySignature>,
}

/// A line that has been read, with the digests of its bytes.
#[derive(Debug, Clone)]
pub struct HashedLine {
    pub line: Line,
    pub hash: Digest,
    /// See [`Event::id`].
    pub id: Digest,
}

impl HashedLine {
    /// Reads a line, without its LF, and checks its form and its signatures.
    pub fn verified(bytes: &[u8]) -> Result<Self, LineFault> {
        let line: Line = canonical(bytes, |line: &Line| &line.event)?;
        let message = Self::message(&line, bytes);
        verify(&message, &line.signatures)?;
        Ok(Self { line, hash: Digest::of(bytes), id: Digest::of(message) })
    }

    /// Cuts the signed bytes out of a canonical line, in which no text precedes or follows the
    /// event.
    pub(super) fn message(line: &Line, bytes: &[u8]) -> Vec<u8> {
        const BEFORE: &[u8] = b"\"event\":";
        let start = memchr::memmem::find(bytes, BEFORE).map_or(0, |at| at + BEFORE.len());
        let end = memchr::memmem::rfind(bytes, b",\"signatures\":").unwrap_or(0);
        signed_bytes(line.event.version, bytes.get(start..end).unwrap_or_default())
    }
}
