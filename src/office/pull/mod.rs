//! Pull lists: which cards to fetch, from where, and by which board.

pub mod batches;
mod page;
mod sheets;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Serialize;

pub use sheets::{BYTE_ORDER_MARK, HOW_TO_FILL, list as as_csv};

use super::Office;
use crate::audit::{Card, JurisdictionId, PlannedRace, id_prefix};

use crate::election::Row;
use crate::error::{Result, ensure};

use crate::import::Storage;
use crate::import::source::natural_order;

/// Goes before each id in a readings sheet, so that no spreadsheet takes the id for a date or a
/// number.
pub const SHEET_PREFIX: &str = "card:";

/// A card that awaits a reading. A part of its place that is not known is empty.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PullCard {
    /// Its id in the style file.
    pub ballot_id: String,
    /// The contests to read.
    pub contests: Vec<String>,
    /// Null in an audit of one jurisdiction.
    pub jurisdiction: Option<String>,
    /// Where its batch is stored. This is never published.
    pub container: String,
    /// Under its real name, if the publication has an alias.
    pub tabulator: String,
    /// Likewise.
    pub batch: String,
    /// Counted from 1 in its batch.
    pub position: Option<u32>,
    /// The id printed on it, if cards have one.
    pub printed_id: Option<String>,
    /// Its board's number, from 1, if the list is split.
    pub board: Option<u16>,
    /// Whether it is in a pool, so that only its position shows it to be the card drawn.
    pub pooled: bool,
    #[serde(skip)]
    pub(crate) row: Row,
}

/// Finds cards under the real names that their office keeps.
pub(crate) struct Locator<'a> {
    office: &'a Office,
    storage: HashMap<JurisdictionId, Storage>,
}

impl<'a> Locator<'a> {
    pub fn new(office: &'a Office) -> Self {
        Self { office, storage: HashMap::new() }
    }

    pub fn locate(&mut self, card: &Card, contests: &[&PlannedRace]) -> Result<PullCard> {
        let storage = match self.storage.entry(card.jurisdiction) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(new) => {
                new.insert(self.office.storage(card.jurisdiction)?.unwrap_or_default())
            }
        };
        let drawn = &card.drawn;
        let jurisdiction = self.office.state.jurisdiction(card.jurisdiction).name.clone();
        let own_id = drawn
            .ballot_id
            .strip_prefix(&id_prefix(jurisdiction.as_deref()))
            .unwrap_or(&drawn.ballot_id);
        let found = storage.locate(own_id, &drawn.place);
        Ok(PullCard {
            ballot_id: drawn.ballot_id.clone(),
            contests: contests.iter().map(|planned| planned.race.name.clone()).collect(),
            jurisdiction,
            container: found.container,
            tabulator: found.tabulator,
            batch: found.batch,
            position: drawn.place.position,
            printed_id: found.printed_id,
            board: None,
            pooled: contests.iter().any(|planned| card.pool(planned).is_some()),
            row: drawn.row,
        })
    }
}

impl PullCard {
    /// The parts of its place that are known, each with what it is called.
    pub(crate) fn place(&self) -> Vec<(&'static str, String)> {
        let position = self.position.map(|position| position.to_string()).unwrap_or_default();
        let names = [self.container.clone(), self.tabulator.clone(), self.batch.clone(), position];
        let parts = ["Container", "Tabulator", "Batch", "Position"].into_iter().zip(names);
        parts.filter(|(_, name)| !name.is_empty()).collect()
    }

    /// The printed id, where the ballot id is another.
    pub(crate) fn other_id(&self) -> Option<&str> {
        self.printed_id.as_deref().filter(|&id| id != self.ballot_id)
    }

    /// What goes to one board whole: a container or, failing that, a batch.
    fn unit(&self) -> (Option<String>, String, String, u32) {
        match (&*self.container, &*self.batch) {
            ("", "") => (self.jurisdiction.clone(), String::new(), String::new(), self.row.0),
            ("", batch) => (self.jurisdiction.clone(), self.tabulator.clone(), batch.into(), 0),
            (container, _) => (self.jurisdiction.clone(), container.into(), String::new(), 0),
        }
    }
}

/// Sorts cards as they are found in storage.
pub(crate) fn in_storage_order(cards: &mut [PullCard]) {
    cards.sort_by(|a, b| {
        let place = (a.board, &a.jurisdiction)
            .cmp(&(b.board, &b.jurisdiction))
            .then_with(|| natural_order(&a.container, &b.container));
        place.then(a.row.cmp(&b.row))
    });
}

impl Office {
    /// Refuses a path among the public files for a file that says where cards are stored.
    pub(crate) fn check_may_hold_places(&self, path: &Path) -> Result<()> {
        ensure!(
            !self.is_public(path),
            "{} is among the public files, and storage places are never published. Choose another \
             place.",
            path.display()
        );
        Ok(())
    }

    /// A pull list as a page to print.
    pub(crate) fn pull_list_page(&self, cards: &[PullCard]) -> String {
        page::pull_list(&self.state, cards)
    }

    /// A sheet on which to enter the readings of a pull list's cards.
    pub(crate) fn readings_sheet(&self, cards: &[PullCard]) -> String {
        sheets::readings(self, cards)
    }

    /// The pull list, or only the part of it that goes to `board`.
    pub(crate) fn share(
        &self,
        place: Option<&str>,
        boards: Option<u16>,
        board: Option<u16>,
    ) -> Result<Vec<PullCard>> {
        check_share(boards, board)?;
        let mut cards = self.pull_list(place, boards)?;
        cards.retain(|card| board.is_none() || card.board == board);
        Ok(cards)
    }

    /// The drawn cards that await a reading, by container, batch and position. With `boards`, each
    /// jurisdiction's cards are split among that many boards, and no container is.
    pub fn pull_list(
        &self,
        jurisdiction: Option<&str>,
        boards: Option<u16>,
    ) -> Result<Vec<PullCard>> {
        check_share(boards, None)?;
        let only = jurisdiction.map(|name| self.jurisdiction_called(name)).transpose()?;
        let mut awaited = self.state.assess().awaited();
        let mut locator = Locator::new(self);
        awaited.retain(|(card, _)| only.is_none_or(|only| card.jurisdiction == only));
        let mut cards = awaited
            .iter()
            .map(|(card, contests)| locator.locate(card, contests))
            .collect::<Result<Vec<_>>>()?;

        let since = awaited
            .iter()
            .flat_map(|(card, contests)| contests.iter().filter_map(|planned| card.asked(planned)))
            .min();
        if let (Some(boards), Some(since), Some(sampling)) = (boards, since, &self.state.sampling) {
            // The split is of the whole round, so that it does not shift as boards hand in their
            // readings.
            let round = sampling
                .cards
                .values()
                .filter(|card| card.samples.values().any(|&line| line >= since));
            let mut sizes = BTreeMap::<_, usize>::new();
            for card in round.filter(|card| {
                card.drawn.pieces.is_some() && only.is_none_or(|only| card.jurisdiction == only)
            }) {
                *sizes.entry(locator.locate(card, &[])?.unit()).or_default() += 1;
            }
            let given = share_out(sizes, |unit| unit.0.clone(), boards);
            cards.iter_mut().for_each(|card| card.board = given.get(&card.unit()).copied());
        }
        in_storage_order(&mut cards);
        Ok(cards)
    }
}

pub(super) fn check_share(boards: Option<u16>, board: Option<u16>) -> Result<()> {
    ensure!(boards != Some(0), "the cards cannot be split among 0 boards");
    if let (Some(board), Some(boards)) = (board, boards) {
        ensure!((1..=boards).contains(&board), "there is no board {board} among {boards}");
    }
    Ok(())
}

/// Gives each unit of work, the largest first, to the board of its jurisdiction that has least.
pub(super) fn share_out<Unit: Ord, Place: Ord>(
    sizes: BTreeMap<Unit, usize>,
    jurisdiction: impl Fn(&Unit) -> Place,
    boards: u16,
) -> BTreeMap<Unit, u16> {
    let mut units: Vec<_> = sizes.into_iter().collect();
    units.sort_by_key(|(_, size)| std::cmp::Reverse(*size));
    let mut loads = BTreeMap::new();
    let mut given = BTreeMap::new();
    for (unit, size) in units {
        let loads = loads.entry(jurisdiction(&unit)).or_insert_with(|| vec![0; boards.into()]);
        if let Some((board, load)) = (1..=boards).zip(loads).min_by_key(|(_, load)| **load) {
            *load += size;
            given.insert(unit, board);
        }
    }
    given
}

/// The contests to read, if they are the same on every card.
pub fn common_contests(cards: &[PullCard]) -> Option<&[String]> {
    let first = &cards.first()?.contests;
    cards.iter().all(|card| card.contests == *first).then_some(first)
}

pub fn figure(number: Option<impl ToString>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}
