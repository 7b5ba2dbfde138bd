//! Finds the rows of a table of results that are sums of others, or count no votes.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Area, Gathered};
use crate::import::legend::Legend;
use crate::import::names::{is_made_of, is_write_in, squeeze};
use crate::import::problems::Problems;
use crate::import::results::ChoiceTotal;
use crate::import::table::cell;
use crate::text::{name_key, thousands};

/// Words that say that a row counts cards or voters, and not votes for a choice.
const NO_VOTES: &str = "blank blanks void voids voided spoiled spoilt invalid under over undervote \
    undervotes undervoted overvote overvotes overvoted exhausted inactive continuing unused \
    unvoted times turnout registered voters ballots";
/// Words that may go with those.
const WITH_THOSE: &str =
    "and or total vote votes cast ballot cards count counted voted number of rejected scattering";

pub fn is_no_choice(label: &str) -> bool {
    cell::is_total(label) || counts_no_votes(label)
}

pub fn counts_no_votes(label: &str) -> bool {
    let key = squeeze(label);
    key == "votescast"
        || (is_made_of(&key, &[NO_VOTES, WITH_THOSE]) && !is_made_of(&key, &[WITH_THOSE]))
}

type Votes = BTreeMap<String, u64>;

fn votes_of<'a>(areas: impl IntoIterator<Item = &'a Area>) -> Votes {
    let mut votes = Votes::new();
    for row in areas.into_iter().flat_map(|area| &area.rows).filter(|row| row.votes > 0) {
        *votes.entry(name_key(&row.choice)).or_default() += row.votes;
    }
    votes
}

/// Takes out the areas that are sums of others: those that say so, which must add up, and those
/// that add up under any label.
pub fn drop_summed_areas(contest: &mut Gathered, legend: &mut Legend, problems: &mut Problems) {
    let is_labelled = |labels: &[String]| labels.iter().any(|label| cell::is_total(label));
    let (labelled, plain) =
        std::mem::take(&mut contest.areas).into_iter().partition(|it| is_labelled(&it.0));
    contest.areas = plain;
    for labels in unlabelled_sums(&contest.areas, legend) {
        let Some(area) = contest.areas.remove(&labels) else { continue };
        area.rows.iter().for_each(|row| legend.pass_row(row.line, "the sum of other areas"));
        legend.warn(format!(
            "In the results, the rows for \"{}\" are exactly the sum of other rows, and were taken \
             for totals.",
            labels.join(", ")
        ));
    }
    // A county's subtotal comes before the state's total, which it may be needed for.
    let mut labelled: Vec<(Vec<String>, Area)> = BTreeMap::into_iter(labelled).collect();
    labelled.sort_by_key(|(labels, _)| labels.iter().filter(|it| is_open(it)).count());
    let mut covered = HashMap::<Vec<bool>, HashMap<Vec<String>, Votes>>::default();
    for (labels, area) in labelled {
        let open: Vec<bool> = labels.iter().map(|label| is_open(label)).collect();
        let sums =
            covered.entry(open.clone()).or_insert_with(|| sums_by_rest(&contest.areas, &open));
        let Some(found) = sums.get(&rest(&labels, &open)) else {
            contest.areas.insert(labels, area);
            continue;
        };
        let stated = votes_of([&area]);
        for row in &area.rows {
            let [stated, found] =
                [&stated, found].map(|it| it.get(&name_key(&row.choice)).copied().unwrap_or(0));
            if stated != found {
                let detail = format!(
                    "\"{}\" has {stated}, and its other rows add up to {found}",
                    row.choice
                );
                problems.add("A row of totals is not the sum of the other rows", row.line, detail);
            }
            legend.pass_row(row.line, "the sum of other areas");
        }
    }
}

/// Whether a label of a row of totals stands for every value of its column.
fn is_open(label: &str) -> bool {
    label.is_empty() || cell::is_total(label)
}

fn rest(labels: &[String], open: &[bool]) -> Vec<String> {
    labels.iter().zip(open).filter(|(_, open)| !**open).map(|(label, _)| label.clone()).collect()
}

fn groups<'a>(
    areas: &'a BTreeMap<Vec<String>, Area>,
    open: &[bool],
) -> HashMap<Vec<String>, Vec<(&'a Vec<String>, &'a Area)>> {
    let mut groups = HashMap::<_, Vec<_>>::default();
    areas.iter().for_each(|area| groups.entry(rest(area.0, open)).or_default().push(area));
    groups
}

fn sums_by_rest(areas: &BTreeMap<Vec<String>, Area>, open: &[bool]) -> HashMap<Vec<String>, Votes> {
    let groups = groups(areas, open).into_iter();
    groups.map(|(rest, group)| (rest, votes_of(group.into_iter().map(|(_, area)| area)))).collect()
}

/// The areas that have exactly half of every choice's votes, among those that differ from them in
/// one column or in all.
fn unlabelled_sums(areas: &BTreeMap<Vec<String>, Area>, legend: &mut Legend) -> Vec<Vec<String>> {
    /// Fewer votes could add up by chance.
    const FEWEST_VOTES: u64 = 30;
    let columns = areas.keys().next().map_or(0, Vec::len);
    let mut sums = Vec::new();
    for column in 0..=columns {
        let open: Vec<bool> = (0..columns).map(|at| at == column || column == columns).collect();
        for group in groups(areas, &open).into_values().filter(|group| group.len() > 1) {
            let all = votes_of(group.iter().map(|&(_, area)| area));
            let voting =
                group.iter().filter(|(_, area)| area.rows.iter().any(|it| it.votes > 0)).count();
            let could_be_chance =
                voting < 3 || all.len() < 2 || all.values().sum::<u64>() < 2 * FEWEST_VOTES;
            let is_half = |(_, area): &&(&Vec<String>, &Area)| {
                let own = votes_of([*area]);
                !own.is_empty()
                    && own.into_iter().map(|(name, votes)| (name, 2 * votes)).eq(all.clone())
            };
            let is_numbered = |labels: &[String]| labels.concat().contains(char::is_numeric);
            let numbered = group.iter().filter(|(labels, _)| is_numbered(labels)).count();
            for &(labels, _) in group.iter().filter(is_half) {
                let is_empty = |at: usize| {
                    labels[at].is_empty() && group.iter().any(|it| !it.0[at].is_empty())
                };
                let says_so =
                    (0..columns).any(|at| is_empty(at) || cell::mentions_total(&labels[at]));
                let stands_out = voting > 2 && !is_numbered(labels) && numbered == group.len() - 1;
                if says_so || stands_out || !could_be_chance {
                    sums.push(labels.clone());
                    break;
                } else if voting > 2 {
                    legend.warn(format!(
                        "In the results, the rows for \"{}\" are exactly the sum of other rows, and \
                         were added to them. If they are totals, label them Total.",
                        labels.join(", ")
                    ));
                }
            }
        }
    }
    sums.sort();
    sums
}

/// The first or last choice, if its votes are those of all the others, with or without the rows
/// that count no votes.
pub fn summing_choice(choices: &[ChoiceTotal], no_votes: u64) -> Option<usize> {
    let all =
        choices.iter().try_fold(no_votes, |all, choice| all.checked_add(choice.votes))? - no_votes;
    let voted = choices.iter().filter(|choice| choice.votes > 0).count();
    [choices.len().checked_sub(1)?, 0].into_iter().find(|&at| {
        let ChoiceTotal { name, votes, .. } = &choices[at];
        let is_enough = voted > 2 || (voted > 1 && cell::mentions_total(name));
        let others = all - votes;
        is_enough && !is_write_in(name) && (*votes == others || *votes == others + no_votes)
    })
}

/// Warns of a row that says that it is the contest's total, and is less than its choices' votes or
/// more than any rows account for.
pub fn check_total(name: &str, area: &Area, legend: &mut Legend) {
    let votes: u64 = area.rows.iter().map(|row| row.votes).sum();
    let named: u64 =
        area.rows.iter().filter(|it| !is_write_in(&it.choice)).map(|it| it.votes).sum();
    let possible = named..=votes + area.no_votes;
    for (line, total) in area.totals.iter().filter(|(_, total)| !possible.contains(total)) {
        legend.warn(format!(
            "In the results, {line} gives \"{name}\" a total of {}, and its choices add up to {}. \
             Check that no row is missing.",
            thousands(total),
            thousands(votes)
        ));
    }
}
