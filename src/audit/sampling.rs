//! A plan, and the seed, draws, readings and openings under it.

use std::collections::{BTreeMap, HashMap};

use super::{Card, DrawnPool, PlannedRace, Progress};
use crate::election::Row;
use crate::error::{Error, Result};
use crate::log::Digest;
use crate::log::action::{Method, Plan, PlanNumber, Seen};
use crate::risk::{Design, Stream};

/// The contest whose sample it is, or nothing for the one sample of `super-simple`.
pub type SampleId = Option<PlanNumber>;

#[derive(Debug)]
pub struct Sampling {
    pub line: u32,
    pub plan: Plan,
    pub planned: Vec<PlannedRace>,
    /// N.
    pub rows: u32,
    /// V and n₀, under `super-simple`, if any contest has a margin.
    pub design: Option<Design>,
    pub contributions: Vec<Digest>,
    /// The line of the plan or of the last contribution.
    pub last_seed_line: u32,
    /// The line and the digits.
    pub dice: Option<(u32, String)>,
    pub rounds: u32,
    /// Each sample's rows in the order drawn.
    pub samples: BTreeMap<SampleId, Vec<Row>>,
    pub cards: BTreeMap<Row, Card>,
    /// Under `batch`, by contest and first row.
    pub pools: BTreeMap<(PlanNumber, Row), DrawnPool>,
    pub(super) by_name: HashMap<String, PlanNumber>,
    /// Each test as it stood when its sample was last extended, so that a new round need not start
    /// from the first draw. Only time depends on it. `State::record` drops it unless the event is
    /// known to leave earlier scores alone.
    pub(super) scored_before: BTreeMap<SampleId, Progress>,
}

impl Sampling {
    pub fn contest(&self, number: PlanNumber) -> Result<&PlannedRace> {
        let found = self.planned.get(usize::from(number.0).wrapping_sub(1));
        found.ok_or_else(|| Error::new(format!("the plan has no contest number {}", number.0)))
    }

    pub fn contest_named(&self, name: &str) -> Option<&PlannedRace> {
        self.contest(*self.by_name.get(name)?).ok()
    }

    pub fn card(&self, row: Row) -> Result<&Card> {
        self.cards.get(&row).ok_or_else(|| Error::new(format!("row {row} has not been drawn")))
    }

    pub fn sample_of(&self, planned: &PlannedRace) -> SampleId {
        match self.plan.method {
            Method::SuperSimple { .. } => None,
            Method::PerContest { .. } | Method::Colorado { .. } | Method::Batch { .. } => {
                Some(planned.number)
            }
        }
    }

    /// The contests for which a sample is drawn.
    pub fn contests_of(&self, sample: SampleId) -> &[PlannedRace] {
        match sample {
            Some(number) => self.contest(number).map_or(&[], std::slice::from_ref),
            None => &self.planned,
        }
    }

    pub fn drawn(&self, sample: SampleId) -> &[Row] {
        self.samples.get(&sample).map_or(&[], Vec::as_slice)
    }

    /// The number of rows from which a sample is drawn: N, or its contest's R.
    pub fn population(&self, sample: SampleId) -> u32 {
        match (self.plan.method, sample.and_then(|number| self.contest(number).ok())) {
            (_, None) => self.rows,
            (Method::Colorado { .. }, Some(planned)) => planned.race.all_rows(),
            (_, Some(planned)) => planned.race.rows(),
        }
    }

    /// The draws after which a sample that has not stopped gives way to a hand count.
    pub fn most_draws(&self, sample: SampleId) -> u32 {
        let rows = self.population(sample);
        if self.plan.method.draws_by_ticket() {
            self.plan.max_draws.unwrap_or(self.rows).min(rows)
        } else {
            self.plan.max_draws.unwrap_or(rows)
        }
    }

    /// What draw `j` of a sample with replacement takes: a row, or the first row of a pool.
    pub fn draw(&self, stream: &mut Stream, sample: SampleId, j: u32) -> Option<Row> {
        let Some(number) = sample else { return Some(stream.row(j, self.rows)) };
        let planned = self.contest(number).ok()?;
        if self.plan.method.draws_pools() {
            Some(planned.pools.get(planned.weights.pick(stream, j))?.first_row)
        } else {
            planned.race.row_among_all(stream.row(j, planned.race.all_rows()))
        }
    }

    /// S: the dice, then the contributions.
    pub fn seed(&self) -> Option<String> {
        let (_, digits) = self.dice.as_ref()?;
        Some(
            self.contributions
                .iter()
                .fold(digits.clone(), |seed, digest| seed + "," + &digest.to_string()),
        )
    }

    pub fn stream(&self) -> Option<Stream> {
        Some(Stream::new(self.plan.sampler, &self.seed()?))
    }

    /// Notes where a contest has been found on paper.
    pub(super) fn saw(&mut self, row: Row, contest: PlanNumber, seen: &Seen) {
        let planned = self.planned.get_mut(usize::from(contest.0).wrapping_sub(1));
        if let (Some(planned), Some(card), Seen::Marks(_)) = (planned, self.cards.get(&row), seen) {
            planned.marked_in.insert(card.jurisdiction);
        }
    }
}
