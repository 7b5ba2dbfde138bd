//! Several jurisdictions: hand counts.

use super::state::*;
use super::trial::*;
use crate::audit::Standing;
use crate::log::action::{Role, Verdict};
use crate::office::*;

/// B wins by 60, on cards whose CVRs omit the contest.
const HIDDEN: &[Group] =
    &[(280, "Sheriff:P", Some("Mayor:B;Sheriff:P")), (20, "Sheriff:Q", Some("Mayor:A;Sheriff:Q"))];

#[test]
fn a_wrong_outcome_caused_in_one_county_ends_in_a_hand_count_of_all() {
    let south = [(200, "Mayor:A", Some("Mayor:B")), (100, "Mayor:B", None)];
    for plan in [five_percent(), per_contest()] {
        let mut state = TwoCounties::seeded(
            NORTH,
            &south,
            BOTH,
            &PlanOptions { contests: vec!["Mayor".into()], ..plan },
        );
        assert_eq!(state.finish(), Verdict::HandCountRequired);
        state.trial.order("Mayor");
        state.count(0, north_totals());
        assert_eq!(state.trial.office.waiting().len(), 1);
        let unanimous = CountEntry {
            accept_privacy_risk: Some("So it is".into()),
            ..totals(1..=6, &[("A", 0), ("B", 300)], 0)
        };
        state.count(1, unanimous);
        assert_eq!(
            (state.trial.verdict(), state.trial.contest("Mayor").winners, state.trial.closes()),
            (Verdict::Corrected, vec!["B".into()], 3)
        );
    }
}

#[test]
fn a_count_of_a_decoy_says_nothing_of_a_contest_with_the_same_name() {
    let mut state = TwoCounties::new(
        NORTH,
        SOUTH,
        &format!("{BOTH}Sheriff (South),X,30,50,North\nSheriff (South),Y,20,50,North\n"),
    );
    state.publish(1, &[]);
    state.trial.order("Sheriff (South)");
    let entry = CountEntry {
        contest: "Sheriff (South)".into(),
        ..totals(1..=1, &[("X", 30), ("Y", 20)], 0)
    };
    state.count(0, entry);
    let twins = state
        .trial
        .office
        .status()
        .contests
        .into_iter()
        .filter(|contest| contest.name == "Sheriff (South)");
    assert_eq!(
        twins.map(|contest| contest.status).collect::<Vec<_>>(),
        [Standing::HandCounted, Standing::NotAudited]
    );
}

#[test]
fn a_county_where_the_sample_finds_a_contest_must_be_in_its_count() {
    let plan = PlanOptions { contests: vec!["Mayor".into()], ..five_percent() };
    let mut state = TwoCounties::seeded(NORTH, HIDDEN, NORTH_ALONE, &plan);
    assert_eq!(state.finish(), Verdict::HandCountRequired);
    state.trial.order("Mayor");
    state.count(0, north_totals());
    assert_eq!(state.trial.verdict(), Verdict::HandCountRequired);
    assert!(state.trial.contest("Mayor").detail.contains("needs totals from South"));
    state.count(1, totals(1..=6, &[("A", 20), ("B", 280)], 0));
    let mayor = state.trial.contest("Mayor");
    assert_eq!(
        (mayor.winners, mayor.jurisdictions.len(), state.trial.closes()),
        (vec!["B".into()], 2, 3)
    );
}

#[test]
fn a_county_that_the_results_leave_out_can_join_the_count_and_must_then_finish() {
    let mut state = TwoCounties::seeded(NORTH, HIDDEN, NORTH_ALONE, &five_percent());
    state.trial.order("Mayor");
    state.count(0, north_totals());
    state.count(1, totals(1..=3, &[("A", 10), ("B", 140)], 0));
    assert_eq!(state.trial.standing("Mayor"), Standing::HandCountRequired);
    state.count(1, totals(4..=6, &[("A", 10), ("B", 140)], 0));
    assert_eq!(state.trial.contest("Mayor").winners, ["B"]);
    state.hand_in(1, Role::Official, |office, by| office.attest(by, &attestation(false))).unwrap();
    assert_eq!((state.trial.standing("Mayor"), state.trial.replays()), (Standing::NoOutcome, 3));
}

#[test]
fn the_state_cannot_answer_for_a_county_that_has_not_published() {
    let mut state = TwoCounties::new(
        NORTH,
        SOUTH,
        &format!("{NORTH_ALONE}Mayor,A,0,0,South\nMayor,B,0,0,South\n"),
    );
    state.publish(0, &[]);
    state.trial.order("Mayor");
    state.count(0, north_totals());
    assert_eq!(state.trial.standing("Mayor"), Standing::HandCountRequired);
    assert_eq!(state.trial.office.status().scope.unpublished, ["South"]);

    state.hand_in(1, Role::Official, |office, by| office.attest(by, &attestation(false))).unwrap();
    assert_eq!(state.trial.standing("Mayor"), Standing::NoOutcome);
    // The count that North began does not shut South out.
    state.publish(1, &[]);
    assert!(state.trial.contest("Mayor").detail.contains("300 still to look at"));
    state.trial.replays();
}
