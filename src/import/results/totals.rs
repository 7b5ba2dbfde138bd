//! The accumulator that every reader of results fills.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::error::{Result, ensure};
use crate::import::deck::MAX_CONTESTS;
use crate::import::legend::Legend;
use crate::import::names;
use crate::import::stated::Stated;
use crate::text::{name_key, thousands};

/// Reported results, in the file's order.
#[derive(Debug, Default)]
pub struct Totals {
    pub contests: Vec<ContestTotals>,
    by_key: HashMap<String, usize>,
    pub legend: Legend,
}

/// One choice's reported votes. In a ranked contest these are the first round's.
#[derive(Debug, Clone)]
pub struct ChoiceTotal {
    pub key: String,
    pub name: String,
    pub votes: u64,
    /// The party on whose line it stands, if the file says.
    pub party: String,
    /// Whether its votes are exactly those of the other rows together, so that it may be no choice.
    pub may_be_sum: bool,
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
    pub stated: Stated,
    pub straight_party: bool,
    /// The folded names of the candidates who withdrew.
    pub withdrawn: BTreeSet<String>,
    /// Whether the results show it to be ranked, with or without the number of ranks.
    pub ranked: bool,
    pub ranks: Option<u16>,
    /// The folded names of those who are said to have won, and of those said not to have.
    pub winners: BTreeSet<String>,
    pub losers: BTreeSet<String>,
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

    /// Takes out the choices of a contest that turn out to be none.
    pub fn drop_choices(&mut self, key: &str, mut is_none: impl FnMut(&ChoiceTotal) -> bool) {
        let Some(contest) = self.by_key.get(key).map(|&at| &mut self.contests[at]) else { return };
        contest.choices.retain(|choice| !is_none(choice));
        contest.by_key = contest.choices.iter().map(|choice| choice.key.clone()).zip(0..).collect();
    }

    /// Warnings of the choices that may be sums, for where no CVRs can settle it.
    pub fn doubts(&self) -> impl Iterator<Item = String> {
        self.contests.iter().filter_map(|contest| {
            let choice = contest.choices.iter().find(|choice| choice.may_be_sum)?;
            Some(format!(
                "In the results for \"{}\", \"{}\" has exactly the votes of the other rows \
                 together, and was read as a choice. If it is a total, label it Total.",
                contest.name, choice.name
            ))
        })
    }
}

impl ContestTotals {
    /// Adds votes to the choice with this key: its id in the file, or else its folded name.
    pub fn add(&mut self, key: &str, name: &str, votes: u64) -> Result<&mut ChoiceTotal> {
        let at = self.by_key.get(key).copied().unwrap_or(self.choices.len());
        if at == self.choices.len() {
            names::check_room(at, &self.name)?;
            self.choices.push(ChoiceTotal {
                key: key.to_owned(),
                name: names::checked(name)?,
                votes: 0,
                party: String::new(),
                may_be_sum: false,
            });
            self.by_key.insert(key.to_owned(), at);
        }
        let choice = &mut self.choices[at];
        choice.votes = choice.votes.saturating_add(votes);
        Ok(choice)
    }

    /// Adds votes to a candidate's line. `in_file` counts the lines that this file has had, so that
    /// namesakes in one file stay apart.
    pub fn add_line(
        &mut self,
        (name, party): (&str, &str),
        votes: u64,
        in_file: &mut HashMap<String, u32>,
    ) -> Result<()> {
        let line = format!("{}\n{}", name_key(name), name_key(party));
        let nth = in_file.entry(line.clone()).or_default();
        *nth += 1;
        self.add(&format!("{line}\n{nth}"), name, votes)?.party = name_key(party);
        Ok(())
    }
}
