//! Winner rules, and winners, as results state them.

use serde_json::{Value, json};

use super::*;
use crate::log::action::Why;

/// A NIST report of one contest, with `rule` among its fields. Each choice has a status.
fn nist(rule: Value, choices: &[(&str, u32, &str)]) -> Submission {
    let person = |(name, _, status): &(&str, u32, &str)| json!({"@id": name, "BallotName": name, "PostElectionStatus": status});
    let line = |(name, votes, _): &(&str, u32, &str)| json!({"@id": format!("s{name}"), "CandidateIds": [name], "VoteCounts": [{"Type": "total", "Count": votes}]});
    let mut contest = json!({"@id": "m", "Name": "M", "ContestSelection": choices.iter().map(line).collect::<Vec<_>>()});
    contest.as_object_mut().unwrap().extend(rule.as_object().unwrap().clone());
    let election =
        json!({"Candidate": choices.iter().map(person).collect::<Vec<_>>(), "Contest": [contest]});
    let votes: Vec<_> = choices.iter().map(|&(name, votes, _)| (name, votes)).collect();
    Submission::new(voted("M", &votes)).results(
        json!({"@type": "ElectionResults.ElectionReport", "Election": [election]}).to_string(),
    )
}

#[track_caller]
fn winners(case: &Submission) -> Vec<String> {
    let found = case.inspect();
    assert_eq!(found.problems, [""; 0]);
    found.contests[0].winners.clone()
}

#[test]
fn a_threshold_in_nists_results_is_honoured_or_the_contest_is_not_audited() {
    let bond = |threshold: &str| {
        nist(json!({"PassageThreshold": threshold}), &[("Yes", 6, ""), ("No", 4, "")])
    };
    assert_eq!(winners(&bond("55 percent")), ["Yes"]);
    assert_eq!(winners(&bond("At least three-fifths")), ["Yes"]);
    assert!(!winners(&bond("Two-thirds majority")).contains(&"Yes".into()));
    bond("60%").warns("exactly at its threshold");
    assert_eq!(
        bond("40% of registered voters").inspect().contests[0].omitted,
        Some(Why::Unsupported)
    );
    nist(json!({"VoteVariation": "super-majority"}), &[("Yes", 6, ""), ("No", 4, "")])
        .refuses(&["needs a threshold"]);
}

#[test]
fn a_majority_rule_and_a_withdrawal_in_nists_results_are_honoured() {
    let field = [("Al", 5, ""), ("Bo", 4, ""), ("Cy", 2, "")];
    assert_eq!(
        winners(&nist(json!({"VoteVariation": "majority", "NumberRunoff": 2}), &field)),
        ["Al", "Bo"]
    );
    let top_three = nist(json!({"VoteVariation": "majority", "NumberRunoff": 3}), &field);
    assert_eq!(top_three.inspect().contests[0].omitted, Some(Why::Unsupported));
    assert_eq!(winners(&nist(json!({}), &[("Al", 5, "withdrawn"), ("Bo", 4, "winner")])), ["Bo"]);
}

#[test]
fn a_stated_winner_whom_the_rule_does_not_give_stops_publication() {
    nist(json!({}), &[("Al", 5, "defeated"), ("Bo", 4, "winner")])
        .refuses(&["winner that the results name"]);
    nist(json!({}), &[("Al", 5, "defeated"), ("Bo", 4, "")])
        .refuses(&["winner that the results name"]);
    Submission::new(voted("Bond (2/3 vote)", &[("Yes", 6), ("No", 4)]))
        .warns("speaks of a threshold");
    let bond = |yes: &str, no: &str| {
        let results =
            format!("contest,choice,votes,winner,threshold\nM,Yes,6,{yes}\nM,No,4,{no},\n");
        Submission::new(voted("M", &[("Yes", 6), ("No", 4)])).results(results)
    };
    for (yes, no) in [
        ("no,", "yes"),
        ("no,", ""),
        ("No,", "x"),
        ("failed,", "failed"),
        ("yes,", "yes"),
        ("yes,2/3", ""),
    ] {
        bond(yes, no).refuses(&["winner that the results name"]);
    }
    for (yes, no) in [("no,2/3", "yes"), ("Passed,", ""), ("Yes,", "no"), (",", "")] {
        bond(yes, no).reconcile();
    }
}

#[test]
fn nists_counts_are_added_up_across_levels_only_where_they_cannot_overlap() {
    let results = |counts: &[(&str, &str, u32)]| {
        let counts: Vec<_> = counts
            .iter()
            .map(|(area, kind, n)| json!({"GpUnitId": area, "Type": kind, "Count": n}))
            .collect();
        let contest = json!({"@id": "m", "Name": "M", "ContestSelection": [{"Selection": "Yes", "VoteCounts": counts}]});
        let election = json!({"ElectionScopeId": "all", "Contest": [contest]});
        Submission::empty().results(
            json!({"@type": "ElectionResults.ElectionReport", "Election": [election]}).to_string(),
        )
    };
    let mixed = [
        ("all", "absentee", 10),
        ("p", "absentee", 6),
        ("p", "early", 2),
        ("q", "early", 1),
        ("all", "seats", 1),
    ];
    assert_eq!(results(&mixed).reported(), ["M; Yes 13"]);
    results(&[("all", "absentee", 10), ("p", "total", 12)]).fails("partial counts");
}

#[test]
fn cards_on_which_a_contest_is_void_may_be_left_out_of_its_ballots() {
    let card = |flag: &str| {
        let option = "<Option><Name>Al</Name><Id>a</Id><Value>1</Value></Option>";
        format!(
            "<Cvr><Contests><Contest><Name>M</Name><Id>m</Id><Options>{option}</Options>{flag}</Contest></Contests></Cvr>"
        )
    };
    let files =
        [("1.xml", card("")), ("2.xml", card("<InvalidVote/>")), ("3.xml", card("<InvalidVote/>"))];
    let with = |ballots: u32| {
        Submission::of_files(&files)
            .results(format!("contest,choice,votes,ballots\nM,Al,1,{ballots}\n"))
    };
    assert_eq!(with(1).reconcile().contests[0].reported.as_ref().unwrap().ballots, Some(3));
    with(0).refuses(&["less than the number of CVRs"]);
}
