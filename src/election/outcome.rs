//! Who wins on given totals.

use std::cmp::Ordering;

use super::runoff::{Field, WriteIns};
use super::{Choice, Claim, Contest, Reported, Rule, Share, Tally};

/// The winners, and the choices tied for the seats that are left. Both are in ascending order.
///
/// A supermajority's choice wins, is tied at exactly its threshold, or is in neither list. Where
/// nobody has the majority that is needed, the winners are the two who go on.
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
    pub fn of_tally(contest: &Contest, tally: &Tally, write_ins: WriteIns) -> Self {
        match contest.rule {
            Rule::Plurality { .. } | Rule::Supermajority { .. } | Rule::MajorityOrRunoff => {
                Self::of_votes(contest, &tally.votes(contest))
            }
            Rule::InstantRunoff(_) => Self::sole(Field::new(contest, write_ins).winner(tally)),
        }
    }

    pub fn of_reported(contest: &Contest, reported: &Reported) -> Self {
        let votes: Vec<u64> = reported.votes.iter().map(|&votes| votes.into()).collect();
        reported.winner.map_or_else(|| Self::of_votes(contest, &votes), Self::sole)
    }

    /// The outcome of one total for each choice. For an instant runoff these are the last round's.
    pub fn of_votes(contest: &Contest, votes: &[u64]) -> Self {
        let total = |choice: Choice| (choice, votes.get(choice.index()).copied().unwrap_or(0));
        let totals: Vec<_> = contest.standing().map(total).collect();
        match contest.rule {
            Rule::Plurality { seats, .. } => Self::most_votes(&totals, seats.into()),
            Rule::InstantRunoff(_) => Self::most_votes(&totals, 1),
            Rule::MajorityOrRunoff => {
                let leader =
                    totals.iter().max_by_key(|(_, votes)| votes).map(|&(choice, _)| choice);
                match leader.filter(|&leader| compare_share(&totals, leader, Share::HALF).is_gt()) {
                    Some(leader) => Self::sole(leader),
                    None => Self::most_votes(&totals, 2),
                }
            }
            Rule::Supermajority { choice, threshold, at_least } => {
                match compare_share(&totals, choice, threshold) {
                    Ordering::Greater => Self::sole(choice),
                    Ordering::Equal if at_least && total(choice).1 > 0 => Self::sole(choice),
                    Ordering::Equal => Self { winners: Vec::new(), tied: vec![choice] },
                    Ordering::Less => Self::default(),
                }
            }
        }
    }

    fn most_votes(totals: &[(Choice, u64)], seats: usize) -> Self {
        // Seats beyond the named choices are nobody's to audit. With no named choice, Write-in has
        // the one seat.
        let seats = seats.min(totals.len().saturating_sub(1)).max(1);
        let mut sorted: Vec<u64> = totals.iter().map(|&(_, votes)| votes).collect();
        sorted.sort_unstable_by(|a, b| b.cmp(a));
        let last_in = sorted.get(seats - 1);
        let first_out = sorted.get(seats);
        let mut outcome = Self::default();
        for (choice, votes) in totals {
            if Some(votes) > first_out {
                outcome.winners.push(*choice);
            } else if Some(votes) == last_in {
                outcome.tied.push(*choice);
            }
        }
        outcome
    }

    /// What must be true of the paper for this outcome to be right (Arithmetic, "Assertions"). A
    /// tie has nothing that could hold, so it gets the one claim that fails, with its margin of 0.
    pub fn claims(&self, contest: &Contest) -> Vec<Claim> {
        let share = |choice, threshold, met| Claim::Threshold {
            choice,
            threshold,
            met,
            withdrawn: contest.withdrawn.clone(),
        };
        match (&contest.rule, &self.winners[..], &self.tied[..]) {
            (Rule::Plurality { .. } | Rule::MajorityOrRunoff, _, &[winner, loser, ..]) => {
                vec![Claim::Beats { winner, loser }]
            }
            (Rule::Plurality { .. }, ..) => self.winners_beat_the_rest(contest),
            (Rule::MajorityOrRunoff, &[winner], _) => vec![share(winner, Share::HALF, true)],
            (Rule::MajorityOrRunoff, top_two, _) => {
                let no_majority = top_two.iter().map(|&choice| share(choice, Share::HALF, false));
                no_majority.chain(self.winners_beat_the_rest(contest)).collect()
            }
            (&Rule::Supermajority { choice, threshold, .. }, winners, _) => {
                vec![share(choice, threshold, !winners.is_empty())]
            }
            // They take a search, whose result a plan lists.
            (Rule::InstantRunoff(_), ..) => Vec::new(),
        }
    }

    fn winners_beat_the_rest(&self, contest: &Contest) -> Vec<Claim> {
        let losers: Vec<_> =
            contest.standing().filter(|choice| !self.winners.contains(choice)).collect();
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
                if *self == Self::default() && contest.standing().count() == 3 =>
            {
                contest.standing().find(|&other| other != choice).map(name).into_iter().collect()
            }
            Rule::Plurality { .. }
            | Rule::Supermajority { .. }
            | Rule::MajorityOrRunoff
            | Rule::InstantRunoff(_) => self.winners.iter().copied().map(name).collect(),
        }
    }
}

/// How a choice's share of all the votes compares with a threshold.
fn compare_share(totals: &[(Choice, u64)], choice: Choice, threshold: Share) -> Ordering {
    let (part, whole) = threshold.terms();
    let own = totals
        .iter()
        .find(|(other, _)| *other == choice)
        .map_or(0, |&(_, votes)| i128::from(votes));
    let valid: i128 = totals.iter().map(|&(_, votes)| i128::from(votes)).sum();
    (own * i128::from(whole)).cmp(&(valid * i128::from(part)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(rule: Rule, votes: &[u64]) -> String {
        let mut choices: Vec<String> =
            ["A", "B", "C"][..votes.len() - 1].iter().map(|&name| name.into()).collect();
        choices.push("Write-in".into());
        let contest = Contest { name: "C".into(), choices, rule, withdrawn: Vec::new() };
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
        let rule = || Rule::Supermajority {
            choice: Choice(1),
            threshold: "2/3".parse().unwrap(),
            at_least: false,
        };
        assert_eq!(outcome(rule(), &[201, 99, 1]), "A has more than 2/3 of the valid votes");
        assert_eq!(outcome(rule(), &[200, 99, 1]), "A has exactly 2/3 of the valid votes");
        assert_eq!(outcome(rule(), &[199, 99, 1]), "A falls short of 2/3 of the valid votes");
    }

    #[test]
    fn exactly_the_threshold_wins_where_at_least_that_is_needed() {
        let rule = || Rule::Supermajority {
            choice: Choice(1),
            threshold: "55%".parse().unwrap(),
            at_least: true,
        };
        assert_eq!(outcome(rule(), &[55, 44, 1]), "A has at least 11/20 of the valid votes");
        assert_eq!(outcome(rule(), &[54, 45, 1]), "A falls short of 11/20 of the valid votes");
        assert_eq!(outcome(rule(), &[0, 0, 0]), "A has exactly 11/20 of the valid votes");
    }

    #[test]
    fn half_is_no_majority() {
        let of = |votes| outcome(Rule::MajorityOrRunoff, votes);
        assert_eq!(of(&[51, 30, 19, 0]), "A wins with a majority");
        assert_eq!(of(&[50, 30, 19, 1]), "nobody has a majority, so A and B go to a runoff");
        assert_eq!(
            of(&[40, 30, 30, 0]),
            "nobody has a majority, so A goes to a runoff; B and C are tied for the other place"
        );
    }
}
