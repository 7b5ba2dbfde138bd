//! What the votes of one round show (Arithmetic, "What it settles").

use std::ops::Range;

use super::Round;
use crate::election::{Choice, Claim, Contest, Outcome, Rule, runoff};

/// A round's votes. The named write-ins have become choices, just before `Write-in`.
#[derive(Debug, Clone)]
pub struct Sums {
    pub contest: Contest,
    /// Nothing for a choice that is out.
    pub continuing: Vec<Option<u64>>,
    pub outcome: Outcome,
    votes: Vec<u64>,
    /// The indexes of the named write-ins.
    named: Range<usize>,
}

impl Sums {
    pub fn of(contest: &Contest, round: &Round) -> Self {
        let total = |choice: Choice| round.votes.get(choice.index()).copied().flatten();
        let mut continuing: Vec<_> = contest.numbers().map(total).collect();
        let mut contest = contest.clone();
        let first = contest.write_in().index();
        contest.choices.splice(first..first, round.write_ins.keys().cloned());
        continuing.splice(first..first, round.write_ins.values().copied().map(Some));
        let votes: Vec<_> = continuing.iter().map(|votes| votes.unwrap_or(0)).collect();
        let outcome = Outcome::of_votes(&contest, &votes);
        Self { contest, continuing, outcome, votes, named: first..first + round.write_ins.len() }
    }

    /// The votes under `Write-in`.
    pub fn unnamed(&self) -> u64 {
        self.votes.last().copied().unwrap_or(0)
    }

    pub fn has_votes(&self, choice: Choice) -> bool {
        self.votes.get(choice.index()).is_some_and(|&votes| votes > 0)
    }

    pub fn choices_with_votes(&self) -> usize {
        self.contest.numbers().filter(|&choice| self.has_votes(choice)).count()
    }

    /// Those who can go out of a runoff together, whatever is on `missing` more cards.
    pub fn hopeless(&self, missing: u64) -> Vec<Choice> {
        runoff::hopeless(&self.continuing, missing)
    }

    fn named_write_ins(&self, winning: bool) -> impl DoubleEndedIterator<Item = usize> {
        self.named
            .clone()
            .filter(move |&at| self.outcome.winners.contains(&Choice::at(at)) == winning)
    }

    /// The unnamed votes may be those of a write-in whom other entries name. They would matter most
    /// to the strongest who wins, or to the strongest who does not.
    fn shifted(&self) -> impl Iterator<Item = Vec<u64>> {
        [true, false].into_iter().filter_map(|winning| {
            let strongest = self.named_write_ins(winning).rev().max_by_key(|&at| self.votes[at])?;
            let mut shifted = self.votes.clone();
            shifted[strongest] += std::mem::take(shifted.last_mut()?);
            Some(shifted)
        })
    }

    /// Whether it matters whose the unnamed votes are.
    pub fn needs_names(&self) -> bool {
        let unnamed_win = self.outcome.rests_on_write_ins(&self.contest) && self.unnamed() > 0;
        unnamed_win
            || self.shifted().any(|votes| Outcome::of_votes(&self.contest, &votes) != self.outcome)
    }

    /// Whether the outcome stands even if `missing` more cards all count against it.
    pub fn survives(&self, missing: u64) -> bool {
        match self.contest.rule {
            Rule::InstantRunoff(_) => {
                let highest = self.votes.iter().max().unwrap_or(&0);
                2 * highest > self.votes.iter().sum::<u64>().saturating_add(missing)
            }
            Rule::Plurality { .. } | Rule::Supermajority { .. } | Rule::MajorityOrRunoff => {
                let claims = self.outcome.claims(&self.contest);
                let holds = |claim: &Claim, votes: &[u64]| {
                    let worst = i128::from(missing) * i128::from(claim.lo());
                    claim.margin_of_votes(votes).is_some_and(|margin| margin + worst > 0)
                };
                let mut possible = self.shifted().chain([self.votes.clone()]);
                self.outcome.tied.is_empty()
                    && possible.all(|votes| claims.iter().all(|claim| holds(claim, &votes)))
            }
        }
    }

    /// Whether the write-ins who lose would win or tie, were their names one person's.
    pub fn spelling_matters(&self) -> bool {
        let losing: Vec<u64> = self.named_write_ins(false).map(|at| self.votes[at]).collect();
        let together = self.unnamed() + losing.iter().sum::<u64>();
        let is_caught = |winner: &Choice| self.votes[winner.index()] <= together;
        losing.len() > 1 && self.outcome.winners.iter().any(is_caught)
    }
}
