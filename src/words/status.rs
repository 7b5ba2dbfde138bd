//! The state of an audit as it is shown to people and programs.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Serialize, Serializer};

use super::Remark;
use crate::audit::{
    CountResult, Finding, Ground, Obstacle, PartKind, PlannedRace, Settled, Standing, State,
};
use crate::election::Decimal;
use crate::log::Code;
use crate::log::action::{Method, Omitted, Verdict};
use crate::risk::{Sampler, Test};
use crate::text::{listed, plural, thousands};

/// Where an audit stands.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Status {
    /// The title given when the audit began.
    pub title: String,
    /// The audit's id: the hash of its first line.
    pub audit: String,
    /// The number of lines in the log.
    pub events: u32,
    /// The hash of the last line.
    pub head: String,
    /// Whether the audit has been closed or abandoned.
    pub closed: bool,
    /// The command to run next.
    pub next: String,
    /// N: the cards in the style files.
    pub ballots: u32,
    /// What the audit has shown.
    pub verdict: Verdict,
    /// What the verdict rests on.
    pub scope: Scope,
    /// Every contest, audited or not.
    pub contests: Vec<ContestStatus>,
    /// What the rules allowed but a reader should not miss.
    pub remarks: Vec<Remark>,
    /// The drawn cards that boards have read.
    pub cards_examined: u32,
    /// The drawn cards that are not known to agree with their published votes.
    pub discrepancies: u32,
    /// The start of `head`, in groups to be read aloud before the dice are rolled.
    pub code: String,
}

/// What a verdict rests on, apart from what each contest states.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Scope {
    /// The plan's risk limit. Null before there is a plan.
    pub risk_limit: Option<f64>,
    /// The same, with the limits of the audits that this one follows added.
    pub total_risk_limit: Option<f64>,
    /// The ids of those audits.
    pub follows: Vec<String>,
    /// `super-simple`, `per-contest`, `colorado` or `batch`.
    pub method: Option<String>,
    /// How the seed became draws.
    pub sampler: Option<Sampler>,
    /// Whether every publication's N came from a manifest, and not from its CVRs.
    pub ballots_from_manifest: bool,
    /// In the order of their rows. Empty in an audit of one jurisdiction.
    pub jurisdictions: Vec<String>,
    /// Those of them that have not published, and so have no rows.
    pub unpublished: Vec<String>,
}

/// Where one contest stands.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ContestStatus {
    /// As reported. In an audit of several jurisdictions, a local contest's has its jurisdiction
    /// added in brackets.
    pub name: String,
    /// The announced winners, or those of a hand count that has replaced the result.
    pub winners: Vec<String>,
    /// The least margin of its assertions, in votes.
    #[serde(serialize_with = "whole_if_whole")]
    pub margin: Option<f64>,
    /// The length of the fully scored prefix of its sample.
    pub draws: u32,
    /// Null until the method may stop, and once the contest is no longer sampled.
    pub p_value: Option<f64>,
    /// Where it stands.
    pub status: Standing,
    /// Why it stands so, in words.
    pub detail: String,
    /// The winners in words, with any tie or threshold.
    pub outcome: Option<String>,
    /// Whether a hand count changed the winners.
    pub corrected: bool,
    /// The winner rule in words.
    pub rule: Option<String>,
    /// N_c: the cards that hold it.
    pub cards: u64,
    /// Whether N_c was reported, and not only counted from the CVRs.
    pub cards_reported: bool,
    /// Whether totals were reported, so that the CCVRs had something independent to be compared
    /// with.
    pub totals_reported: bool,
    /// The jurisdictions that hold its cards. Empty in an audit of one jurisdiction.
    pub jurisdictions: Vec<String>,
    /// The cards that were cast but not published, each of which counts against its margin.
    pub missing_cards: u64,
    /// How many pools it has: sets of batches that are published only as totals.
    pub pools: usize,
    /// The cards in those pools.
    pub pooled_cards: u64,
    /// Whether `per-contest` samples it from every card of its manifests, so that none can hide.
    pub whole: bool,
    /// Whether its rule is known, and nobody but a write-in can lose.
    pub unopposed: bool,
}

fn whole_if_whole<S: Serializer>(number: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match *number {
        Some(number) if number == (number as i64) as f64 => {
            serializer.serialize_some(&(number as i64))
        }
        _ => number.serialize(serializer),
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NotAudited => "not audited",
            Self::InProgress => "in progress",
            Self::Confirmed => "confirmed",
            Self::HandCountRequired => "hand count required",
            Self::HandCounted => "hand counted",
            Self::NoOutcome => "no outcome",
        })
    }
}

impl State {
    /// The plan's risk limit with those of the earlier tries added.
    pub fn total_risk_limit(&self) -> Option<Decimal> {
        let own = self.sampling.as_ref()?.plan.risk_limit;
        Some(self.init.follows.iter().fold(own, |sum, earlier| sum.plus_chance(earlier.risk_limit)))
    }

    #[cfg(feature = "official")]
    pub fn status(&self) -> Status {
        self.status_given(&BTreeSet::new())
    }

    /// With what only the style files show: see [`Assessment::caveats`](crate::audit::Assessment).
    pub fn status_given(&self, alike_rows: &BTreeSet<u32>) -> Status {
        let plan = self.sampling.as_ref().map(|sampling| &sampling.plan);
        let mut published =
            self.jurisdictions.iter().filter_map(|jurisdiction| jurisdiction.facts()).peekable();
        let assessment = self.assess();
        let contests = assessment.findings.iter().map(|finding| self.contest_status(finding));
        Status {
            title: self.init.title.clone(),
            audit: self.id().to_string(),
            events: self.lines(),
            head: self.head().hash.to_string(),
            closed: self.ending.is_some(),
            next: assessment.next_step().0.command(),
            ballots: self.rows(),
            verdict: assessment.verdict(),
            scope: Scope {
                risk_limit: plan.map(|plan| plan.risk_limit.value()),
                total_risk_limit: self.total_risk_limit().map(Decimal::value),
                follows: self
                    .init
                    .follows
                    .iter()
                    .map(|earlier| earlier.audit.to_string())
                    .collect(),
                method: plan.map(|plan| Method::name(plan.method).to_owned()),
                sampler: plan.map(|plan| plan.sampler),
                ballots_from_manifest: published.peek().is_some()
                    && published.all(|facts| facts.manifest.is_some()),
                jurisdictions: self
                    .jurisdictions
                    .iter()
                    .filter_map(|jurisdiction| jurisdiction.name.clone())
                    .collect(),
                unpublished: self
                    .jurisdictions
                    .iter()
                    .filter(|jurisdiction| jurisdiction.publication.is_none())
                    .filter_map(|jurisdiction| jurisdiction.name.clone())
                    .collect(),
            },
            contests: contests.chain(self.all_races().omitted.iter().map(omitted_status)).collect(),
            remarks: self.remarks(&assessment.caveats(alike_rows)),
            cards_examined: self.cards_examined(),
            discrepancies: self.cards_in_discrepancy(),
            code: Code::of(&self.head().hash).to_string(),
        }
    }

    fn contest_status(&self, finding: &Finding) -> ContestStatus {
        let Finding { race, planned, progress, .. } = finding;
        let (outcome, contest) = finding.outcome();
        let jurisdictions =
            race.parts.iter().map(|part| part.jurisdiction).chain(self.joined(race));
        ContestStatus {
            name: race.name.clone(),
            winners: outcome.names(contest),
            margin: planned
                .map_or_else(|| PlannedRace::unplanned_margin(race), PlannedRace::margin),
            draws: progress.as_ref().map_or(0, |progress| progress.scored),
            p_value: progress.as_ref().and_then(|progress| progress.test.p_value()),
            status: finding.standing(),
            detail: self.detail(finding),
            outcome: Some(outcome.describe(contest)),
            corrected: finding.is_corrected(),
            rule: Some(race.contest.describe_rule()),
            cards: race.cards(),
            missing_cards: race.missing_cards(),
            pools: race.pools(),
            pooled_cards: race.pooled_rows(),
            whole: race.is_whole(),
            unopposed: !race.contest.is_contested(),
            cards_reported: race.cards_are_reported(),
            totals_reported: race.reported.is_some(),
            jurisdictions: jurisdictions
                .filter_map(|id| self.jurisdiction(id).name.clone())
                .collect(),
        }
    }

    fn detail(&self, finding: &Finding) -> String {
        let test = finding.progress.as_ref().map(|progress| &progress.test);
        match finding.ground {
            Ground::NotPlanned if self.sampling.is_none() => "there is no plan yet".into(),
            Ground::NotPlanned => "it is not in the plan".into(),
            Ground::SampleInProgress => {
                self.held_up(finding).unwrap_or("the evidence is not yet strong enough".into())
            }
            Ground::SampleStopped if matches!(test, Some(Test::SuperSimple(test)) if test.passes_step_8()) => {
                "the first sample passes step 8 of the SOBA paper, which can be checked by hand"
                    .into()
            }
            Ground::SampleStopped => "its P-value is within the risk limit".into(),
            Ground::SampleExhausted => {
                "the most draws were taken without meeting the risk limit".into()
            }
            Ground::Abandoned => "the audit was abandoned".into(),
            Ground::AttestationFailed => "the compliance audit of its cards failed".into(),
            Ground::CountSettled | Ground::CountEnded | Ground::CountUnderWay => {
                finding.count.iter().map(|count| self.count_detail(finding, count)).collect()
            }
            Ground::Barred(Obstacle::MissingPiece(_)) if self.sampling.is_none() => {
                let waiting =
                    finding.race.parts.iter().filter(|part| part.kind == PartKind::Unusable);
                let names =
                    listed(waiting.map(|part| self.jurisdiction(part.jurisdiction).label()));
                format!("it awaits a piece from {names}, and needs a hand count only if none comes")
            }
            Ground::Barred(obstacle) => obstacle.to_string(),
        }
    }

    /// Why some draws do not count yet, if any do not.
    fn held_up(&self, finding: &Finding) -> Option<String> {
        let (sampling, planned) = self.sampling.as_ref().zip(finding.planned)?;
        let drawn = sampling.drawn(sampling.sample_of(planned));
        let scored = finding.progress.as_ref()?.scored as usize;
        let row = *drawn.get(scored)?;
        let obstacle = match sampling.cards.get(&row) {
            None => "a batch that has not been counted".into(),
            Some(card) => {
                let state = match card.contests.get(&planned.number) {
                    None => "has not been read",
                    Some(read) if read.is_missing() => "was not found, and has not been opened",
                    Some(_) => "has not been opened",
                };
                format!("card {}, which {state}", card.drawn.ballot_id)
            }
        };
        Some(format!(
            "draws count only in their order, and draw {} of {} is {obstacle}",
            thousands(scored + 1),
            thousands(drawn.len())
        ))
    }

    fn count_detail(&self, finding: &Finding, count: &CountResult) -> String {
        let cards = plural(count.cards, "card");
        match (&count.settled, count.short.cards) {
            (Settled::Outcome(_), _) => {
                let found = if finding.is_corrected() {
                    let announced = finding.race.announced().describe(&finding.race.contest);
                    format!("overturned the announced result, that {announced}")
                } else {
                    "upheld the announced result".into()
                };
                let caution = if count.sums.spelling_matters() {
                    ", UNLESS write-ins under different names are one person's, since together \
                     they would change it"
                } else {
                    ""
                };
                let missing = match count.short.cards {
                    Some(short @ 1..) => format!(
                        "; {} that it did not reach could not change that",
                        plural(short, "card")
                    ),
                    _ => String::new(),
                };
                format!("a hand count of {cards} {found}{missing}{caution}")
            }
            (Settled::NoOutcome, _) => "the hand count ended without settling the winner".into(),
            (Settled::NeedsRound, _) => {
                format!("round {} of the hand count gave nobody a majority", count.round)
            }
            (Settled::NeedsNames, _) => {
                "write-ins without names could decide the hand count, so their pools must be \
                 entered again, by name"
                    .into()
            }
            (Settled::NeedsCards, Some(short)) if count.only_lacks_missing_cards() => format!(
                "{cards} counted by hand, and every batch is in, but {} that may hold this \
                 contest did not turn up",
                plural(short, "card")
            ),
            (Settled::NeedsCards, None) if count.short.is_undermined => {
                "more cards have been sworn missing than the hand count's earlier rounds allowed \
                 for"
                .into()
            }
            (Settled::NeedsCards, Some(short)) => format!(
                "{cards} counted by hand, and {} still to look at; every batch must be entered, \
                 even one without this contest",
                thousands(short)
            ),
            (Settled::NeedsCards, None) if count.short.unheard.is_empty() => {
                "the state's results must say how many cards hold it before a count can be \
                 complete"
                    .into()
            }
            (Settled::NeedsCards, None) => {
                let names =
                    listed(count.short.unheard.iter().map(|&id| self.jurisdiction(id).label()));
                format!(
                    "the hand count needs totals from {names} in every round, even if they are of \
                     no cards"
                )
            }
        }
    }
}

fn omitted_status(omitted: &Omitted) -> ContestStatus {
    ContestStatus {
        name: omitted.name.clone(),
        winners: Vec::new(),
        margin: None,
        draws: 0,
        p_value: None,
        status: Standing::NotAudited,
        detail: omitted.why.to_string(),
        outcome: None,
        corrected: false,
        rule: None,
        cards: omitted.cards.into(),
        missing_cards: 0,
        pools: 0,
        pooled_cards: 0,
        whole: false,
        unopposed: false,
        cards_reported: false,
        totals_reported: false,
        jurisdictions: Vec::new(),
    }
}
