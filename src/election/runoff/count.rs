//! Counting rankings round by round.

use crate::election::{Choice, Contest, Tally};

/// Each choice's votes when only `continuing` are left.
pub fn round(contest: &Contest, tally: &Tally, continuing: &[Choice]) -> Vec<u64> {
    let mut votes = vec![0; contest.choices.len()];
    for (ranking, cards) in tally.iter() {
        let top = ranking.choices().iter().find(|choice| continuing.contains(choice));
        if let Some(total) = top.and_then(|choice| votes.get_mut(choice.index())) {
            *total += u64::from(cards);
        }
    }
    votes
}

/// Who has the fewest of a round's `votes`. Of those tied it is the highest number; if that decides
/// the winner, no assertions can confirm it.
pub fn last(votes: &[u64], continuing: &[Choice]) -> Option<Choice> {
    continuing.iter().copied().rev().min_by_key(|choice| votes.get(choice.index()))
}

/// The most choices that can go out together whatever their order: all their votes, with `missing`
/// more, could not lift one past the next. A choice that is already out has no total.
pub fn hopeless(votes: &[Option<u64>], missing: u64) -> Vec<Choice> {
    let mut standing: Vec<(u64, Choice)> = votes
        .iter()
        .enumerate()
        .filter_map(|(at, votes)| Some(((*votes)?, Choice::at(at))))
        .collect();
    standing.sort_unstable();
    let mut below = missing;
    let mut out = 0;
    for (at, (votes, _)) in standing.iter().enumerate() {
        if below < *votes {
            out = at;
        }
        below += votes;
    }
    standing.into_iter().take(out).map(|(_, choice)| choice).collect()
}
