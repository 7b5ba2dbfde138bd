//! Signing away from the office, quorums, lost keys, witnesses and receipts.

use super::trial::*;
use crate::audit::RemarkKind;
use crate::log::Receipt;
use crate::log::action::{Role, Verdict};
use crate::office::keys::keys_of;
use crate::office::offline::load_signed;
use crate::office::*;
use crate::replay::Evidence;

fn read_elsewhere(
    trial: &Trial,
    name: &str,
    pulled: &[PullCard],
) -> crate::Result<std::path::PathBuf> {
    let file = trial.cards.readings(pulled, &trial.path("readings.csv"));
    trial.offline(&trial.board, None, name, |office, by| {
        office.read(by, &file, &ReadOptions::default())
    })
}

fn holding(file: &std::path::Path) -> Evidence {
    let mut evidence = Evidence::default();
    evidence.signed_event("kept", &std::fs::read(file).unwrap()).unwrap();
    evidence
}

#[test]
fn a_signed_reading_cannot_be_skipped_or_handed_in_twice() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let pulled = trial.draw(RoundSize::Enough);
    let first = read_elsewhere(&trial, "1.json", &pulled[..5]).unwrap();
    refused(read_elsewhere(&trial, "again.json", &pulled[4..]), "use --amend");
    let second = read_elsewhere(&trial, "2.json", &pulled[5..]).unwrap();
    let before = trial.office.status();
    refused(trial.office.submit(&[&second]), "that is not in the log");
    refused(trial.office.submit(&[&first, &second, &first]), "already in the log");
    assert_eq!(trial.office.status(), before);
    trial.office.submit(&[&second, &first]).unwrap();
    trial.reveal(false).unwrap();
    assert_eq!((trial.closes(), trial.replay(&holding(&first)).exit_code()), (0, 0));
}

#[test]
fn a_closed_log_that_lacks_a_signed_event_is_invalid() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let objection = trial
        .offline(&trial.board, None, "note.json", |office, by| {
            office.note(by, "A seal was cut", &[])
        })
        .unwrap();
    trial.finish();
    assert_eq!(trial.replay(&holding(&objection)).exit_code(), 3);
    trial.closes();
    assert_eq!(trial.replay(&holding(&objection)).failure().unwrap().number, 26);
}

#[test]
fn a_refused_event_goes_on_record_and_lets_its_signer_go_on() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let rival = trial.enroll("rival", Role::Board, None);
    let pulled = trial.draw(RoundSize::Enough);
    let first = read_elsewhere(&trial, "1.json", &pulled[..1]).unwrap();
    let second = read_elsewhere(&trial, "2.json", &pulled[1..]).unwrap();
    let record = |trial: &mut Trial| {
        trial.official(|office, by| {
            office.note_with(by, "Read twice", &[], Some(load_signed(&first)?))
        })
    };
    refused(record(&mut trial), "must be submitted");
    let file = trial.cards.readings(&pulled[..1], &trial.path("rival.csv"));
    trial.signed(&rival, |office, by| office.read(by, &file, &ReadOptions::default())).unwrap();
    refused(trial.office.submit(&[&first, &second]), "use --amend");
    record(&mut trial).unwrap();
    trial.office.submit(&[&second]).unwrap();
    trial.reveal(false).unwrap();
    assert_eq!(trial.closes(), 0);
    assert_eq!(
        trial.office.status().remarks.iter().map(|remark| remark.kind).collect::<Vec<_>>(),
        [RemarkKind::Key, RemarkKind::RefusedEvent]
    );
}

#[test]
fn a_mismatch_in_a_reading_that_was_turned_down_still_counts() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let friend = trial.enroll("friend", Role::Board, None);
    let pulled = trial.draw(RoundSize::Enough);
    let matching = trial.cards.readings(&pulled, &trial.path("friendly.csv"));
    trial.cards.paper.values_mut().for_each(|paper| *paper = "Mayor:B".into());
    let honest = read_elsewhere(&trial, "honest.json", &pulled).unwrap();
    trial
        .signed(&friend, |office, by| office.read(by, &matching, &ReadOptions::default()))
        .and_then(|_| trial.reveal(false))
        .unwrap();
    assert_eq!(trial.verdict(), Verdict::Confirmed);
    trial
        .official(|office, by| office.note_with(by, "Read twice", &[], Some(load_signed(&honest)?)))
        .unwrap();
    assert_eq!((trial.verdict(), trial.replays()), (Verdict::InProgress, 3));
}

#[test]
fn a_failed_attestation_and_corrected_totals_are_pointed_out_if_a_revocation_shuts_them_out() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    let deputy = trial.enroll("deputy", Role::Official, None);
    trial.order("Mayor");
    trial.count(totals(1..=20, &[("A", 600), ("B", 400)], 0)).unwrap();
    let recount = CountEntry {
        amend: Some("Swapped".into()),
        ..totals(1..=20, &[("A", 400), ("B", 600)], 0)
    };
    let failed =
        trial.offline(&deputy, None, "1.json", |office, by| office.attest(by, &attestation(false)));
    let amended =
        trial.offline(&trial.board, None, "2.json", |office, by| office.totals(by, &recount));
    for (signer, file, words) in
        [(deputy, failed, "audit FAILED"), (trial.board.clone(), amended, "CORRECTS totals")]
    {
        let revoked = signer.key.public();
        let warnings =
            trial.office.revoke(&trial.official.key.public(), revoked, "Lost").unwrap().warnings;
        assert!(warnings[0].contains("can then sign no more"));
        trial.official(|office, by| office.revoke(by, revoked, "Lost")).unwrap();
        trial
            .official(|office, by| {
                office.note_with(by, "Too late", &[], Some(load_signed(&file?)?))
            })
            .unwrap();
        assert!(trial.office.status().remarks.last().unwrap().text.contains(words));
    }
}

#[test]
fn a_board_signs_with_a_quorum_of_its_unrevoked_members() {
    let mut trial = Trial::new(CLEAR);
    let members = ["one", "two", "three"].map(|name| key(trial.root.path(), name));
    let named = (1..)
        .zip(&members)
        .map(|(n, member): (u8, _)| (format!("Member {n}"), member.key.public()))
        .collect();
    let enrolment = Enrolment {
        members: named,
        quorum: Some(2),
        ..Enrolment::new("Panel", Role::Board, members[0].key.public())
    };
    trial.official(|office, by| office.enroll(by, &enrolment)).unwrap();
    let note = |trial: &mut Trial, signers: &[_]| {
        let proposal = trial.office.note(&members[1].key.public(), "Seen", &[])?;
        trial.office.append(proposal, &keys_of(signers))
    };
    refused(note(&mut trial, &members[1..2]), "needs 2 signatures");
    let outsider = [members[1].clone(), trial.board.clone()];
    refused(note(&mut trial, &outsider), "not enrolled for Panel");
    note(&mut trial, &members[..2]).unwrap();

    let file = trial
        .offline(&members[1], None, "note.json", |office, by| office.note(by, "Seen too", &[]))
        .unwrap();
    refused(trial.office.submit(&[&file]), "needs 2 signatures");
    assert_eq!(trial.office.countersign(&file, load_signed(&file).unwrap(), &members[2..]), Ok(0));
    trial.office.submit(&[&file]).unwrap();

    trial.official(|office, by| office.revoke(by, office.key_called("member 1")?, "Lost")).unwrap();
    refused(note(&mut trial, &members[..2]), "revoked");
    note(&mut trial, &members[1..]).unwrap();
    trial.replays();
}

#[test]
fn the_last_official_cannot_be_revoked_and_a_key_has_one_role() {
    let mut trial = Trial::new(CLEAR);
    refused(trial.official(|office, by| office.revoke(by, *by, "Lost")), "last official");
    refused(
        trial.official(|office, by| office.enroll(by, &Enrolment::new("Also", Role::Board, *by))),
        "one role",
    );
    let deputy = trial.enroll("deputy", Role::Official, None);
    trial.official(|office, by| office.revoke(by, *by, "Retired")).unwrap();
    refused(trial.official(|office, by| office.note(by, "Still here", &[])), "revoked");
    refused(trial.signed(&deputy, |office, by| office.revoke(by, *by, "Lost")), "last official");
    trial.replays();
}

#[test]
fn a_witness_signs_only_one_history_and_two_prove_a_fork() {
    let mut trial = Trial::new(CLEAR);
    let witness = trial.enroll("Witness", Role::Observer, None);
    trial.office.backup(&trial.path("backup"), "words").unwrap();
    trial.official(|office, by| office.note(by, "One history", &[])).unwrap();
    let mut evidence = Evidence::default();
    evidence.checkpoint("kept", &trial.office.witness(&witness, None).unwrap().to_bytes()).unwrap();
    assert!(trial.replay(&evidence).established[0].contains("cosigned by Witness"));

    trial.office =
        Office::restore(&trial.path("backup"), "words", &trial.path("fork"), None).unwrap();
    refused(trial.office.witness(&witness, None), "stale or has been cut short");
    trial.official(|office, by| office.note(by, "Another", &[])).unwrap();
    refused(trial.office.witness(&witness, None), "two histories");
    let failure = crate::replay::replay(&trial.path("fork"), &evidence)
        .unwrap()
        .failure()
        .unwrap()
        .message
        .clone()
        .unwrap();
    assert!(
        failure.contains("PROVES A FORK")
            && failure.contains("cosigned by Witness")
            && failure.contains("Clerk"),
        "{failure}"
    );
}

#[test]
fn a_receipt_proves_its_event_from_the_folder_or_an_export() {
    let trial = Trial::seeded(CLEAR, &five_percent());
    let receipt = trial.office.receipt(3).unwrap();
    assert_eq!(Office::open_any(&trial.path("audit/public")).unwrap().receipt(3).unwrap(), receipt);
    assert_eq!(
        Receipt::parse(&receipt).unwrap().verify().unwrap().entry.line.event.action.noun(),
        "an attestation"
    );
    refused(trial.office.receipt(6), "no event 6");
}

#[test]
fn the_sample_is_shown_random_only_by_the_dice_with_a_checkpoint_from_just_before() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    trial.official(|office, by| office.plan(by, &five_percent())).unwrap();
    let too_early = trial.office.checkpoint();
    trial.board(|office, by| office.contribute(by, "words")).unwrap();
    let just_before = trial.office.checkpoint();
    trial.official(|office, by| office.dice(by, DICE)).unwrap();
    for (checkpoint, shown) in
        [(too_early, false), (just_before, true), (trial.office.checkpoint(), false)]
    {
        let mut evidence = Evidence::default();
        evidence.checkpoint("kept", &checkpoint).and_then(|()| evidence.dice(DICE)).unwrap();
        assert_eq!(
            trial.replay(&evidence).established.iter().any(|line| line.contains("is random")),
            shown
        );
        evidence.dice("00000000000000000000").unwrap();
        assert_eq!(trial.replay(&evidence).failure().unwrap().number, 25);
    }
}
