//! Check 8: what each method asks of a planned race.

use crate::advice::Remedy;
use crate::audit::PlannedRace;
use crate::election::Decimal;
use crate::error::{Result, ensure};
use crate::log::action::Method;
use crate::risk::{Bet, Weights};
use crate::text::{plural, thousands};

const MOST_BETS: usize = 4;
const MAX_POOL_SUMS: u64 = 20_000_000;
const MAX_POOL_SCORES: u64 = 200_000_000;

/// The memory and the time that scoring the pools of a plan takes.
#[derive(Default)]
pub struct PoolWork {
    sums: u64,
    scores: u64,
}

impl PoolWork {
    pub fn add(&mut self, planned: &PlannedRace) -> Result<()> {
        let assertions = planned.assertions.len() as u64;
        let parts = planned.race.parts.iter().filter_map(|part| part.pools.as_ref());
        for placed in parts.flat_map(|pools| &pools.list) {
            self.sums += assertions;
            self.scores += assertions * placed.pool.votes.iter().len() as u64;
        }
        ensure!(
            self.sums <= MAX_POOL_SUMS && self.scores <= MAX_POOL_SCORES,
            "the plan passes the limit of {} pairs of a pool and an assertion, or of {} scores of \
             pools' votes. Plan fewer contests.",
            thousands(MAX_POOL_SUMS),
            thousands(MAX_POOL_SCORES)
        );
        Ok(())
    }
}

/// Makes a race ready to be sampled by a method, if it can be.
pub fn prepare(planned: &mut PlannedRace, method: Method, bets: &[Vec<Bet>]) -> Result<()> {
    check_bets(planned, method, bets)?;
    planned.bets = bets.to_vec();
    if planned.obstacle.is_none() {
        check_suits(planned, method)?;
        planned.score_pools();
        if method.draws_pools() {
            let pools = planned.pools.iter().map(|pool| pool.subtotal());
            planned.weights = Weights::new(&planned.assertions, pools);
        }
    }
    Ok(())
}

fn check_bets(planned: &PlannedRace, method: Method, bets: &[Vec<Bet>]) -> Result<()> {
    let name = &planned.race.name;
    ensure!(
        bets.is_empty() || (method.draws_by_ticket() && bets.len() == planned.assertions.len()),
        "bets are only for per-contest, and \"{name}\" then needs some for each assertion"
    );
    let is_sound = |bet: &Bet| bet.gamma >= Bet::LEAST_GAMMA && bet.weight > Decimal::ZERO;
    for list in bets {
        ensure!(
            (1..=MOST_BETS).contains(&list.len())
                && list.iter().all(is_sound)
                && Decimal::fit_in_one(list.iter().map(|bet| bet.weight)),
            "each assertion of \"{name}\" needs 1 to {MOST_BETS} bets, each with a gamma of at \
             least {}, and with positive weights that add up to at most 1",
            Bet::LEAST_GAMMA
        );
    }
    Ok(())
}

fn check_suits(PlannedRace { race, bets, .. }: &PlannedRace, method: Method) -> Result<()> {
    let name = &race.name;
    let pooled = race.pooled_rows();
    match method {
        Method::SuperSimple { .. } | Method::Colorado { .. } => ensure!(
            pooled == 0,
            Remedy::SamplePools,
            "{} needs a CVR that can be matched with each card, and \"{name}\" has {} in {}",
            method.name(),
            plural(pooled, "card"),
            plural(race.pools(), "pool")
        ),
        Method::PerContest { trust_cvr_counts, .. } => {
            ensure!(pooled == 0 || !bets.is_empty(), "\"{name}\" has pools, and so needs bets");
            ensure!(
                trust_cvr_counts || race.has_counts_reported(),
                Remedy::ReportOrTrustCounts,
                "only the CVRs say how many cards hold \"{name}\", and per-contest never sees a \
                 card that they leave out"
            );
        }
        Method::Batch { trust_cvr_counts, .. } => {
            ensure!(
                !race.contest.is_counted_in_rounds(),
                Remedy::SampleCards,
                "\"{name}\" is an instant runoff, which the totals of a batch cannot test"
            );
            ensure!(
                pooled == u64::from(race.rows()),
                Remedy::PoolEveryBatch,
                "batch needs every card to be in a pool, and \"{name}\" has {} of its {} outside \
                 any",
                thousands(u64::from(race.rows()).saturating_sub(pooled)),
                plural(race.rows(), "card")
            );
            ensure!(
                trust_cvr_counts || race.has_counts_reported(),
                Remedy::ReportOrTrustCounts,
                "only the subtotals say which batches hold \"{name}\", and batch never draws one that \
                 they leave out"
            );
        }
    }
    Ok(())
}
