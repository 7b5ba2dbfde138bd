//! The readers of reported results, one for each format, behind one interface.

mod clarity;
#[cfg(test)]
mod document_tests;
mod nist;
mod rctab;
mod totals;

use super::source::Member;
use crate::error::Result;
pub use totals::{ContestTotals, Totals};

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
];
