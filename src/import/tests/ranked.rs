//! Ranked contests.

use super::*;
use crate::election::{Choice, OnFault};
use crate::log::action::Why;

const FAULTY: &str = "Precinct,Mayor 1st Choice,Mayor 2nd Choice,Mayor 3rd Choice,Count
P,overvote,Al,Bo,1
P,undervote,undervote,Bo,1
P,Al,Al,UWI,1
";

#[test]
fn the_rules_for_faults_are_options() {
    let selections = |case: &Submission| {
        cards(&case.reconcile()).iter().map(|card| card[12..].to_owned()).collect::<Vec<_>>()
    };
    let case = Submission::new(FAULTY);
    assert_eq!(selections(&case), ["no vote", "Bo", "Al > Write-in"]);
    warns(&case.reconcile(), "an overvoted rank ends the ballot");
    warns(&case.reconcile(), "no other card has is on 3 cards");
    let case = case.with(|inputs| {
        inputs.overvoted_rank = Some(OnFault::Skip);
        inputs.skips_allowed = Some(1);
        inputs.repeated_candidate = Some(OnFault::Exhaust);
    });
    assert_eq!(selections(&case), ["Al > Bo", "no vote", "Al"]);
    Submission::new(FAULTY.replace("UWI,1", "UWI,4")).refuses(&["line 4", "not one card"]);
}

#[test]
fn a_winner_who_did_not_lead_must_be_stated() {
    // Al leads 4 to 3 to 2, and Cy's cards then put Bo ahead.
    let rankings = [vec!["Al,undervote"; 4], vec!["Bo,undervote"; 3], vec!["Cy,Bo"; 2]].concat();
    let cvrs = format!("Precinct,M 1st Choice,M 2nd Choice\nP,{}\n", rankings.join("\nP,"));
    let results = "contest,choice,votes,winner\nM,Al,4,\nM,Bo,3,\nM,Cy,2,\n";
    Submission::new(&cvrs).results(results).refuses(&["column \"winner\""]);
    let reconciled = Submission::new(&cvrs).results(results.replace("3,", "3,yes")).reconcile();
    assert_eq!(reconciled.contests[0].reported.as_ref().unwrap().winner, Some(Choice(2)));
    warns(
        &Submission::new(&cvrs).results(results.replace("4,", "4,yes")).reconcile(),
        "will need a hand count",
    );
}

#[test]
fn several_seats_are_never_taken_for_plurality() {
    let board = "\"B (Number of positions=2, Number of ranks=2)\"";
    let cvrs = format!("T\n,M (Vote For=1),{board},{board}\n,Al,Bo(1),Bo(2)\nCvrNumber\n1,1,0,1\n");
    let reconciled = Submission::new(cvrs).reconcile();
    assert_eq!(
        (reconciled.contests.len(), reconciled.omitted[0].why, reconciled.omitted[0].cards),
        (1, Why::Unsupported, 1)
    );
}

#[test]
fn ranks_must_fit_the_contest() {
    let marks = |rows: &str| Submission::new(format!("ballot_id,contest,choice,rank\n{rows}"));
    assert_eq!(
        cards(&marks("a,M,(blank),1\na,M,Al,2\nb,M,(blank),\n").reconcile()),
        ["a //0; Al", "b //0; no vote"]
    );
    marks("a,M,Al,1\nb,M,Al,\n").refuses(&["with and without ranks"]);
    marks("a,M,Al,0\n").refuses(&["line 2", "from 1 to 64"]);
    marks("a,M,Al,3\n")
        .results("contest,choice,votes,ranks\nM,Al,1,2\n")
        .refuses(&["rank 3", "2 ranks"]);
    marks("a,M,Al,\n")
        .results("contest,choice,votes,ranks\nM,Al,1,2\n")
        .refuses(&["whether a contest is ranked"]);
}
