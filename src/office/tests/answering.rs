//! Every jurisdiction answers for every shared contest.

use super::state::*;
use super::trial::*;
use crate::log::action::{Action, Results, Role, Verdict};
use crate::office::*;
use crate::replay::Evidence;
use crate::{RemarkKind, Standing};

fn mayor_alone() -> PlanOptions {
    PlanOptions { contests: vec!["Mayor".into()], ..per_contest() }
}

fn attest(state: &mut TwoCounties, at: usize, oath: Attestation) -> crate::Result<()> {
    state.hand_in(at, Role::Official, |office, by| office.attest(by, &oath))
}

fn sworn_local(contest: &str) -> Attestation {
    Attestation { local_contests: vec![contest.into()], ..attestation(true) }
}

fn give_results(state: &mut TwoCounties, rows: &str) {
    let file = state
        .trial
        .write("state.csv", format!("contest,choice,votes,ballots,jurisdiction\n{rows}"));
    let inputs = Inputs { results: Some(file), ..Inputs::default() };
    state.trial.official(|office, by| office.results(by, &inputs)).unwrap();
}

#[test]
fn a_silent_county_bars_the_sample_and_holds_up_the_count() {
    let mut state = TwoCounties::new(NORTH, SOUTH, NORTH_ALONE);
    state.publish(0, &[]);
    state.trial.seed(&mayor_alone());
    assert!(state.trial.contest("Mayor").detail.contains("South has not attested"));
    state.trial.order("Mayor");
    state.count(0, north_totals());
    assert_eq!(state.trial.standing("Mayor"), Standing::HandCountRequired);
    state.count(1, totals(1..=6, &[("A", 20), ("B", 280)], 0));
    assert_eq!((state.trial.contest("Mayor").winners, state.trial.closes()), (vec!["B".into()], 3));
}

#[test]
fn a_county_with_no_cards_says_so_without_a_publication() {
    let mut state = TwoCounties::new(NORTH, SOUTH, NORTH_ALONE);
    state.publish(0, &[]);
    refused(attest(&mut state, 1, attestation(true)), "--cards-cast 0");
    let mut oath = attestation(true);
    oath.accounting.cards_cast = Some(0);
    attest(&mut state, 1, oath).unwrap();
    state.trial.seed(&mayor_alone());
    assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
}

#[test]
fn a_contest_of_nearly_the_same_name_bars_until_it_is_sworn_to_be_another() {
    let mut state =
        TwoCounties::new(NORTH, &[(200, "MAYOR.:P", None), (100, "MAYOR.:Q", None)], NORTH_ALONE);
    [0, 1].into_iter().for_each(|at| state.publish(at, &[]));
    state.trial.official(|office, by| office.plan(by, &mayor_alone())).unwrap();
    assert_eq!(state.trial.standing("Mayor"), Standing::HandCountRequired);

    refused(attest(&mut state, 1, sworn_local("Sheriff")), "no contest named");
    attest(&mut state, 1, sworn_local("mayor.")).unwrap();
    state.trial.seed(&mayor_alone());
    assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
    assert!(
        state.trial.office.status().remarks.iter().any(|it| it.kind == RemarkKind::LocalContest)
    );
}

#[test]
fn the_same_candidates_under_another_name_stop_an_attestation_and_answers_do_not() {
    let results = format!("{NORTH_ALONE}Bond,Yes,400,600,North\nBond,No,200,600,North\n");
    let south = [(200, "Executive:A;Levy:Yes", None), (100, "Executive:B;Levy:No", None)];
    let mut state = TwoCounties::new(NORTH, &south, &results);
    let file = state.publication(1, &[]);
    state.trial.office.submit(&[&file]).unwrap();
    refused(attest(&mut state, 1, attestation(true)), "--local-contest Executive");
    let proposal = state
        .trial
        .office
        .attest(&state.counties[1].clerk.key.public(), &sworn_local("Executive"))
        .unwrap();
    assert!(proposal.warnings()[0].contains("\"Mayor\" and \"Bond\"") && proposal.is_final());
}

#[test]
fn results_void_attestations_only_if_they_name_a_new_contest() {
    let mut state = TwoCounties::new(NORTH, SOUTH, BOTH);
    [0, 1].into_iter().for_each(|at| state.publish(at, &[]));
    give_results(&mut state, &BOTH.replace("A,400", "A,420"));
    state.trial.official(|office, by| office.plan(by, &mayor_alone())).unwrap();

    let stale =
        state.sign(0, Role::Official, |office, by| office.attest(by, &attestation(true))).unwrap();
    give_results(&mut state, &format!("{BOTH}Bond,Yes,9,9,North\n"));
    refused(state.trial.official(|office, by| office.plan(by, &mayor_alone())), "has not attested");
    refused(state.trial.office.submit(&[&stale]), "without sight of the state's results");
}

#[test]
fn a_piece_with_no_cards_is_a_part_like_any_other() {
    let results = format!("{NORTH_ALONE}Mayor,A,0,0,South\nMayor,B,0,0,South\n");
    let south = [(200, "Sheriff:P", None), (100, "Sheriff:Q", None)];
    let mut state = TwoCounties::seeded(NORTH, &south, &results, &mayor_alone());
    assert_eq!((state.finish(), state.trial.closes()), (Verdict::Confirmed, 0));
    assert_eq!(state.trial.contest("Mayor").jurisdictions, ["North", "South"]);
}

#[test]
fn an_observers_list_shows_a_county_that_was_never_enrolled() {
    let state = TwoCounties::seeded(NORTH, SOUTH, BOTH, &mayor_alone());
    for (list, failure) in
        [("south\r\n\r\n NORTH", None), ("North\nSouth\nWest", Some(28)), ("North", Some(28))]
    {
        let mut evidence = Evidence::default();
        evidence.jurisdictions("list", list.as_bytes()).unwrap();
        assert_eq!(
            state.trial.replay(&evidence).failure().map(|check| check.number),
            failure,
            "{list}"
        );
    }
}

#[test]
fn a_county_enrolls_and_revokes_its_own_boards_and_nobody_else() {
    let mut state = TwoCounties::new(NORTH, SOUTH, BOTH);
    let clerk = state.counties[0].clerk.clone();
    let new = key(state.trial.root.path(), "new").key.public();
    let south_board = state.counties[1].board.key.public();
    let mut enroll = |role, place: Option<&str>| {
        let enrolment = Enrolment {
            jurisdiction: place.map(String::from),
            affiliations: vec!["Green".into()],
            ..Enrolment::new("New", role, new)
        };
        state.trial.signed(&clerk, |office, by| office.enroll(by, &enrolment))
    };
    refused(enroll(Role::Board, Some("South")), "acts only for North");
    refused(enroll(Role::Official, Some("North")), "acts only for North");
    enroll(Role::Board, None).unwrap();
    refused(
        state.trial.signed(&clerk, |office, by| office.revoke(by, south_board, "Lost")),
        "acts only for North",
    );
    state.trial.signed(&clerk, |office, by| office.revoke(by, new, "Lost")).unwrap();
    assert!(
        state
            .trial
            .office
            .history()
            .unwrap()
            .iter()
            .any(|step| step.did.contains("as board for North") && step.did.contains("(Green)"))
    );
}

#[test]
fn a_county_that_published_no_piece_must_still_open_its_boxes() {
    let mut state =
        TwoCounties::new(NORTH, &[(200, "Sheriff:P", None), (100, "Sheriff:Q", None)], NORTH_ALONE);
    let table = "contest,choice,votes,ballots,jurisdictions\nMayor,A,400,600,North;South\nMayor,B,200,600,\n";
    let inputs =
        Inputs { results: Some(state.trial.write("state.csv", table)), ..Inputs::default() };
    state.trial.official(|office, by| office.results(by, &inputs)).unwrap();
    [0, 1].into_iter().for_each(|at| state.publish(at, &[]));
    state.trial.order("Mayor");
    state.count(0, north_totals());
    assert_eq!(state.trial.standing("Mayor"), Standing::HandCountRequired);
    state.count(1, totals(1..=6, &[("A", 20), ("B", 280)], 0));
    assert_eq!(state.trial.contest("Mayor").winners, ["B"]);
}

#[test]
fn the_state_cannot_split_a_contest_by_its_spelling() {
    let mut state = TwoCounties::new(NORTH, SOUTH, BOTH);
    let table =
        format!("contest,choice,votes,ballots,jurisdiction\n{NORTH_ALONE}Mayor.,A,9,9,South\n");
    let inputs =
        Inputs { results: Some(state.trial.write("state.csv", table)), ..Inputs::default() };
    state.trial.official(|office, by| office.results(by, &inputs)).unwrap();
    let (_, results) = state.trial.office.state.results.clone().unwrap();
    let [mayor] = &results.contests[..] else { panic!("two spellings made two contests") };
    assert_eq!(mayor.parts.len(), 2);

    // A dishonest state would not go through the reader, so the rule must refuse it too.
    let mut twin = mayor.clone();
    twin.contest.name.push('.');
    let split = Action::Results(Results { contests: vec![mayor.clone(), twin] });
    refused(
        state.trial.official(|office, by| office.propose(by, split.clone())),
        "taken for one contest",
    );
}
