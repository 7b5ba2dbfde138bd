//! Subtotals, pooled CVRs and bare totals.

use super::*;

const BATCHES: &str = "Batch,Cards\nNorth,100\nSouth,100\nWest,50\n";
const ARLO: &str = "Batch Name,Ann Lee,Bo Ray\nNorth,60,35\nSouth,50,45\nWest,20,25\n";
const REPORTED: &str = "contest,choice,votes\nMayor,Ann Lee,130\nMayor,Bo Ray,105\n";
const MAYOR: [&str; 1] = ["Mayor: 235 cards; Ann Lee 130; Bo Ray 105"];
const LONG: &str = "batch,contest,choice,votes,ballots,scanned\n";

fn case(subtotals: &str, results: Option<&str>) -> Submission {
    let mut case = Submission::empty();
    case.inputs.subtotals = Some(case.file(subtotals));
    case.inputs.manifest = Some(case.file(BATCHES));
    case.inputs.results = results.map(|results| case.file(results));
    case
}

/// With CVRs for West: 20 for Ann Lee and 30 for Bo Ray, each also voting on a bond.
fn with_west(mut case: Submission) -> Submission {
    let card = |at: u32| {
        let (name, answer) = if at <= 20 { ("Ann Lee", "Yes") } else { ("Bo Ray", "No") };
        format!("w{at},West,{at},Mayor,{name}\nw{at},West,{at},Bond,{answer}\n")
    };
    let cvrs: String = (1..=50).map(card).collect();
    case.inputs.cvrs = vec![case.file(format!("ballot_id,batch,position,contest,choice\n{cvrs}"))];
    case
}

#[track_caller]
fn barred(case: &Submission, words: &str) {
    let message = reconcile(&case.inputs, &[]).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// The runs of batches of each pool of the first contest.
fn pools(case: &Submission) -> Vec<Vec<(u32, u32)>> {
    let contests = reconcile(&case.inputs, &[]).unwrap().contests;
    contests[0].pools.iter().map(|pool| pool.batches.clone()).collect()
}

#[test]
fn every_layout_gives_the_same_totals() {
    for subtotals in [
        ARLO,
        "Subtotals of 3 November\n\nBATCH NAME;ANN LEE;BO RAY;Undervotes;Total\nnorth;60;35;5;95\nSOUTH;50;45;5;95\nWest;20;25;5;45\nTotal;130;105;15;235\n",
        "Batch Name,Mayor - Ann Lee,Mayor - Bo Ray\nNorth,60,35\nSouth,50,45\nWest,20,25\n,130,105\n",
        "Batch Name,Ann Lee - DEM,Ann Lee - WOR,Bo Ray\nNorth,50,10,35\nSouth,50,0,45\nWest,20,0,25\n",
        "Candidate,Votes,Batch,Contest\nAnn Lee,60,North,Mayor\nBo Ray,35,North,Mayor\nBlanks,5,North,Mayor\nAnn Lee,50,South,MAYOR.\nBo Ray,45,South,Mayor\nAnn Lee,20,West,Mayor\nBo Ray,25,West,Mayor\n",
    ] {
        let case = case(subtotals, Some(REPORTED));
        assert_eq!(case.totals(), MAYOR, "{subtotals}");
        assert_eq!(case.inspect().contests[0].agrees, Some(true));
        assert_eq!(pools(&case), [[(1, 1)], [(2, 2)], [(3, 3)]]);
    }
}

#[test]
fn bare_totals_are_one_pool_of_every_batch() {
    let mut case = case(ARLO, Some(REPORTED));
    case.inputs.subtotals = None;
    assert_eq!(case.totals(), MAYOR);
    assert_eq!(pools(&case), [[(1, 3)]]);
    case.inputs.results = Some(case.file(REPORTED.replace("130", "146")));
    barred(&case, "251 votes on 250 cards in the manifest");
}

#[test]
fn a_small_or_one_sided_pool_joins_the_next_and_a_last_one_the_one_before() {
    for (rows, expected) in [
        ("North,4,4\nSouth,50,45\nWest,20,25\n", vec![[(1, 2)], [(3, 3)]]),
        ("North,60,35\nSouth,98,2\nWest,20,25\n", vec![[(1, 1)], [(2, 3)]]),
        ("North,60,35\nSouth,50,45\nWest,1,0\n", vec![[(1, 1)], [(2, 3)]]),
        ("North,60,35\nSouth,3,0\nWest,0,3\n", vec![[(1, 3)]]),
    ] {
        let case = case(&format!("Batch Name,Mayor - A,Mayor - B\n{rows}"), None);
        assert_eq!(pools(&case), expected, "{rows}");
    }
}

#[test]
fn subtotals_that_cannot_be_true_are_refused_with_their_figures() {
    for (old, new, words) in [
        ("West,20,25", "West,30,25", "\"Mayor\" has 55 votes on 50 cards in batch \"West\""),
        ("West", "East", "not in the manifest"),
        ("West,20,25", "West,20,25\nwest,1,1", "two rows"),
        ("West,20,25", "West,20,", "cell is empty"),
        ("West,20,25", "West,20,***", "not a whole number"),
        ("Bo Ray\n", "Ann Lee\n", "two columns"),
        ("Bo Ray\n", "Cy Young\n", "a choice that no other file has"),
    ] {
        barred(&case(&ARLO.replace(old, new), Some(REPORTED)), words);
    }
    barred(&case(ARLO, None), "name no contest");
    barred(&case("Batch Name,A,B,Both\nNorth,6,3,9\nSouth,5,4,9\n", None), "sum of the others");
    barred(&case(&format!("{LONG}West,Mayor,A,5,20,60\n"), None), "60 scanned and 50 cards");
    barred(
        &case(&format!("{LONG}West,Mayor,A,5,45,40\n"), None),
        "is on 45, and batch \"West\" has 40",
    );
    barred(&with_west(case(ARLO, Some(REPORTED))), "both as CVRs and as subtotals");
    let mut case = case(ARLO, Some(REPORTED));
    case.inputs.manifest = None;
    barred(&case, "need a manifest");
}

#[test]
fn a_contest_of_only_some_batches_must_count_its_cards() {
    let rows = |ends: &str| {
        [
            "North,Mayor,A,60",
            "North,Mayor,B,30",
            "North,Judge,X,20",
            "North,Judge,Y,10",
            "South,Mayor,A,50",
            "West,Mayor,B,20",
        ]
        .map(|row| {
            format!(
                "{row},{}\n",
                if row.starts_with("West") { ends.replace("100", "50") } else { ends.into() }
            )
        })
        .concat()
    };
    barred(&case(&format!("{LONG}{}", rows(",")), None), "\"Judge\", in batches with 100 of 250");
    barred(&case(&format!("{LONG}{}", rows("100,")), None), "ballots and scanned");
    assert_eq!(
        case(&format!("{LONG}{}", rows("100,100")), None).totals()[1],
        "Judge: 100 cards; X 20; Y 10"
    );
}

#[test]
fn a_batch_without_subtotals_joins_every_contest_as_unscanned() {
    let found =
        reconcile(&case(&ARLO.replace("South,50,45\n", ""), Some(REPORTED)).inputs, &[]).unwrap();
    let south = &found.contests[0].pools[1];
    assert_eq!((found.unscanned, south.unscanned, south.votes.cards()), (100, 100, 0));
}

#[test]
fn a_contest_that_the_subtotals_leave_out_is_not_audited_on_its_cvrs_alone() {
    let case = with_west(case(&ARLO.replace("West,20,25\n", ""), None));
    let found = reconcile(&case.inputs, &[]).unwrap();
    assert_eq!(found.contests.len(), 1);
    assert_eq!(
        (&*found.omitted[0].name, found.omitted[0].why),
        ("Bond", crate::log::action::Why::NoSubtotals)
    );
    assert_eq!(case.totals()[0], "Mayor: 240 cards; Ann Lee 130; Bo Ray 110");
}

#[test]
fn a_contest_spelt_otherwise_in_the_subtotals_is_queried_and_then_joined() {
    let rows = "Batch Name,City Mayor - Ann Lee,City Mayor - Bo Ray\nNorth,60,35\nSouth,50,45\n";
    let mut case = with_west(case(rows, None));
    barred(&case, "\"City Mayor\" and \"Mayor\"");
    case.inputs.mapping = Some(case.file("cvr,reported\nCity Mayor,Mayor\n"));
    assert_eq!(case.totals()[0], "Mayor: 240 cards; Ann Lee 130; Bo Ray 110");
    assert_eq!(reconcile(&case.inputs, &[]).unwrap().mapping[0].cvr, "City Mayor");
}

#[test]
fn a_name_like_one_of_the_cvrs_is_not_joined_to_it_unasked() {
    let rows = "Batch Name,Ann B Lee,Bo Ray\nNorth,60,35\nSouth,50,45\n";
    barred(&with_west(case(rows, None)), "\"Ann B Lee\"");
}

#[test]
fn cvrs_in_no_usable_order_are_pooled_without_their_ids() {
    let card = |at: u32| {
        format!(
            "secret-{at},{},{},Mayor,{}\n",
            ["North", "South", "West"][at as usize / 100],
            at % 100 + 1,
            ["A", "B"][at as usize % 2]
        )
    };
    let cvrs: String = (0..250).map(card).collect();
    let mut case = Submission::new(format!("ballot_id,batch,position,contest,choice\n{cvrs}"));
    case.inputs.manifest = Some(case.file(BATCHES));
    case.inputs.pools = vec!["*th".into()];
    let found = reconcile(&case.inputs, &[]).unwrap();
    assert_eq!([found.rows.id(Row(1)), found.rows.id(Row(200))], ["North-1", "South-100"]);
    assert_eq!(
        (found.contests[0].tally.cards(), found.contests[0].votes(&found.rows)[0].0),
        (50, Row(201))
    );
    case.inputs.pools = vec!["East".into()];
    barred(&case, "names no batch");

    let cvrs: String = (0..250).map(|at| format!("{at},Mayor,{}\n", ["A", "B"][at % 2])).collect();
    case.inputs.cvrs = vec![case.file(format!("ballot_id,contest,choice\n{cvrs}"))];
    case.inputs.pools = vec!["*".into()];
    assert_eq!(pools(&case), [[(1, 3)]]);
}

#[test]
fn a_batch_with_random_record_ids_is_suggested_for_a_pool() {
    let mut case = Submission::new(
        DOMINION.replace("1,2,7,1-2-7", "1,2,871234,").replace("1,2,3,1-2-3", "1,2,345678,"),
    );
    case.inputs.manifest = Some(case.file(MANIFEST));
    let found = case.inspect();
    assert_eq!(found.suggested_pools, ["1/2"]);
    assert!(found.publish_command(&case.inputs).unwrap().contains("--pool 1/2"));
}
