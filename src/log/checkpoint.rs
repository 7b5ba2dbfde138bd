//! The signed size and root of the log (C2SP tlog-checkpoint v1.0.0).

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use super::note::{self, KeyType, SignatureLine};
use super::{Digest, PublicKey};
use crate::error::{Error, Result, bail, ensure};

/// Room for 100 signature lines of the post-quantum kinds.
pub const MAX_CHECKPOINT_BYTES: usize = 1 << 20;

/// A statement that the log's first `size` lines have this root. Reading one checks no signature.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Checkpoint {
    pub origin: String,
    pub size: u64,
    pub root: Digest,
    pub(super) signatures: Vec<SignatureLine>,
}

/// A witness whose cosignature holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cosigner {
    /// A label that is not signed. Only the key says who it was.
    pub name: String,
    pub key: PublicKey,
    /// Unix seconds, by the witness's clock.
    pub time: u64,
}

impl Checkpoint {
    /// The origin, which is also the ledger key's name. `audit` is the hash of the first line.
    pub fn origin_of(audit: &Digest) -> String {
        format!("soba/{audit}")
    }

    /// Accepts only what [`Self::to_bytes`] gives back unchanged.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        ensure!(
            bytes.len() <= MAX_CHECKPOINT_BYTES,
            "it is larger than a checkpoint's limit of 1 MiB"
        );
        let (text, signatures) = note::parse(bytes)?;
        let lines: Vec<&str> = text.split_terminator('\n').collect();
        let [origin, size, root] = lines[..] else {
            bail!(
                "expected 3 lines before the signatures (origin, size and root); found {}",
                lines.len()
            )
        };
        ensure!(!origin.is_empty(), "line 1 is empty; expected the name of the log");
        let size = note::number(size)
            .ok_or_else(|| Error::new("line 2 is not a plain number of events"))?;
        let root = note::digest_from_base64(root)
            .ok_or_else(|| Error::new("line 3 is not a hash in base64"))?;
        Ok(Self { origin: origin.into(), size, root, signatures })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let signatures: String = self.signatures.iter().map(|line| format!("{line}\n")).collect();
        format!("{}\n{signatures}", self.text()).into_bytes()
    }

    pub fn signature_lines(&self) -> usize {
        self.signatures.len()
    }

    /// Whether the key has a line under the origin's name, and every such line holds.
    pub fn is_signed_by(&self, ledger: &PublicKey) -> bool {
        let text = self.text();
        let claimed =
            |line: &&SignatureLine| line.name == self.origin && line.claims(KeyType::Note, ledger);
        let mut lines = self.signatures.iter().filter(claimed).peekable();
        lines.peek().is_some() && lines.all(|line| line.signs(&text, ledger))
    }

    /// The known keys that cosigned, each once. Lines by other keys are passed over.
    pub fn cosigners(&self, known: &[PublicKey]) -> Result<Vec<Cosigner>> {
        let text = self.text();
        let mut found = Vec::<Cosigner>::new();
        for line in &self.signatures {
            for key in known.iter().filter(|key| line.claims(KeyType::Cosignature, key)) {
                let Some(time) = line.cosigned_at(&text, key) else {
                    bail!(
                        "the cosignature by key {} does not match the checkpoint",
                        key.fingerprint()
                    )
                };
                if found.iter().all(|cosigner| cosigner.key != *key) {
                    found.push(Cosigner { name: line.name.clone(), key: *key, time });
                }
            }
        }
        Ok(found)
    }

    pub(super) fn text(&self) -> String {
        format!("{}\n{}\n{}\n", self.origin, self.size, STANDARD.encode(self.root.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::log::SigningKey;

    fn key(seed: u8) -> SigningKey {
        SigningKey::from_seed(&[seed; 32])
    }

    fn signed(size: u64) -> Checkpoint {
        Checkpoint::sign(&Digest::of("first line"), size, Digest::of("root"), &key(1))
    }

    #[test]
    fn no_flipped_bit_leaves_it_signed() {
        let bytes = signed(13).to_bytes();
        let stands = |bytes: &[u8]| {
            Checkpoint::parse(bytes).is_ok_and(|read| read.is_signed_by(&key(1).public()))
        };
        assert!(stands(&bytes) && !signed(13).is_signed_by(&key(2).public()));
        for bit in 0..8 * bytes.len() {
            let mut changed = bytes.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            assert!(!stands(&changed), "bit {bit}");
            assert!(!stands(&bytes[..bit / 8]));
        }
    }

    #[test]
    fn other_spellings_are_refused_by_name() {
        let text = String::from_utf8(signed(13).to_bytes()).unwrap();
        for (changed, cause) in [
            (text.replace('\n', "\r\n"), "CR LF"),
            (format!("\u{feff}{text}"), "byte order mark"),
            (text.replace("\n13\n", "\n013\n"), "line 2"),
            (text.replace("\n13\n", "\n+13\n"), "line 2"),
            (text.replace("\n\n", "\nmore\n\n"), "found 4"),
            (format!("{text}\n"), "whole signature line"),
            (format!("{text}{}", "— a AAAAAAAA\n".repeat(100)), "more than 100"),
            (text.repeat(10_000), "1 MiB"),
        ] {
            assert!(
                Checkpoint::parse(changed.as_bytes()).unwrap_err().to_string().contains(cause),
                "{cause}"
            );
        }
    }

    #[test]
    fn a_failing_line_of_the_ledger_key_sinks_it() {
        let mut checkpoint = signed(13);
        checkpoint.signatures.extend(signed(14).signatures);
        assert!(!checkpoint.is_signed_by(&key(1).public()));
    }

    #[test]
    fn known_cosigners_are_counted_once_and_must_hold() {
        let mut checkpoint = signed(13);
        let known = [key(1).public(), key(2).public(), key(2).public()];
        checkpoint.cosign("Earlier", &key(2), 5);
        checkpoint.cosign("The League", &key(2), 7);
        checkpoint.cosign("Stranger", &key(3), 9);
        let mut read = Checkpoint::parse(&checkpoint.to_bytes()).unwrap();
        assert!(read.signature_lines() == 3 && read.is_signed_by(&known[0]));
        assert_eq!(
            read.cosigners(&known),
            Ok(vec![Cosigner { name: "The-League".into(), key: known[1], time: 7 }])
        );
        read.size += 1;
        assert!(read.cosigners(&known).is_err());
    }
}
