//! Hart's report of scanned ballots, which gives each card's printed id and the workstation that
//! scanned it.

use crate::import::legend::Legend;
use crate::import::names::is_made_of;
use std::hash::BuildHasher;

use foldhash::HashMap;

use crate::error::Result;
use crate::import::Problems;
use crate::import::cvr::DAMAGED_ID;
use crate::import::packed::Texts;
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
pub struct Scans {
    /// By two hashes of the GUID, where its texts start.
    index: HashMap<[u64; 2], u32>,
    texts: Texts,
}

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
            let next = 2 * self.index.len() as u32;
            let at = *self.index.entry(self.key(guid)).or_insert(next);
            if at == next {
                self.texts.push(printed)?;
                self.texts.push(workstation)?;
            } else if self.at(at) == (printed, workstation) {
                continue;
            } else {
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
        self.index.is_empty()
    }

    /// A card's printed id and workstation; either may be empty.
    pub fn find(&self, guid: &str) -> Option<(&str, &str)> {
        self.index.get(&self.key(guid)).map(|&at| self.at(at))
    }

    fn at(&self, at: u32) -> (&str, &str) {
        (self.texts.get(at as usize), self.texts.get(at as usize + 1))
    }

    fn key(&self, guid: &str) -> [u64; 2] {
        let guid = guid.to_ascii_lowercase();
        [0_u8, 1].map(|half| self.index.hasher().hash_one((half, &guid)))
    }
}
