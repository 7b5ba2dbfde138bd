//! ES&S's export: one header row, then a row for each card, whose cells hold the names of the
//! choices marked.

mod ballots;
mod contests;

use super::{Reader, each_table};
use crate::error::{Result, ensure};
use crate::import::Inputs;
use crate::import::deck::{Card, Deck, Id};
use crate::import::problems::Problems;
use crate::import::source::{self, Member};
use crate::import::table::{self, CUT_OFF, Cells, LONG_ROW, Record, Table, cell, has};
pub use ballots::is_header as is_ballots_table;
use ballots::{Ballots, Identity};
pub use contests::UNNAMED;

pub const READER: Reader = Reader {
    format: "ess",
    recognise: |member, head| table::has_header(member, head, is_header),
    read,
};

const NUMBER: &[&str] = &["castvoterecord", "castvoterecordid", "cvrid"];
/// The columns that may come before the contests, and those of the ballots table.
const LEADING: &[&str] = &[
    "electionid",
    "auditnumber",
    "tabulatorcvr",
    "batch",
    "ballotstatus",
    "precinct",
    "precinctid",
    "ballotstyle",
    "reportinggroup",
    "pollplace",
    "pollplaceid",
    "machine",
    "originalballotexception",
    "remainingballotexception",
    "writeintype",
    "resultsreport",
    "adjudicatedby",
];

/// Where the contests start.
fn start(keys: &[String]) -> usize {
    let leads = |key: &String| LEADING.contains(&key.as_str()) || NUMBER.contains(&key.as_str());
    keys.iter().rposition(leads).map_or(0, |last| last + 1)
}

fn is_header(keys: &[String]) -> bool {
    let contests = &keys[start(keys)..];
    let ranked = has(keys, &["precinct"]) && contests.iter().any(|key| key.contains("1stchoice"));
    (ranked || has(keys, NUMBER))
        && contests.iter().any(|key| !key.is_empty())
        && !is_ballots_table(keys)
}

fn read(members: &[Member], inputs: &Inputs, deck: &mut Deck) -> Result<()> {
    let mut ballots = Ballots::default();
    for member in source::members(&inputs.ballots_table)? {
        ensure!(
            ballots.add(&member)?,
            "{} is not an ES&S ballots table, which has the columns Cast Vote Record, Batch and \
             Tabulator CVR.",
            member.name()
        );
    }
    let mut others = Vec::new();
    for member in members {
        let is_table = members.len() > 1 && table::has_header(member, "", is_ballots_table);
        if !is_table {
            others.push(member.clone());
        } else if inputs.ballots_table.is_empty() {
            ballots.add(member)?;
        }
    }
    each_table(&others, "an ES&S export", is_header, deck, |table, deck| {
        read_table(table, &ballots, inputs, deck)
    })?;
    if let Some(unused) =
        ballots.len().checked_sub(deck.len() as usize).filter(|&unused| unused > 0)
    {
        deck.warn(format!(
            "The ballots table lists {unused} more cards than the CVRs. Is a file of CVRs missing?"
        ));
    }
    Ok(())
}

fn read_table(mut table: Table, ballots: &Ballots, inputs: &Inputs, deck: &mut Deck) -> Result<()> {
    let start = start(&table.keys);
    let width = table.header.len();
    let last = table.keys.iter().rposition(|key| !key.is_empty());
    let count = last.filter(|&at| table.keys[at] == "count");
    let mut groups =
        contests::groups(&table.header[..count.unwrap_or(width)], start, inputs, deck)?;
    let number = table.column(NUMBER)?;
    let identity = Identity::new(&table)?;
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut marks = Vec::new();
    while let Some(record) = table.next_record()? {
        row.fill(record.line, record.cells.take(table::MAX_COLUMNS));
        let is_footnote = row.is_remark()
            && cell::whole::<u64>(row.get(number)).is_none()
            && !row.get(0).is_empty();
        if row.is_blank()
            || (is_footnote && record.ended)
            || cell::is_total(row.get(0))
            || !fits(record, &row, width, &mut problems)
        {
            continue;
        }
        if count.is_some() && cell::whole(row.get(count)) != Some(1_u8) {
            let kind = "A row's Count is not 1, so it is not one card. Ask for an export with a \
                 row for each card";
            problems.add(kind, row.line, cell::quoted(row.get(count)));
        }
        if row.iter().any(|cell| cell.eq_ignore_ascii_case("redacted")) {
            deck.redacted += 1;
            continue;
        }
        for group in &mut groups {
            group.read(&row, &mut marks, deck)?;
        }
        let key: Option<u64> = row.number(number, "Cast Vote Record", &mut problems);
        if number.is_some() && row.get(number).is_empty() {
            problems.add(
                "A row has no Cast Vote Record number. Export the file again",
                row.line,
                "empty".into(),
            );
        }
        let own = identity.read(&row, &mut problems);
        let key_text = key.map(|key| key.to_string()).unwrap_or_default();
        let listed = key.and_then(|key| ballots.get(key));
        if listed.is_none() && ballots.len() > 0 {
            let kind = "A card is not in the ballots table. Give every part of the table with \
                 --ballots-table";
            problems.add(kind, row.line, format!("Cast Vote Record \"{key_text}\""));
        }
        let card = listed.unwrap_or_else(|| own.card());
        deck.end_card(if matches!(card.id, Id::None) {
            Card { id: Id::Record(&key_text), ..card }
        } else {
            card
        })?;
    }
    contests::finish(&groups, deck);
    problems.finish(table.path())
}

/// Some exports drop a row's last empty cells, which does no harm. Some leave commas in names bare,
/// which shifts votes.
fn fits(record: Record<'_>, row: &Cells, width: usize, problems: &mut Problems) -> bool {
    let raw = record.cells.raw();
    let bare_comma = || {
        !raw.contains(&b'"')
            && memchr::memmem::find(raw, &[record.cells.separator(), b' ']).is_some()
    };
    let kind = match row.len() {
        length if length == width => return true,
        length if length < width && !record.ended => CUT_OFF,
        _ if bare_comma() => {
            "A name seems to hold a comma without quotation marks. Export the CVRs as xlsx"
        }
        _ if row.iter().skip(width).any(|cell| !cell.is_empty()) => LONG_ROW,
        _ => return true,
    };
    problems.add(kind, row.line, format!("{} cells, where the header has {width}", row.len()));
    false
}
