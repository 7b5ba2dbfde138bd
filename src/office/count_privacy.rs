//! Votes that a hand count's totals would give away by their difference from other published sums.

use std::collections::HashSet;

use super::Office;
use crate::audit::{JurisdictionId, Race, Round};
use crate::election::privacy::{self, Exposure};
use crate::log::action::Totals;

impl Office {
    /// The first round as it would be with these totals, if they are for it.
    fn first_round_with(&self, race: &Race, id: JurisdictionId, totals: &Totals) -> Option<Round> {
        let count = self.state.count_of(race).filter(|_| totals.round == 1)?;
        let mut round = count.rounds.first().cloned().unwrap_or_default();
        round.enter(id, totals, self.state.jurisdiction(id).cards_in(&totals.batches).ok()?);
        Some(round)
    }

    /// The most cards of a race that a round leaves for a jurisdiction to count.
    fn cards_left(&self, race: &Race, id: JurisdictionId, round: &Round) -> Option<u64> {
        let to_reach = u64::from(race.part(id)?.cards?).saturating_sub(round.cards_of(id));
        // Cards that no batch is left to hold are lost, and hide nothing.
        Some(
            round.unopened(id, self.state.jurisdiction(id)).map_or(to_reach, |it| it.min(to_reach)),
        )
    }

    /// Tests the size of what a first round would leave uncounted, whose votes anyone can work out
    /// from the tally.
    pub(super) fn small_remainder(
        &self,
        race: &Race,
        id: JurisdictionId,
        totals: &Totals,
    ) -> Option<Exposure> {
        let round = self.first_round_with(race, id, totals)?;
        privacy::test(self.cards_left(race, id, &round)?, [])
    }

    /// Tests whether the tally shows those cards to be nearly all alike.
    pub(super) fn one_sided_remainder(
        &self,
        race: &Race,
        id: JurisdictionId,
        totals: &Totals,
    ) -> Option<Exposure> {
        let round = self.first_round_with(race, id, totals)?;
        let cards = self.cards_left(race, id, &round)?;
        let mut left = self.state.piece_in(race, id)?.votes().votes(&race.contest);
        for entry in round.entries_of(id) {
            for (left, counted) in left.iter_mut().zip(&entry.votes) {
                *left = left.saturating_sub(counted.unwrap_or(0).into());
            }
        }
        // More votes than cards would show only that the CVRs are wrong.
        privacy::test(cards, left.into_iter().filter(|&votes| votes <= cards))
    }

    /// Tests the cards by which an entry's batches differ from the published pools that they share
    /// a batch with, since the one's totals less the other's are those cards' votes.
    pub(super) fn split_pool(
        &self,
        race: &Race,
        id: JurisdictionId,
        totals: &Totals,
    ) -> Option<Exposure> {
        let manifest = self.state.jurisdiction(id).facts()?.manifest.as_ref()?;
        let entered: HashSet<&String> = totals.batches.iter().collect();
        let (mut inside, mut outside) = (0, 0);
        for pool in &self.state.piece_in(race, id)?.pools {
            let batches = pool.batch_numbers().filter_map(|it| manifest.get(it as usize - 1));
            let (within, without): (Vec<_>, Vec<_>) =
                batches.partition(|batch| entered.contains(&batch.label()));
            if !within.is_empty() && !without.is_empty() {
                inside += within.iter().map(|batch| u64::from(batch.cards)).sum::<u64>();
                outside += without.iter().map(|batch| u64::from(batch.cards)).sum::<u64>();
            }
        }
        privacy::test(inside, []).or(privacy::test(outside, []))
    }

    /// Tests the cards by which a pool differs from each pool of an earlier round that it overlaps.
    pub(super) fn changed_pool(
        &self,
        race: &Race,
        id: JurisdictionId,
        totals: &Totals,
    ) -> Option<Exposure> {
        let rounds = self.state.count_of(race)?.rounds.iter();
        let earlier = rounds.take(usize::from(totals.round).saturating_sub(1));
        let new: HashSet<&String> = totals.batches.iter().collect();
        let size = |batches: HashSet<&String>| {
            let batches: Vec<_> = batches.into_iter().cloned().collect();
            self.state.jurisdiction(id).cards_in(&batches).ok().flatten()
        };
        earlier.flat_map(|round| round.entries_of(id)).find_map(|entry| {
            let old: HashSet<&String> = entry.batches.iter().collect();
            if old == new || old.is_disjoint(&new) {
                None
            } else if old.is_subset(&new) || new.is_subset(&old) {
                privacy::test(entry.cards.abs_diff(totals.cards).into(), [])
            } else {
                [&old & &new, &old - &new, &new - &old]
                    .into_iter()
                    .find_map(|cell| privacy::test(size(cell)?, []))
            }
        })
    }
}
