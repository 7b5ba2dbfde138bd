//! One list of choices for a contest, from the CVRs, the results and the state's results.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::findings::Findings;
use super::listing::Listing;
use super::pairing::{self, Name};
use crate::election::{Choice, Contest, WRITE_IN};
use crate::import::mapping::NamePair;
use crate::import::problems::some_of;
use crate::log::action::Renaming;
use crate::text::name_key;

/// Names in the order of their numbers, which must not depend on any card: by folded name, then
/// `Write-in`.
pub fn numbered<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut names: Vec<_> = names
        .into_iter()
        .filter(|name| *name != WRITE_IN)
        .map(|name| (name_key(name), name))
        .collect();
    names.sort_by(|a, b| a.0.cmp(&b.0));
    names.dedup_by(|a, b| a.0 == b.0);
    names.into_iter().map(|(_, name)| name).chain([WRITE_IN]).map(str::to_owned).collect()
}

/// A contest's choices, and how each source's own map onto them.
pub struct Choices {
    pub names: Vec<String>,
    /// For each choice as the CVRs have it.
    pub of_cvrs: Vec<Choice>,
    /// One total for each of `names`, if there are results.
    pub reported: Option<Vec<u64>>,
    pub renamings: Vec<Renaming>,
}

impl Choices {
    /// Every choice in the order in which the CVRs define them, with `Write-in` last.
    pub fn ballot_order(&self) -> Vec<Choice> {
        let mut order: Vec<Choice> = (0..self.names.len()).map(Choice::at).collect();
        if let Some((_, named)) = order.split_last_mut() {
            named.sort_by_cached_key(|choice| {
                self.of_cvrs.iter().position(|it| it == choice).unwrap_or(usize::MAX)
            });
        }
        order
    }
}

/// The sources of one contest's choices.
pub struct Sources<'a> {
    pub contest: &'a str,
    pub cvrs: &'a Listing,
    pub results: Option<&'a Listing>,
    pub state: Option<&'a Contest>,
    pub mapping: &'a [&'a NamePair],
}

impl Sources<'_> {
    pub fn settle(&self, findings: &mut Findings) -> Choices {
        let local = self.results.map(Listing::strs).unwrap_or_default();
        let state: Vec<&str> =
            self.state.iter().flat_map(|contest| &contest.choices).map(String::as_str).collect();
        let targets = [&local[..], &state[..], &[WRITE_IN]].concat();
        let names = pairing::apply(self.cvrs.names.clone(), self.mapping, &targets, findings);
        self.query_namesakes(&names, findings);
        let pairs = pairing::pair(&names, &local);
        self.compare(&names, &pairs, findings);
        // Each choice's published spelling, first in the CVRs and then in the results.
        let mut spellings: Vec<&str> = names
            .iter()
            .zip(&pairs)
            .map(|(name, pair)| pair.map_or(name.get(), |at| local[at]))
            .collect();
        let mut local_spellings = local.clone();
        let list = if let Some(contest) = self.state {
            let in_state = pairing::pair(&names, &state);
            for (a, b) in pairing::lookalikes(&names, &state, &in_state, |_, _| false) {
                pairing::suggest(Some(self.contest), &names[a].cvr, state[b], findings);
            }
            for ((spelling, in_state), pair) in spellings.iter_mut().zip(in_state).zip(&pairs) {
                *spelling = in_state.map_or(spelling, |at| state[at]);
                pair.iter().for_each(|&at| local_spellings[at] = spelling);
            }
            contest.choices.clone()
        } else {
            numbered(local.iter().chain(&spellings).copied())
        };
        let numbers: HashMap<String, usize> =
            list.iter().map(|name| name_key(name)).zip(0..).collect();
        let mut number = |name: &str, votes: u64| {
            numbers.get(&name_key(name)).copied().unwrap_or_else(|| {
                if votes > 0 {
                    let kind = "A choice with votes is not in the state's results. Map it, or \
                         have the state add it";
                    findings.bar(kind, format!("\"{name}\" in \"{}\"", self.contest));
                }
                list.len().saturating_sub(1)
            })
        };
        let of_slot: Vec<usize> = spellings
            .iter()
            .zip(&self.cvrs.counts)
            .map(|(name, &marks)| number(name, marks))
            .collect();
        let reported = self.results.map(|results| {
            let mut totals = vec![0_u64; list.len().max(1)];
            for (name, &votes) in local_spellings.iter().zip(&results.counts) {
                let total = &mut totals[number(name, votes)];
                *total = total.saturating_add(votes);
            }
            totals
        });
        let lines =
            self.cvrs.joined.iter().flat_map(|(at, lines)| lines.iter().map(move |it| (it, *at)));
        let renamed: BTreeSet<(&String, &str)> = (names.iter().map(|name| &name.cvr).zip(0..))
            .chain(lines)
            .map(|(name, at)| (name, spellings[at]))
            .filter(|(name, spelling)| name_key(name) != name_key(spelling))
            .collect();
        let renamings = (renamed.into_iter())
            .map(|(name, spelling)| Renaming {
                contest: Some(self.contest.to_owned()),
                cvr: name.clone(),
                reported: spelling.to_owned(),
            })
            .collect();
        let of_cvrs = self.cvrs.slots.iter().map(|&slot| Choice::at(of_slot[slot])).collect();
        Choices { names: list, of_cvrs, reported, renamings }
    }

    /// Says which lines of the CVRs were taken for one person, and asks about those that may be.
    fn query_namesakes(&self, names: &[Name], findings: &mut Findings) {
        for (at, lines) in &self.cvrs.joined {
            findings.warn(format!(
                "In \"{}\", the CVRs' lines {} were read as one candidate, \"{}\".",
                self.contest,
                some_of(lines),
                names[*at].cvr
            ));
        }
        for &(at, first) in &self.cvrs.doubts {
            let pair = [&*names[at].cvr, &names[first].cvr];
            pairing::ask(pairing::ONE_PERSON, Some(self.contest), pair, findings);
        }
    }

    /// Suggests pairs among the choices that only one side has, and warns of the rest.
    fn compare(&self, names: &[Name], pairs: &[Option<usize>], findings: &mut Findings) {
        let Some(results) = self.results else { return };
        let reported = results.strs();
        let has_votes = |name: &str, votes: u64| votes > 0 && name != WRITE_IN;
        let mut left: Vec<usize> = (0..names.len())
            .filter(|&a| pairs[a].is_none() && has_votes(&names[a].cvr, self.cvrs.counts[a]))
            .collect();
        let mut right: Vec<usize> = (0..reported.len())
            .filter(|&b| !pairs.contains(&Some(b)) && has_votes(reported[b], results.counts[b]))
            .collect();
        let akin = |a, b| {
            (left == [a] && right == [b])
                || (self.cvrs.counts[a] > 0 && self.cvrs.counts[a] == results.counts[b])
        };
        for (a, b) in pairing::lookalikes(names, &reported, pairs, akin) {
            pairing::suggest(Some(self.contest), &names[a].cvr, reported[b], findings);
            left.retain(|&at| at != a);
            right.retain(|&at| at != b);
        }
        let left: Vec<&str> = left.into_iter().map(|a| names[a].get()).collect();
        let right: Vec<&str> = right.into_iter().map(|b| reported[b]).collect();
        for (only, source) in
            [(left, "CVRs"), (right, "results")].iter().filter(|(only, _)| !only.is_empty())
        {
            findings.warn(format!(
                "In \"{}\", only the {source} have votes for {}.",
                self.contest,
                some_of(only)
            ));
        }
    }
}
