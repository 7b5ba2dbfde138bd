//! Clear Ballot's CSV export: one header row, whose cells name the contest, rank and choice, and a
//! row for each card.

use super::grid::{self, Column, Grid, Reading, is_no_card};
use super::{CARDS, Reader, each_table};
use crate::election::MAX_RANKS;
use crate::error::Result;
use crate::import::deck::{Card, Deck, Id, Position};
use crate::import::names::{Heading, is_made_of, squeeze, tidy};
use crate::import::problems::Problems;
use crate::import::table::{self, Cells, Table, cell, has};
use crate::text::plural;

pub const READER: Reader = Reader {
    format: "clear-ballot",
    recognise: |member, head| table::has_header(member, head, is_header),
    read: |members, _, deck| {
        each_table(members, "a Clear Ballot export", is_header, deck, read)?;
        grid::settle(deck)
    },
};

fn is_choice(key: &str) -> bool {
    key.strip_prefix("choice").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn is_header(keys: &[String]) -> bool {
    has(keys, &["boxid", "rownumber"]) && keys.iter().any(|key| is_choice(key))
}

fn read(mut table: Table, deck: &mut Deck) -> Result<()> {
    let columns = columns(&table)?;
    let (start, columns) = grid::arrange(&mut table, columns);
    let number = table.column(&["rownumber"], "the record's number")?;
    let id = table.column(&["ballotid"], "the printed id")?;
    let tabulator = table.column(&["scancomputername"], "the tabulator")?;
    let batch = table.column(&["boxid"], "the batch")?;
    let position = table.column(&["boxposition"], "the place in the batch")?;
    let remade = table.column(&["remade"], "")?;
    table.pass_columns(|key| is_made_of(key, &["precinct ballot style id name status"]));
    let mut grid = Grid::new(&columns, deck)?;
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut remade_cards = 0_u64;
    while let Some(mut record) = table.next_record()? {
        row.fill(record.line, record.cells.by_ref().take(start));
        if is_no_card(&row, record.cells, deck) {
            continue;
        } else if cell::is_total(row.get(0)) && row.get(position).is_empty() {
            deck.legend.pass_row(row.line, "totals");
            continue;
        }
        match grid.read(record, deck, &mut problems) {
            Reading::Card => {
                if row.is_blank() {
                    problems.add(
                        "A row has votes but no id. Export the file again",
                        row.line,
                        "no id".into(),
                    );
                }
                remade_cards += u64::from(row.get(remade) == "1");
                deck.end_card(Card {
                    id: if row.get(id).is_empty() {
                        Id::Record(row.get(number))
                    } else {
                        Id::Printed(row.get(id))
                    },
                    tabulator: row.get(tabulator),
                    batch: row.get(batch),
                    position: row
                        .number(position, "BoxPosition", &mut problems)
                        .map_or(Position::Unknown, Position::At),
                    ..Card::default()
                })?;
            }
            Reading::Redacted => deck.redacted += 1,
            Reading::Faulty => {}
        }
        table.note_unclaimed(&row);
    }
    if remade_cards > 0 {
        deck.warn(format!(
            "The CVRs flag {} as remade. Their votes were counted: check the totals against the \
             reported results.",
            plural(remade_cards, "card")
        ));
    }
    table.finish(CARDS, problems, &mut deck.legend)
}

fn columns(table: &Table) -> Result<Vec<Option<Column>>> {
    let mut problems = Problems::default();
    let mut columns = Vec::new();
    for (heading, key) in table.headings().iter().zip(table.keys()) {
        let column = column(heading);
        if column.is_none() && is_choice(key) {
            let kind = "A heading is not of the form Choice_1_1:Contest:Vote For 1:Name:Party. \
                 Export the file again";
            problems.add(kind, table.header_line(), cell::quoted(heading));
        }
        columns.push(column);
    }
    problems.finish(table.path()).map(|()| columns)
}

/// `Choice_2_4:Contest[:rank]:Vote For 1:Name:Party`, where the contest and the name may hold
/// colons.
fn column(heading: &str) -> Option<Column> {
    let parts: Vec<&str> = heading.split(':').skip(1).collect();
    let (at, vote_for) = parts.iter().enumerate().skip(1).find_map(|(at, part)| {
        let part = squeeze(part);
        Some((
            at,
            part.strip_prefix("votefor").or(part.strip_prefix("numberofwinners"))?.parse().ok()?,
        ))
    })?;
    let ranked =
        parts[..at].split_last().filter(|(_, name)| !name.is_empty()).and_then(|(rank, name)| {
            Some((name, rank.trim().parse().ok().filter(|rank| (1..=MAX_RANKS).contains(rank))?))
        });
    let (name, rank) = ranked.unwrap_or((&parts[..at], 0));
    let (choice, party) = match &parts[at + 1..] {
        [name] => ((*name).to_owned(), ""),
        [name @ .., party] => (name.join(":"), *party),
        [] => return None,
    };
    let contest = Heading { name: tidy(&name.join(":")), vote_for: Some(vote_for), ranks: None };
    Some(Column { contest, choice, party: party.into(), rank })
}
