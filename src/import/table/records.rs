//! Cuts delimited text into records and cells, as leniently as spreadsheets do.
//!
//! Dominion writes `="3"` with no outer quotes, and its rows are matched by their raw bytes; a
//! general CSV parser offers neither.

use std::borrow::Cow;
use std::io::{self, BufRead};

use crate::import::problems::LineNumber;

pub const MAX_RECORD_BYTES: usize = 16 << 20;

/// One row of a table, not yet cut into cells.
#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    /// The line on which it starts.
    pub line: LineNumber,
    /// False if the file stops without a line end.
    pub ended: bool,
    pub cells: Split<'a>,
}

impl Record<'_> {
    /// The record with its cells in another order. Any beyond that order stay last.
    pub(super) fn reordered<'a>(self, order: &[usize], text: &'a mut String) -> Record<'a> {
        let cells: Vec<&str> = self.cells.raw_cells().collect();
        // A row that the file's end cuts short must not come to look whole.
        let wanted = order.iter().copied().take_while(|&at| self.ended || at < cells.len());
        text.clear();
        for at in wanted.chain(order.len()..cells.len()) {
            text.push_str(cells.get(at).unwrap_or(&""));
            text.push(self.cells.separator.into());
        }
        Record { line: self.line, ended: self.ended, cells: Split::new(text, self.cells.separator) }
    }
}

/// The records of a text, whatever its line ends.
pub struct Records {
    text: Box<dyn BufRead + Send>,
    pub(super) separator: u8,
    sheet: u32,
    buffer: Vec<u8>,
    lines: u64,
    after_cr: bool,
}

impl Records {
    pub fn new(text: Box<dyn BufRead + Send>, separator: u8, sheet: u32) -> Self {
        Self { text, separator, sheet, buffer: Vec::new(), lines: 0, after_cr: false }
    }

    pub fn next(&mut self) -> io::Result<Option<Record<'_>>> {
        self.buffer.clear();
        let line = self.lines + 1;
        let mut ended = self.append_line(line)?;
        if !ended && self.buffer.is_empty() {
            return Ok(None);
        }
        let odd_quotes = memchr::memchr_iter(b'"', &self.buffer).count() % 2 == 1;
        let mut quoted = odd_quotes && ends_in_quotes(&self.buffer, self.separator, false);
        while quoted {
            if !ended {
                return Err(io::Error::other(format!(
                    "a quotation mark on line {line} is never closed. The file is cut off or \
                     damaged: export it again."
                )));
            }
            self.buffer.push(b'\n');
            let start = self.buffer.len();
            ended = self.append_line(line)?;
            quoted = ends_in_quotes(&self.buffer[start..], self.separator, true);
        }
        self.buffer.push(self.separator);
        let rest = std::str::from_utf8(&self.buffer).map_err(io::Error::other)?;
        let line = LineNumber { sheet: self.sheet, line };
        Ok(Some(Record { line, ended, cells: Split::new(rest, self.separator) }))
    }

    /// Whether a line end followed.
    fn append_line(&mut self, record_line: u64) -> io::Result<bool> {
        self.lines += 1;
        loop {
            let chunk = self.text.fill_buf()?;
            let Some(&first) = chunk.first() else { return Ok(false) };
            if std::mem::take(&mut self.after_cr) && first == b'\n' {
                self.text.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', chunk);
            let length = end.unwrap_or(chunk.len());
            self.buffer.extend_from_slice(&chunk[..length]);
            self.after_cr = chunk.get(length) == Some(&b'\r');
            self.text.consume(length + usize::from(end.is_some()));
            if self.buffer.len() > MAX_RECORD_BYTES {
                return Err(io::Error::other(format!(
                    "the row at line {record_line} is longer than {} MiB, the limit. Look there \
                     for a quotation mark that is never closed.",
                    MAX_RECORD_BYTES >> 20
                )));
            }
            if end.is_some() {
                return Ok(true);
            }
        }
    }
}

/// A quotation mark opens a quoted cell only at the cell's start.
fn ends_in_quotes(line: &[u8], separator: u8, mut quoted: bool) -> bool {
    let mut may_open = !quoted;
    for &byte in line {
        match byte {
            b'"' if quoted || may_open => (quoted, may_open) = (!quoted, true),
            _ if quoted => {}
            _ if byte == separator => may_open = true,
            b' ' | b'=' => {}
            _ => may_open = false,
        }
    }
    quoted
}

/// The cells that are left of a record, unquoted and trimmed.
#[derive(Debug, Clone, Copy)]
pub struct Split<'a> {
    /// Every cell in it, the last too, is followed by the separator.
    rest: &'a str,
    separator: u8,
}

impl<'a> Split<'a> {
    pub(super) fn new(rest: &'a str, separator: u8) -> Self {
        Self { rest, separator }
    }

    pub(super) fn text(&self) -> &'a str {
        self.rest
    }

    pub fn raw(&self) -> &'a [u8] {
        self.rest.as_bytes()
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    /// Passes over bytes that are known to be whole cells.
    #[inline]
    pub fn pass(&mut self, bytes: usize) {
        self.rest = self.rest.get(bytes..).unwrap_or_default();
    }

    /// The cells as the file has them, with their quotation marks and spaces.
    pub(super) fn raw_cells(mut self) -> impl Iterator<Item = &'a str> {
        std::iter::from_fn(move || {
            let before = self.rest;
            self.next()?;
            before.get(..before.len() - self.rest.len() - 1)
        })
    }

    pub fn is_blank(mut self) -> bool {
        self.all(|cell| cell.is_empty())
    }

    /// If the cell starts with a quoted part: where that opens and closes.
    fn quotes(&self) -> Option<(usize, usize)> {
        let bytes = self.raw();
        let start = bytes.iter().position(|&byte| byte != b' ')?;
        let open = start + usize::from(bytes[start] == b'=');
        if bytes.get(open) != Some(&b'"') {
            return None;
        }
        let mut close = open + 1;
        loop {
            close += bytes.get(close..)?.iter().position(|&byte| byte == b'"')?;
            if bytes.get(close + 1) != Some(&b'"') {
                return Some((open, close));
            }
            close += 2;
        }
    }
}

impl<'a> Iterator for Split<'a> {
    type Item = Cow<'a, str>;

    fn next(&mut self) -> Option<Cow<'a, str>> {
        let quotes = self.quotes();
        let from = quotes.map_or(0, |(_, close)| close + 1);
        let end = from + self.raw()[from..].iter().position(|&byte| byte == self.separator)?;
        let whole = &self.rest[..end];
        self.rest = &self.rest[end + 1..];
        let Some((open, close)) = quotes.filter(|_| trim(&whole[from..]).is_empty()) else {
            return Some(trim(whole).into());
        };
        let inner = trim(&whole[open + 1..close]);
        if !inner.contains('"') {
            return Some(inner.into());
        }
        let inner = inner.replace("\"\"", "\"");
        let formula = inner.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        Some(formula.map_or(&inner[..], trim).to_owned().into())
    }
}

#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &'static str) -> io::Result<Vec<(u64, Vec<String>)>> {
        // One byte at a time, so that every line end falls across two reads.
        let mut records =
            Records::new(Box::new(io::BufReader::with_capacity(1, text.as_bytes())), b',', 0);
        let mut rows = Vec::new();
        while let Some(record) = records.next()? {
            rows.push((record.line.line, record.cells.map(Cow::into_owned).collect()));
        }
        Ok(rows)
    }

    #[test]
    fn cells_are_unquoted_and_trimmed() {
        for (text, cells) in [
            ("a, b ,", vec!["a", "b", ""]),
            (r#"="3","=""04""", "x,y" "#, vec!["3", "04", "x,y"]),
            (r#""""Rocky"" R",5" pipe,"""#, vec!["\"Rocky\" R", "5\" pipe", ""]),
            (r#""Rocky" R,é"#, vec!["\"Rocky\" R", "é"]),
        ] {
            assert_eq!(read(text).unwrap()[0].1, cells, "{text}");
        }
    }

    #[test]
    fn lines_are_counted_through_every_line_end() {
        let rows = read("a\r\n\"b\r\nc\"\rd\n\ne").unwrap();
        let firsts: Vec<_> = rows.iter().map(|(line, cells)| (*line, cells[0].as_str())).collect();
        assert_eq!(firsts, [(1, "a"), (2, "b\nc"), (4, "d"), (5, ""), (6, "e")]);
    }

    #[test]
    fn an_open_quote_is_named() {
        assert!(read("a\n\"b\nc\n").unwrap_err().to_string().contains("line 2 is never closed"));
    }
}
