//! Where the paper and the published votes differ.

use serde::Serialize;

use crate::audit::Reading;
use crate::audit::{Card, DrawnPool, PlannedPool, PlannedRace, Published, State};
use crate::election::{Assertion, Contest, Row};
use crate::log::action::{PoolCount, Shown};
use crate::text::{plural, thousands};

/// One contest of one drawn card or pool, on which the two sides are not known to agree.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Discrepancy {
    /// The card's id in the style file, or the label of the pool's first batch.
    pub ballot_id: String,
    /// The contest's name.
    pub contest: String,
    /// What the published files say.
    pub ccvr: String,
    /// What boards saw, in each reading that counts.
    pub paper: Vec<String>,
    /// The most by which it overstates one of the contest's margins, in votes. Negative if it
    /// understates them all.
    pub overstatement: f64,
    /// Whether it is about a whole pool, as under the method `batch`.
    pub batch: bool,
}

impl State {
    /// Both sides of a card's comparison in words, once it has been made.
    pub fn sides(&self, card: &Card, planned: &PlannedRace) -> Option<Discrepancy> {
        let comparison = self.compare(card, planned)?;
        let contest = &planned.race.contest;
        let ccvr = match card.shown(planned.number) {
            Some(Shown::Opened { selection: Some(selection), .. }) => contest.describe(selection),
            Some(Shown::Opened { selection: None, .. }) => "the salt opens no CCVR".into(),
            Some(Shown::Withheld) => "salt withheld".into(),
            None if card.drawn.pieces.is_none() => "no CVR".into(),
            _ if planned.race.is_private_in(card.jurisdiction) => "omitted for privacy".into(),
            Some(Shown::Unlisted) | None => "not listed for this card".into(),
        };
        let ccvr = match comparison.published {
            Published::Pool(pool) => format!("only the totals of {}", self.pool_label(pool)),
            Published::Ccvr(_) => ccvr,
        };
        let readings = card.readings(planned.number);
        let mut paper: Vec<_> = readings.map(|reading| reading.seen.describe(contest)).collect();
        if paper.is_empty() {
            paper.push("not pulled".into());
        }
        let errors = comparison.overstatements().zip(&planned.assertions);
        let votes = errors.map(|(d, assertion)| d.votes(assertion.claim.scale()));
        Some(Discrepancy {
            ballot_id: card.drawn.ballot_id.clone(),
            contest: planned.race.name.clone(),
            ccvr,
            paper,
            overstatement: votes.reduce(f64::max).unwrap_or(0.0),
            batch: false,
        })
    }

    /// Both sides of a drawn pool's comparison in words.
    pub fn pool_sides(
        &self,
        planned: &PlannedRace,
        pool: &PlannedPool,
        drawn: &DrawnPool,
    ) -> Discrepancy {
        let contest = &planned.race.contest;
        let placed = pool.placed();
        let errors = drawn.all_counts().flat_map(|count| {
            let totals = count.found.totals();
            let errors = pool.subtotal().errors(&planned.assertions, count.found.cards, &totals);
            let votes = |(error, it): (i128, &Assertion)| error as f64 / it.claim.scale() as f64;
            errors.zip(&planned.assertions).map(votes).collect::<Vec<_>>()
        });
        Discrepancy {
            ballot_id: self.pool_id(pool),
            contest: planned.race.name.clone(),
            ccvr: totals(contest, placed.size.rows, placed.pool.votes.votes(contest)),
            paper: drawn.all_counts().map(|count| count.found.describe(contest)).collect(),
            overstatement: errors.reduce(f64::max).unwrap_or(0.0),
            batch: true,
        }
    }

    /// A contest's discrepancies with their rows, in the order in which those were first drawn.
    pub fn discrepancies(&self, planned: &PlannedRace) -> Vec<(Row, Discrepancy)> {
        let Some(sampling) = &self.sampling else {
            return Vec::new();
        };
        let found = |row: Row| match sampling.pools.get(&(planned.number, row)) {
            Some(drawn) => {
                let pool = planned.pool_named(row).filter(|pool| drawn.differs(planned, pool))?;
                Some(self.pool_sides(planned, pool, drawn))
            }
            None => {
                let card =
                    sampling.cards.get(&row).filter(|it| self.is_discrepancy(it, planned))?;
                self.sides(card, planned)
            }
        };
        let mut seen = std::collections::HashSet::new();
        let rows =
            sampling.drawn(sampling.sample_of(planned)).iter().filter(|&row| seen.insert(row));
        rows.filter_map(|&row| Some((row, found(row)?))).collect()
    }
}

/// What a board saw, and who it was.
pub fn reading(state: &State, reading: &Reading, contest: &Contest) -> (String, String) {
    let original = if reading.original { ", from the voter's original" } else { "" };
    let comment =
        reading.comment.as_ref().map(|it| format!(", with the comment: {it}")).unwrap_or_default();
    let who = format!(
        "read by {} in event {}{original}{comment}",
        state.parties.name_of(reading.board),
        reading.line
    );
    (reading.seen.describe(contest), who)
}

/// Some cards and their votes, as `100 cards: Alder 60, Birch 35`.
pub fn totals(contest: &Contest, cards: u32, votes: Vec<u64>) -> String {
    let with_votes = contest.choices.iter().zip(votes).filter(|(_, votes)| *votes > 0);
    let totals: Vec<_> =
        with_votes.map(|(name, votes)| format!("{name} {}", thousands(votes))).collect();
    let totals = if totals.is_empty() { "no votes".into() } else { totals.join(", ") };
    format!("{}: {totals}", plural(cards, "card"))
}

impl PoolCount {
    pub fn describe(&self, contest: &Contest) -> String {
        if self.is_lost() { "not found".into() } else { totals(contest, self.cards, self.totals()) }
    }
}
