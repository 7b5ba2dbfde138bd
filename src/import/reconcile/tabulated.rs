//! A contest's votes, counted under its rule.

use std::borrow::Cow;
use std::collections::BTreeMap;

use foldhash::HashMap;

use super::rows::Rows;
use crate::election::privacy::{self, Exposure};
use crate::election::{Choice, Contest, MAX_RANKS, Marks, Pool, Reported, Row, Selection, Tally};
use crate::import::deck::{Mark, RawSubtotal};
use crate::import::packed::Pairs;

/// One contest, ready to publish.
#[derive(Debug)]
pub struct Tabulated {
    pub contest: Contest,
    /// `None` if the CVRs are the only source of totals.
    pub reported: Option<Reported>,
    /// Of every vote, until those of pooled batches are taken out.
    pub tally: Tally,
    pub pools: Vec<Pool>,
    /// Every choice in the order of the ballot. Empty if the CVRs do not give it.
    pub order: Vec<Choice>,
    /// The cards whose rankings were shortened, if any were.
    pub cut: Option<u32>,
    /// Card and pattern.
    pub(super) votes: Pairs,
    pub(super) raw_subtotals: Vec<RawSubtotal>,
    /// For each pattern, its selection's index in the tally.
    selections: Vec<u32>,
    /// Valid write-in marks beyond the first on a card.
    further_write_ins: u64,
}

impl Tabulated {
    /// Counts the patterns. `choices` numbers the choices that their marks name.
    pub(super) fn new(contest: Contest, patterns: &[(&[Mark], u32)], choices: &[Choice]) -> Self {
        let selections: Vec<Selection> =
            patterns.iter().map(|(raw, _)| marks(raw, choices).selection(&contest)).collect();
        let tally: Tally =
            selections.iter().cloned().zip(patterns.iter().map(|(_, cards)| *cards)).collect();
        let indexes: HashMap<&Selection, u32> =
            tally.iter().map(|(selection, _)| selection).zip(0..).collect();
        let write_in = contest.write_in();
        let further = patterns
            .iter()
            .zip(&selections)
            .filter(|(_, selection)| selection.choices().contains(&write_in));
        let further = further.map(|((raw, cards), _)| {
            let votes = raw.iter().filter(|mark| mark.rank == 0).filter_map(|mark| mark.choice);
            let lines = votes.filter(|choice| choices[usize::from(choice.0)] == write_in).count();
            lines.saturating_sub(1) as u64 * u64::from(*cards)
        });
        let further_write_ins = further.sum();
        // A pattern that no card holds is in no tally, and is never looked up.
        let selections = selections
            .iter()
            .map(|selection| indexes.get(selection).copied().unwrap_or(0))
            .collect();
        Self {
            contest,
            reported: None,
            order: Vec::new(),
            cut: None,
            tally,
            pools: Vec::new(),
            votes: Pairs::default(),
            raw_subtotals: Vec::new(),
            selections,
            further_write_ins,
        }
    }

    /// Puts other selections in place of those of the tally, one for each and in its order.
    pub(super) fn replace_selections(&mut self, new: &[Selection]) {
        self.set_tally(new, self.tally.iter().map(|(_, cards)| cards).collect());
    }

    /// `new` and `cards` have one for each selection of the tally.
    fn set_tally(&mut self, new: &[Selection], cards: Vec<u32>) {
        self.tally = new.iter().cloned().zip(cards).collect();
        let indexes: HashMap<&Selection, u32> =
            self.tally.iter().map(|(selection, _)| selection).zip(0..).collect();
        for index in &mut self.selections {
            *index = new.get(*index as usize).and_then(|it| indexes.get(it)).copied().unwrap_or(0);
        }
    }

    /// Each batch that has subtotals, with its votes and its ballots.
    pub(super) fn subtotals(
        &self,
    ) -> impl Iterator<Item = (u32, Vec<(Selection, u32)>, Option<u32>)> {
        let listed: Vec<&Selection> = self.tally.iter().map(|(selection, _)| selection).collect();
        self.raw_subtotals.iter().map(move |RawSubtotal { batch, votes, ballots }| {
            let selection =
                |pattern: u32| listed[self.selections[pattern as usize] as usize].clone();
            (*batch, votes.iter().map(|&(it, votes)| (selection(it.0), votes)).collect(), *ballots)
        })
    }

    /// The CVRs in its tally.
    pub(super) fn cvrs(&self) -> u64 {
        let subtotalled = self.raw_subtotals.iter().flat_map(|subtotal| &subtotal.votes);
        self.tally.cards().saturating_sub(subtotalled.map(|&(_, votes)| u64::from(votes)).sum())
    }

    /// Leaves in the tally only the CVRs that `pooled` puts in no batch. Gives the others' selections
    /// by their batches.
    pub(super) fn take_votes(
        &mut self,
        pooled: impl Fn(u32) -> Option<u32>,
    ) -> BTreeMap<u32, Vec<(Selection, u32)>> {
        let listed: Vec<Selection> = self.tally.iter().map(|(it, _)| it.clone()).collect();
        let mut matched = vec![0; listed.len()];
        let mut taken = BTreeMap::<u32, BTreeMap<usize, u32>>::new();
        for (card, pattern) in std::mem::take(&mut self.votes).iter() {
            let selection = self.selections[pattern as usize] as usize;
            match pooled(card) {
                Some(batch) => *taken.entry(batch).or_default().entry(selection).or_default() += 1,
                None => {
                    matched[selection] += 1;
                    self.votes.push(card, pattern);
                }
            }
        }
        self.raw_subtotals.clear();
        self.set_tally(&listed, matched);
        let named = |votes: BTreeMap<usize, u32>| {
            votes.into_iter().map(|(at, cards)| (listed[at].clone(), cards)).collect()
        };
        taken.into_iter().map(|(batch, votes)| (batch, named(votes))).collect()
    }

    /// The tally with the votes of its pools.
    pub fn all_votes(&self) -> Cow<'_, Tally> {
        Pool::with_tally(&self.pools, &self.tally)
    }

    /// The fewest scanned cards that may hold it.
    pub fn cards(&self) -> u64 {
        let subtotals = self.raw_subtotals.iter().map(|subtotal| {
            let votes = subtotal.votes.iter().map(|&(_, votes)| u64::from(votes)).sum::<u64>();
            subtotal
                .ballots
                .map_or(votes.div_ceil(self.contest.vote_for().max(1) as u64), u64::from)
        });
        let pools = self.pools.iter().map(|pool| pool.least(&self.contest));
        self.cvrs() + subtotals.chain(pools).sum::<u64>()
    }

    /// How its CCVRs or one of its pools would fail the privacy test.
    pub fn exposure(&self) -> Option<Exposure> {
        let of_pool = || self.pools.iter().find_map(|pool| pool.exposure(&self.contest));
        privacy::test_tally(&self.tally).or_else(of_pool)
    }

    /// The choices whose reported totals are not the CVRs'.
    ///
    /// Results may count every write-in line, where a selection holds `Write-in` once. That is no
    /// difference.
    pub(crate) fn differences(&self, reported: &Reported) -> Vec<(Choice, u64, u64)> {
        let totals =
            self.contest.numbers().zip(self.all_votes().votes(&self.contest)).zip(&reported.votes);
        let totals = totals.map(|((choice, own), &theirs)| (choice, own, u64::from(theirs)));
        let by_lines = |choice, own, theirs| {
            choice == self.contest.write_in() && own + self.further_write_ins == theirs
        };
        totals
            .filter(|&(choice, own, theirs)| own != theirs && !by_lines(choice, own, theirs))
            .filter(|(choice, ..)| !self.contest.withdrawn.contains(choice))
            .collect()
    }

    /// Every row that holds the contest, in order, with its selection's index in the tally.
    ///
    /// `rows` must be from the same files.
    pub fn votes(&self, rows: &Rows) -> Vec<(Row, u32)> {
        let mut votes = Vec::with_capacity(self.tally.cards() as usize);
        let row = |card: u32| rows.row_of_card.get(card as usize).copied().map(Row);
        votes.extend(
            self.votes.iter().filter_map(|(card, pattern)| {
                Some((row(card)?, self.selections[pattern as usize]))
            }),
        );
        if votes.is_sorted_by_key(|(row, _)| *row) {
            return votes;
        }
        if votes.len() < rows.len() as usize / 32 {
            votes.sort_unstable_by_key(|(row, _)| *row);
            return votes;
        }
        // On many of the rows, dealing the votes out is quicker than sorting them.
        let mut by_row = vec![u32::MAX; rows.len() as usize + 1];
        votes.drain(..).for_each(|(row, selection)| by_row[row.0 as usize] = selection);
        votes.extend((0..).map(Row).zip(by_row).filter(|(_, selection)| *selection != u32::MAX));
        votes
    }
}

/// `raw` is sorted by rank.
fn marks(raw: &[Mark], choices: &[Choice]) -> Marks {
    let choice = |mark: &Mark| {
        mark.choice.map_or(Marks::OVERVOTED_RANK, |choice| choices[usize::from(choice.0)])
    };
    match raw.last().map_or(0, |last| last.rank.min(MAX_RANKS)) {
        _ if raw.contains(&Mark::OVERVOTE) => Marks::Overvote,
        0 => Marks::Votes(raw.iter().map(choice).collect()),
        last => Marks::Ranks(
            (1..=last)
                .map(|rank| raw.iter().filter(|mark| mark.rank == rank).map(choice).collect())
                .collect(),
        ),
    }
}
