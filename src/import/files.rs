//! Hands each file to its reader, or says what the file is instead. No reader knows of another.

use std::io::Read;
use std::path::Path;

use super::deck::Deck;
use super::source::{self, Member};
use super::table::{self, IsHeader, Table};
use super::{Inputs, cvr, manifest, mapping, readings, results};
use crate::error::{Error, Result, bail, ensure};

/// What a file is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Cvrs,
    Manifest,
    Results,
    Mapping,
    Readings,
}

impl Kind {
    fn expected(self) -> &'static str {
        match self {
            Self::Cvrs => {
                "CVRs in a known format. Give the export of Dominion (CSV or JSON), ES&S, Hart, \
                 Clear Ballot or NIST SP 1500-103, or a CSV with the columns ballot_id, contest \
                 and choice"
            }
            Self::Manifest => {
                "a manifest. It needs a header row with columns for the batch and its number of \
                 cards, such as Tabulator, Batch, Number of Cards, Location"
            }
            Self::Results => {
                "results in a known format. Give a table with the columns contest, choice and \
                 votes, Clarity's detail.xml, a NIST SP 1500-100 report or RCTab's JSON"
            }
            Self::Mapping => {
                "a mapping. It needs a header row with the columns contest, cvr and reported"
            }
            Self::Readings => {
                "a file of readings. It needs a header row with the columns ballot_id, contest \
                 and choice"
            }
        }
    }
}

/// Reads every card of the input. Gives its format too.
pub fn read_cvrs(inputs: &Inputs) -> Result<(&'static str, Deck)> {
    let members = source::members(&inputs.cvrs)?;
    let Some(reader) = cvr::reader_for(&members, inputs)? else {
        return Err(none_recognised(&members, Kind::Cvrs));
    };
    Ok((reader.format, cvr::read(reader, &members, inputs)?))
}

/// Reads a file of results, or the sum of those in a folder or a zip.
pub fn read_results(path: &Path) -> Result<results::Totals> {
    let members = source::members(&[path])?;
    let totals =
        results::read(&members)?.ok_or_else(|| none_recognised(&members, Kind::Results))?;
    ensure!(!totals.contests.is_empty(), "{} has a header but no results.", path.display());
    Ok(totals)
}

pub fn read_manifest(path: &Path) -> Result<Vec<manifest::Line>> {
    manifest::read(table(path, Kind::Manifest, manifest::is_header)?)
}

pub fn read_mapping(path: &Path) -> Result<Vec<mapping::NamePair>> {
    mapping::read(table(path, Kind::Mapping, mapping::is_header)?)
}

pub fn read_readings(path: &Path) -> Result<Vec<readings::ReadingRow>> {
    readings::read(table(path, Kind::Readings, readings::is_header)?)
}

fn none_recognised(members: &[Member], kind: Kind) -> Error {
    match members.first() {
        Some(first) => unrecognised(first, kind),
        None => Error::new("no files were given."),
    }
}

/// The one table at `path`.
fn table(path: &Path, kind: Kind, is_header: IsHeader) -> Result<Table> {
    let members = source::members(&[path])?;
    let [member] = &members[..] else {
        bail!("{} holds several files. Give just the one.", path.display())
    };
    match Table::open(member, is_header) {
        Ok(Some(table)) => Ok(table),
        Ok(None) => Err(unrecognised(member, kind)),
        Err(error) => Err(instead(member).map_or(error, |_| unrecognised(member, kind))),
    }
}

/// The error for a file that no reader of its kind knows.
fn unrecognised(member: &Member, kind: Kind) -> Error {
    let name = member.name();
    if let Some(what) = instead(member) {
        return Error::new(format!("{name} {what}."));
    }
    // Damage to the text says more than that it was not recognised.
    Table::open(member, |_| false).err().filter(|_| !is_document(member)).unwrap_or_else(|| {
        let sheet =
            if member.is_workbook() { " (only a workbook's first sheet is read)" } else { "" };
        Error::new(format!("{name} is not {}{sheet}.", kind.expected()))
    })
}

fn is_document(member: &Member) -> bool {
    member.head().is_ok_and(|head| head.trim_start().starts_with(['{', '[', '<']))
}

fn instead(member: &Member) -> Option<String> {
    let mut magic = Vec::new();
    member.bytes().ok()?.take(8).read_to_end(&mut magic).ok()?;
    let binary = match magic[..] {
        [b'%', b'P', b'D', b'F', ..] => {
            Some("is a PDF, which is for reading by eye. Export the data as CSV")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(
            "is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, without a \
             password",
        ),
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] | [b'I', b'I', b'*', 0, ..] => {
            Some("is a picture. Export the data as CSV")
        }
        _ => None,
    };
    if let Some(what) = binary {
        return Some(what.into());
    }
    let head = member.head().ok()?;
    let start = head.trim_start().chars().take(20).collect::<String>().to_lowercase();
    let is = |is_header| table::has_header(member, &head, is_header);
    Some(if start.is_empty() && !member.is_workbook() {
        "is empty. Export or copy it again".into()
    } else if start.starts_with("<!doctype html") || start.starts_with("<html") {
        "is a web page. Download the file itself".into()
    } else if let Some(reader) =
        cvr::READERS.iter().find(|reader| (reader.recognise)(member, &head))
    {
        format!(
            "holds CVRs in the format {}, which is not what belongs here. Check the order of the \
             files",
            reader.format
        )
    } else if is(cvr::is_ballots_table) {
        "is an ES&S ballots table. Give it with --ballots-table, beside the CVRs".into()
    } else if results::READERS.iter().any(|reader| (reader.recognise)(member, &head)) {
        "holds reported results. Give it with --results".into()
    } else if is(mapping::is_header) {
        "is a mapping of names. Give it with --mapping".into()
    } else if is(manifest::is_header) {
        "is a ballot manifest. Give it with --manifest".into()
    } else {
        return None;
    })
}
