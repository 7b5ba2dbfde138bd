use super::trial::*;
use crate::log::action::Verdict;
use crate::office::*;

#[test]
fn an_office_that_loses_its_disk_catches_up_and_carries_on() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    assert!(trial.office.needs_backup());
    refused(trial.office.backup(&trial.path("audit/public/backup"), "words"), "public");
    trial.office.backup(&trial.path("backup"), "words").unwrap();
    assert!(!trial.office.needs_backup());
    let pulled = trial.draw(RoundSize::Enough);
    let exhibit = trial.write("seals.txt", "All intact");
    trial
        .read(&pulled, None)
        .and_then(|_| trial.board(|office, by| office.note(by, "Seals", &[&exhibit])))
        .unwrap();
    trial.office.export(&trial.path("export.zip")).unwrap();
    let status = trial.office.status();
    let restore = |trial: &Trial, words| {
        Office::restore(
            &trial.path("backup"),
            words,
            &trial.path("audit"),
            Some(&trial.path("export.zip")),
        )
    };

    std::fs::rename(trial.path("audit"), trial.path("lost")).unwrap();
    refused(restore(&trial, "other words"), "passphrase");
    trial.office = restore(&trial, "words").unwrap();
    assert_eq!(trial.office.status(), status);
    trial.reveal(false).unwrap();
    assert_eq!((trial.verdict(), trial.closes()), (Verdict::Confirmed, 0));
}

#[test]
fn a_backup_without_the_right_secret_is_not_restored() {
    let mut trial = Trial::new(CLEAR);
    trial.office.backup(&trial.path("early"), "words").unwrap();
    trial.publish(PublishOptions::default()).unwrap();
    refused(
        Office::restore(
            &trial.path("early"),
            "words",
            &trial.path("new"),
            Some(&trial.path("audit/public")),
        ),
        "no salt secret",
    );

    let name =
        crate::office::secrets::salts_name(&trial.office.state.publications[0].facts.secret_check);
    trial.write(&format!("audit/private/{name}"), [7; 32]);
    refused(trial.office.backup(&trial.path("damaged"), "words"), "does not match the publication");
    crate::store::backup::write(&trial.path("audit"), &trial.path("damaged"), "words").unwrap();
    refused(
        Office::restore(&trial.path("damaged"), "words", &trial.path("new"), None),
        "does not match the publication",
    );
    assert!(!trial.path("new").exists());
    let other = Trial::new(CLEAR);
    refused(
        trial.office.catch_up(&other.path("audit/public")),
        "differs from this audit at event 0",
    );
}
