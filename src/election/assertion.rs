//! Assertions: claims about the paper, each with a score for a card and a margin. All arithmetic is
//! exact.

use super::{Choice, Selection, Share, Tally};

/// A statement that the sum of a score over all cards is positive.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Claim {
    Beats {
        winner: Choice,
        loser: Choice,
    },
    /// `choice` has more than `threshold` of the valid votes or, if not `met`, less.
    Threshold {
        choice: Choice,
        threshold: Share,
        met: bool,
    },
    /// RAIRE's NEB: `winner`'s first preferences outnumber every card that could reach `loser`
    /// while `winner` stands.
    NotEliminatedBefore {
        winner: Choice,
        loser: Choice,
    },
    /// RAIRE's NEN: `winner` has more votes than `loser` when exactly `continuing` are left.
    NotEliminatedNext {
        winner: Choice,
        loser: Choice,
        continuing: Vec<Choice>,
    },
}

impl Claim {
    /// Scores are whole numbers of 1/`scale` of a vote.
    pub fn scale(&self) -> i64 {
        match self {
            Self::Threshold { threshold, .. } => threshold.terms().1,
            Self::Beats { .. }
            | Self::NotEliminatedBefore { .. }
            | Self::NotEliminatedNext { .. } => 1,
        }
    }

    /// The highest score that a card can have.
    pub fn hi(&self) -> i64 {
        match self {
            Self::Threshold { threshold, met, .. } => {
                let (part, whole) = threshold.terms();
                2 * if *met { whole - part } else { part }
            }
            Self::Beats { .. }
            | Self::NotEliminatedBefore { .. }
            | Self::NotEliminatedNext { .. } => 1,
        }
    }

    /// The lowest score, two votes below the highest.
    pub fn lo(&self) -> i64 {
        self.hi() - 2 * self.scale()
    }

    /// The score f of a selection.
    pub fn score(&self, selection: &Selection) -> i64 {
        let choices = selection.choices();
        match self {
            Self::Beats { winner, loser } => {
                i64::from(choices.contains(winner)) - i64::from(choices.contains(loser))
            }
            Self::Threshold { choice, met, .. } => match choices.first() {
                None => 0,
                Some(vote) if (vote == choice) == *met => self.hi(),
                Some(_) => self.lo(),
            },
            Self::NotEliminatedBefore { winner, loser } => {
                let earlier = choices.iter().find(|&choice| choice == winner || choice == loser);
                i64::from(choices.first() == Some(winner)) - i64::from(earlier == Some(loser))
            }
            Self::NotEliminatedNext { winner, loser, continuing } => {
                let top = choices.iter().find(|choice| continuing.contains(choice));
                i64::from(top == Some(winner)) - i64::from(top == Some(loser))
            }
        }
    }

    /// The sum of the scores of a tally's cards.
    pub fn margin(&self, tally: &Tally) -> i64 {
        tally.iter().map(|(selection, cards)| self.score(selection) * i64::from(cards)).sum()
    }

    /// The same sum from one total for each choice. Only a claim that needs no rankings has one.
    pub fn margin_of_votes(&self, votes: &[u64]) -> Option<i128> {
        let of = |choice: Choice| votes.get(choice.index()).map_or(0, |&votes| i128::from(votes));
        match self {
            Self::Beats { winner, loser } => Some(of(*winner) - of(*loser)),
            Self::Threshold { .. } => Some(
                (0..votes.len())
                    .map(Choice::at)
                    .map(|c| i128::from(self.score(&Selection::from_iter([c]))) * of(c))
                    .sum(),
            ),
            Self::NotEliminatedBefore { .. } | Self::NotEliminatedNext { .. } => None,
        }
    }
}

/// A claim with its margin V_a over the CCVRs, in the claim's own units.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Assertion {
    pub claim: Claim,
    pub margin: i64,
}

impl Assertion {
    /// V_a in votes.
    pub fn votes(&self) -> f64 {
        self.margin as f64 / self.claim.scale() as f64
    }
}
