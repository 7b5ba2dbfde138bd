//! The store that every CVR reader streams into.
//!
//! It keeps marks as they stand. Each contest numbers its distinct patterns of marks, and a vote is
//! then about two bytes. Names, vote-for and rank rules are applied later, to the patterns alone.
//!
//! For each card, call [`Deck::vote`] for every contest on it, and then [`Deck::end_card`].

use foldhash::HashMap;

use super::names;
use super::packed::{Pairs, Texts};
use crate::error::{Result, bail, ensure};
use crate::text::{name_key, thousands};

pub const MAX_CARDS: u32 = 100_000_000;
pub const MAX_CONTESTS: usize = 10_000;
/// Choices of one contest as the file has them, before write-in lines are pooled.
const MAX_RAW_CHOICES: usize = 5_000;

/// A contest of the deck, from 0 in order of first mention.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContestId(pub(super) u16);

/// A choice of one contest, from 0 in order of first mention. This number is never published.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChoiceId(pub(super) u16);

/// A set of marks in one contest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PatternId(u32);

/// One mark on a card.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mark {
    /// From 1, or 0 in a contest without ranks.
    pub rank: u16,
    /// `None` is an overvote that the file flags: of this rank or, at rank 0, of the whole contest.
    pub choice: Option<ChoiceId>,
}

impl Mark {
    /// Voids the contest, whatever else is marked.
    pub const OVERVOTE: Self = Self { rank: 0, choice: None };

    pub fn vote(choice: ChoiceId) -> Self {
        Self { rank: 0, choice: Some(choice) }
    }

    pub fn ranked(choice: ChoiceId, rank: u16) -> Self {
        Self { rank, choice: Some(choice) }
    }

    pub fn overvoted_rank(rank: u16) -> Self {
        Self { rank, choice: None }
    }
}

/// A choice as the file gives it.
#[derive(Debug, Clone)]
pub struct RawChoice {
    pub key: String,
    pub name: String,
    /// Set for a write-in line that its name does not show to be one. A qualified write-in
    /// candidate is not one.
    pub write_in: bool,
    /// The party on whose line it stands, if the file says.
    pub party: String,
}

/// A contest as the file gives it. A reader may fill in the public fields at any time.
#[derive(Debug, Default)]
pub struct RawContest {
    pub key: String,
    pub name: String,
    /// Marks allowed, or seats if the contest is ranked, where the file states it.
    pub vote_for: Option<u16>,
    /// What the cards imply, as by votes plus undervotes. It is used, with a warning, if nothing
    /// states vote-for.
    pub implied_vote_for: Option<u16>,
    /// The ranks offered, where the file states them. Any mark with a rank also makes the contest
    /// ranked.
    pub ranks: Option<u16>,
    choices: Vec<RawChoice>,
    choice_ids: HashMap<String, ChoiceId>,
    patterns: HashMap<Box<[Mark]>, PatternId>,
    /// Cards with each pattern.
    counts: Vec<u32>,
    /// Card and pattern of every vote.
    pub(super) votes: Pairs,
}

impl RawContest {
    /// Finds or adds the choice with this key: its id in the file, or else its name. `name` is used
    /// if it is new.
    pub fn choice(&mut self, key: &str, name: &str) -> Result<ChoiceId> {
        if let Some(&id) = self.choice_ids.get(key) {
            return Ok(id);
        }
        ensure!(
            self.choices.len() < MAX_RAW_CHOICES,
            "\"{}\" has more than {MAX_RAW_CHOICES} choices",
            self.name
        );
        names::checked(key)?;
        let id = ChoiceId(self.choices.len() as u16);
        self.choices.push(RawChoice {
            key: key.to_owned(),
            name: names::checked(name)?,
            write_in: false,
            party: String::new(),
        });
        self.choice_ids.insert(key.to_owned(), id);
        Ok(id)
    }

    pub fn choices(&self) -> &[RawChoice] {
        &self.choices
    }

    pub fn choice_mut(&mut self, id: ChoiceId) -> &mut RawChoice {
        &mut self.choices[usize::from(id.0)]
    }

    /// The number of a set of marks, for a reader that remembers it. Order does not matter, and
    /// none is a blank.
    pub fn pattern(&mut self, marks: &mut [Mark]) -> PatternId {
        marks.sort_unstable();
        if let Some(&id) = self.patterns.get(&*marks) {
            return id;
        }
        let id = PatternId(self.counts.len() as u32);
        self.counts.push(0);
        self.patterns.insert((&*marks).into(), id);
        id
    }

    /// Every pattern in order of its number, with how many cards have it.
    pub(super) fn patterns(&self) -> Vec<(&[Mark], u32)> {
        let mut patterns: Vec<(&[Mark], u32)> =
            self.counts.iter().map(|&cards| (&[][..], cards)).collect();
        for (marks, id) in &self.patterns {
            patterns[id.0 as usize].0 = marks;
        }
        patterns
    }
}

/// What a card is called.
#[derive(Debug, Clone, Copy, Default)]
pub enum Id<'a> {
    /// Printed on the card.
    Printed(&'a str),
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
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum IdKind {
    Printed,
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
    pub(super) warnings: Vec<String>,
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
        self.contests.push(RawContest {
            key: key.to_owned(),
            name: names::checked(name)?,
            ..RawContest::default()
        });
        self.contest_ids.insert(key.to_owned(), id);
        Ok(id)
    }

    /// For a header that may name two contests alike. `namesakes` counts the names met so far in
    /// this header.
    pub fn numbered_contest(
        &mut self,
        name: &str,
        namesakes: &mut HashMap<String, u32>,
    ) -> Result<ContestId> {
        let nth = namesakes.entry(name_key(name)).or_default();
        *nth += 1;
        self.contest(&format!("{}\n{nth}", name_key(name)), name)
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
        let raw = self.contest_mut(contest);
        raw.counts[pattern.0 as usize] += 1;
        raw.votes.push(card, pattern.0);
        self.open.push(contest);
    }

    /// Completes the card being read. After an error the deck must not be used.
    pub fn end_card(&mut self, card: Card<'_>) -> Result<()> {
        ensure!(self.len() < MAX_CARDS, "the CVRs have more than {} cards", thousands(MAX_CARDS));
        let (id, text) = match card.id {
            Id::Printed(text) => (IdKind::Printed, text),
            Id::Given(text) => (IdKind::Given, text),
            Id::Record(text) => (IdKind::Record, text),
            Id::None => (IdKind::None, ""),
        };
        let id = if text.is_empty() { IdKind::None } else { id };
        let style = self.close_style()?;
        let batch = self.batch(card.tabulator, card.batch);
        self.ids.push(text)?;
        self.cards.push(StoredCard { style, batch, position: card.position, id });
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
        if self.warnings.len() < 100 && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
