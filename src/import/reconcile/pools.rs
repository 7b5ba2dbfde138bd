//! Turns the votes of pooled batches into a contest's pools, none of which gives a vote away.

use crate::import::deck::RawSubtotal;
use std::collections::BTreeMap;

use super::findings::Findings;
use super::rows::Rows;
use super::sources::{Source, Sources};
use super::tabulated::Tabulated;
use crate::election::{Batch, Contest, Pool, Selection};
use crate::text::{plural, thousands};

/// A jurisdiction's batches, and how each is published.
pub struct Pooling<'a> {
    pub sources: &'a Sources,
    pub rows: &'a Rows,
}

/// What a pooled batch holds of one contest.
struct Held {
    votes: Vec<(Selection, u32)>,
    ballots: Option<u32>,
}

impl Pooling<'_> {
    fn size(&self, batch: u32) -> u32 {
        match self.sources.is_one_pool {
            true => self.rows.len(),
            false => self.rows.batches.get(batch as usize).map_or(0, |batch| batch.cards),
        }
    }

    /// The most scanned cards that may hold a contest.
    pub fn most_cards(&self, tabulated: &Tabulated) -> u64 {
        let most = |it: &RawSubtotal| u64::from(it.ballots.unwrap_or(self.size(it.batch)));
        tabulated.cvrs() + tabulated.raw_subtotals.iter().map(most).sum::<u64>()
    }

    /// Takes the votes of pooled batches out of a contest's tally, and puts them in pools.
    pub fn split(&self, tabulated: &mut Tabulated, findings: &mut Findings) {
        if !self.sources.has_pools() {
            return;
        }
        let mut held: BTreeMap<u32, Held> = of_subtotals(tabulated).collect();
        let pooled = |card| self.rows.batch_of_card(card).filter(|&it| self.sources.is_pooled(it));
        for (batch, votes) in tabulated.take_votes(pooled) {
            let ballots = Some(votes.iter().map(|(_, cards)| cards).sum());
            held.insert(batch, Held { votes, ballots });
        }
        let contest = &tabulated.contest;
        let mut pools = Vec::new();
        let mut rows = tabulated.tally.cards() + u64::from(self.rows.without_cvr());
        let mut number = 0;
        for (batch, at) in self.rows.batches.iter().zip(0..) {
            // The published manifest leaves out batches of no cards.
            number += u32::from(batch.cards > 0);
            if !self.sources.is_pooled(at) {
                continue;
            }
            let unscanned = self.sources.unscanned(at as usize, batch.cards);
            // A card that no scanner read may hold any contest.
            let is_needed = unscanned > 0 || (self.sources.is_one_pool && !held.is_empty());
            let empty = || is_needed.then(|| Held { votes: Vec::new(), ballots: Some(0) });
            let Some(own) = held.get_mut(&at).map(Held::take).or_else(empty) else { continue };
            let pool = pool_of(number, contest, own, unscanned);
            if let Source::Subtotals(_) = self.sources.of_batches[at as usize] {
                self.check(contest, &pool, batch, self.size(at), findings);
            }
            rows += u64::from(batch.cards);
            pools.extend((batch.cards > 0).then_some(pool));
        }
        let is_known = pools.iter().all(|pool| pool.ballots.is_some())
            && (pools.is_empty() || self.sources.knows_unscanned());
        if rows < self.rows.len().into() && !is_known {
            findings.bar(
                "A contest is in only some batches, so the subtotals must say how many cards hold \
                 it, and how many were scanned. Give the columns ballots and scanned for every \
                 batch or, with no CVRs, give each other batch a row of 0 votes in the contest",
                format!(
                    "\"{}\", in batches with {} of {}",
                    contest.name,
                    thousands(rows),
                    plural(self.rows.len(), "card")
                ),
            );
        }
        let is_one = self.sources.is_one_pool || contest.is_counted_in_rounds();
        tabulated.pools = joined(pools, |pool| is_one || pool.exposure(contest).is_some());
    }

    /// Bars subtotals that their batch's cards could not have.
    fn check(
        &self,
        contest: &Contest,
        pool: &Pool,
        batch: &Batch,
        size: u32,
        findings: &mut Findings,
    ) {
        let place = match self.sources.is_one_pool {
            true => "the manifest".into(),
            false => format!("batch \"{}\"", batch.label()),
        };
        let scanned = size.saturating_sub(pool.unscanned);
        let name = &contest.name;
        if let Some(ballots) = pool.ballots.filter(|&ballots| ballots > scanned) {
            findings.bar(
                "A contest is on more ballots than its batch has scanned cards. Count the batch \
                 again, and look for cards scanned twice. Never change the manifest to fit",
                format!(
                    "\"{name}\" is on {}, and {place} has {}",
                    thousands(ballots),
                    thousands(scanned)
                ),
            );
        } else if pool.voters(contest) > pool.most(size).into() {
            findings.bar(
                "Totals have more votes than their cards could. If the contest allows several \
                 marks, give --vote-for \"NAME=N\". Otherwise count the cards again, and look for \
                 some that were scanned twice. Never change the manifest to fit",
                format!(
                    "\"{name}\" has {} on {} in {place}",
                    plural(pool.votes.cards(), "vote"),
                    plural(pool.most(size), "card")
                ),
            );
        }
    }
}

impl Held {
    fn take(&mut self) -> Self {
        Self { votes: std::mem::take(&mut self.votes), ballots: self.ballots }
    }
}

fn of_subtotals(tabulated: &Tabulated) -> impl Iterator<Item = (u32, Held)> {
    tabulated.subtotals().map(|(batch, votes, ballots)| (batch, Held { votes, ballots }))
}

/// A pool shows each choice's total. Only a runoff's shows which choices share a card.
fn pool_of(number: u32, contest: &Contest, Held { votes, ballots }: Held, unscanned: u32) -> Pool {
    let size = if contest.has_ranks() { usize::MAX } else { 1 };
    let parts = votes.iter().flat_map(|(selection, cards)| {
        selection.choices().chunks(size).map(|part| (part.iter().copied().collect(), *cards))
    });
    Pool { batches: vec![(number, number)], votes: parts.collect(), ballots, unscanned }
}

/// Joins each pool that `fails` to the next, and a last one to the one before.
fn joined(pools: Vec<Pool>, fails: impl Fn(&Pool) -> bool) -> Vec<Pool> {
    let mut done: Vec<Pool> = Vec::new();
    for pool in pools {
        match done.last_mut() {
            Some(last) if fails(last) => last.join(pool),
            _ => done.push(pool),
        }
    }
    while let Some(last) = done.pop() {
        match done.last_mut() {
            Some(before) if fails(&last) => before.join(last),
            _ => {
                done.push(last);
                break;
            }
        }
    }
    done
}
