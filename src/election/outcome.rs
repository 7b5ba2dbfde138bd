//! Who wins on given totals.

use super::{Choice, Claim, Contest, Reported, Rule, Share, Tally, runoff};

/// The winners, and the choices tied for the seats that are left. Both are in ascending order.
///
/// A supermajority's choice wins, is tied at exactly its threshold, or is in neither list.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outcome {
    pub winners: Vec<Choice>,
    pub tied: Vec<Choice>,
}

impl Outcome {
    pub fn sole(winner: Choice) -> Self {
        Self { winners: vec![winner], tied: Vec::new() }
    }

    /// The outcome that CCVRs show.
    pub fn of_tally(contest: &Contest, tally: &Tally) -> Self {
        match contest.rule {
            Rule::Plurality { .. } | Rule::Supermajority { .. } => {
                Self::of_votes(contest, &tally.votes(contest))
            }
            Rule::InstantRunoff(_) => Self::sole(runoff::winner(contest, tally)),
        }
    }

    pub fn of_reported(contest: &Contest, reported: &Reported) -> Self {
        let votes: Vec<u64> = reported.votes.iter().map(|&votes| votes.into()).collect();
        reported.winner.map_or_else(|| Self::of_votes(contest, &votes), Self::sole)
    }

    /// The outcome of one total for each choice. For an instant runoff these are the last round's.
    pub fn of_votes(contest: &Contest, votes: &[u64]) -> Self {
        match contest.rule {
            Rule::Plurality { seats, .. } => Self::most_votes(votes, seats.into()),
            Rule::InstantRunoff(_) => Self::most_votes(votes, 1),
            Rule::Supermajority { choice, threshold } => Self::above(votes, choice, threshold),
        }
    }

    fn most_votes(votes: &[u64], seats: usize) -> Self {
        // Seats beyond the named choices are nobody's to audit. With no named choice, Write-in has
        // the one seat.
        let seats = seats.min(votes.len().saturating_sub(1)).max(1);
        let mut sorted = votes.to_vec();
        sorted.sort_unstable_by(|a, b| b.cmp(a));
        let last_in = sorted.get(seats - 1);
        let first_out = sorted.get(seats);
        let mut outcome = Self::default();
        for (at, total) in votes.iter().map(Some).enumerate() {
            if total > first_out {
                outcome.winners.push(Choice::at(at));
            } else if total == last_in {
                outcome.tied.push(Choice::at(at));
            }
        }
        outcome
    }

    fn above(votes: &[u64], choice: Choice, threshold: Share) -> Self {
        let (part, whole) = threshold.terms();
        let own = i128::from(votes.get(choice.index()).copied().unwrap_or(0));
        let valid: i128 = votes.iter().map(|&votes| i128::from(votes)).sum();
        match (own * i128::from(whole)).cmp(&(valid * i128::from(part))) {
            std::cmp::Ordering::Greater => Self::sole(choice),
            std::cmp::Ordering::Equal => Self { winners: Vec::new(), tied: vec![choice] },
            std::cmp::Ordering::Less => Self::default(),
        }
    }

    /// What must be true of the paper for this outcome to be right (Arithmetic, "Assertions"). A
    /// tie has nothing that could hold, so it gets the one claim that fails, with its margin of 0.
    pub fn claims(&self, contest: &Contest) -> Vec<Claim> {
        match contest.rule {
            Rule::Plurality { .. } => match self.tied[..] {
                [winner, loser, ..] => vec![Claim::Beats { winner, loser }],
                _ => self.winners_beat_the_rest(contest),
            },
            Rule::Supermajority { choice, threshold } => {
                vec![Claim::Threshold { choice, threshold, met: !self.winners.is_empty() }]
            }
            // They take a search, whose result a plan lists.
            Rule::InstantRunoff(_) => Vec::new(),
        }
    }

    fn winners_beat_the_rest(&self, contest: &Contest) -> Vec<Claim> {
        let losers: Vec<_> =
            contest.numbers().filter(|choice| !self.winners.contains(choice)).collect();
        let beats_each = |&winner| losers.iter().map(move |&loser| Claim::Beats { winner, loser });
        self.winners.iter().flat_map(beats_each).collect()
    }

    /// Whether the pool of unnamed write-ins wins or ties, which says nothing of any one person.
    pub fn rests_on_write_ins(&self, contest: &Contest) -> bool {
        self.winners.iter().chain(&self.tied).any(|&choice| choice == contest.write_in())
    }

    /// The winners' names. When a measure of two choices falls short, the other choice has won.
    pub fn names(&self, contest: &Contest) -> Vec<String> {
        let name = |choice| contest.name_of(choice).to_owned();
        match contest.rule {
            Rule::Supermajority { choice, .. }
                if *self == Self::default() && contest.choices.len() == 3 =>
            {
                contest.numbers().find(|&other| other != choice).map(name).into_iter().collect()
            }
            Rule::Plurality { .. } | Rule::Supermajority { .. } | Rule::InstantRunoff(_) => {
                self.winners.iter().copied().map(name).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(rule: Rule, votes: &[u64]) -> String {
        let mut choices: Vec<String> =
            ["A", "B", "C"][..votes.len() - 1].iter().map(|&name| name.into()).collect();
        choices.push("Write-in".into());
        let contest = Contest { name: "C".into(), choices, rule };
        Outcome::of_votes(&contest, votes).describe(&contest)
    }

    #[test]
    fn only_a_tie_for_the_last_seat_is_a_tie() {
        let seats = |seats| Rule::Plurality { vote_for: seats, seats };
        assert_eq!(outcome(seats(2), &[5, 5, 4, 0]), "A and B win");
        assert_eq!(outcome(seats(2), &[6, 5, 5, 0]), "A wins; B and C are tied");
        assert_eq!(outcome(seats(1), &[5, 2, 2, 0]), "A wins");
        assert_eq!(outcome(seats(3), &[5, 0]), "A wins");
        assert_eq!(outcome(seats(1), &[0]), "Write-in wins");
    }

    #[test]
    fn exactly_the_threshold_is_a_tie() {
        let rule = || Rule::Supermajority { choice: Choice(1), threshold: "2/3".parse().unwrap() };
        assert_eq!(outcome(rule(), &[201, 99, 1]), "A has more than 2/3 of the valid votes");
        assert_eq!(outcome(rule(), &[200, 99, 1]), "A has exactly 2/3 of the valid votes");
        assert_eq!(outcome(rule(), &[199, 99, 1]), "A falls short of 2/3 of the valid votes");
    }
}
