//! NIST SP 1500-103 as it is written, and as VotingWorks writes it.

use serde_json::{Value, json};

use super::*;
use crate::log::action::Why;

/// A report that calls its one contest `id`, with `rule` among that contest's fields.
fn report(id: &str, rule: Value, records: &[Value]) -> Value {
    let line = |line: &str, who: &str| json!({"@id": line, "CandidateIds": [format!("{id}{who}")]});
    let lines = [line("a", "al"), line("b", "bo"), line("a2", "al")];
    let mut contest = json!({"@id": id, "Name": "Mayor", "ContestSelection": lines});
    contest.as_object_mut().unwrap().extend(rule.as_object().unwrap().clone());
    let people = [("al", "Al"), ("bo", "Bo")]
        .map(|(who, name)| json!({"@id": format!("{id}{who}"), "Name": name}));
    json!({"@type": "CVR.CastVoteRecordReport", "Election": [{"Candidate": people, "Contest": [contest]}], "CVR": records})
}

/// Each mark is a line, with the fields in which it differs from a plain mark.
fn record(contest: &str, number: u32, marks: &[(&str, Value)]) -> Value {
    let selection = |(line, fields): &(&str, Value)| {
        let mut position = json!({"HasIndication": "yes", "NumberVotes": 1});
        position.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        json!({"ContestSelectionId": line, "SelectionPosition": [position]})
    };
    let vote = json!({"ContestId": contest, "CVRContestSelection": marks.iter().map(selection).collect::<Vec<_>>()});
    json!({"UniqueId": number, "BatchId": "b7", "CVRSnapshot": [{"CVRContest": [vote]}]})
}

fn one_card(rule: Value, marks: &[(&str, Value)]) -> Submission {
    Submission::new(report("m", rule, &[record("m", 1, marks)]).to_string())
}

#[test]
fn a_mark_counts_as_the_standard_says() {
    for (fields, counts) in [
        (json!({}), true),
        (json!({"HasIndication": "unknown", "IsAllocable": "yes"}), true),
        (json!({"HasIndication": "no", "IsAllocable": "yes", "Status": ["adjudicated"]}), true),
        (json!({"IsAllocable": "yes", "Status": ["invalidated-rules"]}), true),
        (json!({"Status": ["invalidated-rules"]}), false),
        (json!({"IsAllocable": "yes", "NumberVotes": 0}), false),
        (json!({"IsAllocable": "no"}), false),
        (json!({"HasIndication": "unknown"}), false),
    ] {
        let totals = one_card(json!({"VotesAllowed": 1}), &[("b", fields.clone())]).totals();
        assert_eq!(totals[0].ends_with("Bo 1"), counts, "{fields}");
    }
    one_card(json!({}), &[("b", json!({"HasIndication": "unknown"}))]).warns("1 ambiguous mark");
    one_card(json!({}), &[("b", json!({"Status": ["smudged"]}))]).warns("Status: smudged");
    one_card(json!({}), &[("b", json!({"IsAllocable": "true"}))]).fails("not yes, no or unknown");
}

#[test]
fn two_lines_of_one_candidate_are_one_vote() {
    let case = one_card(json!({"VotesAllowed": 1}), &[("a", json!({})), ("a2", json!({}))]);
    assert_eq!(case.totals(), ["Mayor: 1 cards; Al 1"]);
}

#[test]
fn a_report_of_one_round_still_holds_every_rank() {
    let marks = [
        ("b", json!({"Rank": 1, "IsAllocable": "no"})),
        ("a", json!({"Rank": 2, "IsAllocable": "yes"})),
    ];
    let mut round = report("m", json!({"VoteVariation": "rcv"}), &[record("m", 1, &marks)]);
    Submission::new(round.to_string()).warns("1 ranked mark not allocable");
    round["ReportType"] = json!(["rcv-round"]);
    assert_eq!(cards(&Submission::new(round.to_string()).reconcile()), ["1 /b7/0; Bo > Al"]);
}

#[test]
fn what_cannot_be_audited_is_named_and_is_never_run_as_another_rule() {
    for (rule, mark, what) in [
        (json!({"VoteVariation": "borda"}), json!({"Rank": 1}), "Borda"),
        (json!({"VoteVariation": "range"}), json!({"NumberVotes": 5}), "scores"),
        (json!({"VotesAllowed": 3}), json!({"NumberVotes": 3}), "cumulative"),
        (json!({}), json!({"NumberVotes": 0, "FractionalVotes": ".5"}), "fractional"),
        (json!({"VoteVariation": "rcv", "NumberElected": 2}), json!({"Rank": 1}), "several seats"),
        (json!({"VoteVariation": "sortition"}), json!({}), "does not have"),
    ] {
        let case = one_card(rule, &[("a", mark)]);
        assert_eq!(case.inspect().contests[0].omitted, Some(Why::Unsupported), "{what}");
        case.warns(what);
    }
    let borda = one_card(json!({"VoteVariation": "borda"}), &[("a", json!({"Rank": 1}))]);
    let overruled = borda.results("contest,choice,votes,rule\nMayor,Al,1,irv\n");
    assert_eq!(overruled.inspect().contests[0].omitted, Some(Why::Unsupported));
    one_card(json!({"@type": "CVR.PartyContest"}), &[("a", json!({}))])
        .refuses(&["straight-party"]);
}

#[test]
fn the_cvrs_own_winner_rule_is_honoured() {
    let rule =
        |rule| one_card(rule, &[("a", json!({}))]).reconcile().contests[0].contest.rule.clone();
    use crate::election::Rule;
    assert_eq!(
        rule(json!({"VoteVariation": "majority", "VotesAllowed": 1})),
        Rule::MajorityOrRunoff
    );
    assert_eq!(
        rule(json!({"VotesAllowed": 2, "NumberElected": 1})),
        Rule::Plurality { vote_for: 2, seats: 1 }
    );
    assert_eq!(
        rule(json!({"VoteVariation": "approval"})),
        Rule::Plurality { vote_for: 3, seats: 1 }
    );
    one_card(json!({"VoteVariation": "super-majority"}), &[("a", json!({}))])
        .refuses(&["needs a threshold"]);
}

#[test]
fn ids_hold_only_within_their_report() {
    let mayor = |id: &str, line: &str| {
        report(id, json!({}), &[record(id, 1, &[(line, json!({}))])]).to_string()
    };
    let files = [
        ("1.json", mayor("m", "a")),
        ("2.json", mayor("x", "b")),
        ("3.json", mayor("m", "b").replace("Mayor", "Clerk")),
    ];
    let case = Submission::of_files(&files);
    assert_eq!(case.totals(), ["Mayor: 2 cards; Al 1; Bo 1", "Clerk: 1 cards; Bo 1"]);
    case.warns("Record numbers start again in 2 files");
}

#[test]
fn the_sheets_of_a_ballot_may_share_a_printed_id_and_two_scans_may_not() {
    let sheets = |second: Value| {
        let mut records = [record("m", 1, &[("a", json!({}))]), second];
        records.iter_mut().for_each(|record| record["BallotPrePrintedId"] = json!("P9"));
        Submission::new(report("m", json!({}), &records).to_string())
    };
    let back = json!({"UniqueId": 2, "BatchId": "b7", "CVRSnapshot": [{}]});
    assert_eq!(cards(&sheets(back).reconcile()), ["P9 /b7/0; Al", "P9-2 /b7/0"]);
    sheets(record("m", 2, &[])).refuses(&["same id"]);
}

#[test]
fn votingworks_keeps_its_definitions_and_batch_labels_apart_from_the_cards() {
    let export = |kind: &str, sheets: u32| {
        let mut preface = report("m", json!({}), &[]);
        preface["OtherReportType"] = json!(kind);
        let batches =
            json!([{"id": "b7", "label": "Batch 1", "batchNumber": 1, "sheetCount": sheets}]);
        let metadata = json!({"castVoteRecordReportMetadata": preface, "batchManifest": batches});
        let mut card = record("m", 1, &[("a", json!({}))]);
        card["BatchSequenceId"] = json!(1);
        Submission::of_files(&[
            ("x/metadata.json", metadata.to_string()),
            ("x/1/cast-vote-record-report.json", json!({"CVR": [card]}).to_string()),
            ("x/1/1-front.layout.json", "{}".into()),
            ("x/1/1-front.jpg", String::new()),
            ("x.vxsig", String::new()),
        ])
    };
    for batch in ["Batch 1", "b7", "1"] {
        let reconciled = export("", 1).manifest(format!("Batch,Cards\n{batch},1\n")).reconcile();
        assert_eq!(cards(&reconciled), [format!("{batch}-1 /{batch}/1; Al")]);
        assert!(!format!("{:?}", reconciled.warnings).contains("test mode"));
    }
    export("test", 1).warns("test mode");
    export("", 2).warns("lists 2 sheets in \"Batch 1\", and has 1 CVR");
}
