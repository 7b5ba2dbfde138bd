//! Hart's report of scanned ballots, which gives each card's printed id and the workstation that scanned it.

use std::path::Path;

use foldhash::HashMap;

use crate::error::Result;
use crate::import::source::Member;
use crate::import::{Problems, names};

pub fn recognise(head: &str) -> bool {
    let head = head.chars().take(4096).collect::<String>().to_ascii_lowercase();
    head.contains("cvrid") && head.contains("uniqueidentifier") && !head.trim_start().starts_with(['{', '<'])
}

/// The printed id and the workstation of each `CvrGuid`.
#[derive(Default)]
pub struct Scans(HashMap<Box<str>, [Box<str>; 2]>);

impl Scans {
    pub fn read(&mut self, member: &Member) -> Result<()> {
        let head = member.head()?;
        let separator =
            [b'\t', b';', b','].into_iter().max_by_key(|&one| head.bytes().filter(|&byte| byte == one).count());
        let mut table = csv::ReaderBuilder::new();
        table.has_headers(false).flexible(true).trim(csv::Trim::All).delimiter(separator.unwrap_or(b','));
        let (mut problems, mut columns) = (Problems::default(), None);
        for row in table.from_reader(member.text()?).records() {
            let row = row.map_err(|error| member.error(&error.into()))?;
            let find = |name| row.iter().position(|cell| names::squeeze(cell) == name);
            let Some(columns) = columns else {
                columns = find("cvrid").map(|id| [Some(id), find("uniqueidentifier"), find("workstation")]);
                continue;
            };
            let [guid, printed, workstation] = columns.map(|at| at.and_then(|at| row.get(at)).unwrap_or_default());
            // A sheet that was rejected has no CVR. One that was not has a row for each page.
            if !guid.is_empty() {
                let known = self
                    .0
                    .entry(guid.to_ascii_lowercase().into())
                    .or_insert_with(|| [printed.into(), workstation.into()]);
                if (&*known[0], &*known[1]) != (printed, workstation) {
                    let line = row.position().map_or(0, csv::Position::line);
                    problems.add(
                        "Rows of one CvrId differ in their printed id or workstation. Export the report again",
                        line,
                        guid.into(),
                    );
                }
            }
        }
        problems.finish(Path::new(member.name()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A card's printed id and workstation; either may be empty.
    pub fn find(&self, guid: &str) -> Option<(&str, &str)> {
        self.0.get(guid.to_ascii_lowercase().as_str()).map(|[printed, workstation]| (&**printed, &**workstation))
    }
}
