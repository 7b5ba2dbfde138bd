//! Private keys, and the events and lines that are made with them.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use ed25519_dalek::Signer as _;
use zeroize::Zeroizing;

use crate::log::form::json;
use crate::log::keys::SSH_PREFIX;
use crate::log::{
    Digest, Event, HashedLine, KeySignature, Line, LineFault, PublicKey, Signature, SignedEvent,
    Time,
};

/// An Ed25519 private key. It is wiped from memory when dropped.
#[derive(Clone)]
pub struct SigningKey(ed25519_dalek::SigningKey);

impl SigningKey {
    pub(crate) fn from_seed(seed: &[u8; 32]) -> Self {
        Self(ed25519_dalek::SigningKey::from_bytes(seed))
    }

    pub(crate) fn seed(&self) -> &[u8; 32] {
        self.0.as_bytes()
    }

    /// The key that checks this one's signatures.
    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.verifying_key().to_bytes())
    }

    /// The same key for opening what was sealed for it, as libsodium and age derive it.
    pub(crate) fn to_x25519(&self) -> Zeroizing<[u8; 32]> {
        Zeroizing::new(self.0.to_scalar_bytes())
    }

    pub(crate) fn sign(&self, message: &[u8]) -> Signature {
        Signature(self.0.sign(message).to_bytes())
    }
}

impl PublicKey {
    pub(crate) fn to_x25519(self) -> Option<[u8; 32]> {
        Some(ed25519_dalek::VerifyingKey::from_bytes(&self.0).ok()?.to_montgomery().to_bytes())
    }

    pub(crate) fn to_openssh(self) -> String {
        format!("ssh-ed25519 {}", STANDARD.encode([SSH_PREFIX, &self.0].concat()))
    }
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

    /// The file's bytes: one line.
    pub fn to_file(&self) -> Vec<u8> {
        [&json(self)[..], b"\n"].concat()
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
    /// Reads a line that the reader's own checkpoint vouches for, so that it was verified when it
    /// was appended.
    pub fn vouched_for(bytes: &[u8]) -> Result<Self, LineFault> {
        match serde_json::from_slice::<Line>(bytes) {
            Ok(line) if line.event.version.is_known() => Ok(Self {
                id: Digest::of(Self::message(&line, bytes)),
                hash: Digest::of(bytes),
                line,
            }),
            _ => Self::verified(bytes),
        }
    }
}
