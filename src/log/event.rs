//! An event: an action, who takes it, and what they had seen. This is what gets signed.

use serde::{Deserialize, Serialize};

use super::action::Action;
use super::form::{LineFault, canonical, json, signed_bytes, verify};
use super::{Digest, KeySignature, PublicKey, Version};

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
    pub version: Version,
    /// The hash of the first line. Null in the first event.
    pub audit: Option<Digest>,
    /// Null in the first event.
    pub basis: Option<Basis>,
    pub author: PartyId,
    /// The id of the author's previous event, so that none can be left out unseen.
    pub previous: Option<Digest>,
    pub action: Action,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub grants: Vec<Grant>,
    /// The names of a board's members who share the key that signs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub signed_off: Vec<String>,
}

/// The key to a jurisdiction's guide, sealed so that only the holder of `key` can read it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Grant {
    pub key: PublicKey,
    pub sealed: String,
}

impl Grant {
    /// In one event.
    pub const MOST: usize = 10_000;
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
    pub fn verify(&self) -> Result<(), LineFault> {
        verify(&self.event.signed_bytes(), &self.signatures)
    }

    /// Reads a file that was handed in, and checks its signatures. Mail may have changed its line
    /// ending.
    pub fn from_file(bytes: &[u8]) -> Result<Self, LineFault> {
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii();
        let signed: Self = canonical(bytes, |signed: &Self| &signed.event)?;
        signed.verify()?;
        Ok(signed)
    }

    /// The same, for a file with an event on each line. The result is never empty.
    pub fn all_from_file(bytes: &[u8]) -> Result<Vec<Self>, LineFault> {
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii();
        bytes.split(|&byte| byte == b'\n').map(Self::from_file).collect()
    }
}
