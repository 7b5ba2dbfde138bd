//! Subtotals: each batch's votes, for batches without CVRs.

mod columns;
mod rows;

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::deck::MAX_CONTESTS;
use super::legend::Legend;
use super::problems::{LineNumber, Problems};
use super::table::{Cells, Table, cell, has};
use super::{names, results};
use crate::error::{Result, ensure};
use crate::text::{name_key, thousands};
pub use rows::has_row_for_each_choice;

/// The name of a contest that no file names.
pub const UNNAMED: &str = "Contest";
const BATCH: &[&str] = &["batch", "batchname", "batchid", "batchnumber", "batchlabel"];
const TABULATOR: &[&str] =
    &["tabulator", "tabulatorid", "tabulatorname", "tabulatornum", "scanner", "scannerid"];
const BALLOTS: &[&str] = &["ballots", "totalballots", "numberofballots", "cards"];
/// Words in the headings of columns that no audit needs.
const HARMLESS: &str = "county jurisdiction container location precinct counting group type method \
    mode date time note notes comment comments id name code seal";
const MAX_TOTALS: usize = 20_000_000;

/// A contest that another file has.
pub struct Known {
    pub name: String,
    pub choices: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Subtotals {
    pub batches: Vec<Counted>,
    pub contests: Vec<Subtotalled>,
    batch_index: HashMap<(String, String), usize>,
    contest_index: HashMap<String, usize>,
    totals: usize,
}

/// A batch that has subtotals.
#[derive(Debug)]
pub struct Counted {
    pub tabulator: String,
    pub batch: String,
    /// The cards of any style that were scanned.
    pub scanned: Option<u32>,
}

/// A contest that has subtotals.
#[derive(Debug, Default)]
pub struct Subtotalled {
    pub name: String,
    /// Each with the party on whose line it stands, if the file says.
    pub choices: Vec<(String, String)>,
    /// By the index of the batch.
    pub batches: BTreeMap<usize, Subtotal>,
    choice_index: HashMap<(String, String), usize>,
}

/// One contest in one batch.
#[derive(Debug, Default)]
pub struct Subtotal {
    /// By the index of the choice.
    pub votes: BTreeMap<usize, u32>,
    /// The scanned cards that hold the contest.
    pub ballots: Option<u32>,
}

pub fn is_header(keys: &[String]) -> bool {
    has(keys, BATCH) && keys.iter().filter(|key| !key.is_empty()).count() > 1
}

pub fn begins_as_arlos(keys: &[String]) -> bool {
    keys.len() > 2 && keys[0] == "batchname"
}

pub fn read(mut table: Table, known: &[Known], legend: &mut Legend) -> Result<Subtotals> {
    let mut problems = Problems::default();
    let batches = BatchColumns {
        tabulator: table.column(TABULATOR, "the tabulator")?,
        batch: table.column(BATCH, "the batch")?,
        scanned: table.column(&["scanned", "cardsscanned"], "the cards scanned")?,
    };
    let subtotals = if has_row_for_each_choice(table.keys()) {
        rows::read(&mut table, &batches, &mut problems)?
    } else {
        columns::read(&mut table, &batches, known, &mut problems)?
    };
    let file = table.path().display().to_string();
    table.finish("subtotals", problems, legend)?;
    ensure!(!subtotals.batches.is_empty(), "{file} has a header but no subtotals.");
    Ok(subtotals)
}

fn is_harmless(key: &str) -> bool {
    names::is_made_of(key, &[HARMLESS])
}

/// The columns that both layouts share.
struct BatchColumns {
    tabulator: Option<usize>,
    batch: Option<usize>,
    scanned: Option<usize>,
}

impl BatchColumns {
    fn is_total(&self, row: &Cells) -> bool {
        [self.tabulator, self.batch].iter().any(|&column| cell::is_total(row.get(column)))
    }

    /// The index of a row's batch.
    fn of(&self, row: &Cells, all: &mut Subtotals, problems: &mut Problems) -> Option<usize> {
        let (tabulator, batch) = (row.get(self.tabulator), row.get(self.batch));
        if batch.is_empty() {
            problems.add(
                "A row has no batch. Fill it in on every row",
                row.line,
                "it is empty".into(),
            );
            return None;
        }
        let at =
            *all.batch_index.entry((name_key(tabulator), name_key(batch))).or_insert_with(|| {
                all.batches.push(Counted {
                    tabulator: tabulator.into(),
                    batch: batch.into(),
                    scanned: None,
                });
                all.batches.len() - 1
            });
        let scanned = row.number(self.scanned, "number of cards scanned", problems);
        keep(&mut all.batches[at].scanned, scanned, "scanned", row.line, problems);
        Some(at)
    }
}

/// Keeps a figure that other rows may repeat, but not contradict.
fn keep(
    kept: &mut Option<u32>,
    new: Option<u32>,
    column: &str,
    line: LineNumber,
    problems: &mut Problems,
) {
    match (*kept, new) {
        (Some(kept), Some(new)) if kept != new => {
            let kind = format!("A batch's rows disagree on \"{column}\"");
            problems.add(&kind, line, format!("{kept} and {new}"));
        }
        _ => *kept = kept.or(new),
    }
}

impl Subtotals {
    fn contest(&mut self, name: &str) -> Result<usize> {
        let key = results::key(name, 1);
        if let Some(&at) = self.contest_index.get(&key) {
            return Ok(at);
        }
        let at = self.contests.len();
        ensure!(
            at < MAX_CONTESTS,
            "the subtotals have more than {} contests",
            thousands(MAX_CONTESTS)
        );
        self.contests.push(Subtotalled { name: names::checked(name)?, ..Subtotalled::default() });
        self.contest_index.insert(key, at);
        Ok(at)
    }

    /// Sets one total. False if the batch has it already.
    fn set(&mut self, batch: usize, (contest, choice): (usize, usize), votes: u32) -> Result<bool> {
        self.totals += 1;
        ensure!(
            self.totals <= MAX_TOTALS,
            "the subtotals have more than {} totals",
            thousands(MAX_TOTALS)
        );
        let subtotal = self.contests[contest].batches.entry(batch).or_default();
        Ok(subtotal.votes.insert(choice, votes).is_none())
    }
}

impl Subtotalled {
    fn choice(&mut self, name: &str, party: &str) -> Result<usize> {
        let key = (name_key(name), name_key(party));
        if let Some(&at) = self.choice_index.get(&key) {
            return Ok(at);
        }
        names::check_room(self.choices.len(), &self.name)?;
        self.choices.push((names::checked(name)?, key.1.clone()));
        self.choice_index.insert(key, self.choices.len() - 1);
        Ok(self.choices.len() - 1)
    }
}
