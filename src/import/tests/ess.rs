//! ES&S's files, in which nothing marks a column as a contest.

use super::*;
use crate::log::action::Why;

const MAYOR: [&str; 1] = ["Mayor: 2 cards; Al 1; Bo 1"];

#[test]
fn a_column_that_describes_the_card_is_no_contest_wherever_it_lies() {
    for (heading, cells) in [
        ("Poll Place", ["Hall", "Gym"]),
        ("Scanner Operator", ["Di", "Ed"]),
        ("Weight", ["1", "1"]),
        ("Lot", ["L-17", "L-18"]),
        ("When", ["10:15 AM", "10:16 AM"]),
    ] {
        let [a, b] = cells;
        for cvrs in [
            format!("Cast Vote Record,Batch Name,{heading},Mayor\n1,B,{a},Al\n2,B,{b},Bo\n"),
            format!("Mayor,{heading},Batch Name,Cast Vote Record\nAl,{a},B,1\nBo,{b},B,2\n"),
        ] {
            let case = Submission::new(cvrs);
            assert_eq!(case.totals(), MAYOR, "{heading}");
            assert_eq!(cards(&case.reconcile()), ["1 /B/0; Al", "2 /B/0; Bo"]);
        }
    }
    let among = Submission::new("Cast Vote Record,Venue,Precinct,Mayor\n1,Hall,P,Al\n2,Gym,P,Bo\n");
    assert_eq!(among.totals(), MAYOR);
    among.warns("--vote-for \"Venue=1\"");
    assert_eq!(among.with(|inputs| inputs.vote_for = vec![("Venue".into(), 1)]).totals().len(), 2);
}

#[test]
fn another_systems_report_is_not_taken_for_cvrs() {
    Submission::new("contest_name,cvr_id,reason\nMayor,7,LOCAL\n")
        .fails("is not CVRs in a known format");
}

#[test]
fn ranks_are_read_however_they_are_headed_and_ordered() {
    for header in
        ["2nd,1st", "Rank 2,Rank 1", "choice_2,choice_1", "Second preference,First preference"]
    {
        let case = Submission::new(format!("CVR ID,{header}\n1,Bo,Al\n"));
        assert_eq!(cards(&case.reconcile()), ["1 //0; Al > Bo"], "{header}");
    }
    Submission::new("CVR ID,1st,3rd\n1,Al,Bo\n").fails("do not count 1, 2, 3");
    Submission::new("CVR ID,Mayor 1st,Mayor 2nd\n1,Al,Bo\n2,Bo,Al\n").fails("If they are ranks");
    assert_eq!(Submission::new("CVR ID,Ward 1st,Ward 2nd\n1,Al,\n2,,Bo\n").totals().len(), 2);
}

#[test]
fn names_with_a_bar_between_them_are_an_overvote_and_a_name_with_a_bar_is_not() {
    let case = Submission::new("CVR ID,Mayor,Levy\n1,Al|Bo,Yes|Sí\n2,Al,Yes|Sí\n");
    assert_eq!(case.totals(), ["Mayor: 2 cards; Al 1", "Levy: 2 cards; Yes|Sí 2"]);
}

#[test]
fn a_name_twice_on_a_card_is_cumulative_unless_the_results_say_otherwise() {
    let case = Submission::new("CVR ID,Mayor,Board,\n1,Di,Al,Al\n2,Ed,Al,Bo\n");
    assert_eq!(case.inspect().contests[1].omitted, Some(Why::Unsupported));
    case.warns("cumulative");
    let case = case.results("contest,choice,votes,rule\nBoard,Al,2,plurality\nBoard,Bo,1,\n");
    assert_eq!(case.inspect().contests[1].omitted, None);
}

#[test]
fn record_numbers_may_start_again_but_cards_may_not_come_again() {
    let file = |contest: &str, precinct: &str| {
        format!("Cast Vote Record,Precinct,{contest}\n1,{precinct},Al\n2,{precinct},Bo\n")
    };
    let (north, south) = (file("Mayor", "North"), file("Mayor", "South"));
    let towns = Submission::of_files(&[("a.csv", &north), ("b.csv", &south)]).reconcile();
    assert_eq!(cards(&towns), ["1 //0; Al", "2 //0; Bo", "2-1 //0; Al", "2-2 //0; Bo"]);
    let first_card = &north[..north.rfind("2,").unwrap()].to_owned();
    for again in [&north, &south, first_card, &file("Clerk", "North")] {
        let files = [("a.csv", &south), ("b.csv", &north), ("c.csv", again)];
        Submission::of_files(&files).refuses(&["given twice"]);
    }
}

fn with_table(rows: &str) -> Submission {
    let case = Submission::new("Cast Vote Record,Mayor\n1,Al\n2,Bo\n");
    let header =
        "Cast Vote Record,Batch,Original Ballot Exception,Audit Number,Tabulator CVR,Machine,";
    let table = case.file(format!("{header}\n{rows}"));
    case.with(|inputs| inputs.ballots_table = vec![table])
}

#[test]
fn a_manifest_may_name_a_tabulator_by_its_whole_serial_number() {
    for tabulator in ["4417", "DS-884417"] {
        let case = with_table("1,B,,9,4417000001,DS-884417\n2,B,,9,4417000002,DS-884417\n")
            .manifest(format!("Tabulator,Batch,Cards\n{tabulator},B,2\n"));
        assert_eq!(cards(&case.reconcile())[1], format!("4417000002 {tabulator}/B/2; Bo"));
    }
}

#[test]
fn a_bare_list_of_exceptions_never_shifts_a_card_into_another_place() {
    with_table("1,B,,9,0a01,7\n2,B,Undervote, Overvote,9,0a02,7\n")
        .fails("comma without quotation marks");
}

#[test]
fn votes_whose_contest_is_in_doubt_are_never_guessed_at() {
    Submission::new(",Board,Cast Vote Record\nBo,Al,1\n").fails("follows no contest");
    let towns = [("a.csv", "CVR ID,Mayor\n1,Al\n2,Bo\n"), ("b.csv", "CVR ID,Mayor\n3,Cy\n4,Di\n")];
    Submission::of_files(&towns).refuses(&["no candidate for it in common"]);
    for header in
        ["Mayor 1st Choice,2nd Choice", "Mayor (Ranked Choice),", "Mayor RCV 1,Mayor RCV 2"]
    {
        let case = Submission::new(format!("CVR ID,{header}\n1,Bo,Al\n"));
        assert_eq!(cards(&case.reconcile()), ["1 //0; Bo > Al"], "{header}");
    }
}
