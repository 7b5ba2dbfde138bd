//! Signed notes (C2SP signed-note v1.0.0) and their cosignatures (tlog-cosignature v1.0.1).

use std::fmt;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use super::{Digest, PublicKey, Signature};
use crate::error::{Error, Result, ensure};

/// Where Go's reader stops.
pub const MAX_SIGNATURE_LINES: usize = 100;
pub(super) const MAX_TIME: u64 = (1 << 63) - 1;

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
    pub(super) key_id: [u8; 4],
    pub(super) payload: Vec<u8>,
}

impl SignatureLine {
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

pub(super) fn digest_from_base64(text: &str) -> Option<Digest> {
    Some(Digest(STANDARD.decode(text).ok()?.try_into().ok()?))
}

/// Decimal, without a sign or leading zeros.
pub(super) fn number(text: &str) -> Option<u64> {
    text.parse().ok().filter(|number: &u64| number.to_string() == text)
}

pub(super) fn key_id(name: &str, kind: KeyType, key: &PublicKey) -> [u8; 4] {
    let [a, b, c, d, ..] = Digest::of_parts(&[name.as_bytes(), &[b'\n', kind as u8], &key.0]).0;
    [a, b, c, d]
}

fn holds(key: &PublicKey, message: &str, signature: &[u8]) -> bool {
    signature
        .try_into()
        .is_ok_and(|signature| key.verifies(message.as_bytes(), &Signature(signature)))
}

pub(super) fn cosigned(text: &str, time: u64) -> String {
    format!("cosignature/v1\ntime {time}\n{text}")
}

pub(super) fn legal_in_name(c: char) -> bool {
    c > ' ' && c != '+' && !c.is_whitespace()
}
