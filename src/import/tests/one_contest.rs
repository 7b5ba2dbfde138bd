//! One contest is one contest, and two are two.

use super::*;

const SHERIFFS: [&str; 4] =
    ["Sheriff/Al/ELM", "Sheriff/Bo/ELM", "Sheriff/Cy/FIR", "Sheriff/Di/FIR"];

#[test]
fn neighbours_of_one_title_are_parted_where_the_cards_part() {
    let primaries = Submission::new(dominion(&SHERIFFS, &["1,0,,", "1,0,,", "0,0,,", ",,0,1"]));
    assert_eq!(primaries.totals(), ["Sheriff: 3 cards; Al 2", "Sheriff (2): 1 cards; Di 1"]);
    assert_eq!(cards(&primaries.reconcile())[3], "1-1-4 1/1/4; Di");

    let seats = ["Judge/Al", "Judge/Write-in", "Judge/Cy", "Judge/Di", "Judge/Write-in"];
    let both =
        Submission::new(dominion(&seats, &["1,0,1,0,0", "1,0,0,1,0", "1,0,0,1,0", "0,0,1,0,0"]));
    assert_eq!(both.totals(), ["Judge: 4 cards; Al 3", "Judge (2): 4 cards; Cy 2; Di 2"]);
    let open_primary = Submission::new(dominion(&seats, &["1,0,0,0,0", "0,0,0,1,0"]));
    assert_eq!(open_primary.totals(), ["Judge: 2 cards; Al 1", "Judge (2): 2 cards; Di 1"]);
    Submission::new(dominion(&SHERIFFS, &["1,0,0,0"])).warns("each party's primary");
}

#[test]
fn empty_cells_alone_never_part_a_contest() {
    for votes in [["1,,,", ",,1,", ",,1,"], ["1,0,0,0", "0,,1,0", "0,0,1,"]] {
        let case = Submission::new(dominion(&SHERIFFS, &votes));
        assert_eq!(case.totals(), ["Sheriff: 3 cards; Al 1; Cy 2"]);
        case.warns("both empty and filled");
    }
    Submission::new(dominion(&SHERIFFS, &["1,0,1,0"; 3])).warns("Most cards have more marks");
}

#[test]
fn columns_that_lie_apart_are_joined_unless_they_could_be_an_open_primary() {
    let votes = ["1,1,0", "0,1,1", "0,0,1"];
    let apart = Submission::new(dominion(&["Mayor/Al", "Levy/Yes", "Mayor/Bo"], &votes));
    assert_eq!(apart.totals(), ["Mayor: 3 cards; Al 1; Bo 2", "Levy: 3 cards; Yes 2"]);
    let parties =
        || Submission::new(dominion(&["Mayor/Al/ELM", "Levy/Yes", "Mayor/Bo/FIR"], &votes));
    parties().refuses(&["may be one contest"]);
    assert_eq!(parties().answered("yes").totals(), apart.totals());
    assert_eq!(parties().answered("no").totals().len(), 3);
    let two = Submission::new(dominion(&["Judge/Al", "Levy/Yes", "Judge/Bo"], &["1,1,1", "1,0,1"]));
    assert_eq!(two.totals().len(), 3);
}

#[test]
fn two_files_contests_of_one_title_are_one_only_if_they_share_a_candidate() {
    let town =
        |columns: &[&str], batch: &str| dominion(columns, &["1,0"]).replace("\n1,1,1,", batch);
    let files = [
        ("a.csv", town(&["Mayor/Al", "Mayor/Bo"], "\n1,1,1,")),
        ("b.csv", town(&["Mayor/Cy", "Mayor/Di"], "\n2,1,2,")),
        ("c.csv", town(&["Mayor/Bo", "Mayor/Al"], "\n3,1,3,")),
    ];
    let totals = Submission::of_files(&files).totals();
    assert_eq!(totals, ["Mayor: 2 cards; Al 1; Bo 1", "Mayor (2): 1 cards; Cy 1"]);
}

#[test]
fn a_contest_under_two_names_is_asked_about_and_joined_on_the_record() {
    let files = [
        ("a.csv", "Cast Vote Record,Mayor (17),Levy\n1,Al,Yes\n2,Bo,No\n"),
        ("b.csv", "Cast Vote Record,Mayor (52)\n3,Bo\n"),
    ];
    Submission::of_files(&files)
        .refuses(&["may be one contest", "\"Mayor (52)\" and \"Mayor (17)\""]);
    let joined = Submission::of_files(&files).answered("yes").reconcile();
    assert_eq!(cards(&joined), ["1 //0; Al; Yes", "2 //0; Bo; No", "3 //0; Bo"]);
    assert_eq!(
        (&*joined.mapping[0].cvr, &*joined.mapping[0].reported),
        ("Mayor (52)", "Mayor (17)")
    );

    let reported = Submission::of_files(&files)
        .results("contest,choice,votes\nMayor,Al,1\nMayor,Bo,2\n")
        .mapping("cvr,reported\nMayor (17),Mayor\nMayor (52),Mayor\n");
    assert_eq!(reported.totals()[0], "Mayor: 3 cards; Al 1; Bo 2");
    assert_eq!(reported.reconcile().mapping.len(), 2);
}

#[test]
fn a_column_of_districts_parts_contests_or_adds_up_precincts_as_the_candidates_show() {
    let results = |rows: &str| {
        Submission::empty().results(format!("office,district,candidate,votes\n{rows}"))
    };
    assert_eq!(
        results(
            "House,1,Al,5\nHouse,1,Bo,3\nHouse,2,Cy,4\nMayor,1,Di,2\nMayor,2,Di,6\nClerk,,Ed,9\n"
        )
        .reported(),
        ["House District 1; Al 5; Bo 3", "House District 2; Cy 4", "Mayor; Di 8", "Clerk; Ed 9"]
    );
    for (column, names) in
        [("ward", ["Council Ward 1", "Council Ward 2"]), ("contest_id", ["Council", "Council (2)"])]
    {
        let table = format!("contest,{column},choice,votes\nCouncil,1,Al,5\nCouncil,2,Bo,3\n");
        assert_eq!(
            Submission::empty().results(table).reported(),
            [format!("{}; Al 5", names[0]), format!("{}; Bo 3", names[1])]
        );
    }
    results("Levy,1,Yes,5\nLevy,2,Yes,3\n").fails("whether each district has its own contest");
    let counties = "county,contest,choice,votes\nElm,Sheriff,Al,5\nFir,Sheriff,Bo,3\n";
    Submission::empty().results(counties).warns("no candidate for \"Sheriff\" in common");
}

#[test]
fn a_contest_that_the_results_spell_twice_is_added_up_unless_the_rows_are_copies() {
    let results = |again: &str| {
        Submission::empty().results(format!(
            "contest,choice,votes,ballots\nLevy 2,Yes,5,9\nLevy 2,No,3,9\n{again}"
        ))
    };
    for name in ["LEVY 2", "Levy 2 ", "Levy #2."] {
        let case = results(&format!("{name},Yes,40,70\n{name},No,20,70\n"));
        assert_eq!(case.reported(), ["Levy 2; No 23; Yes 45"]);
        assert_eq!(case.inspect().results.unwrap()[0].ballots, Some(79));
        case.warns("more than once");
    }
    assert_eq!(results("LEVY 2,Maybe,1,9\n").inspect().results.unwrap()[0].ballots, Some(9));
    results("LEVY 2,Yes,5,9\nLEVY 2,No,3,9\n").fails("listed twice");
    results("Levy 2,Yes,40,9\n").fails("listed twice");
}
