//! From the marks on a card to the selection that they count for. CVRs and boards' readings both
//! come this way.

use serde::{Deserialize, Serialize};

use super::{Choice, Contest, Marking, Selection};
use crate::error::{Result, bail, ensure};

/// One contest's marks, as they stand on the card. `Write-in` appears once for each write-in line
/// marked.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Marks {
    /// The choices marked in a contest without ranks. In any contest, an empty list is a blank.
    Votes(Vec<Choice>),
    /// The choices marked at each rank, from the first. Number 0 stands for an overvote whose
    /// choices are not told.
    Ranks(Vec<Vec<Choice>>),
    /// Too many marks, which are not told apart. The whole contest counts for nobody.
    Overvote,
}

/// What a fault in a ranking does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OnFault {
    /// The rank is passed over.
    Skip,
    /// The ballot ends there.
    Exhaust,
}

/// How a place reads a faulty ranking.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct RankRules {
    /// How many ranks the card offers.
    pub ranks: u16,
    /// For a rank with several marks.
    pub overvote: OnFault,
    /// How many empty ranks in a row are passed over; one more ends the ballot. Null passes over
    /// any number.
    pub skips_allowed: Option<u16>,
    /// For a named candidate who was already ranked.
    pub repeat: OnFault,
}

impl Marks {
    pub const BLANK: Self = Self::Votes(Vec::new());
    /// In a rank: several marks that the source does not name.
    pub const OVERVOTED_RANK: Choice = Choice(0);

    /// Refuses marks that the contest's part of a card cannot hold.
    pub fn validate(&self, contest: &Contest) -> Result<()> {
        let name = &contest.name;
        let known = match (self, contest.marking()) {
            (Self::Overvote, _) => true,
            (Self::Votes(votes), Marking::Ranks(_)) if !votes.is_empty() => {
                bail!("\"{name}\" is ranked, so each mark needs its rank")
            }
            (Self::Votes(votes), Marking::Votes { .. } | Marking::Ranks(_)) => {
                votes.iter().all(|&choice| contest.has(choice))
            }
            (Self::Ranks(ranks), Marking::Ranks(rules)) => {
                let found = ranks.len();
                let most = rules.ranks;
                ensure!(
                    found <= most.into(),
                    "\"{name}\" has no rank {found}: its ranks are 1 to {most}"
                );
                ranks
                    .iter()
                    .flatten()
                    .all(|&choice| contest.has(choice) || choice == Self::OVERVOTED_RANK)
            }
            (Self::Ranks(_), Marking::Votes { .. }) => {
                bail!("\"{name}\" is not ranked, so its marks take no rank")
            }
        };
        ensure!(known, "a mark in \"{name}\" is for no choice of that contest");
        Ok(())
    }

    /// What the marks count for (Arithmetic, "Selections").
    pub fn selection(&self, contest: &Contest) -> Selection {
        let write_in = contest.write_in();
        match (self, contest.marking()) {
            (Self::Ranks(ranks), Marking::Ranks(rules)) => ranking(ranks, &rules, write_in),
            (Self::Votes(votes), Marking::Votes { most }) => {
                let mut marked = distinct(votes, write_in);
                if marked.len() > most {
                    marked.clear();
                }
                marked.dedup();
                marked.into_iter().collect()
            }
            (Self::Overvote, _)
            | (Self::Votes(_), Marking::Ranks(_))
            | (Self::Ranks(_), Marking::Votes { .. }) => Selection::default(),
        }
    }
}

/// The marks in order. A named choice counts once, but each write-in line is a mark of its own.
fn distinct(marks: &[Choice], write_in: Choice) -> Vec<Choice> {
    let mut marks = marks.to_vec();
    marks.sort_unstable();
    marks.dedup_by(|a, b| a == b && *a != write_in);
    marks
}

fn ranking(ranks: &[Vec<Choice>], rules: &RankRules, write_in: Choice) -> Selection {
    let mut ranked = Vec::new();
    let mut skipped = 0_usize;
    for marks in ranks {
        if marks.is_empty() {
            skipped += 1;
            continue;
        }
        if rules.skips_allowed.is_some_and(|allowed| skipped > allowed.into()) {
            break;
        }
        skipped = 0;
        let fault = match distinct(marks, write_in)[..] {
            [choice] if choice != Marks::OVERVOTED_RANK && !ranked.contains(&choice) => {
                ranked.push(choice);
                continue;
            }
            // A second write-in may be another person, so it is no repeat.
            [choice] if choice == write_in => OnFault::Skip,
            [choice] if choice != Marks::OVERVOTED_RANK => rules.repeat,
            _ => rules.overvote,
        };
        if fault == OnFault::Exhaust {
            break;
        }
    }
    ranked.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::OnFault::{Exhaust, Skip};
    use super::*;
    use crate::election::Rule;

    fn counts_for(rule: Rule, marks: Marks) -> String {
        let contest = Contest {
            name: "C".into(),
            choices: ["A", "B", "C", "Write-in"].map(String::from).into(),
            rule,
            withdrawn: Vec::new(),
        };
        marks.validate(&contest).unwrap();
        marks.selection(&contest).to_string()
    }

    fn choices(numbers: &[u16]) -> Vec<Choice> {
        numbers.iter().copied().map(Choice).collect()
    }

    #[test]
    fn write_ins_count_once_but_each_counts_toward_an_overvote() {
        let two = |marks: &[u16]| {
            counts_for(Rule::Plurality { vote_for: 2, seats: 2 }, Marks::Votes(choices(marks)))
        };
        assert_eq!(two(&[3, 1]), "1|3");
        assert_eq!(two(&[4, 4]), "4");
        assert_eq!(two(&[1, 4, 4]), "");
        assert_eq!(two(&[1, 1, 2]), "1|2");
    }

    #[test]
    fn each_rank_rule_has_its_effect() {
        let ranked = |overvote, skips_allowed, repeat, ranks: &[&[u16]]| {
            let rule = Rule::InstantRunoff(RankRules { ranks: 5, overvote, skips_allowed, repeat });
            counts_for(rule, Marks::Ranks(ranks.iter().map(|rank| choices(rank)).collect()))
        };
        assert_eq!(ranked(Skip, None, Skip, &[&[2], &[1, 3], &[3]]), "2|3");
        assert_eq!(ranked(Exhaust, None, Skip, &[&[2], &[1, 3], &[3]]), "2");
        assert_eq!(ranked(Exhaust, None, Skip, &[&[2], &[0], &[3]]), "2");
        assert_eq!(ranked(Skip, Some(1), Skip, &[&[], &[2], &[], &[], &[3]]), "2");
        assert_eq!(ranked(Skip, Some(1), Skip, &[&[], &[0], &[], &[3]]), "3");
        assert_eq!(ranked(Skip, Some(0), Skip, &[&[], &[2]]), "");
        assert_eq!(ranked(Skip, None, Skip, &[&[2], &[2], &[1]]), "2|1");
        assert_eq!(ranked(Skip, None, Exhaust, &[&[2], &[2], &[1]]), "2");
        assert_eq!(ranked(Skip, None, Exhaust, &[&[4], &[4], &[1]]), "4|1");
    }
}
