//! Shortens rankings that few cards show, by which a coercer could know a voter. The audit stays
//! sound, since a CCVR need not be true.

use std::collections::BTreeMap;

use super::findings::Findings;
use super::tabulated::Tabulated;
use crate::election::privacy::{self, FEWEST_CARDS};
use crate::election::runoff::WriteIns;
use crate::election::{Choice, Outcome, Selection, Tally};

/// For each ranking of a tally, what is left of it once every rare one has lost its last place,
/// from the longest down. A first choice always stays.
fn shortened(tally: &Tally) -> Vec<Selection> {
    let mut rankings: Vec<_> =
        tally.iter().map(|(ranking, cards)| (ranking.choices(), cards)).collect();
    let longest = rankings.iter().map(|(ranking, _)| ranking.len()).max().unwrap_or(0);
    for length in (2..=longest).rev() {
        let mut cards: BTreeMap<&[Choice], u64> = BTreeMap::new();
        for (ranking, held) in rankings.iter().filter(|(ranking, _)| ranking.len() == length) {
            *cards.entry(ranking).or_default() += u64::from(*held);
        }
        for (ranking, _) in &mut rankings {
            if cards.get(ranking).is_some_and(|&cards| cards < FEWEST_CARDS) {
                *ranking = &ranking[..length - 1];
            }
        }
    }
    rankings.into_iter().map(|(ranking, _)| ranking.iter().copied().collect()).collect()
}

fn winner(tabulated: &Tabulated, tally: &Tally) -> Outcome {
    Outcome::of_tally(&tabulated.contest, tally, WriteIns::Unknown)
}

fn tally_of(rankings: &[Selection], tally: &Tally) -> Tally {
    rankings.iter().cloned().zip(tally.iter().map(|(_, cards)| cards)).collect()
}

/// `is_piece` says that the contest is shared, so that this jurisdiction's own winner means
/// nothing.
pub fn cut(tabulated: &mut Tabulated, is_piece: bool, findings: &mut Findings) {
    let rankings = shortened(&tabulated.tally);
    let changed = tabulated.tally.iter().zip(&rankings).filter(|((old, _), new)| old != new);
    tabulated.cut = Some(changed.map(|((_, cards), _)| cards).sum()).filter(|&cards| cards > 0);
    let before = winner(tabulated, &tabulated.tally);
    tabulated.replace_selections(&rankings);
    if !is_piece && winner(tabulated, &tabulated.tally) != before {
        findings.bar(
            "Cutting rare rankings would change a contest's winner. Leave out --cut-rare-rankings",
            format!("\"{}\"", tabulated.contest.name),
        );
    }
}

/// How many rankings would still be unique after a cut, if that is fewer than now and the winner
/// would stay.
pub fn unique_after_cut(tabulated: &Tabulated) -> Option<usize> {
    let tally = &*tabulated.all_votes();
    let cut = tally_of(&shortened(tally), tally);
    let left = privacy::unique_selections(&cut);
    let helps = left < privacy::unique_selections(tally);
    (helps && winner(tabulated, &cut) == winner(tabulated, tally)).then_some(left)
}

#[cfg(test)]
#[test]
fn rare_rankings_join_their_beginnings_until_they_are_common() {
    let groups = [("1|2|3", 4), ("1|2|4", 6), ("1|3|2", 10), ("2|1|3", 1), ("2|3", 8), ("3", 1)];
    let tally: Tally =
        groups.into_iter().map(|(text, cards)| (text.parse().unwrap(), cards)).collect();
    let left: Vec<_> = shortened(&tally).iter().map(Selection::to_string).collect();
    assert_eq!(left, ["1|2", "1|2", "1|3|2", "2", "2", "3"]);
}
