//! Tells a manifest's rows of totals from its batches, by their labels and their arithmetic.

use foldhash::HashMap;

use super::Row;
use crate::import::legend::Legend;
use crate::import::problems::Problems;
use crate::import::table::cell;
use crate::text::{name_key, thousands};

/// The sum of fewer batches is too often the size of the next by chance.
const FEWEST_BATCHES: usize = 3;

/// Some batches.
#[derive(Debug, Clone, Copy, Default)]
struct Sum {
    cards: u64,
    batches: usize,
}

impl Sum {
    fn add(&mut self, row: &Row) {
        self.cards += u64::from(row.cards.unwrap_or(0));
        self.batches += usize::from(row.cards > Some(0));
    }
}

impl Row {
    fn labels(&self) -> [&str; 3] {
        [&self.first_cell, &self.tabulator, &self.batch]
    }

    /// Whether it can only be a total.
    fn says_total(&self) -> bool {
        let is_total = |label: &&str| cell::is_total(label) || name_key(label).ends_with(" total");
        (self.batch.is_empty() && self.tabulator.is_empty()) || self.labels().iter().any(is_total)
    }

    /// Whether it is a total if it adds up at all.
    fn hints_total(&self) -> bool {
        self.batch.is_empty() || self.labels().iter().any(|label| cell::mentions_total(label))
    }

    /// Whether it lacks what a batch usually has, or its name is not formed as that of the batch
    /// next to it.
    fn is_odd(&self, has_tabulators: bool, neighbour: Option<&Self>) -> bool {
        let form = |row: &Self| {
            let kind = |c: char| {
                if c.is_numeric() {
                    '9'
                } else if c.is_alphabetic() {
                    'a'
                } else {
                    c
                }
            };
            let mut form: Vec<char> = row.batch.chars().map(kind).collect();
            form.dedup();
            form
        };
        !self.batch.contains(char::is_numeric)
            || (has_tabulators && self.tabulator.is_empty())
            || neighbour.is_some_and(|neighbour| form(neighbour) != form(self))
    }
}

/// The rows that are batches.
pub fn without_totals(
    mut rows: Vec<Row>,
    legend: &mut Legend,
    problems: &mut Problems,
) -> Vec<Row> {
    // Subtotals of two batches show by coming again and again.
    let loosely = find(&rows, 2, &mut Legend::default(), &mut Problems::default());
    let unlabelled =
        rows.iter().zip(loosely).filter(|(row, is_total)| *is_total && !row.says_total());
    let fewest = if unlabelled.count() > 1 { 2 } else { FEWEST_BATCHES };
    let is_total = find(&rows, fewest, legend, problems);
    // After a bad row the sums say nothing.
    if problems.is_empty() {
        check(&rows, &is_total, problems);
    }
    let mut is_total = is_total.into_iter();
    rows.retain(|row| {
        let is_batch = is_total.next() == Some(false);
        if !is_batch {
            legend.pass_row(row.line, if row.cards.is_some() { "a total" } else { "a note" });
        }
        is_batch
    });
    rows
}

/// A row without a label that shows it is a total only if it is the sum of `fewest` batches or more.
fn find(rows: &[Row], fewest: usize, legend: &mut Legend, problems: &mut Problems) -> Vec<bool> {
    let has_tabulators = rows.iter().any(|row| !row.tabulator.is_empty());
    let mut is_total: Vec<bool> = rows.iter().map(Row::says_total).collect();
    let mut all = Sum::default();
    rows.iter().zip(&is_total).filter(|(_, is)| !**is).for_each(|(row, _)| all.add(row));
    let last = rows.iter().rposition(|row| row.cards.is_some());
    let (mut above, mut run) = (Sum::default(), Sum::default());
    for (at, row) in rows.iter().enumerate() {
        let cards = u64::from(row.cards.unwrap_or(0));
        // A total may also stand above its batches.
        let below =
            Sum { cards: all.cards.saturating_sub(cards), batches: all.batches.saturating_sub(1) };
        let sums = [Some(above), Some(run), (at == 0).then_some(below)].into_iter().flatten();
        let summed =
            sums.filter(|sum| sum.cards == cards).map(|sum| sum.batches).max().unwrap_or(0);
        let is_odd = || {
            let above = (0..at).rfind(|&before| !is_total[before]);
            row.is_odd(has_tabulators, rows.get(above.unwrap_or(at + 1)))
        };
        let is_suspect = !is_total[at] && summed > 1 && is_odd();
        if !is_total[at] && summed > 0 && row.hints_total() {
            is_total[at] = true;
        } else if is_suspect && summed >= fewest {
            is_total[at] = true;
            legend.warn(format!(
                "In the manifest, \"{}\" on {} has as many cards as {summed} batches together, and \
                 was taken for their total. If it is a batch, swap it with the row next to it.",
                row.batch, row.line
            ));
        } else if is_suspect && Some(at) == last {
            problems.add(
                "The last row has as many cards as the rows above it together. If it is a total, \
                 label it Total. If it is a batch, add a row of totals below it",
                row.line,
                cell::quoted(&row.batch),
            );
        } else if is_suspect {
            legend.warn(format!(
                "In the manifest, \"{}\" on {} has as many cards as two batches together, and was \
                 read as a batch. If it is a total, label it Total.",
                row.batch, row.line
            ));
        }
        if !is_total[at] {
            above.add(row);
            run.add(row);
        } else if row.cards.is_some() {
            run = Sum::default();
        }
    }
    is_total
}

/// A total is that of all the batches, of those above it, of those next to it, or of a tabulator's.
fn check(rows: &[Row], is_total: &[bool], problems: &mut Problems) {
    let mut runs = vec![0_u64];
    let mut tabulators = HashMap::<&str, u64>::default();
    for (row, &is_total) in rows.iter().zip(is_total).filter(|(row, _)| row.cards.is_some()) {
        let cards = u64::from(row.cards.unwrap_or(0));
        match runs.last_mut() {
            Some(run) if !is_total => {
                *run += cards;
                *tabulators.entry(&row.tabulator).or_default() += cards;
            }
            _ => runs.push(0),
        }
    }
    let all: u64 = runs.iter().sum();
    let of_tabulators: foldhash::HashSet<u64> = tabulators.into_values().collect();
    let mut above = 0;
    let totals =
        rows.iter().zip(is_total).filter_map(|(row, &is)| Some((row, row.cards.filter(|_| is)?)));
    for ((row, total), near) in totals.zip(runs.windows(2)) {
        above += near[0];
        let total = u64::from(total);
        if ![0, all, above, near[0], near[1]].contains(&total) && !of_tabulators.contains(&total) {
            problems.add(
                "A row of totals, or with no batch, is not the sum of the batches above it",
                row.line,
                format!("it says {}, and they add up to {}", thousands(total), thousands(above)),
            );
        }
    }
}
