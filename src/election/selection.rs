//! What one card counts for in one contest, and how many cards count for each.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Choice, Contest};
use crate::error::{Error, Result};

/// Choices in ascending order, or in rank order. A blank or an overvote is empty. Written as `1|3`.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String", into = "String")]
pub struct Selection(Vec<Choice>);

impl Selection {
    pub fn choices(&self) -> &[Choice] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromIterator<Choice> for Selection {
    fn from_iter<I: IntoIterator<Item = Choice>>(choices: I) -> Self {
        Self(choices.into_iter().collect())
    }
}

impl FromStr for Selection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |n: &str| {
            n.parse()
                .map(Choice)
                .map_err(|_| Error::new("a selection is choice numbers joined by |"))
        };
        text.split('|').filter(|_| !text.is_empty()).map(number).collect()
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(at, choice)| write!(f, "{}{}", if at > 0 { "|" } else { "" }, choice.0))
    }
}

stored_as_text!(Selection);

/// How many cards hold each selection, in the order of the selections.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Tally(Vec<(Selection, u32)>);

impl Tally {
    pub fn sum<'a>(tallies: impl IntoIterator<Item = &'a Self>) -> Self {
        tallies.into_iter().flat_map(|tally| tally.0.iter().cloned()).collect()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Selection, u32)> + Clone {
        self.0.iter().map(|(selection, cards)| (selection, *cards))
    }

    pub fn cards(&self) -> u64 {
        self.iter().map(|(_, cards)| u64::from(cards)).sum()
    }

    /// Each choice's votes; in a ranked contest, its first preferences.
    pub fn votes(&self, contest: &Contest) -> Vec<u64> {
        let mut votes = vec![0; contest.choices.len()];
        for (selection, cards) in self.iter() {
            for choice in selection.choices().iter().take(contest.vote_for()) {
                if let Some(total) = votes.get_mut(choice.index()) {
                    *total += u64::from(cards);
                }
            }
        }
        votes
    }

    /// Whether it lists only selections that the contest admits and some card holds, each once and
    /// in order.
    pub fn fits(&self, contest: &Contest) -> bool {
        self.0.is_sorted_by(|a, b| a.0 < b.0)
            && self.iter().all(|(selection, cards)| cards > 0 && contest.admits(selection))
    }
}

impl FromIterator<(Selection, u32)> for Tally {
    fn from_iter<I: IntoIterator<Item = (Selection, u32)>>(groups: I) -> Self {
        let mut merged = BTreeMap::new();
        for (selection, cards) in groups.into_iter().filter(|(_, cards)| *cards > 0) {
            let total: &mut u32 = merged.entry(selection).or_default();
            *total = total.saturating_add(cards);
        }
        Self(merged.into_iter().collect())
    }
}
