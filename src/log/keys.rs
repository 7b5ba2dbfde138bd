//! Ed25519 keys and signatures.

use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use ed25519_dalek::VerifyingKey;
use serde::{Deserialize, Serialize};

use super::Digest;
use super::bytes::hex_bytes;
use crate::error::{Result, bail, ensure};

/// What precedes the key in OpenSSH's wire form (RFC 8709).
pub(super) const SSH_PREFIX: &[u8] = b"\0\0\0\x0bssh-ed25519\0\0\0\x20";

hex_bytes!(
    /// An Ed25519 public key.
    PublicKey,
    32
);

hex_bytes!(
    /// An Ed25519 signature.
    Signature,
    64
);

/// A signature, with the key that made it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct KeySignature {
    pub key: PublicKey,
    pub signature: Signature,
}

impl PublicKey {
    /// Reads the text of an OpenSSH `.pub` file.
    pub fn from_openssh(text: &str) -> Result<Self> {
        ensure!(
            !text.contains("PRIVATE KEY"),
            "this is a private key; give the file that ends in .pub"
        );
        let mut words = text.trim_start_matches('\u{feff}').split_whitespace();
        ensure!(
            words.next() == Some("ssh-ed25519"),
            "this is not an Ed25519 public key, which starts with ssh-ed25519"
        );
        let wire = words.next().and_then(|word| STANDARD.decode(word).ok()).unwrap_or_default();
        match wire.strip_prefix(SSH_PREFIX).and_then(|key| key.try_into().ok()) {
            Some(key) => Ok(Self(key)),
            None => bail!("this public key is damaged; ask its owner for the .pub file again"),
        }
    }

    /// The fingerprint that `ssh-keygen -l` prints.
    pub fn fingerprint(&self) -> String {
        format!("SHA256:{}", STANDARD_NO_PAD.encode(Digest::of_parts(&[SSH_PREFIX, &self.0]).0))
    }

    /// Whether it is a canonically encoded curve point outside the small subgroup, whose signatures
    /// anyone can make.
    pub(crate) fn is_sound(&self) -> bool {
        VerifyingKey::from_bytes(&self.0)
            .is_ok_and(|key| !key.is_weak() && key.to_edwards().compress().0 == self.0)
    }

    pub(crate) fn verifies(&self, message: &[u8], signature: &Signature) -> bool {
        let signature = ed25519_dalek::Signature::from_bytes(&signature.0);
        VerifyingKey::from_bytes(&self.0)
            .is_ok_and(|key| key.verify_strict(message, &signature).is_ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::log::SigningKey;

    #[test]
    fn weak_and_non_canonical_keys_are_unsound() {
        let key = |first, rest, last| {
            let mut bytes = [rest; 32];
            (bytes[0], bytes[31]) = (first, last);
            PublicKey(bytes)
        };
        assert!(!key(1, 0, 0).is_sound(), "the identity");
        assert!(key(3, 0, 0).is_sound(), "y = 3 is on the curve");
        assert!(!key(0xf0, 0xff, 0x7f).is_sound(), "y = 3 written as p + 3");
        assert!(!key(2, 0, 0).is_sound(), "y = 2 is not on the curve");
    }

    #[test]
    fn the_openssh_form_reads_back() {
        let key = SigningKey::from_seed(&[7; 32]).public();
        assert_eq!(
            PublicKey::from_openssh(&format!("{} a comment\r\n", key.to_openssh())),
            Ok(key)
        );
        assert!(PublicKey::from_openssh("ssh-rsa AAAA").is_err());
    }
}
