//! Subtotals as Arlo takes them: a row for each batch, and a column for each choice. With several
//! contests, each heading is `Contest - Choice`.

use std::collections::{BTreeMap, BTreeSet};

use super::{BALLOTS, BatchColumns, Known, Subtotals, UNNAMED, is_harmless};
use crate::error::{Result, bail, ensure};
use crate::import::names::{is_write_in, squeeze, tidy};
use crate::import::person::Person;
use crate::import::problems::{Problems, some_of};
use crate::import::results::is_no_choice;
use crate::import::table::{Cells, Table, cell};
use crate::text::name_key;

const JOINT: &str = " - ";

/// The columns of one contest.
#[derive(Default)]
struct Columns {
    /// Each with the index of its choice.
    votes: Vec<(usize, usize)>,
    ballots: Option<usize>,
}

pub fn read(
    table: &mut Table,
    batches: &BatchColumns,
    known: &[Known],
    problems: &mut Problems,
) -> Result<Subtotals> {
    let mut all = Subtotals::default();
    let contests = claim(table, batches, known, &mut all)?;
    let needed = contests.values().flat_map(|it| &it.votes).map(|(at, _)| at + 1).max();
    let mut seen = BTreeSet::new();
    let mut row = Cells::default();
    while table.next_row(&mut row, needed.unwrap_or(0), problems)? {
        let is_unlabelled_last =
            row.get(batches.batch).is_empty() && adds_up(&row, &contests, &all);
        if batches.is_total(&row) || is_unlabelled_last || row.is_remark() {
            table.pass_row(
                row.line,
                if row.is_remark() { "a note, or a batch without subtotals" } else { "a total" },
            );
            continue;
        }
        let Some(batch) = batches.of(&row, &mut all, problems) else { continue };
        let name = || cell::quoted(row.get(batches.batch));
        if !seen.insert(batch) {
            problems.add("A batch has two rows. Add them up, or remove the copy", row.line, name());
        }
        for (&contest, columns) in &contests {
            let empty = columns.votes.iter().filter(|(at, _)| row.get(*at).is_empty()).count();
            if empty == columns.votes.len() {
                continue;
            } else if empty > 0 {
                problems.add("A choice's cell is empty. Write 0 for no votes", row.line, name());
            }
            for &(at, choice) in &columns.votes {
                let votes = row.number(Some(at), "number of votes", problems).unwrap_or(0);
                all.set(batch, (contest, choice), votes)?;
            }
            let ballots = row.number(columns.ballots, "number of ballots", problems);
            all.contests[contest].batches.entry(batch).or_default().ballots = ballots;
        }
    }
    refuse_sums(table, &all)?;
    Ok(all)
}

/// Whether a row is the sum of those above it.
fn adds_up(row: &Cells, contests: &BTreeMap<usize, Columns>, all: &Subtotals) -> bool {
    contests.iter().all(|(&contest, columns)| {
        columns.votes.iter().all(|(at, choice)| {
            let above =
                all.contests[contest].batches.values().filter_map(|it| it.votes.get(choice));
            cell::whole(row.get(*at)) == Some(above.map(|&votes| u64::from(votes)).sum::<u64>())
        })
    })
}

/// A column of totals under an unknown heading would be taken for the winner.
fn refuse_sums(table: &Table, all: &Subtotals) -> Result<()> {
    for contest in all.contests.iter().filter(|it| it.choices.len() > 2 && it.batches.len() > 1) {
        let Some(first) = contest.batches.values().find(|it| it.votes.values().any(|&n| n > 0))
        else {
            continue;
        };
        let Some((largest, _)) = first.votes.iter().max_by_key(|(_, votes)| **votes) else {
            continue;
        };
        let is_sum = contest.batches.values().all(|subtotal| {
            let votes: u64 = subtotal.votes.values().map(|&votes| u64::from(votes)).sum();
            subtotal.votes.get(largest).is_some_and(|&own| 2 * u64::from(own) == votes)
        });
        ensure!(
            !is_sum,
            "{}: in every row, the column for \"{}\" is the sum of the others. If it is a total, \
             head it Total.",
            table.path().display(),
            contest.choices[*largest].0
        );
    }
    Ok(())
}

/// Takes every other column for a choice, or for a count that is none.
fn claim(
    table: &mut Table,
    batches: &BatchColumns,
    known: &[Known],
    all: &mut Subtotals,
) -> Result<BTreeMap<usize, Columns>> {
    let taken = [batches.tabulator, batches.batch, batches.scanned];
    let is_open = |&at: &usize| {
        let key = &table.keys()[at];
        !taken.contains(&Some(at)) && !key.is_empty() && !is_harmless(key)
    };
    let open: Vec<usize> = (0..table.keys().len()).filter(is_open).collect();
    let headings: Vec<String> = open.iter().map(|&at| tidy(&table.headings()[at])).collect();
    let file = table.path().display().to_string();
    let named = name_columns(&headings, known).map_err(|error| error.at(&file))?;
    let mut contests = BTreeMap::<usize, Columns>::new();
    for (at, (contest, label)) in open.into_iter().zip(named) {
        let is_ballots = BALLOTS.contains(&&*squeeze(&label));
        match contest {
            Some(contest) if is_ballots => {
                contests.entry(all.contest(&contest)?).or_default().ballots = Some(at);
                table.claim(at, "cards with the contest");
            }
            Some(contest) if !counts_no_choice(&label) => {
                let index = all.contest(&contest)?;
                let before = all.contests[index].choices.len();
                // A contest may have several lines for write-ins, each with its column.
                let line = if is_write_in(&label) { at.to_string() } else { String::new() };
                let choice = all.contests[index].choice(&label, &line)?;
                ensure!(
                    choice == before,
                    "{file}: two columns are headed \"{label}\". If they are of different contests, \
                     head each as Contest{JOINT}Choice."
                );
                contests.entry(index).or_default().votes.push((at, choice));
                table.claim(at, &format!("votes in \"{contest}\""));
            }
            _ => {}
        }
    }
    let counts: BTreeSet<String> =
        table.headings().iter().filter(|it| is_count(it)).map(|it| squeeze(it)).collect();
    table.pass_columns(|key| is_harmless(key) || counts.contains(key));
    ensure!(
        contests.values().any(|columns| !columns.votes.is_empty()),
        "{file} has no column of votes. If it is a manifest, give it with --manifest."
    );
    Ok(contests)
}

fn counts_no_choice(label: &str) -> bool {
    is_no_choice(label) || BALLOTS.contains(&&*squeeze(label)) || squeeze(label) == "numberofcards"
}

/// Whether a heading is that of a total, or of blanks or the like.
fn is_count(heading: &str) -> bool {
    counts_no_choice(heading.rsplit(JOINT).next().unwrap_or_default())
}

/// Each heading's contest and choice. A count that stands beside several contests has no contest.
fn name_columns(headings: &[String], known: &[Known]) -> Result<Vec<(Option<String>, String)>> {
    let known_names: BTreeSet<String> = known.iter().map(|it| name_key(&it.name)).collect();
    let is_known = |(contest, _): &(&str, &str)| known_names.contains(&name_key(contest));
    let parted: Vec<Option<(&str, &str)>> = (headings.iter())
        .map(|heading| {
            let joints = heading.rmatch_indices(JOINT);
            let mut parts = joints.map(|(at, _)| (&heading[..at], &heading[at + JOINT.len()..]));
            parts.clone().find(is_known).or(parts.next())
        })
        .collect();
    let choices = || headings.iter().zip(&parted).filter(|(heading, _)| !is_count(heading));
    let contests: BTreeSet<_> = choices().filter_map(|(_, it)| Some(name_key((*it)?.0))).collect();
    // In "Ann Lee - Rep", the first part is no contest.
    let people: BTreeSet<_> =
        known.iter().flat_map(|it| &it.choices).map(|it| name_key(it)).collect();
    let seem_contests = 2 * contests.len() <= choices().count() && contests.is_disjoint(&people);
    let names_contests = choices().all(|(_, parts)| parts.is_some())
        && (seem_contests || contests.is_subset(&known_names));
    if names_contests {
        let own = |(heading, parts): (&String, Option<(&str, &str)>)| match parts {
            Some((contest, choice)) => (Some(contest.to_owned()), choice.to_owned()),
            None => (None, heading.clone()),
        };
        return Ok(headings.iter().zip(parted).map(own).collect());
    }
    let contest = only_contest(choices().map(|(heading, _)| heading), known)?;
    Ok(headings.iter().map(|heading| (Some(contest.clone()), heading.clone())).collect())
}

/// The known contest that has most of these choices.
fn only_contest<'a>(choices: impl Iterator<Item = &'a String>, known: &[Known]) -> Result<String> {
    let person = |name: &String| Person::of(name).key();
    let people: BTreeSet<String> = choices.filter(|it| !is_write_in(it)).map(person).collect();
    let shared = |contest: &Known| {
        people.intersection(&contest.choices.iter().map(person).collect()).count()
    };
    let most = known.iter().map(shared).max().unwrap_or(0);
    let mut best: Vec<&str> =
        known.iter().filter(|it| shared(it) == most).map(|it| it.name.as_str()).collect();
    best.sort_by_key(|name| name_key(name));
    best.dedup_by_key(|name| name_key(name));
    match best[..] {
        [] => Ok(UNNAMED.to_owned()),
        [only] => Ok(only.to_owned()),
        _ => bail!(
            "its columns name no contest, and could be those of {}. Head each as \
             Contest{JOINT}Choice.",
            some_of(&best)
        ),
    }
}
