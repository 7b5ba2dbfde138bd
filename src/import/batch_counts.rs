//! A board's counts of whole batches, on the sheet that the pull list gave it.

use super::legend::Legend;
use super::problems::{LineNumber, Problems};
use super::table::{self, Cells, Table, has};
use crate::error::Result;
use crate::text::name_key;

const COUNT: &[&str] = &["count", "votes"];

/// One row of the sheet. Its names are as they were typed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CountRow {
    pub line: LineNumber,
    pub batch: String,
    pub contest: String,
    pub choice: String,
    /// Nothing if the cell was left empty.
    pub count: Option<u32>,
}

pub(super) fn is_header(keys: &[String]) -> bool {
    [&["batch"], &["contest"], &["choice"], COUNT].iter().all(|names| has(keys, names))
}

pub(super) fn read(mut table: Table, legend: &mut Legend) -> Result<Vec<CountRow>> {
    let batch = table.column(&["batch"], "")?;
    let contest = table.column(&["contest"], "")?;
    let choice = table.column(&["choice"], "")?;
    let count = table.column(COUNT, "")?;
    table.pass_columns(|key| ["where", "help"].contains(&key));
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut rows = Vec::new();
    while table.next_row(&mut row, table::reach(&[batch, contest, choice, count]), &mut problems)? {
        let is_lost = name_key(row.get(count)) == "(not found)";
        rows.push(CountRow {
            line: row.line,
            batch: row.get(batch).to_owned(),
            contest: row.get(contest).to_owned(),
            choice: row.get(choice).to_owned(),
            count: if is_lost { Some(0) } else { row.number(count, "count", &mut problems) },
        });
    }
    table.finish("counts", problems, legend).map(|()| rows)
}
