//! What should happen next, and who is being waited for. No verdict depends on it.

use std::collections::{BTreeMap, BTreeSet};

use crate::advice::NextStep;
use crate::audit::{
    Assessment, Card, Jurisdiction, JurisdictionId, PlannedPool, PlannedRace, Standing, State,
};
use crate::log::action::Verdict;

/// Work that a jurisdiction owes.
#[derive(Debug, Clone, Copy)]
pub enum Owed {
    Publication,
    Attestation,
    NewAttestation,
    Readings { cards: u32 },
    Counts { batches: u32 },
    Openings { cards: u32 },
    Totals,
}

pub type Waiting = Vec<(JurisdictionId, Owed)>;

/// Drawn cards in the order of their rows, each with some of its contests.
type Cards<'a> = Vec<(&'a Card, Vec<&'a PlannedRace>)>;

impl<'a> Assessment<'a> {
    pub fn next_step(&self) -> (NextStep, Waiting) {
        if self.state.ending.is_some() {
            return (NextStep::Export, Vec::new());
        }
        self.before_dice().or_else(|| self.sample_step()).unwrap_or_else(|| self.last_step())
    }

    fn owing(&self, owed: Owed, owes: impl Fn(&Jurisdiction) -> bool) -> Waiting {
        self.state
            .numbered()
            .filter(|(_, jurisdiction)| owes(jurisdiction))
            .map(|(id, _)| (id, owed))
            .collect()
    }

    fn before_dice(&self) -> Option<(NextStep, Waiting)> {
        let state = self.state;
        if state.dice_rolled() {
            return None;
        }
        let unpublished = self
            .owing(Owed::Publication, |it| it.publication.is_none() && it.attestation.is_none());
        let unattested = self
            .owing(Owed::Attestation, |it| it.publication.is_some() && it.attestation.is_none());
        Some(if state.is_statewide() && state.results.is_none() {
            (NextStep::GiveResults, Vec::new())
        } else if !unpublished.is_empty() && state.sampling.is_none() {
            (NextStep::Publish, [unpublished, unattested].concat())
        } else if !unattested.is_empty() {
            (NextStep::Attest, unattested)
        } else if state.jurisdictions.iter().all(|it| it.failed() || it.publication.is_none()) {
            (NextStep::AbandonOrAttest, Vec::new())
        } else if state.sampling.is_none() {
            (NextStep::Plan, Vec::new())
        } else if self.unfinished().is_empty() {
            return None;
        } else {
            (NextStep::RollDice, Vec::new())
        })
    }

    /// Nothing if no contest is being sampled.
    fn sample_step(&self) -> Option<(NextStep, Waiting)> {
        let unfinished = self.unfinished();
        let is_unfinished =
            |read: &&PlannedRace| unfinished.iter().any(|open| open.number == read.number);
        let mut unopened = self.state.unopened();
        unopened.retain(|(_, contests)| contests.iter().any(is_unfinished));
        let all_missing = unopened
            .iter()
            .all(|(card, contests)| contests.iter().all(|planned| card.is_missing(planned.number)));
        let to_read = by_jurisdiction(&self.awaited(), |cards| Owed::Readings { cards });
        let to_open = by_jurisdiction(&unopened, |cards| Owed::Openings { cards });
        let to_count = self.batches_to_count();
        if !to_count.is_empty() {
            Some((NextStep::CountBatches, to_count))
        } else if !to_read.is_empty() {
            Some((NextStep::Read, [to_read, to_open].concat()))
        } else if !to_open.is_empty() {
            Some((if all_missing { NextStep::RevealMissing } else { NextStep::Reveal }, to_open))
        } else {
            (!unfinished.is_empty()).then_some((NextStep::Draw, Vec::new()))
        }
    }

    fn batches_to_count(&self) -> Waiting {
        let mut batches = BTreeMap::<_, BTreeSet<u32>>::new();
        for (_, pool) in self.awaited_pools() {
            batches
                .entry(pool.jurisdiction)
                .or_default()
                .extend(pool.placed().pool.batch_numbers());
        }
        batches
            .into_iter()
            .map(|(id, all)| (id, Owed::Counts { batches: all.len() as u32 }))
            .collect()
    }

    fn last_step(&self) -> (NextStep, Waiting) {
        let by_hand = self.findings.iter().find(|it| it.standing() == Standing::HandCountRequired);
        let failed = self.owing(Owed::NewAttestation, Jurisdiction::failed);
        if let Some(finding) = by_hand {
            let contest = finding.race.name.clone();
            let Some(count) = &finding.count else {
                return (NextStep::OrderCount { contest }, Vec::new());
            };
            if count.only_lacks_missing_cards() {
                return (NextStep::EndCount { contest }, Vec::new());
            }
            let behind = count.short.behind.iter().map(|&id| (id, Owed::Totals));
            (NextStep::EnterTotals { contest }, behind.collect())
        } else if self.can_close() {
            let in_part = self.verdict() == Verdict::NoOutcome;
            (if in_part { NextStep::CloseInPart } else { NextStep::Close }, Vec::new())
        } else if !self.state.dice_rolled() && !failed.is_empty() {
            (NextStep::AttestAgain, failed)
        } else {
            (NextStep::Abandon, Vec::new())
        }
    }

    /// The planned contests that more readings could still help, in the order of the plan.
    pub fn unfinished(&self) -> Vec<&'a PlannedRace> {
        let open = self.findings.iter().filter(|it| it.standing() == Standing::InProgress);
        let mut unfinished: Vec<_> = open.filter_map(|finding| finding.planned).collect();
        unfinished.sort_by_key(|planned| planned.number);
        unfinished
    }

    /// The drawn pools that await a count.
    pub fn awaited_pools(&self) -> Vec<(&'a PlannedRace, &'a PlannedPool)> {
        let unfinished: BTreeSet<_> = self.unfinished().iter().map(|it| it.number).collect();
        let all = self.state.sampling.iter().flat_map(|sampling| sampling.drawn_pools());
        all.filter(|(of, _, drawn)| unfinished.contains(&of.number) && drawn.counts.is_empty())
            .map(|(planned, pool, _)| (planned, pool))
            .collect()
    }

    /// The cards that await a reading, each with the contests to read.
    pub fn awaited(&self) -> Cards<'a> {
        let unfinished = self.unfinished();
        self.state.cards_with(|card| {
            let is_unread = |planned: &&PlannedRace| {
                card.asked(planned).is_some() && !card.contests.contains_key(&planned.number)
            };
            unfinished.iter().copied().filter(is_unread).collect()
        })
    }
}

impl State {
    /// The cards that have been read and not opened, each with those of its contests that are still
    /// sampled.
    pub fn unopened(&self) -> Cards<'_> {
        let Some(sampling) = &self.sampling else { return Vec::new() };
        self.cards_with(|card| {
            let shut = card.contests.iter().filter(|(_, read)| read.shown.is_none());
            let shut = shut.filter_map(|(&number, _)| sampling.contest(number).ok());
            shut.filter(|planned| self.is_sampled(planned) && card.pool(planned).is_none())
                .collect()
        })
    }

    /// A failed jurisdiction's cards are left out, since nothing waits for them.
    fn cards_with<'a>(&'a self, contests: impl Fn(&Card) -> Vec<&'a PlannedRace>) -> Cards<'a> {
        let cards = self.sampling.iter().flat_map(|sampling| sampling.cards.values());
        let cards = cards.filter(|card| !self.jurisdiction(card.jurisdiction).failed());
        cards
            .map(|card| (card, contests(card)))
            .filter(|(_, contests)| !contests.is_empty())
            .collect()
    }
}

fn by_jurisdiction(cards: &Cards, owed: fn(u32) -> Owed) -> Waiting {
    let mut counts = BTreeMap::new();
    cards.iter().for_each(|(card, _)| *counts.entry(card.jurisdiction).or_insert(0) += 1);
    counts.into_iter().map(|(id, cards)| (id, owed(cards))).collect()
}
