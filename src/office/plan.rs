//! Making a plan.

use rayon::prelude::*;

use super::{Office, Proposal, bets};
use crate::advice::{NextStep, Remedy};
use crate::audit::{PlannedRace, Race};
use crate::election::{Claim, Decimal, Rule, runoff};
use crate::error::{Result, bail, ensure};
use crate::log::PublicKey;
use crate::log::action::{Action, Method, Plan, Planned, RunoffAssertion};
use crate::risk::Sampler;
use crate::risk::forecast::ErrorRates;
use crate::text::plural;

const COLORADO_GAMMA: Decimal = Decimal::millionths(1_039_050);

/// How cards are sampled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MethodName {
    /// The paper's: one sample from all cards.
    #[default]
    SuperSimple,
    /// Each contest from its own cards.
    PerContest,
    /// Colorado's: each contest from all the cards of its jurisdictions.
    Colorado,
    /// Whole batches, counted by hand.
    Batch,
    /// Of the methods that read single cards, the cheapest that needs no further trust.
    Auto,
}

impl MethodName {
    /// Those that a plan can record, from the one that takes least on trust.
    pub(crate) const ALL: [Self; 4] =
        [Self::SuperSimple, Self::Colorado, Self::PerContest, Self::Batch];

    /// The sampler that goes with it. Colorado's rules name their own.
    pub fn sampler(self) -> Sampler {
        if self == Self::Colorado { Sampler::Sha256 } else { Sampler::default() }
    }
}

/// What to audit, and how. Whatever is left unset takes its default.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlanOptions {
    /// α.
    pub risk_limit: Decimal,
    /// By default, every contest in which someone other than a write-in can lose.
    pub contests: Vec<String>,
    /// How cards are sampled.
    pub method: MethodName,
    /// How the seed becomes draws. To repeat an audit of Colorado's, use [`MethodName::sampler`].
    pub sampler: Sampler,
    /// γ: by default 1.01, or 1.03905 for `colorado`, or a mixture of three for `per-contest`.
    pub gamma: Option<Decimal>,
    /// λ, for `super-simple`: by default 0.2.
    pub lambda: Option<Decimal>,
    /// D: by default the number of cards that the sample is drawn from.
    pub max_draws: Option<u32>,
    /// Lets `per-contest` or `batch` rest on counts of cards that only the CVRs give.
    pub trust_cvr_counts: bool,
    /// Under `per-contest`, fits the bets to the published votes even where there are no pools.
    pub tune: bool,
    /// The errors that the office expects, to which tuned bets are fitted.
    pub error_rates: Option<ErrorRates>,
}

impl PlanOptions {
    /// The default plan at a risk limit.
    pub fn new(risk_limit: Decimal) -> Self {
        let (method, sampler) = Default::default();
        Self {
            risk_limit,
            contests: Vec::new(),
            method,
            sampler,
            gamma: None,
            lambda: None,
            max_draws: None,
            trust_cvr_counts: false,
            tune: false,
            error_rates: None,
        }
    }

    fn method(&self) -> Method {
        let gamma = self.gamma.unwrap_or(Decimal::hundredths(101));
        match self.method {
            MethodName::SuperSimple => Method::SuperSimple {
                gamma,
                lambda: self.lambda.unwrap_or(Decimal::hundredths(20)),
            },
            MethodName::PerContest | MethodName::Auto => {
                Method::PerContest { gamma: self.gamma, trust_cvr_counts: self.trust_cvr_counts }
            }
            MethodName::Colorado => {
                Method::Colorado { gamma: self.gamma.unwrap_or(COLORADO_GAMMA) }
            }
            MethodName::Batch => Method::Batch { gamma, trust_cvr_counts: self.trust_cvr_counts },
        }
    }
}

/// A contest's entry in a plan. An instant runoff needs a search, which may come back with only a
/// warning.
fn entry_for(race: &Race, warnings: &mut Vec<String>) -> Planned {
    let winner = match race.contest.rule {
        Rule::InstantRunoff(_) => race.outcome.winners.first(),
        Rule::Plurality { .. } | Rule::Supermajority { .. } | Rule::MajorityOrRunoff => None,
    };
    let claims = winner
        .map_or(Ok(Vec::new()), |&winner| runoff::search(&race.field(), &race.tally, winner))
        .unwrap_or_else(|why| {
            warnings.push(format!("\"{}\" must be counted by hand: {why}.", race.name));
            Vec::new()
        });
    let recorded = |claim| match claim {
        Claim::NotEliminatedBefore { winner, loser, .. } => {
            Some(RunoffAssertion { winner, loser, continuing: None })
        }
        Claim::NotEliminatedNext { winner, loser, continuing, .. } => {
            Some(RunoffAssertion { winner, loser, continuing: Some(continuing) })
        }
        _ => None,
    };
    Planned {
        name: race.name.clone(),
        assertions: claims.into_iter().filter_map(recorded).collect(),
        bets: Vec::new(),
    }
}

impl Office {
    /// The contests that the options name, and what to say of them.
    pub(super) fn contests_to_plan(
        &self,
        options: &PlanOptions,
    ) -> Result<(Vec<Planned>, Vec<String>)> {
        ensure!(
            !self.state.publications.is_empty(),
            Remedy::First(NextStep::Publish),
            "nothing has been published"
        );
        ensure!(
            options.lambda.is_none() || options.method == MethodName::SuperSimple,
            "--lambda belongs to the method super-simple. Leave it out."
        );
        ensure!(
            !options.tune || matches!(options.method, MethodName::PerContest | MethodName::Auto),
            "--tune belongs to the method per-contest. Give --method per-contest, or leave it out."
        );
        let named = options
            .contests
            .iter()
            .map(|name| Ok(&self.race(name)?.name))
            .collect::<Result<Vec<_>>>()?;
        let wanted = |race: &&std::sync::Arc<Race>| {
            if named.is_empty() { race.contest.is_contested() } else { named.contains(&&race.name) }
        };
        let mut warnings = Vec::new();
        let contests: Vec<_> = self
            .state
            .races()
            .iter()
            .filter(wanted)
            .map(|race| entry_for(race, &mut warnings))
            .collect();
        ensure!(
            !contests.is_empty(),
            "no contest has a loser other than write-ins. To audit one against them, name it with \
             --contest."
        );
        Ok((contests, warnings))
    }

    /// The plan for some contests, with any bets. It is not checked against the rules.
    pub(super) fn plan_for(
        &self,
        options: &PlanOptions,
        mut contests: Vec<Planned>,
    ) -> Result<Plan> {
        let method = options.method();
        let has_pools = self.state.races().iter().any(|race| race.pooled_rows() > 0);
        if method.draws_by_ticket() && (options.tune || has_pools) {
            let tune = |(stated, planned): (&mut Planned, PlannedRace)| {
                if planned.obstacle.is_none() && (options.tune || planned.race.pooled_rows() > 0) {
                    stated.bets = bets::tuned(&planned, options.gamma, options.error_rates);
                }
            };
            let planned = self.state.planned_races(&contests)?;
            contests.par_iter_mut().zip(planned).for_each(tune);
        }
        let &PlanOptions { risk_limit, sampler, max_draws, .. } = options;
        Ok(Plan { risk_limit, method, sampler, max_draws, contests })
    }

    /// The plan that the options describe, and what to say of it.
    pub(super) fn draft_plan(&self, options: &PlanOptions) -> Result<(Plan, Vec<String>)> {
        let (contests, warnings) = self.contests_to_plan(options)?;
        let options = match options.method {
            MethodName::Auto => self.cheapest(options, &contests)?,
            _ => options.clone(),
        };
        Ok((self.plan_for(&options, contests)?, warnings))
    }

    /// Refuses a plan that would be refused by any method, before one is chosen.
    pub(crate) fn check_may_plan(&self, by: &PublicKey) -> Result<()> {
        self.state.check_may_plan(self.party(by)?, self.basis.index)
    }

    /// Fixes the contests, the risk limit and the method.
    pub fn plan(&self, by: &PublicKey, options: &PlanOptions) -> Result<Proposal> {
        let (plan, mut warnings) = self.draft_plan(options)?;
        let mut proposal = self.propose(by, Action::Plan(plan.clone()))?;
        let sampling = self.state.sampling_under(&plan)?;
        self.refuse_gaps_of_format(&sampling)?;
        let can_stop = |planned: &PlannedRace| {
            let sample = Some(planned.number);
            let progress = self.state.fresh_progress(&sampling, sample)?;
            // Pooled cards may confirm sooner than is likely.
            let needs_luck = plan.method.draws_by_ticket() && !planned.pools.is_empty();
            Some(
                needs_luck
                    || super::cost::forecast(&sampling, sample, &progress).without_errors.is_some(),
            )
        };
        let mut stops = sampling.planned.iter().filter_map(can_stop).peekable();
        if let (Some(most), true) =
            (plan.max_draws, stops.peek().is_some() && !stops.any(|stops| stops))
        {
            bail!(
                "with at most {} no contest could be confirmed, even without errors. Raise \
                 --max-draws.",
                plural(most, "draw")
            );
        }
        let silent = self.state.jurisdictions.iter().filter(|place| place.attestation.is_none());
        warnings.extend(silent.map(|place| {
            format!(
                "{} has neither published nor attested, so no contest that it may share can be \
                 confirmed by sampling. If it has no cards, it attests with --cards-cast 0.",
                place.label()
            )
        }));
        warnings.extend(self.state.jurisdictions.iter().filter(|place| place.failed()).map(
            |place| {
                format!(
                    "The compliance audit of {} failed, so its contests have no outcome unless it \
                 attests again before the dice.",
                    place.label()
                )
            },
        ));
        warnings.extend(
            self.state
                .sampling
                .as_ref()
                .map(|_| "This replaces the plan, and voids any seed contributions.".into()),
        );
        proposal.warnings = warnings;
        Ok(proposal)
    }
}
