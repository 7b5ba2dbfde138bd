//! Several jurisdictions: what they publish, and how their cards are sampled.

use super::state::*;
use super::trial::*;
use crate::audit::Standing;
use crate::disk::files_under;
use crate::log::action::{PlanNumber, Role, Seen, Verdict};
use crate::office::*;

#[test]
fn a_state_confirms_shared_and_local_contests_and_holds_nothing_that_opens_an_undrawn_vote() {
    for plan in [five_percent(), per_contest()] {
        let mut state = TwoCounties::seeded(NORTH, SOUTH, BOTH, &plan);
        assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
        let mayor = state.trial.contest("Mayor");
        assert_eq!(
            (mayor.margin, mayor.cards, mayor.jurisdictions),
            (Some(300.0), 900, vec!["North".into(), "South".into()])
        );
        assert_eq!(state.trial.contest("Sheriff (South)").winners, ["P"]);

        let folder = state.trial.path("audit");
        let held: Vec<u8> = files_under(&folder)
            .unwrap()
            .iter()
            .flat_map(|name| std::fs::read(folder.join(name)).unwrap())
            .collect();
        let holds = |bytes: &[u8]| memchr::memmem::find(&held, bytes).is_some();
        assert_eq!(files_under(&folder.join("private")).unwrap(), ["ledger.key"]);
        let drawn: Vec<_> = state
            .trial
            .office
            .state
            .sampling
            .as_ref()
            .unwrap()
            .cards
            .values()
            .map(|card| card.drawn.ballot_id.clone())
            .collect();
        for county in &state.counties {
            let mut own = Office::open_any(&folder.join("public")).unwrap();
            own.keep_secrets_in(&county.home);
            own.write_lookup(&county.home.join("lookup.csv")).unwrap();
            let secret = own.secret(own.state.jurisdiction(own.own_jurisdictions()[0])).unwrap();
            assert!(!holds(secret.expose()) && !holds(hex::encode(secret.expose()).as_bytes()));
            let lookup = std::fs::read_to_string(county.home.join("lookup.csv")).unwrap();
            let opened: Vec<_> = lookup
                .lines()
                .skip(1)
                .map(|line| line.split(',').collect::<Vec<_>>())
                .filter(|cells| holds(cells[2].as_bytes()))
                .collect();
            assert!(
                !opened.is_empty()
                    && opened.iter().all(|cells| drawn.iter().any(|id| id == cells[1]))
            );
        }
    }
}

#[test]
fn a_missing_or_unlisted_piece_bars_sampling() {
    let mut missing = TwoCounties::new(NORTH, SOUTH, BOTH);
    missing.publish(0, &[]);
    missing.trial.seed(&five_percent());
    let unlisted = TwoCounties::seeded(NORTH, SOUTH, NORTH_ALONE, &five_percent());
    for (mut state, why) in [(missing, "South has not published"), (unlisted, "leave South out")] {
        assert_eq!(
            (state.finish(), state.trial.standing("Sheriff (North)")),
            (Verdict::HandCountRequired, Standing::Confirmed)
        );
        assert!(state.trial.contest("Mayor").detail.contains(why));
        state.trial.replays();
    }
}

#[test]
fn a_piece_omitted_for_privacy_counts_wholly_against_the_winner() {
    let tiny = [(5, "Mayor:A;Sheriff:P", None), (45, "Sheriff:P", None), (10, "Sheriff:Q", None)];
    let results =
        "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,5,5,South\nMayor,B,0,5,South\n";
    for (south, results, margin, verdict) in [
        (&tiny[..], results, 195.0, Verdict::Confirmed),
        (SOUTH, BOTH, -100.0, Verdict::HandCountRequired),
    ] {
        let mut state = TwoCounties::new(NORTH, south, results);
        state.publish(0, &[]);
        state.publish(1, &["Mayor"]);
        state.trial.seed(&five_percent());
        assert_eq!((state.trial.contest("Mayor").margin, state.finish()), (Some(margin), verdict));
        let cards = &state.trial.office.state.sampling.as_ref().unwrap().cards;
        let in_south = || cards.values().filter(|card| card.jurisdiction.0 == 1);
        let mut mayor = in_south()
            .filter_map(|card| card.contests.get(&PlanNumber(1)))
            .flat_map(|slot| &slot.readings);
        assert!(in_south().count() > 0);
        assert!(
            mayor.all(|reading| !matches!(reading.seen, Seen::Marks(_))),
            "an omitted vote was read"
        );
        state.trial.replays();
    }
}

#[test]
fn a_county_cannot_hide_votes_by_understating_an_omitted_piece() {
    // B wins by 95, on 300 cards of which the county admits to 5.
    let south = [
        (5, "Mayor:A;Sheriff:P", None),
        (200, "Sheriff:P", Some("Mayor:B;Sheriff:P")),
        (100, "Sheriff:Q", Some("Mayor:B;Sheriff:Q")),
    ];
    let mut state = TwoCounties::new(
        NORTH,
        &south,
        "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,5,5,South\nMayor,B,0,5,South\n",
    );
    state.publish(0, &[]);
    state.publish(1, &["Mayor"]);
    state.trial.seed(&PlanOptions { contests: vec!["Mayor".into()], ..five_percent() });
    assert_eq!(state.finish(), Verdict::HandCountRequired);
    let log = std::fs::read_to_string(state.trial.path("audit/public/log.jsonl")).unwrap();
    let south_read: Vec<_> = log.lines().filter(|line| line.contains("\"on-card\"")).collect();
    assert!(!south_read.is_empty() && south_read.iter().all(|line| !line.contains("\"marks\"")));
    state.trial.replays();
}

#[test]
fn a_failed_attestation_leaves_the_other_jurisdictions_contests_standing() {
    let mut state = TwoCounties::seeded(NORTH, SOUTH, BOTH, &five_percent());
    state.hand_in(1, Role::Official, |office, by| office.attest(by, &attestation(false))).unwrap();
    refused(state.trial.official(|office, by| office.close(by)), "no-outcome");
    assert_eq!(state.finish(), Verdict::NoOutcome);
    let standings =
        ["Mayor", "Sheriff (North)", "Sheriff (South)"].map(|name| state.trial.standing(name));
    assert_eq!(
        (standings, state.trial.closes()),
        ([Standing::NoOutcome, Standing::Confirmed, Standing::NoOutcome], 3)
    );
}

#[test]
fn bad_hand_ins_are_refused_by_name_and_leave_nothing() {
    let mut state = TwoCounties::new(NORTH, SOUTH, BOTH);
    let first = state.publication(1, &[]);
    let before = files_under(&state.trial.path("audit/public"));
    let folder = first.with_added_extension("files");
    let ccvr = folder.join(&files_under(&folder).unwrap()[0]);
    let bytes = std::fs::read(&ccvr).unwrap();
    std::fs::write(&ccvr, String::from_utf8_lossy(&bytes).replacen(",1\n", ",2\n", 1)).unwrap();
    refused(state.trial.office.submit(&[&first]), "the files from South");
    std::fs::write(&ccvr, bytes).unwrap();
    // Another clerk of the county, who has not seen the first publication.
    state.counties[1].clerk = state.trial.enroll("Deputy", Role::Official, Some("south"));
    let second = state.publication(1, &[]);
    refused(
        state.trial.office.submit(&[&first, &second]),
        "the publication that South has already handed in",
    );
    assert_eq!(files_under(&state.trial.path("audit/public")), before);

    let mut state = TwoCounties::seeded(NORTH, SOUTH, BOTH, &five_percent());
    state.trial.draw(RoundSize::Enough);
    let file = state.counties[0].cards.readings(
        &state.trial.office.pull_list(Some("North"), None).unwrap()[..1],
        &state.trial.path("r.csv"),
    );
    refused(
        state.sign(1, Role::Board, |office, by| office.read(by, &file, &ReadOptions::default())),
        "belongs to North",
    );
    refused(
        state.sign(1, Role::Official, |office, by| office.draw(by, RoundSize::Draws(1))),
        "acts only for South",
    );
}

#[test]
fn a_county_can_omit_its_only_contest() {
    let results =
        "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,5,5,South\nMayor,B,0,5,South\n";
    let mut state = TwoCounties::new(NORTH, &[(5, "Mayor:A", None)], results);
    state.publish(0, &[]);
    state.publish(1, &["Mayor"]);
    state.trial.seed(&per_contest());
    assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
}

/// Its cards are scored without waiting for it, so a reading that comes late changes an old score.
#[test]
fn a_late_reading_from_a_failed_county_counts_in_rounds_already_scored() {
    let plan = PlanOptions { contests: vec!["Mayor".into()], ..five_percent() };
    let south: &[Group] =
        &[(200, "Sheriff:P", Some("Mayor:B")), (100, "Sheriff:Q", Some("Mayor:B"))];
    let mut state = TwoCounties::seeded(NORTH, south, NORTH_ALONE, &plan);
    state.trial.draw(RoundSize::Draws(20));
    let pulled = state.trial.office.pull_list(Some("South"), None).unwrap();
    let late = state.counties[1].cards.readings(&pulled, &state.trial.path("late.csv"));
    state.hand_in(1, Role::Official, |office, by| office.attest(by, &attestation(false))).unwrap();
    let pulled = state.trial.office.pull_list(Some("North"), None).unwrap();
    let file = state.counties[0].cards.readings(&pulled, &state.trial.path("north.csv"));
    state
        .hand_in(0, Role::Board, |office, by| office.read(by, &file, &Default::default()))
        .unwrap();
    state.hand_in(0, Role::Official, |office, by| office.reveal(by, &Default::default())).unwrap();
    state.trial.draw(RoundSize::Draws(1));

    let product =
        |state: &TwoCounties| state.trial.office.state.progress(None).unwrap().test.current();
    assert!(product(&state) < 1.0);
    state
        .hand_in(1, Role::Board, |office, by| office.read(by, &late, &Default::default()))
        .unwrap();
    // Each of South's cards is now a two-vote overstatement, which multiplies P by about 100.
    assert!(product(&state) > 100.0);
}
