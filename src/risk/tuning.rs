//! Choosing the bets that a plan lists. Any bets are sound, so only the number of draws depends on
//! this.

use std::collections::BTreeMap;

use super::forecast::ErrorRates;
use super::{Bet, PoolSize};
use crate::election::{Claim, Decimal, Tally};

/// Overstatements this close, in votes, are taken together at their mean.
const GRAIN: f64 = 1.0 / 256.0;
const LARGEST_GAMMA: f64 = 999_999.0;

/// How an assertion's overstatement d is spread over a contest's rows, if the paper is as published.
#[derive(Debug, Clone, Default)]
pub struct Spread {
    /// The number of rows and the sum of their d.
    bins: BTreeMap<i32, (f64, f64)>,
}

impl Spread {
    /// Adds some rows that each overstate by `votes`.
    pub fn add(&mut self, votes: f64, rows: u64) {
        if rows > 0 {
            let (count, sum) = self.bins.entry(libm::round(votes / GRAIN) as i32).or_default();
            *count += rows as f64;
            *sum += rows as f64 * votes;
        }
    }

    /// Adds a pool's rows. Its unscanned cards are taken to lack the contest.
    pub fn add_pool(&mut self, claim: &Claim, size: PoolSize, votes: &Tally, unscanned: u32) {
        let (mut gains, mut losses) = (0, 0);
        for (selection, cards) in votes.iter() {
            match claim.score(selection) {
                1.. => gains += u64::from(cards),
                ..0 => losses += u64::from(cards),
                0 => {}
            }
        }
        let sum = claim.hi() * gains as i64 + claim.lo() * losses as i64;
        let mean = size.mean(claim, sum).votes(claim.scale());
        let others = u64::from(size.lacking + unscanned);
        let holding = u64::from(size.rows).saturating_sub(others);
        // Where a card may have several votes, some must have marked both the winner and the loser.
        let both = (gains + losses).saturating_sub(holding).min(gains.min(losses));
        let (gains, losses) = (gains - both, losses - both);
        let scores = [
            (claim.hi(), gains),
            (claim.lo(), losses),
            (0, holding.saturating_sub(gains + losses)),
            (size.lacking_score(claim), others),
        ];
        for (score, rows) in scores {
            self.add(mean - score as f64 / claim.scale() as f64, rows);
        }
    }

    /// Each d with its share of the rows.
    pub fn shares(&self) -> Vec<(f64, f64)> {
        let rows: f64 = self.bins.values().map(|(count, _)| count).sum();
        self.bins.values().map(|(count, sum)| (sum / count, count / rows)).collect()
    }

    /// Bets for few errors, for more, and for very many. `margin` is μ = V_a / R. Rates that the
    /// office has `stated` take the place of the first guess.
    pub fn bets(&self, margin: f64, stated: Option<ErrorRates>) -> Vec<Bet> {
        let flips = |rate: f64| ErrorRates { one_vote: 0.0, two_vote: rate.min(margin / 4.0) };
        let guesses = [(stated.unwrap_or(flips(0.0001)), 75), (flips(0.001), 20), (flips(1.0), 5)];
        let shares = self.shares();
        let bet = |(rates, weight)| Bet {
            gamma: Decimal::hundredths(
                libm::round(100.0 * best_gamma(&shares, margin, rates)) as u64
            ),
            weight: Decimal::hundredths(weight),
        };
        guesses.map(bet).into()
    }
}

/// The γ at which T grows fastest: where the mean of (μ − d) / (2γ − d) is 0.
pub fn best_gamma(shares: &[(f64, f64)], margin: f64, rates: ErrorRates) -> f64 {
    let clean = 1.0 - rates.one_vote - rates.two_vote;
    let errors = [(1.0, rates.one_vote), (2.0, rates.two_vote)];
    let is_timid = |gamma: f64| {
        let all = shares.iter().map(|&(d, share)| (d, clean * share)).chain(errors);
        all.map(|(d, share)| share * (margin - d) / (2.0 * gamma - d)).sum::<f64>() >= 0.0
    };
    let (mut bold, mut timid) = (Bet::LEAST_GAMMA.value(), LARGEST_GAMMA);
    if is_timid(bold) {
        return bold;
    } else if !is_timid(timid) {
        // No bet wins on such paper. This one would still win if the cards merely varied.
        return (2.0 / margin).clamp(bold, timid);
    }
    while timid - bold > 1e-4 {
        let middle = libm::sqrt(bold * timid);
        *(if is_timid(middle) { &mut timid } else { &mut bold }) = middle;
    }
    timid
}
