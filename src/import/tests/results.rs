//! Reported results, and the names that differ.

use super::*;
use crate::election::{Choice, Rule};
use crate::log::action::{Omitted, Why};

#[test]
fn precinct_rows_are_summed_and_their_ballots_counted_once() {
    let results = "Precinct Code,Contest Title,Choice Name,Total Ballots,Total Votes
1,Mayor (Vote For 1),Al,\"1,325\",516\n1,Mayor,Bo,\"1,325\",500\n1,Mayor,Undervotes,,309\n2,Mayor,Al,10,4\n\
Total,Mayor,Al,,520\n,* A footnote,,,\n";
    let found = Submission::empty().results(results).inspect().results.unwrap();
    assert_eq!((found.len(), found[0].ballots), (1, Some(1335)));
    assert_eq!(found[0].votes, [("Al".into(), 520), ("Bo".into(), 500)].into());
    Submission::new(DOMINION)
        .results(results.replace("520", "521"))
        .refuses(&["line 6", "add up to 520"]);
    Submission::new(DOMINION)
        .results(format!("{RESULTS}Mayor,bo ray,2,6\n"))
        .refuses(&["listed twice", "disagree on \"ballots\""]);
}

#[test]
fn a_name_is_one_name_however_its_accents_and_widths_are_encoded() {
    let cvrs = DOMINION.replace("(Vote For=2)", "（Ｖote For=２）");
    let reconciled = Submission::new(cvrs)
        .manifest(MANIFEST)
        .results(RESULTS.replace("Elm", "Ｅｌｍ"))
        .reconcile();
    assert_eq!(cards(&reconciled), CARDS.map(|card| card.replace("Elm", "Ｅｌｍ")));

    let marks =
        "ballot_id,contest,choice\n1,Mayor,Zoë\n2,Mayor,Zoe\u{308}\n3,Ｍayor,Ｚoë\n4,Mayor,Zoe\n";
    let found = Submission::new(marks).inspect().contests;
    assert_eq!(found.len(), 1);
    assert_eq!(
        found[0].votes,
        [("Zoë".into(), 3), ("Zoe".into(), 1), ("Write-in".into(), 0)].into()
    );
}

#[test]
fn the_results_give_seats_and_thresholds() {
    let results = "contest,choice,votes,seats,threshold\nMayor,Zoë \
         Lee,3,,2/3\nCouncil,Elm,3,1,\nCouncil,Ash,0,,\n";
    let reconciled = Submission::new(DOMINION).results(results).reconcile();
    let [mayor, council] = [0, 1].map(|at| &reconciled.contests[at].contest);
    assert_eq!(
        mayor.rule,
        Rule::Supermajority {
            choice: Choice(2),
            threshold: "2/3".parse().unwrap(),
            at_least: false
        }
    );
    assert_eq!(council.rule, Rule::Plurality { vote_for: 2, seats: 1 });
    assert_eq!(council.choices, ["Ash", "Elm", "Fir", "Oak", "Write-in"]);
    Submission::new(DOMINION)
        .results(results.replace("2/3", "3-Feb"))
        .refuses(&["line 2", "into a date"]);
    Submission::new(DOMINION)
        .results(results.replace("3,1,", "3,1,55%"))
        .refuses(&["A threshold needs"]);
    Submission::new(DOMINION)
        .results("contest,choice,votes,vote_for\nCouncil,Elm,3,3\n")
        .refuses(&["2 in the CVRs, 3 in"]);
}

#[test]
fn too_many_reported_ballots_are_warned_of_and_too_few_are_refused() {
    let results = |ballots: &str| RESULTS.replace(",4\n", &format!(",{ballots}\n"));
    let one_missing = |ballots| {
        Submission::new(DOMINION)
            .manifest(MANIFEST.replace("1,1,3", "1,1,4"))
            .results(results(ballots))
    };
    assert_eq!(
        one_missing("5").reconcile().contests[1].reported.as_ref().unwrap().ballots,
        Some(5)
    );
    warns(&one_missing("6").reconcile(), "\"Council\" is reported on 6 ballots, and only 4 CVRs");
    one_missing("3").refuses(&["3 reported"]);
}

#[test]
fn other_totals_and_other_winners_are_warnings() {
    let reconciled =
        Submission::new(DOMINION).results(RESULTS.replace("Bo Ray,0", "Bo Ray,4")).reconcile();
    warns(&reconciled, "most for Bo Ray: 0 in the CVRs, 4 reported");
    warns(&reconciled, "\"Mayor\" will need a hand count");
}

#[test]
fn two_write_ins_on_a_card_may_be_reported_as_two() {
    let case = |votes| {
        Submission::new("ballot_id,contest,choice\na,C,Write-in\na,C,Write-in\nb,C,Elm\n")
            .results(format!("contest,choice,votes,vote_for\nC,Elm,1,2\nC,Write-in,{votes},2\n"))
    };
    assert_eq!(
        [1, 2, 3].map(|votes| case(votes).inspect().contests[0].agrees),
        [Some(true), Some(true), Some(false)]
    );
}

#[test]
fn contests_on_one_side_only_are_recorded() {
    let case =
        Submission::new(DOMINION).results("contest,choice,votes\nMAYOR,zoë  lee,3\nSheriff,Cy,9\n");
    let reconciled = case.reconcile();
    assert_eq!(
        reconciled.omitted,
        [Omitted { name: "Sheriff".into(), cards: 0, why: Why::NoCvrs }]
    );
    assert_eq!(
        (&*reconciled.contests[0].contest.name, &reconciled.contests[1].reported),
        ("MAYOR", &None)
    );
    assert!(reconciled.mapping.is_empty());
    let reconciled = case.with(|inputs| inputs.omit = vec!["mayor".into()]).reconcile();
    assert_eq!(
        reconciled.omitted[0],
        Omitted { name: "MAYOR".into(), cards: 5, why: Why::Privacy }
    );
    assert_eq!(cards(&reconciled)[..2], ["1-2-7 1/2/2; Elm + Fir", "1-2-3 1/2/1"]);
    Submission::new(DOMINION)
        .with(|inputs| inputs.omit = vec!["Mayer".into()])
        .refuses(&["Did you mean \"Mayor\"?"]);
}

#[test]
fn a_suggestion_counts_only_once_it_is_confirmed() {
    let case = Submission::new(DOMINION)
        .results(RESULTS.replace("Mayor", "Town Mayor").replace("Zoë Lee", "\"Lee, Zoë\""));
    let suggested = case.inspect().suggested_mapping().unwrap();
    assert_eq!(
        suggested,
        "contest,cvr,reported,confirmed\n,Mayor,Town Mayor,\nTown Mayor,Zoë Lee,\"Lee, Zoë\",\n"
    );
    let case = case.mapping(&suggested);
    case.refuses(&["\"Mayor\" and \"Town Mayor\""]);
    let case = case.mapping(suggested.replace(",\n", ",yes\n"));
    let reconciled = case.reconcile();
    assert_eq!((&*cards(&reconciled)[1], reconciled.mapping.len()), ("1-2-3 1/2/1; Lee, Zoë", 2));
    let reconciled = case.mapping(suggested.replacen("Mayor,\n", "Mayor,no\n", 1)).reconcile();
    assert_eq!(
        (&*reconciled.omitted[0].name, &reconciled.contests[0].reported),
        ("Town Mayor", &None)
    );
}

#[test]
fn a_mapping_moves_the_cvrs_only_and_joins_no_two_reported_choices() {
    let case = |rows: &str| {
        Submission::new(DOMINION).results(RESULTS).mapping(format!("contest,cvr,reported\n{rows}"))
    };
    let swapped = case("Mayor,Zoë Lee,Bo Ray\nMayor,Bo Ray,Zoë Lee\n").reconcile();
    assert_eq!(swapped.contests[0].tally.votes(&swapped.contests[0].contest), [3, 0, 1]);
    assert_eq!(swapped.contests[0].reported.as_ref().unwrap().votes, [0, 3, 1]);
    assert_eq!(swapped.mapping.len(), 2);
    warns(&swapped, "hand count");
    case("Mayor,Zoë Lee,Bo Ray\n").refuses(&["the results keep apart"]);
    case("Mayor,Bo Rey,Bo Ray\n,Council,Senate\n")
        .refuses(&["that the CVRs lack", "that the results lack"]);
}

#[test]
fn the_report_says_what_the_privacy_test_will() {
    let case = Submission::new(DOMINION.replace("Oak", "O\u{202e}ak")).manifest(MANIFEST);
    let found = case.inspect();
    let report = found.to_string();
    assert!(
        report.contains("  Mayor: only 5 cards\n") && report.contains("O<U+202E>ak"),
        "{report}"
    );
    assert!(found.publish_command(&case.inputs).unwrap().ends_with("--accept-privacy-risk REASON"));
}

#[test]
fn a_contest_without_any_choice_is_left_out_unless_the_results_have_it() {
    let case = Submission::new("ballot_id,contest,choice\na,M,Al\na,Coroner,(blank)\n");
    assert_eq!(cards(&case.reconcile()), ["a //0; Al"]);
    warns(&case.reconcile(), "any choice for \"Coroner\"");
    assert_eq!(
        cards(&case.results("contest,choice,votes\nCoroner,Bo,1\n").reconcile()),
        ["a //0; Al; no vote"]
    );
}
