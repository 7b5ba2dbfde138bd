//! Check 8: the plan: from the published tallies to assertions and a sample size.

use std::collections::{BTreeMap, HashSet};

use super::Submission;
use super::method::{self, PoolWork};
use crate::advice::{NextStep, Remedy};
use crate::audit::planned::MAX_ASSERTIONS;
use crate::audit::{Noteworthy, Obstacle, PlannedRace, Sampling, State};
use crate::election::{Decimal, runoff};
use crate::error::{Result, ensure};
use crate::log::action::{Method, Plan, PlanNumber, Planned};
use crate::risk::{Design, rho};

const MAX_PLANNED: usize = 10_000;

/// Every publication has been attested, and at least one has passed.
pub fn check_attested(submission: &Submission) -> Result<()> {
    let published: Vec<_> = submission
        .state
        .jurisdictions
        .iter()
        .filter(|jurisdiction| jurisdiction.publication.is_some())
        .collect();
    ensure!(!published.is_empty(), Remedy::First(NextStep::Publish), "nothing has been published");
    for jurisdiction in &published {
        ensure!(
            jurisdiction.attestation.is_some(),
            Remedy::First(NextStep::Attest),
            "{} has not attested its current publication",
            jurisdiction.label()
        );
    }
    let hears_all = submission.state.version.hears_every_jurisdiction();
    let heard =
        submission.state.jurisdictions.iter().filter(|it| hears_all || it.publication.is_some());
    for (line, _) in heard.filter_map(|jurisdiction| jurisdiction.attestation.as_ref()) {
        submission.has_seen(*line, "the attestation")?;
    }
    ensure!(
        published.iter().any(|jurisdiction| !jurisdiction.failed()),
        "the compliance audit failed, so the paper cannot be relied on"
    );
    Ok(())
}

/// Whether any plan could be made now.
pub fn check_time(submission: &Submission) -> Result<()> {
    submission.before_dice("the plan")?;
    check_attested(submission)?;
    match &submission.state.results {
        Some((line, _)) => submission.has_seen(*line, "the state's results")?,
        None => {
            ensure!(
                !submission.state.is_statewide(),
                Remedy::First(NextStep::GiveResults),
                "the state has not given its results"
            )
        }
    }
    Ok(())
}

pub fn check(submission: &Submission, plan: &Plan) -> Result<()> {
    check_time(submission)?;
    submission.state.sampling_under(plan).map(drop)
}

fn check_parameters(plan: &Plan) -> Result<()> {
    let alpha = plan.risk_limit;
    ensure!(
        Decimal::ZERO < alpha && alpha < Decimal::ONE,
        "the risk limit is {alpha}; it must lie between 0 and 1. Five percent is 0.05 or 5%."
    );
    ensure!(plan.max_draws != Some(0), "with at most 0 draws the audit could never stop");
    if let Some(gamma) = plan.method.gamma() {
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
    /// The races that a plan names, with their assertions. No method has been applied to them.
    pub fn planned_races(&self, contests: &[Planned]) -> Result<Vec<PlannedRace>> {
        ensure!(
            (1..=MAX_PLANNED).contains(&contests.len()),
            Remedy::NameContests,
            "a plan has 1 to {MAX_PLANNED} contests"
        );
        let mut planned = Vec::new();
        let mut names = HashSet::new();
        let mut assertions = 0;
        let mut prover = runoff::Prover::default();
        let mut pool_work = PoolWork::default();
        for (number, stated) in (1..).map(PlanNumber).zip(contests) {
            let name = &stated.name;
            let race = self.race(name)?;
            ensure!(names.insert(name), "the plan names \"{name}\" twice");
            let doubt = self.in_doubt(race).next().map(|(_, doubt)| doubt);
            let contest = PlannedRace::new(number, race, &stated.assertions, &mut prover, doubt)?;
            assertions += contest.assertions.len();
            ensure!(
                assertions <= MAX_ASSERTIONS,
                "the plan has more than the limit of {MAX_ASSERTIONS} assertions"
            );
            pool_work.add(&contest)?;
            planned.push(contest);
        }
        Ok(planned)
    }

    /// What a plan would set up.
    pub fn sampling_under(&self, plan: &Plan) -> Result<Sampling> {
        check_parameters(plan)?;
        let mut planned = self.planned_races(&plan.contests)?;
        for (contest, stated) in planned.iter_mut().zip(&plan.contests) {
            method::prepare(contest, plan.method, &stated.bets)?;
        }
        let by_name = planned.iter().map(|it| (it.race.name.clone(), it.number)).collect();
        let margins = planned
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
            for contest in &mut planned {
                contest.obstacle.get_or_insert(Obstacle::SampleTooLarge);
            }
        }
        Ok(Sampling {
            line: self.lines(),
            plan: plan.clone(),
            planned,
            rows: self.rows(),
            design,
            contributions: Vec::new(),
            last_seed_line: self.lines(),
            dice: None,
            rounds: 0,
            samples: BTreeMap::new(),
            cards: BTreeMap::new(),
            pools: BTreeMap::new(),
            by_name,
            scored_before: BTreeMap::new(),
        })
    }
}

pub fn record(state: &mut State, plan: &Plan) {
    if let Some(earlier) = &state.sampling {
        let had_contributions = !earlier.contributions.is_empty();
        state.point_out(Noteworthy::PlanReplaced { line: earlier.line, had_contributions });
    }
    if plan.method.trusts_cvr_counts() {
        state.point_out(Noteworthy::TrustsCvrCounts);
    }
    state.sampling = state.sampling_under(plan).ok();
}
