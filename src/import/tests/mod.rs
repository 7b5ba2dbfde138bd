//! Small files through the whole of the import. Every expected value is worked out from the file by
//! hand.

mod bad_input;
mod every_format;
mod manifests;
mod public_reports;
mod ranked;
mod results;
mod state;
mod vendors;

use std::cell::Cell;
use std::path::PathBuf;

use super::inspection::Inspection;
use super::{Inputs, Reconciled, inspect, reconcile};
use crate::election::Row;

/// Two batches, out of order and with a gap in the record numbers. The third card overvotes Mayor.
const DOMINION: &str = "\
Town,5.10,,,,,,,,,,
,,,,,,Mayor (Vote For=1),Mayor (Vote For=1),Mayor (Vote For=1),Council (Vote For=2),Council (Vote For=2),Council (Vote For=2)
,,,,,,Zoë Lee,Bo Ray,Write-in,Fir,Elm,Oak
CvrNumber,TabulatorNum,BatchId,RecordId,ImprintedId,BallotType,DEM,REP,,,,
1,1,2,7,1-2-7,A,1,0,0,1,1,0
2,1,2,3,1-2-3,B,1,0,0,,,
3,1,1,2,1-1-2,A,1,1,0,0,0,1
4,1,1,1,1-1-1,A,0,0,1,1,1,0
5,1,1,3,1-1-3,A,1,0,0,0,1,0
";
const MANIFEST: &str =
    "County,Tabulator,Batch,# of Ballots,Location\nElm,1,1,3,Bin 1\nElm,1,2,2,Bin 2\n";
const RESULTS: &str = "contest,choice,votes,ballots
Mayor,Zoë Lee,3,5
Mayor,Bo Ray,0,5
Mayor,Write-in,1,5
Council,Elm,3,4
Council,Fir,2,4
Council,Oak,1,4
";

/// Inputs whose files last as long as it does.
struct Submission {
    folder: tempfile::TempDir,
    files: Cell<u32>,
    inputs: Inputs,
}

impl Submission {
    fn empty() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            files: Cell::new(0),
            inputs: Inputs::default(),
        }
    }

    fn new(cvrs: impl AsRef<[u8]>) -> Self {
        let mut case = Self::empty();
        case.inputs.cvrs = vec![case.file(cvrs)];
        case
    }

    fn file(&self, content: impl AsRef<[u8]>) -> PathBuf {
        let path =
            self.folder.path().join(format!("{}.csv", self.files.replace(self.files.get() + 1)));
        std::fs::write(&path, content).unwrap();
        path
    }

    fn manifest(mut self, content: impl AsRef<[u8]>) -> Self {
        self.inputs.manifest = Some(self.file(content));
        self
    }

    fn results(mut self, content: impl AsRef<[u8]>) -> Self {
        self.inputs.results = Some(self.file(content));
        self
    }

    fn mapping(mut self, content: impl AsRef<[u8]>) -> Self {
        self.inputs.mapping = Some(self.file(content));
        self
    }

    fn with(mut self, change: impl FnOnce(&mut Inputs)) -> Self {
        change(&mut self.inputs);
        self
    }

    #[track_caller]
    fn reconcile(&self) -> Reconciled {
        reconcile(&self.inputs, &[]).unwrap()
    }

    #[track_caller]
    fn inspect(&self) -> Inspection {
        inspect(&self.inputs).unwrap()
    }

    #[track_caller]
    fn refuses(&self, words: &[&str]) {
        let message = reconcile(&self.inputs, &[]).unwrap_err().to_string();
        assert!(
            words.iter().all(|word| message.contains(word)),
            "{words:?} are not all in: {message}"
        );
    }
}

/// A line for each row: its id, its place and its selections.
fn cards(reconciled: &Reconciled) -> Vec<String> {
    let rows = &reconciled.rows;
    let start = |row| {
        let (tabulator, batch, position) = rows.place(row);
        format!("{} {tabulator}/{batch}/{}", rows.id(row), position.unwrap_or(0))
    };
    let mut lines: Vec<String> = (1..=rows.len()).map(Row).map(start).collect();
    let mut styles = vec![Vec::new(); lines.len()];
    for (tabulated, number) in reconciled.contests.iter().zip(0_u16..) {
        let votes = tabulated.votes(rows);
        assert!(votes.is_sorted_by(|a, b| a.0 < b.0));
        for (row, selection) in votes {
            let (selection, _) = tabulated.tally.iter().nth(selection as usize).unwrap();
            lines[row.0 as usize - 1] += &format!("; {}", tabulated.contest.describe(selection));
            styles[row.0 as usize - 1].push(number);
        }
    }
    for (style, row) in styles.iter().zip(1..) {
        assert_eq!(rows.style(Row(row)).map_or(&[][..], |at| &rows.styles()[at as usize]), style);
    }
    lines
}

#[track_caller]
fn warns(reconciled: &Reconciled, words: &str) {
    assert!(
        reconciled.warnings.iter().any(|warning| warning.contains(words)),
        "{:?}",
        reconciled.warnings
    );
}

/// What [`DOMINION`] gives with [`MANIFEST`].
const CARDS: [&str; 5] = [
    "1-1-1 1/1/1; Write-in; Elm + Fir",
    "1-1-2 1/1/2; no vote; Oak",
    "1-1-3 1/1/3; Zoë Lee; Elm",
    "1-2-3 1/2/1; Zoë Lee",
    "1-2-7 1/2/2; Zoë Lee; Elm + Fir",
];
