//! Which of ES&S's columns make one contest, and what their cells mean.

use std::ops::Range;

use foldhash::HashMap;

use crate::error::Result;
use crate::import::Inputs;
use crate::import::deck::{ChoiceId, ContestId, Deck, Mark};
use crate::import::names::{squeeze, tidy, without_id};
use crate::import::table::Cells;
use crate::text::name_key;

/// The name of a contest whose columns say only `1st Choice`, `2nd Choice` and so on.
pub const UNNAMED: &str = "Ranked contest";

#[derive(Debug, Clone, Copy)]
enum Meaning {
    Undervote,
    Overvote,
    Choice(ChoiceId),
}

/// The columns of one contest: one for each vote allowed, or one for each rank.
pub struct Group {
    contest: ContestId,
    columns: Range<usize>,
    ranked: bool,
    /// How many of the columns ever hold anything. One that never does is a stray, and no vote
    /// allowed.
    used: Vec<bool>,
    meanings: HashMap<String, Meaning>,
}

pub fn groups(
    header: &[String],
    start: usize,
    inputs: &Inputs,
    deck: &mut Deck,
) -> Result<Vec<Group>> {
    let mut groups = Vec::new();
    let mut namesakes = HashMap::default();
    let mut at = start;
    while let Some(rest @ [first, others @ ..]) = header.get(at..) {
        let stated = |name: &str| {
            inputs.vote_for.iter().any(|(stated, _)| name_key(stated) == name_key(name))
        };
        let (name, width, ranked) = match (series(rest, rank_of), series(rest, number_of)) {
            _ if first.is_empty() => {
                at += 1;
                continue;
            }
            (Some((name, ranks)), _) => {
                (if name.is_empty() { UNNAMED.to_owned() } else { name }, ranks, true)
            }
            (_, Some((name, columns))) if stated(&name) => (name, columns, false),
            _ => (
                tidy(first),
                1 + others.iter().take_while(|heading| heading.is_empty()).count(),
                false,
            ),
        };
        let contest = deck.numbered_contest(&name, &mut namesakes)?;
        let used = vec![false; width];
        groups.push(Group {
            contest,
            columns: at..at + width,
            ranked,
            used,
            meanings: HashMap::default(),
        });
        at += width;
    }
    Ok(groups)
}

/// The name and length of a run of two or more headings that differ only in counting 1, 2, 3.
fn series(
    headings: &[String],
    parse: fn(&str) -> Option<(String, usize)>,
) -> Option<(String, usize)> {
    let (name, _) = parse(headings.first()?)?;
    let counts = |(heading, n): &(&String, usize)| {
        parse(heading).is_some_and(|next| next.0 == name && next.1 == *n)
    };
    let length = headings.iter().zip(1..).take_while(counts).count();
    (length > 1).then_some((name, length))
}

/// `Mayor 2nd Choice`, `Mayor Choice 2 of 5` or `Mayor Rank 2`.
fn rank_of(heading: &str) -> Option<(String, usize)> {
    const ORDINALS: [&str; 10] = [
        "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth",
        "tenth",
    ];
    let mut words: Vec<&str> = without_id(heading).split_whitespace().collect();
    let keys: Vec<String> = words.iter().map(|word| squeeze(word)).collect();
    let ordinal = |key: &str| {
        let numeral = ["st", "nd", "rd", "th"]
            .iter()
            .find_map(|ending| key.strip_suffix(ending)?.parse().ok());
        numeral.or_else(|| Some(ORDINALS.iter().position(|word| *word == key)? + 1))
    };
    let (at, rank) = keys.windows(2).enumerate().find_map(|(at, pair)| {
        match (pair[0].as_str(), pair[1].as_str()) {
            (first, "choice") => Some((at, ordinal(first)?)),
            ("choice" | "rank", number) => Some((at, number.parse().ok()?)),
            _ => None,
        }
    })?;
    let out_of =
        matches!(keys.get(at + 2..at + 4), Some([of, n]) if of == "of" && n.parse::<u16>().is_ok());
    words.drain(at..at + if out_of { 4 } else { 2 });
    Some((words.join(" ").trim_matches([' ', '-', ':', ',']).to_owned(), rank))
}

/// `Council 2`.
fn number_of(heading: &str) -> Option<(String, usize)> {
    let (name, number) = heading.rsplit_once(' ')?;
    Some((tidy(name), number.parse().ok()?))
}

impl Group {
    /// Puts the contest on the deck's open card, unless all its cells are empty.
    pub fn read(&mut self, row: &Cells, marks: &mut Vec<Mark>, deck: &mut Deck) -> Result<()> {
        marks.clear();
        let mut on_card = false;
        for (offset, column) in self.columns.clone().enumerate() {
            let text = row.get(column);
            if text.is_empty() {
                continue;
            }
            (on_card, self.used[offset]) = (true, true);
            let rank = if self.ranked { u16::try_from(offset + 1).unwrap_or(u16::MAX) } else { 0 };
            match self.meaning(text, deck)? {
                Meaning::Undervote => {}
                Meaning::Overvote => marks.push(Mark::overvoted_rank(rank)),
                Meaning::Choice(choice) => marks.push(Mark::ranked(choice, rank)),
            }
        }
        if on_card {
            deck.vote(self.contest, marks);
        }
        Ok(())
    }

    fn meaning(&mut self, text: &str, deck: &mut Deck) -> Result<Meaning> {
        if let Some(&meaning) = self.meanings.get(text) {
            return Ok(meaning);
        }
        let meaning = match squeeze(text).as_str() {
            "undervote" | "skipped" => Meaning::Undervote,
            "overvote" => Meaning::Overvote,
            _ => Meaning::Choice(deck.contest_mut(self.contest).choice(&name_key(text), text)?),
        };
        self.meanings.insert(text.to_owned(), meaning);
        Ok(meaning)
    }
}

/// States each contest's ranks or vote-for, now that its columns have been seen.
pub fn finish(groups: &[Group], deck: &mut Deck) {
    let count = |columns: usize| Some(u16::try_from(columns).unwrap_or(u16::MAX));
    for group in groups {
        let contest = deck.contest_mut(group.contest);
        if group.ranked {
            contest.ranks = count(group.columns.len());
        } else {
            contest.vote_for =
                contest.vote_for.max(count(group.used.iter().filter(|used| **used).count().max(1)));
        }
    }
    for pair in groups.windows(2) {
        let names = [&pair[0], &pair[1]].map(|group| deck.contest_mut(group.contest).name.clone());
        let shared = pair[0].meanings.iter().filter(|(text, meaning)| {
            let is_answer = ["yes", "no", "for", "against", "write"]
                .iter()
                .any(|word| squeeze(text).starts_with(word));
            matches!(meaning, Meaning::Choice(_))
                && !is_answer
                && pair[1].meanings.contains_key(*text)
        });
        if let Some((name, _)) = series(&names, number_of).filter(|_| shared.count() > 1) {
            deck.warn(format!(
                "The columns \"{name} 1\", \"{name} 2\" and so on share candidates, and were read \
                 as separate contests. If they are one contest that allows N votes, give \
                 --vote-for \"{name}=N\"."
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rank_is_found_anywhere_in_a_heading() {
        for (heading, name, rank) in [
            ("3rd Choice", "", 3),
            ("Rep. to Congress 2nd Choice District 2", "Rep. to Congress District 2", 2),
            ("DEM Mayor Choice 4 of 5 Citywide (024306)", "DEM Mayor Citywide", 4),
            ("Mayor - First Choice", "Mayor", 1),
        ] {
            assert_eq!(rank_of(heading), Some((name.to_owned(), rank)));
        }
        assert_eq!(rank_of("School Choice Measure 2"), None);
    }
}
