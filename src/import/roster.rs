//! A roster: the parties to enroll, with a row for each key.

use super::legend::Legend;
use super::names::squeeze;
use super::problems::{LineNumber, Problems};
use super::table::{self, Cells, Table, cell, has};
use crate::error::Result;
use crate::log::action::Role;
use crate::text::thousands;

const MAX_ROWS: usize = 10_000;
const NAME: &[&str] = &["name", "signsas"];
const KEY: &[&str] = &["key", "publickey", "keyfile", "publickeyfile"];

/// One key. A cell that was left empty is empty here.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RosterRow {
    pub line: LineNumber,
    pub name: String,
    pub role: Role,
    /// The text of a `.pub` file, or its path from the roster's folder.
    pub key: String,
    pub jurisdiction: String,
    pub member: String,
    pub affiliation: String,
    pub quorum: Option<u16>,
}

pub(super) fn is_header(keys: &[String]) -> bool {
    [NAME, &["role"], KEY].iter().all(|names| has(keys, names))
}

pub(super) fn read(mut table: Table, legend: &mut Legend) -> Result<Vec<RosterRow>> {
    let name = table.column(NAME, "")?;
    let role = table.column(&["role"], "")?;
    let key = table.column(KEY, "")?;
    let jurisdiction = table.column(&["jurisdiction", "county"], "")?;
    let member = table.column(&["member", "membername"], "")?;
    let affiliation = table.column(&["affiliation", "party"], "")?;
    let quorum = table.column(&["quorum"], "")?;
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut rows = Vec::new();
    while table.next_row(&mut row, table::reach(&[name, role, key]), &mut problems)? {
        let roles = [Role::Official, Role::Board, Role::Observer];
        let Some(role) = roles.into_iter().find(|it| it.to_string() == squeeze(row.get(role)))
        else {
            let kind = "The role is not official, board or observer";
            problems.add(kind, row.line, cell::quoted(row.get(role)));
            continue;
        };
        if row.get(name).is_empty() || row.get(key).is_empty() {
            let kind = "A row lacks its name or its key. Fill them in on every row";
            problems.add(kind, row.line, cell::quoted(row.get(name)));
        } else if rows.len() == MAX_ROWS {
            let kind = format!("The roster passes the limit of {} rows", thousands(MAX_ROWS));
            problems.add(&kind, row.line, cell::quoted(row.get(name)));
            break;
        }
        rows.push(RosterRow {
            line: row.line,
            name: row.get(name).into(),
            role,
            key: row.get(key).into(),
            jurisdiction: row.get(jurisdiction).into(),
            member: row.get(member).into(),
            affiliation: row.get(affiliation).into(),
            quorum: row.number(quorum, "quorum", &mut problems),
        });
    }
    table.finish("roster", problems, legend).map(|()| rows)
}
