//! A state's results, and a county's piece of them.

use super::*;
use crate::error::Result;
use crate::import::shared_results;
use crate::log::action::SharedContest;

const STATE: &str = "jurisdiction,contest,choice,votes,ballots
oak county,MAYOR,Abe,50,70\noak county,MAYOR,Zoë Lee,20,70\nElm,MAYOR,Zoë Lee,3,5\n";

fn state(results: &str) -> Result<Vec<SharedContest>> {
    shared_results(&Submission::empty().results(results).inputs, &["Elm".into(), "Oak".into()])
        .map(|(contests, _)| contests)
}

#[test]
fn rows_are_summed_and_each_jurisdiction_keeps_its_ballots() {
    let shared = &state(STATE).unwrap()[0];
    assert_eq!((&shared.reported.votes[..], shared.reported.ballots), (&[50, 23, 0][..], Some(75)));
    let parts: Vec<_> =
        shared.parts.iter().map(|part| (&*part.jurisdiction, part.ballots)).collect();
    assert_eq!(parts, [("Elm", Some(5)), ("Oak", Some(70))]);
    let listed = &state("contest,choice,votes,jurisdictions,ranks\nM,Al,5,Oak; Elm,3\nM,Bo,4,,\n")
        .unwrap()[0];
    assert!(
        listed.contest.has_ranks() && listed.parts.len() == 2 && listed.reported.winner.is_some()
    );
    assert!(
        state(&STATE.replace("Elm", "Elms"))
            .unwrap_err()
            .to_string()
            .contains("Did you mean \"Elm\"?")
    );
    assert!(state(RESULTS).unwrap_err().to_string().contains("names no jurisdictions"));
}

#[test]
fn a_piece_takes_the_states_contest() {
    let case = Submission::new(DOMINION).results(RESULTS);
    let refusal = reconcile(&case.inputs, &state(STATE).unwrap()).unwrap_err().to_string();
    assert!(
        refusal.contains("not in the state's results") && refusal.contains("Bo Ray"),
        "{refusal}"
    );

    let shared = state(&format!("{STATE}Elm,MAYOR,Bo J. Ray,0,5\nElm,Sheriff,Cy,1,5\n")).unwrap();
    assert!(
        reconcile(&case.inputs, &shared)
            .unwrap_err()
            .to_string()
            .contains("\"Bo Ray\" and \"Bo J. Ray\"")
    );
    let case = case.mapping("contest,cvr,reported\nMayor,Bo Ray,Bo J. Ray\n");
    let piece = reconcile(&case.inputs, &shared).unwrap();
    assert_eq!(piece.contests[0].contest, shared[0].contest);
    assert_eq!(piece.contests[0].tally.votes(&shared[0].contest), [0, 0, 3, 1]);
    assert_eq!(piece.contests[0].reported.as_ref().unwrap().votes, [0, 0, 3, 1]);
    warns(&piece, "\"Sheriff\"");
}
