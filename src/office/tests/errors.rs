//! A caller can tell what went wrong without reading the message.

use super::trial::*;
use crate::ErrorKind;
use crate::log::action::Role;
use crate::office::*;

#[track_caller]
fn kind<T>(result: crate::Result<T>) -> ErrorKind {
    result.err().expect("it was accepted").kind().clone()
}

#[test]
fn a_refusal_names_its_check_and_is_not_bad_input() {
    let mut trial = Trial::new(CLEAR);
    let refused = |check| ErrorKind::Refused { check: Some(check) };
    assert_eq!(kind(trial.official(|office, by| office.dice(by, DICE))), refused(9));
    assert_eq!(kind(trial.board(|office, by| office.abandon(by, "Why"))), refused(4));
    assert_eq!(
        kind(trial.official(|office, by| office.order_count(by, "Mayer", "Why"))),
        ErrorKind::BadInput
    );
    trial.write("cvr.csv", "no header at all");
    assert_eq!(kind(trial.publish(PublishOptions::default())), ErrorKind::BadInput);
}

#[test]
fn a_risk_that_can_be_accepted_says_which() {
    let mut trial = Trial::new(&[(5, "Mayor:A", None), (4, "Mayor:B", None)]);
    assert_eq!(kind(trial.publish(PublishOptions::default())), ErrorKind::ExposesVotes);
    trial.cards = Cards::write(trial.root.path(), CLEAR, 7);
    assert_eq!(kind(trial.publish(PublishOptions::default())), ErrorKind::MissingCvrs { cards: 7 });
}

#[test]
fn an_event_signed_before_a_new_plan_is_stale() {
    let mut trial = Trial::new(CLEAR);
    let observer = trial.enroll("observer", Role::Observer, None);
    trial.publish(PublishOptions::default()).unwrap();
    trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    let file = trial
        .offline(&observer, None, "early.json", |office, by| office.contribute(by, "Words"))
        .unwrap();
    trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    assert_eq!(kind(trial.office.submit(&[&file])), ErrorKind::Stale);
}

#[test]
fn a_wrong_passphrase_a_missing_file_and_a_full_disk_are_told_apart() {
    let trial = Trial::empty();
    let path = trial.path("key");
    let missing = ErrorKind::Io { path: path.clone(), cause: std::io::ErrorKind::NotFound };
    assert_eq!(kind(load_key(&path, None)), missing);
    generate_key(&path, Some("right")).unwrap();
    assert_eq!(kind(load_key(&path, Some("wrong"))), ErrorKind::WrongPassphrase);
    let full = crate::Error::io("write", &path, &std::io::ErrorKind::StorageFull.into());
    assert_eq!(full.at("an export").kind(), &ErrorKind::DiskFull { path });
}
