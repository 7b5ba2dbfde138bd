//! How many cards a hand count still lacks, and from whom (Arithmetic, "Hand counts").

use std::collections::BTreeSet;

use super::{HandCount, Opened, Round};
use crate::audit::race::Part;
use crate::audit::{JurisdictionId, Race, State};

#[derive(Debug, Clone, Default)]
pub struct Shortfall {
    /// The cards still to count. Nothing if nobody knows how many a jurisdiction has.
    pub cards: Option<u64>,
    /// The jurisdictions whose totals the count waits for.
    pub behind: Vec<JurisdictionId>,
    /// Those of them that nobody else can speak for: they have published nothing of the race.
    pub unheard: Vec<JurisdictionId>,
    /// Whether every manifest's batches are in, and totals from each member without one.
    pub every_batch_is_in: bool,
    /// Whether the cards still owed are surely missing. Without a manifest, more may yet come.
    pub only_missing: bool,
    /// Whether more cards have been sworn missing than an earlier round's elimination allowed for.
    pub is_undermined: bool,
}

impl State {
    /// The jurisdictions that have no part in a race, but must be in its hand count: they are in
    /// doubt, or their boards have entered totals or have found it on a drawn card.
    pub fn joined(&self, race: &Race) -> BTreeSet<JurisdictionId> {
        let Some(count) = self.count_of(race) else { return BTreeSet::new() };
        let found = self.planned(race).into_iter().flat_map(|planned| &planned.marked_in);
        let in_doubt = self.in_doubt(race).map(|(id, _)| id);
        count
            .entrants()
            .chain(found.copied())
            .chain(in_doubt)
            .filter(|&id| race.part(id).is_none())
            .collect()
    }

    /// The jurisdictions that must be in a race's hand count, each with its part if it has one.
    fn members<'a>(
        &self,
        race: &'a Race,
    ) -> impl Iterator<Item = (JurisdictionId, Option<&'a Part>)> {
        let joined = self.joined(race).into_iter().map(|id| (id, None));
        race.parts.iter().map(|part| (part.jurisdiction, Some(part))).chain(joined)
    }

    /// The sum of the members' X.
    pub(in crate::audit) fn missing_from_count(&self, race: &Race) -> u64 {
        let missing = |(id, _)| u64::from(self.jurisdiction(id).missing_cards_in(self.version));
        self.members(race).map(missing).sum()
    }

    pub(super) fn shortfall(&self, race: &Race, count: &HandCount, latest: &Round) -> Shortfall {
        let first = count.rounds.first().unwrap_or(latest);
        let mut shortfall = Shortfall::default();
        let mut owed_in_all = 0;
        let mut all_known = true;
        let mut all_in = true;
        for (id, part) in self.members(race) {
            let jurisdiction = self.jurisdiction(id);
            let owed = self.owed(id, part, latest);
            owed_in_all += owed.unwrap_or(0);
            // Without a manifest, only its CVRs or the results can say how many cards a part has.
            all_known &= owed.is_some()
                && (jurisdiction.has_manifest() || part.is_none_or(|it| it.cards.is_some()));
            all_in &= match latest.unopened(id, jurisdiction) {
                Some(unopened) => unopened == 0,
                None => latest.cards.contains_key(&id) || owed == Some(0),
            };

            let is_vouched_for = match part {
                Some(part) if self.version.accounts_for_every_card() => part.with_cvr.is_some(),
                Some(_) => jurisdiction.publication.is_some(),
                None => false,
            };
            let has_entered = first.cards.contains_key(&id) && latest.cards.contains_key(&id);
            let is_unheard = !is_vouched_for && !has_entered;
            if is_unheard {
                shortfall.unheard.push(id);
            }
            if is_unheard || owed != Some(0) {
                shortfall.behind.push(id);
            }
        }
        shortfall.is_undermined =
            count.allowed_for.is_some_and(|it| it < self.missing_from_count(race));
        let entered: u64 = latest.cards.values().sum();
        let of_whole = race.reported_cards().map(|cards| u64::from(cards).saturating_sub(entered));
        let is_known = shortfall.unheard.is_empty()
            && !shortfall.is_undermined
            && (all_known || of_whole.is_some());
        shortfall.cards = is_known.then(|| owed_in_all.max(of_whole.unwrap_or(0)));
        shortfall.every_batch_is_in = is_known && all_in;
        shortfall.only_missing = shortfall.every_batch_is_in
            && shortfall.behind.iter().all(|&id| self.jurisdiction(id).has_manifest());
        shortfall
    }

    /// The most cards of a jurisdiction that may hold the race and have not been counted. Each owes
    /// its own, so that another cannot make up for it. It must open every batch, since the CVRs may
    /// be wrong about which hold the race.
    fn owed(&self, id: JurisdictionId, part: Option<&Part>, round: &Round) -> Option<u64> {
        let jurisdiction = self.jurisdiction(id);
        let counted = round.cards_of(id);
        let short_of = |cards: u64| cards.saturating_sub(counted);
        let unopened = round.unopened(id, jurisdiction).unwrap_or(0);
        if !self.version.accounts_for_every_card() {
            let cards = part.map_or(Some(0), |part| part.cards)?;
            return Some(short_of(cards.into()).max(unopened));
        }
        let rows = u64::from(jurisdiction.rows());
        let Opened { excess, lost, unsure, .. } = if jurisdiction.has_manifest() {
            round.opened(id)
        } else {
            Opened { size: rows, excess: counted.saturating_sub(rows), lost: 0, unsure: rows }
        };
        let with_cvr = u64::from(part.and_then(|part| part.with_cvr).unwrap_or(0));
        let reported = u64::from(part.and_then(|part| part.reported).unwrap_or(0));
        let missing = u64::from(jurisdiction.missing_cards());
        let unseen = missing.saturating_sub(excess) + unopened + lost;
        // Cards that a board did not account for may be lost, as far as the CVRs leave room.
        let most = part.filter(|part| part.with_cvr.is_some()).and_then(|part| part.cards);
        let room = short_of(u64::from(most.unwrap_or(jurisdiction.unread_cards())) + missing);
        Some(short_of(with_cvr.max(reported)).max(unseen).max(room.min(unseen + unsure)))
    }
}
