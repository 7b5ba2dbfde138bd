//! What a contest is: its choices, and the rule that picks its winners.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{RankRules, Selection, Share};
use crate::error::{Result, ensure};
use crate::text::plural;

/// The last choice of every contest. It stands for anyone else, so that a candidate left off the
/// list is tested too.
pub const WRITE_IN: &str = "Write-in";
pub const MAX_CHOICES: usize = 500;
pub const MAX_RANKED_CHOICES: usize = 64;
pub const MAX_RANKS: u16 = 64;

/// A choice's number in its contest, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Choice(pub u16);

impl Choice {
    pub fn at(index: usize) -> Self {
        Self(u16::try_from(index + 1).unwrap_or(u16::MAX))
    }

    /// Its index in a list of choices. Number 0 gives an index that no list has.
    pub fn index(self) -> usize {
        usize::from(self.0).wrapping_sub(1)
    }
}

/// How a contest's winners are found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// The `seats` choices with most votes win.
    Plurality { vote_for: u16, seats: u16 },
    /// `choice` needs more than `threshold` of the valid votes.
    Supermajority { choice: Choice, threshold: Share },
    /// Ranked voting for one seat.
    InstantRunoff(RankRules),
}

/// A contest as the ballot puts it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Contest {
    pub name: String,
    /// Names in the order of their numbers. The last is `Write-in`.
    pub choices: Vec<String>,
    pub rule: Rule,
}

/// What the voting system reported for a contest, apart from its CVRs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Reported {
    /// One total for each choice.
    pub votes: Vec<u32>,
    /// N_c: the cards that hold the contest, blanks and overvotes included.
    pub ballots: Option<u32>,
    /// Given for an instant runoff, whose totals do not show who won, and for nothing else.
    pub winner: Option<Choice>,
}

impl Contest {
    pub fn write_in(&self) -> Choice {
        Choice::at(self.choices.len().saturating_sub(1))
    }

    pub fn numbers(&self) -> impl Iterator<Item = Choice> + use<> {
        (0..self.choices.len()).map(Choice::at)
    }

    pub fn has(&self, choice: Choice) -> bool {
        choice.index() < self.choices.len()
    }

    pub fn name_of(&self, choice: Choice) -> &str {
        self.choices.get(choice.index()).map_or("(no such choice)", String::as_str)
    }

    pub fn is_ranked(&self) -> bool {
        matches!(self.rule, Rule::InstantRunoff(_))
    }

    /// How many marks a card, or one rank of it, may hold.
    pub fn vote_for(&self) -> usize {
        match self.rule {
            Rule::Plurality { vote_for, .. } => vote_for.into(),
            _ => 1,
        }
    }

    /// Whether anyone but `Write-in` can lose.
    pub fn is_contested(&self) -> bool {
        match self.rule {
            Rule::Plurality { seats, .. } => self.choices.len() > usize::from(seats) + 1,
            Rule::Supermajority { .. } => true,
            Rule::InstantRunoff(_) => self.choices.len() > 2,
        }
    }

    /// The winner rule in words.
    pub fn describe_rule(&self) -> String {
        match &self.rule {
            Rule::Plurality { vote_for: 1, seats: 1 } => "most votes wins".into(),
            Rule::Plurality { vote_for, seats } => {
                format!("most votes win {}, vote for {vote_for}", plural(seats, "seat"))
            }
            Rule::Supermajority { choice, threshold } => {
                format!("{} needs more than {threshold} of the valid votes", self.name_of(*choice))
            }
            Rule::InstantRunoff(rules) => format!("instant runoff ({rules})"),
        }
    }

    /// A selection in words.
    pub fn describe(&self, selection: &Selection) -> String {
        if selection.is_empty() {
            return "no vote".into();
        }
        let names: Vec<_> =
            selection.choices().iter().map(|&choice| self.name_of(choice)).collect();
        names.join(if self.is_ranked() { " > " } else { " + " })
    }

    /// Refuses a contest that cannot be audited as it is stated.
    pub fn validate(&self) -> Result<()> {
        let name = &self.name;
        let most = if self.is_ranked() { MAX_RANKED_CHOICES } else { MAX_CHOICES };
        ensure!(!name.is_empty(), "a contest has no name");
        ensure!(
            self.choices.len() <= most,
            "\"{name}\" has {} choices; the limit is {most}",
            self.choices.len()
        );
        ensure!(
            self.choices.last().is_some_and(|last| last == WRITE_IN),
            "the last choice of \"{name}\" must be {WRITE_IN}"
        );
        let mut seen = HashSet::new();
        for choice in &self.choices {
            ensure!(
                !choice.is_empty() && seen.insert(choice),
                "\"{name}\" has an empty or repeated choice \"{choice}\""
            );
        }
        match &self.rule {
            Rule::Plurality { vote_for, seats } => {
                ensure!(
                    *vote_for > 0 && *seats > 0,
                    "\"{name}\" must have at least one seat and allow at least one vote"
                );
            }
            Rule::Supermajority { choice, .. } => {
                let named = self.has(*choice) && *choice != self.write_in();
                ensure!(named, "the threshold of \"{name}\" must be for one of its named choices");
            }
            Rule::InstantRunoff(rules) => {
                let ranks = rules.ranks;
                ensure!(
                    (1..=MAX_RANKS).contains(&ranks),
                    "\"{name}\" has {ranks} ranks; it may have 1 to {MAX_RANKS}"
                );
            }
        }
        Ok(())
    }

    /// Refuses reported results that do not fit the contest.
    pub fn validate_reported(&self, reported: &Reported) -> Result<()> {
        let name = &self.name;
        ensure!(
            reported.votes.len() == self.choices.len(),
            "the results of \"{name}\" need one total for each choice"
        );
        let fits = reported
            .winner
            .map_or(!self.is_ranked(), |winner| self.is_ranked() && self.has(winner));
        ensure!(
            fits,
            "the results of \"{name}\" must name a winner if, and only if, it is an instant runoff"
        );
        Ok(())
    }

    /// Whether a CCVR could hold this selection.
    pub fn admits(&self, selection: &Selection) -> bool {
        let choices = selection.choices();
        choices.iter().all(|&choice| self.has(choice))
            && match &self.rule {
                Rule::InstantRunoff(rules) => {
                    choices.len() <= rules.ranks.into()
                        && (1..choices.len()).all(|i| !choices[..i].contains(&choices[i]))
                }
                _ => choices.len() <= self.vote_for() && choices.is_sorted_by(|a, b| a < b),
            }
    }
}
