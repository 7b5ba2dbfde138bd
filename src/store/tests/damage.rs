//! Damage to one copy is repaired; what cannot be settled is refused.

use super::super::compare::compare;
use super::super::lines::Lines;
use super::*;

const LOG: &str = "public/log.jsonl";
const CHECKPOINT: &str = "public/checkpoint";

fn halve(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.len() / 2);
}

fn crlf(bytes: &mut Vec<u8>) {
    *bytes = String::from_utf8_lossy(bytes).replace('\n', "\r\n").into();
}

/// Changes the last line's time, which no signature covers.
fn retime(log: &mut [u8]) {
    log[memchr::memmem::rfind(log, b"1970-").unwrap() + 3] = b'1';
}

fn drop_row(scratch: &Scratch, index: u32) {
    // A copy, since sled may hold on to the original for a moment after it is closed.
    let copy = scratch.copy();
    let db = sled::open(copy.at("ledger")).unwrap();
    db.remove(super::super::codec::first_key(index)).unwrap().unwrap();
    db.flush().unwrap();
    scratch.remove("ledger");
    copy_folder(&copy.at("ledger"), &scratch.at("ledger"));
}

type Submission = (fn(&Scratch), &'static str);

#[test]
fn damage_that_leaves_every_line_somewhere_is_repaired() {
    let lines = sample::lines(6);
    let base = Scratch::with(&lines);
    let cases: &[Submission] = &[
        (|s| s.edit(LOG, halve), "log.jsonl was short"),
        (|s| s.edit(LOG, Vec::clear), "log.jsonl was short"),
        (|s| s.remove(LOG), "log.jsonl was short or missing"),
        (|s| s.remove("public"), "log.jsonl was short or missing"),
        (|s| s.edit(LOG, |log| log.extend(b"{\"index\":6,\"pr")), "cut off before"),
        (|s| s.edit(LOG, |log| log.extend(b"\0\0\0\0\"}]}\n")), "old file is kept"),
        (|s| s.edit(LOG, |log| retime(log)), "log.jsonl was damaged"),
        (|s| s.edit(LOG, crlf), "log.jsonl was damaged"),
        (|s| s.edit("ledger/db", halve), "database was damaged"),
        (|s| s.edit("ledger/db", |pages| pages.fill(0xff)), "database was damaged"),
        (|s| s.edit("ledger/conf", |conf| conf.fill(b'x')), "database was damaged"),
        (|s| s.remove("ledger/db"), "database was damaged"),
        (|s| s.remove("ledger"), "database was missing"),
        (|s| drop_row(s, 2), "database was damaged"),
        (|s| drop_row(s, 5), "database was damaged"),
        (|s| s.remove(CHECKPOINT), "checkpoint was missing or damaged"),
        (|s| s.edit(CHECKPOINT, crlf), "checkpoint was missing or damaged"),
        (|s| s.edit(CHECKPOINT, |note| note[70] = b'7'), "checkpoint was missing or damaged"),
        (
            |s| {
                drop_row(s, 4);
                s.edit(LOG, |log| log[900] ^= 1);
            },
            "database was damaged",
        ),
    ];
    for (number, (damage, notice)) in cases.iter().enumerate() {
        let scratch = base.copy();
        damage(&scratch);
        let said = scratch.expect(&lines);
        assert!(said.contains(notice), "case {number}: {said}");
        assert_eq!(said.contains("is kept as"), scratch.at("damaged").exists(), "case {number}");
    }
}

#[test]
fn a_loss_from_both_copies_is_refused() {
    let base = Scratch::with(&sample::lines(6));
    let cases: &[Submission] = &[
        (|s| s.edit(LOG, halve), "events have been lost: the checkpoint covers 6"),
        (|s| s.edit(LOG, |log| log[900] ^= 1), "events have been lost"),
        (|s| s.edit(LOG, |log| retime(log)), "not those that its checkpoint covers"),
        (|s| s.remove(LOG), "the first event is damaged or missing"),
        (
            |s| {
                s.edit(LOG, |log| log[900] ^= 1);
                s.remove(CHECKPOINT);
            },
            "so is the log",
        ),
    ];
    for (damage, refusal) in cases {
        let scratch = base.copy();
        scratch.remove("ledger");
        damage(&scratch);
        assert!(scratch.refusal().contains(refusal), "{}", scratch.refusal());
    }
}

#[test]
fn copies_that_diverge_are_refused_whatever_the_checkpoint_says() {
    let mut retimed = sample::lines(3);
    let mut other = sample::lines(3);
    let lines = sample::lines(4);
    other.push(sample::note(&other, "Something else", Vec::new()));
    retime(&mut retimed[2]);
    retimed.push(sample::note(&retimed, "Built on it", Vec::new()));
    let base = Scratch::with(&lines);
    for fork in [other, retimed] {
        let fork = Scratch::with(&fork);
        for checkpoint in [&base, &fork, &Scratch::with(&lines[..2])] {
            let scratch = base.copy();
            fs::copy(fork.at(LOG), scratch.at(LOG)).unwrap();
            fs::copy(checkpoint.at(CHECKPOINT), scratch.at(CHECKPOINT)).unwrap();
            assert!(scratch.refusal().contains("diverged"), "{}", scratch.refusal());
        }
    }
}

#[test]
fn a_line_past_the_checkpoint_must_be_signed_and_chained() {
    let lines = sample::lines(3);
    let base = Scratch::with(&lines[..2]);
    let forged = String::from_utf8_lossy(&lines[2]).replace("Note 2", "Note 9").into_bytes();
    let unchained = sample::note(&[lines[0].clone(), lines[0].clone()], "Note 2", Vec::new());
    for (line, held) in [(forged, 2), (unchained, 2), (lines[2].clone(), 3)] {
        let scratch = base.copy();
        scratch.edit(LOG, |log| log.extend(text(&[line])));
        scratch.expect(&lines[..held]);
    }
}

#[test]
fn a_line_that_only_the_database_holds_is_kept() {
    let lines = sample::lines(3);
    let scratch = Scratch::with(&lines);
    let earlier = Scratch::with(&lines[..2]);
    copy_folder(&earlier.at("public"), &scratch.at("public"));
    assert!(scratch.expect(&lines).contains("log.jsonl was short"));
}

#[test]
fn without_its_key_an_audit_can_be_read_but_not_extended() {
    let lines = sample::lines(2);
    let scratch = Scratch::with(&lines[..1]);
    scratch.edit("private/ledger.key", |seed| seed[0] ^= 1);
    assert!(
        scratch
            .open()
            .append(lines[1].clone(), None)
            .unwrap_err()
            .to_string()
            .contains("ledger.key")
    );
    scratch.remove("private");
    assert_eq!(scratch.expect(&lines[..1]), "");
}

#[test]
fn a_flip_or_a_cut_at_any_byte_of_the_log_is_undone() {
    let lines = sample::lines(3);
    let whole = text(&lines);
    let checkpoint = Scratch::with(&lines).open().checkpoint().clone();
    let database = Lines::from_text(whole.clone(), MAX_LINES);
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << (at % 8);
        for damaged in [flipped, whole[..at].to_vec()] {
            let log = Lines::from_text(damaged, MAX_LINES);
            let history = compare(&log, &log.tree(), &database, Some(&checkpoint)).unwrap();
            assert!(history.lines.text() == whole && history.covered == Some(3), "byte {at}");
        }
    }
}
