//! The CVR readers, one for each format, behind one interface.

#[cfg(test)]
mod document_tests;
mod dominion_json;
mod hart;
mod nist;

mod clear_ballot;
mod dominion_csv;
mod ess;
mod grid;
mod marks;
mod repeats;

use super::Inputs;
use super::deck::Deck;
use super::legend::{Thing, Use};
use super::source::Member;
use super::table::{IsHeader, Table};
use crate::error::{Result, bail, ensure};
use crate::text::{did_you_mean, listed};
pub use ess::{UNNAMED, is_ballots_table};

/// How many files are looked at for one that is CVRs. An export may hold a picture for each card.
const MAX_PROBES: usize = 10_000;

/// What the legend calls a file of CVRs.
const CARDS: &str = "cards";

/// A shorter id of a record may be a number that another file uses too.
const GUID_BYTES: usize = 16;

const DAMAGED_ID: &str =
    "An id is damaged. Give the file as it was exported, without saving it from a spreadsheet";

/// A format of CVRs.
pub struct Reader {
    /// Its value of `--format`.
    pub format: &'static str,
    /// Whether a file is this format's, given the start of its text. The first file that any reader
    /// knows decides.
    pub recognise: fn(member: &Member, head: &str) -> bool,
    /// Streams every card into the deck. It gets all the input's files but pictures and the
    /// like, and gives those that are not its own to [`Deck::pass_over`].
    pub read: fn(members: &[Member], inputs: &Inputs, deck: &mut Deck) -> Result<()>,
}

/// In the order in which they are tried.
pub const READERS: &[Reader] = &[
    // JSON and XML
    dominion_json::READER,
    hart::READER,
    nist::READER,
    // Tables
    dominion_csv::READER,
    clear_ballot::READER,
    marks::READER,
    ess::READER,
];

/// The values of `--format`.
pub const FORMATS: &[&str] = &{
    let mut formats = [""; READERS.len()];
    let mut at = 0;
    while at < formats.len() {
        formats[at] = READERS[at].format;
        at += 1;
    }
    formats
};

/// The reader that `--format` names or, without that, the first that knows one of the files.
pub fn reader_for(members: &[Member], inputs: &Inputs) -> Result<Option<&'static Reader>> {
    match &inputs.format {
        Some(format) => named(format).map(Some),
        None => Ok(recognise(members)),
    }
}

/// Reads every card of the input.
pub fn read(reader: &Reader, mut members: Vec<Member>, inputs: &Inputs) -> Result<Deck> {
    ensure!(
        inputs.ballots_table.is_empty() || reader.format == ess::READER.format,
        "--ballots-table goes with ES&S CVRs, and these are in the format {}. Leave it out.",
        reader.format
    );
    let mut deck = Deck::default();
    members.retain(|member| {
        let kind = attendant(member);
        kind.inspect(|kind| {
            deck.legend.one_of(Thing::File, Use::Harmless, member.file_name(), kind)
        });
        kind.is_none()
    });
    (reader.read)(&members, inputs, &mut deck)?;
    drop(members);
    repeats::check(&mut deck)?;
    let files = listed(inputs.cvrs.iter().take(5).map(|path| path.display().to_string()));
    ensure!(
        deck.len() > 0 || deck.redacted > 0,
        "there are no cards in {files}. Export the CVRs again."
    );
    Ok(deck)
}

/// Whether any reader takes the file for CVRs.
pub fn holds_cvrs(member: &Member) -> bool {
    member.head().is_ok_and(|head| READERS.iter().any(|reader| (reader.recognise)(member, &head)))
}

fn named(format: &str) -> Result<&'static Reader> {
    let Some(reader) = READERS.iter().find(|reader| reader.format.eq_ignore_ascii_case(format))
    else {
        let hint = did_you_mean(format, FORMATS.iter().copied());
        bail!("there is no format \"{format}\". The formats are {}.{hint}", listed(FORMATS))
    };
    Ok(reader)
}

fn recognise(members: &[Member]) -> Option<&'static Reader> {
    members.iter().filter(|member| attendant(member).is_none()).take(MAX_PROBES).find_map(
        |member| {
            let head = member.head().ok()?;
            READERS.iter().find(|reader| (reader.recognise)(member, &head))
        },
    )
}

/// What a file is, if it is one of those that come with an export and hold no record. One that the
/// user names was meant to be read.
fn attendant(member: &Member) -> Option<&'static str> {
    let (stem, ending) = member.file_name().rsplit_once('.').unwrap_or((member.file_name(), ""));
    let ends = |endings: &[&str]| endings.iter().any(|known| ending.eq_ignore_ascii_case(known));
    if member.is_named() {
        None
    } else if ends(&["png", "jpg", "jpeg", "tif", "tiff", "bmp", "gif", "pdf"]) {
        Some("pictures")
    } else if ends(&["sig", "vxsig", "p7s", "asc", "sha", "sha256", "sha512", "md5"]) {
        Some("signatures and checksums")
    } else {
        stem.eq_ignore_ascii_case("readme").then_some("notes")
    }
}

/// Reads each file that has the header. `what` names the format.
fn each_table(
    members: &[Member],
    what: &str,
    is_header: IsHeader,
    deck: &mut Deck,
    mut read: impl FnMut(Table, &mut Deck) -> Result<()>,
) -> Result<()> {
    let mut found = false;
    for member in members {
        match Table::open(member, is_header) {
            Ok(Some(table)) => {
                deck.begin_file(member.name());
                read(table, deck)?;
                found = true;
            }
            Err(error) if members.len() == 1 || member.is_workbook() => return Err(error),
            Ok(None) | Err(_) => deck.pass_over(member),
        }
    }
    let name = members.first().map_or("the input", Member::name);
    ensure!(found, "{name} is not {what}. Leave out --format, and the format will be recognised.");
    Ok(())
}
