//! Who truly wins on some cards. It uses nothing of the product's.

use std::collections::{BTreeMap, BTreeSet};

/// A capital is a listed candidate, and a small letter is someone written in.
pub type Person = char;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Law {
    Plurality {
        seats: usize,
    },
    /// A needs `part` in `whole` of the votes, and otherwise B has won.
    Threshold {
        part: usize,
        whole: usize,
        at_least: bool,
    },
    MajorityOrRunoff,
    InstantRunoff,
}

#[derive(Debug, Clone)]
pub struct Seat {
    pub law: Law,
    pub listed: Vec<Person>,
    pub written_in: Vec<Person>,
    pub withdrawn: Option<Person>,
}

pub type Winners = BTreeSet<Person>;

impl Seat {
    pub fn marks_allowed(&self) -> usize {
        if let Law::Plurality { seats } = self.law { seats } else { 1 }
    }

    /// Everyone who can win.
    pub fn running(&self) -> Vec<Person> {
        let all = self.listed.iter().chain(&self.written_in).copied();
        all.filter(|&person| Some(person) != self.withdrawn).collect()
    }

    /// Whom a card counts for, of those in the count.
    pub fn counts_for(&self, marks: &[Person], counted: &[Person]) -> Vec<Person> {
        let among = marks.iter().copied().filter(|person| counted.contains(person));
        match self.law {
            Law::InstantRunoff => among.take(1).collect(),
            _ if marks.len() > self.marks_allowed() => Vec::new(),
            _ => among.collect(),
        }
    }

    /// Most votes first.
    pub fn totals(&self, cards: &[&[Person]], counted: &[Person]) -> Vec<(usize, Person)> {
        let mut votes: BTreeMap<_, _> = counted.iter().map(|&person| (person, 0)).collect();
        for person in cards.iter().flat_map(|marks| self.counts_for(marks, counted)) {
            *votes.get_mut(&person).unwrap() += 1;
        }
        let mut totals: Vec<_> = votes.into_iter().map(|(person, votes)| (votes, person)).collect();
        totals.sort_by(|a, b| b.cmp(a));
        totals
    }

    /// The winners, under each way in which lots could fall in a runoff's rounds. Under another law
    /// there is one answer, which leaves out whoever is tied for a place.
    pub fn outcomes(&self, cards: &[&[Person]]) -> BTreeSet<Winners> {
        let totals = self.totals(cards, &self.running());
        let all: usize = totals.iter().map(|(votes, _)| votes).sum();
        let top = |seats: usize| {
            let first_out = totals.get(seats).map_or(0, |&(votes, _)| votes);
            totals.iter().filter(|(votes, _)| *votes > first_out).map(|&(_, it)| it).collect()
        };
        BTreeSet::from([match self.law {
            Law::Plurality { seats } => top(seats),
            Law::MajorityOrRunoff => top(if 2 * totals[0].0 > all { 1 } else { 2 }),
            Law::Threshold { part, whole, at_least } => {
                let own = totals.iter().find(|(_, person)| *person == 'A').unwrap().0;
                match (own * whole).cmp(&(all * part)) {
                    std::cmp::Ordering::Less => ['B'].into(),
                    std::cmp::Ordering::Equal if !at_least || own == 0 => [].into(),
                    _ => ['A'].into(),
                }
            }
            Law::InstantRunoff => return self.runoff(cards, &self.running()),
        }])
    }

    pub fn runoff(&self, cards: &[&[Person]], left: &[Person]) -> BTreeSet<Winners> {
        let totals = self.totals(cards, left);
        let all: usize = totals.iter().map(|(votes, _)| votes).sum();
        if left.len() == 1 || 2 * totals[0].0 > all {
            return [[totals[0].1].into()].into();
        }
        let fewest = totals[left.len() - 1].0;
        let without =
            |out: Person| left.iter().copied().filter(|&it| it != out).collect::<Vec<_>>();
        let last = totals.iter().filter(|(votes, _)| *votes == fewest);
        last.flat_map(|&(_, out)| self.runoff(cards, &without(out))).collect()
    }

    /// Whether every step to the outcome stands, whatever is on `missing` more cards.
    pub fn is_clear(&self, cards: &[&[Person]], missing: usize) -> bool {
        if self.law == Law::InstantRunoff {
            return self.is_clear_runoff(cards, missing);
        }
        // One more card than is missing, for anyone at all, also rules out a tie.
        self.running().into_iter().chain(['?']).all(|gainer| {
            let office =
                Self { written_in: [&self.written_in[..], &['?']].concat(), ..self.clone() };
            let marks = [gainer];
            let more: Vec<&[Person]> =
                std::iter::repeat_n(&marks[..], missing + 1).chain(cards.iter().copied()).collect();
            office.outcomes(&more) == self.outcomes(cards)
        })
    }

    fn is_clear_runoff(&self, cards: &[&[Person]], missing: usize) -> bool {
        let mut left = self.running();
        loop {
            let totals = self.totals(cards, &left);
            let all: usize = totals.iter().map(|(votes, _)| votes).sum();
            match totals[..] {
                [(most, _), ..] if 2 * most > all + missing => return true,
                [_, .., (next, _), (fewest, out)] if fewest + missing < next => {
                    left.retain(|&it| it != out)
                }
                _ => return false,
            }
        }
    }
}
