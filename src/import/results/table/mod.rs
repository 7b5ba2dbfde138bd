//! Results as a table with a row for each choice: the product's own, Colorado's, Boulder's and
//! Clarity's.

mod districts;
mod layout;
mod sums;

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::{ContestTotals, Reader, TOTALS, Totals};
use crate::error::Result;
use crate::import::legend::Legend;
use crate::import::names::{Heading, candidates, is_write_in};
use crate::import::problems::{LineNumber, Problems};
use crate::import::rule_cells;
use crate::import::source::Member;
use crate::import::table::{self, Cells, Table, cell};
use crate::text::name_key;
use districts::Districts;
use layout::{Layout, is_header};

pub const READER: Reader =
    Reader { recognise: |member, head| table::has_header(member, head, is_header), read };

const LISTED_TWICE: &str = "A choice is listed twice. If the rows are precincts, districts or \
     party lines, head their column \"precinct\", \"district\" or \"party\"";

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
    districts: HashMap<String, Districts>,
    contests: BTreeMap<String, Gathered>,
    totals: &'a mut Totals,
    problems: Problems,
}

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let Some(mut table) = Table::open(member, is_header)? else { return Ok(()) };
    let layout = Layout::new(&mut table)?;
    let mut problems = Problems::default();
    let again = layout.district.map(|_| Table::open(member, is_header)).transpose()?.flatten();
    let districts =
        again.map(|it| districts::survey(it, &mut problems)).transpose()?.unwrap_or_default();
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
            add_up(gathered, contest, &mut legend, &mut problems)?;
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
        let mut heading = Heading::parse(row.get(self.layout.contest));
        let mut labels: Vec<String> =
            self.layout.areas.iter().map(|&at| name_key(row.get(at))).collect();
        let district = row.get(self.layout.district);
        match (self.layout.district, self.districts.get(&super::key(&heading.name, 1))) {
            (Some(column), Some(Districts::Contests)) if !district.is_empty() => {
                heading.name =
                    districts::name(&heading.name, &self.table.headings()[column], district);
            }
            (_, Some(Districts::Areas)) => labels.push(name_key(district)),
            _ => {}
        }
        let key = super::key(&heading.name, 1);
        (heading, key, labels)
    }
}

fn add_up(
    mut gathered: Gathered,
    contest: &mut ContestTotals,
    legend: &mut Legend,
    problems: &mut Problems,
) -> Result<()> {
    gathered.areas.retain(|_, area| !area.rows.is_empty());
    let name = &gathered.name;
    let mut ballots = Vec::new();
    for area in gathered.areas.values_mut() {
        drop_party_totals(area, legend);
        let is_spelt_twice = check_repeats(name, area, legend, problems);
        check_second_column(name, area, problems);
        sums::check_total(name, area, legend);
        ballots.push((area.jurisdiction.clone(), ballots_of(name, area, is_spelt_twice, problems)));
    }
    count_ballots(contest, ballots);
    warn_of_strangers(&gathered, legend);
    let mut rows: Vec<&Row> = gathered.areas.values().flat_map(|area| &area.rows).collect();
    rows.sort_by_key(|row| row.line);
    for row in rows {
        contest.add(&name_key(&row.choice), &row.choice, row.votes)?;
    }
    let no_votes = gathered.areas.values().map(|area| area.no_votes).sum();
    let summing = sums::summing_choice(&contest.choices, no_votes);
    for (at, choice) in contest.choices.iter_mut().enumerate() {
        choice.may_be_sum = Some(at) == summing;
    }
    Ok(())
}

/// A candidate may have a row for each party line, and one for them all.
fn drop_party_totals(area: &mut Area, legend: &mut Legend) {
    let lines = area.rows.iter().filter(|row| !cell::is_total(&row.party));
    let has_lines: BTreeSet<String> = lines.map(|row| name_key(&row.choice)).collect();
    area.rows.retain(|row| {
        let is_sum = cell::is_total(&row.party) && has_lines.contains(&name_key(&row.choice));
        if is_sum {
            legend.pass_row(row.line, "the sum of a candidate's party lines");
        }
        !is_sum
    });
}

/// A choice may come again only where its contest is spelt another way, as when two counties' rows
/// were put together. Gives whether one does.
fn check_repeats(name: &str, area: &Area, legend: &mut Legend, problems: &mut Problems) -> bool {
    let mut earlier = HashMap::<_, Vec<&Row>>::default();
    let mut repeats = Vec::new();
    for row in area.rows.iter().filter(|row| !is_write_in(&row.choice)) {
        let same = earlier.entry((name_key(&row.choice), name_key(&row.party))).or_default();
        if let Some(first) = same.first() {
            let is_respelt = same.iter().take(100).all(|it| it.spelling != row.spelling);
            repeats.push((row, is_respelt, first.votes == row.votes));
        }
        same.push(row);
    }
    let is_copy = repeats.iter().all(|&(_, _, has_same_votes)| has_same_votes);
    for (row, ..) in repeats.iter().filter(|(_, is_respelt, _)| is_copy || !is_respelt) {
        problems.add(LISTED_TWICE, row.line, format!("\"{}\" in \"{name}\"", row.choice));
    }
    if !repeats.is_empty() {
        legend.warn(format!(
            "The results list \"{name}\" more than once, with small differences of spelling. Its \
             rows were added up."
        ));
    }
    !repeats.is_empty()
}

/// Beside `votes`, a column such as `total votes` does no harm if it is the same or the contest's.
fn check_second_column(name: &str, area: &Area, problems: &mut Problems) {
    let is_own = area.rows.iter().all(|row| row.total_votes.is_none_or(|it| it == row.votes));
    if !is_own && area.rows.windows(2).any(|pair| pair[0].total_votes != pair[1].total_votes) {
        let kind =
            "Two columns could each be a choice's votes. Remove the one that is not the total";
        problems.add(kind, area.rows[0].line, format!("\"{name}\""));
    }
}

fn ballots_of(
    name: &str,
    area: &Area,
    is_spelt_twice: bool,
    problems: &mut Problems,
) -> Option<u64> {
    if is_spelt_twice {
        return area.ballots.values().copied().fold(Some(0), add_known);
    }
    let stated: BTreeSet<u64> = area.ballots.values().copied().flatten().collect();
    if stated.len() > 1 {
        problems.add(
            "A contest's rows disagree on \"ballots\"",
            area.rows[0].line,
            format!("\"{name}\""),
        );
    }
    stated.first().copied()
}

fn add_known(sum: Option<u64>, ballots: Option<u64>) -> Option<u64> {
    Some(sum?.saturating_add(ballots?))
}

/// Takes each area's jurisdiction and ballots. N_c is known only if every area states its own.
fn count_ballots(contest: &mut ContestTotals, areas: Vec<(String, Option<u64>)>) {
    let before = Some(contest.ballots.unwrap_or(0));
    contest.ballots = areas.iter().map(|(_, ballots)| *ballots).fold(before, add_known);
    let mut parts: BTreeMap<String, (String, Option<u64>)> = BTreeMap::new();
    for (name, ballots) in areas.into_iter().filter(|(name, _)| !name.is_empty()) {
        let part = parts.entry(name_key(&name)).or_insert((name, Some(0)));
        part.1 = add_known(part.1, ballots);
    }
    contest.parts.extend(parts.into_values());
}

/// Each county has its own "Sheriff", and their rows must not be added up unnoticed.
fn warn_of_strangers(contest: &Gathered, legend: &mut Legend) {
    let mut people = BTreeMap::<String, BTreeSet<String>>::new();
    for area in contest.areas.values() {
        let names: Vec<String> = area.rows.iter().map(|row| row.choice.to_string()).collect();
        people.entry(name_key(&area.jurisdiction)).or_default().extend(candidates(&names));
    }
    let mut lists = people.values().filter(|people| !people.is_empty());
    if lists.next().is_some_and(|first| lists.any(|other| first.is_disjoint(other))) {
        legend.warn(format!(
            "In the results, some jurisdictions have no candidate for \"{}\" in common, and their \
             rows were added up. If each has its own contest, give each its own name.",
            contest.name
        ));
    }
}
