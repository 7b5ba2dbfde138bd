//! Signed notes (C2SP signed-note v1.0.0) and their cosignatures (tlog-cosignature v1.0.1).

use std::fmt;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use super::{Digest, PublicKey, Signature, SigningKey};
use crate::error::{Error, Result, ensure};

/// Where Go's reader stops.
pub const MAX_SIGNATURE_LINES: usize = 100;
const MAX_NAME_CHARS: usize = 100;
const MAX_TIME: u64 = (1 << 63) - 1;

/// The byte that says what a key signs.
#[derive(Clone, Copy)]
pub(super) enum KeyType {
    Note = 0x01,
    Cosignature = 0x04,
}

/// `— name base64(key id ‖ payload)`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct SignatureLine {
    pub name: String,
    key_id: [u8; 4],
    payload: Vec<u8>,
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

    /// Whether the line says that it is this key's. Anyone can make it say so.
    pub fn claims(&self, kind: KeyType, key: &PublicKey) -> bool {
        self.key_id == key_id(&self.name, kind, key)
    }

    pub fn signs(&self, text: &str, key: &PublicKey) -> bool {
        holds(key, text, &self.payload)
    }

    /// The time in the cosignature, if it holds.
    pub fn cosigned_at(&self, text: &str, key: &PublicKey) -> Option<u64> {
        let (time, signature) = self.payload.split_first_chunk()?;
        let time = u64::from_be_bytes(*time);
        (time <= MAX_TIME && holds(key, &cosigned(text, time), signature)).then_some(time)
    }

    fn parse(line: &str) -> Option<Self> {
        let (name, encoded) = line.strip_prefix("— ")?.split_once(' ')?;
        let bytes = STANDARD.decode(encoded).ok()?;
        let (&key_id, payload) = bytes.split_first_chunk()?;
        let sound = !name.is_empty() && name.chars().all(legal_in_name) && !payload.is_empty();
        sound.then(|| Self { name: name.into(), key_id, payload: payload.into() })
    }
}

impl fmt::Display for SignatureLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "— {} {}", self.name, STANDARD.encode([&self.key_id[..], &self.payload].concat()))
    }
}

/// Splits a note into its text, which keeps its last LF, and its signature lines. No signature is
/// checked.
pub(super) fn parse(bytes: &[u8]) -> Result<(&str, Vec<SignatureLine>)> {
    let note = text_of(bytes)?;
    let (text, rest) = note
        .rfind("\n\n")
        .and_then(|at| note.split_at_checked(at + 1))
        .ok_or_else(|| Error::new("it has no empty line; expected one before the signatures"))?;
    let lines = rest.strip_prefix('\n').and_then(|lines| lines.strip_suffix('\n'));
    let lines = lines
        .ok_or_else(|| Error::new("it does not end with a whole signature line and its LF"))?
        .split('\n');
    ensure!(
        lines.clone().count() <= MAX_SIGNATURE_LINES,
        "it has more than {MAX_SIGNATURE_LINES} signature lines"
    );
    let read = |(number, line): (usize, &str)| {
        SignatureLine::parse(line).ok_or_else(|| {
            Error::new(format!(
                "signature line {number} is damaged; expected a dash (—), a name and base64"
            ))
        })
    };
    Ok((text, (1..).zip(lines).map(read).collect::<Result<_>>()?))
}

/// UTF-8 in which nothing below U+0020 appears but LF.
pub(super) fn text_of(bytes: &[u8]) -> Result<&str> {
    ensure!(
        memchr::memmem::find(bytes, b"\r\n").is_none(),
        "its lines end in CR LF; expected LF. A copy in text mode does this: get the original bytes"
    );
    let text = str::from_utf8(bytes)
        .map_err(|_| Error::new("it is not UTF-8 text; get the original bytes"))?;
    ensure!(
        !text.starts_with('\u{feff}'),
        "it starts with a byte order mark, which an editor adds: get the original bytes"
    );
    ensure!(
        bytes.iter().all(|&byte| byte >= b' ' || byte == b'\n'),
        "it holds a control character"
    );
    Ok(text)
}

pub(super) fn verifier_key(name: &str, kind: KeyType, key: &PublicKey) -> String {
    let typed = [&[kind as u8][..], &key.0].concat();
    format!("{name}+{}+{}", hex::encode(key_id(name, kind, key)), STANDARD.encode(typed))
}

pub(super) fn digest_from_base64(text: &str) -> Option<Digest> {
    Some(Digest(STANDARD.decode(text).ok()?.try_into().ok()?))
}

/// Decimal, without a sign or leading zeros.
pub(super) fn number(text: &str) -> Option<u64> {
    text.parse().ok().filter(|number: &u64| number.to_string() == text)
}

fn key_id(name: &str, kind: KeyType, key: &PublicKey) -> [u8; 4] {
    let [a, b, c, d, ..] = Digest::of_parts(&[name.as_bytes(), &[b'\n', kind as u8], &key.0]).0;
    [a, b, c, d]
}

fn holds(key: &PublicKey, message: &str, signature: &[u8]) -> bool {
    signature
        .try_into()
        .is_ok_and(|signature| key.verifies(message.as_bytes(), &Signature(signature)))
}

fn cosigned(text: &str, time: u64) -> String {
    format!("cosignature/v1\ntime {time}\n{text}")
}

fn legal_in_name(c: char) -> bool {
    c > ' ' && c != '+' && !c.is_whitespace()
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

    use super::super::merkle::tests::vectors;
    use super::*;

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
