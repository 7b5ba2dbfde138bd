//! What a hand count settles (Arithmetic, "Hand counts").

use super::Round;
use super::shortfall::Shortfall;
use super::sums::Sums;
use crate::audit::{Race, State};
use crate::election::Outcome;
use crate::election::runoff::WriteIns;

/// Where a count's latest round stands.
#[derive(Debug, Clone)]
pub struct CountResult {
    pub sums: Sums,
    pub round: usize,
    pub cards: u64,
    pub short: Shortfall,

    pub settled: Settled,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Settled {
    Outcome(Outcome),
    NoOutcome,
    NeedsCards,
    NeedsRound,
    /// The votes under `Write-in` could change the outcome, so the board must count them by name.
    NeedsNames,
}

impl State {
    /// Where a race's hand count stands, if one has been ordered.
    pub fn count_result(&self, race: &Race) -> Option<CountResult> {
        let count = self.count_of(race)?;
        let no_totals = Round::default();
        let latest = count.rounds.last().unwrap_or(&no_totals);
        let short = self.shortfall(race, count, latest);
        let sums = Sums::of(&race.contest, latest);
        Some(CountResult {
            settled: settle(&sums, &short, count.ended.is_some(), self.version.write_ins()),
            sums,
            round: count.rounds.len(),
            cards: latest.cards.values().sum(),
            short,
        })
    }

    pub fn settled(&self, race: &Race) -> Option<Settled> {
        self.count_result(race).map(|result| result.settled)
    }
}

impl CountResult {
    pub fn outcome(&self) -> Option<&Outcome> {
        match &self.settled {
            Settled::Outcome(outcome) => Some(outcome),
            _ => None,
        }
    }

    /// Whether boards have done all that they can, so that the count can only be ended.
    pub fn only_lacks_missing_cards(&self) -> bool {
        self.settled == Settled::NeedsCards && self.short.only_missing
    }

    /// Whether it found other winners than were announced.
    pub fn corrects(&self, race: &Race) -> bool {
        let announced = race.announced();
        // A write-in counted by name may take the number that `Write-in` had.
        let renumbered =
            announced.rests_on_write_ins(&race.contest) && self.sums.contest != race.contest;
        self.outcome().is_some_and(|found| *found != announced || renumbered)
    }
}

/// The specification's two tables, row by row.
fn settle(sums: &Sums, short: &Shortfall, ended: bool, write_ins: WriteIns) -> Settled {
    let settled = match (runoff_step(sums, short, write_ins), short.cards) {
        (Some(step), _) => step,
        (None, Some(0)) if sums.needs_names() => Settled::NeedsNames,
        (None, Some(0)) => return Settled::Outcome(sums.outcome.clone()),
        (None, Some(cards)) if ended && sums.survives(cards) && !sums.needs_names() => {
            return Settled::Outcome(sums.outcome.clone());
        }
        (None, _) => Settled::NeedsCards,
    };
    if ended { Settled::NoOutcome } else { settled }
}

/// What a runoff needs, if every batch is in and nobody has won.
fn runoff_step(sums: &Sums, short: &Shortfall, write_ins: WriteIns) -> Option<Settled> {
    let missing = short.cards.filter(|_| sums.contest.is_counted_in_rounds())?;
    let lot_decides = missing == 0 && sums.choices_with_votes() > 2;
    if write_ins == WriteIns::Pooled {
        return (lot_decides && !sums.survives(0)).then_some(Settled::NeedsRound);
    }
    let is_won = sums.survives(missing) && !sums.outcome.rests_on_write_ins(&sums.contest);
    if is_won || !short.every_batch_is_in {
        return None;
    }
    let hopeless = sums.hopeless(missing);
    if sums.unnamed() > 0 && !hopeless.contains(&sums.contest.write_in()) {
        return Some(Settled::NeedsNames);
    }
    let moves_votes = hopeless.iter().any(|&choice| sums.has_votes(choice));
    (moves_votes || lot_decides).then_some(Settled::NeedsRound)
}
