//! Contests, marks and outcomes in words.

use std::fmt;

use crate::audit::Obstacle;
use crate::election::{
    Choice, Claim, Contest, Marks, OnFault, Outcome, RankRules, Rule, Selection,
};
use crate::log::action::{Seen, Why};
use crate::text::{listed, plural};

impl Contest {
    /// The whole winner rule in words.
    pub fn describe_rule(&self) -> String {
        let rule = match &self.rule {
            // This may be a measure, which fills no seat.
            Rule::Plurality { vote_for: 1, seats: 1 } => "most votes win, vote for 1".into(),
            Rule::Plurality { vote_for, seats } => {
                format!("most votes win {}, vote for {vote_for}", plural(seats, "seat"))
            }
            Rule::Supermajority { choice, threshold, at_least } => {
                let bound = if *at_least { "at least" } else { "more than" };
                format!(
                    "{} needs {bound} {threshold} of the valid votes, vote for 1",
                    self.name_of(*choice)
                )
            }
            Rule::MajorityOrRunoff => {
                "more than half of the valid votes win 1 seat, or else the top two go to a \
                 runoff, vote for 1"
                    .into()
            }
            Rule::InstantRunoff(rules) => {
                format!("instant runoff for 1 seat, with {} ({rules})", plural(rules.ranks, "rank"))
            }
        };
        match &self.withdrawn[..] {
            [] => rule,
            withdrawn => format!("{rule}; {} withdrew, and cannot win", self.names_of(withdrawn)),
        }
    }

    pub fn names_of(&self, choices: &[Choice]) -> String {
        listed(choices.iter().map(|&choice| self.name_of(choice)))
    }

    /// A selection in words.
    pub fn describe(&self, selection: &Selection) -> String {
        if selection.is_empty() {
            return "no vote".into();
        }
        let names: Vec<_> =
            selection.choices().iter().map(|&choice| self.name_of(choice)).collect();
        names.join(if self.has_ranks() { " > " } else { " + " })
    }
}

impl fmt::Display for RankRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let effect =
            |fault| if fault == OnFault::Skip { "is passed over" } else { "ends the ballot" };
        write!(f, "an overvoted rank {}; ", effect(self.overvote))?;
        match self.skips_allowed {
            None => write!(f, "skipped ranks are passed over; ")?,
            Some(0) => write!(f, "a skipped rank ends the ballot; ")?,
            Some(n) => write!(f, "{} skipped ranks in a row end the ballot; ", u32::from(n) + 1)?,
        }
        write!(f, "a repeated candidate {}", effect(self.repeat))
    }
}

impl Outcome {
    pub fn describe(&self, contest: &Contest) -> String {
        match contest.rule {
            Rule::Plurality { .. } | Rule::InstantRunoff(_) => self.who_won(contest),
            Rule::MajorityOrRunoff => match (&self.winners[..], &self.tied[..]) {
                ([_], []) => format!("{} with a majority", self.who_won(contest)),
                (two, []) => {
                    format!("nobody has a majority, so {} go to a runoff", contest.names_of(two))
                }
                ([], tied) => format!(
                    "nobody has a majority, and {} are tied for the runoff",
                    contest.names_of(tied)
                ),
                (first, tied) => format!(
                    "nobody has a majority, so {} goes to a runoff; {} are tied for the other \
                     place",
                    contest.names_of(first),
                    contest.names_of(tied)
                ),
            },
            Rule::Supermajority { choice, threshold, at_least } => {
                let result = match (self.winners.len(), self.tied.len()) {
                    (0, 0) => "falls short of",
                    (0, _) => "has exactly",
                    _ if at_least => "has at least",
                    _ => "has more than",
                };
                format!("{} {result} {threshold} of the valid votes", contest.name_of(choice))
            }
        }
    }

    fn who_won(&self, contest: &Contest) -> String {
        let names = |choices| contest.names_of(choices);
        let won = format!(
            "{} {}",
            names(&self.winners),
            if self.winners.len() == 1 { "wins" } else { "win" }
        );
        match (self.winners.is_empty(), self.tied.is_empty()) {
            (_, true) => won,
            (true, false) => format!("{} are tied", names(&self.tied)),
            (false, false) => format!("{won}; {} are tied", names(&self.tied)),
        }
    }
}

impl Claim {
    pub fn describe(&self, contest: &Contest) -> String {
        let name = |choice: &Choice| contest.name_of(*choice);
        match self {
            Self::Beats { winner, loser } => {
                format!("{} has more votes than {}", name(winner), name(loser))
            }
            Self::Threshold { choice, threshold, met, .. } => {
                format!(
                    "{} has {} than {threshold} of the valid votes",
                    name(choice),
                    if *met { "more" } else { "less" }
                )
            }
            Self::AheadOfWriteIns { winner, .. } => format!(
                "{} is ranked ahead of every write-in more often than behind one",
                name(winner)
            ),
            Self::NotEliminatedBefore { winner, loser, .. } => {
                format!("{} cannot be eliminated before {}", name(winner), name(loser))
            }
            Self::NotEliminatedNext { winner, loser, continuing, .. } => {
                let left = listed(continuing.iter().map(name));
                format!(
                    "{} has more votes than {} when only {left} are left",
                    name(winner),
                    name(loser)
                )
            }
        }
    }
}

impl Seen {
    /// What the board saw, mark for mark.
    pub fn describe(&self, contest: &Contest) -> String {
        let name = |&choice: &Choice| {
            if choice == Marks::OVERVOTED_RANK { "overvote" } else { contest.name_of(choice) }
        };
        let names = |choices: &[_]| choices.iter().map(name).collect::<Vec<_>>().join(" + ");
        match self {
            Self::Marks(Marks::Votes(votes)) if votes.is_empty() => "blank".into(),
            Self::Marks(Marks::Votes(votes)) => names(votes),
            Self::Marks(Marks::Ranks(ranks)) => {
                let marked = (1..).zip(ranks).filter(|(_, marks)| !marks.is_empty());
                let words: Vec<_> = marked
                    .map(|(rank, marks): (u64, _)| format!("{rank}: {}", names(marks)))
                    .collect();
                if words.is_empty() { "blank".into() } else { words.join("; ") }
            }
            Self::Marks(Marks::Overvote) => "overvote".into(),
            Self::OnCard => "on this card, and not read".into(),
            Self::NotOnCard => "not on this card".into(),
            Self::NoConsensus => "no consensus".into(),
            Self::NotFound => "card not found".into(),
        }
    }
}

impl fmt::Display for Why {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Privacy => "the office left it out of the publication",
            Self::Unsupported => {
                "its winners are found by a rule that cannot be audited here, such as several \
                 ranked seats or cumulative votes"
            }
            Self::NoSubtotals => "some batches have only subtotals, which leave it out",
            Self::NoCvrs => "it is in the results, but in no CVR",
        })
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingPiece(name) => write!(f, "{name} has not published its piece"),
            Self::UnmappedPiece(name) => {
                write!(
                    f,
                    "the piece from {name} has other choices or another rule than the state's"
                )
            }
            Self::UnlistedPiece(name) => {
                write!(f, "{name} has cards in it, but the state's results leave {name} out")
            }
            Self::CountsDiffer => write!(f, "the CVRs do not match the reported number of cards"),
            Self::OutcomeDiffers => {
                write!(f, "the CVRs and the reported results name different winners")
            }
            Self::Tied => write!(f, "it is tied"),
            Self::WriteIns => write!(f, "write-ins that the CVRs do not name could win"),
            Self::NoAssertions => {
                write!(
                    f,
                    "the plan has no assertions that fix its winner, as when a tie or unnamed \
                     write-ins could change who goes out"
                )
            }
            Self::Unanswered(name) => {
                write!(f, "{name} has not attested, so its cards may hold this contest too")
            }
            Self::Lookalike { jurisdiction, contest } => write!(
                f,
                "{jurisdiction} has published \"{contest}\", and has not attested that it is \
                 another contest"
            ),
            Self::NoMargin => {
                write!(f, "it has no margin, since a share is exactly at its threshold")
            }
            Self::UncoveredCards { omitted, missing } => {
                let kinds = [(omitted, "omitted for privacy"), (missing, "cast but not published")];
                let cards = kinds
                    .into_iter()
                    .filter(|(cards, _)| **cards > 0)
                    .map(|(cards, why)| format!("the {} {why}", plural(cards, "card")));
                write!(f, "{} could change the winner", listed(cards))
            }
            Self::SampleTooLarge => {
                write!(f, "the first sample would be larger than the plan's most draws")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A file to be signed is described before any rule has bounded its ranks.
    #[test]
    fn a_rank_past_every_limit_keeps_its_number() {
        let mut ranks = vec![Vec::new(); 1 << 16];
        ranks.push(vec![Choice(1)]);
        assert_eq!(
            Seen::Marks(Marks::Ranks(ranks)).describe(&crate::testing::ranked(2)),
            "65537: A"
        );
    }
}
