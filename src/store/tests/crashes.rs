//! Each write, sync, rename and removal fails in turn.

use std::collections::BTreeSet;

use super::*;
use crate::ErrorKind;
use crate::disk::faults::{Fault, inject};

/// Runs `act` on a fresh folder for each fault point, and hands `check` the folder and the error.
pub fn at_every_step(
    fresh: impl Fn() -> Scratch,
    act: impl Fn(&Scratch) -> Result<()>,
    mut check: impl FnMut(&Scratch, Fault, Option<String>),
) {
    for fault in [Fault::Error, Fault::Crash] {
        for nth in 0.. {
            let scratch = fresh();
            let injection = inject(scratch.root.path(), nth, fault);
            let error = act(&scratch).err().inspect(kind_fits_words).map(|error| error.to_string());
            let fired = injection.fired();
            println!("{fault:?} at {:?}: {error:?}", injection.steps().get(nth));
            drop(injection);
            assert!(error.as_ref().is_none_or(|error| fired && error.contains("the disk is full")));
            check(&scratch, fault, error);
            if !fired {
                assert!(nth > 3, "the steps were not seen");
                break;
            }
        }
    }
}

fn expect_publication(scratch: &Scratch, recorded: bool) {
    let expected = |(name, bytes): (&str, &[u8])| {
        Vec::from_iter(recorded.then(|| (name.to_owned(), bytes.to_vec())))
    };
    let others = |part| {
        let always = ["checkpoint", "log.jsonl", "ledger.key"];
        Vec::from_iter(
            contents(&scratch.at(part))
                .into_iter()
                .filter(|(name, _)| !always.contains(&name.as_str())),
        )
    };
    assert_eq!((others("public"), others("private")), (expected(FILE), expected(SECRET)));
}

#[test]
fn a_creation_leaves_a_whole_audit_or_room_for_another() {
    let lines = sample::lines(2);
    let create = |scratch: &Scratch| {
        Store::create(&scratch.audit, &sample::ledger_key(), &lines[0]).map(drop)
    };
    at_every_step(Scratch::empty, create, |scratch, _, error| {
        if error.is_some_and(|error| !error.contains("is recorded")) {
            create(scratch).unwrap();
        }
        scratch.open().append(lines[1].clone(), None).unwrap();
        scratch.expect(&lines);
    });
}

/// Appends `count` lines at once to a log of one.
fn append_is_all_or_none(count: usize, with_files: bool) {
    let lines = sample::lines(count + 2);
    let base = Scratch::with(&lines[..1]);
    let mut outcomes = BTreeSet::new();
    let append = |scratch: &Scratch| {
        let mut store = Store::open(&scratch.audit)?;
        let staged = with_files.then(|| publication(&store)).transpose()?;
        store.append_all(lines[1..=count].to_vec(), staged)
    };
    at_every_step(
        || base.copy(),
        append,
        |scratch, fault, error| {
            let said_recorded = error.as_ref().is_none_or(|error| error.contains("is recorded"));
            let unsure = error.is_some_and(|error| error.contains("may have reached"));
            if !said_recorded && fault == Fault::Error {
                assert!(!unsure && contents(&scratch.at("staging")).is_empty());
                assert!(contents(&scratch.at("public")) == contents(&base.at("public")));
            }
            let mut store = scratch.open();
            let held = store.len();
            let recorded = held > 1;
            assert!((held == 1 || held == count + 1) && (recorded == said_recorded || unsure));
            expect_publication(scratch, recorded && with_files);
            outcomes.insert((recorded, unsure));
            store.append(lines[held].clone(), None).unwrap();
            drop(store);
            assert_eq!(scratch.expect(&lines[..=held]), "");
        },
    );
    assert_eq!(outcomes.len(), 4);
}

#[test]
fn a_plain_append_is_all_or_none() {
    append_is_all_or_none(1, false);
}

#[test]
fn a_publication_is_all_or_none() {
    append_is_all_or_none(1, true);
}

#[test]
fn several_lines_are_all_or_none() {
    append_is_all_or_none(3, false);
}

/// The folder after a crash at the named step of publishing three lines.
fn crashed_at(step: &str, lines: &[Vec<u8>]) -> Scratch {
    let run = |nth| {
        let scratch = Scratch::with(&lines[..1]);
        let mut store = scratch.open();
        let injection = inject(&scratch.audit, nth, Fault::Crash);
        let _ = publication(&store)
            .and_then(|staged| store.append_all(lines[1..].to_vec(), Some(staged)));
        (scratch, injection.steps())
    };
    run(run(usize::MAX).1.iter().position(|taken| taken == step).unwrap()).0
}

#[test]
fn recovery_can_itself_be_cut_off() {
    let lines = sample::lines(4);
    let damaged = |damage: fn(&Scratch)| {
        let scratch = crashed_at("rename public/checkpoint", &lines);
        damage(&scratch);
        scratch
    };
    for (base, held) in [
        (crashed_at("write public/log.jsonl", &lines), 1),
        (crashed_at("rename private/salts-1", &lines), 4),
        (damaged(|scratch| scratch.edit("public/log.jsonl", |log| log[700] ^= 1)), 4),
        (damaged(|scratch| scratch.edit("ledger/db", |pages| pages.truncate(100))), 4),
        (damaged(|scratch| scratch.remove("public/checkpoint")), 4),
    ] {
        let check = |scratch: &Scratch, _, _| {
            scratch.expect(&lines[..held]);
            expect_publication(scratch, held > 1);
        };
        at_every_step(|| base.copy(), |scratch| Store::open(&scratch.audit).map(drop), check);
    }
}

/// A kill loses nothing that was written, but a power cut loses what was not synced. Only the order
/// guards against it.
#[test]
fn each_stage_is_synced_before_the_next_begins() {
    let lines = sample::lines(2);
    let scratch = Scratch::with(&lines[..1]);
    let mut store = scratch.open();
    let injection = inject(&scratch.audit, usize::MAX, Fault::Error);
    store.append(lines[1].clone(), Some(publication(&store).unwrap())).unwrap();
    let mut steps = injection.steps().into_iter();
    for (start, end) in [
        ("sync staging/", "ccvr-1.csv"),
        ("sync staging/", "/private"),
        ("sync staging/", "/public/files/1"),
        ("rename staging/1-2-", ""),
        ("sync", " staging"),
        ("write", " public/log.jsonl"),
        ("sync", " public/log.jsonl"),
        ("rename", " private/salts-1"),
        ("rename", " public/files/1/ccvr-1.csv"),
        ("sync", " private"),
        ("sync", " public/files/1"),
        ("remove staging/1-2-", ""),
        ("flush", " ledger"),
        ("sync", " ledger/db"),
        ("sync staging/", ""),
        ("rename", " public/checkpoint"),
        ("sync", " public"),
    ] {
        assert!(steps.any(|step| step.starts_with(start) && step.ends_with(end)), "{start}{end}");
    }
}

#[test]
fn a_store_that_failed_half_way_takes_no_more() {
    let lines = sample::lines(3);
    let scratch = Scratch::with(&lines[..1]);
    let mut store = scratch.open();
    let injection = inject(&scratch.at("ledger"), 0, Fault::Error);
    assert!(
        store
            .append(lines[1].clone(), None)
            .unwrap_err()
            .to_string()
            .contains("must not be repeated")
    );
    drop(injection);
    assert!(store.len() == 2 && store.append(lines[2].clone(), None).is_err());
    drop(store);
    assert!(scratch.expect(&lines[..2]).contains("do not repeat"));
}

/// A program must learn from the kind what a person learns from the message.
fn kind_fits_words(error: &crate::Error) {
    let words = error.to_string();
    let fits = match error.kind() {
        ErrorKind::Recorded { .. } => words.contains("is recorded"),
        ErrorKind::MaybeRecorded => words.contains("may have reached"),
        ErrorKind::DiskFull { .. } => !words.contains("is recorded") && !words.contains("may have"),
        _ => false,
    };
    assert!(fits, "{error:?}");
}
