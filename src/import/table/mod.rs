//! Tables as people save them: CSV in any dialect, or xlsx, with the header somewhere near the top.

mod ahead;
pub mod cell;
mod records;
mod workbook;

use std::borrow::Cow;
use std::io::BufRead;
use std::path::Path;

use super::names::squeeze;
use super::problems::Problems;
use super::source::Member;
use crate::error::{Result, ensure};
use crate::progress::Bar;
use crate::text::{thousands, unguard};
use ahead::ReadAhead;
use records::Records;
pub use records::{Record, Split};

/// How far down the header may be, in lines with or without text.
const MAX_ROWS_ABOVE: usize = 100;
pub const MAX_COLUMNS: usize = 100_000;

pub const CUT_OFF: &str = "The file is cut off in its last row. Copy or export it again";
pub const LONG_ROW: &str = "A row has more cells than the header. Put quotation marks around any \
     name or number that holds the separator";

/// Tells a header from other rows, given its cells as [`squeeze`] leaves them.
pub type IsHeader = fn(&[String]) -> bool;

/// A table whose header has been found.
pub struct Table {
    records: ReadAhead,
    member: Member,
    bar: Bar,
    /// The rows above the header that are not empty.
    pub above: Vec<Vec<String>>,
    pub header: Vec<String>,
    /// The header's cells, squeezed.
    pub keys: Vec<String>,
    pub header_line: u64,
}

/// Whether the file is a table with such a header. `head` is the start of its text.
pub fn has_header(member: &Member, head: &str, is_header: IsHeader) -> bool {
    !head.trim_start().starts_with(['{', '<'])
        && matches!(Table::open(member, is_header), Ok(Some(_)))
}

/// Whether any of the names is among the keys.
pub fn has(keys: &[String], names: &[&str]) -> bool {
    keys.iter().any(|key| names.contains(&key.as_str()))
}

impl Table {
    /// The separator is the one under which a header shows. `None` if there is no such header.
    pub fn open(member: &Member, is_header: IsHeader) -> Result<Option<Self>> {
        if member.is_workbook() {
            return Self::find(member, Box::new(workbook::text(member)?), b',', is_header);
        }
        let mut first = None;
        for separator in *b",;\t|" {
            match Self::find(member, Box::new(member.text()?), separator, is_header) {
                Ok(Some(table)) => return Ok(Some(table)),
                failure => first = first.or(Some(failure)),
            }
        }
        first.unwrap_or(Ok(None))
    }

    fn find(
        member: &Member,
        text: Box<dyn BufRead + Send>,
        separator: u8,
        is_header: IsHeader,
    ) -> Result<Option<Self>> {
        let mut records = Records::new(text, separator);
        let mut above = Vec::new();
        for _ in 0..MAX_ROWS_ABOVE {
            let Some(record) = records.next().map_err(|error| member.error(&error))? else { break };
            let header: Vec<String> =
                record.cells.take(MAX_COLUMNS + 1).map(Cow::into_owned).collect();
            let name = member.name();
            let most = thousands(MAX_COLUMNS);
            ensure!(header.len() <= MAX_COLUMNS, "{name} has more than {most} columns, the limit.");
            let keys: Vec<String> = header.iter().map(|cell| squeeze(cell)).collect();
            if is_header(&keys) {
                let sized = !member.is_workbook() && name.ends_with(member.file_name());
                let bar = Bar::new(
                    &format!("Reading {}", member.file_name()),
                    if sized { member.size() } else { 0 },
                );
                let header_line = record.line;
                let records = ReadAhead::new(records, separator);
                return Ok(Some(Self {
                    records,
                    member: member.clone(),
                    bar,
                    above,
                    header,
                    keys,
                    header_line,
                }));
            }
            if header.iter().any(|cell| !cell.is_empty()) {
                // No format looks further up than this.
                above.drain(..above.len().saturating_sub(2));
                above.push(header);
            }
        }
        Ok(None)
    }

    pub fn path(&self) -> &Path {
        Path::new(self.member.name())
    }

    /// The column with the first of these names that the header has.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>> {
        let Some(at) = names.iter().find_map(|name| self.keys.iter().position(|key| key == name))
        else {
            return Ok(None);
        };
        ensure!(
            !self.keys[at + 1..].contains(&self.keys[at]),
            "{}, line {}: two columns are headed \"{}\". Remove or rename one.",
            self.member.name(),
            self.header_line,
            self.header[at]
        );
        Ok(Some(at))
    }

    /// The next record, empty or not.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        let record = self.records.next().map_err(|error| self.member.error(&error))?;
        self.bar.advance(record.map_or(0, |record| record.cells.raw().len() as u64));
        Ok(record)
    }

    /// Fills `row` with the next row that has any text and is not the header again. False at the
    /// end.
    ///
    /// A row that runs past the header, or that the file's end cuts short of `needed` cells, is a
    /// problem.
    pub fn next_row(
        &mut self,
        row: &mut Cells,
        needed: usize,
        problems: &mut Problems,
    ) -> Result<bool> {
        let width = self.header.len();
        let is_workbook = self.member.is_workbook();
        while let Some(mut record) = self.next_record()? {
            row.fill(record.line, record.cells.by_ref().take(width));
            if let Some(extra) = record.cells.find(|cell| !cell.is_empty()).filter(|_| !is_workbook)
            {
                problems.add(
                    LONG_ROW,
                    row.line,
                    format!("{} is past the last column", cell::quoted(&extra)),
                );
            } else if row.is_blank() {
                continue;
            } else if !record.ended && row.len() < needed {
                problems.add(CUT_OFF, row.line, format!("it has {} of {width} cells", row.len()));
            } else if !row.iter().eq(&self.header) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// How many cells a row needs to reach all these columns.
pub fn reach(columns: &[Option<usize>]) -> usize {
    columns.iter().flatten().max().map_or(0, |last| last + 1)
}

/// One row's cells, in a buffer that serves row after row.
#[derive(Debug, Default)]
pub struct Cells {
    pub line: u64,
    text: String,
    bounds: Vec<(usize, usize)>,
}

impl Cells {
    pub fn fill<'a>(&mut self, line: u64, cells: impl Iterator<Item = Cow<'a, str>>) {
        self.line = line;
        self.text.clear();
        self.bounds.clear();
        for cell in cells {
            let start = self.text.len();
            self.text.push_str(unguard(&cell));
            self.bounds.push((start, self.text.len()));
        }
    }

    /// Empty if there is no such column.
    pub fn get(&self, column: impl Into<Option<usize>>) -> &str {
        column
            .into()
            .and_then(|at| self.bounds.get(at))
            .map_or("", |&(start, end)| &self.text[start..end])
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|at| self.get(at))
    }

    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    pub fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether only one cell has text, as in a footnote.
    pub fn is_remark(&self) -> bool {
        self.iter().filter(|cell| !cell.is_empty()).count() == 1
    }

    /// The number in a column, or `None` if the cell is empty. Anything else is a problem, and
    /// `None`.
    pub fn number<T: TryFrom<u64>>(
        &self,
        column: Option<usize>,
        what: &str,
        problems: &mut Problems,
    ) -> Option<T> {
        let text = self.get(column);
        let number = cell::whole(text);
        if number.is_none() && !text.is_empty() {
            problems.add(
                &format!("The {what} is not a whole number, or is too large"),
                self.line,
                cell::quoted(text),
            );
        }
        number
    }

    /// As [`Self::number`], for a number from 1 to `most`.
    pub fn ordinal(
        &self,
        column: Option<usize>,
        what: &str,
        most: u16,
        problems: &mut Problems,
    ) -> Option<u16> {
        let text = self.get(column);
        let number = cell::whole(text).filter(|number| (1..=most).contains(number));
        if number.is_none() && !text.is_empty() {
            problems.add(
                &format!("The {what} must be a whole number from 1 to {most}"),
                self.line,
                cell::quoted(text),
            );
        }
        number
    }
}
