//! The CVR readers, one for each format, behind one interface.

#[cfg(test)]
mod document_tests;
mod dominion_json;
mod hart;
mod hart_scans;
mod nist;

use super::Inputs;
use super::deck::Deck;
use super::source::Member;
use crate::error::Result;

/// A format of CVRs.
pub struct Reader {
    /// Its value of `--format`.
    pub format: &'static str,
    /// Whether a file is this format's, given the start of its text. The first file that any reader knows decides.
    pub recognise: fn(member: &Member, head: &str) -> bool,
    /// Streams every card into the deck. It gets all the input's files, and passes over those that are not CVRs.
    pub read: fn(members: &[Member], inputs: &Inputs, deck: &mut Deck) -> Result<()>,
}

/// In the order in which they are tried.
pub const READERS: &[Reader] = &[
    // JSON and XML
    dominion_json::READER,
    hart::READER,
    nist::READER,
    // Tables
];
