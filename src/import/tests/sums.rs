//! Rows and columns that look like batches, counts or choices, and are not.

use super::*;

fn cards_in(manifest: &str) -> u64 {
    Submission::empty().manifest(manifest).inspect().manifest.unwrap().cards
}

#[test]
fn a_manifests_totals_are_found_under_any_label_and_in_any_place() {
    let (header, batches) = ("Batch,Cards\n", "North,10\nSouth,25\nEast,7\n");
    for label in ["County Totals", "All", "Elm County total", "Insgesamt", ""] {
        assert_eq!(cards_in(&format!("{header}{batches}{label},42\n")), 42, "{label}");
        assert_eq!(cards_in(&format!("{header}{label},42\n{batches}")), 42, "{label}");
    }
    let subtotals =
        "Scanner,Batch,Cards\n1,1,10\n1,2,20\n1,,30\n2,1,4\n2,2,5\n2,3,6\n2,Mail,15\n,Elm,45\n";
    assert_eq!(cards_in(subtotals), 45);
    assert_eq!(cards_in("Batch,Cards\n1,10\n2,20\nScanner 1,30\n3,4\n4,5\nScanner 2,9\n"), 39);
    assert_eq!(cards_in("Batch,Cards\n1,10\n2,25\n3,7\n1-3,42\n"), 42);
    Submission::empty()
        .manifest(format!("{header}{batches}Elm,42\n"))
        .warns("taken for their total");
}

#[test]
fn a_batch_that_happens_to_be_a_sum_stays_a_batch_or_is_asked_about() {
    assert_eq!(cards_in("Batch,Cards\n1,25\n2,25\n3,25\n4,75\n"), 150);
    assert_eq!(cards_in("Batch,Cards\nNorth,25\nTotal Wine Plaza,30\n"), 55);
    assert_eq!(cards_in("Batch,Cards\nNorth,50\nSouth,50\nAll Saints Church,100\nEast,7\n"), 207);
    let doubtful = "Batch,Cards\nNorth,10\nSouth,25\nEast,35\n";
    Submission::empty().manifest(doubtful).fails("If it is a total, label it Total");
    assert_eq!(cards_in(&format!("{doubtful}Total,70\n")), 70);
}

#[test]
fn the_column_of_counts_is_the_right_one_or_is_asked_for() {
    assert_eq!(cards_in("Batch,Memory Card,Ballots,Spoiled ballots\n1,4411,100,2\n"), 100);
    assert_eq!(cards_in("County,Tabulator,Batch #,# in Batch,Location\nElm,7,1,20,A\n"), 20);
    for manifest in ["Batch,Card,Ballots\n1,4411,100\n", "Batch,Ballots,Ballot count\n1,100,7\n"] {
        let case = Submission::empty().manifest(manifest);
        case.fails("--count-column");
        let case = case.with(|inputs| inputs.count_column = Some("ballots".into()));
        assert_eq!(case.inspect().manifest.unwrap().cards, 100);
    }
    Submission::empty()
        .manifest("County,Scanner,Batch,Seal,Location\nElm,1,1,5521,A\n")
        .fails("--count-column");
    Submission::empty()
        .manifest("County,Scanner,Batch,Amount,Location\nElm,1,1,5,A\n")
        .warns("fourth column");
}

fn results(rows: &str) -> Submission {
    Submission::new(voted("Mayor", &[("Al", 4), ("Bo", 2)]))
        .results(format!("contest,choice,votes\nMayor,Al,4\nMayor,Bo,2\n{rows}"))
}

#[test]
fn rows_for_blanks_and_totals_are_no_candidates() {
    for rows in [
        "Mayor,Blank,5\nMayor,Contest Totals,11\n",
        "Mayor,Blank/Void,5\nMayor,Under Votes,1\nMayor,Total Votes Cast,6\nMayor,Times Cast,12\n",
        "Mayor,Total for Mayor,6\n",
        "Mayor,Blanks,5\nMayor,Suma,11\n",
    ] {
        let found = results(rows).inspect();
        let mayor = &found.contests[0];
        assert_eq!(
            (mayor.agrees, mayor.votes.len(), found.problems.len()),
            (Some(true), 3, 0),
            "{rows}"
        );
    }
    results("Mayor,Total,9\n").warns("a total of 9, and its choices add up to 6");
}

#[test]
fn a_candidate_with_exactly_half_the_votes_is_no_total() {
    let table = "contest,choice,votes\nMayor,Al,4\nMayor,Bo,2\nMayor,Cy Oak,6\n";
    for spelling in ["Cy Oak", "Cyrus"] {
        let case =
            Submission::new(voted("Mayor", &[("Al", 4), ("Bo", 2), (spelling, 6)])).results(table);
        assert!(case.inspect().contests[0].votes.contains_key("Cy Oak"));
    }
    let alone = Submission::empty().results(table);
    assert_eq!(alone.reported(), ["Mayor; Al 4; Bo 2; Cy Oak 6"]);
    alone.warns("If it is a total");
}

#[test]
fn an_area_that_is_the_sum_of_others_is_not_counted_again() {
    let rows = |areas: &[(&str, u32, u32)]| {
        let rows =
            areas.iter().map(|(area, al, bo)| format!("{area},M,Al,{al}\n{area},M,Bo,{bo}\n"));
        Submission::empty().results(
            "county,precinct,contest,choice,votes\n".to_owned() + &rows.collect::<String>(),
        )
    };
    let precincts = [("Elm,1", 20, 9), ("Elm,2", 11, 6), ("Fir,1", 3, 4)];
    for sums in [
        &[("Elm,Total", 31, 15), ("Fir,Total", 3, 4), ("Total,", 34, 19)][..],
        &[("Elm,Elm County", 31, 15)],
        &[("The state,", 34, 19)],
    ] {
        assert_eq!(rows(&[&precincts, sums].concat()).reported(), ["M; Al 34; Bo 19"], "{sums:?}");
    }
    assert_eq!(
        rows(&[("Elm,1", 1, 1), ("Elm,2", 1, 1), ("Elm,3", 2, 2)]).reported(),
        ["M; Al 4; Bo 4"]
    );
}

#[test]
fn of_two_columns_of_votes_the_choices_own_is_read() {
    let table = |totals: [u32; 2]| {
        let [al, bo] = totals;
        Submission::empty().results(format!(
            "office,candidate,totalvotes,candidatevotes\nM,Al,{al},4\nM,Bo,{bo},2\n"
        ))
    };
    assert_eq!(table([6, 6]).reported(), ["M; Al 4; Bo 2"]);
    table([9, 3]).fails("Two columns could each be");
}
