//! What the columns of a manifest are.

use crate::error::{Result, bail, ensure};
use crate::import::legend::Legend;
use crate::import::names::{is_made_of, squeeze};
use crate::import::table::{Table, cell, has};
use crate::text::{did_you_mean, listed};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Cards,
    /// A count that gives way to one of cards, since a ballot may be several.
    Ballots,
    Batch,
    Tabulator,
    Container,
}

/// Words that show a heading to be no count of a batch's cards, whatever else it says.
const NOT_COUNTS: &str = "type style name date first last start group memory sdcard keycard serial \
    perballot voter header target separator running cumulative spoil blank reject issued unused void duplicat remade \
    provisional registered adjudicat";
/// Words in the headings of columns that no audit needs.
const HARMLESS: &str = "county id name code note notes comment comments date time seal seals \
    number no initials staff type group counting cvr precinct memory card row";

/// Counties word their headings in dozens of ways, so a heading is known by a word in it.
fn role(key: &str) -> Option<Role> {
    let any = |words: &[&str]| words.iter().any(|word| key.contains(word));
    let counts = may_count(key);
    Some(match () {
        () if any(&["location", "container", "storage", "box"]) || key.starts_with("bin") => {
            Role::Container
        }
        () if counts && any(&["card", "sheet"]) => Role::Cards,
        () if counts
            && (any(&[
                "ballots", "ofballot", "quantity", "qty", "size", "inbatch", "perbatch",
            ]) || key.ends_with("count")) =>
        {
            Role::Ballots
        }
        () if matches!(key, "total" | "batchtotal") => Role::Ballots,
        () if any(&["batch"]) && !any(&["type", "date", "seal", "note", "group"]) => Role::Batch,
        () if any(&["tabulat", "scanner", "device", "machine", "workstation", "scancomputer"]) => {
            Role::Tabulator
        }
        () => return None,
    })
}

fn may_count(key: &str) -> bool {
    !NOT_COUNTS.split_whitespace().any(|word| key.contains(word)) && !key.ends_with("id")
}

fn is_harmless(key: &str) -> bool {
    is_made_of(key, &[HARMLESS])
}

fn with_role(keys: &[String], wanted: Role) -> Vec<usize> {
    (0..keys.len()).filter(|&at| role(&keys[at]) == Some(wanted)).collect()
}

/// The columns that may be the batch. Clear Ballot calls a batch a box.
fn batches(keys: &[String]) -> Vec<usize> {
    let batches = with_role(keys, Role::Batch);
    if batches.is_empty() {
        keys.iter().position(|key| key == "boxid").into_iter().collect()
    } else {
        batches
    }
}

fn counts(keys: &[String]) -> Vec<usize> {
    let cards = with_role(keys, Role::Cards);
    if cards.is_empty() { with_role(keys, Role::Ballots) } else { cards }
}

/// Colorado reads by position: county, tabulator, batch, cards, location.
fn is_colorado(keys: &[String]) -> bool {
    let holds = |at: usize, roles: &[Role]| {
        keys.get(at).and_then(|key| role(key)).is_some_and(|r| roles.contains(&r))
    };
    let county = keys.first().is_some_and(|key| key.starts_with("county"));
    let known = usize::from(holds(1, &[Role::Tabulator]))
        + usize::from(holds(2, &[Role::Batch]))
        + usize::from(holds(3, &[Role::Cards, Role::Ballots]))
        + usize::from(holds(4, &[Role::Container]))
        + usize::from(county);
    (known >= 3 || (county && holds(2, &[Role::Batch])))
        && keys.len() >= 4
        && !holds(3, &[Role::Container])
}

pub fn names_batches(keys: &[String]) -> bool {
    let is_other = has(keys, &["castvoterecord", "cvrnumber", "boxposition", "choice"]);
    let is_title = keys.iter().filter(|key| !key.is_empty()).count() < 2;
    !is_other && !is_title && (is_colorado(keys) || !batches(keys).is_empty())
}

pub fn is_header(keys: &[String]) -> bool {
    names_batches(keys) && (is_colorado(keys) || !counts(keys).is_empty())
}

pub struct Layout {
    pub tabulator: Option<usize>,
    pub batch: Option<usize>,
    pub cards: usize,
    /// A count of ballots beside that of cards, which the cards must fit.
    pub ballots: Option<usize>,
    pub containers: Vec<usize>,
}

impl Layout {
    pub fn new(table: &mut Table, count_column: Option<&str>, legend: &mut Legend) -> Result<Self> {
        let keys = &table.keys().to_vec();
        let cards = match count_column {
            Some(heading) => named(table, heading)?,
            None => count(table, legend)?,
        };
        let others = |mut columns: Vec<usize>| {
            columns.retain(|&at| at != cards);
            columns
        };
        const RENAME: &str = "Remove or rename all but one";
        let batch = one(table, others(batches(keys)), 2, "batch", RENAME)?;
        let tabulator =
            one(table, others(with_role(keys, Role::Tabulator)), 1, "tabulator", RENAME)?;
        let tabulator = tabulator.filter(|&at| at != cards);
        let ballots = others(with_role(keys, Role::Ballots));
        let mut containers = others(with_role(keys, Role::Container));
        containers.retain(|&at| Some(at) != batch);
        if is_colorado(keys)
            && containers.is_empty()
            && keys.get(4).is_some_and(|it| role(it).is_none())
        {
            containers.extend(others(vec![4]));
        }
        tabulator.iter().for_each(|&at| table.claim(at, "the tabulator"));
        batch.iter().for_each(|&at| table.claim(at, "the batch"));
        table.claim(cards, "the number of cards");
        containers.iter().for_each(|&at| table.claim(at, "where it is kept"));
        if is_colorado(keys) && keys[0].is_empty() {
            table.claim(0, "the county");
        }
        table.pass_columns(|key| is_harmless(key) || role(key) == Some(Role::Ballots));
        let is_checked = count_column.is_none() && role(&keys[cards]) == Some(Role::Cards);
        let ballots = ballots.first().copied().filter(|_| is_checked);
        Ok(Self { tabulator, batch, cards, ballots, containers })
    }
}

fn named(table: &Table, heading: &str) -> Result<usize> {
    let headings = table.headings();
    let exact = headings.iter().position(|it| it.eq_ignore_ascii_case(heading.trim()));
    let like = || table.keys().iter().position(|key| !key.is_empty() && *key == squeeze(heading));
    let Some(column) = exact.or_else(like) else {
        let hint = did_you_mean(heading, headings.iter().map(String::as_str));
        bail!("{} has no column \"{heading}\".{hint}", table.path().display())
    };
    Ok(column)
}

fn count(table: &Table, legend: &mut Legend) -> Result<usize> {
    const NAME_IT: &str = "Name the column that counts the cards with --count-column";
    let found = one(table, counts(table.keys()), 3, "number of cards", NAME_IT)?;
    let is_count = |&at: &usize| {
        let key = &table.keys()[at];
        role(key).is_some()
            || (may_count(key) && !["seal", "precinct", "note"].iter().any(|it| key.contains(it)))
    };
    let Some(column) = found.filter(is_count) else {
        bail!(
            "no column of {} is known to be the number of cards. {NAME_IT}.",
            table.path().display()
        )
    };
    if role(&table.keys()[column]).is_none() {
        legend.warn(format!(
            "The manifest's fourth column, \"{}\", was taken for the number of cards, as in \
             Colorado's layout. If it is not, give --count-column.",
            table.headings()[column]
        ));
    }
    Ok(column)
}

/// The one column of some that could be `what`. In Colorado's layout it is at `position`.
fn one(
    table: &Table,
    columns: Vec<usize>,
    position: usize,
    what: &str,
    remedy: &str,
) -> Result<Option<usize>> {
    let keys = table.keys();
    if is_colorado(keys)
        && (columns.contains(&position) || (columns.is_empty() && role(&keys[position]).is_none()))
    {
        return Ok(Some(position));
    }
    ensure!(
        columns.len() < 2,
        "{}, {}: the columns {} could each be the {what}. {remedy}.",
        table.path().display(),
        table.header_line(),
        listed(columns.iter().take(5).map(|&at| cell::quoted(&table.headings()[at])))
    );
    Ok(columns.first().copied())
}
