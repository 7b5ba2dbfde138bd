//! A hand count, and what it settles.

use std::collections::{BTreeMap, HashMap};

use super::race::Part;
use super::{JurisdictionId, Race};
use crate::election::{Choice, Contest, Outcome};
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

/// Where a count's latest round stands.
#[derive(Debug, Clone)]
pub struct Counted {
    /// With any write-ins that were counted by name among its choices.
    pub contest: Contest,
    pub cards: u64,
    /// The cards still to count. Nothing if nobody knows how many a jurisdiction has.
    pub short: Option<u64>,
    pub settled: Settled,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Settled {
    Outcome(Outcome),
    NoOutcome,
    NeedsCards,
    NeedsRound,
    /// The pool of write-ins wins or ties, so the board must count them by name.
    NeedsNames,
}

impl Round {
    /// Adds the totals, in place of any for the same batches, which hold `held` cards if there is a manifest.
    pub fn enter(&mut self, jurisdiction: JurisdictionId, totals: &Totals, held: Option<u64>) {
        let earlier =
            totals.batches.first().and_then(|batch| self.batches.get(&(jurisdiction, batch.clone()))).copied();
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

    /// The cards that a jurisdiction has still to look at. It must reach its own N_c, so that another cannot make up for
    /// it, and open every batch, since the CVRs may be wrong about which hold the contest.
    pub fn owed_by(&self, part: &Part) -> Option<u64> {
        let to_reach = u64::from(part.cards?).saturating_sub(self.cards.get(&part.jurisdiction).copied().unwrap_or(0));
        Some(to_reach.max(self.unopened(part).unwrap_or(0)))
    }

    /// The cards in the batches of a jurisdiction's manifest that no entry names.
    pub fn unopened(&self, part: &Part) -> Option<u64> {
        Some(
            u64::from(part.manifest_cards()?).saturating_sub(self.opened.get(&part.jurisdiction).copied().unwrap_or(0)),
        )
    }

    fn short(&self, race: &Race) -> Option<u64> {
        let known = race.parts.iter().filter_map(|part| self.owed_by(part));
        let of_whole = race.reported_cards().map(|cards| u64::from(cards).saturating_sub(self.cards.values().sum()));
        let bounded = of_whole.is_some() || race.parts.iter().all(|part| part.cards.is_some());
        bounded.then(|| known.sum::<u64>().max(of_whole.unwrap_or(0)))
    }
}

impl HandCount {
    pub fn counted(&self, race: &Race) -> Counted {
        let none = Round::default();
        let round = self.rounds.last().unwrap_or(&none);
        let (mut contest, named) = (race.contest.clone(), race.contest.write_in().index());
        let mut votes: Vec<u64> =
            contest.numbers().map(|c| round.votes.get(c.index()).copied().flatten().unwrap_or(0)).collect();
        contest.choices.splice(named..named, round.write_ins.keys().cloned());
        votes.splice(named..named, round.write_ins.values().copied());

        let (short, outcome) = (round.short(race), Outcome::of_votes(&contest, &votes));
        let holds_without = |missing: u64| stands(&contest, &votes, &outcome, missing);
        // An empty pool hides nobody.
        let unnamed = outcome.rests_on_write_ins(&contest) && votes.last() > Some(&0);
        let settled = match short {
            Some(0)
                if contest.is_ranked() && !holds_without(0) && votes.iter().filter(|&&votes| votes > 0).count() > 2 =>
            {
                Settled::NeedsRound
            }
            Some(0) if unnamed => Settled::NeedsNames,
            Some(0) => Settled::Outcome(outcome),
            Some(missing) if self.ended.is_some() && holds_without(missing) && !unnamed => Settled::Outcome(outcome),
            _ => Settled::NeedsCards,
        };
        let given_up = self.ended.is_some() && !matches!(settled, Settled::Outcome(_));
        let settled = if given_up { Settled::NoOutcome } else { settled };
        Counted { contest, cards: round.cards.values().sum(), short, settled }
    }
}

/// Whether the outcome stands even if `missing` more cards all count against it.
fn stands(contest: &Contest, votes: &[u64], outcome: &Outcome, missing: u64) -> bool {
    if contest.is_ranked() {
        return 2 * votes.iter().max().unwrap_or(&0) > votes.iter().sum::<u64>() + missing;
    }
    let holds = |claim: crate::election::Claim| {
        claim.margin_of_votes(votes).is_some_and(|margin| margin + i128::from(missing) * i128::from(claim.lo()) > 0)
    };
    outcome.tied.is_empty() && outcome.claims(contest).into_iter().all(holds)
}

/// The most choices that can go out together whatever their order: all their votes could not lift one past the next.
/// It is empty if the lowest are tied, and a lot must decide.
pub fn safe_to_eliminate(votes: &[Option<u64>]) -> Vec<Choice> {
    let mut standing: Vec<(u64, Choice)> =
        votes.iter().enumerate().filter_map(|(at, votes)| Some(((*votes)?, Choice::at(at)))).collect();
    standing.sort_unstable();
    let (mut below, mut out) = (0, 0);
    for (at, (votes, _)) in standing.iter().enumerate() {
        if below < *votes {
            out = at;
        }
        below += votes;
    }
    standing.into_iter().take(out).map(|(_, choice)| choice).collect()
}
