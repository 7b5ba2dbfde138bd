//! The readers of reported results, one for each format, behind one interface.

mod clarity;
#[cfg(test)]
mod document_tests;
mod nist;
mod rctab;
mod table;
mod totals;

use super::legend::Thing;
use super::source::Member;
use crate::election::PlainForm;
use crate::error::Result;
use crate::text::name_key;
pub use table::is_no_choice;
pub use totals::{ChoiceTotal, ContestTotals, Totals};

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
        } else {
            totals.legend.unknown(Thing::File, member.file_name());
        }
    }
    if read > 1 {
        totals.legend.warn(format!("The results are the sum of {read} files."));
    }
    Ok((read > 0 || members.is_empty()).then_some(totals))
}

/// What the legend calls a file of results.
const TOTALS: &str = "totals";

/// The key of the nth contest of one name in a file. Spellings that a reader would take for one
/// name have one key.
pub fn key(name: &str, nth: u32) -> String {
    let folded = name_key(name);
    let plain = PlainForm::of(&folded);
    format!("{}\n{nth}", if plain.as_str().is_empty() { &folded } else { plain.as_str() })
}
