//! A hand count: the totals that boards have entered, round by round.

mod result;
mod shortfall;

use std::collections::{BTreeMap, HashMap};

pub use result::{CountResult, Settled};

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
    /// The cards that each manifest puts in the batches entered.
    opened: BTreeMap<JurisdictionId, u64>,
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
        self.add(jurisdiction, totals, u64::saturating_add);
        match self.entries.get_mut(at) {
            Some(entry) => {
                let replaced = std::mem::replace(entry, totals.clone());
                self.add(jurisdiction, &replaced, u64::saturating_sub);
            }
            None => {
                self.entries.push(totals.clone());
                *self.opened.entry(jurisdiction).or_default() += held.unwrap_or(0);
            }
        }
        self.write_ins.retain(|_, votes| *votes > 0);
        self.batches.extend(totals.batches.iter().map(|batch| ((jurisdiction, batch.clone()), at)));
    }

    fn add(&mut self, jurisdiction: JurisdictionId, totals: &Totals, with: fn(u64, u64) -> u64) {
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

    /// The cards in the batches of a jurisdiction's manifest that no entry names.
    pub fn unopened(&self, id: JurisdictionId, jurisdiction: &Jurisdiction) -> Option<u64> {
        let opened = self.opened.get(&id).copied().unwrap_or(0);
        jurisdiction.has_manifest().then(|| u64::from(jurisdiction.rows()).saturating_sub(opened))
    }
}
