//! Signing and cosigning checkpoints.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use crate::log::note::{KeyType, MAX_TIME, SignatureLine, cosigned, key_id, legal_in_name};
use crate::log::{Checkpoint, Digest, PublicKey, SigningKey};

const MAX_NAME_CHARS: usize = 100;

impl Checkpoint {
    /// The ledger key as other checkers of signed notes take it.
    pub fn verifier_key(audit: &Digest, ledger: &PublicKey) -> String {
        verifier_key(&Self::origin_of(audit), KeyType::Note, ledger)
    }

    /// Of a log with no lines, which every log extends. Nobody signs it.
    pub fn of_nothing(audit: &Digest) -> Self {
        Self { origin: Self::origin_of(audit), size: 0, root: Digest::of([]), signatures: vec![] }
    }

    pub fn sign(audit: &Digest, size: u64, root: Digest, ledger: &SigningKey) -> Self {
        let unsigned = Self { size, root, ..Self::of_nothing(audit) };
        Self {
            signatures: vec![SignatureLine::sign(&unsigned.text(), &unsigned.origin, ledger)],
            ..unsigned
        }
    }

    /// Adds a witness's line, in place of any earlier one by that key. What a name may not hold
    /// becomes `-`.
    pub fn cosign(&mut self, name: &str, key: &SigningKey, unix_seconds: u64) {
        self.signatures.retain(|line| !line.claims(KeyType::Cosignature, &key.public()));
        self.signatures.push(SignatureLine::cosign(&self.text(), name, key, unix_seconds));
    }
}

impl SignatureLine {
    pub fn sign(text: &str, name: &str, key: &SigningKey) -> Self {
        let key_id = key_id(name, KeyType::Note, &key.public());
        Self { name: name.into(), key_id, payload: key.sign(text.as_bytes()).0.into() }
    }

    pub fn cosign(text: &str, name: &str, key: &SigningKey, time: u64) -> Self {
        let name = legal_name(name);
        let time = time.min(MAX_TIME);
        let payload =
            [&time.to_be_bytes()[..], &key.sign(cosigned(text, time).as_bytes()).0].concat();
        Self { key_id: key_id(&name, KeyType::Cosignature, &key.public()), name, payload }
    }
}

fn verifier_key(name: &str, kind: KeyType, key: &PublicKey) -> String {
    let typed = [&[kind as u8][..], &key.0].concat();
    format!("{name}+{}+{}", hex::encode(key_id(name, kind, key)), STANDARD.encode(typed))
}

fn legal_name(name: &str) -> String {
    let words: Vec<&str> =
        name.split(|c| !legal_in_name(c)).filter(|word| !word.is_empty()).collect();
    if words.is_empty() {
        "witness".into()
    } else {
        words.join("-").chars().take(MAX_NAME_CHARS).collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;
    use crate::log::note::parse;
    use crate::testing::vectors;

    fn read_verifier_key(text: &str) -> (&str, PublicKey) {
        let parts: Vec<&str> = text.splitn(3, '+').collect();
        (parts[0], PublicKey(STANDARD.decode(parts[2]).unwrap()[1..].try_into().unwrap()))
    }

    fn verifies(note: &str, vkey: &str) -> bool {
        let (text, lines) = parse(note.as_bytes()).unwrap();
        let (name, key) = read_verifier_key(vkey);
        assert_eq!(verifier_key(name, KeyType::Note, &key), vkey);
        lines.iter().any(|line| {
            line.name == name && line.claims(KeyType::Note, &key) && line.signs(text, &key)
        })
    }

    #[test]
    fn the_example_in_the_specification_verifies() {
        // C2SP, signed-note.md.
        let vkey = "example.com/foo+530d903a+AekyeRrm56hApGFkyQR4ZCbV54Id2LKaANYcrnKv3U2k";
        let note = "This is an example message.\n\n— example.com/foo \
             Uw2QOkn8srV1yJGh2VYRlL1Tnagv1YEq6TfXppzi2ONncAlTgK7Ztg1ERYNZXsYjOBH3mFXmRKuwHjG1Yu72IneyaQM=\n";
        assert!(verifies(note, vkey));
        assert!(!verifies(&note.replace("an example", "another"), vkey));
    }

    #[test]
    fn any_name_is_made_legal() {
        assert_eq!(legal_name(" League\u{a0}of  A+B\n"), "League-of-A-B");
        assert_eq!(legal_name(" + "), "witness");
    }

    #[test]
    #[ignore = "needs the shared vectors"]
    fn the_note_and_cosignature_vectors_pass() {
        let cases = |name| {
            vectors(name)["cases"].as_array().filter(|cases| !cases.is_empty()).unwrap().clone()
        };
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        let signer = |case: &Value| {
            Some(SigningKey::from_seed(
                &hex::decode(case["test_seed_hex"].as_str()?).unwrap().try_into().unwrap(),
            ))
        };
        for case in cases("signed_notes") {
            let note = text(&case["signed_note"]);
            assert!(
                case["vkeys"].as_array().unwrap().iter().all(|vkey| verifies(&note, &text(vkey)))
            );
            if let Some(key) = signer(&case) {
                let (body, lines) = parse(note.as_bytes()).unwrap();
                assert_eq!(
                    format!("{body}\n{}\n", SignatureLine::sign(body, &lines[0].name, &key)),
                    note
                );
            }
        }
        for case in cases("cosignatures") {
            let vkey = text(&case["vkey"]);
            let body = text(&case["checkpoint_body"]);
            let time = case["timestamp"].as_u64();
            let (name, key) = read_verifier_key(&vkey);
            assert_eq!(verifier_key(name, KeyType::Cosignature, &key), vkey);
            let line = SignatureLine::cosign(&body, name, &signer(&case).unwrap(), time.unwrap());
            assert_eq!(format!("{line}\n"), text(&case["signature_line"]));
            assert_eq!(line.cosigned_at(&body, &key), time);
        }
    }
}
