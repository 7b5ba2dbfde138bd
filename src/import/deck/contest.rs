//! One contest's marks, as a file gives them.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::error::Result;
use crate::import::names;
use crate::import::packed::Pairs;
use crate::import::stated::Stated;

/// A choice of one contest, from 0 in order of first mention. This number is never published.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChoiceId(pub(in crate::import) u16);

impl ChoiceId {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A set of marks in one contest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PatternId(pub(in crate::import) u32);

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

/// One batch's votes in a contest, where it has no CVRs.
#[derive(Debug, Clone)]
pub struct RawSubtotal {
    /// Its line of the manifest.
    pub batch: u32,
    /// Each pattern is one mark.
    pub votes: Vec<(PatternId, u32)>,
    pub ballots: Option<u32>,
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
    pub stated: Stated,
    /// Set for a straight-party mark that its name does not show to be one.
    pub straight_party: bool,
    /// The cards on which the voting system voided it, as for crossing parties in a primary.
    pub voided: u32,
    /// The key of a contest on the same cards, of which it may be some stray columns.
    pub perhaps_part_of: Option<String>,
    choices: Vec<RawChoice>,
    choice_ids: HashMap<String, ChoiceId>,
    patterns: HashMap<Box<[Mark]>, PatternId>,
    /// Cards with each pattern.
    pub(super) counts: Vec<u32>,
    /// Card and pattern of every vote.
    pub(in crate::import) votes: Pairs,
    /// Each of their votes is among the counts, as a card with that one mark.
    pub(in crate::import) subtotals: Vec<RawSubtotal>,
}

impl RawContest {
    pub(super) fn new(key: &str, name: String) -> Self {
        Self { key: key.to_owned(), name, ..Self::default() }
    }

    /// The contest without its choices or cards.
    pub(super) fn emptied(&self) -> Self {
        Self {
            vote_for: self.vote_for,
            implied_vote_for: self.implied_vote_for,
            ranks: self.ranks,
            stated: self.stated.clone(),
            straight_party: self.straight_party,
            voided: self.voided,
            ..Self::new(&self.key, self.name.clone())
        }
    }

    /// Finds or adds the choice with this key: its id in the file, or else its name. `name` is used
    /// if it is new.
    pub fn choice(&mut self, key: &str, name: &str) -> Result<ChoiceId> {
        if let Some(&id) = self.choice_ids.get(key) {
            return Ok(id);
        }
        names::check_room(self.choices.len(), &self.name)?;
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

    /// Puts it on a card that comes after all those that hold it so far.
    #[inline]
    pub(super) fn hold(&mut self, card: u32, pattern: PatternId) {
        self.counts[pattern.0 as usize] += 1;
        self.votes.push(card, pattern.0);
    }

    pub fn add_subtotal(&mut self, batch: u32, votes: &[(ChoiceId, u32)], ballots: Option<u32>) {
        let mut with_patterns = Vec::new();
        for &(choice, votes) in votes.iter().filter(|(_, votes)| *votes > 0) {
            let pattern = self.pattern(&mut [Mark::vote(choice)]);
            let count = &mut self.counts[pattern.0 as usize];
            *count = count.saturating_add(votes);
            with_patterns.push((pattern, votes));
        }
        self.subtotals.push(RawSubtotal { batch, votes: with_patterns, ballots });
    }

    /// The people among its choices.
    pub fn candidates(&self) -> BTreeSet<String> {
        names::candidates(self.choices.iter().filter(|it| !it.write_in).map(|choice| &choice.name))
    }

    pub fn cards(&self) -> u32 {
        self.counts.iter().sum()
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
    pub(in crate::import) fn patterns(&self) -> Vec<(&[Mark], u32)> {
        let mut patterns: Vec<(&[Mark], u32)> =
            self.counts.iter().map(|&cards| (&[][..], cards)).collect();
        for (marks, id) in &self.patterns {
            patterns[id.0 as usize].0 = marks;
        }
        patterns
    }
}
