//! Manifests, and the CVRs against them.

use super::*;
use crate::election::Place;

#[test]
fn every_layout_gives_the_same_rows() {
    for manifest in [
        ",Device ID,Batch,. of Ballots,Locations\nElm,1,1,3,Bin 1\nElm,1,2,2,Bin 2\n",
        "County,ICC,Batch,Amount,Where\nElm,1,1,3,Bin 1\nElm,1,2,2,Bin 2\n",
        "Number of Ballots,Batch Name,Container,Tabulator\n3,1,Bin 1,1\n0,9,,1\n2,2,Bin \
         2,1\n5,Total,,\n",
        "Scanner,Batch #,Ballots,Ballot cards,Bin\n1,1,2,3,Bin 1\n1,2,1,2,Bin 2\n,,3,5,\n",
    ] {
        let reconciled = Submission::new(DOMINION).manifest(manifest).reconcile();
        assert_eq!(cards(&reconciled), CARDS, "{manifest}");
        assert_eq!(reconciled.manifest.unwrap().len(), 2);
        let found = reconciled.storage.locate(
            "1-2-7",
            &Place { tabulator: "1".into(), batch: "2".into(), position: Some(2) },
        );
        assert_eq!((&*found.container, found.printed_id.as_deref()), ("Bin 2", Some("1-2-7")));
    }
}

#[test]
fn lost_leading_zeros_are_matched_only_where_one_batch_fits() {
    let cvrs = DOMINION.replace(",1,2,", ",1,002,").replace("3,1,1,002", "3,1,1,2");
    assert_eq!(cards(&Submission::new(&cvrs).manifest(MANIFEST).reconcile()), CARDS);
    Submission::new(&cvrs)
        .manifest(format!("{MANIFEST}Elm,1,02,2,\n"))
        .refuses(&["more than one line"]);
}

#[test]
fn a_card_without_a_cvr_gets_the_row_in_the_gap() {
    let case = Submission::new(DOMINION).manifest(MANIFEST.replace("1,2,2,", "1,2,7,"));
    let reconciled = case.reconcile();
    assert_eq!(
        (reconciled.rows.len(), reconciled.rows.without_cvr(), reconciled.rows.style(Row(4))),
        (10, 5, None)
    );
    assert_eq!(
        cards(&reconciled)[4..7],
        ["no-cvr-5 1/2/2", "1-2-3 1/2/3; Zoë Lee", "no-cvr-7 1/2/4"]
    );
    assert!(
        case.inspect()
            .publish_command(&case.inputs)
            .unwrap()
            .ends_with("--accept-missing-cvrs REASON")
    );
}

#[test]
fn disagreements_are_findings_for_inspect_and_refusals_for_publish() {
    let case = Submission::new(DOMINION).manifest("Tabulator,Batch,Cards\n1,1,2\n1,2-Jan,2\n");
    case.refuses(&["\"1/1\" has 3 CVRs and 2 cards", "not in the manifest", "into a date"]);
    let found = case.inspect();
    assert_eq!((found.problems.len(), found.publish_command(&case.inputs)), (3, None));
    let differences = found.manifest.unwrap().differences;
    let differences: Vec<_> =
        differences.iter().map(|batch| (&*batch.batch, batch.cards, batch.cvrs)).collect();
    assert_eq!(differences, [("2", None, 2), ("1", Some(2), 3), ("2-Jan", Some(2), 0)]);
}

#[test]
fn a_faulty_manifest_is_refused() {
    let refuses = |rows: &str, words| {
        Submission::new(DOMINION).manifest(format!("{MANIFEST}{rows}")).refuses(words)
    };
    refuses("Total,,,6,\n", &["line 4", "says 6, and they add up to 5"]);
    refuses(
        "Elm,1,2,4,\nElm,1,3,,\nElm,1,,4,\nElm,1,5,x,\n",
        &["4 problems", "also on line 3", "Write 0", "no batch"],
    );
    refuses("Elm,1,3,99000000,\n", &["mistyped count"]);
}

#[test]
fn cards_need_their_own_ids_and_places() {
    Submission::new(DOMINION)
        .with(|inputs| inputs.cvrs.push(inputs.cvrs[0].clone()))
        .refuses(&["same place", "same id"]);
    Submission::new(DOMINION.replace("1-2-7", "1-2-3")).refuses(&["same id", "\"1-2-3\""]);
    Submission::new(DOMINION.replace("1-2-7", "a\u{1b}b")).refuses(&["control character"]);
    Submission::new(DOMINION.replace("2,1,2,3,", "2,2,1,3,"))
        .manifest("Batch,Cards\n1,4\n2,1\n")
        .refuses(&["Tabulator column"]);
    let marks = |place: &str| {
        Submission::new(format!("ballot_id,contest,choice,batch,position\na,M,Al,{place}\n"))
            .manifest("Batch,Cards\n1,3\n")
    };
    marks(",").refuses(&["name no batch"]);
    marks("1,").refuses(&["neither a position nor a printed id"]);
    marks("1,4").refuses(&["position 4 of 3 cards"]);
}
