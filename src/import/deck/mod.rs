//! The store that every CVR reader streams into.
//!
//! It keeps marks as they stand. Each contest numbers its distinct patterns of marks, and a vote is
//! then about two bytes. Names, vote-for and rank rules are applied later, to the patterns alone.
//!
//! For each card, call [`Deck::vote`] for every contest on it, and then [`Deck::end_card`].

mod contest;
mod regroup;
mod synonyms;

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use super::legend::Legend;
use super::names;
use super::packed::Texts;
use super::problems::Problems;
use super::source::Member;
use crate::error::{Result, bail, ensure};
use crate::text::{name_key, thousands};
pub use contest::{ChoiceId, Mark, PatternId, RawChoice, RawContest, RawSubtotal};
pub use synonyms::Synonyms;

pub const MAX_CARDS: u32 = 100_000_000;
pub const MAX_CONTESTS: usize = 10_000;
/// How many files are remembered, to be compared with each other.
const MAX_COMPARED_FILES: usize = 10_000;

/// A contest of the deck, from 0 in order of first mention.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContestId(pub(super) u16);

/// What a card is called.
#[derive(Debug, Clone, Copy, Default)]
pub enum Id<'a> {
    /// Printed on the card.
    Printed(&'a str),
    /// Printed on the card, and perhaps on the other cards of its ballot too.
    OfBallot(&'a str),
    /// Not known to be printed, but the id to publish all the same.
    Given(&'a str),
    /// The record's number or GUID, used only if the card's batch and position are not both known.
    Record(&'a str),
    #[default]
    None,
}

/// Where a card lies in its batch.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    /// Its place, counted from 1.
    At(u32),
    /// A number that rises through the batch, perhaps with gaps. Places are counted in its order.
    Sequence(u32),
    #[default]
    Unknown,
}

/// A card's identity. Text that is not known is empty.
#[derive(Debug, Clone, Copy, Default)]
pub struct Card<'a> {
    pub id: Id<'a>,
    pub tabulator: &'a str,
    pub batch: &'a str,
    pub position: Position,
    /// An id of the record that no other in any file should have.
    pub guid: &'a str,
    /// It only helps to tell whether two records are one card.
    pub precinct: &'a str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum IdKind {
    Printed,
    OfBallot,
    Given,
    Record,
    None,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct StoredCard {
    pub style: u32,
    pub batch: u32,
    pub position: Position,
    pub id: IdKind,
    /// A hash of its name, or 0.
    pub precinct: u16,
}

/// All the cards of one input.
#[derive(Debug, Default)]
pub struct Deck {
    pub(super) contests: Vec<RawContest>,
    contest_ids: HashMap<String, ContestId>,
    pub(super) cards: Vec<StoredCard>,
    pub(super) ids: Texts,
    /// Tabulator and batch.
    pub(super) batches: Vec<(String, String)>,
    batch_ids: HashMap<(String, String), u32>,
    /// Each set of contests that some card holds, ascending, with its number.
    pub(super) styles: HashMap<Box<[ContestId]>, u32>,
    /// The contests of the card being read.
    open: Vec<ContestId>,
    /// Rows of redacted or summed votes, which are not cards.
    pub redacted: u64,
    /// Whether the input defines each contest's choices before any card, as the ballot lists them.
    /// Otherwise their order would tell the first cards' votes.
    pub has_ballot_order: bool,
    pub synonyms: Synonyms,
    pub legend: Legend,
    /// What bars publication, although the cards could be read.
    pub bars: Problems,
    /// The files that no reader wanted.
    pub(super) strays: Vec<Member>,
    /// The first card of each file that can hold many, with its name.
    pub(super) files: Vec<(u32, String)>,
    /// A hash of each card's GUID.
    pub(super) guids: Vec<u64>,
    /// The contests of each folded name, for [`Self::contest_named`].
    namesakes: HashMap<String, Vec<ContestId>>,
}

impl Deck {
    /// Finds or adds the contest with this key: its id in the file, or else its name. `name` is
    /// used if it is new.
    pub fn contest(&mut self, key: &str, name: &str) -> Result<ContestId> {
        if let Some(&id) = self.contest_ids.get(key) {
            return Ok(id);
        }
        ensure!(
            self.contests.len() < MAX_CONTESTS,
            "the CVRs have more than {} contests",
            thousands(MAX_CONTESTS)
        );
        names::checked(key)?;
        let id = ContestId(self.contests.len() as u16);
        self.contests.push(RawContest::new(key, names::checked(name)?));
        self.contest_ids.insert(key.to_owned(), id);
        Ok(id)
    }

    /// For a file whose contests have no ids that other files share. This finds the contest of an
    /// earlier file that has the same name, and some of the same people if both have any, or else
    /// adds one. `in_file` holds those that this file has had so far, which stay apart.
    pub fn contest_named(
        &mut self,
        name: &str,
        people: &BTreeSet<String>,
        in_file: &mut HashSet<ContestId>,
    ) -> Result<ContestId> {
        let key = name_key(name);
        let namesakes = self.namesakes.get(&key).map_or(&[][..], Vec::as_slice);
        let is_same = |id: &&ContestId| {
            let known = self.contests[usize::from(id.0)].candidates();
            people.is_empty() || known.is_empty() || !known.is_disjoint(people)
        };
        let id = match namesakes.iter().filter(|id| !in_file.contains(id)).find(is_same) {
            Some(&id) => id,
            None => {
                let id = self.contest(&format!("{key}\n{}", namesakes.len() + 1), name)?;
                self.namesakes.entry(key).or_default().push(id);
                id
            }
        };
        in_file.insert(id);
        Ok(id)
    }

    /// Says that the next cards are those of this file.
    pub fn begin_file(&mut self, name: &str) {
        if self.files.len() <= MAX_COMPARED_FILES {
            self.files.push((self.len(), name.to_owned()));
        }
    }

    /// Each file that is remembered whole, with its cards.
    pub(super) fn cards_by_file(&self) -> impl Iterator<Item = (&str, std::ops::Range<usize>)> {
        let ends = self.files.iter().skip(1).map(|&(first, _)| first).chain([self.len()]);
        let files = self.files.iter().zip(ends).take(MAX_COMPARED_FILES);
        files.map(|((first, name), end)| (name.as_str(), *first as usize..end as usize))
    }

    /// Leaves a file that is none of the format's to be named to the clerk.
    pub fn pass_over(&mut self, member: &Member) {
        self.strays.push(member.clone());
    }

    pub fn contest_mut(&mut self, id: ContestId) -> &mut RawContest {
        &mut self.contests[usize::from(id.0)]
    }

    /// Puts a contest, with its marks, on the card being read.
    pub fn vote(&mut self, contest: ContestId, marks: &mut [Mark]) {
        let pattern = self.contest_mut(contest).pattern(marks);
        self.vote_pattern(contest, pattern);
    }

    /// As [`Self::vote`], with a pattern that this contest gave.
    #[inline]
    pub fn vote_pattern(&mut self, contest: ContestId, pattern: PatternId) {
        let card = self.len();
        self.contest_mut(contest).hold(card, pattern);
        self.open.push(contest);
    }

    /// Completes the card being read. After an error the deck must not be used.
    pub fn end_card(&mut self, card: Card<'_>) -> Result<()> {
        ensure!(self.len() < MAX_CARDS, "the CVRs have more than {} cards", thousands(MAX_CARDS));
        let (id, text) = match card.id {
            Id::Printed(text) => (IdKind::Printed, text),
            Id::OfBallot(text) => (IdKind::OfBallot, text),
            Id::Given(text) => (IdKind::Given, text),
            Id::Record(text) => (IdKind::Record, text),
            Id::None => (IdKind::None, ""),
        };
        let id = if text.is_empty() { IdKind::None } else { id };
        let style = self.close_style()?;
        let batch = self.batch(card.tabulator, card.batch);
        self.ids.push(text)?;
        if !card.guid.is_empty() {
            self.guids.push(FixedState::default().hash_one(card.guid.to_ascii_lowercase()));
        }
        let precinct = match card.precinct {
            "" => 0,
            name => (FixedState::default().hash_one(name) as u16).max(1),
        };
        self.cards.push(StoredCard { style, batch, position: card.position, id, precinct });
        Ok(())
    }

    fn close_style(&mut self) -> Result<u32> {
        self.open.sort_unstable();
        let style = match self.styles.get(&self.open[..]) {
            Some(&style) => style,
            None => {
                if let Some(pair) = self.open.windows(2).find(|pair| pair[0] == pair[1]) {
                    let name = &self.contests[usize::from(pair[0].0)].name;
                    bail!(
                        "card {} of the CVRs holds the contest \"{name}\" twice",
                        thousands(self.len() + 1)
                    );
                }
                let style = self.styles.len() as u32;
                self.styles.insert(self.open[..].into(), style);
                style
            }
        };
        self.open.clear();
        Ok(style)
    }

    fn batch(&mut self, tabulator: &str, batch: &str) -> u32 {
        let last = self.cards.last().map(|card| card.batch);
        let same = |&at: &u32| {
            self.batches.get(at as usize).is_some_and(|(t, b)| t == tabulator && b == batch)
        };
        last.filter(same).unwrap_or_else(|| {
            *self.batch_ids.entry((tabulator.to_owned(), batch.to_owned())).or_insert_with_key(
                |names| {
                    self.batches.push(names.clone());
                    self.batches.len() as u32 - 1
                },
            )
        })
    }

    /// Takes out some cards, which are given in ascending order, with their votes.
    pub(super) fn remove(&mut self, cards: &[u32]) -> Result<()> {
        for contest in &mut self.contests {
            for (card, pattern) in std::mem::take(&mut contest.votes).iter() {
                match cards.binary_search(&card) {
                    Ok(_) => contest.counts[pattern as usize] -= 1,
                    Err(before) => contest.votes.push(card - before as u32, pattern),
                }
            }
        }
        let ids = std::mem::take(&mut self.ids);
        for (card, at) in std::mem::take(&mut self.cards).into_iter().zip(0..) {
            if cards.binary_search(&at).is_err() {
                self.ids.push(ids.get(at as usize))?;
                self.cards.push(card);
            }
        }
        Ok(())
    }

    /// Cards completed so far.
    pub fn len(&self) -> u32 {
        self.cards.len() as u32
    }

    /// Tells the clerk something about the input, once.
    pub fn warn(&mut self, warning: String) {
        self.legend.warn(warning);
    }
}
