//! Settles a contest's winner rule from whichever sources state it.

use super::choices::Choices;
use super::findings::Findings;
use super::tabulated::Tabulated;
use crate::election::{Choice, Contest, MAX_RANKS, Marking, OnFault, RankRules, Rule, WRITE_IN};
use crate::import::Inputs;
use crate::import::deck::{Mark, RawContest};
use crate::import::names::is_write_in;
use crate::import::results::ContestTotals;
use crate::text::{name_key, plural};

/// The options for faulty rankings, or their defaults.
pub fn rank_rules(inputs: &Inputs, ranks: u16) -> RankRules {
    RankRules {
        ranks,
        overvote: inputs.overvoted_rank.unwrap_or(OnFault::Exhaust),
        skips_allowed: inputs.skips_allowed,
        repeat: inputs.repeated_candidate.unwrap_or(OnFault::Skip),
    }
}

/// Where nothing says how many ranks the card offers, a board must be able to enter one for each
/// choice.
pub fn open_ranks(choices: &[String]) -> u16 {
    choices.len().min(MAX_RANKS.into()) as u16
}

pub fn find(choices: &[String], name: &str) -> Option<Choice> {
    let name = name_key(if is_write_in(name) { WRITE_IN } else { name });
    choices.iter().position(|choice| name_key(choice) == name).map(Choice::at)
}

/// The rule of a contest without ranks.
pub fn unranked(
    name: &str,
    choices: &[String],
    vote_for: u16,
    results: Option<&ContestTotals>,
    findings: &mut Findings,
) -> Rule {
    let seats = results.and_then(|results| results.seats).unwrap_or(vote_for);
    if let Some((choice, threshold)) = results.and_then(|results| results.threshold.as_ref()) {
        match find(choices, choice) {
            Some(choice) if (vote_for, seats) == (1, 1) => {
                return Rule::Supermajority { choice, threshold: *threshold };
            }
            _ => findings.bar(THRESHOLD, format!("\"{name}\"")),
        }
    }
    Rule::Plurality { vote_for, seats }
}

pub const THRESHOLD: &str =
    "A threshold needs a contest of one vote and one seat, without ranks. Correct the results";

/// All that bears on one contest's rule.
pub struct Evidence<'a> {
    pub name: &'a str,
    pub raw: &'a RawContest,
    pub patterns: &'a [(&'a [Mark], u32)],
    pub choices: &'a Choices,
    pub results: Option<&'a ContestTotals>,
    pub state: Option<&'a Contest>,
    /// From `--vote-for`.
    pub option: Option<u16>,
}

impl Evidence<'_> {
    fn held(&self) -> impl Iterator<Item = &[Mark]> {
        self.patterns.iter().filter(|(_, cards)| *cards > 0).map(|(marks, _)| *marks)
    }

    fn last_rank(&self) -> u16 {
        self.held().flatten().map(|mark| mark.rank).max().unwrap_or(0)
    }

    fn is_ranked(&self) -> bool {
        let said = self.results.is_some_and(|results| results.ranked)
            || self.state.is_some_and(Contest::has_ranks);
        let all_blank = || self.held().all(<[Mark]>::is_empty);
        self.raw.ranks.is_some_and(|ranks| ranks > 0)
            || self.last_rank() > 0
            || (said && all_blank())
    }

    /// Whether it is ranked and has several seats.
    pub fn is_unsupported(&self) -> bool {
        let reported = self.results.and_then(|results| results.seats.or(results.vote_for));
        self.is_ranked()
            && [self.option, self.raw.vote_for, reported].iter().flatten().any(|&seats| seats > 1)
    }

    pub fn rule(&self, inputs: &Inputs, findings: &mut Findings) -> Rule {
        let name = self.name;
        let ranked = self.is_ranked();
        let state_agrees = self.state.is_none_or(|state| state.has_ranks() == ranked);
        if !state_agrees || (!ranked && self.results.is_some_and(|results| results.ranked)) {
            findings.bar(
                "The CVRs and the results disagree on whether a contest is ranked",
                format!("\"{name}\""),
            );
        }
        let rule = match self.state.filter(|_| state_agrees) {
            Some(state) => {
                let own = self
                    .option
                    .or(self.raw.vote_for)
                    .filter(|&own| !ranked && usize::from(own) != state.vote_for());
                if let Some(own) = own {
                    let detail = format!("\"{name}\": {own} here, {} there", state.vote_for());
                    findings.bar(
                        "A contest's vote-for is not the state's. Have the state correct its \
                         results",
                        detail,
                    );
                }
                state.rule.clone()
            }
            None if ranked => {
                let stated = self
                    .raw
                    .ranks
                    .filter(|&ranks| ranks > 0)
                    .or(self.results.and_then(|results| results.ranks));
                let ranks =
                    stated.unwrap_or_else(|| open_ranks(&self.choices.names).max(self.last_rank()));
                if self.results.is_some_and(|results| results.threshold.is_some()) {
                    findings.bar(THRESHOLD, format!("\"{name}\""));
                }
                Rule::InstantRunoff(rank_rules(inputs, ranks))
            }
            None => {
                unranked(name, &self.choices.names, self.vote_for(findings), self.results, findings)
            }
        };
        if let Marking::Ranks(RankRules { ranks, .. }) = rule.marking() {
            if self.last_rank() > ranks {
                let detail = format!(
                    "rank {} in \"{name}\", which has {}",
                    self.last_rank(),
                    plural(ranks, "rank")
                );
                findings.bar("A CVR has a rank that its contest does not", detail);
            }
            if self.held().flatten().any(|mark| mark.rank == 0 && mark.choice.is_some()) {
                findings.bar(
                    "A contest has marks both with and without ranks. Give each mark its rank",
                    format!("\"{name}\""),
                );
            }
        }
        rule
    }

    fn vote_for(&self, findings: &mut Findings) -> u16 {
        let name = self.name;
        let reported = self.results.and_then(|results| results.vote_for);
        if let (None, Some(own), Some(reported)) = (self.option, self.raw.vote_for, reported)
            && own != reported
        {
            let kind = "The CVRs and the results disagree on vote-for. Say which is right with \
                 --vote-for \"NAME=N\"";
            findings.bar(kind, format!("\"{name}\": {own} in the CVRs, {reported} in the results"));
        }
        self.option
            .or(self.raw.vote_for)
            .or(reported)
            .unwrap_or_else(|| self.infer_vote_for(findings))
    }

    /// Too low a number would void good votes, and too high a one would count overvotes. So it is
    /// never guessed.
    fn infer_vote_for(&self, findings: &mut Findings) -> u16 {
        let unflagged = self.held().filter(|marks| !marks.contains(&Mark::OVERVOTE));
        let most = unflagged.map(|marks| marks.len().min(500) as u16).max().unwrap_or(0).max(1);
        let gives_the_results = |&vote_for: &u16| {
            let rule = Rule::Plurality { vote_for, seats: vote_for };
            let contest =
                Contest { name: String::new(), choices: self.choices.names.clone(), rule };
            let tabulated = Tabulated::new(contest, self.patterns, &self.choices.of_cvrs);
            self.choices.reported == Some(tabulated.tally.votes(&tabulated.contest))
        };
        let seats = self.results.and_then(|results| results.seats).filter(|&seats| seats >= most);
        let settled = self.raw.implied_vote_for.or(seats).or((most == 1).then_some(1));
        let vote_for = settled.or_else(|| {
            (1..=most.min(30)).filter(|_| self.results.is_some()).find(gives_the_results)
        });
        match vote_for {
            Some(vote_for) => findings.inferred.push(format!("{}={vote_for}", self.name)),
            None => findings.bar(
                "Nothing says how many votes a contest allows, so overvotes cannot be told. Give \
                 --vote-for \"NAME=N\", or results with a vote_for column",
                format!("\"{}\" has up to {most} marks on a card", self.name),
            ),
        }
        vote_for.unwrap_or(most)
    }
}
