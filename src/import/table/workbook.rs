//! Streams a workbook's sheet as CSV text, so that every reader of tables takes xlsx too.

use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};

use crate::error::Result;
use crate::import::source::Member;

const CHUNK: usize = 64 << 10;
/// Excel's own limits.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

type Chunk = io::Result<Vec<u8>>;

/// The first visible sheet that has any cells, a line for each row.
pub fn text(member: &Member) -> Result<impl BufRead + use<>> {
    let file = member.seekable()?;
    let (sender, chunks) = sync_channel(2);
    // The cell reader borrows its workbook, so the two live on a thread of their own.
    let convert = move || {
        let end = convert(file, &sender).map(|()| Vec::new()).map_err(|error| {
            io::Error::other(format!(
                "the workbook is damaged ({error}). Open it in a spreadsheet and save it as CSV."
            ))
        });
        let _ = sender.send(end);
    };
    std::thread::Builder::new().spawn(convert).map_err(|error| member.error(&error))?;
    Ok(BufReader::new(Chunks { chunks, current: Cursor::default(), ended: false }))
}

fn convert(file: impl Read + Seek, sender: &SyncSender<Chunk>) -> Result<(), XlsxError> {
    let mut workbook = Xlsx::new(file)?;
    let visible =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    for name in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            cells => cells?,
        };
        let mut sheet = Sheet::default();
        while let Some(cell) = cells.next_cell()? {
            sheet.put(cell.get_position(), &shown(cell.get_value()))?;
            if sheet.text.len() > CHUNK && sender.send(Ok(std::mem::take(&mut sheet.text))).is_err()
            {
                return Ok(());
            }
        }
        if sheet.last.is_some() {
            sheet.end_row();
            let _ = sender.send(Ok(sheet.text));
            break;
        }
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
struct Sheet {
    text: Vec<u8>,
    /// Row and column of the last cell written.
    last: Option<(u32, u32)>,
    /// Rows are padded to the last column used so far, since a sheet does not store empty cells.
    last_column: u32,
}

impl Sheet {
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
