//! The ballot style file: one row for each card, with its id, its place and its contests.

use std::borrow::Cow;
use std::collections::HashMap;

use super::stream::BLOCK;
use super::{FileFault, HashedFile};
use crate::election::{Place, Row};
use crate::log::action::{DrawnCard, PieceNumber};
use crate::text::{csv_cell, unguard};

pub const HEADER: &str = "ballot_id,tabulator,batch,position,contests\n";
/// In place of the contests of a card that has no CVR.
pub const NO_CVR: &str = "no-cvr";
const MAX_LINE: usize = 64 << 10;
const MAX_CELL: usize = 256;
const REMEMBERED_BYTES: usize = 1 << 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StyleRow<'a> {
    pub ballot_id: Cow<'a, str>,
    pub tabulator: Cow<'a, str>,
    pub batch: Cow<'a, str>,
    pub position: Option<u32>,
    /// Nothing if the card has no CVR.
    pub pieces: Option<&'a [PieceNumber]>,
}

impl StyleRow<'_> {
    pub fn drawn(&self, row: Row) -> DrawnCard {
        let place = Place {
            tabulator: self.tabulator.to_string(),
            batch: self.batch.to_string(),
            position: self.position,
        };
        DrawnCard {
            row,
            ballot_id: self.ballot_id.to_string(),
            place,
            pieces: self.pieces.map(<[_]>::to_vec),
        }
    }
}

/// Appends a row. `contests` is [`NO_CVR`], or piece numbers joined by `|`.
#[cfg(feature = "official")]
pub fn write_row(
    out: &mut Vec<u8>,
    ballot_id: &str,
    (tabulator, batch, position): (&str, &str, Option<u32>),
    contests: &str,
) {
    use std::io::Write as _;
    for text in [ballot_id, tabulator, batch] {
        out.extend_from_slice(csv_cell(text).as_bytes());
        out.push(b',');
    }
    if let Some(position) = position {
        _ = write!(out, "{position}");
    }
    [b",", contests.as_bytes(), b"\n"].into_iter().for_each(|part| out.extend_from_slice(part));
}

/// The text of the first cell, and what follows its comma. Only the spelling that `csv_cell` gives
/// is accepted.
fn cell(line: &str) -> Option<(Cow<'_, str>, &str)> {
    let simple = |b: &u8| b.is_ascii_alphanumeric() || b" -_.:/".contains(b);
    let run = line.bytes().take_while(simple).count();
    if let (text, Some(rest)) = (line.get(..run)?, line.get(run..)?.strip_prefix(','))
        && !text.starts_with('-')
    {
        return (run <= MAX_CELL).then_some((Cow::Borrowed(text), rest));
    }
    let mut quoted = false;
    let (written, rest) = line.split_once(|c| {
        quoted ^= c == '"';
        c == ',' && !quoted
    })?;
    let inner = written
        .strip_prefix('"')
        .and_then(|inner| inner.strip_suffix('"'))
        .map(|inner| inner.replace("\"\"", "\""));
    let text = unguard(inner.as_deref().unwrap_or(written));
    let sound = csv_cell(text) == written
        && text.len() <= MAX_CELL
        && !text.contains(|c: char| c.is_ascii_control());
    sound.then(|| (Cow::Owned(text.to_owned()), rest))
}

/// A number from 1, without sign or leading zero.
fn number(digits: &[u8]) -> Option<u32> {
    let digit = |number: u32, &b: &u8| {
        number.checked_mul(10)?.checked_add(b.is_ascii_digit().then(|| u32::from(b - b'0'))?)
    };
    digits.first().filter(|&&first| first != b'0').and_then(|_| digits.iter().try_fold(0, digit))
}

/// The lists of contests met so far, by their text. An election has few, so each is parsed once.
#[derive(Default)]
struct Styles(HashMap<Box<str>, Vec<PieceNumber>, foldhash::fast::RandomState>);

impl Styles {
    fn pieces(&mut self, contests: &str) -> Result<&[PieceNumber], &'static str> {
        if !self.0.contains_key(contests) {
            let mut pieces = Vec::new();
            for digits in contests.as_bytes().split(|&b| b == b'|').filter(|_| !contests.is_empty())
            {
                let piece = number(digits).and_then(|n| u16::try_from(n).ok()).map(PieceNumber);
                pieces.push(
                    piece
                        .filter(|piece| pieces.last() < Some(piece))
                        .ok_or("expected contest numbers in ascending order")?,
                );
            }
            if self.0.len() * contests.len().max(64) > REMEMBERED_BYTES {
                self.0.clear();
            }
            self.0.insert(contests.into(), pieces);
        }
        Ok(self.0.get(contests).map_or(&[], Vec::as_slice))
    }
}

fn parse<'a>(line: &'a [u8], styles: &'a mut Styles) -> Result<StyleRow<'a>, &'static str> {
    const CELLS: &str = "expected an id, a tabulator and a batch, each at most 256 bytes of text \
         in the specified quoting";
    let line = std::str::from_utf8(line).map_err(|_| "expected UTF-8")?;
    let (ballot_id, rest) = cell(line).filter(|(id, _)| !id.is_empty()).ok_or(CELLS)?;
    let (tabulator, rest) = cell(rest).ok_or(CELLS)?;
    let (batch, rest) = cell(rest).ok_or(CELLS)?;
    let (position, contests) = rest.split_once(',').ok_or("expected five cells")?;
    let position = if position.is_empty() {
        None
    } else {
        Some(number(position.as_bytes()).ok_or("expected a position from 1")?)
    };
    let pieces = if contests == NO_CVR { None } else { Some(styles.pieces(contests)?) };
    Ok(StyleRow { ballot_id, tabulator, batch, position, pieces })
}

/// Hands each row to `visit` with its number in the file, and gives the number of rows.
pub fn scan(
    mut file: HashedFile,
    mut visit: impl FnMut(Row, &StyleRow) -> Result<(), String>,
) -> Result<u32, FileFault> {
    let mut buffer = vec![0; MAX_LINE + BLOCK];
    let mut held = 0;
    let mut lines = 0_u32;
    let mut styles = Styles::default();
    loop {
        let read = file.read(&mut buffer[held..])?;
        if read == 0 {
            break;
        }
        let filled = held + read;
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', &buffer[..filled]) {
            let line = &buffer[start..end];
            let checked = match lines {
                0 if buffer[start..=end] == *HEADER.as_bytes() => Ok(()),
                0 => Err(format!("expected the header {}", HEADER.trim_end())),
                _ if line.len() >= MAX_LINE => {
                    Err("the line is longer than the limit of 64 KiB".into())
                }
                _ => parse(line, &mut styles)
                    .map_err(String::from)
                    .and_then(|row| visit(Row(lines), &row)),
            };
            lines = lines.saturating_add(1);
            checked.map_err(|message| file.fault(lines.into(), message))?;
            start = end + 1;
        }
        buffer.copy_within(start..filled, 0);
        held = filled - start;
        if held >= MAX_LINE {
            return Err(
                file.fault(u64::from(lines) + 1, "the line is longer than the limit of 64 KiB")
            );
        }
    }
    if held > 0 || lines == 0 {
        return Err(file.fault(u64::from(lines) + 1, "expected a line that ends in LF"));
    }
    file.finish()?;
    Ok(lines - 1)
}

#[cfg(test)]
#[cfg(feature = "official")]
mod tests {
    use super::*;

    #[test]
    fn any_id_reads_back() {
        for id in ["7-33-1", "a,b", "say \"x\"", "=1+1", "'=x", "-3", "市;"] {
            let mut line = Vec::new();
            write_row(&mut line, id, ("", id, Some(12)), "1|20");
            let mut styles = Styles::default();
            let row = parse(line.trim_ascii_end(), &mut styles).unwrap();
            assert_eq!((&*row.ballot_id, &*row.batch, row.position), (id, id, Some(12)));
            assert_eq!(row.pieces, Some(&[PieceNumber(1), PieceNumber(20)][..]));
        }
    }

    #[test]
    fn a_row_has_one_spelling() {
        let spellings = [
            "\"a\",,,,1",
            "=a,,,,1",
            ",,,,1",
            "a,,,01,1",
            "a,,,0,1",
            "a,,,,2|1",
            "a,,,,1|1",
            "a,,,,1|",
            "a,,,,1\r",
            "a,,,1",
            "a\x1b,,,,1",
        ];
        for line in spellings {
            assert!(parse(line.as_bytes(), &mut Styles::default()).is_err(), "{line:?}");
        }
    }
}
