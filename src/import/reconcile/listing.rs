//! One file's choices in a contest, with each person once.

use std::collections::{BTreeMap, BTreeSet};

use crate::election::WRITE_IN;
use crate::import::deck::{Mark, RawContest};
use crate::import::names::{distinct, is_write_in, tidy};
use crate::import::person::{Person, without_number};
use crate::import::results::{ChoiceTotal, ContestTotals};
use crate::text::name_key;

/// A choice as the file has it.
struct Line<'a> {
    key: &'a str,
    name: &'a str,
    party: &'a str,
    is_write_in: bool,
    count: u64,
}

/// One source's choices, with party lines joined, namesakes numbered and write-in lines pooled.
pub struct Listing {
    pub names: Vec<String>,
    /// For each of `names`: its votes in the results, or its marks in the CVRs.
    pub counts: Vec<u64>,
    /// For each choice as the file has it, its index in `names`.
    pub slots: Vec<usize>,
    /// Each of `names` that stands for several lines, with their spellings.
    pub joined: Vec<(usize, Vec<String>)>,
    /// Pairs of `names` that may be one person, where nothing shows it.
    pub doubts: Vec<(usize, usize)>,
}

impl Listing {
    /// `is_answered` says whether the clerk has settled what a name stands for.
    fn new(lines: &[Line<'_>], is_answered: impl Fn(&str) -> bool) -> Self {
        let is_named = |&at: &usize| !lines[at].is_write_in && !is_write_in(lines[at].name);
        let named: Vec<usize> = (0..lines.len()).filter(is_named).collect();
        let spellings = distinct(named.iter().map(|&at| (lines[at].key, lines[at].name)));
        let mut people = BTreeMap::<String, Vec<(String, usize)>>::new();
        for (at, spelling) in named.into_iter().zip(spellings) {
            let key = Some(Person::of(lines[at].name).key()).filter(|key| !key.is_empty());
            people.entry(key.unwrap_or_else(|| spelling.clone())).or_default().push((spelling, at));
        }
        let mut listing = Self {
            names: Vec::new(),
            counts: Vec::new(),
            slots: vec![usize::MAX; lines.len()],
            joined: Vec::new(),
            doubts: Vec::new(),
        };
        for mut namesakes in people.into_values() {
            namesakes.sort();
            let own: Vec<&Line<'_>> = namesakes.iter().map(|&(_, at)| &lines[at]).collect();
            let is_open = |name: &String| {
                let mut others = namesakes.iter().filter(|(it, _)| name_key(it) != name_key(name));
                !others.any(|(spelling, _)| is_answered(spelling))
            };
            if let Some(name) = one_person(&own).filter(is_open) {
                let slot = listing.add(name, namesakes.iter().map(|&(_, at)| at), lines);
                listing.joined.push((slot, own.iter().map(|line| tidy(line.name)).collect()));
                continue;
            }
            let mut firsts: Vec<(usize, Person<'_>)> = Vec::new();
            for (spelling, at) in namesakes {
                let is_open = !is_answered(&spelling);
                let slot = listing.add(spelling, [at], lines);
                let person = Person::of(lines[at].name);
                match firsts.iter().find(|(_, first)| !first.has_other_initial(&person)) {
                    _ if lines[at].count == 0 => {}
                    Some(&(first, _)) => listing.doubts.extend(is_open.then_some((slot, first))),
                    None => firsts.push((slot, person)),
                }
            }
        }
        let pooled: Vec<usize> = (0..lines.len()).filter(|at| !is_named(at)).collect();
        if !pooled.is_empty() {
            listing.add(WRITE_IN.to_owned(), pooled, lines);
        }
        listing
    }

    fn add(
        &mut self,
        name: String,
        own: impl IntoIterator<Item = usize>,
        lines: &[Line<'_>],
    ) -> usize {
        let mut count = 0_u64;
        for at in own {
            self.slots[at] = self.names.len();
            count = count.saturating_add(lines[at].count);
        }
        self.names.push(name);
        self.counts.push(count);
        self.names.len() - 1
    }

    pub fn of_cvrs(
        raw: &RawContest,
        patterns: &[(&[Mark], u32)],
        is_answered: impl Fn(&str) -> bool,
    ) -> Self {
        let mut lines: Vec<Line<'_>> = (raw.choices().iter())
            .map(|it| Line {
                key: &it.key,
                name: &it.name,
                party: &it.party,
                is_write_in: it.write_in,
                count: 0,
            })
            .collect();
        for (marks, cards) in patterns {
            for choice in marks.iter().filter_map(|mark| mark.choice) {
                lines[choice.index()].count += u64::from(*cards);
            }
        }
        Self::new(&lines, is_answered)
    }

    /// Only the rows that pass `is_choice`.
    pub fn of_results(totals: &ContestTotals, is_choice: impl Fn(&ChoiceTotal) -> bool) -> Self {
        let lines: Vec<Line<'_>> = (totals.choices.iter().filter(|it| is_choice(it)))
            .map(|it| Line {
                key: &it.key,
                name: &it.name,
                party: &it.party,
                is_write_in: false,
                count: it.votes,
            })
            .collect();
        Self::new(&lines, |_| false)
    }

    /// Joins each doubtful name to its namesake, unless it `stands_apart`. The result has no slots.
    pub fn settle_doubts(mut self, stands_apart: impl Fn(&str) -> bool) -> Self {
        let mut gone = BTreeSet::new();
        for (slot, first) in std::mem::take(&mut self.doubts) {
            if !stands_apart(&self.names[slot]) {
                self.counts[first] = self.counts[first].saturating_add(self.counts[slot]);
                gone.insert(slot);
            }
        }
        let kept = self.names.into_iter().zip(self.counts).enumerate();
        let (names, counts) = kept.filter(|(at, _)| !gone.contains(at)).map(|(_, it)| it).unzip();
        Self { names, counts, slots: Vec::new(), joined: Vec::new(), doubts: Vec::new() }
    }

    pub fn strs(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }
}

/// The name of the one person that several lines stand for, if they show it: each is another
/// party's, or has the vendor's number where another lacks it.
fn one_person(lines: &[&Line<'_>]) -> Option<String> {
    let [first, _, ..] = lines else { return None };
    let name = Person::of(first.name).name;
    let mut seen = BTreeSet::new();
    let is_one = lines.iter().all(|line| {
        let person = Person::of(line.name);
        person.is_sure
            && name_key(person.name) == name_key(name)
            && seen.insert((line.party, name_key(person.party), person.has_number))
    });
    let whole = without_number(first.name);
    let is_shared = lines.iter().all(|line| name_key(without_number(line.name)) == name_key(whole));
    is_one.then(|| tidy(if is_shared { whole } else { name }))
}
