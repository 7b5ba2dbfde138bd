//! Where the paper and the published votes differ.

use serde::Serialize;

use crate::audit::Reading;
use crate::audit::{Card, PlannedRace, State};
use crate::election::Contest;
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
        let readings = card.readings(planned.number);
        let mut paper: Vec<_> = readings.map(|reading| reading.seen.describe(contest)).collect();
        if paper.is_empty() {
            paper.push("not pulled".into());
        }
        let votes = planned.assertions.iter().map(|assertion| {
            comparison.overstatement(&assertion.claim) as f64 / assertion.claim.scale() as f64
        });
        Some(Discrepancy {
            ballot_id: card.drawn.ballot_id.clone(),
            contest: planned.race.name.clone(),
            ccvr,
            paper,
            overstatement: votes.reduce(f64::max).unwrap_or(0.0),
        })
    }

    /// A contest's discrepancies, in the order in which their cards were first drawn.
    pub fn discrepancies(&self, planned: &PlannedRace) -> Vec<(&Card, Discrepancy)> {
        let Some(sampling) = &self.sampling else {
            return Vec::new();
        };
        let mut seen = std::collections::HashSet::new();
        let rows =
            sampling.drawn(sampling.sample_of(planned)).iter().filter(|&row| seen.insert(row));
        let differs = |card: &&Card| self.is_discrepancy(card, planned);
        let cards = rows.filter_map(|row| sampling.cards.get(row)).filter(differs);
        cards.filter_map(|card| Some((card, self.sides(card, planned)?))).collect()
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
