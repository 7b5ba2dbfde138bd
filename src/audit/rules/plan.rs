//! The plan: from the published tallies to assertions and a sample size.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use super::Submission;
use crate::audit::{Obstacle, PlannedRace, Race, RemarkKind, Sampling, State};
use crate::election::{Assertion, Claim, Decimal, runoff};
use crate::error::{Result, bail, ensure};
use crate::log::action::{Method, Plan, PlanNumber, RunoffAssertion};
use crate::risk::{Design, rho};

const MAX_PLANNED: usize = 10_000;
const MAX_ASSERTIONS: usize = 100_000;

/// Every publication has been attested, and at least one has passed.
pub fn check_attested(submission: &Submission) -> Result<()> {
    let published: Vec<_> = submission
        .state
        .jurisdictions
        .iter()
        .filter(|jurisdiction| jurisdiction.publication.is_some())
        .collect();
    ensure!(!published.is_empty(), "nothing has been published. Run `soba publish` first.");
    for jurisdiction in &published {
        let Some((line, _)) = jurisdiction.attestation else {
            bail!(
                "{} has not attested its current publication. Run `soba attest` first.",
                jurisdiction.label()
            )
        };
        submission.has_seen(line, "the attestation")?;
    }
    ensure!(
        published.iter().any(|jurisdiction| !jurisdiction.failed()),
        "the compliance audit failed, so the paper cannot be relied on"
    );
    Ok(())
}

pub fn check(submission: &Submission, plan: &Plan) -> Result<()> {
    submission.before_dice("the plan")?;
    check_attested(submission)?;
    match &submission.state.results {
        Some((line, _)) => submission.has_seen(*line, "the state's results")?,
        None => {
            ensure!(
                !submission.state.is_statewide(),
                "the state has not given its results. Run `soba results FILE` first."
            )
        }
    }
    submission.state.sampling_under(plan).map(drop)
}

fn check_parameters(plan: &Plan) -> Result<()> {
    let alpha = plan.risk_limit;
    ensure!(
        Decimal::ZERO < alpha && alpha < Decimal::ONE,
        "the risk limit is {alpha}; it must lie between 0 and 1. Five percent is 0.05 or 5%."
    );
    ensure!(plan.max_draws != Some(0), "with at most 0 draws the audit could never stop");
    let gamma = match plan.method {
        Method::SuperSimple { gamma, .. } => Some(gamma),
        Method::PerContest { gamma, .. } => gamma,
    };
    if let Some(gamma) = gamma {
        ensure!(
            gamma > Decimal::ONE,
            "gamma is {gamma}; it must be above 1, or one wrong card could keep the audit from \
             ever stopping"
        );
    }
    if let Method::SuperSimple { gamma, lambda } = plan.method {
        ensure!(
            Decimal::ZERO < lambda && lambda < Decimal::ONE,
            "lambda is {lambda}; it must lie between 0 and 1, as 0.2 does"
        );
        let rho = rho(alpha.value(), gamma.value(), lambda.value());
        ensure!(
            rho > 0.0 && rho.is_finite(),
            "with gamma {gamma} and lambda {lambda} the audit could never stop. Lower lambda."
        );
    }
    Ok(())
}

impl State {
    /// What a plan would set up.
    pub fn sampling_under(&self, plan: &Plan) -> Result<Sampling> {
        check_parameters(plan)?;
        ensure!(
            (1..=MAX_PLANNED).contains(&plan.contests.len()),
            "a plan has 1 to {MAX_PLANNED} contests. Name them with --contest."
        );
        let mut audited = Vec::new();
        let mut by_name = HashMap::new();
        let mut assertions = 0;
        let mut prover = runoff::Prover::default();
        for (number, planned) in (1..).map(PlanNumber).zip(&plan.contests) {
            let name = &planned.name;
            let race = self.race(&planned.name)?;
            ensure!(
                by_name.insert(name.clone(), number).is_none(),
                "the plan names \"{name}\" twice"
            );
            let contest = PlannedRace::new(number, race, &planned.assertions, &mut prover)?;
            assertions += contest.assertions.len();
            ensure!(
                assertions <= MAX_ASSERTIONS,
                "the plan has more than the limit of {MAX_ASSERTIONS} assertions"
            );
            ensure!(
                contest.obstacle.is_some()
                    || race.cards_are_reported()
                    || !matches!(plan.method, Method::PerContest { trust_cvr_counts: false, .. }),
                "only the CVRs say how many cards hold \"{name}\", and per-contest never sees a \
                 card that they leave out. Publish results with a `ballots` column, or accept \
                 this on the record with --trust-cvr-counts."
            );
            audited.push(contest);
        }
        let margins = audited
            .iter()
            .filter(|contest| contest.obstacle.is_none())
            .filter_map(PlannedRace::margin);
        let design = match (plan.method, margins.reduce(f64::min)) {
            (Method::SuperSimple { gamma, lambda }, Some(margin)) => Some(Design::new(
                plan.risk_limit.value(),
                gamma.value(),
                lambda.value(),
                margin,
                self.rows(),
            )),
            _ => None,
        };
        if design.is_some_and(|design| {
            design.initial_sample > plan.max_draws.unwrap_or(self.rows()).into()
        }) {
            for contest in &mut audited {
                contest.obstacle.get_or_insert(Obstacle::SampleTooLarge);
            }
        }
        Ok(Sampling {
            line: self.lines(),
            plan: plan.clone(),
            audited,
            rows: self.rows(),
            design,
            contributions: Vec::new(),
            last_seed_line: self.lines(),
            dice: None,
            rounds: 0,
            samples: BTreeMap::new(),
            cards: BTreeMap::new(),
            by_name,
            progress: Mutex::default(),
        })
    }
}

impl PlannedRace {
    fn new(
        number: PlanNumber,
        race: &Arc<Race>,
        recorded: &[RunoffAssertion],
        prover: &mut runoff::Prover,
    ) -> Result<Self> {
        let assertions = if race.contest.is_ranked() {
            runoff_assertions(race, recorded, prover)?
        } else {
            ensure!(
                recorded.is_empty(),
                "\"{}\" is not ranked, so the plan may give it no assertions",
                race.name
            );
            plain_assertions(race)
        };
        let obstacles = [
            (!race.outcome.tied.is_empty(), Obstacle::Tied),
            (race.outcome.rests_on_write_ins(&race.contest), Obstacle::WriteIns),
            (assertions.is_empty(), Obstacle::NoAssertions),
            (assertions.iter().any(|assertion| assertion.margin <= 0), Obstacle::OmittedCards),
        ];
        let obstacle = race
            .obstacle
            .clone()
            .or(obstacles.into_iter().find(|(applies, _)| *applies).map(|(_, obstacle)| obstacle));
        Ok(Self {
            number,
            race: Arc::clone(race),
            assertions,
            obstacle,
            marked_in: Default::default(),
        })
    }

    /// The margin that a plan would find, where that needs no search.
    pub fn unplanned_margin(race: &Race) -> Option<f64> {
        (!race.contest.is_ranked())
            .then(|| plain_assertions(race).iter().map(Assertion::votes).reduce(f64::min))
            .flatten()
    }
}

/// Counts every card omitted for privacy against the claim.
fn assertion(race: &Race, claim: Claim, margin: i64) -> Assertion {
    Assertion {
        margin: margin.saturating_add(claim.lo().saturating_mul(race.omitted_cards() as i64)),
        claim,
    }
}

/// A tie has no assertions that could hold, so it gets the one that fails, with its margin of 0.
fn plain_assertions(race: &Race) -> Vec<Assertion> {
    let votes = race.tally.votes(&race.contest);
    let claims = match race.outcome.tied[..] {
        [winner, loser, ..] => vec![Claim::Beats { winner, loser }],
        _ => race.outcome.claims(&race.contest),
    };
    let with_margin =
        |claim: Claim| Some(assertion(race, claim.clone(), claim.margin_of_votes(&votes)? as i64));
    claims.into_iter().filter_map(with_margin).collect()
}

fn runoff_assertions(
    race: &Race,
    recorded: &[RunoffAssertion],
    prover: &mut runoff::Prover,
) -> Result<Vec<Assertion>> {
    let name = &race.name;
    let contest = &race.contest;
    let mut assertions = Vec::new();
    ensure!(
        recorded.len() <= MAX_ASSERTIONS,
        "the plan has more than the limit of {MAX_ASSERTIONS} assertions"
    );
    for stated in recorded {
        let RunoffAssertion { winner, loser, continuing } = stated;
        let among = continuing.as_ref().is_none_or(|left| {
            left.is_sorted_by(|a, b| a < b)
                && left.iter().all(|&choice| contest.has(choice))
                && left.contains(winner)
                && left.contains(loser)
        });
        ensure!(
            among && winner != loser && contest.has(*winner) && contest.has(*loser),
            "an assertion for \"{name}\" is malformed"
        );
        let claim = stated.claim();
        let margin = stated.claim().margin(&race.tally);
        ensure!(
            margin > 0,
            "in \"{name}\", the CCVRs do not show that {}",
            claim.describe(contest)
        );
        assertions.push(assertion(race, claim, margin));
    }
    if let (Some(&winner), false) = (race.outcome.winners.first(), recorded.is_empty()) {
        prover.prove(
            contest,
            winner,
            &recorded.iter().map(RunoffAssertion::claim).collect::<Vec<_>>(),
        )?;
    }
    Ok(assertions)
}

pub fn record(state: &mut State, plan: &Plan) {
    if let Some(earlier) = &state.sampling {
        let voided = if earlier.contributions.is_empty() {
            ""
        } else {
            ", and its seed contributions were voided"
        };
        let text = format!("the plan of event {} was replaced{voided}", earlier.line);
        state.remark(RemarkKind::Replacement, text);
    }
    if let Method::PerContest { trust_cvr_counts: true, .. } = plan.method {
        state.remark(
            RemarkKind::AcceptedRisk,
            "the plan trusts the CVRs for which cards hold each contest".into(),
        );
    }
    state.sampling = state.sampling_under(plan).ok();
}
