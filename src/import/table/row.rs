//! One row of a table, cut into cells.

use std::borrow::Cow;

use super::cell;
use crate::import::problems::{LineNumber, Problems};
use crate::text::unguard;

/// One row's cells, in a buffer that serves row after row.
#[derive(Debug, Default)]
pub struct Cells {
    pub line: LineNumber,
    text: String,
    bounds: Vec<(usize, usize)>,
}

impl Cells {
    pub fn fill<'a>(&mut self, line: LineNumber, cells: impl Iterator<Item = Cow<'a, str>>) {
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
