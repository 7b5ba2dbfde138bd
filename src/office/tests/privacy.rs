//! What must never become public.

use std::io::Write as _;

use super::trial::*;
use crate::audit::Standing;
use crate::files::Commitment;
use crate::office::*;

#[test]
fn a_small_or_one_sided_contest_is_refused_unless_omitted_or_accepted() {
    let mut trial = Trial::new(&[
        (598, "Mayor:A;Judge:Yes", None),
        (2, "Mayor:A;Judge:No;Ditch:X", None),
        (400, "Mayor:B", None),
    ]);
    refused(trial.publish(PublishOptions::default()), "--omit-contest Judge --omit-contest Ditch");
    let inputs = Inputs { omit: vec!["Judge".into(), "ditch".into()], ..Inputs::default() };
    trial.publish(PublishOptions { inputs, ..PublishOptions::default() }).unwrap();
    refused(
        trial.official(|office, by| {
            office.plan(by, &PlanOptions { contests: vec!["Judge".into()], ..five_percent() })
        }),
        "cannot be audited",
    );
    assert_eq!(trial.standing("Ditch"), Standing::NotAudited);
    let log = std::fs::read_to_string(trial.path("audit/public/log.jsonl")).unwrap();
    assert!(
        !log.contains("\"Yes\"") && !log.contains("\"X\""),
        "an omitted contest's choices are on record"
    );
    trial
        .publish(PublishOptions {
            accept_privacy_risk: Some("The law requires it".into()),
            ..PublishOptions::default()
        })
        .unwrap();
    trial.replays();
}

#[test]
fn a_second_publication_may_not_expose_the_cards_that_it_adds() {
    let mut trial = Trial::new(CLEAR);
    trial.publish(PublishOptions::default()).unwrap();
    trial.cards =
        Cards::write(trial.root.path(), &[(603, "Mayor:A", None), (402, "Mayor:B", None)], 0);
    refused(trial.publish(PublishOptions::default()), "by only 5 cards");
    trial.cards =
        Cards::write(trial.root.path(), &[(610, "Mayor:A", None), (410, "Mayor:B", None)], 0);
    trial.publish(PublishOptions::default()).unwrap();
    trial.replays();
}

#[test]
fn a_reading_records_only_the_contests_that_were_asked() {
    let groups = [(600, "Mayor:A;Bond:Yes", None), (400, "Mayor:B;Bond:No", None)];
    let mut trial =
        Trial::seeded(&groups, &PlanOptions { contests: vec!["Mayor".into()], ..five_percent() });
    let mut pulled = trial.draw(RoundSize::Enough);
    pulled.iter_mut().for_each(|card| card.contests.push("Bond".into()));
    trial.settle(&pulled);
    assert!(
        trial
            .office
            .state
            .sampling
            .as_ref()
            .unwrap()
            .cards
            .values()
            .all(|card| card.contests.len() == 1)
    );
}

#[test]
fn the_lookup_file_opens_every_commitment_and_stays_out_of_the_public_folder() {
    let trial = Trial::seeded(CLEAR, &five_percent());
    refused(
        trial.office.write_lookup(&trial.path("audit/private/../public/lookup.csv")),
        "among the public files",
    );
    assert_eq!(trial.office.write_lookup(&trial.path("lookup.csv")), Ok(1000));
    let file = &trial.office.state.publications[0].facts.pieces[0].file.path;
    let published = std::fs::read_to_string(trial.path("audit/public").join(file)).unwrap();
    for line in std::fs::read_to_string(trial.path("lookup.csv")).unwrap().lines().skip(1) {
        let [commitment, id, salt, _] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        assert_eq!(Commitment::new(id, &salt.parse().unwrap()).to_string(), commitment);
        let choice = if trial.cards.paper[id] == "Mayor:A" { 1 } else { 2 };
        assert!(published.contains(&format!("\n{commitment},{choice}\n")));
    }
}

#[test]
fn secrets_cannot_be_attached_under_any_name_or_inside_an_archive() {
    let mut trial = Trial::seeded(CLEAR, &five_percent());
    generate_key(&trial.path("key"), None).unwrap();
    trial.office.write_lookup(&trial.path("lookup.csv")).unwrap();
    trial.office.backup(&trial.path("backup"), "words").unwrap();
    let salts = format!(
        "audit/private/{}",
        crate::office::secrets::salts_name(&trial.office.state.publications[0].facts.secret_check)
    );
    let storage = format!(
        "audit/private/{}",
        crate::office::secrets::storage_name(
            &trial.office.state.publications[0].facts.secret_check
        )
    );
    std::fs::copy(trial.path(&storage), trial.path("places.json")).unwrap();
    let secrets = [
        ("places.json", "where cards are stored"),
        ("key", "a private key"),
        ("lookup.csv", "a lookup file"),
        ("backup", "a backup"),
        ("cvr.csv", "holds"),
        (&salts, "secrets"),
        ("audit/private/ledger.key", "secrets"),
    ];
    for (name, kind) in secrets {
        let bytes = std::fs::read(trial.path(name)).unwrap();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(&bytes).unwrap();
        for file in [
            trial.path(name),
            trial.write("photo.jpg", &bytes),
            trial.write("photos.gz", gzip.finish().unwrap()),
        ] {
            refused(trial.official(|office, by| office.note(by, "See this", &[&file])), kind);
        }
    }
    let exhibit = trial.write("Seal Log (1).TXT", "Seal 1 was intact");
    let warnings =
        trial.office.note(&trial.official.key.public(), "See this", &[&exhibit]).unwrap().warnings;
    assert!(warnings[0].contains("public for good"));
    trial.official(|office, by| office.note(by, "See this", &[&exhibit, &exhibit])).unwrap();
    trial.official(|office, by| office.note(by, "And again", &[&exhibit])).unwrap();
    assert!(
        trial.office.history().unwrap().last().unwrap().exhibits[0].ends_with("-seal-log-1.txt")
    );
    trial.replays();
}

#[test]
fn aliases_and_storage_places_stay_private_but_reach_the_pull_list() {
    let mut trial = Trial::new(CLEAR);
    let cvrs: String = (1..=40)
        .map(|n| {
            format!("POLL ONE-{n},POLL ONE,{n},Mayor,{}\n", if n % 8 == 0 { "B" } else { "A" })
        })
        .collect();
    trial.write("cvr.csv", format!("ballot_id,batch,position,contest,choice\n{cvrs}"));
    trial.write("manifest.csv", "Batch,Cards,Location\nPOLL ONE,40,Vault 9\n");
    trial.cards.inputs.aliases = true;
    trial.publish(PublishOptions::default()).unwrap();
    trial.seed(&five_percent());
    let card = &trial.draw(RoundSize::Enough)[0];
    assert_eq!((&*card.container, &*card.batch), ("Vault 9", "POLL ONE"));
    for name in crate::disk::files_under(&trial.path("audit/public")).unwrap() {
        let bytes = std::fs::read(trial.path("audit/public").join(&name)).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        assert!(!text.contains("POLL") && !text.contains("Vault"), "{name}");
    }
    // Sending boards to other cards would let a wrong outcome pass.
    let list = trial.path("audit/private").join(crate::office::secrets::storage_name(
        &trial.office.state.publications[0].facts.secret_check,
    ));
    std::fs::write(&list, std::fs::read_to_string(&list).unwrap().replace("POLL ONE", "POLL TWO"))
        .unwrap();
    refused(trial.office.pull_list(None, None), "not the file that was published with");
}

#[test]
fn a_choice_on_nearly_every_card_is_warned_of() {
    let mut trial = Trial::new(&[(30, "Council:A+B", None), (20, "Council:A+C", None)]);
    trial.cards.inputs.vote_for = vec![("Council".into(), 2)];
    let options =
        PublishOptions { inputs: trial.cards.inputs.clone(), ..PublishOptions::default() };
    let warnings = trial.office.publish(&trial.official.key.public(), &options).unwrap().warnings;
    assert!(
        warnings.iter().any(|warning| warning.contains("has a vote for A (50 of 50")),
        "{warnings:?}"
    );
}
