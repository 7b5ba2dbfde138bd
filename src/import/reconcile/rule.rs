//! Settles a contest's winner rule from whichever sources state it.

use std::collections::BTreeSet;

use super::choices::Choices;
use super::findings::Findings;
use super::tabulated::Tabulated;
use crate::election::{
    Choice, Contest, MAX_RANKS, Marking, OnFault, Outcome, RankRules, Rule, Side, WRITE_IN,
};
use crate::import::Inputs;
use crate::import::deck::{Mark, RawContest};
use crate::import::names::{is_straight_party, is_write_in};
use crate::import::person::Person;
use crate::import::results::ContestTotals;
use crate::import::stated::{Stated, StatedRule, Threshold};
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

/// The choice of this name or, failing that, the only one for the same person.
pub fn find(choices: &[String], name: &str) -> Option<Choice> {
    let name = name_key(if is_write_in(name) { WRITE_IN } else { name });
    let is_same = |&at: &usize| {
        let own = name_key(&choices[at]);
        // The name is folded, so a party before it no longer shows by its capitals.
        let key = Person::of(&choices[at]).key();
        Person::of(&name).key() == key || name.split_once(' ').is_some_and(|it| it.1 == own)
    };
    let mut alike = (0..choices.len()).filter(is_same);
    let exact = choices.iter().position(|choice| name_key(choice) == name);
    exact.or_else(|| alike.next().filter(|_| alike.next().is_none())).map(Choice::at)
}

/// The rule of a contest without ranks.
pub fn unranked(
    name: &str,
    choices: &[String],
    vote_for: u16,
    stated: &Stated,
    findings: &mut Findings,
) -> Rule {
    let seats = stated.seats.unwrap_or(vote_for);
    let is_single = vote_for == 1 && seats == 1;
    match (stated.rule, &stated.threshold) {
        (None | Some(StatedRule::Plurality), None) | (Some(StatedRule::Unsupported(_)), _) => {}
        (Some(StatedRule::MajorityOrRunoff), None) if is_single => return Rule::MajorityOrRunoff,
        (
            None | Some(StatedRule::Supermajority),
            &Some(Threshold { ref choice, share, at_least }),
        ) if is_single => {
            if Side::of(choice) == Some(Side::No) {
                findings.warn(format!(
                    "In \"{name}\", the threshold of {share} is on the row for No. Is that right? \
                     A measure usually needs its share of Yes votes to pass. If so, move the \
                     threshold to that row."
                ));
            }
            match find(choices, choice) {
                Some(choice) => return Rule::Supermajority { choice, threshold: share, at_least },
                None => findings.bar(THRESHOLD, format!("\"{name}\"")),
            }
        }
        (None, Some(_)) => findings.bar(THRESHOLD, format!("\"{name}\"")),
        _ => findings.bar(RULE, format!("\"{name}\"")),
    }
    Rule::Plurality { vote_for, seats }
}

/// Bars files that give a ranked contest a threshold or another rule.
pub fn check_ranked(name: &str, stated: &Stated, findings: &mut Findings) {
    let is_other = stated.rule.is_some_and(|rule| rule != StatedRule::InstantRunoff);
    if stated.threshold.is_some() {
        findings.bar(THRESHOLD, format!("\"{name}\""));
    } else if is_other && stated.unsupported().is_none() {
        findings.bar(RULE, format!("\"{name}\""));
    }
}

/// The choice that needs a share of the votes, if the rule has one.
pub fn needs_threshold(rule: &Rule) -> Option<Choice> {
    match rule {
        Rule::Supermajority { choice, .. } => Some(*choice),
        Rule::Plurality { .. } | Rule::MajorityOrRunoff | Rule::InstantRunoff(_) => None,
    }
}

/// Those whom the results list as withdrawn.
pub fn withdrawn(choices: &[String], results: Option<&ContestTotals>) -> Vec<Choice> {
    let names = results.into_iter().flat_map(|results| &results.withdrawn);
    names.filter_map(|name| find(choices, name)).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Warns where most votes are taken to win, although nothing says so and a need for a majority
/// would change the outcome.
pub fn query_plurality(contest: &Contest, votes: &[u64], stated: &Stated, findings: &mut Findings) {
    let is_assumed =
        contest.rule == Rule::Plurality { vote_for: 1, seats: 1 } && stated.rule.is_none();
    let hints = [
        "2/3",
        "3/5",
        "two-thirds",
        "three-fifths",
        "supermajority",
        "% vote",
        "% required",
        "% approval",
    ];
    if is_assumed && hints.iter().any(|hint| name_key(&contest.name).contains(hint)) {
        findings.warn(format!(
            "The name of \"{}\" speaks of a threshold, but no file states one, so most votes are \
             taken to win. Give results with a column \"threshold\".",
            contest.name
        ));
    }
    let otherwise = Contest { rule: Rule::MajorityOrRunoff, ..contest.clone() };
    if is_assumed && Outcome::of_votes(&otherwise, votes) != Outcome::of_votes(contest, votes) {
        findings.warn(format!(
            "In \"{}\", nobody has more than half of the votes, and most votes are taken to win. \
             If your law then calls a runoff, give results with a column \"rule\" that says \
             majority-or-runoff.",
            contest.name
        ));
    }
}

const RULE: &str = "A contest's rule does not fit it. A supermajority needs a threshold, and no \
     other rule has one. Both it and majority-or-runoff are for one vote and one seat, without \
     ranks. Correct the results";

const THRESHOLD: &str =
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

    /// What the results state of the rule, or else the CVRs.
    pub fn stated(&self) -> Stated {
        self.results.map_or(self.raw.stated.clone(), |results| results.stated.or(&self.raw.stated))
    }

    pub fn is_straight_party(&self) -> bool {
        self.raw.straight_party
            || self.results.is_some_and(|results| results.straight_party)
            || is_straight_party(self.name)
    }

    /// What decides the contest, if no rule here finds its winners.
    pub fn unsupported(&self, contest: &Contest) -> Option<&'static str> {
        let stated = self.stated();
        let seats = [
            self.option,
            self.raw.vote_for,
            stated.seats.or(self.results.and_then(|it| it.vote_for)),
        ];
        let has_seats = seats.iter().flatten().any(|&seats| seats > 1);
        let may_be_cumulative = stated.rule.is_none() && contest.vote_for() > 1;
        if self.raw.stated.rule.is_some_and(StatedRule::weighs_marks) {
            self.raw.stated.unsupported()
        } else if self.is_straight_party() {
            Some("straight-party marks, which vote only in other contests")
        } else if self.is_ranked() && has_seats {
            Some("rankings for several seats")
        } else if may_be_cumulative && self.has_repeated_marks() {
            Some(
                "cumulative voting, it seems: a card marks one choice twice. If such a card has \
                 only one vote for it, give results with a column \"rule\" that says plurality",
            )
        } else {
            stated.unsupported()
        }
    }

    fn has_repeated_marks(&self) -> bool {
        let is_named = |mark: &Mark| {
            let choice = mark.choice.map(|choice| &self.raw.choices()[choice.index()]);
            choice.is_some_and(|choice| !choice.write_in && !is_write_in(&choice.name))
        };
        self.held()
            .any(|marks| marks.windows(2).any(|pair| pair[0] == pair[1] && is_named(&pair[0])))
    }

    /// Warns of a contest that most of its voters seem to have spoiled.
    pub fn query_overvotes(&self, contest: &Contest, findings: &mut Findings) {
        let cards_with = |test: &dyn Fn(usize) -> bool| -> u64 {
            let firsts = |marks: &[Mark]| marks.iter().filter(|mark| mark.rank <= 1).count();
            self.patterns.iter().filter(|it| test(firsts(it.0))).map(|it| u64::from(it.1)).sum()
        };
        let too_many = cards_with(&|marks| marks > contest.vote_for());
        if too_many > 2 && 2 * too_many > cards_with(&|marks| marks > 0) {
            findings.warn(format!(
                "Most cards have more marks in \"{}\" than it allows, and so count for nobody. \
                 Check its vote-for, and whether it is really two contests of one name.",
                self.name
            ));
        }
    }

    /// The contest, with its rule and those who withdrew.
    pub fn contest(&self, inputs: &Inputs, findings: &mut Findings) -> Contest {
        let choices = self.choices.names.clone();
        let own = withdrawn(&choices, self.results);
        let withdrawn = self.state.map_or(&own, |state| &state.withdrawn).clone();
        if own.iter().any(|choice| !withdrawn.contains(choice)) {
            findings.bar(
                "A candidate has withdrawn here, but not in the state's results. Correct one of \
                 them",
                format!("\"{}\"", self.name),
            );
        }
        Contest {
            name: self.name.to_owned(),
            rule: self.rule(inputs, findings),
            choices,
            withdrawn,
        }
    }

    fn rule(&self, inputs: &Inputs, findings: &mut Findings) -> Rule {
        let name = self.name;
        let ranked = self.is_ranked();
        let stated = self.stated();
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
                // CVRs can say that there is a threshold, but not what it is.
                let lacks_threshold = stated.rule == Some(StatedRule::Supermajority)
                    && stated.threshold.is_none()
                    && needs_threshold(&state.rule).is_some();
                let is_stated =
                    (stated.rule.is_some() || stated.threshold.is_some()) && !lacks_threshold;
                let vote_for = state.vote_for() as u16;
                if is_stated
                    && !ranked
                    && unranked(name, &self.choices.names, vote_for, &stated, findings)
                        != state.rule
                {
                    findings.bar(
                        "A contest's rule or threshold is not the state's. Correct one of them",
                        format!("\"{name}\", where the state has: {}", state.describe_rule()),
                    );
                }
                state.rule.clone()
            }
            None if ranked => {
                let offered = self
                    .raw
                    .ranks
                    .filter(|&ranks| ranks > 0)
                    .or(self.results.and_then(|results| results.ranks));
                let ranks = offered
                    .unwrap_or_else(|| open_ranks(&self.choices.names).max(self.last_rank()));
                check_ranked(name, &stated, findings);
                Rule::InstantRunoff(rank_rules(inputs, ranks))
            }
            None => unranked(name, &self.choices.names, self.vote_for(findings), &stated, findings),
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
            let contest = Contest {
                name: String::new(),
                choices: self.choices.names.clone(),
                rule,
                withdrawn: Vec::new(),
            };
            let tabulated = Tabulated::new(contest, self.patterns, &self.choices.of_cvrs);
            self.choices.reported == Some(tabulated.tally.votes(&tabulated.contest))
        };
        let seats = self.stated().seats.filter(|&seats| seats >= most);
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
