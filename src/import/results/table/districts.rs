//! What a column of districts means. "State House" is a contest in each district, but some states
//! call a precinct a district too. The candidates show which.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::layout::Layout;
use super::sums::is_no_choice;
use crate::error::Result;
use crate::import::names::{Heading, candidates, squeeze};
use crate::import::problems::Problems;
use crate::import::results::key;
use crate::import::table::{Cells, Table, cell};
use crate::text::name_key;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Districts {
    /// The title has at most one.
    One,
    /// Each has a contest of its own.
    Contests,
    /// They are parts of one contest.
    Areas,
}

/// Reads the whole table, and gives what the districts of each title are.
pub fn survey(mut table: Table, problems: &mut Problems) -> Result<HashMap<String, Districts>> {
    let layout = Layout::new(&mut table)?;
    let mut titles = BTreeMap::<String, (String, BTreeMap<String, BTreeSet<String>>)>::new();
    let mut row = Cells::default();
    while table.next_row(&mut row, 0, &mut Problems::default())? {
        let (district, choice) = (row.get(layout.district), row.get(layout.choice));
        if !district.is_empty() && !cell::is_total(district) && !is_no_choice(choice) {
            let title = Heading::parse(row.get(layout.contest)).name;
            let (_, districts) = titles.entry(key(&title, 1)).or_insert((title, BTreeMap::new()));
            districts
                .entry(name_key(district))
                .or_default()
                .extend(candidates([&choice.to_owned()]));
        }
    }
    let mut meanings = HashMap::default();
    for (key, (title, districts)) in titles {
        let mut places = HashMap::<&str, usize>::default();
        districts.values().flatten().for_each(|person| *places.entry(person).or_default() += 1);
        let shared = places.values().filter(|&&places| places > 1).count();
        let meaning = match districts.len() {
            1 => Districts::One,
            all if places.values().any(|&places| places == all) && 2 * shared > places.len() => {
                Districts::Areas
            }
            _ if 2 * shared < places.len() => Districts::Contests,
            _ => {
                let kind = "The choices do not show whether each district has its own contest. If \
                     it has, put the district in the contest's name. If the rows are to be added \
                     up, head their column \"precinct\"";
                problems.add(kind, 0, cell::quoted(&title));
                Districts::Areas
            }
        };
        meanings.insert(key, meaning);
    }
    Ok(meanings)
}

/// `State House District 4`, from a column headed `district`.
pub fn name(title: &str, heading: &str, district: &str) -> String {
    let kind = ["Seat", "Division"].into_iter().find(|kind| squeeze(heading) == squeeze(kind));
    match district.contains(' ') || district.chars().filter(|c| c.is_alphabetic()).count() > 2 {
        true => format!("{title} {district}"),
        false => format!("{title} {} {district}", kind.unwrap_or("District")),
    }
}
