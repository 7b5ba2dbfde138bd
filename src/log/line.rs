//! One line of `log.jsonl`, and the only form in which it may be written.

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::event::{signed_bytes, verify};
use super::{Digest, Event, FORMAT_VERSION, KeySignature, PublicKey, SignedEvent, Time};

pub const MAX_LINE_BYTES: usize = 64 << 20;
pub const MAX_LOG_BYTES: u64 = 2 << 30;
pub const MAX_LINES: usize = 2_000_000;
const MAX_NESTING: usize = 32;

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

/// Why some bytes are not a signed event.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LineFault {
    Form(String),
    Signature(String),
    /// In a format from after this program, and soundly signed by these keys.
    Newer(u32, Vec<PublicKey>),
}

impl fmt::Display for LineFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Form(message) | Self::Signature(message) => f.write_str(message),
            Self::Newer(version, _) => write!(
                f,
                "it is in format version {version}, and this program reads up to version \
                 {FORMAT_VERSION}. That is no sign of tampering: use a newer release."
            ),
        }
    }
}

impl Line {
    pub fn new(index: u32, prev: Option<Digest>, time: Time, signed: SignedEvent) -> Self {
        Self { index, prev, time, event: signed.event, signatures: signed.signatures }
    }

    /// Without the LF.
    pub fn to_bytes(&self) -> Vec<u8> {
        json(self)
    }
}

impl HashedLine {
    /// Reads a line, without its LF, and checks its form and its signatures.
    pub fn verified(bytes: &[u8]) -> Result<Self, LineFault> {
        let line: Line = canonical(bytes, |line: &Line| line.event.version)?;
        let message = Self::message(&line, bytes);
        verify(&message, &line.signatures)?;
        Ok(Self { line, hash: Digest::of(bytes), id: Digest::of(message) })
    }

    /// Reads a line that the reader's own checkpoint vouches for, so that it was verified when it
    /// was appended.
    pub fn vouched_for(bytes: &[u8]) -> Result<Self, LineFault> {
        match serde_json::from_slice::<Line>(bytes) {
            Ok(line) if line.event.version == FORMAT_VERSION => Ok(Self {
                id: Digest::of(Self::message(&line, bytes)),
                hash: Digest::of(bytes),
                line,
            }),
            _ => Self::verified(bytes),
        }
    }

    /// Cuts the signed bytes out of a canonical line, in which no text precedes or follows the
    /// event.
    fn message(line: &Line, bytes: &[u8]) -> Vec<u8> {
        const BEFORE: &[u8] = b"\"event\":";
        let start = memchr::memmem::find(bytes, BEFORE).map_or(0, |at| at + BEFORE.len());
        let end = memchr::memmem::rfind(bytes, b",\"signatures\":").unwrap_or(0);
        signed_bytes(line.event.version, bytes.get(start..end).unwrap_or_default())
    }
}

/// The log's types hold only text, integers and lists, so writing them cannot fail.
pub(super) fn json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).unwrap_or_default()
}

/// Reads JSON that must equal its own re-serialisation, which rules out unknown and repeated keys
/// and other spellings.
pub(super) fn canonical<T: Serialize + DeserializeOwned>(
    bytes: &[u8],
    version: fn(&T) -> u32,
) -> Result<T, LineFault> {
    if bytes.len() > MAX_LINE_BYTES {
        return Err(LineFault::Form(format!(
            "it is longer than the limit of {} MiB",
            MAX_LINE_BYTES >> 20
        )));
    }
    if too_deep(bytes) {
        return Err(LineFault::Form(format!(
            "it is nested deeper than the limit of {MAX_NESTING}"
        )));
    }
    let problem = match serde_json::from_slice::<T>(bytes) {
        Err(error) => format!("it is not an event in the specified form: {error}"),
        Ok(value) if version(&value) != FORMAT_VERSION => {
            format!("expected format version {FORMAT_VERSION}")
        }
        Ok(value) => {
            let again = json(&value);
            if again == bytes {
                return Ok(value);
            }
            if bytes.ends_with(b"\r") {
                "it ends in CR LF; expected LF. A copy in text mode does this: get the original \
                 bytes"
                    .into()
            } else {
                let at = bytes.iter().zip(&again).take_while(|(a, b)| a == b).count();
                format!("from byte {} it is not in the one permitted spelling", at + 1)
            }
        }
    };
    Err(newer(bytes).unwrap_or(LineFault::Form(problem)))
}

fn too_deep(bytes: &[u8]) -> bool {
    let mut depth = 0_usize;
    let mut quoted = false;
    let mut escaped = false;
    bytes.iter().any(|&byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = quoted,
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_NESTING
    })
}

/// Every version keeps `event`, its `version` and `signatures`, so a newer event can be told from a
/// damaged one.
fn newer(bytes: &[u8]) -> Option<LineFault> {
    #[derive(Deserialize)]
    struct Envelope<'a> {
        #[serde(borrow)]
        event: &'a RawValue,
        signatures: Vec<KeySignature>,
    }
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let envelope: Envelope = serde_json::from_slice(bytes).ok()?;
    let Versioned { version } = serde_json::from_str(envelope.event.get()).ok()?;
    (version > FORMAT_VERSION).then(|| {
        match verify(&signed_bytes(version, envelope.event.get().as_bytes()), &envelope.signatures)
        {
            Ok(()) => LineFault::Newer(
                version,
                envelope.signatures.iter().map(|signature| signature.key).collect(),
            ),
            Err(_) => LineFault::Form(format!(
                "it claims the newer format version {version}, but was not signed as such; \
                 expected version {FORMAT_VERSION}"
            )),
        }
    })
}
