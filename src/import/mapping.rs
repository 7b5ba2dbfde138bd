//! The mapping file, in which a clerk says which name in the CVRs is which in the results.

use super::legend::Legend;
use super::names::{is_write_in, tidy};
use super::problems::{LineNumber, Problems};
use super::table::{self, Cells, Table, cell, has};
use crate::election::WRITE_IN;
use crate::error::Result;
use crate::log::action::Renaming;
use crate::text::{csv_line, name_key};

const NONE: &str = "(none)";

/// A row that the clerk has answered.
#[derive(Debug, Clone)]
pub struct NamePair {
    pub line: LineNumber,
    /// The contest, if this is about a choice.
    pub contest: Option<String>,
    pub cvr: String,
    /// `None` says that the results have no counterpart.
    pub reported: Option<String>,
}

pub fn is_header(keys: &[String]) -> bool {
    has(keys, &["cvr"]) && has(keys, &["reported"])
}

/// A row whose `confirmed` is empty has no effect. Without that column every row is confirmed.
pub fn read(mut table: Table, legend: &mut Legend) -> Result<Vec<NamePair>> {
    let contest = table.column(&["contest"], "")?;
    let cvr = table.column(&["cvr"], "")?;
    let reported = table.column(&["reported"], "")?;
    let confirmed = table.column(&["confirmed"], "")?;
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut entries = Vec::new();
    while table.next_row(&mut row, table::reach(&[cvr, reported]), &mut problems)? {
        let answer = if confirmed.is_some() { row.get(confirmed) } else { "yes" };
        let contest = Some(tidy(row.get(contest))).filter(|name| !name.is_empty());
        let name = |column| match tidy(row.get(column)) {
            name if contest.is_some() && is_write_in(&name) => WRITE_IN.to_owned(),
            name => name,
        };
        let cvr = name(cvr);
        let reported = name(reported);
        match cell::yes_or_no(answer) {
            None if answer.is_empty() => {}
            None => problems.add(
                "The column \"confirmed\" takes yes, no or nothing",
                row.line,
                cell::quoted(answer),
            ),
            Some(same) if cvr.is_empty() || (same && reported.is_empty()) => {
                let kind = "A name is empty. Write (none) under \"reported\" for a name with no \
                     counterpart";
                problems.add(kind, row.line, format!("\"{cvr}\", \"{reported}\""));
            }
            Some(same) => {
                let reported = Some(reported).filter(|name| same && name_key(name) != NONE);
                entries.push(NamePair { line: row.line, contest, cvr, reported });
            }
        }
    }
    table.finish("names", problems, legend).map(|()| entries)
}

/// A mapping file with the rows already answered, and then the suggestions, which await an answer.
pub fn write(answered: &[NamePair], suggestions: &[Renaming]) -> String {
    let mut text = csv_line(["contest", "cvr", "reported", "confirmed"]);
    for NamePair { contest, cvr, reported, .. } in answered {
        text += &csv_line([
            contest.as_deref().unwrap_or(""),
            cvr,
            reported.as_deref().unwrap_or(NONE),
            "yes",
        ]);
    }
    for Renaming { contest, cvr, reported } in suggestions {
        text += &csv_line([contest.as_deref().unwrap_or(""), cvr, reported, ""]);
    }
    text
}
