//! Adds up one contest's rows, and queries those that may not belong together.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::{Area, Gathered, Row, sums};
use crate::error::Result;
use crate::import::legend::Legend;
use crate::import::names::{candidates, is_write_in};
use crate::import::person::Person;
use crate::import::problems::Problems;
use crate::import::results::ContestTotals;
use crate::import::table::cell;
use crate::text::name_key;

const LISTED_TWICE: &str = "A choice is listed twice. If the rows are precincts, districts or \
     party lines, head their column \"precinct\", \"district\" or \"party\". Of a workbook's \
     sheets, keep only the one with the totals";

pub fn add_up(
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
    if contest.vote_for.or(contest.stated.seats).unwrap_or(1) == 1 {
        warn_of_primaries(&gathered, legend);
    }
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
    let person = |row: &Row| match row
        .choice
        .rsplit_once(' ')
        .filter(|(_, last)| cell::mentions_total(last))
    {
        Some((name, _)) => (Person::of(name).key(), true),
        None => (Person::of(&row.choice).key(), cell::is_total(&row.party)),
    };
    let has_no_party = |row: &Row| {
        row.party.is_empty()
            && Person::of(&row.choice).party.is_empty()
            && !is_write_in(&row.choice)
    };
    let mut lines = HashMap::<String, (u64, usize)>::default();
    for row in &area.rows {
        let (votes, rows) = lines.entry(person(row).0).or_default();
        (*votes, *rows) = (*votes + row.votes, *rows + 1);
    }
    area.rows.retain(|row| {
        let (key, says_total) = person(row);
        let Some((votes, rows)) = lines.get_mut(&key) else { return true };
        let could_be = (says_total && *rows > 1) || (has_no_party(row) && *rows > 2);
        let is_sum = could_be && 2 * row.votes == *votes;
        if is_sum {
            *rows = 0;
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

/// Each party's primary may have the same title.
fn warn_of_primaries(contest: &Gathered, legend: &mut Legend) {
    let mut parties = BTreeMap::<String, BTreeSet<String>>::new();
    for row in
        contest.areas.values().flat_map(|area| &area.rows).filter(|row| !row.party.is_empty())
    {
        parties
            .entry(name_key(&row.party))
            .or_default()
            .extend(candidates([&row.choice.to_string()]));
    }
    if parties.len() > 1
        && parties.values().filter(|people| people.len() > 1).count() * 2 > parties.len()
    {
        legend.warn(format!(
            "In the results, \"{}\" has several candidates of each party, and was read as one \
             contest. If it is each party's primary, give each its own name.",
            contest.name
        ));
    }
}
