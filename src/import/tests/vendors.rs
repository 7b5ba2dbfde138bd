//! Each tabular format's own ways.

use super::*;
use crate::election::{Place, Rule};
use crate::log::Digest;

#[test]
fn dominion_rows_follow_the_manifest_and_choices_their_names() {
    let reconciled = Submission::new(DOMINION).manifest(MANIFEST).results(RESULTS).reconcile();
    assert_eq!(cards(&reconciled), CARDS);
    assert_eq!(reconciled.contests[0].contest.choices, ["Bo Ray", "Zoë Lee", "Write-in"]);
    assert_eq!(reconciled.contests[0].reported.as_ref().unwrap().votes, [0, 3, 1]);
    assert_eq!(reconciled.contests[1].contest.rule, Rule::Plurality { vote_for: 2, seats: 2 });
    assert_eq!(reconciled.input_digest, Digest::of(DOMINION));
}

#[test]
fn without_a_manifest_rows_follow_the_input() {
    assert_eq!(cards(&Submission::new(DOMINION).reconcile()), [4, 3, 1, 0, 2].map(|at| CARDS[at]));
}

#[test]
fn a_remembered_run_of_cells_is_read_as_a_parsed_one_would_be() {
    let (head, _) = DOMINION.split_once("1,1,2,7").unwrap();
    let forms = [
        "0,1,0,,,",
        r#""0","1","0","","","""#,
        r#"0,"1",0,"",,"#,
        " 0, 1, 0, , , ",
        "0,1 (97%),0.0,,,",
    ];
    let rows = forms
        .iter()
        .cycle()
        .zip(1..=15)
        .map(|(votes, n)| format!("=\"{n}\",1,1,{n},1-1-{n},A,{votes}\n"));
    let reconciled = Submission::new(head.to_owned() + &rows.collect::<String>()).reconcile();
    assert_eq!(
        cards(&reconciled),
        (1..=15).map(|n| format!("1-1-{n} 1/1/{n}; Bo Ray")).collect::<Vec<_>>()
    );
}

#[test]
fn neighbouring_contests_of_one_name_stay_apart() {
    let cvrs = "T\n,,Q (Vote For=1),Q (Vote For=1),Q (Vote For=1),Q (Vote For=1)\n,,Yes,No,Yes,No\n\
                CvrNumber,BallotType\n1,A,1,0,0,1\n";
    let reconciled = Submission::new(cvrs).reconcile();
    assert_eq!(cards(&reconciled), ["1 //0; Yes; No"]);
    assert_eq!(reconciled.contests[1].contest.name, "Q (2)");
}

#[test]
fn redacted_rows_are_not_cards_and_need_a_manifest() {
    let cvrs = DOMINION.replace("1-1-3,A,1,0,0,0,1,0", "1-1-3,A,1,0,0,*,*,*")
        + "Redacted and Aggregated,,,,,A,9,4,0,,,\n";
    let case = Submission::new(cvrs);
    assert_eq!((case.inspect().cards, case.inspect().redacted_rows), (4, 2));
    case.refuses(&["redacted or summed"]);
    assert_eq!(cards(&case.manifest(MANIFEST).reconcile())[2], "no-cvr-3 1/1/3");
}

#[test]
fn clear_ballot_names_may_hold_colons_and_commas() {
    let cvrs = "RowNumber,BoxID,BoxPosition,BallotID,ScanComputerName,\"Choice_1_1:Q: tax, 2:Vote \
         For 1:Yes:NON\",\"Choice_2_1:Q: tax, 2:Vote For 1:No:\",Choice_3_2:Mayor:1:Number of \
         Winners 1:Al:D,Choice_3_2:Mayor:2:Number of Winners 1:Al:D,Choice_4_2:Mayor:1:Number of \
         Winners 1:Write-in-4:D,Choice_4_2:Mayor:2:Number of Winners \
         1:Write-in-4:D\n1,B7,2,B7+10005,S1,0,1,0,1,1,0\n2,B7,1,B7+10003,S1,1,1,,,,\n";
    let reconciled = Submission::new(cvrs).reconcile();
    assert_eq!(
        cards(&reconciled),
        ["B7+10005 S1/B7/2; No; Write-in > Al", "B7+10003 S1/B7/1; no vote"]
    );
    assert_eq!(reconciled.contests[0].contest.name, "Q: tax, 2");
}

const ESS: &str = "Cast Vote Record,Precinct,Ballot Style,Mayor,Council,,
1,P,S,Al,Fir,Elm,
2,P,S,overvote,undervote,Write-in,
3,P,S,undervote,,,
";
const BALLOTS: &str = "Ballots\nCast Vote Record,Tabulator CVR,Batch,Machine
3,0456000470,POLL ONE,DS - 850456
1,456000478,POLL ONE,DS - 850456
2,0456000490,POLL ONE,DS - 850456
Total : 3
";

fn ess(ballots: &str) -> Submission {
    let case = Submission::new(ESS);
    let table = case.file(ballots);
    case.with(|inputs| inputs.ballots_table = vec![table])
}

#[test]
fn ess_takes_places_from_its_ballots_table() {
    let reconciled = ess(BALLOTS).reconcile();
    let expected = [
        "0456000478 0456/POLL ONE/2; Al; Elm + Fir",
        "0456000490 0456/POLL ONE/3; no vote; Write-in",
        "0456000470 0456/POLL ONE/1; no vote",
    ];
    assert_eq!(cards(&reconciled), expected);
    assert_eq!(reconciled.contests[1].contest.vote_for(), 2);
    warns(&reconciled, "--aliases");
    ess(&BALLOTS.replace("DS - 850456", "DS")).refuses(&["line 4", "leading zeros"]);
    ess(&BALLOTS.replace("\n2,", "\n9,")).refuses(&["line 3", "not in the ballots table"]);
    ess(&BALLOTS.replace(": 3", ": 4")).refuses(&["not the number of rows"]);
}

#[test]
fn aliases_leave_the_real_names_only_in_storage() {
    let manifest = "Container,Batch Name,Number of Ballots\nBox 9,poll one,3\n";
    let reconciled =
        ess(BALLOTS).manifest(manifest).with(|inputs| inputs.aliases = true).reconcile();
    assert_eq!(cards(&reconciled)[1], "card-2 /B1/2; Al; Elm + Fir");
    assert_eq!(reconciled.manifest.as_ref().unwrap()[0].label(), "B1");
    let storage: crate::import::Storage =
        serde_json::from_str(&serde_json::to_string(&reconciled.storage).unwrap()).unwrap();
    let found = storage.locate(
        "card-2",
        &Place { tabulator: String::new(), batch: "B1".into(), position: Some(2) },
    );
    assert_eq!(
        (&*found.container, &*found.batch, found.printed_id.as_deref()),
        ("Box 9", "poll one", Some("0456000478"))
    );
}

#[test]
fn ess_numbered_columns_are_one_contest_only_when_told() {
    let case = Submission::new("Cast Vote Record,Council 1,Council 2\n1,Elm,Fir\n2,Fir,Elm\n");
    warns(&case.reconcile(), "--vote-for \"Council=N\"");
    let reconciled = case.with(|inputs| inputs.vote_for = vec![("council".into(), 2)]).reconcile();
    assert_eq!(cards(&reconciled), ["1 //0; Elm + Fir", "2 //0; Elm + Fir"]);
}

#[test]
fn a_bare_comma_never_shifts_an_ess_vote() {
    Submission::new(ESS.replace("undervote,,,", "Lee, Jr.,,,"))
        .refuses(&["line 4", "comma without quotation marks"]);
}

#[test]
fn marks_may_come_in_any_order() {
    let cvrs = "contest,choice,ballot_id\nC,Elm,b\nM,Al,a\nc,fir,a\nM,(overvote),b\nC,Fir,b\n,(blank),'=c\n";
    let case = Submission::new(cvrs);
    case.refuses(&["\"C\" has up to 2 marks", "--vote-for"]);
    let case = case.results("contest,choice,votes\nC,Elm,1\nC,Fir,2\n");
    assert_eq!(cards(&case.reconcile()), ["b //0; Elm + Fir; no vote", "a //0; Fir; Al", "=c //0"]);
    Submission::new(format!("{cvrs}M,Al,a\n")).refuses(&["same mark twice", "\"a\" in \"M\""]);
    Submission::new(format!("{cvrs}M,(blank),a\n")).refuses(&["both blank and marked"]);
}

#[test]
fn every_style_of_a_wide_file_is_read_bare_or_quoted() {
    // Contest c has 3c + 1 choices, so that runs fall on both sides of each fast path's size. Card
    // n holds the contests of its bits, and votes for choice n modulo their number.
    let columns =
        || (0..5).flat_map(|contest| (0..=3 * contest).map(move |choice| (contest, choice)));
    let vote = |n: usize, contest: usize| (n >> contest & 1 == 1).then_some(n % (3 * contest + 1));
    for quote in ["", "\""] {
        let line = |first: &str, cell: &dyn Fn(usize, usize) -> String| {
            let cells = columns()
                .map(|(contest, choice)| format!(",{quote}{}{quote}", cell(contest, choice)));
            format!("{first}{}\n", cells.collect::<String>())
        };
        let mut cvrs = line("", &|contest, _| format!("C{contest} (Vote For=1)"));
        cvrs += &line("", &|_, choice| format!("N{choice}"));
        cvrs += &line("CvrNumber", &|_, _| String::new());
        let mut expected = Vec::new();
        for n in 0..320 {
            let cell = |contest, choice| {
                vote(n, contest).map_or(String::new(), |v| u8::from(v == choice).to_string())
            };
            cvrs += &line(&n.to_string(), &cell);
            let votes =
                (0..5).filter_map(|contest| vote(n, contest)).map(|choice| format!("; N{choice}"));
            expected.push(format!("{n} //0{}", votes.collect::<String>()));
        }
        assert_eq!(cards(&Submission::new(cvrs).reconcile()), expected);
    }
}
