//! Where the paper and the published votes differ.

use serde::Serialize;

use super::{Card, PlannedRace, State};
use crate::log::action::Shown;

/// One contest of one drawn card, on which the two sides are not known to agree.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Discrepancy {
    /// The card's id in the style file.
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
}

impl State {
    /// Both sides of a card's comparison in words, once it has been made.
    pub fn sides(&self, card: &Card, audited: &PlannedRace) -> Option<Discrepancy> {
        let comparison = self.compare(card, audited)?;
        let contest = &audited.race.contest;
        let read_so_far = card.contests.get(&audited.number);
        let ccvr = match read_so_far.and_then(|read_so_far| read_so_far.shown.as_ref()) {
            Some(Shown::Opened { selection: Some(selection), .. }) => contest.describe(selection),
            Some(Shown::Opened { selection: None, .. }) => "the salt opens no CCVR".into(),
            Some(Shown::Withheld) => "salt withheld".into(),
            None if card.drawn.pieces.is_none() => "no CVR".into(),
            _ if audited.race.is_private_in(card.jurisdiction) => "omitted for privacy".into(),
            Some(Shown::Unlisted) | None => "not listed for this card".into(),
        };
        let paper = read_so_far.map_or(vec!["not pulled".into()], |_| {
            card.readings(audited.number).map(|r| r.seen.describe(contest)).collect()
        });
        let votes = audited
            .assertions
            .iter()
            .map(|a| comparison.overstatement(&a.claim) as f64 / a.claim.scale() as f64);
        let ballot_id = card.drawn.ballot_id.clone();
        let contest = audited.race.name.clone();
        Some(Discrepancy {
            ballot_id,
            contest,
            ccvr,
            paper,
            overstatement: votes.reduce(f64::max).unwrap_or(0.0),
        })
    }

    /// A contest's discrepancies, in the order in which their cards were first drawn.
    pub fn discrepancies(&self, audited: &PlannedRace) -> Vec<(&Card, Discrepancy)> {
        let Some(sampling) = self.sampling.as_ref().filter(|_| audited.obstacle.is_none()) else {
            return Vec::new();
        };
        let mut seen = std::collections::HashSet::new();
        let rows =
            sampling.drawn(sampling.sample_of(audited)).iter().filter(|&row| seen.insert(row));
        let cards = rows.filter_map(|row| sampling.cards.get(row));
        let differing = cards.filter(|card| {
            self.compare(card, audited).is_some_and(|comparison| !comparison.agrees())
        });
        differing.filter_map(|card| Some((card, self.sides(card, audited)?))).collect()
    }
}
