//! What a hand count settles (Arithmetic, "Hand counts").

use std::ops::Range;

use super::Round;
use super::shortfall::Shortfall;
use crate::audit::{Race, State};
use crate::election::{Choice, Claim, Contest, Outcome, Rule};

/// Where a count's latest round stands.
#[derive(Debug, Clone)]
pub struct CountResult {
    /// With any write-ins that were counted by name among its choices.
    pub contest: Contest,
    pub round: usize,
    pub cards: u64,
    pub short: Shortfall,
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
    /// The votes under `Write-in` could change the outcome, so the board must count them by name.
    NeedsNames,
}

impl State {
    /// Where a race's hand count stands, if one has been ordered.
    pub fn count_result(&self, race: &Race) -> Option<CountResult> {
        let count = self.count_of(race)?;
        let no_totals = Round::default();
        let latest = count.rounds.last().unwrap_or(&no_totals);
        let short = self.shortfall(race, count, latest);
        let sums = Sums::of(&race.contest, latest);
        Some(CountResult {
            settled: sums.settle(short.cards, count.ended.is_some()),
            spelling_matters: sums.spelling_matters(),
            contest: sums.contest,
            round: count.rounds.len(),
            cards: latest.cards.values().sum(),
            short,
        })
    }

    pub fn settled(&self, race: &Race) -> Option<Settled> {
        self.count_result(race).map(|result| result.settled)
    }
}

impl CountResult {
    pub fn outcome(&self) -> Option<&Outcome> {
        match &self.settled {
            Settled::Outcome(outcome) => Some(outcome),
            _ => None,
        }
    }

    /// Whether it found other winners than were announced.
    pub fn corrects(&self, race: &Race) -> bool {
        let announced = race.announced();
        // A write-in counted by name may take the number that `Write-in` had.
        let renumbered =
            announced.rests_on_write_ins(&race.contest) && self.contest != race.contest;
        self.outcome().is_some_and(|found| *found != announced || renumbered)
    }
}

/// A round's votes. The named write-ins have become choices, just before `Write-in`.
struct Sums {
    contest: Contest,
    votes: Vec<u64>,
    /// The indexes of the named write-ins.
    named: Range<usize>,
    outcome: Outcome,
}

impl Sums {
    fn of(contest: &Contest, round: &Round) -> Self {
        let total = |choice: Choice| round.votes.get(choice.index()).copied().flatten();
        let mut votes: Vec<u64> =
            contest.numbers().map(|choice| total(choice).unwrap_or(0)).collect();
        let mut contest = contest.clone();
        let first = contest.write_in().index();
        contest.choices.splice(first..first, round.write_ins.keys().cloned());
        votes.splice(first..first, round.write_ins.values().copied());
        let outcome = Outcome::of_votes(&contest, &votes);
        Self { contest, votes, named: first..first + round.write_ins.len(), outcome }
    }

    /// The specification's table, row by row.
    fn settle(&self, short: Option<u64>, ended: bool) -> Settled {
        let settled = match short {
            Some(0) if self.needs_round() => Settled::NeedsRound,
            Some(0) if self.needs_names() => Settled::NeedsNames,
            Some(0) => return Settled::Outcome(self.outcome.clone()),
            Some(cards) if ended && self.survives(cards) && !self.needs_names() => {
                return Settled::Outcome(self.outcome.clone());
            }
            _ => Settled::NeedsCards,
        };
        if ended { Settled::NoOutcome } else { settled }
    }

    fn needs_round(&self) -> bool {
        let with_votes = self.votes.iter().filter(|&&votes| votes > 0).count();
        self.contest.is_counted_in_rounds() && with_votes > 2 && !self.survives(0)
    }

    /// The votes under `Write-in`.
    fn unnamed(&self) -> u64 {
        self.votes.last().copied().unwrap_or(0)
    }

    fn losing_write_ins(&self) -> impl Iterator<Item = usize> {
        self.named.clone().filter(|&at| !self.outcome.winners.contains(&Choice::at(at)))
    }

    /// The padded totals: the unnamed votes may be those of any write-in whom other entries name.
    fn padded(&self) -> Vec<u64> {
        let mut padded = self.votes.clone();
        self.losing_write_ins().for_each(|at| padded[at] += self.unnamed());
        padded
    }

    fn needs_names(&self) -> bool {
        let unnamed_win = self.outcome.rests_on_write_ins(&self.contest) && self.unnamed() > 0;
        unnamed_win || Outcome::of_votes(&self.contest, &self.padded()) != self.outcome
    }

    /// Whether the outcome stands even if `missing` more cards all count against it.
    fn survives(&self, missing: u64) -> bool {
        let padded = self.padded();
        match self.contest.rule {
            Rule::InstantRunoff(_) => {
                let highest = padded.iter().max().unwrap_or(&0);
                2 * highest > padded.iter().sum::<u64>() + missing
            }
            Rule::Plurality { .. } | Rule::Supermajority { .. } => {
                let holds = |claim: &Claim| {
                    let worst = i128::from(missing) * i128::from(claim.lo());
                    claim.margin_of_votes(&padded).is_some_and(|margin| margin + worst > 0)
                };
                self.outcome.tied.is_empty() && self.outcome.claims(&self.contest).iter().all(holds)
            }
        }
    }

    fn spelling_matters(&self) -> bool {
        let losing: Vec<u64> = self.losing_write_ins().map(|at| self.votes[at]).collect();
        let together = self.unnamed() + losing.iter().sum::<u64>();
        let is_caught = |winner: &Choice| self.votes[winner.index()] <= together;
        losing.len() > 1 && self.outcome.winners.iter().any(is_caught)
    }
}
