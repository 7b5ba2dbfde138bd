//! Results as a table with a row for each choice: the product's own, Colorado's, Boulder's and
//! Clarity's.

mod adding;
mod districts;
mod layout;
mod sums;

pub use sums::is_no_choice;

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Reader, TOTALS, Totals};
use crate::error::Result;
use crate::import::legend::Legend;
use crate::import::names::{Heading, candidates};
use crate::import::problems::{LineNumber, Problems};
use crate::import::rule_cells;
use crate::import::source::Member;
use crate::import::table::{self, Cells, Table, cell};
use crate::text::name_key;
use districts::Districts;
use layout::{Layout, is_header};

pub const READER: Reader =
    Reader { recognise: |member, head| table::has_header(member, head, is_header), read };

/// One contest's rows.
#[derive(Default)]
struct Gathered {
    name: String,
    /// The contest's name in each way that the file writes it.
    spellings: Vec<String>,
    /// By their labels.
    areas: BTreeMap<Vec<String>, Area>,
}

/// One contest's rows in one precinct, county or other area.
#[derive(Default)]
struct Area {
    jurisdiction: String,
    /// By spelling.
    ballots: BTreeMap<usize, Option<u64>>,
    rows: Vec<Row>,
    /// The sum of the rows for blanks, overvotes and the like.
    no_votes: u64,
    /// The rows that say that they are the contest's total.
    totals: Vec<(LineNumber, u64)>,
}

struct Row {
    line: LineNumber,
    choice: Box<str>,
    party: Box<str>,
    votes: u64,
    total_votes: Option<u64>,
    spelling: usize,
}

struct Reading<'a> {
    table: Table,
    layout: Layout,
    districts: Districts,
    contests: BTreeMap<String, Gathered>,
    totals: &'a mut Totals,
    problems: Problems,
}

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let Some(mut table) = Table::open(member, is_header)? else { return Ok(()) };
    let layout = Layout::new(&mut table)?;
    let mut problems = Problems::default();
    let has_districts = !Districts::columns(&layout, &table).is_empty();
    let again = if has_districts { Table::open(member, is_header)? } else { None };
    let districts =
        again.map(|it| Districts::survey(it, &mut problems)).transpose()?.unwrap_or_default();
    let needed = table::reach(&[layout.contest, layout.choice, layout.votes]);
    let mut reading =
        Reading { table, layout, districts, contests: BTreeMap::new(), totals, problems };
    let mut row = Cells::default();
    while reading.table.next_row(&mut row, needed, &mut reading.problems)? {
        reading.add(&row)?;
    }
    let Reading { table, contests, mut problems, .. } = reading;
    let mut legend = Legend::default();
    let mut is_sum = HashMap::<String, (u32, u32)>::default();
    let keys: Vec<String> = contests.keys().cloned().collect();
    for (key, mut gathered) in contests {
        sums::drop_summed_areas(&mut gathered, &mut legend, &mut problems);
        if gathered.areas.values().any(|area| !area.rows.is_empty()) {
            let contest = totals.contest(&key, &gathered.name)?;
            adding::add_up(gathered, contest, &mut legend, &mut problems)?;
            for choice in &contest.choices {
                let (sums, all) = is_sum.entry(name_key(&choice.name)).or_default();
                (*sums, *all) = (*sums + u32::from(choice.may_be_sum), *all + 1);
            }
        }
    }
    // A label that is the sum wherever it stands is no candidate's name.
    for key in keys {
        totals.drop_choices(&key, |choice| {
            let (sums, all) = is_sum.get(&name_key(&choice.name)).copied().unwrap_or_default();
            let is_everywhere = sums == all && all > 1 && !candidates([&choice.name]).is_empty();
            let is_dropped =
                choice.may_be_sum && (is_everywhere || cell::mentions_total(&choice.name));
            if is_dropped {
                legend.warn(format!(
                    "In the results, \"{}\" is exactly the sum of its contest's other rows, and \
                     was taken for a total.",
                    choice.name
                ));
            }
            is_dropped
        });
    }
    table.finish(TOTALS, problems, &mut totals.legend)?;
    totals.legend.absorb(legend);
    Ok(())
}

impl Reading<'_> {
    fn add(&mut self, row: &Cells) -> Result<()> {
        let Self { layout, problems, table, .. } = self;
        let [title, choice, votes] =
            [layout.contest, layout.choice, layout.votes].map(|at| row.get(at));
        if choice.is_empty() && row.iter().any(cell::is_total) {
            table.pass_row(row.line, "a total");
            return Ok(());
        } else if choice.is_empty() && votes.is_empty() && row.is_remark() {
            table.pass_row(row.line, "a note");
            return Ok(());
        } else if sums::is_no_choice(choice) {
            return self.add_no_choice(row);
        }
        let cells = [("contest", title), ("choice", choice), ("number of votes", votes)];
        if let Some((what, _)) = cells.iter().find(|(_, cell)| cell.is_empty()) {
            let kind = format!("The {what} is empty. Fill it in on every row");
            problems.add(&kind, row.line, format!("\"{title}\", \"{choice}\", \"{votes}\""));
            return Ok(());
        }
        let votes: Option<u32> = match rule_cells::is_withdrawn(votes) {
            true => Some(0),
            false => row.number(layout.votes, "number of votes", problems),
        };
        let ballots = row.number(layout.ballots, "number of ballots", problems);
        let written = table.as_written(layout.contest).to_owned();
        let (heading, key, labels) = self.place(row);
        let Self { layout, problems, totals, contests, .. } = self;
        let contest = totals.contest(&key, &heading.name)?;
        layout.rules(row, &heading, contest, problems);
        let gathered = contests.entry(key).or_default();
        gathered.name.clone_from(&contest.name);
        let known = gathered.spellings.iter().take(100).position(|known| *known == written);
        let spelling = known.unwrap_or_else(|| {
            gathered.spellings.push(written);
            gathered.spellings.len() - 1
        });
        let area = gathered.areas.entry(labels).or_default();
        row.get(layout.jurisdiction).clone_into(&mut area.jurisdiction);
        let stated = area.ballots.entry(spelling).or_default();
        layout::state(stated, ballots, "ballots", row, &heading.name, problems);
        area.rows.push(Row {
            line: row.line,
            choice: choice.into(),
            party: row.get(layout.party).into(),
            votes: votes.unwrap_or(0).into(),
            total_votes: cell::whole(row.get(layout.total_votes)),
            spelling,
        });
        Ok(())
    }

    fn add_no_choice(&mut self, row: &Cells) -> Result<()> {
        let label = row.get(self.layout.choice);
        let is_total = !sums::counts_no_votes(label);
        self.table.pass_row(row.line, if is_total { "a total" } else { "blanks, or other cards" });
        let Some(count) = cell::whole::<u32>(row.get(self.layout.votes)) else { return Ok(()) };
        let (_, key, labels) = self.place(row);
        let area = self.contests.entry(key).or_default().areas.entry(labels).or_default();
        if is_total {
            area.totals.push((row.line, count.into()));
        } else {
            area.no_votes += u64::from(count);
        }
        Ok(())
    }

    /// The row's contest, with its key, and the labels of its area.
    fn place(&self, row: &Cells) -> (Heading, String, Vec<String>) {
        let layout = &self.layout;
        let heading = Heading::parse(row.get(layout.contest));
        let (name, key) = self.districts.contest(heading.name, row, layout, &self.table);
        let areas = layout.areas.iter().chain(&layout.district);
        (Heading { name, ..heading }, key, areas.map(|&at| name_key(row.get(at))).collect())
    }
}
