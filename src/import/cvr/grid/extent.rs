//! Settles which columns make one contest, where several have one title.
//!
//! The header cannot show it: two parties' primaries may lie side by side, and a spreadsheet may
//! have moved a contest's columns apart. The cards can. A card has all of a contest's cells or none,
//! and few cards have more marks in a contest than it allows.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use crate::error::Result;
use crate::import::deck::{Deck, Mark, RawContest};
use crate::import::names::{is_answer, is_write_in};
use crate::text::name_key;

/// Added to a mark's rank, it says that the mark's cell is empty.
const EMPTY: u16 = 1 << 15;

/// What stands for an empty cell among filled ones, until [`settle`] takes it out.
pub fn empty_cell(mark: Mark) -> Mark {
    Mark { rank: mark.rank | EMPTY, ..mark }
}

pub fn settle(deck: &mut Deck) -> Result<()> {
    // Some files leave a cell empty in place of every 0.
    let writes_zeros = deck
        .contests
        .iter()
        .any(|contest| contest.patterns().iter().any(|(marks, _)| marks.len() < columns(contest)));
    let mut contests = Vec::new();
    let before = deck.contests.len();
    for contest in std::mem::take(&mut deck.contests) {
        let cards = Cards::of(&contest);
        let parts = cards.parts(writes_zeros);
        if parts.iter().any(|part| cards.has_gaps(part)) {
            deck.warn(format!(
                "On some cards, \"{}\" has both empty and filled cells. An empty one was read as \
                 no mark. Check that the file has not been edited.",
                contest.name
            ));
        }
        if parts.len() == 1 && looks_like_primaries(&contest) {
            deck.warn(format!(
                "\"{}\" has several candidates of one party, and then several of another. It was \
                 read as one contest. If it is each party's primary, have their titles changed.",
                contest.name
            ));
        }
        if parts.len() == 1 && !cards.has_gaps(&parts[0]) {
            contests.push(contest);
            continue;
        }
        for (number, choices) in parts.iter().enumerate() {
            let reread = |marks: &[Mark]| {
                let real = marks.iter().copied().filter(|mark| mark.rank & EMPTY == 0);
                cards.holds(marks, choices).then(|| real.collect())
            };
            let mut part = contest.part(|at| choices.contains(&at), reread)?;
            part.key += &format!("\n{number}");
            contests.push(part);
        }
    }
    let is_parted = contests.len() != before;
    let is_joined = join_strays(&mut contests, deck)?;
    if is_parted || is_joined {
        return deck.replace_contests(contests);
    }
    deck.contests = contests;
    Ok(())
}

fn looks_like_primaries(contest: &RawContest) -> bool {
    let named: Vec<_> = contest.choices().iter().filter(|it| !it.party.is_empty()).collect();
    let parties = named.chunk_by(|a, b| a.party == b.party);
    contest.vote_for == Some(1) && parties.filter(|party| party.len() > 1).count() > 1
}

fn columns(contest: &RawContest) -> usize {
    contest.choices().len() * usize::from(contest.ranks.unwrap_or(1))
}

/// How many marks a card may have at the first rank, or in a contest without ranks.
fn allowed(contest: &RawContest) -> usize {
    if contest.ranks.is_some() { 1 } else { contest.vote_for.unwrap_or(u16::MAX).into() }
}

/// The choices that a card marks first, or without a rank.
fn first_marks(marks: &[Mark]) -> impl Iterator<Item = usize> + Clone {
    marks.iter().filter(|mark| mark.rank <= 1).filter_map(|mark| Some(mark.choice?.index()))
}

fn empty_cells(marks: &[Mark]) -> impl Iterator<Item = usize> {
    marks.iter().filter(|mark| mark.rank & EMPTY != 0).filter_map(|mark| Some(mark.choice?.index()))
}

/// What the cards show of some neighbouring columns of one title.
struct Cards<'a> {
    contest: &'a RawContest,
    patterns: Vec<(&'a [Mark], u32)>,
}

impl<'a> Cards<'a> {
    fn of(contest: &'a RawContest) -> Self {
        let patterns = contest.patterns().into_iter().filter(|(_, cards)| *cards > 0).collect();
        Self { contest, patterns }
    }

    /// Whether a card fills any cell of these choices.
    fn holds(&self, marks: &[Mark], choices: &Range<usize>) -> bool {
        let cells = choices.len() * usize::from(self.contest.ranks.unwrap_or(1));
        empty_cells(marks).filter(|at| choices.contains(at)).count() < cells
    }

    fn has_gaps(&self, choices: &Range<usize>) -> bool {
        self.patterns.iter().any(|(marks, _)| {
            self.holds(marks, choices) && empty_cells(marks).any(|at| choices.contains(&at))
        })
    }

    /// The choices of each contest that the columns make.
    fn parts(&self, writes_zeros: bool) -> Vec<Range<usize>> {
        let choices = self.contest.choices();
        let mut edges = BTreeSet::new();
        for (marks, _) in self.patterns.iter().filter(|_| writes_zeros) {
            let empty: BTreeSet<usize> = empty_cells(marks).collect();
            edges.extend(empty.iter().filter(|&&at| at > 0 && !empty.contains(&(at - 1))));
            edges.extend(empty.iter().map(|at| at + 1).filter(|at| !empty.contains(at)));
        }
        edges.remove(&choices.len());
        let by_cells = between(&edges, choices.len());
        if self.are_on_different_cards(&by_cells) {
            return by_cells;
        }
        // Contests that share cards may also part where the names start again, or after a write-in.
        let starts_again = |&at: &usize| {
            let (name, before) = (&choices[at].name, &choices[at - 1].name);
            !is_write_in(name) && (*name == choices[0].name || is_write_in(before))
        };
        edges.extend((1..choices.len()).filter(starts_again));
        let mut start = 0;
        edges.retain(|&edge| {
            let is_edge = self.are_both_marked(start..edge, edge..choices.len())
                || self.is_closed_twice(edge);
            start = if is_edge { edge } else { start };
            is_edge
        });
        between(&edges, choices.len())
    }

    /// Whether the names on each side end in the same write-in line. One vote has only one.
    fn is_closed_twice(&self, edge: usize) -> bool {
        let (before, after) = self.contest.choices().split_at(edge);
        let [.., name, last] = before else { return false };
        self.contest.vote_for == Some(1)
            && is_write_in(&last.name)
            && !is_write_in(&name.name)
            && after.first().is_some_and(|next| !is_write_in(&next.name))
            && after.iter().any(|choice| choice.name == last.name)
    }

    fn are_on_different_cards(&self, parts: &[Range<usize>]) -> bool {
        let mut held = BTreeSet::new();
        let each_holds_one = parts.len() > 1
            && self.patterns.iter().all(|(marks, _)| {
                let mut own = parts.iter().filter(|part| self.holds(marks, part));
                held.extend(own.next().map(|part| part.start));
                own.next().is_none()
            });
        each_holds_one && held.len() > 1
    }

    /// Whether cards so often have marks on both sides, and too many in all, that they cannot be
    /// overvotes.
    fn are_both_marked(&self, one: Range<usize>, other: Range<usize>) -> bool {
        let (mut marked, mut too_many) = (0_u64, 0_u64);
        for &(marks, cards) in &self.patterns {
            let [left, right] = [&one, &other]
                .map(|side| first_marks(marks).filter(|at| side.contains(at)).count());
            if left + right > 0 && self.holds(marks, &one) && self.holds(marks, &other) {
                marked += u64::from(cards);
                if left > 0 && right > 0 && left + right > allowed(self.contest) {
                    too_many += u64::from(cards);
                }
            }
        }
        too_many >= 3 && 2 * too_many > marked
    }
}

fn between(edges: &BTreeSet<usize>, end: usize) -> Vec<Range<usize>> {
    let starts = [0].into_iter().chain(edges.iter().copied());
    starts.zip(edges.iter().copied().chain([end])).map(|(start, end)| start..end).collect()
}

/// Joins columns of one title that lie apart, but are on the same cards and read as one contest.
/// Gives whether there were any.
fn join_strays(contests: &mut Vec<RawContest>, deck: &mut Deck) -> Result<bool> {
    let mut titles = HashMap::<_, Vec<usize>>::default();
    for (at, contest) in contests.iter().enumerate().filter(|(_, it)| it.cards() > 0) {
        titles.entry((name_key(&contest.name), contest.vote_for)).or_default().push(at);
    }
    let mut groups = HashMap::<_, Vec<usize>>::default();
    for (title, namesakes) in titles.iter().filter(|(_, namesakes)| namesakes.len() > 1) {
        for &at in namesakes {
            let mut cards = FixedState::default().build_hasher();
            contests[at].votes.iter().for_each(|(card, _)| cards.write_u32(card));
            groups.entry((title, cards.finish())).or_default().push(at);
        }
    }
    let mut groups: Vec<_> = groups.into_values().filter(|group| group.len() > 1).collect();
    groups.sort();
    let mut gone = BTreeSet::new();
    for group in groups {
        let parts: Vec<&RawContest> = group.iter().map(|&at| &contests[at]).collect();
        let whole = RawContest::joined(parts[0], &parts[1..])?;
        if each_is_whole(&parts) || is_mostly_overvoted(&whole) {
            continue;
        }
        if each_is_one_party(&parts) {
            // An open primary has every party's contest on each card, and the voter marks one.
            group[1..]
                .iter()
                .for_each(|&at| contests[at].perhaps_part_of = Some(whole.key.clone()));
        } else {
            deck.warn(format!(
                "The columns of \"{}\" do not lie together. They are on the same cards, and were \
                 read as one contest.",
                whole.name
            ));
            contests[group[0]] = whole;
            gone.extend(group[1..].iter().copied());
        }
    }
    let mut at = 0..;
    contests.retain(|_| at.next().is_some_and(|at| !gone.contains(&at)));
    Ok(!gone.is_empty())
}

/// Whether each has what a contest has only once: a last write-in line after its names, or the
/// same answer as another.
fn each_is_whole(parts: &[&RawContest]) -> bool {
    let is_closed = |part: &&RawContest| {
        part.ranks.is_none()
            && part.choices().iter().any(|choice| is_write_in(&choice.name))
            && !part.candidates().is_empty()
    };
    let mut answers = parts.iter().flat_map(|part| part.choices()).filter(|it| is_answer(&it.name));
    let mut seen = BTreeSet::new();
    parts.iter().all(is_closed) || !answers.all(|answer| seen.insert(name_key(&answer.name)))
}

fn is_mostly_overvoted(contest: &RawContest) -> bool {
    let cards_with = |more_than: usize| -> u64 {
        let patterns = contest.patterns().into_iter();
        patterns
            .filter(|(marks, _)| first_marks(marks).count() > more_than)
            .map(|it| u64::from(it.1))
            .sum()
    };
    contest.vote_for.is_none() || 3 * cards_with(allowed(contest)) > cards_with(0)
}

fn each_is_one_party(parts: &[&RawContest]) -> bool {
    let mut seen = BTreeSet::new();
    parts.iter().all(|part| {
        let parties: BTreeSet<&str> = part.choices().iter().map(|it| it.party.as_str()).collect();
        parties.len() == 1 && parties.iter().all(|party| !party.is_empty() && seen.insert(*party))
    })
}
