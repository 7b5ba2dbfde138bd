//! Votes that could be given away by a wrapped secret, or by the difference between two sums.

use std::io::Write as _;

use base64::Engine as _;
use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use super::state::*;
use super::trial::*;
use crate::log::Version;
use crate::log::action::Role;
use crate::office::*;

fn attach(trial: &mut Trial, bytes: &[u8]) -> crate::Result<u32> {
    let file = trial.write("exhibit", bytes);
    trial.official(|office, by| office.note(by, "An exhibit", &[&file]))
}

/// The bytes as they are, and in each container that can be looked into.
fn wrappings(bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(bytes).unwrap();
    let gzip = gzip.finish().unwrap();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("notes.gz", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(&gzip).unwrap();
    let zip = zip.finish().unwrap().into_inner();
    let mut pdf = ZlibEncoder::new(b"%PDF-1.7\n1 0 obj stream\r\n".to_vec(), Compression::fast());
    pdf.write_all(bytes).unwrap();
    let behind_picture = [b"\xff\xd8\xff a picture", &zip[..]].concat();
    vec![bytes.to_vec(), gzip, zip, behind_picture, pdf.finish().unwrap()]
}

#[test]
fn a_secret_or_a_salt_is_found_however_it_is_spelt_and_wrapped() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let secret = *trial.office.secret(&trial.office.state.jurisdictions[0]).unwrap().expose();
    trial.office.write_lookup(&trial.path("lookup.csv")).unwrap();
    let lookup = std::fs::read_to_string(trial.path("lookup.csv")).unwrap();
    let line = lookup.lines().nth(500).unwrap();
    let salt = line.split(',').nth(2).unwrap();
    let in_base64 =
        base64::engine::general_purpose::STANDARD.encode([b"key: ", &secret[..], b"."].concat());
    let in_utf16 = line.bytes().flat_map(|byte| [byte, 0]).collect();
    for leak in [
        [b"kept: ", &secret[..]].concat(),
        hex::encode_upper(secret).into(),
        in_base64.into(),
        line.into(),
        in_utf16,
        format!("<td>{salt}</td>").into(),
    ] {
        for wrapped in wrappings(&leak) {
            refused(attach(&mut trial, &wrapped), "public for good");
        }
    }
    refused(trial.official(|office, by| office.note(by, salt, &[])), "public for good");
    for wrapped in wrappings(format!("Seal {} was intact", "ab".repeat(16)).as_bytes()) {
        attach(&mut trial, &wrapped).unwrap();
    }
    // Another office has no secret to compare it with.
    refused(attach(&mut Trial::new(CLEAR), line.as_bytes()), "public for good");
}

#[test]
fn salts_that_have_been_opened_may_be_attached() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    trial.finish();
    let log = std::fs::read(trial.path("audit/public/log.jsonl")).unwrap();
    attach(&mut trial, &log).unwrap();
}

#[test]
fn an_archive_that_cannot_be_looked_into_is_refused() {
    let mut trial = Trial::new(CLEAR);
    let tar = [&[b'a'; 257][..], b"ustar"].concat();
    for archive in [
        &tar[..],
        b"\xfd7zXZ\0 packed",
        b"7z\xbc\xaf\x27\x1c packed",
        b"PK\x03\x04 cut off",
        b"\x1f\x8b cut off",
    ] {
        for wrapped in wrappings(archive) {
            refused(attach(&mut trial, &wrapped), "cannot be looked into");
        }
    }
}

#[test]
fn results_less_the_tally_give_away_the_few_cards_without_a_cvr() {
    for (more, is_exposed) in [([1, 1], true), ([12, 0], true), ([7, 5], false), ([0, 0], false)] {
        let results =
            format!("contest,choice,votes\nMayor,A,{}\nMayor,B,{}\n", 600 + more[0], 400 + more[1]);
        let mut trial = Trial::empty().with(CLEAR, 12).with_results(&results);
        let refusal = trial.publish(unscanned()).err().map(|error| error.kind().clone());
        assert_eq!(refusal, is_exposed.then_some(crate::ErrorKind::ExposesVotes), "{more:?}");
    }
}

#[test]
fn the_states_results_less_the_last_piece_do_too() {
    let mut state = TwoCounties::new(
        NORTH,
        SOUTH,
        &BOTH.replace("A,200,300", "A,201,301").replace("B,100,300", "B,100,301"),
    );
    state.publish(0, &[]);
    let inputs = Cards::write(&state.trial.path("South"), SOUTH, 1).inputs;
    let published = state.sign(1, Role::Official, |office, by| {
        office.publish(by, &PublishOptions { inputs, ..unscanned() })
    });
    refused(published, "the state's results less all the pieces");
}

#[test]
fn an_audit_is_compared_with_the_one_that_it_follows() {
    let first = Trial::seeded(CLEAR, &five_percent());
    let following = || Trial::begun(Version::NEWEST, &[&first.path("audit/public")]);
    let mut second = following().with(&[(600, "Mayor:A", None), (401, "Mayor:B", None)], 0);
    refused(
        second.publish(PublishOptions::default()),
        "the audit that this one follows by only 1 card",
    );
    following().with(CLEAR, 0).publish(PublishOptions::default()).unwrap();
}

#[test]
fn a_pool_may_not_change_by_a_few_cards_between_rounds() {
    let mut trial = Trial::seeded(
        &[(400, "Mayor:A>", None), (350, "Mayor:B>", None), (253, "Mayor:C>B", None)],
        &five_percent(),
    );
    trial.order("Mayor");
    trial.count(totals(11..=21, &[("A", 200), ("B", 175), ("C", 128)], 0)).unwrap();
    trial.count(totals(1..=10, &[("A", 200), ("B", 175), ("C", 125)], 0)).unwrap();
    refused(trial.count(totals(11..=20, &[("A", 199), ("B", 301)], 0)), "by only 3 cards");
    trial.count(totals(11..=21, &[("A", 200), ("B", 303)], 0)).unwrap();
}

#[test]
fn a_large_draw_and_a_rare_style_are_warned_of() {
    let trial = Trial::seeded(CLEAR, &per_contest());
    for (draws, is_large) in [(250, false), (251, true)] {
        let warnings = trial.warnings(|office, by| office.draw(by, RoundSize::Draws(draws)));
        assert_eq!(warnings.contains("would be opened"), is_large);
    }
    for (cards, is_rare) in [(9, true), (10, false)] {
        let trial = Trial::new(&[
            (60, "Mayor:A;Bond:Yes", None),
            (40, "Mayor:B;Bond:No", None),
            (cards, "Mayor:B", None),
        ]);
        let inspection = inspect(&trial.cards.inputs).unwrap();
        assert_eq!(inspection.warnings.concat().contains("ballot style"), is_rare);
    }
}
