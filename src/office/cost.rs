//! What a plan, or a discrepancy, costs in cards.

use crate::progress::Bar;
use rayon::prelude::*;
use serde::Serialize;

use super::Proposal;
use super::{MethodName, Office, PlanOptions};
use crate::audit::{JurisdictionId, PlannedRace, SampleId, Sampling};
use crate::election::Row;
use crate::error::Result;
use crate::files::{HashedFile, Populations, style};
use crate::log::action::{Action, Method, Plan};
use crate::risk::forecast::{ErrorRates, Forecast};
use crate::risk::{Design, SuperSimple, Test};
use crate::words::Discrepancy;

/// A card pulled out of order takes about as long as this many counted in a stack. A rule of thumb.
const PULL_COST: u64 = 4;
/// Discrepancies beyond these are listed without a cost, which takes a run of the test for each.
const MOST_COSTED: usize = 100;

/// The cards that a plan is expected to need.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Estimate {
    /// The method that the options name.
    pub method: String,
    pub one_vote_rate: f64,
    pub two_vote_rate: f64,
    pub contests: Vec<ContestCost>,
    /// Distinct cards in all, under each method. Null if no contest could be sampled.
    pub super_simple: Option<Cards>,
    pub per_contest: Option<Cards>,
    /// The method that suits, and what it takes on trust.
    pub advice: String,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ContestCost {
    pub name: String,
    /// N_c.
    pub cards: u64,
    pub margin: Option<f64>,
    /// The draws that this contest alone would need under each method. Null if sampling cannot
    /// confirm it.
    pub super_simple: Option<Cards>,
    pub per_contest: Option<Cards>,
    /// Why it must be counted by hand under the method named, if it must.
    pub hand_count: Option<String>,
    /// Whether counting all its cards would be less work than sampling them under that method.
    pub cheaper_by_hand: bool,
}

#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Cards {
    pub without_errors: u32,
    /// The mean at the stated error rates.
    pub with_errors: u32,
}

/// A discrepancy, and the draws that it adds to the audit.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Costed {
    #[serde(flatten)]
    pub discrepancy: Discrepancy,
    /// Null if that cannot be said, as when no number of draws would do.
    pub further_draws: Option<i64>,
}

impl Office {
    /// What a plan would cost, and what to say of it. It signs nothing, and needs no attestation.
    pub(crate) fn forecast(
        &self,
        options: &PlanOptions,
        rates: ErrorRates,
    ) -> Result<(Estimate, Vec<String>)> {
        let (plan, warnings) = self.draft_plan(options)?;
        Ok((self.estimate(options, &plan, rates)?, warnings))
    }

    /// What a proposal would cost, if it is a plan.
    pub(crate) fn forecast_for(
        &self,
        proposal: &Proposal,
        options: &PlanOptions,
        rates: ErrorRates,
    ) -> Result<Option<Estimate>> {
        let Action::Plan(plan) = &proposal.action else { return Ok(None) };
        self.estimate(options, plan, rates).map(Some)
    }

    /// Works out both methods for the contests of a plan.
    pub(super) fn estimate(
        &self,
        options: &PlanOptions,
        plan: &Plan,
        rates: ErrorRates,
    ) -> Result<Estimate> {
        let trusting = PlanOptions { trust_cvr_counts: true, ..options.clone() };
        let under = |name| {
            self.state.sampling_under(&Plan { method: trusting.method(name), ..plan.clone() })
        };
        let simple = under(MethodName::SuperSimple)?;
        let each = under(MethodName::PerContest)?;
        let bar = Bar::new("Forecasting", each.planned.len() as u64);
        let cards = |test: &Test, room, among| {
            let forecast = Forecast::new(test, plan.risk_limit.value(), room);
            Some(Cards {
                without_errors: forecast.without_errors?,
                with_errors: forecast.mean(rates, among),
            })
        };
        let state = &self.state;
        let of_sample = |sampling: &Sampling, sample: SampleId| {
            let among = if sample.is_some() { sampling.planned.len() } else { 1 };
            cards(&state.fresh_progress(sampling, sample)?.test, sampling.most_draws(sample), among)
        };
        let alone = |planned: &PlannedRace| {
            let (Method::SuperSimple { gamma, lambda }, None) =
                (simple.plan.method, &planned.obstacle)
            else {
                return None;
            };
            let design = Design::new(
                plan.risk_limit.value(),
                gamma.value(),
                lambda.value(),
                planned.margin()?,
                simple.rows,
            );
            cards(
                &Test::SuperSimple(SuperSimple::new(design, &planned.assertions)),
                simple.most_draws(None),
                simple.planned.len(),
            )
        };
        let cost = |planned: &PlannedRace| {
            bar.advance(1);
            let super_simple = alone(planned);
            let per_contest = of_sample(&each, Some(planned.number));
            let chosen =
                if options.method == MethodName::SuperSimple { super_simple } else { per_contest };
            let too_many =
                chosen.is_none().then(|| "it would need more draws than the plan allows".into());
            let hand_count = planned.obstacle.as_ref().map(ToString::to_string).or(too_many);
            ContestCost {
                name: planned.race.name.clone(),
                cards: planned.race.cards(),
                margin: planned.margin(),
                super_simple,
                per_contest,
                hand_count: hand_count.filter(|_| !state.has_failed(&planned.race)),
                cheaper_by_hand: chosen.is_some_and(|cards| {
                    u64::from(cards.with_errors) * PULL_COST > planned.race.cards()
                }),
            }
        };
        let contests: Vec<_> = each.planned.par_iter().map(cost).collect();
        // With replacement, n draws miss a given card with chance (1 − 1/N)ⁿ.
        let rows = f64::from(simple.rows);
        let distinct = |draws: u32| {
            libm::round(rows * (1.0 - libm::pow(1.0 - 1.0 / rows, draws.into()))) as u32
        };
        let super_simple = of_sample(&simple, None).map(|n| Cards {
            without_errors: distinct(n.without_errors),
            with_errors: distinct(n.with_errors),
        });
        let per_contest = self.shared_cards(&each, &contests)?;
        let advice = advice(
            super_simple,
            per_contest,
            each.planned.iter().all(|planned| planned.race.cards_are_reported()),
        );
        let ErrorRates { one_vote, two_vote } = rates;
        let method = plan.method.name().into();
        Ok(Estimate {
            method,
            one_vote_rate: one_vote,
            two_vote_rate: two_vote,
            contests,
            super_simple,
            per_contest,
            advice,
        })
    }

    /// Contests share one ticket for each row, so a card is pulled with the largest sampling rate
    /// of its contests.
    fn shared_cards(&self, sampling: &Sampling, costs: &[ContestCost]) -> Result<Option<Cards>> {
        let rate = |(planned, cost): (&PlannedRace, &ContestCost)| {
            cost.per_contest.map_or([0.0; 2], |n| {
                [n.without_errors, n.with_errors]
                    .map(|n| f64::from(n) / f64::from(planned.race.rows()))
            })
        };
        let rates: Vec<_> = sampling.planned.iter().zip(costs).map(rate).collect();
        let mut sums = [0.0; 2];
        for (id, place) in (0..).map(JurisdictionId).zip(&self.state.jurisdictions) {
            let Some(facts) = place.facts() else { continue };
            let mut populations =
                Populations::new(id, &sampling.planned.iter().collect::<Vec<_>>());
            style::scan(HashedFile::open(&self.files(), &facts.style)?, |_, row| {
                let mut most = [0.0_f64; 2];
                populations
                    .each(row, |at| most = [most[0].max(rates[at][0]), most[1].max(rates[at][1])]);
                sums = [sums[0] + most[0], sums[1] + most[1]];
                Ok(())
            })?;
        }
        let [without_errors, with_errors] = sums.map(|sum| libm::round(sum) as u32);
        Ok((without_errors > 0).then_some(Cards { without_errors, with_errors }))
    }

    /// Every discrepancy that has been opened, contest by contest.
    pub(crate) fn discrepancies(&self) -> Vec<Costed> {
        let Some(sampling) = &self.state.sampling else { return Vec::new() };
        let all = sampling.planned.iter().flat_map(|planned| {
            self.state.discrepancies(planned).into_iter().map(move |found| (planned, found))
        });
        let costed = all.enumerate().map(|(at, (planned, (card, discrepancy)))| {
            let total = |excused| self.total_draws(sampling, sampling.sample_of(planned), excused);
            let costed = at < MOST_COSTED && self.state.is_sampled(planned);
            Costed {
                discrepancy,
                further_draws: costed
                    .then(|| Some(total(None)? - total(Some(card.drawn.row))?))
                    .flatten(),
            }
        });
        costed.collect()
    }

    /// The draws that a sample takes in all, if no new error shows, and as if the `excused` card
    /// had matched.
    fn total_draws(
        &self,
        sampling: &Sampling,
        sample: SampleId,
        excused: Option<Row>,
    ) -> Option<i64> {
        let mut progress = self.state.fresh_progress(sampling, sample)?;
        let limit = sampling.plan.risk_limit.value();
        let clean = vec![
            0;
            progress
                .contests
                .iter()
                .filter_map(|&n| sampling.contest(n).ok())
                .map(|planned| planned.assertions.len())
                .sum()
        ];
        let drawn = sampling.drawn(sample);
        for (taken, &row) in (1..).zip(drawn) {
            let errors = self
                .state
                .overstatements(sampling, &progress.contests, row)
                .filter(|_| Some(row) != excused);
            progress.test.observe(errors.as_ref().unwrap_or(&clean));
            if progress.test.stops(limit) {
                return Some(taken);
            }
        }
        let more =
            Forecast::new(&progress.test, limit, sampling.most_draws(sample) - drawn.len() as u32)
                .without_errors?;
        Some(drawn.len() as i64 + i64::from(more))
    }
}

fn advice(
    super_simple: Option<Cards>,
    per_contest: Option<Cards>,
    counts_reported: bool,
) -> String {
    match (super_simple, per_contest) {
        (None, None) => "No contest here can be confirmed by sampling.".into(),
        (Some(simple), each)
            if each.is_none_or(|each| {
                u64::from(simple.with_errors) * 2 <= u64::from(each.with_errors) * 3
            }) =>
        {
            "super-simple suits: it needs few more cards, and takes only the total number of \
             cards on trust, since boards answer for every audited contest on every card."
                .into()
        }
        _ => format!(
            "per-contest suits: it needs far fewer cards. It takes on trust how many cards hold \
             each contest, since it never sees a card whose row leaves the contest out. {}",
            if counts_reported {
                "The results report those numbers."
            } else {
                "Here only the CVRs give those numbers, so it needs --trust-cvr-counts."
            }
        ),
    }
}
