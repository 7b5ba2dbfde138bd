//! A hand count, and what it settles.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::race::Part;
use super::{JurisdictionId, Race, State};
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
    /// The jurisdictions whose totals it waits for.
    pub behind: Vec<JurisdictionId>,
    /// Those of them that nobody else can speak for: they have not published, or the results leave
    /// them out.
    pub unheard: Vec<JurisdictionId>,
    /// Whether the write-ins who lose would win or tie, were their names one person's.
    pub spelling_matters: bool,
    pub settled: Settled,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Settled {
    Outcome(Outcome),
    NoOutcome,
    NeedsCards,
    NeedsRound,
    /// The pool of write-ins could change the outcome, so the board must count them by name.
    NeedsNames,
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

    /// The cards that a jurisdiction has still to look at. It must reach its own N_c, so that
    /// another cannot make up for it, and open every batch, since the CVRs may be wrong about which
    /// hold the contest.
    fn owed_by(&self, part: &Part) -> Option<u64> {
        let to_reach = u64::from(part.cards?)
            .saturating_sub(self.cards.get(&part.jurisdiction).copied().unwrap_or(0));
        Some(to_reach.max(self.unopened(part).unwrap_or(0)))
    }

    /// The cards in the batches of a jurisdiction's manifest that no entry names.
    pub fn unopened(&self, part: &Part) -> Option<u64> {
        Some(
            u64::from(part.manifest_cards()?)
                .saturating_sub(self.opened.get(&part.jurisdiction).copied().unwrap_or(0)),
        )
    }

    fn short(&self, race: &Race, parts: &[Part]) -> Option<u64> {
        let known = parts.iter().filter_map(|part| self.owed_by(part));
        let of_whole = race
            .reported_cards()
            .map(|cards| u64::from(cards).saturating_sub(self.cards.values().sum()));
        let bounded = of_whole.is_some() || parts.iter().all(|part| part.cards.is_some());
        bounded.then(|| known.sum::<u64>().max(of_whole.unwrap_or(0)))
    }

    /// The contest with the named write-ins among its choices, and each choice's votes.
    fn totals(&self, race: &Race) -> (Contest, Vec<u64>) {
        let mut contest = race.contest.clone();
        let named = race.contest.write_in().index();
        let mut votes: Vec<u64> = contest
            .numbers()
            .map(|c| self.votes.get(c.index()).copied().flatten().unwrap_or(0))
            .collect();
        contest.choices.splice(named..named, self.write_ins.keys().cloned());
        votes.splice(named..named, self.write_ins.values().copied());
        (contest, votes)
    }
}

impl HandCount {
    /// The jurisdictions that have entered totals.
    pub fn entrants(&self) -> impl Iterator<Item = JurisdictionId> {
        self.rounds.iter().flat_map(|round| round.cards.keys().copied())
    }

    fn counted(&self, race: &Race, parts: &[Part]) -> Counted {
        let none = Round::default();
        let [first, round] =
            [self.rounds.first(), self.rounds.last()].map(|round| round.unwrap_or(&none));
        let is_unheard = |part: &Part| {
            let entered = |round: &Round| round.cards.contains_key(&part.jurisdiction);
            (!part.has_publication() || race.part(part.jurisdiction).is_none())
                && !(entered(first) && entered(round))
        };
        let those = |test: &dyn Fn(&Part) -> bool| -> Vec<_> {
            parts.iter().filter(|part| test(part)).map(|part| part.jurisdiction).collect()
        };
        let unheard = those(&is_unheard);
        let behind = those(&|part| is_unheard(part) || round.owed_by(part) != Some(0));
        let short = round.short(race, parts).filter(|_| unheard.is_empty());

        let (contest, votes) = round.totals(race);
        let outcome = Outcome::of_votes(&contest, &votes);
        let pool = votes.last().copied().unwrap_or(0);
        let named = race.contest.write_in().index()..contest.write_in().index();
        let losing: Vec<_> =
            named.filter(|&at| !outcome.winners.contains(&Choice::at(at))).collect();
        // The pool's votes may be those of any write-in who is named in other entries.
        let mut padded = votes.clone();
        losing.iter().for_each(|&at| padded[at] += pool);
        let unnamed = outcome.rests_on_write_ins(&contest) && pool > 0
            || Outcome::of_votes(&contest, &padded) != outcome;
        let together = pool + losing.iter().map(|&at| votes[at]).sum::<u64>();
        let spelling_matters = losing.len() > 1
            && outcome.winners.iter().any(|winner| votes[winner.index()] <= together);

        let holds_without = |missing: u64| stands(&contest, &padded, &outcome, missing);
        let settled = match short {
            Some(0)
                if contest.is_ranked()
                    && !holds_without(0)
                    && votes.iter().filter(|&&votes| votes > 0).count() > 2 =>
            {
                Settled::NeedsRound
            }
            Some(0) if unnamed => Settled::NeedsNames,
            Some(0) => Settled::Outcome(outcome),
            Some(missing) if self.ended.is_some() && holds_without(missing) && !unnamed => {
                Settled::Outcome(outcome)
            }
            _ => Settled::NeedsCards,
        };
        let given_up = self.ended.is_some() && !matches!(settled, Settled::Outcome(_));
        let settled = if given_up { Settled::NoOutcome } else { settled };
        Counted {
            contest,
            cards: round.cards.values().sum(),
            short,
            behind,
            unheard,
            spelling_matters,
            settled,
        }
    }
}

impl State {
    /// The jurisdictions that have no part in a race, but must be in its hand count: their boards
    /// have entered totals, or have found it on a drawn card.
    pub fn joined(&self, race: &Race) -> BTreeSet<JurisdictionId> {
        let Some(count) = self.count_of(race) else { return BTreeSet::new() };
        let found =
            self.audited(race).into_iter().flat_map(|audited| audited.marked_in.iter().copied());
        count.entrants().chain(found).filter(|&id| race.part(id).is_none()).collect()
    }

    /// Where a race's hand count stands, if one has been ordered.
    pub fn counted(&self, race: &Race) -> Option<Counted> {
        let count = self.count_of(race)?;
        let joined =
            self.joined(race).into_iter().map(|id| Part::of_no_cards(id, self.jurisdiction(id)));
        Some(count.counted(race, &race.parts.iter().cloned().chain(joined).collect::<Vec<_>>()))
    }

    pub fn settled(&self, race: &Race) -> Option<Settled> {
        self.counted(race).map(|counted| counted.settled)
    }
}

/// Whether the outcome stands even if `missing` more cards all count against it.
fn stands(contest: &Contest, votes: &[u64], outcome: &Outcome, missing: u64) -> bool {
    if contest.is_ranked() {
        return 2 * votes.iter().max().unwrap_or(&0) > votes.iter().sum::<u64>() + missing;
    }
    let holds = |claim: crate::election::Claim| {
        claim
            .margin_of_votes(votes)
            .is_some_and(|margin| margin + i128::from(missing) * i128::from(claim.lo()) > 0)
    };
    outcome.tied.is_empty() && outcome.claims(contest).into_iter().all(holds)
}

/// The most choices that can go out together whatever their order: all their votes could not lift
/// one past the next. It is empty if the lowest are tied, and a lot must decide.
pub fn safe_to_eliminate(votes: &[Option<u64>]) -> Vec<Choice> {
    let mut standing: Vec<(u64, Choice)> = votes
        .iter()
        .enumerate()
        .filter_map(|(at, votes)| Some(((*votes)?, Choice::at(at))))
        .collect();
    standing.sort_unstable();
    let mut below = 0;
    let mut out = 0;
    for (at, (votes, _)) in standing.iter().enumerate() {
        if below < *votes {
            out = at;
        }
        below += votes;
    }
    standing.into_iter().take(out).map(|(_, choice)| choice).collect()
}
