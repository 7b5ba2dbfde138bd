//! Which rows of one title are one contest. "State House" is a contest in each district, and "Mayor"
//! in each town. But some states call a precinct a district, and a county's contest has rows for
//! every town. The candidates show which.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::layout::Layout;
use super::sums::is_no_choice;
use crate::error::Result;
use crate::import::names::{Heading, candidates, tidy};
use crate::import::problems::Problems;
use crate::import::results::key;
use crate::import::table::{Cells, Table, cell};
use crate::text::name_key;

/// The columns of areas that often elect their own officers.
const TOWNS: [&str; 4] = ["ward", "town", "city", "municipality"];

/// The people that one title has under each value of a column, in the order of the file.
#[derive(Default)]
struct Values {
    places: HashMap<String, u32>,
    people: Vec<BTreeSet<String>>,
}

/// The titles that stand for several contests, each with the column that parts them.
#[derive(Default)]
pub struct Districts(HashMap<String, (usize, HashMap<String, u32>)>);

impl Districts {
    /// The columns that could part contests.
    pub fn columns(layout: &Layout, table: &Table) -> Vec<usize> {
        let towns = layout.areas.iter().copied().filter(|&at| TOWNS.contains(&&*table.keys()[at]));
        layout.district.into_iter().chain(layout.contest_id).chain(towns).collect()
    }

    /// Reads the whole table.
    pub fn survey(mut table: Table, problems: &mut Problems) -> Result<Self> {
        let layout = Layout::new(&mut table)?;
        let columns = Self::columns(&layout, &table);
        let mut titles = BTreeMap::<String, (String, HashMap<usize, Values>)>::new();
        let mut row = Cells::default();
        while table.next_row(&mut row, 0, &mut Problems::default())? {
            let choice = row.get(layout.choice).to_owned();
            let title = Heading::parse(row.get(layout.contest)).name;
            let (_, by_column) =
                titles.entry(key(&title, 1)).or_insert((title, HashMap::default()));
            let has_value = |&&at: &&usize| !row.get(at).is_empty() && !cell::is_total(row.get(at));
            for &at in columns.iter().filter(has_value).filter(|_| !is_no_choice(&choice)) {
                let Values { places, people } = by_column.entry(at).or_default();
                let place =
                    *places.entry(name_key(row.get(at))).or_insert(people.len() as u32) as usize;
                people.resize(people.len().max(place + 1), BTreeSet::new());
                people[place].extend(candidates([&choice]));
            }
        }
        let mut districts = Self::default();
        for (key, (title, mut by_column)) in titles {
            for &at in &columns {
                let Some(values) = by_column.remove(&at).filter(|it| it.people.len() > 1) else {
                    continue;
                };
                match values.are_contests() {
                    Some(false) => continue,
                    None if Some(at) == layout.district => problems.add(
                        "The choices do not show whether each district has its own contest. If it \
                         has, put the district in the contest's name. If the rows are to be added \
                         up, head their column \"precinct\"",
                        0,
                        cell::quoted(&title),
                    ),
                    None if Some(at) != layout.contest_id => continue,
                    Some(true) | None => _ = districts.0.insert(key, (at, values.places)),
                }
                break;
            }
        }
        Ok(districts)
    }

    /// The name and the key of a row's contest: `State House District 4`.
    pub fn contest(
        &self,
        title: String,
        row: &Cells,
        layout: &Layout,
        table: &Table,
    ) -> (String, String) {
        let parted = self.0.get(&key(&title, 1)).and_then(|(column, places)| {
            Some((*column, *places.get(&name_key(row.get(*column)))?))
        });
        let (name, nth) = match parted {
            None => (title, 1),
            Some((column, place)) if Some(column) == layout.contest_id => (title, place + 1),
            Some((column, _)) => {
                let kind = match &*table.keys()[column] {
                    _ if row.get(column).chars().filter(|c| c.is_alphabetic()).count() > 2 => "",
                    "seat" => "Seat",
                    "division" => "Division",
                    "ward" => "Ward",
                    _ => "District",
                };
                (tidy(&format!("{title} {kind} {}", row.get(column))), 1)
            }
        };
        let key = key(&name, nth);
        (name, key)
    }
}

impl Values {
    /// Nothing if the candidates do not show it.
    fn are_contests(&self) -> Option<bool> {
        let mut places = HashMap::<&str, usize>::default();
        self.people.iter().flatten().for_each(|person| *places.entry(person).or_default() += 1);
        let shared = places.values().filter(|&&places| places > 1).count();
        if places.values().any(|&places| places == self.people.len()) {
            Some(false)
        } else {
            (2 * shared < places.len()).then_some(true)
        }
    }
}
