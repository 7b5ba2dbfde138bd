//! Adds subtotals, or bare totals, to the contests of the CVRs, so that one set of rules settles all
//! their names.

use std::collections::BTreeSet;

use super::findings::Findings;
use super::{pairing, rule};
use crate::error::Result;
use crate::import::deck::{ChoiceId, ContestId, Deck, RawContest};
use crate::import::mapping::NamePair;
use crate::import::names::is_write_in;
use crate::import::problems::some_of;
use crate::import::results::ContestTotals;
use crate::import::subtotals::{Known, Subtotalled, Subtotals, UNNAMED};
use crate::log::action::{Renaming, SharedContest};
use crate::text::{name_key, nearest};

/// The contests of the other files.
pub struct Others<'a> {
    pub results: &'a [ContestTotals],
    pub shared: &'a [SharedContest],
    pub mapping: &'a [NamePair],
}

fn choices_of(raw: &RawContest) -> Vec<String> {
    raw.choices().iter().map(|choice| choice.name.clone()).collect()
}

impl Others<'_> {
    /// Those that are reported, each with whether it is ranked.
    fn reported(&self) -> impl Iterator<Item = (Known, bool)> {
        let local = self.results.iter().map(|totals| {
            let choices = totals.choices.iter().map(|choice| choice.name.clone()).collect();
            (Known { name: totals.name.clone(), choices }, totals.ranked)
        });
        local.chain(self.shared.iter().map(|SharedContest { contest, .. }| {
            let known = Known { name: contest.name.clone(), choices: contest.choices.clone() };
            (known, contest.has_ranks())
        }))
    }

    /// Every contest under the name that it is reported by.
    pub fn known(&self, deck: &Deck) -> Vec<Known> {
        let own = deck.contests.iter().map(|raw| Known {
            name: self.reported_name(&raw.name).to_owned(),
            choices: choices_of(raw),
        });
        own.chain(self.reported().map(|(known, _)| known)).collect()
    }

    fn reported_name<'a>(&'a self, name: &'a str) -> &'a str {
        let is_it = |row: &&NamePair| row.contest.is_none() && name_key(&row.cvr) == name_key(name);
        self.mapping.iter().find(is_it).and_then(|row| row.reported.as_deref()).unwrap_or(name)
    }

    fn is_answered(&self, name: &str) -> bool {
        self.mapping.iter().any(|row| name_key(&row.cvr) == name_key(name))
    }

    /// `lines` has each batch's line of the manifest, where it has one. Gives the contests that the
    /// mapping has joined to those of the CVRs.
    pub fn add_subtotals(
        &self,
        deck: &mut Deck,
        subtotals: &Subtotals,
        lines: &[Option<u32>],
        findings: &mut Findings,
    ) -> Result<Vec<Renaming>> {
        let mut joined = Vec::new();
        let keys: Vec<_> =
            deck.contests.iter().map(|it| name_key(self.reported_name(&it.name))).collect();
        let reported: Vec<_> = self.reported().map(|it| (name_key(&it.0.name), it)).collect();
        for contest in &subtotals.contests {
            let key = name_key(self.reported_name(&contest.name));
            let namesakes: Vec<_> = (0..).zip(&keys).filter(|(_, other)| **other == key).collect();
            let of_cvrs = namesakes.first().map(|&(at, _)| ContestId(at));
            let listed = || reported.iter().filter(|(other, _)| *other == key).map(|(_, it)| it);
            if listed().any(|(_, ranked)| *ranked)
                || of_cvrs.is_some_and(|id| is_ranked(deck.contest_mut(id)))
            {
                findings.warn(format!(
                    "\"{}\" is ranked, and subtotals cannot show rankings, so they were not read. To \
                     audit it, give every batch's CVRs, and name the shuffled batches with --pool.",
                    contest.name
                ));
                continue;
            } else if namesakes.len() > 1 {
                let kind = "Subtotals have a contest whose name two contests of the CVRs share. \
                     Give one of them another name";
                findings.bar(kind, format!("\"{}\"", contest.name));
            } else if of_cvrs.is_none() {
                self.query_new(contest, &deck.contests[..keys.len()], findings);
            }
            let id =
                of_cvrs.map_or_else(|| deck.contest(&format!("\n{key}"), &contest.name), Ok)?;
            let listed: Vec<_> = listed().map(|(known, _)| known).collect();
            let raw = deck.contest_mut(id);
            if name_key(&raw.name) != name_key(&contest.name) && name_key(&contest.name) != key {
                let reported = self.reported_name(&contest.name).to_owned();
                joined.push(Renaming { contest: None, cvr: contest.name.clone(), reported });
            }
            let choices = self.choices(raw, contest, &listed, findings)?;
            for (&batch, subtotal) in &contest.batches {
                let votes: Vec<_> =
                    subtotal.votes.iter().map(|(&at, &n)| (choices[at], n)).collect();
                if let Some(line) = lines[batch] {
                    raw.add_subtotal(line, &votes, subtotal.ballots);
                }
            }
        }
        Ok(joined)
    }

    /// A contest that the CVRs lack may be one of theirs, whose votes would then be split in two.
    fn query_new(&self, contest: &Subtotalled, of_cvrs: &[RawContest], findings: &mut Findings) {
        if contest.name == UNNAMED {
            findings.bar(
                "The subtotals name no contest. Give --results, or head each column as Contest - \
                 Choice",
                some_of(&contest.choices.iter().map(|(name, _)| name).collect::<Vec<_>>()),
            );
        }
        let people = crate::import::candidates(contest.choices.iter().map(|(name, _)| name));
        let is_alike = |raw: &&RawContest| {
            !raw.candidates().is_disjoint(&people)
                || nearest(&contest.name, [raw.name.as_str()]).is_some()
        };
        if let Some(raw) =
            of_cvrs.iter().find(is_alike).filter(|_| !self.is_answered(&contest.name))
        {
            let doubt = "A contest of the subtotals may be one that the CVRs spell otherwise";
            pairing::ask(doubt, None, [&contest.name, &raw.name], findings);
        }
    }

    /// The contest's own choice for each of the subtotals'.
    fn choices(
        &self,
        raw: &mut RawContest,
        contest: &Subtotalled,
        reported: &[&Known],
        findings: &mut Findings,
    ) -> Result<Vec<ChoiceId>> {
        let of_cvrs = choices_of(raw);
        let lists: Vec<&Vec<String>> =
            reported.iter().map(|it| &it.choices).chain([&of_cvrs]).collect();
        let with_votes: BTreeSet<usize> = (contest.batches.values())
            .flat_map(|it| it.votes.iter().filter(|(_, votes)| **votes > 0).map(|(at, _)| *at))
            .collect();
        let mut choices = Vec::new();
        for (at, (name, party)) in contest.choices.iter().enumerate() {
            if let Some(same) = of_cvrs.iter().position(|it| name_key(it) == name_key(name)) {
                choices.push(ChoiceId(same as u16));
                continue;
            }
            let is_placed = is_write_in(name)
                || self.is_answered(name)
                || lists.iter().any(|list| rule::find(list, name).is_some());
            let all = || lists.iter().flat_map(|list| list.iter().map(String::as_str));
            if !is_placed && with_votes.contains(&at) && all().next().is_some() {
                let doubt = "Subtotals have votes for a choice that no other file has";
                let guess = nearest(name, all()).unwrap_or("(none)");
                pairing::ask(doubt, Some(&raw.name), [name, guess], findings);
            }
            let choice = raw.choice(&format!("\n{at}"), name)?;
            raw.choice_mut(choice).party.clone_from(party);
            choices.push(choice);
        }
        Ok(choices)
    }

    /// Takes the results for the subtotals of the manifest's batch `first`, which is to be pooled
    /// with all its `cards`.
    pub fn add_totals(&self, deck: &mut Deck, first: u32, cards: u32) -> Result<()> {
        let narrow = |count: u64| u32::try_from(count).unwrap_or(u32::MAX);
        let ranked: BTreeSet<_> = self
            .reported()
            .filter(|(_, ranked)| *ranked)
            .map(|(it, _)| name_key(&it.name))
            .collect();
        for totals in self.results {
            if ranked.contains(&name_key(self.reported_name(&totals.name))) {
                continue;
            }
            let id = deck.contest(&totals.key, &totals.name)?;
            let raw = deck.contest_mut(id);
            let mut votes = Vec::new();
            for total in &totals.choices {
                let choice = raw.choice(&total.key, &total.name)?;
                raw.choice_mut(choice).party.clone_from(&total.party);
                votes.push((choice, narrow(total.votes)));
            }
            // Any more ballots are missing cards, to which the attestation must swear.
            raw.add_subtotal(first, &votes, totals.ballots.map(|it| narrow(it).min(cards)));
        }
        Ok(())
    }
}

fn is_ranked(raw: &RawContest) -> bool {
    raw.ranks.is_some_and(|ranks| ranks > 0)
        || raw.patterns().iter().any(|(marks, _)| marks.iter().any(|mark| mark.rank > 0))
}
