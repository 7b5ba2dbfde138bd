//! What ES&S's headings say of their columns. Nothing marks a column as a contest, so any that is
//! not known to be something else may be one.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::error::{Result, ensure};
use crate::import::Inputs;
use crate::import::names::{is_made_of, squeeze, tidy, without_id, words};
use crate::import::table::Table;
use crate::text::name_key;

/// The name of a contest whose columns say only `1st Choice`, `2nd Choice` and so on.
pub const UNNAMED: &str = "Ranked contest";

pub const NUMBER: &[&str] =
    &["castvoterecord", "castvoterecordid", "castvoterecordnumber", "cvrid"];

/// The columns that ES&S is known to write, and that say nothing of a card's votes or place.
const HARMLESS: &str = "electionid auditnumber ballotstatus precinct precinctid precinctname \
    ballotstyle ballotstyleid reportinggroup pollplace pollplaceid originalballotexception \
    remainingballotexception writeintype resultsreport adjudicatedby type";

/// A heading of only these words describes the card, and is no contest.
const DESCRIBING: &str = "adjudicated adjudication audit ballot batch box by card cast code \
    comment comments count counting county cvr date device district election exception file group \
    id image index location machine method name no note notes num number operator original page \
    party path place poll polling portion position precinct record remaining report reporting \
    results row scan scanned scanner sequence serial sheet split stamp status style tabulator \
    time town type user vote voting ward center centre city language municipality region remark \
    remarks site source township";

pub fn is_harmless(key: &str) -> bool {
    HARMLESS.split_whitespace().any(|known| known == key)
}

/// Whether a heading is empty, or is what a spreadsheet or a script puts in place of an empty one.
fn is_blank(key: &str) -> bool {
    let stem = key.trim_end_matches(|c: char| c.is_ascii_digit());
    key.is_empty() || (stem != key && ["unnamed", "column"].contains(&stem))
}

pub fn may_be_contest(key: &str) -> bool {
    !is_blank(key) && !is_harmless(key) && !is_made_of(key, &[DESCRIBING])
}

/// The columns of what may be one contest: one for each vote allowed, or one for each rank.
pub struct Columns {
    pub name: String,
    pub columns: Vec<usize>,
    pub is_ranked: bool,
    /// Whether the clerk has said that it is a contest.
    pub is_stated: bool,
    /// Whether it lies among the columns that describe the card, while other contests do not.
    pub is_astray: bool,
}

pub fn contests(table: &Table, inputs: &Inputs) -> Result<Vec<Columns>> {
    let (headings, keys) = (table.headings(), table.keys());
    let is_stated =
        |name: &str| inputs.vote_for.iter().any(|(stated, _)| name_key(stated) == name_key(name));
    let mut contests = ranked(table)?;
    let mut is_taken = vec![false; keys.len()];
    contests.iter().flat_map(|it| &it.columns).for_each(|&at| is_taken[at] = true);
    for at in 0..keys.len() {
        if is_taken[at] || !(may_be_contest(&keys[at]) || is_stated(&headings[at])) {
            continue;
        }
        let (stem, _) = without_count(&headings[at]);
        let is_further = |&next: &usize| {
            is_blank(&keys[next]) || (is_stated(stem) && without_count(&headings[next]).0 == stem)
        };
        let columns: Vec<usize> =
            [at].into_iter().chain((at + 1..keys.len()).take_while(is_further)).collect();
        columns.iter().for_each(|&at| is_taken[at] = true);
        let name = tidy(if is_stated(stem) && columns.len() > 1 { stem } else { &headings[at] });
        let is_stated = is_stated(&name);
        let is_ranked =
            columns.len() > 1 && words(&name).any(|word| word == "ranked" || word == "rcv");
        contests.push(Columns { name, columns, is_ranked, is_stated, is_astray: false });
    }
    contests.sort_by_key(|contest| contest.columns[0]);
    let describes = |&at: &usize| !is_taken[at] && !is_blank(&keys[at]) && keys[at] != "count";
    let among =
        (0..keys.len()).find(describes).unwrap_or(0)..(0..keys.len()).rfind(describes).unwrap_or(0);
    if contests.last().is_some_and(|last| last.columns[0] > among.end) {
        contests.iter_mut().for_each(|it| it.is_astray = among.contains(&it.columns[0]));
    }
    Ok(contests)
}

/// The contests whose headings give two or more ranks, in whatever order.
fn ranked(table: &Table) -> Result<Vec<Columns>> {
    let mut found: Vec<(String, BTreeMap<usize, usize>)> = Vec::new();
    let mut latest = HashMap::<String, usize>::default();
    for (column, heading) in table.headings().iter().enumerate() {
        let Some((mut name, rank)) = rank_of(heading) else { continue };
        // Only the first of a contest's headings may name it.
        if let Some((before, ranks)) = found.last().filter(|_| name.is_empty() && rank > 1)
            && ranks.get(&(rank - 1)).is_some_and(|&at| at + 1 == column)
        {
            name.clone_from(before);
        }
        let open = latest.get(&name_key(&name)).filter(|&&at| !found[at].1.contains_key(&rank));
        let at = open.copied().unwrap_or(found.len());
        if at == found.len() {
            latest.insert(name_key(&name), at);
            found.push((name, BTreeMap::new()));
        }
        found[at].1.insert(rank, column);
    }
    let mut contests = Vec::new();
    for (name, ranks) in found.into_iter().filter(|(_, ranks)| ranks.len() > 1) {
        let name = if name.is_empty() { UNNAMED.to_owned() } else { name };
        ensure!(
            ranks.keys().copied().eq(1..=ranks.len()),
            "{}: the ranks in the headings of \"{name}\" do not count 1, 2, 3 and so on. Is a \
             column missing? Export the CVRs again.",
            table.path().display()
        );
        let columns = ranks.into_values().collect();
        contests.push(Columns {
            name,
            columns,
            is_ranked: true,
            is_stated: true,
            is_astray: false,
        });
    }
    Ok(contests)
}

/// `2nd` or `second`.
fn ordinal(key: &str) -> Option<usize> {
    const WORDS: [&str; 10] = [
        "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth",
        "tenth",
    ];
    let numeral =
        ["st", "nd", "rd", "th"].iter().find_map(|ending| key.strip_suffix(ending)?.parse().ok());
    numeral.or_else(|| Some(WORDS.iter().position(|word| *word == key)? + 1))
}

/// `Mayor 2nd Choice`, `Mayor Choice 2 of 5`, `Mayor Rank 2`, `mayor_rank2`, or only `2nd`.
fn rank_of(heading: &str) -> Option<(String, usize)> {
    const RANK: [&str; 4] = ["choice", "rank", "preference", "rcv"];
    let parted = without_id(heading).split(|c: char| c.is_whitespace() || c == '_');
    let mut words: Vec<&str> = parted.filter(|word| !word.is_empty()).collect();
    let keys: Vec<String> = words.iter().map(|word| squeeze(word)).collect();
    let (at, length, rank) = (0..keys.len()).find_map(|at| {
        let (key, next) = (keys[at].as_str(), keys.get(at + 1).map_or("", String::as_str));
        match RANK.iter().find_map(|word| key.strip_prefix(word)) {
            Some("") => Some((at, 2, next.parse().ok()?)),
            Some(number) => Some((at, 1, number.parse().ok()?)),
            None if RANK.contains(&next) => Some((at, 2, ordinal(key)?)),
            None => Some((at, 1, ordinal(key).filter(|_| keys.len() == 1)?)),
        }
    })?;
    let end = at + length;
    let out_of =
        matches!(keys.get(end..end + 2), Some([of, n]) if of == "of" && n.parse::<u16>().is_ok());
    words.drain(at..end + if out_of { 2 } else { 0 });
    Some((words.join(" ").trim_matches([' ', '-', ':', ',']).to_owned(), rank))
}

/// How a heading counts its column among others of one title.
#[derive(PartialEq, Eq)]
pub enum Count {
    None,
    /// `Council 2`, or `Council.1` as a script writes it.
    Number,
    /// `Mayor 2nd`.
    Ordinal,
}

pub fn without_count(heading: &str) -> (&str, Count) {
    match heading.rsplit_once([' ', '.', '_']) {
        Some((stem, last)) if last.parse::<u16>().is_ok() => (stem.trim_end(), Count::Number),
        Some((stem, last)) if ordinal(&squeeze(last)).is_some() => {
            (stem.trim_end(), Count::Ordinal)
        }
        _ => (heading, Count::None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rank_is_found_anywhere_in_a_heading() {
        for (heading, name, rank) in [
            ("3rd Choice", "", 3),
            ("Rep. to Congress 2nd Choice District 2", "Rep. to Congress District 2", 2),
            ("DEM Mayor Choice 4 of 5 Citywide (024306)", "DEM Mayor Citywide", 4),
            ("Mayor - First Choice", "Mayor", 1),
            ("mayor_rank2", "mayor", 2),
            ("2nd", "", 2),
        ] {
            assert_eq!(rank_of(heading), Some((name.to_owned(), rank)));
        }
        assert_eq!(rank_of("School Choice Measure 2"), None);
        assert_eq!(rank_of("Council 2nd Ward"), None);
    }
}
