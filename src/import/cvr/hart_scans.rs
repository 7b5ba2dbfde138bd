//! Hart's report of scanned ballots, which gives each card's printed id and the workstation that
//! scanned it.

use crate::import::legend::Legend;
use crate::import::names::is_made_of;
use foldhash::HashMap;

use super::DAMAGED_ID;
use crate::error::Result;
use crate::import::Problems;
use crate::import::source::Member;
use crate::import::table::{self, Cells, Table, cell};

/// Words in the headings of the report's other columns.
const HARMLESS: &str = "batch id scan sequence page number status precinct party language voting \
    type reject reason message user is original ballot sheet date time name scanner serial";

pub fn recognise(member: &Member, head: &str) -> bool {
    table::has_header(member, head, is_header)
}

fn is_header(keys: &[String]) -> bool {
    table::has(keys, &["cvrid"]) && table::has(keys, &["uniqueidentifier"])
}

/// The printed id and the workstation of each `CvrGuid`.
#[derive(Default)]
pub struct Scans(HashMap<Box<str>, [Box<str>; 2]>);

impl Scans {
    pub fn read(&mut self, member: &Member, legend: &mut Legend) -> Result<()> {
        let Some(mut table) = Table::open(member, is_header)? else { return Ok(()) };
        let columns = [
            table.column(&["cvrid"], "the card's CvrGuid")?,
            table.column(&["uniqueidentifier"], "the printed id")?,
            table.column(&["workstation"], "the tabulator")?,
        ];
        table.pass_columns(|key| is_made_of(key, &[HARMLESS]));
        let mut problems = Problems::default();
        let mut row = Cells::default();
        while table.next_row(&mut row, table::reach(&columns), &mut problems)? {
            let [guid, printed, workstation] = columns.map(|column| row.get(column));
            // A sheet that was rejected has no CVR. One that was not has a row for each page.
            if guid.is_empty() {
                table.pass_row(row.line, "a rejected sheet");
                continue;
            }
            let known = self
                .0
                .entry(guid.to_ascii_lowercase().into())
                .or_insert_with(|| [printed.into(), workstation.into()]);
            if (&*known[0], &*known[1]) != (printed, workstation) {
                let kind = "Rows of one CvrId differ in their printed id or workstation. Export \
                     the report again";
                problems.add(kind, row.line, cell::quoted(guid));
            }
            for damaged in [guid, printed, workstation]
                .into_iter()
                .filter(|id| cell::certain_damage(id).is_some())
            {
                problems.add(DAMAGED_ID, row.line, cell::quoted(damaged));
            }
        }
        table.finish("printed ids", problems, legend)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A card's printed id and workstation; either may be empty.
    pub fn find(&self, guid: &str) -> Option<(&str, &str)> {
        self.0
            .get(guid.to_ascii_lowercase().as_str())
            .map(|[printed, workstation]| (&**printed, &**workstation))
    }
}
