//! Dominion's CSV export: rows of contests, choices and column names, then a row for each card.

use std::fmt::Write as _;

use super::grid::{self, Column, Grid, Reading, is_no_card};
use super::{CARDS, Reader, each_table};
use crate::election::MAX_RANKS;
use crate::error::{Result, bail, ensure};
use crate::import::deck::{Card, Deck, Id, Position};
use crate::import::names::{Heading, is_made_of, squeeze};
use crate::import::problems::{LineNumber, Problems};
use crate::import::table::{self, Cells, Table, cell, has};

pub const READER: Reader = Reader {
    format: "dominion-csv",
    recognise: |member, head| table::has_header(member, head, is_header),
    read: |members, _, deck| {
        each_table(members, "a Dominion CSV export", is_header, deck, read)?;
        grid::settle(deck)
    },
};

/// Words in the headings of the columns that say nothing of a card's votes or place.
const HARMLESS: &str = "not counting group precinct portion ballot type style id name voting \
    session identifier image path mask modified card info";

fn is_header(keys: &[String]) -> bool {
    has(keys, &["cvrnumber"])
        || (has(keys, &["tabulatornum"]) && has(keys, &["recordid", "imprintedid"]))
}

fn read(mut table: Table, deck: &mut Deck) -> Result<()> {
    let columns = columns(&mut table)?;
    let (start, columns) = grid::arrange(&mut table, columns);
    let mut identity = Identity::new(&mut table)?;
    table.pass_columns(|key| is_made_of(key, &[HARMLESS]));
    let mut grid = Grid::new(&columns, deck)?;
    let mut problems = Problems::default();
    let mut leading = Cells::default();
    while let Some(mut record) = table.next_record()? {
        leading.fill(record.line, record.cells.by_ref().take(start));
        if is_no_card(&leading, record.cells, deck) {
            continue;
        }
        let label = leading.iter().find(|cell| !cell.is_empty()).unwrap_or_default();
        if !label.starts_with(|c: char| c.is_ascii_digit()) {
            if ["redact", "aggregat"].iter().any(|word| squeeze(label).contains(word)) {
                deck.redacted += 1;
                deck.legend.pass_row(record.line, "redacted or summed votes");
                continue;
            } else if cell::is_total(label)
                && leading.iter().all(|it| cell::whole::<u64>(it).is_none())
            {
                deck.legend.pass_row(record.line, "totals");
                continue;
            }
        }
        match grid.read(record, deck, &mut problems) {
            Reading::Card => deck.end_card(identity.card(&leading, &mut problems))?,
            Reading::Redacted => deck.redacted += 1,
            Reading::Faulty => {}
        }
        table.note_unclaimed(&leading);
    }
    if let Some((line, found)) = identity.repaired {
        deck.warn(format!(
            "A spreadsheet has damaged imprinted ids in the CVRs, such as \"{found}\" on \
             {line}. They were rebuilt from the tabulator, batch and record numbers."
        ));
    }
    table.finish(CARDS, problems, &mut deck.legend)
}

/// What each column of votes stands for.
fn columns(table: &mut Table) -> Result<Vec<Option<Column>>> {
    let rows = table.rows_of_headings();
    let file = table.path().display();
    let line = table.header_line();
    let Some([contests, choices]) = &rows else {
        bail!(
            "{file} lacks the rows of contests and choices that go above {line}. Export it again."
        )
    };
    let keys = table.keys().iter().enumerate();
    let not_votes = keys.filter(|&(at, _)| contests.get(at).is_none_or(String::is_empty));
    ensure!(
        is_header(&not_votes.map(|(_, key)| key.clone()).collect::<Vec<_>>()),
        "{file}: the two rows above {line} should name the contests and the choices, and be empty \
         above the ids. Give the file as the voting system exported it."
    );
    let mut problems = Problems::default();
    let mut columns = Vec::new();
    for at in 0..contests.len().max(choices.len()) {
        let [contest, choice] =
            [contests, choices].map(|row| row.get(at).map_or("", String::as_str));
        // Under each choice, the row of headings has its party.
        let column = column(contest, choice, table.headings().get(at).map_or("", String::as_str));
        if column.is_none() && !(contest.is_empty() && choice.is_empty()) {
            let kind = "A column's contest, choice or rank is missing. Give the file as the voting \
                 system exported it";
            problems.add(kind, 0, format!("column {}: \"{contest}\", \"{choice}\"", at + 1));
        }
        columns.push(column);
    }
    problems.finish(table.path())?;
    Ok(columns)
}

fn column(contest: &str, choice: &str, party: &str) -> Option<Column> {
    let contest = Heading::parse(contest);
    let (choice, rank) = match contest.ranks {
        None => (choice, 0),
        Some(_) => {
            let (name, rank) = choice.strip_suffix(')')?.rsplit_once('(')?;
            (name.trim(), rank.trim().parse().ok().filter(|rank| (1..=MAX_RANKS).contains(rank))?)
        }
    };
    (!contest.name.is_empty() && !choice.is_empty()).then(|| Column {
        contest,
        choice: choice.to_owned(),
        party: party.to_owned(),
        rank,
    })
}

/// The leading columns that say which card a row is.
struct Identity {
    number: Option<usize>,
    tabulator: Option<usize>,
    batch: Option<usize>,
    record: Option<usize>,
    imprinted: Option<usize>,
    unique: Option<usize>,
    rebuilt: String,
    /// The first imprinted id that was rebuilt, with its line.
    repaired: Option<(LineNumber, String)>,
}

impl Identity {
    fn new(table: &mut Table) -> Result<Self> {
        Ok(Self {
            number: table.column(&["cvrnumber"], "the record's number")?,
            tabulator: table.column(&["tabulatornum"], "the tabulator")?,
            batch: table.column(&["batchid"], "the batch")?,
            record: table.column(&["recordid"], "the order in the batch")?,
            imprinted: table.column(&["imprintedid"], "the printed id")?,
            unique: table.column(&["uniquevotingidentifier"], "the id, where none is printed")?,
            rebuilt: String::new(),
            repaired: None,
        })
    }

    fn card<'a>(&'a mut self, row: &'a Cells, problems: &mut Problems) -> Card<'a> {
        let tabulator = row.get(self.tabulator);
        let batch = row.get(self.batch);
        let imprinted = row.get(self.imprinted);
        let record: Option<u32> = row.number(self.record, "RecordId", problems);
        if row.is_blank() {
            problems.add(
                "A row has votes but no id, so it may be a sum. Export the file again",
                row.line,
                "no id".into(),
            );
        }
        let id = match (imprinted, row.get(self.unique)) {
            ("", "") => Id::Record(row.get(self.number)),
            ("", unique) => Id::Given(unique),
            _ if is_joined(imprinted, [tabulator, batch, row.get(self.record)]) => {
                Id::Printed(imprinted)
            }
            _ => Id::Printed(self.repair(row, record, problems)),
        };
        Card {
            id,
            tabulator,
            batch,
            position: record.map_or(Position::Unknown, Position::Sequence),
            ..Card::default()
        }
    }

    /// An imprinted id is `tabulator-batch-record`, so those three settle one that became a date.
    fn repair<'a>(
        &'a mut self,
        row: &'a Cells,
        record: Option<u32>,
        problems: &mut Problems,
    ) -> &'a str {
        let found = row.get(self.imprinted);
        let parts = (
            cell::whole::<u32>(row.get(self.tabulator)),
            cell::whole::<u32>(row.get(self.batch)),
            record,
        );
        // A date shown as a number is its count of days from 1900.
        let is_day_count = found.len() == 5
            && found.parse::<u32>().is_ok_and(|days| (10_000..48_000).contains(&days));
        let damaged = cell::spreadsheet_damage(found).is_some();
        match parts {
            (Some(tabulator), Some(batch), Some(record))
                if damaged || (is_day_count && tabulator.max(batch) <= 31) =>
            {
                self.repaired.get_or_insert_with(|| (row.line, found.to_owned()));
                self.rebuilt.clear();
                let _ = write!(self.rebuilt, "{tabulator}-{batch}-{record}");
                return &self.rebuilt;
            }
            _ if damaged => problems.add(super::DAMAGED_ID, row.line, cell::quoted(found)),
            _ => {}
        }
        found
    }
}

fn is_joined(id: &str, [tabulator, batch, record]: [&str; 3]) -> bool {
    [tabulator, "-", batch, "-", record].iter().try_fold(id, |rest, part| rest.strip_prefix(part))
        == Some("")
}
