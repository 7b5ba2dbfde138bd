//! Files as people save them, and files that are not what they should be.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;
use crate::import::read_readings;

fn xlsx(csv: &str) -> Vec<u8> {
    super::workbooks::workbook(&[("S", csv)], &[])
}

const SAVINGS: [fn(&str) -> Vec<u8>; 10] = [
    |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
    |text| {
        format!("\u{feff}{}", text.replace(',', "\t"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    },
    |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    |text| format!("sep=;\n{}", text.replace(',', ";")).into(),
    |text| text.trim_end().replace('\n', "\r").into(),
    |text| text.replace(',', " , ").into(),
    |text| text.replace('\n', ",,\n\n,,,\n").into(),
    |text| format!("General election, 5 November\n\n{text}").into(),
    |text| {
        text.lines()
            .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"")))
            .collect::<String>()
            .into()
    },
    xlsx,
];

#[test]
fn however_the_files_are_saved_the_result_is_the_same() {
    for (at, save) in SAVINGS.iter().enumerate() {
        let case = Submission::new(save(DOMINION)).manifest(save(MANIFEST)).results(save(RESULTS));
        assert_eq!(cards(&case.reconcile()), CARDS, "saving {at}");
        assert!(
            case.inspect().contests.iter().all(|contest| contest.agrees == Some(true)),
            "saving {at}"
        );
        let rows = read_readings(
            &case.file(save("Ballot ID,CONTEST,choice,Rank,original,note\n'=a,M,Zoë,2,Yes,x\n")),
        );
        let [row] = &rows.unwrap().0[..] else { panic!("saving {at}") };
        assert_eq!(
            (&*row.ballot_id, &*row.contest, &*row.choice, row.rank, row.original),
            ("=a", "M", "Zoë", Some(2), true)
        );
    }
}

#[test]
fn dropped_empty_cells_and_footnotes_change_nothing() {
    let cvrs = DOMINION.replace("B,1,0,0,,,", "B,1,0,0") + "Exported 5 November,,,,,,,,,,,\n";
    assert_eq!(cards(&Submission::new(cvrs).manifest(MANIFEST).reconcile()), CARDS);
    Submission::new(DOMINION.replace("B,1,0,0,,,", "B,1,0")).refuses(&["line 6", "too few cells"]);
    Submission::new(DOMINION.replace(",0,1,0\n", "")).refuses(&["line 9", "cut off"]);
}

#[test]
fn an_id_that_became_a_date_is_repaired_only_from_other_columns() {
    let reconciled =
        Submission::new(DOMINION.replace("1-2-3", "1/2/2003").replace("1-1-2", "37257"))
            .manifest(MANIFEST)
            .reconcile();
    assert_eq!(cards(&reconciled), CARDS);
    warns(&reconciled, "\"1/2/2003\" on line 6");
    Submission::new("ballot_id,contest,choice\n1/2/2003,M,Al\n1.23E+11,M,Al\n")
        .refuses(&["into a date", "scientific"]);
}

#[test]
fn all_of_a_files_errors_come_at_once() {
    let cvrs = DOMINION
        .replace("B,1,0", "B,2,0")
        .replace("A,0,0,1", "A,0,x,1")
        .replace("0,0,0,1,0\n", "0");
    Submission::new(cvrs).refuses(&[
        "3 problems",
        "line 6: \"2\" in \"Mayor\"",
        "line 8: \"x\"",
        "cut off",
    ]);
    let case = Submission::empty();
    let readings = case
        .file("ballot_id,contest,choice,original\na,M,,\n,M,Al,\nb,M,Al,maybe\nc,M,Lee, Al,no\n");
    assert!(read_readings(&readings).unwrap_err().to_string().contains("4 problems"));
}

#[test]
fn a_file_of_the_wrong_kind_is_named() {
    Submission::new(MANIFEST).refuses(&["is a ballot manifest"]);
    Submission::new(RESULTS).refuses(&["holds reported results"]);
    Submission::new("Cast Vote Record,Tabulator CVR,Batch\n1,2,3\n").refuses(&["ballots table"]);
    Submission::new(DOMINION)
        .manifest(DOMINION)
        .refuses(&["holds CVRs in the format dominion-csv"]);
    Submission::new(DOMINION).results("%PDF-1.7").refuses(&["is a PDF"]);
    Submission::new("").refuses(&["is empty"]);
    Submission::new(DOMINION)
        .with(|inputs| inputs.format = Some("ess".into()))
        .refuses(&["is not an ES&S export"]);
}

#[test]
fn limits_are_named() {
    Submission::new(",".repeat(100_001)).refuses(&["100,000 columns"]);
    Submission::new(format!("ballot_id,contest,choice\na,M,{}\n", "x".repeat(1001)))
        .refuses(&["limit of 1000 bytes"]);
    let choices: String = (0..501).map(|n| format!("{n},M,Name {n}\n")).collect();
    Submission::new(format!("ballot_id,contest,choice\n{choices}")).refuses(&["the limit is 499"]);
}

const SAMPLES: [&str; 4] = [
    DOMINION,
    "Cast Vote Record,Batch,Tabulator CVR,Mayor,,C 1st Choice,C 2nd \
     Choice\n1,1,0001000002,Al,Bo,Elm,overvote\n",
    "BoxID,BoxPosition,Choice_1_1:Mayor:1:Vote For 1:Al:D,Choice_1_1:Mayor:2:Vote For \
     1:Al:D\n1,2,0,1\n2,1,1,1\n",
    "ballot_id,contest,choice,rank,batch,position\na,Mayor,Al,1,1,1\na,Mayor,Bo,2,1,1\nb,Council,Elm,,2,2\n",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_is_refused_or_gives_a_sound_canvass(
        sample in 0..SAMPLES.len(),
        edits in prop::collection::vec((0..3_usize, any::<Index>(), 0..3_usize, "[\",\n019(é ]{0,2}"), 1..4),
    ) {
        let mut files = [SAMPLES[sample], MANIFEST, "contest,choice,votes\nMayor,Al,1\n"].map(Vec::from);
        for (file, at, cut, text) in edits {
            let start = at.index(files[file].len());
            let length = files[file].len();
            files[file].splice(start..length.min(start + cut), text.bytes());
        }
        let [cvrs, manifest, results] = files;
        let case = Submission::new(cvrs).manifest(manifest).results(results);
        let publishable = inspect(&case.inputs).is_ok_and(|found| !found.to_string().contains("cannot be published"));
        let reconciled = reconcile(&case.inputs, &[]);
        prop_assert_eq!(publishable, reconciled.is_ok());
        if let Ok(reconciled) = reconciled {
            let listed: u32 = reconciled.manifest.iter().flatten().map(|batch| batch.cards).sum();
            prop_assert_eq!(cards(&reconciled).len(), listed as usize);
            prop_assert!(reconciled.contests.iter().all(|tabulated| tabulated.tally.fits(&tabulated.contest)));
        }
    }
}
