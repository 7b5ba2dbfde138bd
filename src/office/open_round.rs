//! The round of a hand count that a board is to enter, and who is still in it.

use super::Office;
use crate::audit::{CountResult, Race, Settled};
use crate::election::runoff::WriteIns;
use crate::election::{Choice, Contest};

pub(crate) struct OpenRound {
    pub number: u16,
    /// After the first round of a runoff, the write-ins who were named are among its choices.
    pub contest: Contest,
    /// The choices that need a total. If `tied` is not empty, one of those must still be left out.
    pub continuing: Vec<Choice>,
    /// The choices tied for fewest votes, of which the law's lot puts one out.
    pub tied: Vec<Choice>,
}

impl OpenRound {
    fn first(contest: &Contest) -> Self {
        let continuing = if contest.is_counted_in_rounds() {
            contest.standing().collect()
        } else {
            contest.numbers().collect()
        };
        Self { number: 1, contest: contest.clone(), continuing, tied: Vec::new() }
    }

    fn latest(CountResult { sums, round, .. }: &CountResult) -> Self {
        let choices = sums.contest.numbers().zip(&sums.continuing);
        let continuing =
            choices.filter(|(_, votes)| votes.is_some()).map(|(choice, _)| choice).collect();
        Self { number: *round as u16, contest: sums.contest.clone(), continuing, tied: Vec::new() }
    }

    fn next(count: &CountResult, write_ins: WriteIns) -> Self {
        let sums = &count.sums;
        let mut next = Self::latest(count);
        next.number += 1;
        let out = sums.hopeless(count.short.cards.unwrap_or(0));
        next.continuing.retain(|choice| !out.contains(choice));
        let needs_lot = match write_ins {
            WriteIns::Pooled => out.is_empty(),
            WriteIns::Unknown => !out.iter().any(|&choice| sums.has_votes(choice)),
        };
        if needs_lot {
            let votes = |choice: &Choice| sums.continuing.get(choice.index());
            let fewest = next.continuing.iter().map(votes).min();
            next.tied =
                next.continuing.iter().copied().filter(|it| Some(votes(it)) == fewest).collect();
        }
        next
    }
}

impl Office {
    /// An amendment stays in the latest round. Anything else moves on once that has ended without a
    /// winner. Where there is no manifest to show that it has, the board must have `asked` for the
    /// next.
    pub(super) fn open_round(&self, race: &Race, amending: bool, asked: Option<u16>) -> OpenRound {
        let Some(count) = self.state.count_result(race) else {
            return OpenRound::first(&race.contest);
        };
        let moves_on = match asked {
            Some(round) => usize::from(round) > count.round,
            None => count.short.cards == Some(0) || count.short.only_missing,
        };
        if count.settled == Settled::NeedsRound && moves_on && !amending {
            OpenRound::next(&count, self.state.version.write_ins())
        } else if count.round > 1 {
            OpenRound::latest(&count)
        } else {
            OpenRound::first(&race.contest)
        }
    }
}
