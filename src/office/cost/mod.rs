//! What each method would cost in cards, and what it would take on trust.

mod discrepancies;
mod draws;

use serde::Serialize;

pub use discrepancies::Costed;
use draws::Cost;
pub(super) use draws::{forecast, mean_taint};

use super::{MethodName, Office, PlanOptions};
use crate::audit::{PlannedRace, Sampling};
use crate::error::{Error, Result, bail};
use crate::log::action::{Action, Planned};
use crate::risk::forecast::ErrorRates;
use crate::text::{plural, thousands};

/// A card pulled out of order takes about as long as this many counted in a stack. A rule of thumb.
const PULL_COST: u64 = 4;

/// The cards that a plan is expected to need.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Estimate {
    /// The method that the options name, or that `auto` comes to.
    pub method: String,
    pub one_vote_rate: f64,
    pub two_vote_rate: f64,
    pub contests: Vec<ContestCost>,
    /// Distinct cards in all.
    #[serde(flatten)]
    pub cards: ByMethod,
    /// The method that suits, and what it takes on trust.
    pub advice: String,
    #[serde(skip)]
    pub recommended: Option<MethodName>,
    /// Every method, with what speaks for it and against it.
    pub methods: Vec<Offer>,
}

/// A figure under each method. It is null where the method cannot confirm what it is for.
#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ByMethod {
    pub super_simple: Option<Cards>,
    pub per_contest: Option<Cards>,
    pub colorado: Option<Cards>,
    pub batch: Option<Cards>,
}

/// One method, as the office may weigh it.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Offer {
    #[serde(skip)]
    pub name: MethodName,
    pub method: &'static str,
    /// Distinct cards in all. Under `batch` they are counted in stacks.
    pub cards: Option<Cards>,
    /// How many contests it would leave to a hand count.
    pub hand_counts: usize,
    /// What it takes on trust.
    pub trusts: &'static str,
    /// Whether it needs `--trust-cvr-counts`, and that was not given.
    pub needs_trust: bool,
    /// Why the published data do not allow it, if they do not.
    pub refusal: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ContestCost {
    pub name: String,
    /// N_c.
    pub cards: u64,
    pub margin: Option<f64>,
    /// The draws that this contest alone would need.
    #[serde(flatten)]
    pub draws: ByMethod,
    /// Why it must be counted by hand under the method named, if it must.
    pub hand_count: Option<String>,
    /// Whether counting all its cards would be less work than sampling them under that method.
    pub cheaper_by_hand: bool,
}

#[derive(Debug, Clone, Copy, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Cards {
    /// For pooled cards, the number that gives an even chance.
    pub without_errors: u32,
    /// The mean at the stated error rates.
    pub with_errors: u32,
}

impl ByMethod {
    fn new(mut of: impl FnMut(MethodName) -> Option<Cards>) -> Self {
        Self {
            super_simple: of(MethodName::SuperSimple),
            per_contest: of(MethodName::PerContest),
            colorado: of(MethodName::Colorado),
            batch: of(MethodName::Batch),
        }
    }

    pub fn under(self, method: MethodName) -> Option<Cards> {
        match method {
            MethodName::SuperSimple => self.super_simple,
            MethodName::PerContest | MethodName::Auto => self.per_contest,
            MethodName::Colorado => self.colorado,
            MethodName::Batch => self.batch,
        }
    }
}

impl Offer {
    /// What it costs and what it trusts, to follow its name.
    pub fn in_words(&self) -> String {
        let work = match (&self.refusal, self.cards) {
            (Some(refusal), _) => return format!("cannot be used: {refusal}."),
            (None, None) => return "would leave every contest to a hand count.".into(),
            (None, Some(cards)) if self.name == MethodName::Batch => {
                format!("counts about {} in whole batches", plural(cards.with_errors, "card"))
            }
            (None, Some(cards)) => format!("pulls about {}", plural(cards.with_errors, "card")),
        };
        let left = match self.hand_counts {
            0 => String::new(),
            contests => format!(" It leaves {} to a hand count.", plural(contests, "contest")),
        };
        format!("{work}, and takes on trust {}.{left}", self.trusts)
    }
}

impl Estimate {
    /// The contests that the method named leaves to a hand count, or that would be less work so.
    pub fn hand_counts_in_words(&self) -> Vec<String> {
        let sentence = |ContestCost { name, hand_count, cheaper_by_hand, .. }: &ContestCost| {
            let fate = hand_count.as_ref().map(|why| format!("needs a hand count: {why}"));
            let fate =
                fate.or(cheaper_by_hand.then(|| "would be cheaper to count by hand".into()))?;
            Some(format!("Under {}, \"{name}\" {fate}.", self.method))
        };
        self.contests.iter().filter_map(sentence).collect()
    }
}

/// A method, tried on the published data.
struct Tried {
    offer: Offer,
    cost: Result<Cost>,
}

fn name_and_trust(method: MethodName, is_whole: bool) -> (&'static str, &'static str) {
    match method {
        MethodName::SuperSimple => ("super-simple", "only the total number of cards"),
        MethodName::Colorado => {
            ("colorado", "each manifest, and that no other jurisdiction has the contest")
        }
        MethodName::PerContest | MethodName::Auto if is_whole => ("per-contest", "each manifest"),
        MethodName::PerContest | MethodName::Auto => {
            ("per-contest", "how many cards hold each contest")
        }
        MethodName::Batch => ("batch", "each manifest, and that no other batch has the contest"),
    }
}

/// Of the methods that read single cards and pass a test, the one that is least work.
fn least_work<'a>(offers: impl Iterator<Item = &'a Offer>) -> Option<&'a Offer> {
    let usable = offers.filter(|it| it.refusal.is_none() && it.name != MethodName::Batch);
    usable.min_by_key(|it| (it.hand_counts, it.cards.map_or(0, |cards| cards.with_errors)))
}

impl Office {
    fn try_method(
        &self,
        name: MethodName,
        options: &PlanOptions,
        contests: &[Planned],
        races: &[PlannedRace],
    ) -> Tried {
        let trusting = PlanOptions { method: name, trust_cvr_counts: true, ..options.clone() };
        let cost = self.plan_for(&trusting, contests.to_vec()).and_then(|plan| {
            if let Some(what) = self.state.version.lacks(&Action::Plan(plan.clone())) {
                bail!("this audit began in format 1, which has no place for {what}");
            }
            self.cost_under(
                &self.state.sampling_under(&plan)?,
                options.error_rates.unwrap_or_default(),
            )
        });
        let sampled = || races.iter().filter(|it| it.obstacle.is_none()).map(|it| &it.race);
        let (method, trusts) = name_and_trust(name, sampled().all(|race| race.is_whole()));
        let left_over = |cost: &Cost| match cost.cards {
            Some(_) => cost.draws.iter().filter(|draws| draws.is_none()).count(),
            None => races.len(),
        };
        let offer = Offer {
            name,
            method,
            cards: cost.as_ref().ok().and_then(|cost| cost.cards),
            hand_counts: cost.as_ref().map_or(races.len(), left_over),
            trusts,
            needs_trust: matches!(name, MethodName::PerContest | MethodName::Batch)
                && !options.trust_cvr_counts
                && !sampled().all(|race| race.has_counts_reported()),
            refusal: cost.as_ref().err().map(Error::found),
        };
        Tried { offer, cost }
    }

    /// Tries every method, with the bets tuned where `auto` is asked for.
    fn try_all(
        &self,
        options: &PlanOptions,
        contests: &[Planned],
    ) -> Result<(PlanOptions, Vec<PlannedRace>, [Tried; 4])> {
        let is_auto = options.method == MethodName::Auto;
        let tune = options.tune || (is_auto && self.state.version.has_additions());
        let mut options = PlanOptions { tune, ..options.clone() };
        let races = self.state.planned_races(contests)?;
        let tried = MethodName::ALL.map(|name| self.try_method(name, &options, contests, &races));
        if is_auto {
            let offers = tried.iter().map(|it| &it.offer).filter(|offer| !offer.needs_trust);
            // With none to choose, the rules will say what per-contest lacks.
            options.method = least_work(offers).map_or(MethodName::PerContest, |offer| offer.name);
        }
        Ok((options, races, tried))
    }

    /// The options that `auto` comes to.
    pub(super) fn cheapest(
        &self,
        options: &PlanOptions,
        contests: &[Planned],
    ) -> Result<PlanOptions> {
        Ok(self.try_all(options, contests)?.0)
    }

    /// What a plan would cost, and what to say of it. It signs nothing, and needs no attestation.
    pub(crate) fn forecast(&self, options: &PlanOptions) -> Result<(Estimate, Vec<String>)> {
        let (contests, warnings) = self.contests_to_plan(options)?;
        let (options, races, tried) = self.try_all(options, &contests)?;
        let of = |name: MethodName| tried.iter().find(|it| it.offer.name == name);
        let cost_of = |name: MethodName| of(name)?.cost.as_ref().ok();
        // The default cannot sample pools. The comparison is then most needed.
        let has_pools = races.iter().any(|planned| planned.race.pooled_rows() > 0);
        let named = match options.method {
            MethodName::SuperSimple if has_pools => MethodName::PerContest,
            named => named,
        };
        if let Some(Tried { cost: Err(error), .. }) = of(named) {
            return Err(error.clone());
        }
        let contest_cost = |(at, planned): (usize, &PlannedRace)| {
            let draws = ByMethod::new(|name| cost_of(name)?.draws[at]);
            let chosen = draws.under(named);
            let too_many =
                chosen.is_none().then(|| "it would need more draws than the plan allows".into());
            let hand_count = planned.obstacle.as_ref().map(ToString::to_string).or(too_many);
            ContestCost {
                name: planned.race.name.clone(),
                cards: planned.race.cards(),
                margin: planned.margin(),
                draws,
                hand_count: hand_count.filter(|_| !self.state.has_failed(&planned.race)),
                cheaper_by_hand: named != MethodName::Batch
                    && chosen.is_some_and(|it| {
                        u64::from(it.with_errors) * PULL_COST > planned.race.cards()
                    }),
            }
        };
        let methods: Vec<_> = tried.iter().map(|it| it.offer.clone()).collect();
        let rates = options.error_rates.unwrap_or_default();
        let estimate = Estimate {
            method: name_and_trust(named, false).0.into(),
            one_vote_rate: rates.one_vote,
            two_vote_rate: rates.two_vote,
            contests: races.iter().enumerate().map(contest_cost).collect(),
            cards: ByMethod::new(|name| cost_of(name)?.cards),
            advice: advice(&methods),
            recommended: recommended(&methods).map(|offer| offer.name),
            methods,
        };
        Ok((estimate, warnings))
    }

    /// The cards that the recorded plan is expected to need, in a sentence.
    pub(super) fn cost_in_words(&self, sampling: &Sampling) -> Option<String> {
        let cards = self.cost_under(sampling, ErrorRates::default()).ok()?.cards?;
        let verb = if sampling.plan.method.draws_pools() { "count" } else { "pull" };
        Some(format!(
            "Under it, expect boards to {verb} about {}, or {} with the usual errors. After the \
             dice, the method cannot be changed.",
            plural(cards.without_errors, "card"),
            thousands(cards.with_errors)
        ))
    }
}

/// Recommends the method that takes least on trust, unless another needs far fewer cards.
fn recommended(offers: &[Offer]) -> Option<&Offer> {
    let (least, fewest) = least_work(offers.iter()).and_then(|it| Some((it, it.cards?)))?;
    let is_near = |offer: &&Offer| {
        let cards = offer.cards.map_or(u64::MAX, |it| 2 * u64::from(it.with_errors));
        offer.hand_counts == least.hand_counts && cards <= 3 * u64::from(fewest.with_errors)
    };
    offers.iter().find(is_near).or(Some(least))
}

fn advice(offers: &[Offer]) -> String {
    let Some(best) = recommended(offers) else {
        return "No contest here can be confirmed by sampling single cards.".into();
    };
    let others = offers.iter().filter(|it| it.cards.is_some() && it.name != MethodName::Batch);
    let why = match others.count() {
        1 => "no other method that reads single cards would serve",
        _ => {
            "it trusts least among the methods that need at most 50% more cards than the cheapest \
              way to read single cards"
        }
    };
    let flag = match best.needs_trust {
        true => " Here only the CVRs give those numbers, so it needs --trust-cvr-counts.",
        false => "",
    };
    format!("We recommend {}, because {why}. It takes on trust {}.{flag}", best.method, best.trusts)
}
