//! The one permitted form of a signed event, and its signatures (checks 1 and 3).

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Event, KeySignature, PublicKey, Version};
use crate::error::{Error, ErrorKind};

pub const MAX_LINE_BYTES: usize = 64 << 20;
pub const MAX_SIGNATURES: usize = 16;
const MAX_NESTING: usize = 32;

/// Why some bytes are not a signed event.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LineFault {
    Form(String),
    Signature(String),
    /// In a format from after this program, and soundly signed by these keys.
    Newer(Version, Vec<PublicKey>),
}

impl fmt::Display for LineFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Form(message) | Self::Signature(message) => f.write_str(message),
            Self::Newer(version, _) => write!(
                f,
                "it is in format version {version}, and this program reads up to version {}. That \
                 is no sign of tampering: use a newer release.",
                Version::NEWEST
            ),
        }
    }
}

impl From<LineFault> for Error {
    fn from(fault: LineFault) -> Self {
        let kind = match fault {
            LineFault::Newer(Version(version), _) => ErrorKind::NewerFormat { version },
            LineFault::Form(_) | LineFault::Signature(_) => ErrorKind::BadInput,
        };
        Self::of(kind, fault.to_string())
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
    event: fn(&T) -> &Event,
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
        Ok(value) => {
            match outside_format(event(&value)).or_else(|| misspelling(bytes, &json(&value))) {
                None => return Ok(value),
                Some(problem) => problem,
            }
        }
    };
    Err(newer(bytes).unwrap_or(LineFault::Form(problem)))
}

fn outside_format(event: &Event) -> Option<String> {
    let version = event.version;
    if !version.is_known() {
        return Some(format!("there is no format version {version}"));
    }
    version.lacks_in(event).map(|what| format!("format {version} has no place for {what}"))
}

fn misspelling(found: &[u8], permitted: &[u8]) -> Option<String> {
    if found == permitted {
        return None;
    }
    if found.ends_with(b"\r") {
        return Some(
            "it ends in CR LF; expected LF. A copy in text mode does this: get the original bytes"
                .into(),
        );
    }
    let alike = found.iter().zip(permitted).take_while(|(a, b)| a == b).count();
    Some(format!("from byte {} it is not in the one permitted spelling", alike + 1))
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
        version: Version,
    }
    let Envelope { event, signatures } = serde_json::from_slice(bytes).ok()?;
    let Versioned { version } = serde_json::from_str(event.get()).ok()?;
    if version <= Version::NEWEST {
        return None;
    }
    Some(match verify(&signed_bytes(version, event.get().as_bytes()), &signatures) {
        Ok(()) => {
            LineFault::Newer(version, signatures.iter().map(|signature| signature.key).collect())
        }
        Err(_) => LineFault::Form(format!(
            "it claims the newer format version {version}, but was not signed as such"
        )),
    })
}

/// The prefix keeps these signatures from meaning anything in another version or another program.
pub(super) fn signed_bytes(version: Version, event_json: &[u8]) -> Vec<u8> {
    [format!("soba-event/v{version}\n").as_bytes(), event_json].concat()
}

/// Checks that there are some signatures, by different keys, and that every one holds.
pub(super) fn verify(message: &[u8], signatures: &[KeySignature]) -> Result<(), LineFault> {
    let fault = |message: String| Err(LineFault::Signature(message));
    if !(1..=MAX_SIGNATURES).contains(&signatures.len()) {
        return fault(format!(
            "the event has {} signatures; expected 1 to {MAX_SIGNATURES}",
            signatures.len()
        ));
    }
    let mut seen: Vec<PublicKey> = Vec::new();
    for KeySignature { key, signature } in signatures {
        if seen.contains(key) {
            return fault(format!(
                "key {} signed twice; expected each key once",
                key.fingerprint()
            ));
        }
        if !key.verifies(message, signature) {
            return fault(format!(
                "the signature by key {} does not match the event",
                key.fingerprint()
            ));
        }
        seen.push(*key);
    }
    Ok(())
}
