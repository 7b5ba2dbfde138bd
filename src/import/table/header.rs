//! Finds a table's header among its first rows.

use std::borrow::Cow;

use foldhash::HashMap;

use super::records::Records;
use super::{IsHeader, MAX_COLUMNS};
use crate::error::{Result, ensure};
use crate::import::names::squeeze;
use crate::import::problems::LineNumber;
use crate::import::source::Member;
use crate::text::thousands;

/// How far down the header may be, in lines with or without text.
const MAX_ROWS_ABOVE: usize = 100;

/// A header, and what lies above it.
#[derive(Default)]
pub struct Header {
    pub line: LineNumber,
    pub headings: Vec<String>,
    /// The headings, squeezed.
    pub keys: Vec<String>,
    /// The last two rows above it that are not empty.
    pub above: Vec<Vec<String>>,
    /// Every such row's line, with how many of its cells have text.
    pub lines_above: Vec<(LineNumber, usize)>,
}

impl Header {
    /// Reads up to and including the header.
    pub fn find(
        member: &Member,
        records: &mut Records,
        is_header: IsHeader,
    ) -> Result<Option<Self>> {
        let mut header = Self::default();
        for _ in 0..MAX_ROWS_ABOVE {
            let Some(record) = records.next().map_err(|error| member.error(&error))? else { break };
            let headings: Vec<String> =
                record.cells.take(MAX_COLUMNS + 1).map(Cow::into_owned).collect();
            ensure!(
                headings.len() <= MAX_COLUMNS,
                "{} has more than {} columns, the limit.",
                member.name(),
                thousands(MAX_COLUMNS)
            );
            let keys: Vec<String> = headings.iter().map(|cell| squeeze(cell)).collect();
            if is_header(&keys) {
                return Ok(Some(Self { line: record.line, headings, keys, ..header }));
            }
            if let filled @ 1.. = filled(&headings) {
                header.lines_above.push((record.line, filled));
                header.above.drain(..header.above.len().saturating_sub(1));
                header.above.push(headings);
            }
        }
        Ok(None)
    }

    /// Whether a further sheet's header has the same columns, when they are read in that `order`.
    /// With `rows_above`, those count too.
    pub fn is_like(&self, other: &Self, order: Option<&[usize]>, rows_above: bool) -> bool {
        let key = |at: usize| other.keys.get(at).cloned().unwrap_or_default();
        let keys: Vec<String> = match order {
            Some(order) => {
                order.iter().copied().chain(order.len()..other.keys.len()).map(key).collect()
            }
            None => other.keys.clone(),
        };
        let above =
            || self.above.iter().map(|row| used(row)).eq(other.above.iter().map(|row| used(row)));
        used(&self.keys) == used(&keys) && (!rows_above || above())
    }

    /// Where each of its columns is under another header, if their headings tell them all apart.
    pub fn order_in(&self, other: &Self) -> Option<Vec<usize>> {
        let margin = |keys: &[String]| keys.iter().take_while(|key| key.is_empty()).count();
        let (own, theirs, margin) = (used(&self.keys), used(&other.keys), margin(&self.keys));
        let mut places: HashMap<&String, usize> = theirs.iter().zip(0..).skip(margin).collect();
        let headed =
            own.iter().skip(margin).map(|key| places.remove(key).filter(|_| !key.is_empty()));
        let order: Option<Vec<usize>> = (0..margin).map(Some).chain(headed).collect();
        order.filter(|_| own.len() == theirs.len() && used(&theirs[..margin]).is_empty())
    }

    /// Whether a row with so many cells of text could as well be one of the table's.
    pub fn could_hold(&self, cells: usize) -> bool {
        cells >= filled(&self.headings).max(2)
    }
}

fn filled(row: &[String]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

/// The row, up to its last cell with text.
pub fn used(row: &[String]) -> &[String] {
    &row[..row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)]
}
