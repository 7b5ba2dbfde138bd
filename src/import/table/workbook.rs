//! Streams each sheet of a workbook as CSV text, so that every reader of tables takes xlsx too.

use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};

use super::header::Header;
use super::pictures::Pictures;
use super::records::Records;
use super::{IsHeader, Start};
use crate::error::Result;
use crate::import::legend::{Legend, Thing};
use crate::import::source::Member;

const CHUNK: usize = 64 << 10;
/// Excel's own limits.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

type Chunk = io::Result<Vec<u8>>;

struct Sheet {
    name: String,
    /// From 1.
    number: u32,
    is_visible: bool,
    /// A line for each row. To drop it is to pass over the rest of the sheet.
    text: Chunks,
}

/// The sheets of a workbook that are still to be read.
pub struct Sheets {
    sheets: Receiver<io::Result<Sheet>>,
    pictures: Pictures,
    has_begun: bool,
}

impl Sheets {
    pub fn of(member: &Member) -> Result<Self> {
        let file = member.seekable()?;
        let (sender, sheets) = sync_channel(0);
        // A cell reader borrows its workbook, so the two live on a thread of their own.
        let convert = move || {
            if let Err(error) = convert(file, &sender) {
                let _ = sender.send(Err(damaged(&error)));
            }
        };
        std::thread::Builder::new().spawn(convert).map_err(|error| member.error(&error))?;
        Ok(Self { sheets, pictures: Pictures::of(member)?, has_begun: false })
    }

    /// The next visible sheet with a header, and where its pictures lie. Others that hold anything
    /// are named in the legend.
    pub fn next_table(
        &mut self,
        member: &Member,
        is_header: IsHeader,
        pictures: &mut Vec<(u64, usize)>,
        legend: &mut Legend,
    ) -> Result<Option<Start>> {
        let failed = |error| member.error(&error);
        for sheet in &self.sheets {
            let Sheet { name, number, is_visible, text } = sheet.map_err(failed)?;
            let mut text = BufReader::new(text);
            if text.fill_buf().map_err(failed)?.is_empty() {
                continue;
            }
            let shown = if self.has_begun { number } else { 0 };
            let mut records = Records::new(Box::new(text), b',', shown);
            if !is_visible {
                legend.unknown(Thing::Sheet, &format!("{name}, which is hidden"));
            } else if let Some(header) = Header::find(member, &mut records, is_header)? {
                legend.used(Thing::Sheet, &name, "");
                *pictures = self.pictures.on_sheet(&name).map_err(failed)?;
                self.has_begun = true;
                return Ok(Some((header, records)));
            } else {
                legend.unknown(Thing::Sheet, &name);
            }
        }
        Ok(None)
    }
}

pub(super) fn damaged(error: &dyn std::fmt::Display) -> io::Error {
    io::Error::other(format!(
        "the workbook is damaged ({error}). Open it in a spreadsheet and save it as CSV."
    ))
}

fn convert(
    file: impl Read + Seek,
    sheets: &SyncSender<io::Result<Sheet>>,
) -> Result<(), XlsxError> {
    let mut workbook = Xlsx::new(file)?;
    for (about, number) in workbook.sheets_metadata().to_vec().into_iter().zip(1..) {
        let (sender, chunks) = sync_channel(2);
        let sheet = Sheet {
            name: about.name.clone(),
            number,
            is_visible: about.visible == SheetVisible::Visible,
            text: Chunks { chunks, current: Cursor::default(), ended: false },
        };
        if sheets.send(Ok(sheet)).is_err() {
            break;
        }
        let end = convert_sheet(&mut workbook, &about.name, &sender);
        let _ = sender.send(end.map(|()| Vec::new()).map_err(|error| damaged(&error)));
    }
    Ok(())
}

fn convert_sheet(
    workbook: &mut Xlsx<impl Read + Seek>,
    name: &str,
    sender: &SyncSender<Chunk>,
) -> Result<(), XlsxError> {
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
        cells => cells?,
    };
    let mut sheet = SheetText::default();
    while let Some(cell) = cells.next_cell()? {
        sheet.put(cell.get_position(), &shown(cell.get_value()))?;
        if sheet.text.len() > CHUNK && sender.send(Ok(std::mem::take(&mut sheet.text))).is_err() {
            return Ok(());
        }
    }
    if sheet.last.is_some() {
        sheet.end_row();
        let _ = sender.send(Ok(sheet.text));
    }
    Ok(())
}

/// A date is written with slashes, by which an id that became one is known.
fn shown(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet keeps 15 digits, so a longer number has lost some.
        DataRef::Float(number) if number.abs() >= 1e15 => format!("{number:E}").replace('E', "E+"),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(date) if (0.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{month}/{day}/{year}")
        }
        DataRef::DateTime(date) => date.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

#[derive(Default)]
struct SheetText {
    text: Vec<u8>,
    /// Row and column of the last cell written.
    last: Option<(u32, u32)>,
    /// Rows are padded to the last column used so far, since a sheet does not store empty cells.
    last_column: u32,
}

impl SheetText {
    fn put(&mut self, (row, column): (u32, u32), cell: &str) -> Result<(), XlsxError> {
        if cell.is_empty() {
            return Ok(());
        }
        if row >= MAX_ROWS || column >= MAX_COLUMNS || Some((row, column)) <= self.last {
            return Err(XlsxError::Unexpected("a cell is out of place"));
        }
        let (line_ends, commas) = match self.last {
            None => (row, column),
            Some((last_row, last_column)) if last_row == row => (0, column - last_column),
            Some((last_row, _)) => {
                self.end_row();
                (row - last_row - 1, column)
            }
        };
        self.text.extend(std::iter::repeat_n(b'\n', line_ends as usize));
        self.text.extend(std::iter::repeat_n(b',', commas as usize));
        // Line breaks go, so that a line's number is its row's.
        self.text.extend(
            format!("\"{}\"", cell.replace('"', "\"\"").replace(['\r', '\n'], " ")).bytes(),
        );
        self.last = Some((row, column));
        self.last_column = self.last_column.max(column);
        Ok(())
    }

    fn end_row(&mut self) {
        let column = self.last.map_or(0, |(_, column)| column);
        self.text.extend(std::iter::repeat_n(b',', (self.last_column - column) as usize));
        self.text.push(b'\n');
    }
}

/// An empty chunk is the end; without one, the sheet was not read to its end.
struct Chunks {
    chunks: Receiver<Chunk>,
    current: Cursor<Vec<u8>>,
    ended: bool,
}

impl Read for Chunks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.ended && self.current.fill_buf()?.is_empty() {
            let chunk = self
                .chunks
                .recv()
                .map_err(|_| io::Error::other("the workbook is damaged. Save it as CSV."))??;
            self.ended = chunk.is_empty();
            self.current = Cursor::new(chunk);
        }
        self.current.read(buffer)
    }
}
