//! The marks layout, and a board's readings in it.

use super::legend::Legend;
use super::names::is_made_of;
use super::problems::{LineNumber, Problems};
use super::table::{self, Cells, Table, cell, has};
use crate::election::MAX_RANKS;
use crate::error::Result;

const ID: &[&str] = &["ballotid"];
const CONTEST: &[&str] = &["contest", "contestname"];
const CHOICE: &[&str] = &["choice", "choicename"];

pub(super) fn is_header(keys: &[String]) -> bool {
    [ID, CONTEST, CHOICE].iter().all(|names| has(keys, names))
}

/// The columns that CVRs and readings share.
pub(super) struct Layout {
    pub id: Option<usize>,
    pub contest: Option<usize>,
    pub choice: Option<usize>,
    pub rank: Option<usize>,
}

impl Layout {
    pub fn new(table: &mut Table) -> Result<Self> {
        let id = table.column(ID, "")?;
        let contest = table.column(CONTEST, "")?;
        let choice = table.column(CHOICE, "")?;
        Ok(Self { id, contest, choice, rank: table.column(&["rank"], "")? })
    }

    /// The next row that has an id and a choice. False at the end.
    pub fn next_row(
        &self,
        table: &mut Table,
        row: &mut Cells,
        problems: &mut Problems,
    ) -> Result<bool> {
        while table.next_row(row, table::reach(&[self.id, self.contest, self.choice]), problems)? {
            let id = row.get(self.id);
            let contest = row.get(self.contest);
            if id.is_empty() {
                problems.add(
                    "The ballot_id is empty. Fill it in on every row",
                    row.line,
                    cell::quoted(contest),
                );
            } else if row.get(self.choice).is_empty() {
                let detail = format!("{} in {}", cell::quoted(id), cell::quoted(contest));
                problems.add(
                    "The choice is empty. Write (blank) where nothing is marked",
                    row.line,
                    detail,
                );
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// One row of a file of readings. Its names are as they were typed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReadingRow {
    pub line: LineNumber,
    pub ballot_id: String,
    pub contest: String,
    pub choice: String,
    pub rank: Option<u16>,
    /// Whether the board read the voter's original in place of a duplicated card.
    pub original: bool,
    /// Empty if the board has nothing to say of the card.
    pub comment: String,
}

/// Reads a board's file, or says everything that is wrong with its form.
pub fn read(mut table: Table, legend: &mut Legend) -> Result<Vec<ReadingRow>> {
    let layout = Layout::new(&mut table)?;
    let original = table.column(&["original"], "")?;
    let comment = table.column(&["comment"], "")?;
    // A pull list's columns, which a board may have left in its file.
    table.pass_columns(|key| {
        is_made_of(
            key,
            &["jurisdiction container tabulator batch position printed id board round card"],
        )
    });
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut rows = Vec::new();
    while layout.next_row(&mut table, &mut row, &mut problems)? {
        let answer = cell::yes_or_no(row.get(original));
        if answer.is_none() && !row.get(original).is_empty() {
            problems.add(
                "The column \"original\" takes yes or no",
                row.line,
                cell::quoted(row.get(original)),
            );
        }
        rows.push(ReadingRow {
            line: row.line,
            ballot_id: row.get(layout.id).to_owned(),
            contest: row.get(layout.contest).to_owned(),
            choice: row.get(layout.choice).to_owned(),
            rank: row.ordinal(layout.rank, "rank", MAX_RANKS, &mut problems),
            original: answer.unwrap_or(false),
            comment: row.get(comment).to_owned(),
        });
    }
    table.finish("readings", problems, legend).map(|()| rows)
}
