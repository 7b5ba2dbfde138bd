//! Soundly signed and chained lines, for tests that need no audit rule.

use crate::log::action::{Action, FileRef, Init, Member, Note};
use crate::log::{Basis, Digest, Event, Line, PartyId, SignedEvent, SigningKey, Time, Version};

pub fn ledger_key() -> SigningKey {
    SigningKey::from_seed(&[1; 32])
}

fn official_key() -> SigningKey {
    SigningKey::from_seed(&[2; 32])
}

/// A first line, and then notes.
pub fn lines(count: usize) -> Vec<Vec<u8>> {
    let official = Member { name: "Clerk".into(), key: official_key().public(), affiliation: None };
    let init = Init {
        title: "Sample".into(),
        official,
        ledger_key: ledger_key().public(),
        follows: Vec::new(),
    };
    let mut lines = vec![after(&[], Action::Init(init))];
    while lines.len() < count {
        lines.push(note(&lines, &format!("Note {}", lines.len()), Vec::new()));
    }
    lines
}

pub fn note(lines: &[Vec<u8>], text: &str, attachments: Vec<FileRef>) -> Vec<u8> {
    after(lines, Action::Note(Note { text: text.into(), attachments, refused: None }))
}

fn after(lines: &[Vec<u8>], action: Action) -> Vec<u8> {
    let index = lines.len() as u32;
    let audit = lines.first().map(Digest::of);
    let prev = lines.last().map(Digest::of);
    let basis = prev.map(|hash| Basis { index: index - 1, hash });
    let event = Event {
        grants: Vec::new(),
        signed_off: Vec::new(),
        version: Version::NEWEST,
        audit,
        basis,
        author: PartyId(1),
        previous: None,
        action,
    };
    Line::new(index, prev, Time::from_unix(0), SignedEvent::new(event, &[official_key()]))
        .to_bytes()
}
