//! What a contest is: its choices, and the rule that picks its winners.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{PlainForm, RankRules, Selection, Share};
use crate::error::{Result, ensure};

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

/// An answer to a question, which is no candidate's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Yes,
    No,
}

impl Side {
    pub fn of(choice: &str) -> Option<Self> {
        match PlainForm::of(choice).as_str() {
            "yes" | "for" | "yesfor" => Some(Self::Yes),
            "no" | "against" | "noagainst" => Some(Self::No),
            _ => None,
        }
    }
}

/// How a contest's winners are found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// The `seats` choices with most votes win.
    Plurality { vote_for: u16, seats: u16 },
    /// `choice` needs more than `threshold` of the valid votes or, with `at_least`, that much.
    Supermajority {
        choice: Choice,
        threshold: Share,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        at_least: bool,
    },
    /// A choice with more than half the valid votes wins. Otherwise the top two go on to another
    /// election.
    MajorityOrRunoff,
    /// Ranked voting for one seat.
    InstantRunoff(RankRules),
}

/// How a voter marks a contest. Several winner rules may share one way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Marking {
    /// More than `most` marks are an overvote.
    Votes {
        most: usize,
    },
    Ranks(RankRules),
}

/// A contest as the ballot puts it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Contest {
    pub name: String,
    /// Names in the order of their numbers. The last is `Write-in`.
    pub choices: Vec<String>,
    pub rule: Rule,
    /// Choices that are on the card, but cannot win. In ascending order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub withdrawn: Vec<Choice>,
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

impl Rule {
    pub fn marking(&self) -> Marking {
        match *self {
            Rule::Plurality { vote_for, .. } => Marking::Votes { most: vote_for.into() },
            Rule::Supermajority { .. } | Rule::MajorityOrRunoff => Marking::Votes { most: 1 },
            Rule::InstantRunoff(rules) => Marking::Ranks(rules),
        }
    }
}

impl Contest {
    pub fn write_in(&self) -> Choice {
        Choice::at(self.choices.len().saturating_sub(1))
    }

    pub fn numbers(&self) -> impl Iterator<Item = Choice> + use<> {
        (0..self.choices.len()).map(Choice::at)
    }

    /// The choices that have not withdrawn.
    pub fn standing(&self) -> impl Iterator<Item = Choice> {
        self.numbers().filter(|choice| !self.withdrawn.contains(choice))
    }

    /// The standing choices other than `Write-in`.
    pub fn candidates(&self) -> impl Iterator<Item = Choice> {
        self.standing().filter(|&choice| choice != self.write_in())
    }

    pub fn has(&self, choice: Choice) -> bool {
        choice.index() < self.choices.len()
    }

    pub fn name_of(&self, choice: Choice) -> &str {
        self.choices.get(choice.index()).map_or("(no such choice)", String::as_str)
    }

    pub fn marking(&self) -> Marking {
        self.rule.marking()
    }

    /// Whether voters rank the choices. That says nothing of how the winner is found.
    pub fn has_ranks(&self) -> bool {
        matches!(self.marking(), Marking::Ranks(_))
    }

    /// Whether choices are eliminated round by round, so that one total for each does not show who
    /// won.
    pub fn is_counted_in_rounds(&self) -> bool {
        match self.rule {
            Rule::Plurality { .. } | Rule::Supermajority { .. } | Rule::MajorityOrRunoff => false,
            Rule::InstantRunoff(_) => true,
        }
    }

    /// Whether a hand count may give write-in candidates totals of their own.
    pub fn takes_named_write_ins(&self) -> bool {
        match self.rule {
            Rule::Plurality { .. } | Rule::MajorityOrRunoff | Rule::InstantRunoff(_) => true,
            Rule::Supermajority { .. } => false,
        }
    }

    /// How many marks a card, or one rank of it, may hold.
    pub fn vote_for(&self) -> usize {
        match self.marking() {
            Marking::Votes { most } => most,
            Marking::Ranks(_) => 1,
        }
    }

    /// Whether anyone but `Write-in` can lose.
    pub fn is_contested(&self) -> bool {
        match self.rule {
            Rule::Plurality { seats, .. } => self.candidates().count() > seats.into(),
            Rule::Supermajority { .. } => true,
            Rule::MajorityOrRunoff | Rule::InstantRunoff(_) => self.candidates().count() > 1,
        }
    }

    /// Refuses a contest that cannot be audited as it is stated.
    pub fn validate(&self) -> Result<()> {
        let name = &self.name;
        let most = if self.has_ranks() { MAX_RANKED_CHOICES } else { MAX_CHOICES };
        ensure!(!name.is_empty(), "a contest has no name");
        ensure!(
            self.choices.len() <= most,
            "\"{name}\" has {} choices besides {WRITE_IN}; the limit is {}",
            self.choices.len() - 1,
            most - 1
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
        let is_named = |choice: &Choice| self.has(*choice) && *choice != self.write_in();
        ensure!(
            self.withdrawn.is_sorted_by(|a, b| a < b) && self.withdrawn.iter().all(is_named),
            "those who withdrew from \"{name}\" must be named choices, each once and in order"
        );
        match &self.rule {
            Rule::MajorityOrRunoff => {}
            Rule::Plurality { vote_for, seats } => {
                ensure!(
                    *vote_for > 0 && *seats > 0,
                    "\"{name}\" must have at least one seat and allow at least one vote"
                );
            }
            Rule::Supermajority { choice, .. } => {
                ensure!(
                    self.candidates().any(|candidate| candidate == *choice),
                    "the threshold of \"{name}\" must be for one of its named choices that has \
                     not withdrawn"
                );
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
        let fits = reported.winner.is_some() == self.is_counted_in_rounds()
            && reported.winner.is_none_or(|winner| self.has(winner));
        ensure!(
            fits,
            "the results of \"{name}\" must name a winner if, and only if, it is an instant runoff"
        );
        Ok(())
    }

    /// Whether a CCVR could hold this selection (Arithmetic, "Selections").
    pub fn admits(&self, selection: &Selection) -> bool {
        let choices = selection.choices();
        let fits = match self.marking() {
            Marking::Votes { most } => choices.len() <= most && choices.is_sorted_by(|a, b| a < b),
            Marking::Ranks(rules) => {
                let is_new = |at: usize| !choices[..at].contains(&choices[at]);
                choices.len() <= rules.ranks.into() && (1..choices.len()).all(is_new)
            }
        };
        fits && choices.iter().all(|&choice| self.has(choice))
    }
}
