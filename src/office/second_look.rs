//! What a board should look at again before it keeps a card: an answer that will cost cards, or two
//! entries that differ. None of it comes from the card's CVR.

use super::Office;
use super::board_work::{CardReading, PlanNumber, Question, Seen, Task};
use super::cost::forecast;
use crate::audit::{PlannedRace, Sampling};
use crate::election::{Claim, Marks};
use crate::risk::{Score, Steps};
use crate::text::plural;

/// The most that one card's reading can cost a contest's sample.
#[derive(Debug, Clone, Copy, Default)]
pub struct Stakes {
    /// If it counts for nobody.
    no_vote: Cost,
    /// If it counts as the worst case.
    worst: Cost,
}

/// From the least to the greatest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    Draws(u32),
    #[default]
    Unknown,
    HandCount,
}

/// One thing on which two entries of a card differ.
pub struct Difference {
    /// Nothing if it is about the whole card.
    pub contest: Option<PlanNumber>,
    pub what: String,
    pub first: String,
    pub second: String,
}

impl Office {
    /// Supposes a sample with no other error, and a CVR that favours the winners.
    pub(super) fn stakes(&self, sampling: &Sampling, planned: &PlannedRace) -> Stakes {
        let sample = sampling.sample_of(planned);
        let draws_after = |overstatement: fn(&Claim) -> i64| {
            let mut progress = self.state.fresh_progress(sampling, sample)?;
            let tested = progress.contests.iter().filter_map(|&it| sampling.contest(it).ok());
            let steps = tested.flat_map(|other| {
                let counts = i64::from(other.number == planned.number);
                other.assertions.iter().map(move |it| Steps::of(counts * overstatement(&it.claim)))
            });
            let score = Score::Card(steps.collect());
            progress.test.observe(&score);
            progress.scored += 1;
            forecast(sampling, sample, &progress).without_errors
        };
        // Among pooled cards, luck outweighs any one reading.
        let clean = planned.pools.is_empty().then(|| draws_after(|_| 0)).flatten();
        let added = |overstatement| match clean.map(|it| (it, draws_after(overstatement))) {
            Some((clean, Some(draws))) => Cost::Draws(draws.saturating_sub(clean)),
            Some((_, None)) => Cost::HandCount,
            None => Cost::Unknown,
        };
        Stakes { no_vote: added(Claim::hi), worst: added(|claim| claim.hi() - claim.lo()) }
    }
}

fn can_add(cost: Cost) -> String {
    match cost {
        Cost::Draws(0) => "adds no card by itself, but can together with other differences".into(),
        Cost::Draws(draws) => format!("can add about {} to the audit", plural(draws, "card")),
        Cost::Unknown => "can add cards to the audit".into(),
        Cost::HandCount => "can force a count of every card by hand".into(),
    }
}

impl CardReading {
    pub fn is_missing(&self) -> bool {
        self.answers.iter().any(|answer| answer.seen == Seen::NotFound)
    }
}

impl Question {
    /// What was entered. Too many marks are pointed out, since they may be a slip.
    pub fn describe(&self, seen: &Seen) -> String {
        let too_many = matches!(seen, Seen::Marks(Marks::Votes(marks)) if marks.len() > self.contest.vote_for());
        seen.describe(&self.contest) + if too_many { " (too many marks: an overvote)" } else { "" }
    }

    /// What an answer will cost, if it is one that a board should be sure of.
    pub fn caution(&self, seen: &Seen) -> Option<String> {
        let name = &self.name;
        let unless_agreed =
            format!("If the scanner counted a vote there, this {}.", can_add(self.stakes.no_vote));
        let overvote =
            || format!("\"{name}\" has too many marks, so it counts for nobody. {unless_agreed}");
        match seen {
            Seen::NoConsensus => Some(format!(
                "Without consensus, \"{name}\" counts as the worst case for the winner. This {}.",
                can_add(self.stakes.worst)
            )),
            Seen::Marks(Marks::Overvote) => Some(overvote()),
            Seen::Marks(Marks::Votes(marks)) => {
                (marks.len() > self.contest.vote_for()).then(overvote)
            }
            Seen::Marks(Marks::Ranks(ranks)) => {
                let is_overvoted =
                    |marks: &Vec<_>| marks.len() > 1 || marks[..] == [Marks::OVERVOTED_RANK];
                ranks.iter().position(is_overvoted).map(|at| {
                    format!(
                        "\"{name}\" has several marks at rank {}, which is an overvote, and not an \
                         order of choices. {unless_agreed}",
                        at + 1
                    )
                })
            }
            Seen::OnCard | Seen::NotOnCard | Seen::NotFound => None,
        }
    }
}

/// The same marks in another order are the same answer.
fn in_order(seen: &Seen) -> Seen {
    let mut seen = seen.clone();
    match &mut seen {
        Seen::Marks(Marks::Votes(marks)) => marks.sort(),
        Seen::Marks(Marks::Ranks(ranks)) => ranks.iter_mut().for_each(|marks| marks.sort()),
        _ => {}
    }
    seen
}

impl Task {
    /// Each of a reading's answers, with its question.
    pub fn answered<'a>(
        &'a self,
        reading: &'a CardReading,
    ) -> impl Iterator<Item = (&'a Question, &'a Seen)> {
        reading.answers.iter().filter_map(|it| Some((self.asks(it.contest)?, &it.seen)))
    }

    /// Everything in a reading that the board must be asked about again.
    pub fn cautions(&self, reading: &CardReading) -> Vec<String> {
        match reading.is_missing() {
            true => vec![self.caution_if_missing()],
            false => self.answered(reading).filter_map(|(it, seen)| it.caution(seen)).collect(),
        }
    }

    pub fn caution_if_missing(&self) -> String {
        let worst = self.contests.iter().map(|it| it.stakes.worst).max();
        format!(
            "A card that is not found counts as the worst case in every contest. This {}. Count the \
             stack again, and look in the batches beside it. While you search, you can leave the card \
             for later.",
            can_add(worst.unwrap_or_default())
        )
    }

    pub fn differences(&self, first: &CardReading, second: &CardReading) -> Vec<Difference> {
        let [one, other] = [first, second].map(|reading| match reading.original {
            _ if reading.is_missing() => "not found",
            true => "remade, and read from the original",
            false => "found",
        });
        let of_card = (one != other).then(|| Difference {
            contest: None,
            what: "The card".into(),
            first: one.into(),
            second: other.into(),
        });
        let pairs = self.answered(first).zip(self.answered(second));
        let differing = pairs.filter(|((_, one), (_, other))| in_order(one) != in_order(other));
        let of_contests = differing.map(|((question, one), (_, other))| Difference {
            contest: Some(question.number),
            what: question.name.clone(),
            first: question.describe(one),
            second: question.describe(other),
        });
        of_card.into_iter().chain(of_contests).collect()
    }
}
