//! Nothing in a file is passed over in silence.

use super::*;
use crate::election::MAX_CHOICES;

#[test]
fn a_clean_file_has_nothing_unknown_and_shows_what_each_thing_was_taken_for() {
    let found = Submission::new(DOMINION).manifest(MANIFEST).results(RESULTS).inspect();
    let text = found.to_string();
    for part in
        ["BatchId (the batch)", "Zoë Lee and 5 more (marks", "# of Ballots (the number of cards)"]
    {
        assert!(text.contains(part), "{text}");
    }
    assert!(!text.to_lowercase().contains("not understood"), "{text}");
}

#[test]
fn an_unknown_column_of_any_table_is_named() {
    let with_column = |table: &str, rows_above: usize, heading: &str| {
        let end = |at: usize| match at.cmp(&rows_above) {
            std::cmp::Ordering::Less => "",
            std::cmp::Ordering::Equal => heading,
            std::cmp::Ordering::Greater => "7",
        };
        table
            .lines()
            .enumerate()
            .map(|(at, line)| format!("{line},{}\n", end(at)))
            .collect::<String>()
    };
    for (heading, named) in [("Weight", "\"Weight\""), ("", "without a heading")] {
        let add = |table: &str, above| with_column(table, above, heading);
        let cases = [
            Submission::new(add(&voted("Mayor", &[("Ann", 2)]), 0)),
            Submission::new(add("Cast Vote Record,Mayor,Precinct\n1,Ann,P\n", 0)),
            Submission::empty().manifest(add(MANIFEST, 0)),
            Submission::empty().results(add(RESULTS, 0)),
            Submission::new(DOMINION).mapping(add("cvr,reported\nMayor,(none)\n", 0)),
        ];
        cases.iter().for_each(|case| case.warns(named));
    }
    let case = Submission::new(with_column(DOMINION, 3, "Weight"));
    case.warns("\"Weight\"");
    assert_eq!(case.totals(), Submission::new(DOMINION).totals());
}

#[test]
fn a_row_of_data_above_the_header_is_named() {
    Submission::empty()
        .manifest("Mail,30\nBatch,Cards\nPolls,40\n")
        .warns("line 1, above the header");
}

#[test]
fn an_unknown_field_of_any_document_is_named() {
    let hart = "<Cvr><Contests><Contest><Name>M</Name><Id>1</Id><Options/><Weight/></Contest></Contests>\
                <Spoiled/></Cvr>";
    Submission::of_files(&[("1.xml", hart)]).warns("\"Spoiled\" and \"Weight\"");
    let session = r#"{"TabulatorId":1,"BatchId":1,"RecordId":1,"Original":{"IsCurrent":true,
        "Contests":[{"Id":1,"Marks":[{"CandidateId":1,"IsVote":true,"Weight":2}]}]}}"#;
    Submission::of_files(&[
        ("ContestManifest.json", r#"{"List":[{"Id":1,"Description":"M","Quota":3}]}"#),
        ("CandidateManifest.json", r#"{"List":[{"Id":1,"Description":"A","ContestId":1}]}"#),
        ("CvrExport.json", &format!(r#"{{"Sessions":[{session}],"Voided":[1]}}"#)),
    ])
    .warns("\"Quota\", \"Voided\" and \"Weight\"");
    let clarity = r#"<ElectionResult><Contest text="M" quota="3"><Choice text="A" totalVotes="1"/></Contest></ElectionResult>"#;
    Submission::empty().results(clarity).warns("\"quota\"");
}

#[test]
fn a_file_that_is_passed_over_stops_publication_until_it_is_accounted_for() {
    let files =
        [("a.csv", DOMINION), ("m.csv", MANIFEST), ("log 1.txt", "Exported\n"), ("1.png", "")];
    let case = Submission::of_files(&files);
    case.refuses(&[
        "m.csv is a ballot manifest",
        "log 1.txt is not in the format",
        "--ignore-file",
    ]);
    let case = case.with(|inputs| {
        inputs.manifest = Some(inputs.cvrs[0].join("m.csv"));
        inputs.ignore_files = vec!["LOG*.txt".into()];
    });
    assert_eq!(cards(&case.reconcile()), CARDS);
    assert!(case.inspect().publish_command(&case.inputs).unwrap().contains("--ignore-file"));

    let hart = "<Cvr><Contests/></Cvr>";
    Submission::of_files(&[("1.xml", hart), ("m.csv", MANIFEST)])
        .refuses(&["is a ballot manifest"]);
    Submission::of_files(&[("1.xml", hart), ("2.xml", "<Card/>")]).refuses(&["2.xml is not in"]);
}

#[test]
fn columns_may_come_in_any_order() {
    let reordered = |table: &str, order: &[usize]| -> String {
        let line = |line: &str| {
            let cells: Vec<&str> = line.split(',').collect();
            order.iter().map(|&at| cells[at]).collect::<Vec<_>>().join(",") + "\n"
        };
        table.lines().map(line).collect()
    };
    let expected = Submission::new(DOMINION).totals();
    for order in [[6, 7, 8, 9, 10, 11, 0, 1, 2, 3, 4, 5], [5, 8, 4, 7, 3, 6, 11, 2, 10, 1, 9, 0]] {
        let case = Submission::new(reordered(DOMINION, &order)).manifest(MANIFEST);
        assert_eq!(case.totals(), expected);
        assert_eq!(cards(&case.reconcile()), CARDS);
    }
    let clear_ballot =
        "Choice_1_1:M:Vote For 1:Al:D,BoxID,Choice_2_1:M:Vote For 1:Bo:R,BoxPosition\n1,B,0,1\n";
    assert_eq!(cards(&Submission::new(clear_ballot).reconcile()), ["B-1 /B/1; Al"]);
}

#[test]
fn record_ids_that_give_away_the_order_of_casting_are_warned_of() {
    let cvrs =
        DOMINION.replace(",7,1-2-7", ",714290,1-2-714290").replace(",3,1-2-3", ",90533,1-2-90533");
    let case = Submission::new(cvrs);
    case.warns("\"1/2\" look random");
    assert!(case.inspect().publish_command(&case.inputs).unwrap().ends_with("--aliases"));
    let hidden = case.with(|inputs| inputs.aliases = true).reconcile();
    assert!(
        !cards(&hidden).concat().contains("714290")
            && !hidden.warnings.concat().contains("DVSorder")
    );
    assert!(!Submission::new(DOMINION).inspect().to_string().contains("DVSorder"));
}

#[test]
fn a_contest_may_have_as_many_choices_as_the_manual_says() {
    let with = |named: usize| {
        let names: Vec<String> = (0..named).map(|n| format!("N{n}")).collect();
        Submission::new(voted(
            "M",
            &names.iter().map(|name| (name.as_str(), 1)).collect::<Vec<_>>(),
        ))
    };
    assert_eq!(with(499).reconcile().contests[0].contest.choices.len(), MAX_CHOICES);
    with(500).refuses(&["500 choices besides Write-in; the limit is 499"]);
    with(6000).refuses(&["the limit is 499"]);
}

#[test]
fn a_word_that_could_mean_no_vote_is_never_a_candidate() {
    let case = Submission::new(voted("M", &[("Ann", 1), ("Undervote", 2), ("OVERVOTE", 1)]));
    assert_eq!(case.totals(), ["M: 4 cards; Ann 1"]);
    Submission::new(voted("M", &[("Ann", 1), ("N/A", 1)])).fails("This is no choice");
    Submission::new("Cast Vote Record,Mayor\n1,Ann\n2,#VALUE!\n").fails("neither a choice");
}

#[test]
fn a_card_is_not_counted_twice_under_another_files_name() {
    let hart = "<Cvr><Contests/><BatchNumber>1</BatchNumber><BatchSequence>1</BatchSequence>\
                <CvrGuid>g</CvrGuid></Cvr>";
    let zip = zipped(&[("1.xml", hart)]);
    Submission::of_files(&[("a.zip", &zip), ("b.zip", &zip)]).refuses(&["given twice", "GUID"]);
    let without_ids =
        "Precinct,1st Choice,2nd Choice\n".to_owned() + &"P,Ann,Bo\nP,Bo,Ann\n".repeat(5);
    Submission::of_files(&[("a.csv", &without_ids), ("b.csv", &without_ids)])
        .refuses(&["given twice", "b.csv has the cards of"]);
}
