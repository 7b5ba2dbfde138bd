//! Tables as people save them: CSV in any dialect, or xlsx, with the header somewhere near the top.
//!
//! A reader claims the columns that it uses or knows to be harmless. [`Table::finish`] names the
//! rest to the clerk.

mod ahead;
pub mod cell;
mod header;
mod pictures;
mod records;
mod row;
mod workbook;

use std::path::Path;

use super::legend::{Legend, Thing, Use};
use super::problems::{LineNumber, Problems};
use super::source::Member;
use crate::error::{Result, ensure};
use crate::progress::Bar;
use ahead::ReadAhead;
use header::Header;
use records::Records;
pub use records::{Record, Split};
pub use row::Cells;
use workbook::Sheets;

pub const MAX_COLUMNS: usize = 100_000;

pub const CUT_OFF: &str = "The file is cut off in its last row. Copy or export it again";
pub const LONG_ROW: &str = "A row has more cells than the header. Put quotation marks around any \
     name or number that holds the separator";

/// Tells a header from other rows, given its cells as [`squeeze`](super::names::squeeze) leaves
/// them.
pub type IsHeader = fn(&[String]) -> bool;

/// A table whose header has been found. In a workbook, it goes on through every sheet that has the
/// same header.
pub struct Table {
    member: Member,
    is_header: IsHeader,
    header: Header,
    has_rows_of_headings: bool,
    records: ReadAhead,
    later_sheets: Option<Sheets>,
    /// The line and column of each picture on the present sheet, in order.
    pictures: Vec<(u64, usize)>,
    /// Where each column is in the file, if they are read in another order.
    order: Option<Vec<usize>>,
    reordered: String,
    claimed: Vec<bool>,
    legend: Legend,
    bar: Bar,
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

/// The start of a table: its header, and the records that follow.
type Start = (Header, Records);

/// The separator is the one under which a header shows.
fn start_of_text(member: &Member, is_header: IsHeader) -> Result<Option<Start>> {
    let mut first = None;
    for separator in *b",;\t|" {
        let mut records = Records::new(Box::new(member.text()?), separator, 0);
        match Header::find(member, &mut records, is_header) {
            Ok(Some(header)) => return Ok(Some((header, records))),
            failure => first = first.or(Some(failure.map(|_| None))),
        }
    }
    first.unwrap_or(Ok(None))
}

impl Table {
    /// `None` if the file has no such header.
    pub fn open(member: &Member, is_header: IsHeader) -> Result<Option<Self>> {
        let mut legend = Legend::default();
        let mut later_sheets = None;
        let mut pictures = Vec::new();
        let start = if member.is_workbook() {
            let sheets = later_sheets.insert(Sheets::of(member)?);
            sheets.next_table(member, is_header, &mut pictures, &mut legend)?
        } else if member.package().is_none() {
            start_of_text(member, is_header)?
        } else {
            None
        };
        let is_sized = !member.is_workbook() && member.name().ends_with(member.file_name());
        let size = if is_sized { member.size() } else { 0 };
        Ok(start.map(|(header, records)| Self {
            member: member.clone(),
            is_header,
            claimed: vec![false; header.keys.len()],
            header,
            has_rows_of_headings: false,
            records: ReadAhead::new(records),
            later_sheets,
            pictures,
            order: None,
            reordered: String::new(),
            legend,
            bar: Bar::new(&format!("Reading {}", member.file_name()), size),
        }))
    }

    pub fn path(&self) -> &Path {
        Path::new(self.member.name())
    }

    pub fn is_workbook(&self) -> bool {
        self.member.is_workbook()
    }

    pub fn header_line(&self) -> LineNumber {
        self.header.line
    }

    pub fn headings(&self) -> &[String] {
        &self.header.headings
    }

    /// The headings, squeezed.
    pub fn keys(&self) -> &[String] {
        &self.header.keys
    }

    /// How many columns there are up to the last heading.
    pub fn headed_width(&self) -> usize {
        header::used(self.headings()).len()
    }

    /// Claims the two rows above the header, as further headings.
    pub fn rows_of_headings(&mut self) -> Option<[Vec<String>; 2]> {
        self.has_rows_of_headings = true;
        self.header.above.clone().try_into().ok()
    }

    /// Claims the column with the first of these names that the header has.
    pub fn column(&mut self, names: &[&str], meaning: &str) -> Result<Option<usize>> {
        let keys = self.keys();
        let Some(at) = names.iter().find_map(|name| keys.iter().position(|key| key == name)) else {
            return Ok(None);
        };
        ensure!(
            !keys[at + 1..].contains(&keys[at]),
            "{}, {}: two columns are headed \"{}\". Remove or rename one.",
            self.member.name(),
            self.header.line,
            self.headings()[at]
        );
        self.claim(at, meaning);
        Ok(Some(at))
    }

    pub fn claim(&mut self, column: usize, meaning: &str) {
        self.legend.used(Thing::Column, &self.name_of(column), meaning);
        self.account_for(column);
    }

    /// Claims a column that the reader itself enters in the legend.
    pub fn account_for(&mut self, column: usize) {
        self.claimed.resize(self.claimed.len().max(column + 1), false);
        self.claimed[column] = true;
    }

    /// Claims as harmless those of the other columns whose keys pass a test.
    pub fn pass_columns(&mut self, is_harmless: impl Fn(&str) -> bool) {
        let columns = self.header.keys.iter().zip(&self.header.headings).zip(&mut self.claimed);
        for ((key, heading), claimed) in columns {
            if !*claimed && !key.is_empty() && is_harmless(key) {
                self.legend.harmless(Thing::Column, heading);
                *claimed = true;
            }
        }
    }

    fn name_of(&self, column: usize) -> String {
        let in_file = self.order.as_ref().and_then(|order| order.get(column)).unwrap_or(&column);
        let heading = self.headings().get(column).filter(|heading| !heading.is_empty());
        heading.cloned().unwrap_or_else(|| format!("no. {}, without a heading", in_file + 1))
    }

    /// Reads the file as if its columns came in this order. No column may have been claimed yet.
    pub fn reorder(&mut self, order: Vec<usize>) {
        if !order.iter().copied().eq(0..order.len()) {
            for row in [&mut self.header.headings, &mut self.header.keys] {
                *row = order.iter().map(|&at| row.get(at).cloned().unwrap_or_default()).collect();
            }
            self.claimed = vec![false; order.len()];
            self.order = Some(order);
        }
    }

    /// The next record, empty or not.
    pub fn next_record(&mut self) -> Result<Option<Record<'_>>> {
        while !self.records.advance().map_err(|error| self.member.error(&error))? {
            if !self.turn_sheet()? {
                return Ok(None);
            }
        }
        let mut record = self.records.current();
        self.bar.advance(record.cells.raw().len() as u64);
        if let Some(order) = &self.order {
            record = record.reordered(order, &mut self.reordered);
        }
        Ok(Some(record))
    }

    /// Goes on to the next sheet that has a header. False if there is none.
    fn turn_sheet(&mut self) -> Result<bool> {
        let Self { later_sheets: Some(sheets), member, pictures, legend, .. } = self else {
            return Ok(false);
        };
        let Some((header, records)) =
            sheets.next_table(member, self.is_header, pictures, legend)?
        else {
            return Ok(false);
        };
        if !self.header.is_like(&header, self.order.as_deref(), self.has_rows_of_headings) {
            let order = self.header.order_in(&header).filter(|_| !self.has_rows_of_headings);
            ensure!(
                order.is_some(),
                "{}: the header at {} is not that of the earlier sheets, so they may not be one \
                 table. Delete any sheet that does not belong, or give them all the same columns \
                 in the same order.",
                self.member.name(),
                header.line
            );
            self.order = order;
        }
        let above = self.lines_above(&header).to_vec();
        self.pass_rows_above(&above);
        self.records = ReadAhead::new(records);
        Ok(true)
    }

    /// The cell of the latest record as the file has it, spaces and all.
    pub fn as_written(&self, column: Option<usize>) -> &str {
        let in_file =
            |at: usize| self.order.as_ref().and_then(|it| it.get(at).copied()).unwrap_or(at);
        column
            .map(in_file)
            .and_then(|at| self.records.current().cells.raw_cells().nth(at))
            .unwrap_or_default()
    }

    /// The columns in which pictures lie on a line of the present sheet.
    pub fn pictures_on(&self, line: LineNumber) -> impl Iterator<Item = usize> {
        let first = self.pictures.partition_point(|&(at, _)| at < line.line);
        let on_line = self.pictures[first..].iter().take_while(move |(at, _)| *at == line.line);
        let place = |column: usize| self.order.as_ref()?.iter().position(|&at| at == column);
        on_line.map(move |&(_, column)| place(column).unwrap_or(column))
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
        let width = self.headings().len();
        while let Some(Record { line, ended, cells }) = self.next_record()? {
            row.fill(line, cells.take(MAX_COLUMNS));
            let extra = row.iter().skip(width).find(|cell| !cell.is_empty());
            if let Some(extra) = extra.filter(|_| !self.is_workbook()) {
                let detail = format!("{} is past the last column", cell::quoted(extra));
                problems.add(LONG_ROW, line, detail);
            } else if row.is_blank() {
                continue;
            } else if !ended && row.len() < needed {
                problems.add(CUT_OFF, line, format!("it has {} of {width} cells", row.len()));
            } else if self.is_header_again(row) {
                self.legend.pass_row(line, "the header again");
            } else {
                self.note_unclaimed(row);
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn is_header_again(&self, row: &Cells) -> bool {
        let mut headings = self.headings().iter().enumerate();
        headings.all(|(at, heading)| row.get(at).eq_ignore_ascii_case(heading))
    }

    /// Names any column without a heading in which a row has text.
    pub fn note_unclaimed(&mut self, row: &Cells) {
        for at in 0..row.len() {
            if self.claimed.get(at) != Some(&true) && !row.get(at).is_empty() {
                self.legend.unknown(Thing::Column, &self.name_of(at));
                self.account_for(at);
            }
        }
    }

    /// A row that is known to be no card, batch or choice.
    pub fn pass_row(&mut self, line: LineNumber, meaning: &str) {
        self.legend.pass_row(line, meaning);
    }

    fn lines_above<'a>(&self, header: &'a Header) -> &'a [(LineNumber, usize)] {
        let claimed = if self.has_rows_of_headings { 2 } else { 0 };
        &header.lines_above[..header.lines_above.len().saturating_sub(claimed)]
    }

    fn pass_rows_above(&mut self, rows: &[(LineNumber, usize)]) {
        for &(line, cells) in rows {
            if self.header.could_hold(cells) {
                self.legend.unknown(Thing::Row, &format!("{line}, above the header"));
            } else {
                self.legend.pass_row(line, "a title");
            }
        }
    }

    /// Fails if there were problems. Otherwise it adds its account to the legend, where `meaning`
    /// says what the file is.
    pub fn finish(mut self, meaning: &str, problems: Problems, legend: &mut Legend) -> Result<()> {
        problems.finish(self.path())?;
        let above = self.lines_above(&self.header).to_vec();
        self.pass_rows_above(&above);
        for (heading, claimed) in self.header.headings.iter().zip(self.claimed) {
            if !claimed && !heading.is_empty() {
                self.legend.unknown(Thing::Column, heading);
            }
        }
        legend.one_of(Thing::File, Use::Used, self.member.file_name(), meaning);
        legend.absorb(self.legend);
        Ok(())
    }
}

/// How many cells a row needs to reach all these columns.
pub fn reach(columns: &[Option<usize>]) -> usize {
    columns.iter().flatten().max().map_or(0, |last| last + 1)
}
