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
        withdrawn: Vec<Choice>,
    },
    /// RAIRE's NEB: `winner`'s first preferences outnumber every card that could reach `loser`
    /// while `winner` stands.
    NotEliminatedBefore {
        winner: Choice,
        loser: Choice,
        withdrawn: Vec<Choice>,
    },
    /// RAIRE's NEN: `winner` has more votes than `loser` when exactly `continuing` are left.
    NotEliminatedNext {
        winner: Choice,
        loser: Choice,
        continuing: Vec<Choice>,
        /// `Write-in`, where it stands for unknown people. They may be left too, and keep a card
        /// from `winner`.
        unknown: Option<Choice>,
    },
    /// More cards rank `winner` ahead of every write-in than the other way round, so none of those
    /// can beat `winner`.
    AheadOfWriteIns {
        winner: Choice,
        write_in: Choice,
    },
}

impl Claim {
    /// Scores are whole numbers of 1/`scale` of a vote.
    pub fn scale(&self) -> i64 {
        match self {
            Self::Threshold { threshold, .. } => threshold.terms().1,
            Self::Beats { .. }
            | Self::NotEliminatedBefore { .. }
            | Self::NotEliminatedNext { .. }
            | Self::AheadOfWriteIns { .. } => 1,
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
            | Self::NotEliminatedNext { .. }
            | Self::AheadOfWriteIns { .. } => 1,
        }
    }

    /// The lowest score, two votes below the highest.
    pub fn lo(&self) -> i64 {
        self.hi() - 2 * self.scale()
    }

    /// The score f of a selection.
    pub fn score(&self, selection: &Selection) -> i64 {
        let choices = selection.choices();
        let lead = |gains: bool, loses: bool| i64::from(gains) - i64::from(loses);
        let first_standing =
            |withdrawn: &[Choice]| choices.iter().find(|it| !withdrawn.contains(it));
        let earlier =
            |one: &Choice, other: &Choice| choices.iter().find(|&it| it == one || it == other);
        match self {
            Self::Beats { winner, loser } => {
                lead(choices.contains(winner), choices.contains(loser))
            }
            Self::Threshold { choice, met, withdrawn, .. } => match first_standing(withdrawn) {
                None => 0,
                Some(vote) if (vote == choice) == *met => self.hi(),
                Some(_) => self.lo(),
            },
            Self::NotEliminatedBefore { winner, loser, withdrawn } => lead(
                first_standing(withdrawn) == Some(winner),
                earlier(winner, loser) == Some(loser),
            ),
            Self::NotEliminatedNext { winner, loser, continuing, unknown } => {
                let top = choices.iter().find(|choice| continuing.contains(choice));
                let is_sure =
                    || unknown.is_none_or(|unknown| earlier(winner, &unknown) == Some(winner));
                lead(top == Some(winner) && is_sure(), top == Some(loser))
            }
            Self::AheadOfWriteIns { winner, write_in } => {
                let ahead = earlier(winner, write_in);
                lead(ahead == Some(winner), ahead == Some(write_in))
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
            Self::NotEliminatedBefore { .. }
            | Self::NotEliminatedNext { .. }
            | Self::AheadOfWriteIns { .. } => None,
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
    /// With some more cards, each of which has the lowest score.
    pub fn against(self, cards: u64) -> Self {
        let worst = self.claim.lo().saturating_mul(i64::try_from(cards).unwrap_or(i64::MAX));
        Self { margin: self.margin.saturating_add(worst), ..self }
    }

    /// V_a in votes.
    pub fn votes(&self) -> f64 {
        self.margin as f64 / self.claim.scale() as f64
    }
}
