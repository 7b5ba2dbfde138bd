//! Subtotals with a row for each batch, contest and choice.

use super::{BALLOTS, BATCH, BatchColumns, Subtotals, is_harmless, keep};
use crate::error::Result;
use crate::import::problems::Problems;
use crate::import::results::is_no_choice;
use crate::import::table::{self, Cells, Table, cell, has};

const CONTEST: &[&str] = &["contest", "contestname", "race", "office"];
const CHOICE: &[&str] = &["choice", "choicename", "candidate", "candidatename"];
const VOTES: &[&str] = &["votes", "votecount", "totalvotes", "total"];

pub fn has_row_for_each_choice(keys: &[String]) -> bool {
    [BATCH, CONTEST, CHOICE, VOTES].iter().all(|names| has(keys, names))
}

pub fn read(
    table: &mut Table,
    batches: &BatchColumns,
    problems: &mut Problems,
) -> Result<Subtotals> {
    let contest = table.column(CONTEST, "the contest")?;
    let choice = table.column(CHOICE, "the choice")?;
    let party = table.column(&["party"], "the party line")?;
    let votes = table.column(VOTES, "the choice's votes")?;
    let ballots = table.column(BALLOTS, "cards with the contest")?;
    table.pass_columns(is_harmless);
    let mut all = Subtotals::default();
    let mut row = Cells::default();
    let needed = table::reach(&[batches.batch, contest, choice, votes]);
    while table.next_row(&mut row, needed, problems)? {
        if batches.is_total(&row) || row.is_remark() {
            table.pass_row(row.line, if row.is_remark() { "a note" } else { "a total" });
            continue;
        }
        let Some(batch) = batches.of(&row, &mut all, problems) else { continue };
        let (name, label) = (row.get(contest), row.get(choice));
        if [name, label, row.get(votes)].contains(&"") {
            let kind = "A row lacks its contest, its choice or its votes. Write 0 for no votes";
            problems.add(kind, row.line, cell::quoted(row.get(batches.batch)));
            continue;
        }
        let at = all.contest(name)?;
        let stated = row.number(ballots, "number of ballots", problems);
        let subtotal = all.contests[at].batches.entry(batch).or_default();
        keep(&mut subtotal.ballots, stated, "ballots", row.line, problems);
        if is_no_choice(label) {
            table.pass_row(row.line, "a count that is no choice's");
        } else if let Some(votes) = row.number(votes, "number of votes", problems) {
            let line = all.contests[at].choice(label, row.get(party))?;
            if !all.set(batch, (at, line), votes)? {
                let kind = "A batch has two rows for one choice. Add them up, or remove the copy";
                let batch = cell::quoted(row.get(batches.batch));
                problems.add(kind, row.line, format!("{} in {batch}", cell::quoted(label)));
            }
        }
    }
    Ok(all)
}
