//! Small files through the whole of the import. Every expected value is worked out from the file by
//! hand.

mod accounted;
mod bad_input;
mod ess;
mod every_format;
mod manifests;
mod nist;
mod one_choice;
mod one_contest;
mod public_reports;
mod ranked;
mod results;
mod state;
mod stated_rules;
mod subtotals;
mod sums;
mod vendors;
mod workbooks;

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

    /// CVRs in a folder of files with these names.
    fn of_files<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Self {
        let mut case = Self::empty();
        let folder = case.folder.path().join("cvrs");
        for (name, content) in files {
            std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.join(name), content).unwrap();
        }
        case.inputs.cvrs = vec![folder];
        case
    }

    /// Each contest that cards hold, as `Mayor: 5 cards; Ann 3; Bo 2`. Nothing may bar the files.
    #[track_caller]
    fn totals(&self) -> Vec<String> {
        let found = self.inspect();
        assert_eq!(found.problems, [""; 0]);
        let held = found.contests.iter().filter(|contest| contest.cards > 0);
        held.map(|it| format!("{}: {} cards{}", it.name, it.cards, shown(&it.votes))).collect()
    }

    /// Each contest of the results, as `Mayor; Ann 3; Bo 2`.
    #[track_caller]
    fn reported(&self) -> Vec<String> {
        let results = self.inspect().results.unwrap();
        results.iter().map(|contest| contest.name.clone() + &shown(&contest.votes)).collect()
    }

    #[track_caller]
    fn warns(&self, words: &str) {
        let warnings = self.inspect().warnings;
        assert!(warnings.iter().any(|warning| warning.contains(words)), "{warnings:#?}");
    }

    /// That even `inspect` cannot read the files.
    #[track_caller]
    fn fails(&self, words: &str) {
        let message = inspect(&self.inputs).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }

    /// Answers every question that `inspect` asks.
    fn answered(self, answer: &str) -> Self {
        let mapping = self.inspect().suggested_mapping().unwrap();
        let lines = mapping.lines().map(|line| {
            if line.ends_with(',') { format!("{line}{answer}\n") } else { format!("{line}\n") }
        });
        self.mapping(lines.collect::<String>())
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

fn shown(votes: &std::collections::BTreeMap<String, u64>) -> String {
    let voted = votes.iter().filter(|(_, votes)| **votes > 0);
    voted.map(|(name, votes)| format!("; {name} {votes}")).collect()
}

/// A Dominion CSV with columns of `contest/choice/party`, and a card for each row of votes.
fn dominion(columns: &[&str], votes: &[&str]) -> String {
    let row = |part: usize, end: &str| {
        let cells =
            columns.iter().map(|it| format!(",{}{end}", it.split('/').nth(part).unwrap_or("")));
        cells.collect::<String>()
    };
    let cards = votes.iter().zip(1..).map(|(votes, n)| format!("{n},1,1,{n},{votes}\n"));
    format!(
        "Town\n,,,{}\n,,,{}\nCvrNumber,TabulatorNum,BatchId,RecordId{}\n{}",
        row(0, " (Vote For=1)"),
        row(1, ""),
        row(2, ""),
        cards.collect::<String>()
    )
}

/// CVRs in the marks layout, with so many cards for each choice of one contest.
fn voted(contest: &str, choices: &[(&str, u32)]) -> String {
    let cards = choices.iter().flat_map(|&(choice, cards)| (0..cards).map(move |_| choice));
    let rows = cards.zip(1..).map(|(choice, n)| format!("c{n},{contest},{choice}\n"));
    "ballot_id,contest,choice\n".to_owned() + &rows.collect::<String>()
}

fn zipped<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut zip, content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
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
