//! The readers of reported results, one for each format, behind one interface.

mod clarity;
#[cfg(test)]
mod document_tests;
mod nist;
mod rctab;
mod rule_cells;
mod table;
mod totals;

use super::source::Member;
use crate::error::Result;
pub use totals::{ContestTotals, StatedRule, Threshold, Totals};

/// A format of results.
pub struct Reader {
    /// Whether a file is this format's, given the start of its text.
    pub recognise: fn(member: &Member, head: &str) -> bool,
    /// Adds one file's results.
    pub read: fn(member: &Member, totals: &mut Totals) -> Result<()>,
}

/// In the order in which they are tried.
pub const READERS: &[Reader] = &[
    // JSON and XML
    clarity::READER,
    nist::READER,
    rctab::READER,
    // Tables
    table::READER,
];

/// The sum of the results in some files. Nothing if no reader knows any of them.
pub fn read(members: &[Member]) -> Result<Option<Totals>> {
    let mut totals = Totals::default();
    let mut read = 0;
    for member in members {
        let head = member.head().unwrap_or_default();
        if let Some(reader) = READERS.iter().find(|reader| (reader.recognise)(member, &head)) {
            (reader.read)(member, &mut totals)?;
            read += 1;
        }
    }
    if members.len() > 1 {
        totals.warnings.push(format!(
            "The results are the sum of {read} of the {} files given.",
            members.len()
        ));
    }
    Ok((read > 0 || members.is_empty()).then_some(totals))
}
