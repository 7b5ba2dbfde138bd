//! Results as a table with a row for each choice: the product's own, Colorado's, Boulder's and
//! Clarity's.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::{ContestTotals, Reader, StatedRule, Totals, rule_cells};
use crate::election::{MAX_CHOICES, MAX_RANKS};
use crate::error::Result;
use crate::import::names::{Heading, is_write_in, squeeze};
use crate::import::problems::Problems;
use crate::import::source::Member;
use crate::import::table::{self, Cells, Table, cell, has};
use crate::text::name_key;

pub const READER: Reader =
    Reader { recognise: |member, head| table::has_header(member, head, is_header), read };

const CONTEST: &[&str] =
    &["contest", "contestname", "contesttitle", "race", "racename", "office", "officename"];
const CHOICE: &[&str] = &["choice", "choicename", "candidate", "candidatename"];
const VOTES: &[&str] = &["votes", "totalvotes", "votecount", "votetotal", "candidatevotes"];
const JURISDICTION: &[&str] = &["jurisdiction", "county", "countyname"];
/// Columns that split a choice's votes over rows.
const AREA: &[&str] = &[
    "precinct",
    "precinctcode",
    "precinctnumber",
    "precinctname",
    "precinctid",
    "ward",
    "countinggroup",
    "votetype",
];
/// Rows that count cards or sums, and are no choices.
const NO_CHOICE: &[&str] = &[
    "undervote",
    "undervotes",
    "overvote",
    "overvotes",
    "blanks",
    "blankvotes",
    "timescast",
    "ballotscast",
    "totalvotescast",
    "registeredvoters",
];

fn is_header(keys: &[String]) -> bool {
    [CONTEST, CHOICE, VOTES].iter().all(|names| has(keys, names))
}

struct Layout {
    contest: Option<usize>,
    choice: Option<usize>,
    votes: Option<usize>,
    ballots: Option<usize>,
    vote_for: Option<usize>,
    seats: Option<usize>,
    threshold: Option<usize>,
    rule: Option<usize>,
    party: Option<usize>,
    ranks: Option<usize>,
    winner: Option<usize>,
    jurisdiction: Option<usize>,
    jurisdictions: Option<usize>,
    areas: Vec<usize>,
}

/// One contest's rows in one precinct, county or other area.
#[derive(Default)]
struct Area {
    jurisdiction: String,
    ballots: Option<u64>,
    choices: HashSet<(String, String)>,
}

/// A row that gives a choice's sum over the areas.
struct Sum {
    line: u64,
    contest: Heading,
    choice: String,
    votes: u64,
}

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let Some(mut table) = Table::open(member, is_header)? else { return Ok(()) };
    let layout = Layout::new(&table)?;
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut sums = Vec::new();
    let mut areas: HashMap<String, BTreeMap<String, Area>> = HashMap::default();
    while table.next_row(
        &mut row,
        table::reach(&[layout.contest, layout.choice, layout.votes]),
        &mut problems,
    )? {
        let Some((heading, choice, votes)) = layout.vote(&row, &mut problems) else { continue };
        let parts = || layout.areas.iter().map(|&at| row.get(at));
        if parts().any(cell::is_total) {
            sums.push(Sum { line: row.line, contest: heading, choice: choice.to_owned(), votes });
            continue;
        }
        let key = name_key(&heading.name);
        let contest = totals.contest(&key, &heading.name)?;
        contest.add(&name_key(choice), choice, votes)?;
        layout.rules(&row, &heading, contest, &mut problems);
        let area = areas
            .entry(key)
            .or_default()
            .entry(parts().map(name_key).collect::<Vec<_>>().join("\n"))
            .or_default();
        row.get(layout.jurisdiction).clone_into(&mut area.jurisdiction);
        let ballots = row.number(layout.ballots, "number of ballots", &mut problems);
        state(&mut area.ballots, ballots, "ballots", &row, &heading.name, &mut problems);
        // A candidate on several party lines has a row for each.
        let line = (name_key(choice), name_key(row.get(layout.party)));
        if !area.choices.insert(line) && !is_write_in(choice) {
            let kind = "A choice is listed twice. If the rows are precincts or party lines, head \
                 their column \"precinct\" or \"party\"";
            problems.add(kind, row.line, format!("\"{choice}\" in \"{}\"", heading.name));
        }
    }
    for Sum { line, contest, choice, votes } in sums {
        let found = totals
            .contest(&name_key(&contest.name), &contest.name)?
            .add(&name_key(&choice), &choice, 0)?
            .votes;
        if found != votes {
            let detail = format!("\"{choice}\" has {votes}, and its other rows add up to {found}");
            problems.add("A row of totals is not the sum of the other rows", line, detail);
        }
    }
    for (key, areas) in areas {
        count_ballots(totals.contest(&key, "")?, &areas);
    }
    problems.finish(table.path())
}

/// N_c is known only if every area states its own.
fn count_ballots(contest: &mut ContestTotals, areas: &BTreeMap<String, Area>) {
    let add = |sum: Option<u64>, ballots: Option<u64>| Some(sum?.saturating_add(ballots?));
    contest.ballots =
        areas.values().map(|area| area.ballots).fold(Some(contest.ballots.unwrap_or(0)), add);
    let mut parts: BTreeMap<String, (String, Option<u64>)> = BTreeMap::new();
    for area in areas.values().filter(|area| !area.jurisdiction.is_empty()) {
        let part = parts
            .entry(name_key(&area.jurisdiction))
            .or_insert((area.jurisdiction.clone(), Some(0)));
        part.1 = add(part.1, area.ballots);
    }
    contest.parts.extend(parts.into_values());
}

/// Keeps what a row states about its contest, which other rows may repeat but not contradict.
fn state<T: PartialEq>(
    kept: &mut Option<T>,
    new: Option<T>,
    column: &str,
    row: &Cells,
    name: &str,
    problems: &mut Problems,
) {
    if kept.is_none() {
        *kept = new;
    } else if new.is_some() && *kept != new {
        problems.add(
            &format!("A contest's rows disagree on \"{column}\""),
            row.line,
            format!("\"{name}\""),
        );
    }
}

impl Layout {
    fn new(table: &Table) -> Result<Self> {
        let jurisdiction = table.column(JURISDICTION)?;
        let areas = (0..table.keys.len()).filter(|&at| AREA.contains(&table.keys[at].as_str()));
        Ok(Self {
            contest: table.column(CONTEST)?,
            choice: table.column(CHOICE)?,
            votes: table.column(VOTES)?,
            // Clarity's "ballots cast" is the turnout, not the cards that hold the contest.
            ballots: table.column(&["ballots", "totalballots", "cards"])?,
            vote_for: table.column(&["votefor", "votesallowed"])?,
            seats: table.column(&["seats"])?,
            threshold: table.column(&["threshold"])?,
            rule: table.column(&["rule", "winnerrule"])?,
            party: table.keys.iter().position(|key| ["party", "partyname"].contains(&&**key)),
            ranks: table.column(&["ranks"])?,
            winner: table.column(&["winner"])?,
            jurisdiction,
            jurisdictions: table.column(&["jurisdictions", "counties"])?,
            areas: jurisdiction.into_iter().chain(areas).collect(),
        })
    }

    /// The row's contest, choice and votes, if it is a choice's.
    fn vote<'a>(&self, row: &'a Cells, problems: &mut Problems) -> Option<(Heading, &'a str, u64)> {
        let contest = row.get(self.contest);
        let choice = row.get(self.choice);
        let votes = row.get(self.votes);
        let is_sum =
            cell::is_total(choice) || (choice.is_empty() && row.iter().any(cell::is_total));
        let is_count =
            NO_CHOICE.contains(&squeeze(choice).as_str()) || name_key(choice) == "(blank)";
        if is_sum || is_count || (row.is_remark() && choice.is_empty() && votes.is_empty()) {
            return None;
        }
        if let Some((what, _)) =
            [("contest", contest), ("choice", choice), ("number of votes", votes)]
                .iter()
                .find(|cell| cell.1.is_empty())
        {
            let detail = format!("\"{contest}\", \"{choice}\", \"{votes}\"");
            problems.add(
                &format!("The {what} is empty. Fill it in on every row"),
                row.line,
                detail,
            );
            return None;
        }
        let votes: u32 = if rule_cells::is_withdrawn(votes) {
            0
        } else {
            row.number(self.votes, "number of votes", problems)?
        };
        Some((Heading::parse(contest), choice, votes.into()))
    }

    fn rules(
        &self,
        row: &Cells,
        heading: &Heading,
        contest: &mut ContestTotals,
        problems: &mut Problems,
    ) {
        let name = &heading.name;
        let choice = row.get(self.choice);
        let most = MAX_CHOICES as u16;
        let vote_for = row.ordinal(self.vote_for, "vote_for", most, problems).or(heading.vote_for);
        state(&mut contest.vote_for, vote_for, "vote_for", row, name, problems);
        let seats = row.ordinal(self.seats, "number of seats", most, problems);
        state(&mut contest.seats, seats, "seats", row, name, problems);
        let ranks =
            row.ordinal(self.ranks, "number of ranks", MAX_RANKS, problems).or(heading.ranks);
        state(&mut contest.ranks, ranks, "ranks", row, name, problems);
        contest.ranked |= ranks.is_some();
        let winner = match (row.get(self.winner), cell::yes_or_no(row.get(self.winner))) {
            ("", _) | (_, Some(false)) => None,
            (_, Some(true)) => Some(choice),
            (winner, None) => Some(winner),
        };
        // Only a ranked contest's winner is used, and that has one seat.
        if contest.seats.or(contest.vote_for).unwrap_or(1) == 1 {
            state(&mut contest.winner, winner.map(name_key), "winner", row, name, problems);
        }
        if rule_cells::is_withdrawn(row.get(self.votes)) {
            contest.withdrawn.insert(name_key(choice));
        }
        let rule = rule_cells::rule(row.get(self.rule));
        if rule.is_none() && !row.get(self.rule).is_empty() {
            problems.add(rule_cells::UNKNOWN_RULE, row.line, cell::quoted(row.get(self.rule)));
        }
        state(&mut contest.rule, rule, "rule", row, name, problems);
        contest.ranked |= rule == Some(StatedRule::InstantRunoff);
        match row.get(self.threshold) {
            "" => {}
            share => match rule_cells::threshold(choice, share) {
                new @ Some(_) => {
                    state(&mut contest.threshold, new, "threshold", row, name, problems)
                }
                None => {
                    let is_date = cell::spreadsheet_damage(share).is_some();
                    let hint = if is_date { "; format the column as text" } else { "" };
                    let kind = "The threshold is not a share such as 2/3, 55% or \"at least 55%\"";
                    problems.add(kind, row.line, format!("{}{hint}", cell::quoted(share)));
                }
            },
        }
        for part in row
            .get(self.jurisdictions)
            .split([';', '|', ','])
            .map(str::trim)
            .filter(|part| !part.is_empty())
        {
            if contest.parts.len() < 10_000 && !contest.parts.iter().any(|(known, _)| known == part)
            {
                contest.parts.push((part.to_owned(), None));
            }
        }
    }
}
