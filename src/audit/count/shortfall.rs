//! How many cards a hand count still lacks, and from whom (Arithmetic, "Hand counts").

use std::collections::BTreeSet;

use super::{HandCount, Round};
use crate::audit::{JurisdictionId, Race, State};

#[derive(Debug, Clone, Default)]
pub struct Shortfall {
    /// The cards still to count. Nothing if nobody knows how many a jurisdiction has.
    pub cards: Option<u64>,
    /// The jurisdictions whose totals the count waits for.
    pub behind: Vec<JurisdictionId>,
    /// Those of them that nobody else can speak for: they have not published, or the results leave
    /// them out.
    pub unheard: Vec<JurisdictionId>,
}

impl State {
    /// The jurisdictions that have no part in a race, but must be in its hand count: their boards
    /// have entered totals, or have found it on a drawn card.
    pub fn joined(&self, race: &Race) -> BTreeSet<JurisdictionId> {
        let Some(count) = self.count_of(race) else { return BTreeSet::new() };
        let found = self.planned(race).into_iter().flat_map(|planned| &planned.marked_in);
        count.entrants().chain(found.copied()).filter(|&id| race.part(id).is_none()).collect()
    }

    pub(super) fn shortfall(&self, race: &Race, count: &HandCount, latest: &Round) -> Shortfall {
        let parts = race.parts.iter().map(|part| (part.jurisdiction, part.cards));
        let joined = self.joined(race).into_iter().map(|id| (id, Some(0)));
        let first = count.rounds.first().unwrap_or(latest);

        let mut shortfall = Shortfall::default();
        let mut owed_in_all = 0;
        let mut all_known = true;
        for (id, cards) in parts.chain(joined) {
            let owed = cards.map(|cards| self.owed(id, cards, latest));
            owed_in_all += owed.unwrap_or(0);
            all_known &= owed.is_some();

            let is_vouched_for =
                self.jurisdiction(id).publication.is_some() && race.part(id).is_some();
            let has_entered = first.cards.contains_key(&id) && latest.cards.contains_key(&id);
            let is_unheard = !is_vouched_for && !has_entered;
            if is_unheard {
                shortfall.unheard.push(id);
            }
            if is_unheard || owed != Some(0) {
                shortfall.behind.push(id);
            }
        }
        let entered: u64 = latest.cards.values().sum();
        let of_whole = race.reported_cards().map(|cards| u64::from(cards).saturating_sub(entered));
        let is_known = shortfall.unheard.is_empty() && (all_known || of_whole.is_some());
        shortfall.cards = is_known.then(|| owed_in_all.max(of_whole.unwrap_or(0)));
        shortfall
    }

    /// The cards that a jurisdiction has still to look at. It must reach its own N_c, so that
    /// another cannot make up for it. It must also open every batch, since the CVRs may be wrong
    /// about which hold the contest.
    fn owed(&self, id: JurisdictionId, cards: u32, round: &Round) -> u64 {
        let to_reach = u64::from(cards).saturating_sub(round.cards_of(id));
        to_reach.max(round.unopened(id, self.jurisdiction(id)).unwrap_or(0))
    }
}
