//! A hand count: the totals that boards have entered, round by round.

mod elimination;
mod result;
mod shortfall;
mod sums;

use std::collections::{BTreeMap, HashMap};

pub use result::{CountResult, Settled};
pub use sums::Sums;

use super::{Jurisdiction, JurisdictionId};
use crate::log::action::Totals;

#[derive(Debug, Clone)]
pub struct HandCount {
    /// The line of the order.
    pub line: u32,
    pub reason: String,
    /// Why it was ended before it was complete.
    pub ended: Option<String>,
    pub rounds: Vec<Round>,
    /// The fewest missing cards that any elimination allowed for.
    pub allowed_for: Option<u64>,
}

/// The totals entered for one round, and their sums.
#[derive(Debug, Clone, Default)]
pub struct Round {
    pub entries: Vec<Totals>,
    /// The entry that holds each batch.
    pub batches: HashMap<(JurisdictionId, String), usize>,
    /// Nothing for an eliminated choice.
    pub votes: Vec<Option<u64>>,
    pub write_ins: BTreeMap<String, u64>,
    pub cards: BTreeMap<JurisdictionId, u64>,
    opened: BTreeMap<JurisdictionId, Opened>,
}

/// How the cards that boards found compare with a manifest, over some entries.
#[derive(Debug, Clone, Copy, Default)]
pub struct Opened {
    /// The cards that the manifest puts in their batches.
    pub size: u64,
    /// E: the cards found beyond those.
    pub excess: u64,
    /// L: the cards that were not there.
    pub lost: u64,
    /// Q: the cards that were not there, or that lack the contest. The board did not say which.
    pub unsure: u64,
}

impl Opened {
    /// For one entry, whose batches have `size` cards if there is a manifest.
    pub fn of(totals: &Totals, size: Option<u64>) -> Self {
        let Some(size) = size else { return Self::default() };
        let found = u64::from(totals.cards) + u64::from(totals.lacking.unwrap_or(0));
        let under = size.saturating_sub(found);
        let lost = if totals.lacking.is_some() { under } else { 0 };
        Self { size, excess: found.saturating_sub(size), lost, unsure: under - lost }
    }

    fn add(&mut self, other: Self, with: fn(u64, u64) -> u64) {
        self.size = with(self.size, other.size);
        self.excess = with(self.excess, other.excess);
        self.lost = with(self.lost, other.lost);
        self.unsure = with(self.unsure, other.unsure);
    }
}

impl HandCount {
    /// The jurisdictions that have entered totals.
    pub fn entrants(&self) -> impl Iterator<Item = JurisdictionId> {
        self.rounds.iter().flat_map(|round| round.cards.keys().copied())
    }
}

impl Round {
    /// Adds the totals, in place of any for the same batches, which hold `held` cards if there is a
    /// manifest.
    pub fn enter(&mut self, jurisdiction: JurisdictionId, totals: &Totals, held: Option<u64>) {
        let earlier = totals
            .batches
            .first()
            .and_then(|batch| self.batches.get(&(jurisdiction, batch.clone())))
            .copied();
        let at = earlier.unwrap_or(self.entries.len());
        self.votes.resize(totals.votes.len(), None);
        self.add(jurisdiction, totals, held, u64::saturating_add);
        match self.entries.get_mut(at) {
            Some(entry) => {
                let replaced = std::mem::replace(entry, totals.clone());
                self.add(jurisdiction, &replaced, held, u64::saturating_sub);
            }
            None => self.entries.push(totals.clone()),
        }
        // In a later round, the names are those that continue.
        self.write_ins.retain(|_, votes| *votes > 0 || totals.round > 1);
        self.batches.extend(totals.batches.iter().map(|batch| ((jurisdiction, batch.clone()), at)));
    }

    fn add(
        &mut self,
        jurisdiction: JurisdictionId,
        totals: &Totals,
        held: Option<u64>,
        with: fn(u64, u64) -> u64,
    ) {
        self.opened.entry(jurisdiction).or_default().add(Opened::of(totals, held), with);
        let change = |sum: &mut u64, by: u32| *sum = with(*sum, by.into());
        for (sum, votes) in self.votes.iter_mut().zip(&totals.votes) {
            if let Some(votes) = *votes {
                change(sum.get_or_insert(0), votes);
            }
        }
        for write_in in &totals.write_ins {
            change(self.write_ins.entry(write_in.name.clone()).or_default(), write_in.votes);
        }
        change(self.cards.entry(jurisdiction).or_default(), totals.cards);
    }

    /// The cards of the contest that a jurisdiction has counted.
    pub fn cards_of(&self, id: JurisdictionId) -> u64 {
        self.cards.get(&id).copied().unwrap_or(0)
    }

    #[cfg(feature = "official")]
    pub fn entries_of(&self, id: JurisdictionId) -> impl Iterator<Item = &Totals> {
        let is_own = move |at: usize, entry: &Totals| {
            entry
                .batches
                .first()
                .is_some_and(|batch| self.batches.get(&(id, batch.clone())) == Some(&at))
        };
        self.entries
            .iter()
            .enumerate()
            .filter(move |&(at, entry)| is_own(at, entry))
            .map(|(_, entry)| entry)
    }

    pub fn opened(&self, id: JurisdictionId) -> Opened {
        self.opened.get(&id).copied().unwrap_or_default()
    }

    /// The cards in the batches of a jurisdiction's manifest that no entry names.
    pub fn unopened(&self, id: JurisdictionId, jurisdiction: &Jurisdiction) -> Option<u64> {
        let opened = self.opened(id).size;
        jurisdiction.has_manifest().then(|| u64::from(jurisdiction.rows()).saturating_sub(opened))
    }
}
