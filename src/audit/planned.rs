//! A race in the plan: its assertions, and what bars it from sampling (Arithmetic, "Assertions").

use std::collections::BTreeSet;
use std::sync::Arc;

use super::pools::PlacedPool;
use super::{JurisdictionId, Obstacle, Pools, Race};
use crate::election::runoff::{Field, Prover};
use crate::election::{Assertion, Choice, Claim, Row, Rule};
use crate::error::{Result, ensure};
use crate::log::action::{PlanNumber, RunoffAssertion};
use crate::risk::{Bet, Subtotal, Weights};

pub const MAX_ASSERTIONS: usize = 100_000;

/// A planned contest.
#[derive(Debug, Clone)]
pub struct PlannedRace {
    pub number: PlanNumber,
    pub race: Arc<Race>,
    pub assertions: Vec<Assertion>,
    /// If there is one, the contest is never sampled.
    pub obstacle: Option<Obstacle>,
    /// Where boards have read marks in it.
    pub marked_in: BTreeSet<JurisdictionId>,
    /// Those that the plan lists, for each assertion.
    pub bets: Vec<Vec<Bet>>,
    /// In the order of their rows.
    pub pools: Vec<PlannedPool>,
    /// Those of the pools, under `batch`.
    pub weights: Weights,
}

/// A pool of a planned contest.
#[derive(Debug, Clone)]
pub struct PlannedPool {
    /// Counted through all jurisdictions. It names the pool in events.
    pub first_row: Row,
    pub jurisdiction: JurisdictionId,
    /// S, for each assertion.
    pub sums: Vec<i64>,
    among: Arc<Pools>,
    index: usize,
}

impl PlannedPool {
    pub fn placed(&self) -> &PlacedPool {
        // The index came from this list, which never changes.
        &self.among.list[self.index]
    }

    pub fn subtotal(&self) -> Subtotal<'_> {
        Subtotal { rows: self.placed().size.rows, sums: &self.sums }
    }

    /// The first and the last of each run of its rows, counted through all jurisdictions.
    pub fn runs(&self) -> impl Iterator<Item = (u32, u32)> {
        let before = self.first_row.0 - self.placed().first_row.0;
        self.among.runs_of(self.index).map(move |run| (before + run.start(), before + run.end()))
    }
}

impl PlannedRace {
    pub(super) fn new(
        number: PlanNumber,
        race: &Arc<Race>,
        listed: &[RunoffAssertion],
        prover: &mut Prover,
        doubt: Option<Obstacle>,
    ) -> Result<Self> {
        let assertions = match race.contest.rule {
            Rule::InstantRunoff(_) => listed_assertions(race, listed, prover)?,
            Rule::Plurality { .. } | Rule::Supermajority { .. } | Rule::MajorityOrRunoff => {
                ensure!(
                    listed.is_empty(),
                    "\"{}\" is not ranked, so the plan may give it no assertions",
                    race.name
                );
                implied_assertions(race)
            }
        };
        let obstacle = race.obstacle.clone().or(doubt).or_else(|| bar(race, &assertions));
        Ok(Self {
            number,
            race: Arc::clone(race),
            assertions,
            obstacle,
            marked_in: BTreeSet::new(),
            bets: Vec::new(),
            pools: Vec::new(),
            weights: Weights::default(),
        })
    }

    /// Scores every pool once, so that a draw costs no more than one of a matched card.
    pub(super) fn score_pools(&mut self) {
        for part in &self.race.parts {
            let Some(among) = &part.pools else { continue };
            let planned = |(index, placed): (usize, &PlacedPool)| PlannedPool {
                first_row: Row(part.span.before + placed.first_row.0),
                jurisdiction: part.jurisdiction,
                sums: self
                    .assertions
                    .iter()
                    .map(|it| it.claim.margin(&placed.pool.votes))
                    .collect(),
                among: Arc::clone(among),
                index,
            };
            self.pools.extend(among.list.iter().enumerate().map(planned));
        }
    }

    /// The index of the pool with this first row.
    pub fn pool_index(&self, first_row: Row) -> Option<usize> {
        self.pools.binary_search_by_key(&first_row, |pool| pool.first_row).ok()
    }

    pub fn pool_named(&self, first_row: Row) -> Option<&PlannedPool> {
        self.pools.get(self.pool_index(first_row)?)
    }

    /// The pool that holds a row of a jurisdiction.
    pub fn pool_holding(&self, jurisdiction: JurisdictionId, row: Row) -> Option<&PlannedPool> {
        let part = self.race.part(jurisdiction)?;
        let pools = part.pools.as_ref()?;
        let placed = pools.list.get(pools.of_row(part.span.own(row))?)?;
        self.pool_named(Row(part.span.before + placed.first_row.0))
    }

    /// The least V_a, in votes.
    pub fn margin(&self) -> Option<f64> {
        least_margin(&self.assertions)
    }

    /// The margin that a plan would find, where that needs no search.
    pub fn unplanned_margin(race: &Race) -> Option<f64> {
        least_margin(&implied_assertions(race))
    }
}

fn least_margin(assertions: &[Assertion]) -> Option<f64> {
    assertions.iter().map(Assertion::votes).reduce(f64::min)
}

/// What bars a race whose publications are in order.
fn bar(race: &Race, assertions: &[Assertion]) -> Option<Obstacle> {
    if !race.outcome.tied.is_empty() {
        return Some(Obstacle::Tied);
    } else if race.outcome.rests_on_write_ins(&race.contest) {
        return Some(Obstacle::WriteIns);
    } else if assertions.is_empty() {
        return Some(Obstacle::NoAssertions);
    }
    let Assertion { claim, .. } = assertions.iter().find(|assertion| assertion.margin <= 0)?;
    Some(match claim {
        _ if claim.margin(&race.tally) > 0 => Obstacle::UncoveredCards {
            omitted: race.omitted_cards(),
            missing: race.missing_cards(),
        },
        Claim::AheadOfWriteIns { .. } => Obstacle::WriteIns,
        _ => Obstacle::NoMargin,
    })
}

/// V_a: the claim's sum over the tally, with every card that the tally does not cover counted
/// against it.
fn assertion(race: &Race, claim: Claim, over_tally: i64) -> Assertion {
    let uncovered = race.omitted_cards() + race.missing_cards();
    Assertion { margin: over_tally, claim }.against(uncovered)
}

/// Those that follow from the outcome alone.
fn implied_assertions(race: &Race) -> Vec<Assertion> {
    let votes = race.tally.votes(&race.contest);
    let with_margin = |claim: Claim| {
        let over_tally = claim.margin_of_votes(&votes)?;
        Some(assertion(race, claim, over_tally as i64))
    };
    race.outcome.claims(&race.contest).into_iter().filter_map(with_margin).collect()
}

/// Those that the plan lists for a runoff, if they hold and exclude every other winner (check 8).
fn listed_assertions(
    race: &Race,
    listed: &[RunoffAssertion],
    prover: &mut Prover,
) -> Result<Vec<Assertion>> {
    let name = &race.name;
    ensure!(
        listed.len() <= MAX_ASSERTIONS,
        "the plan has more than the limit of {MAX_ASSERTIONS} assertions"
    );
    let field = race.field();
    let mut assertions = Vec::new();
    for (number, stated) in (1_usize..).zip(listed) {
        ensure!(is_well_formed(stated, &field), "an assertion for \"{name}\" is malformed");
        let claim = stated.claim(&field);
        let over_tally = claim.margin(&race.tally);
        ensure!(
            over_tally > 0,
            "in \"{name}\", the CCVRs do not show that assertion {number} holds"
        );
        assertions.push(assertion(race, claim, over_tally));
    }
    if let Some(&winner) = race.outcome.winners.first()
        && (!listed.is_empty() || field.candidates == [winner])
    {
        let claims: Vec<_> = assertions.iter().map(|it| it.claim.clone()).collect();
        prover.prove(&field, winner, &claims)?;
        if let Some(claim) = field.ahead_of_write_ins(winner) {
            let over_tally = claim.margin(&race.tally);
            assertions.push(assertion(race, claim, over_tally));
        }
    }
    Ok(assertions)
}

fn is_well_formed(
    RunoffAssertion { winner, loser, continuing }: &RunoffAssertion,
    field: &Field,
) -> bool {
    let runs = |choice: &Choice| field.candidates.contains(choice);
    let among_continuing = continuing.as_ref().is_none_or(|left| {
        left.is_sorted_by(|a, b| a < b)
            && left.iter().all(runs)
            && left.contains(winner)
            && left.contains(loser)
    });
    among_continuing && winner != loser && runs(winner) && runs(loser)
}
