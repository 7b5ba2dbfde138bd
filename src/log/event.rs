//! An event: an action, who takes it, and what they had seen. This is what gets signed.

use serde::{Deserialize, Serialize};

use super::action::Action;
use super::line::{LineFault, canonical, json};
use super::{Digest, KeySignature, PublicKey, SigningKey};

/// The version of the format that this program writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;
pub const MAX_SIGNATURES: usize = 16;

/// An official, board or observer: its number in the order of enrolment, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PartyId(pub u32);

/// The last line that an event's author saw.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Basis {
    pub index: u32,
    pub hash: Digest,
}

/// What is signed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Event {
    pub version: u32,
    /// The hash of the first line. Null in the first event.
    pub audit: Option<Digest>,
    /// Null in the first event.
    pub basis: Option<Basis>,
    pub author: PartyId,
    /// The id of the author's previous event, so that none can be left out unseen.
    pub previous: Option<Digest>,
    pub action: Action,
}

/// The prefix keeps these signatures from meaning anything in another version or another program.
pub(super) fn signed_bytes(version: u32, event_json: &[u8]) -> Vec<u8> {
    [format!("soba-event/v{version}\n").as_bytes(), event_json].concat()
}

impl Event {
    pub fn signed_bytes(&self) -> Vec<u8> {
        signed_bytes(self.version, &json(self))
    }

    /// The digest of the signed bytes. It is the same wherever the event stands and whoever has
    /// signed it.
    pub fn id(&self) -> Digest {
        Digest::of(self.signed_bytes())
    }
}

/// An event with its signatures: the content of a file that is handed in.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct SignedEvent {
    pub event: Event,
    pub signatures: Vec<KeySignature>,
}

impl SignedEvent {
    pub fn new(event: Event, keys: &[SigningKey]) -> Self {
        let mut signed = Self { event, signatures: Vec::new() };
        signed.sign(keys);
        signed
    }

    /// Adds the signatures of those keys that have not signed yet.
    pub fn sign(&mut self, keys: &[SigningKey]) {
        let message = self.event.signed_bytes();
        for key in keys {
            if self.signatures.iter().all(|signed| signed.key != key.public()) {
                self.signatures
                    .push(KeySignature { key: key.public(), signature: key.sign(&message) });
            }
        }
    }

    pub fn verify(&self) -> Result<(), LineFault> {
        verify(&self.event.signed_bytes(), &self.signatures)
    }

    /// The file's bytes: one line.
    pub fn to_file(&self) -> Vec<u8> {
        [&json(self)[..], b"\n"].concat()
    }

    /// Reads a file that was handed in, and checks its signatures. Mail may have changed its line
    /// ending.
    pub fn from_file(bytes: &[u8]) -> Result<Self, LineFault> {
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii();
        let signed: Self = canonical(bytes, |signed: &Self| signed.event.version)?;
        signed.verify()?;
        Ok(signed)
    }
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
