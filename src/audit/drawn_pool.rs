//! A pool that the method `batch` has drawn, with its counts.

use super::{PlannedPool, PlannedRace, Sampling, State, id_prefix};
use crate::election::{Batch, Row};
use crate::log::PartyId;
use crate::log::action::{PlanNumber, PoolCount};
use crate::text::plural;

#[derive(Debug, Clone)]
pub struct DrawnPool {
    /// The line at which it was first drawn.
    pub line: u32,
    pub counts: Vec<Counted>,
    /// What boards signed in events that the rules refused.
    pub refused: Vec<Counted>,
}

#[derive(Debug, Clone)]
pub struct Counted {
    pub line: u32,
    pub board: PartyId,
    pub found: PoolCount,
}

impl DrawnPool {
    /// Every count that bears on it. Refused ones do once there is any other.
    pub fn all_counts(&self) -> impl Iterator<Item = &Counted> {
        self.counts.iter().chain(self.refused.iter().filter(|_| !self.counts.is_empty()))
    }

    /// The worst count stands, so that counting again can never help.
    pub fn taint(&self, planned: &PlannedRace, pool: &PlannedPool) -> Option<f64> {
        let taint = |Counted { found, .. }: &Counted| {
            pool.subtotal().taint(&planned.assertions, found.cards, &found.totals())
        };
        self.all_counts().map(taint).reduce(f64::max)
    }

    /// Whether some count is not what was published.
    pub fn differs(&self, planned: &PlannedRace, pool: &PlannedPool) -> bool {
        let placed = pool.placed();
        let published = placed.pool.votes.votes(&planned.race.contest);
        self.all_counts()
            .any(|it| it.found.cards != placed.size.rows || it.found.totals() != published)
    }
}

impl Sampling {
    /// Every drawn pool, by contest and then by row.
    pub fn drawn_pools(&self) -> impl Iterator<Item = (&PlannedRace, &PlannedPool, &DrawnPool)> {
        self.pools.iter().filter_map(|(&(number, first_row), drawn)| {
            let planned = self.contest(number).ok()?;
            Some((planned, planned.pool_named(first_row)?, drawn))
        })
    }

    /// The number of rows in the pools that pass a test. Contests' pools may overlap.
    pub fn rows_in_pools(&self, test: impl Fn(&DrawnPool) -> bool) -> u32 {
        let pools = self.drawn_pools().filter(|(.., drawn)| test(drawn));
        let mut runs: Vec<_> = pools.flat_map(|(_, pool, _)| pool.runs()).collect();
        runs.sort_unstable();
        let (mut rows, mut reached) = (0, 0);
        for (first, last) in runs {
            rows += last.saturating_sub(reached.max(first - 1));
            reached = reached.max(last);
        }
        rows
    }
}

impl State {
    /// A pool's lines of the manifest.
    pub fn batches_of<'a>(&'a self, pool: &'a PlannedPool) -> impl Iterator<Item = &'a Batch> {
        let facts = self.jurisdiction(pool.jurisdiction).facts();
        let manifest = facts.and_then(|facts| facts.manifest.as_deref()).unwrap_or_default();
        let numbers = pool.placed().pool.batch_numbers();
        numbers.filter_map(|number| manifest.get((number as usize).checked_sub(1)?))
    }

    /// What people call a pool: the label of its first batch, as a ballot id would begin.
    pub fn pool_id(&self, pool: &PlannedPool) -> String {
        let prefix = id_prefix(self.jurisdiction(pool.jurisdiction).name.as_deref());
        prefix + &self.batches_of(pool).next().map(Batch::label).unwrap_or_default()
    }

    /// A pool for a sentence, such as `batch 7/3 with 2 others`.
    pub fn pool_label(&self, pool: &PlannedPool) -> String {
        let runs = pool.placed().pool.batches.iter();
        match runs.map(|(first, last)| last - first + 1).sum::<u32>() {
            ..=1 => format!("batch {}", self.pool_id(pool)),
            all => format!("batch {} with {}", self.pool_id(pool), plural(all - 1, "other")),
        }
    }

    /// The same, with its contest.
    pub fn name_pool(&self, sampling: &Sampling, contest: PlanNumber, first_row: Row) -> String {
        let planned = sampling.contest(contest).ok();
        match planned.and_then(|it| Some((&it.race.name, it.pool_named(first_row)?))) {
            Some((name, pool)) => format!("{} in \"{name}\"", self.pool_label(pool)),
            None => format!("an unknown pool at row {first_row}"),
        }
    }
}
