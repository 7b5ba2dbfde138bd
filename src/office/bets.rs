//! The bets that a plan lists, from the published votes alone.

use crate::audit::PlannedRace;
use crate::election::{Assertion, Decimal};
use crate::risk::Bet;
use crate::risk::forecast::ErrorRates;
use crate::risk::tuning::Spread;

/// How an assertion's overstatement would vary over a contest's rows, if the paper is as published.
fn spread(planned: &PlannedRace, Assertion { claim, .. }: &Assertion) -> Spread {
    let mut spread = Spread::default();
    for part in &planned.race.parts {
        let Some(pools) = &part.pools else { continue };
        let without_cvr = u64::from(part.without_cvr);
        spread.add(0.0, u64::from(part.rows).saturating_sub(pools.rows + without_cvr));
        spread.add(-claim.lo() as f64 / claim.scale() as f64, without_cvr);
        for placed in &pools.list {
            spread.add_pool(claim, placed.size, &placed.pool.votes, placed.pool.unscanned);
        }
    }
    spread
}

/// One for each assertion of a contest with pools. Any other has none.
pub fn spreads(planned: &PlannedRace) -> Vec<Spread> {
    let assertions = planned.assertions.iter().take_while(|_| !planned.pools.is_empty());
    assertions.map(|assertion| spread(planned, assertion)).collect()
}

/// Each assertion's bets: one at `gamma` if that is given, and otherwise those that suit it.
pub fn tuned(
    planned: &PlannedRace,
    gamma: Option<Decimal>,
    rates: Option<ErrorRates>,
) -> Vec<Vec<Bet>> {
    let rows = f64::from(planned.race.rows());
    let bets = |assertion: &Assertion| match gamma {
        Some(gamma) => vec![Bet { gamma, weight: Decimal::ONE }],
        None => spread(planned, assertion).bets(assertion.votes() / rows, rates),
    };
    planned.assertions.iter().map(bets).collect()
}
