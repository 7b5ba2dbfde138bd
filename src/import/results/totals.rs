//! The accumulator that every reader of results fills.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::election::Share;
use crate::error::{Result, ensure};
use crate::import::deck::MAX_CONTESTS;
use crate::import::names;
use crate::text::thousands;

const MAX_RAW_CHOICES: usize = 5_000;

/// Reported results, in the file's order.
#[derive(Debug, Default)]
pub struct Totals {
    pub contests: Vec<ContestTotals>,
    by_key: HashMap<String, usize>,
    pub warnings: Vec<String>,
}

/// One choice's reported votes. In a ranked contest these are the first round's.
#[derive(Debug, Clone)]
pub struct ChoiceTotal {
    pub key: String,
    pub name: String,
    pub votes: u64,
    /// Set for a write-in line that its name does not show to be one.
    pub write_in: bool,
}

/// A winner rule, where the results name one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StatedRule {
    Plurality,
    Supermajority,
    MajorityOrRunoff,
    InstantRunoff,
    /// One that cannot be audited here.
    Unsupported,
}

/// The share of the votes that a choice needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Threshold {
    /// Its folded name.
    pub choice: String,
    pub share: Share,
    /// Whether exactly that share is enough.
    pub at_least: bool,
}

/// One contest's results. What the file does not state stays empty.
#[derive(Debug, Default)]
pub struct ContestTotals {
    pub key: String,
    pub name: String,
    /// Another name that the file gives it, as RCTab has both a contest and an office.
    pub also_called: Option<String>,
    pub choices: Vec<ChoiceTotal>,
    by_key: HashMap<String, usize>,
    /// N_c: the cards that hold the contest, blanks and overvotes included.
    pub ballots: Option<u64>,
    pub vote_for: Option<u16>,
    pub seats: Option<u16>,
    pub rule: Option<StatedRule>,
    pub threshold: Option<Threshold>,
    /// The folded names of the candidates who withdrew.
    pub withdrawn: BTreeSet<String>,
    /// Whether the results show it to be ranked, with or without the number of ranks.
    pub ranked: bool,
    pub ranks: Option<u16>,
    /// Who is said to have won a ranked contest.
    pub winner: Option<String>,
    /// The votes of those left in a ranked contest's last round.
    pub last_round: Vec<(String, u64)>,
    /// The jurisdictions whose cards hold it, each with its N_c if that is stated.
    pub parts: Vec<(String, Option<u64>)>,
}

impl Totals {
    /// Finds or adds the contest with this key: its id in the file, or else its folded name.
    pub fn contest(&mut self, key: &str, name: &str) -> Result<&mut ContestTotals> {
        let at = self.by_key.get(key).copied().unwrap_or(self.contests.len());
        if at == self.contests.len() {
            ensure!(
                at < MAX_CONTESTS,
                "the results have more than {} contests",
                thousands(MAX_CONTESTS)
            );
            self.contests.push(ContestTotals {
                key: key.to_owned(),
                name: names::checked(name)?,
                ..ContestTotals::default()
            });
            self.by_key.insert(key.to_owned(), at);
        }
        Ok(&mut self.contests[at])
    }
}

impl ContestTotals {
    /// Adds votes to the choice with this key: its id in the file, or else its folded name.
    pub fn add(&mut self, key: &str, name: &str, votes: u64) -> Result<&mut ChoiceTotal> {
        let at = self.by_key.get(key).copied().unwrap_or(self.choices.len());
        if at == self.choices.len() {
            ensure!(
                at < MAX_RAW_CHOICES,
                "\"{}\" has more than {MAX_RAW_CHOICES} choices",
                self.name
            );
            self.choices.push(ChoiceTotal {
                key: key.to_owned(),
                name: names::checked(name)?,
                votes: 0,
                write_in: false,
            });
            self.by_key.insert(key.to_owned(), at);
        }
        let choice = &mut self.choices[at];
        choice.votes = choice.votes.saturating_add(votes);
        Ok(choice)
    }
}
