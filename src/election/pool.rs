//! A pool: batches whose cards cannot be matched with CVRs, with their totals in one contest (Pools,
//! "What a publication states").

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::privacy::{self, Exposure};
use super::{Contest, Tally};

/// Some batches of the manifest, and what they hold of one contest.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Pool {
    /// The first and the last of each run of batches, numbered from 1.
    pub batches: Vec<(u32, u32)>,
    /// Each choice's total or, in an instant runoff, the cards with each ranking.
    pub votes: Tally,
    /// w: the scanned cards that hold the contest, if that is known.
    pub ballots: Option<u32>,
    /// u: the cards that no scanner read.
    pub unscanned: u32,
}

impl Pool {
    /// A tally of CCVRs with the votes of some pools. A pool may list each vote by itself, so the
    /// result does not count cards.
    pub fn with_tally<'a>(pools: &[Self], tally: &'a Tally) -> Cow<'a, Tally> {
        if pools.is_empty() {
            return Cow::Borrowed(tally);
        }
        Cow::Owned(Tally::sum(pools.iter().map(|pool| &pool.votes).chain([tally])))
    }

    /// The fewest cards that could have cast its votes.
    pub fn voters(&self, contest: &Contest) -> u64 {
        let largest = self.votes.iter().map(|(_, votes)| u64::from(votes)).max().unwrap_or(0);
        largest.max(self.votes.cards().div_ceil(contest.vote_for().max(1) as u64))
    }

    /// The fewest of its scanned cards that may hold the contest.
    pub fn least(&self, contest: &Contest) -> u64 {
        self.ballots.map_or_else(|| self.voters(contest), u64::from)
    }

    /// The most that may, if it has so many rows.
    pub fn most(&self, rows: u32) -> u32 {
        self.ballots.unwrap_or(rows.saturating_sub(self.unscanned))
    }

    /// How it fails the privacy test, if it does.
    pub fn exposure(&self, contest: &Contest) -> Option<Exposure> {
        let groups = self.votes.iter().map(|(_, votes)| u64::from(votes));
        match self.ballots.map(u64::from) {
            Some(cards) => {
                privacy::test(cards, groups.chain([cards.saturating_sub(self.votes.cards())]))
            }
            None => privacy::test(self.voters(contest), [])
                .or(privacy::test(self.votes.cards(), groups)),
        }
    }

    /// The number of each of its batches.
    pub fn batch_numbers(&self) -> impl Iterator<Item = u32> {
        self.batches.iter().flat_map(|&(first, last)| first..=last)
    }

    /// Takes in a pool whose batches come after its own.
    #[cfg(feature = "official")]
    pub fn join(&mut self, later: Self) {
        for (first, last) in later.batches {
            match self.batches.last_mut() {
                Some((_, end)) if *end + 1 == first => *end = last,
                _ => self.batches.push((first, last)),
            }
        }
        self.votes = Tally::sum([&self.votes, &later.votes]);
        self.ballots =
            self.ballots.zip(later.ballots).map(|(one, other)| one.saturating_add(other));
        self.unscanned += later.unscanned;
    }
}

#[cfg(test)]
#[test]
fn without_its_ballots_a_pool_of_several_votes_a_card_is_tested_on_its_votes() {
    let contest = Contest {
        rule: super::Rule::Plurality { vote_for: 2, seats: 2 },
        ..crate::testing::ranked(3)
    };
    let fails = |votes: [u32; 3], ballots| {
        let votes = ["1", "2", "3"].map(|it| it.parse().unwrap()).into_iter().zip(votes).collect();
        Pool { batches: vec![(1, 1)], votes, ballots, unscanned: 0 }.exposure(&contest).is_some()
    };
    assert!(!fails([60, 30, 20], None) && fails([60, 30, 20], Some(60)));
    assert!(fails([6, 6, 6], None) && fails([60, 1, 1], None));
}
