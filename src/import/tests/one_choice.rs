//! One person is one choice.

use super::*;

const FUSED: [&str; 1] = ["Mayor: 5 cards; Ann Lee 3; Bo Ray 2"];

fn ess(cells: [&str; 2]) -> Submission {
    let [one, other] = cells;
    let votes = [one, one, other, "Bo Ray", "Bo Ray"];
    let rows: String = votes.iter().zip(1..).map(|(vote, n)| format!("{n},{vote}\n")).collect();
    Submission::new(format!("Cast Vote Record,Mayor\n{rows}"))
}

#[test]
fn party_lines_in_columns_are_joined_and_two_marks_on_them_are_one_vote() {
    let columns = ["Mayor/Ann Lee/ELM", "Mayor/Bo Ray/FIR", "Mayor/Ann Lee/OAK"];
    let case = Submission::new(dominion(&columns, &["1,0,0", "0,0,1", "1,0,1", "0,1,0", "0,1,0"]));
    assert_eq!(case.totals(), FUSED);
    case.warns("read as one candidate");
    let clarity = r#"<ElectionResult><Contest text="Mayor"><Choice text="Ann Lee" party="ELM" totalVotes="2"/>
        <Choice text="Bo Ray" totalVotes="2"/><Choice text="Ann Lee" party="OAK" totalVotes="1"/></Contest></ElectionResult>"#;
    let table = "contest,choice,party,votes\nMayor,Ann Lee,ELM,2\nMayor,Ann Lee,OAK,1\n\
                 Mayor,Ann Lee,Total,3\nMayor,Bo Ray,FIR,2\n";
    let prefixed =
        "contest,choice,votes\nMayor,ELM Ann Lee,2\nMayor,OAK Ann Lee,1\nMayor,Bo Ray,2\n";
    let mut case = case;
    for results in [clarity, &clarity.replace("party=", "key="), table, prefixed] {
        case = case.results(results);
        let mayor = &case.inspect().contests[0];
        assert_eq!(
            (mayor.agrees, &mayor.winners[..]),
            (Some(true), &["Ann Lee".to_owned()][..]),
            "{results}"
        );
    }
}

#[test]
fn a_party_or_a_number_in_the_name_makes_no_second_person_and_the_record_says_so() {
    for cells in [
        ["Ann Lee (41)", "Ann Lee"],
        ["DEM Ann Lee (41)", "WFP Ann Lee (42)"],
        ["Ann Lee (Democratic)", "Ann Lee - CON"],
    ] {
        assert_eq!(ess(cells).totals(), FUSED, "{cells:?}");
        let mapping = ess(cells).reconcile().mapping;
        assert!(mapping.iter().any(|it| (&*it.cvr, &*it.reported) == (cells[0], "Ann Lee")));
    }
}

#[test]
fn dominions_marks_show_the_party_lines_that_its_manifest_does_not() {
    let session = |(marks, n): (&[(u32, u32)], u32)| {
        let mark = |(id, party): &(u32, u32)| {
            format!(r#"{{"CandidateId":{id},"PartyId":{party},"IsVote":true}}"#)
        };
        let marks = marks.iter().map(mark).collect::<Vec<_>>().join(",");
        format!(
            r#"{{"TabulatorId":1,"BatchId":1,"RecordId":{n},"Original":{{"IsCurrent":true,"Contests":[{{"Id":1,"Marks":[{marks}]}}]}}}}"#
        )
    };
    let votes: [&[_]; 5] = [&[(1, 7)], &[(3, 9)], &[(1, 7)], &[(2, 8), (2, 6)], &[(2, 8)]];
    let sessions = votes.into_iter().zip(1..).map(session).collect::<Vec<_>>().join(",");
    let candidates = [(1, "Ann Lee"), (2, "Bo Ray"), (3, "Ann Lee")]
        .map(|(id, name)| format!(r#"{{"Id":{id},"Description":"{name}","ContestId":1}}"#));
    let case = Submission::of_files(&[
        ("ContestManifest.json", r#"{"List":[{"Id":1,"Description":"Mayor","VoteFor":1}]}"#.into()),
        ("CandidateManifest.json", format!(r#"{{"List":[{}]}}"#, candidates.join(","))),
        ("CvrExport.json", format!(r#"{{"Sessions":[{sessions}]}}"#)),
    ]);
    assert_eq!(case.totals(), FUSED);
}

#[test]
fn namesakes_that_nothing_shows_to_be_one_person_are_asked_about() {
    let columns = ["Mayor/Ann Lee", "Mayor/Bo Ray", "Mayor/Ann Lee"];
    let unlabelled =
        || Submission::new(dominion(&columns, &["1,0,0", "1,0,0", "0,0,1", "0,1,0", "0,1,0"]));
    unlabelled().refuses(&["same name", "\"Ann Lee (2)\" and \"Ann Lee\""]);
    assert_eq!(unlabelled().answered("yes").totals(), FUSED);
    assert_eq!(
        unlabelled().answered("no").totals(),
        ["Mayor: 5 cards; Ann Lee 2; Ann Lee (2) 1; Bo Ray 2"]
    );
    for cells in [
        ["Ann Lee (41)", "Ann Lee (42)"],
        ["Ann Lee", "Ann Lee."],
        ["Ann Lee (Jr)", "Ann Lee (Sr)"],
    ] {
        ess(cells).refuses(&["same name"]);
    }
}

#[test]
fn a_mapping_joins_several_names_on_the_record_and_can_part_two_that_were_joined() {
    let mapping = "contest,cvr,reported\nMayor,A. Lee,Ann Lee\nMayor,Annie Lee,Ann Lee\n";
    let results = "contest,choice,votes\nMayor,Ann Lee,3\nMayor,Bo Ray,2\n";
    let case = ess(["A. Lee", "Annie Lee"]).results(results).mapping(mapping);
    assert_eq!(case.totals(), FUSED);
    assert_eq!(case.reconcile().mapping.len(), 2);
    case.mapping(format!("{mapping}Mayor,Ann,Ann Lee\n")).refuses(&["the CVRs lack"]);

    let parted = ess(["DEM Ann Lee", "REP Ann Lee"])
        .mapping("contest,cvr,reported\nMayor,REP Ann Lee,(none)\n");
    assert_eq!(parted.totals(), ["Mayor: 5 cards; Bo Ray 2; DEM Ann Lee 2; REP Ann Lee 1"]);
    ess(["Al", "Cy"])
        .mapping("contest,cvr,reported\nMayor,Al,Cy\nMayor,Cy,Al\n")
        .refuses(&["circle"]);
}
