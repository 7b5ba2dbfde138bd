//! Hands each file to its reader, or says what the file is instead. No reader knows of another.

use std::io::Read;
use std::path::Path;

use super::deck::Deck;
use super::legend::{Input, Legend, Thing, Use};
use super::roster;
use super::source::{self, Member, Package};
use super::table::{self, IsHeader, Table};
use super::{Inputs, batch_counts, cvr, manifest, mapping, names, readings, results, subtotals};
use crate::error::{Error, Result, bail, ensure};

impl Input {
    fn expected(self) -> &'static str {
        match self {
            Self::Cvrs => {
                "CVRs in a known format. Give the export of Dominion (CSV or JSON), ES&S, Hart, \
                 Clear Ballot or NIST SP 1500-103, or a CSV with the columns ballot_id, contest \
                 and choice"
            }
            Self::Manifest => {
                "a manifest. It needs a header row with columns for the batch and its number of \
                 cards, such as Tabulator, Batch, Number of Cards, Location. If the counts have another \
                 heading, name it with --count-column"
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
            Self::Subtotals => {
                "a file of subtotals. It needs a header row with the columns batch, contest, choice \
                 and votes, or with Batch Name and then a column for each choice"
            }
            Self::Roster => {
                "a roster. It needs a header row with the columns name, role and key, and may have \
                 jurisdiction, member, affiliation and quorum"
            }
            Self::Counts => {
                "a file of batches' counts. It needs a header row with the columns batch, contest, \
                 choice and count. `soba pull-list --sheet FILE` writes one to fill in"
            }
        }
    }
}

/// Reads every card of the input. Gives its format too.
pub fn read_cvrs(inputs: &Inputs) -> Result<(&'static str, Deck)> {
    let mut legend = Legend::default();
    let mut members = source::members(&inputs.cvrs)?;
    members.retain(|member| {
        let is_ignored = inputs.ignore_files.iter().any(|name| is_called(member, name));
        if is_ignored {
            legend.one_of(Thing::File, Use::Harmless, member.file_name(), "ignored as you asked");
        }
        !is_ignored
    });
    let Some(reader) = cvr::reader_for(&members, inputs)? else {
        return Err(none_recognised(&members, Input::Cvrs));
    };
    let mut deck = cvr::read(reader, members, inputs)?;
    deck.legend.absorb(legend);
    bar_strays(&mut deck, inputs);
    Ok((reader.format, deck))
}

fn is_called(member: &Member, pattern: &str) -> bool {
    [member.file_name(), member.name()].iter().any(|name| names::fits_pattern(name, pattern))
}

/// A file that was passed over may hold cards, or be a manifest that the clerk thinks was checked.
fn bar_strays(deck: &mut Deck, inputs: &Inputs) {
    const DESCRIBED: usize = 5;
    let options = [&inputs.manifest, &inputs.results, &inputs.mapping, &inputs.subtotals]
        .into_iter()
        .flatten();
    let options: Vec<_> = options.chain(&inputs.ballots_table).collect();
    let (given, strays): (Vec<_>, Vec<_>) = std::mem::take(&mut deck.strays)
        .into_iter()
        .partition(|member| options.iter().any(|path| member.is_at(path)));
    for member in given {
        deck.legend.one_of(Thing::File, Use::Harmless, member.file_name(), "given by an option");
    }
    for (at, member) in strays.iter().enumerate() {
        let what = (at < DESCRIBED).then(|| describe(member));
        deck.bars.add(
            "A file among the CVRs was passed over. Take it out or, if it holds no cards, give \
             --ignore-file NAME",
            0,
            what.unwrap_or_default(),
        );
        deck.legend.unknown(Thing::File, member.file_name());
    }
}

fn describe(member: &Member) -> String {
    let name = member.name();
    match (instead(member), Table::open(member, |_| false)) {
        (Some(what), _) => format!("{name} {what}."),
        (None, Err(damage)) if !is_document(member) => damage.to_string(),
        _ => format!("{name} is not in the format of the others."),
    }
}

/// Reads a file of results, or the sum of those in a folder or a zip.
pub fn read_results(path: &Path) -> Result<results::Totals> {
    let members = source::members(&[path])?;
    let totals =
        results::read(&members)?.ok_or_else(|| none_recognised(&members, Input::Results))?;
    ensure!(!totals.contests.is_empty(), "{} has a header but no results.", path.display());
    Ok(totals)
}

/// `count_column` is the heading of the column that counts the cards, if the clerk has named it.
pub fn read_manifest(
    path: &Path,
    count_column: Option<&str>,
    legend: &mut Legend,
) -> Result<Vec<manifest::Line>> {
    let is_header =
        if count_column.is_some() { manifest::names_batches } else { manifest::is_header };
    manifest::read(table(path, Input::Manifest, is_header)?, count_column, legend)
}

pub fn read_mapping(path: &Path, legend: &mut Legend) -> Result<Vec<mapping::NamePair>> {
    mapping::read(table(path, Input::Mapping, mapping::is_header)?, legend)
}

/// The result has any warnings too.
pub fn read_readings(path: &Path) -> Result<(Vec<readings::ReadingRow>, Vec<String>)> {
    let mut legend = Legend::default();
    let rows = readings::read(table(path, Input::Readings, readings::is_header)?, &mut legend)?;
    Ok((rows, legend.finish(Input::Readings).1))
}

/// The result has any warnings too.
pub fn read_batch_counts(path: &Path) -> Result<(Vec<batch_counts::CountRow>, Vec<String>)> {
    let mut legend = Legend::default();
    let rows =
        batch_counts::read(table(path, Input::Counts, batch_counts::is_header)?, &mut legend)?;
    Ok((rows, legend.finish(Input::Counts).1))
}

/// The result has any warnings too.
pub fn read_roster(path: &Path) -> Result<(Vec<roster::RosterRow>, Vec<String>)> {
    let mut legend = Legend::default();
    let rows = roster::read(table(path, Input::Roster, roster::is_header)?, &mut legend)?;
    Ok((rows, legend.finish(Input::Roster).1))
}

/// `known` has the contests of the other files, by which columns without a contest are told apart.
pub fn read_subtotals(
    path: &Path,
    known: &[subtotals::Known],
    legend: &mut Legend,
) -> Result<subtotals::Subtotals> {
    subtotals::read(table(path, Input::Subtotals, subtotals::is_header)?, known, legend)
}

fn none_recognised(members: &[Member], kind: Input) -> Error {
    match members.first() {
        Some(first) => unrecognised(first, kind),
        None => Error::new("no files were given."),
    }
}

/// The one table at `path`.
fn table(path: &Path, kind: Input, is_header: IsHeader) -> Result<Table> {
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
fn unrecognised(member: &Member, kind: Input) -> Error {
    let name = member.name();
    if let Some(what) = instead(member) {
        return Error::new(format!("{name} {what}."));
    }
    // Damage to the text says more than that it was not recognised.
    let damage = Table::open(member, |_| false).err().filter(|_| !is_document(member));
    damage.unwrap_or_else(|| Error::new(format!("{name} is not {}.", kind.expected())))
}

fn is_document(member: &Member) -> bool {
    member.head().is_ok_and(|head| head.trim_start().starts_with(['{', '[', '<']))
}

fn unread_package(package: Package) -> Option<&'static str> {
    match package {
        Package::Xlsx => None,
        Package::Xlsb => Some("is a binary workbook (.xlsb). Save it as .xlsx or CSV"),
        Package::OpenDocument => {
            Some("is an OpenDocument file, such as an .ods spreadsheet. Save it as .xlsx or CSV")
        }
        Package::Numbers => Some("is a Numbers spreadsheet. Export it as .xlsx or CSV"),
        Package::Word => {
            Some("is a Word document, which is for reading by eye. Export the data as CSV")
        }
    }
}

/// What a file is, and what to do with it, as the rest of a sentence that begins with its name.
fn instead(member: &Member) -> Option<String> {
    let mut magic = Vec::new();
    member.bytes().ok()?.take(8).read_to_end(&mut magic).ok()?;
    let binary = match magic[..] {
        _ if member.package().is_some() => member.package().and_then(unread_package),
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
    } else if is(subtotals::has_row_for_each_choice) {
        "holds subtotals for each batch. Give it with --subtotals".into()
    } else if results::READERS.iter().any(|reader| (reader.recognise)(member, &head)) {
        "holds reported results. Give it with --results".into()
    } else if is(mapping::is_header) {
        "is a mapping of names. Give it with --mapping".into()
    } else if is(manifest::is_header) {
        "is a ballot manifest. Give it with --manifest".into()
    } else if is(subtotals::begins_as_arlos) {
        "seems to hold subtotals for each batch. If so, give it with --subtotals".into()
    } else {
        return None;
    })
}
