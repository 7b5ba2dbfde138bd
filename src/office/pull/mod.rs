//! Pull lists: which cards to fetch, from where, and by which board.

pub mod batches;
mod page;
mod placeholders;
mod shares;
mod sheets;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Serialize;

pub use shares::{Given, Share, board_label};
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
    /// That board's name, if the list is split among the enrolled boards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board_name: Option<String>,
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
            board_name: None,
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
    fn unit(&self) -> (String, String, u32) {
        match (&*self.container, &*self.batch) {
            ("", "") => (String::new(), String::new(), self.row.0),
            ("", batch) => (self.tabulator.clone(), batch.into(), 0),
            (container, _) => (container.into(), String::new(), 0),
        }
    }

    pub(crate) fn board_label(&self) -> Option<String> {
        board_label(self.board, &self.board_name)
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

    /// A slip to leave in each card's place, as a page to print and cut.
    pub(crate) fn slips_page(&self, cards: &[PullCard]) -> String {
        placeholders::slips(self.title(), cards)
    }

    /// The same on sheets of address labels.
    pub(crate) fn labels_page(&self, cards: &[PullCard]) -> String {
        placeholders::labels(self.title(), cards)
    }

    /// A sheet on which to enter the readings of a pull list's cards.
    pub(crate) fn readings_sheet(&self, cards: &[PullCard]) -> String {
        sheets::readings(self, cards)
    }

    /// The drawn cards that await a reading, by container, batch and position. With `boards`, each
    /// jurisdiction's cards are split among that many boards, and no container is.
    pub fn pull_list(
        &self,
        jurisdiction: Option<&str>,
        boards: Option<u16>,
    ) -> Result<Vec<PullCard>> {
        self.share(jurisdiction, boards.map_or(Ok(Share::All), |it| Share::numbered(it, None))?)
    }

    /// The pull list, or a board's part of it.
    pub(crate) fn share(&self, jurisdiction: Option<&str>, share: Share) -> Result<Vec<PullCard>> {
        let only = jurisdiction.map(|name| self.jurisdiction_called(name)).transpose()?;
        let is_listed = |card: &Card| only.is_none_or(|only| card.jurisdiction == only);
        let mut awaited = self.state.assess().awaited();
        awaited.retain(|(card, _)| is_listed(card));
        // Each jurisdiction's own, so that the list is the same whoever makes it.
        let mut since = BTreeMap::new();
        for (card, contests) in &awaited {
            for line in contests.iter().filter_map(|planned| card.asked(planned)) {
                since
                    .entry(card.jurisdiction)
                    .and_modify(|it: &mut u32| *it = line.min(*it))
                    .or_insert(line);
            }
        }

        // The split is of the whole round, so that it does not shift as boards hand in their
        // readings.
        let mut locator = Locator::new(self);
        let mut sizes = BTreeMap::new();
        for card in self.state.sampling.iter().flat_map(|sampling| sampling.cards.values()) {
            let first = since.get(&card.jurisdiction).filter(|_| card.drawn.pieces.is_some());
            if first.is_some_and(|first| card.samples.values().any(|line| line >= first)) {
                *sizes
                    .entry((card.jurisdiction, locator.locate(card, &[])?.unit()))
                    .or_default() += 1;
            }
        }
        let given = self.share_out(share, &since, sizes);

        let mut cards = Vec::new();
        for (card, contests) in &awaited {
            let found = locator.locate(card, contests)?;
            match given.get(&(card.jurisdiction, found.unit())).cloned() {
                Some(Given { is_wanted: false, .. }) => {}
                Some(Given { number, name, .. }) => {
                    cards.push(PullCard { board: number, board_name: name, ..found })
                }
                None => cards.push(found),
            }
        }
        in_storage_order(&mut cards);
        Ok(cards)
    }
}

/// The contests to read, if they are the same on every card.
pub fn common_contests(cards: &[PullCard]) -> Option<&[String]> {
    let first = &cards.first()?.contests;
    cards.iter().all(|card| card.contests == *first).then_some(first)
}

pub fn figure(number: Option<impl ToString>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}
