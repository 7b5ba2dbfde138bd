//! Hand counts.

use std::collections::HashMap;

use super::open_round::OpenRound;
use super::{Office, Proposal};
use crate::audit::{JurisdictionId, Race};
use crate::election::{Choice, Place};
use crate::error::{ErrorKind, Result, bail, ensure};
use crate::log::PublicKey;
use crate::log::action::{Action, EndCount, OrderCount, Totals, WriteInTotal};
use crate::text::{did_you_mean, name_key};

/// A board's totals for a pool of batches.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CountEntry {
    /// The contest's name.
    pub contest: String,
    /// As `TABULATOR/BATCH`, or `BATCH` where the manifest has no tabulators.
    pub batches: Vec<String>,
    /// Adds every batch of the manifest that this round has not counted.
    pub remaining_batches: bool,
    /// The cards that hold the contest.
    pub cards: u32,
    /// Each continuing choice's name and votes.
    pub votes: Vec<(String, u32)>,
    /// Write-in candidates counted by name.
    pub write_ins: Vec<(String, u32)>,
    /// The cards that count for nobody: blank, overvoted or exhausted.
    pub no_vote: u32,
    /// The other cards of these batches, which do not hold the contest.
    pub lacking: Option<u32>,
    /// By default the round under way, or the next if that is complete and did not settle the
    /// winner.
    pub round: Option<u16>,
    /// Why these totals replace those entered for the same batches.
    pub amend: Option<String>,
    /// Why totals that fail the privacy test are entered all the same.
    pub accept_privacy_risk: Option<String>,
}

impl Office {
    /// Sends a contest to a hand count. The order cannot be withdrawn.
    pub fn order_count(&self, by: &PublicKey, contest: &str, reason: &str) -> Result<Proposal> {
        self.propose(
            by,
            Action::OrderCount(OrderCount {
                contest: self.race(contest)?.name.clone(),
                reason: reason.trim().into(),
            }),
        )
    }

    /// Ends a hand count that cannot be completed. If the cards left could change the winner, there
    /// is no outcome.
    pub fn end_count(&self, by: &PublicKey, contest: &str, reason: &str) -> Result<Proposal> {
        self.propose(
            by,
            Action::EndCount(EndCount {
                contest: self.race(contest)?.name.clone(),
                reason: reason.trim().into(),
            }),
        )
    }

    /// A manifest's batches: each one's label in the log, and the name that it has in storage.
    pub(super) fn batches(&self, id: JurisdictionId) -> Result<Option<Vec<(String, String)>>> {
        let storage = self.storage(id)?.unwrap_or_default();
        let names = |batch: &crate::election::Batch| {
            let found = storage.locate(
                "",
                &Place {
                    tabulator: batch.tabulator.clone(),
                    batch: batch.batch.clone(),
                    position: None,
                },
            );
            (
                batch.label(),
                crate::election::Batch { tabulator: found.tabulator, batch: found.batch, cards: 0 }
                    .label(),
            )
        };
        Ok(self
            .state
            .jurisdiction(id)
            .facts()
            .and_then(|facts| facts.manifest.as_ref())
            .map(|batches| batches.iter().map(names).collect()))
    }

    fn batch_labels(
        &self,
        id: JurisdictionId,
        race: &Race,
        round: u16,
        entry: &CountEntry,
    ) -> Result<Vec<String>> {
        let Some(batches) = self.batches(id)? else {
            ensure!(
                !entry.remaining_batches,
                "no manifest was published, so name the batches with --batch"
            );
            // Folded, so that one batch cannot be counted twice under two spellings.
            return Ok(entry.batches.iter().map(|typed| name_key(typed)).collect());
        };
        let spelled = |spell: fn(&(String, String)) -> String| {
            batches.iter().map(move |names| (name_key(&spell(names)), &names.0))
        };
        let known: HashMap<_, _> = spelled(|n| n.1.replace('/', "-"))
            .chain(spelled(|n| n.0.clone()))
            .chain(spelled(|n| n.1.clone()))
            .collect();
        let label = |typed: &String| match known.get(&name_key(typed)) {
            Some(&label) => Ok(label.clone()),
            None => bail!(
                "the manifest has no batch \"{typed}\".{}",
                did_you_mean(typed, batches.iter().map(|names| &*names.1))
            ),
        };
        let mut labels = entry.batches.iter().map(label).collect::<Result<Vec<_>>>()?;
        if entry.remaining_batches {
            let so_far = self
                .state
                .counts
                .get(&race.name)
                .and_then(|count| count.rounds.get(usize::from(round).wrapping_sub(1)));
            let is_left = |label: &String| {
                so_far.is_none_or(|round| !round.batches.contains_key(&(id, label.clone())))
            };
            let left: Vec<_> = batches
                .iter()
                .map(|names| names.0.clone())
                .filter(|label| is_left(label) && !labels.contains(label))
                .collect();
            labels.extend(left);
            ensure!(
                !labels.is_empty(),
                "no batch remains. To amend a pool, name its batches with --batch, or leave out \
                 --cards to be asked for them."
            );
        }
        Ok(labels)
    }

    /// Enters a board's totals.
    pub fn totals(&self, by: &PublicKey, entry: &CountEntry) -> Result<Proposal> {
        let id = self.state.jurisdiction_of(self.party(by)?)?;
        let race = self.race_in(id, &entry.contest)?;
        let open = self.open_round(race, entry.amend.is_some(), entry.round);
        let round = entry.round.unwrap_or(open.number);
        let (votes, write_ins) = self.votes_of(race, &open, entry)?;
        let reason = |text: &Option<String>| text.as_deref().map(|text| text.trim().into());
        let totals = Totals {
            contest: race.name.clone(),
            round,
            batches: self.batch_labels(id, race, round, entry)?,
            cards: entry.cards,
            votes,
            write_ins,
            no_vote: entry.no_vote,
            amends: reason(&entry.amend),
            privacy_risk: None,
            lacking: entry.lacking,
        };
        let remainder = self.small_remainder(race, id, &totals).map(|exposure| {
            format!(
                "the published totals less these would expose votes in the batches that are left: \
                 {exposure}. Add those batches to this pool"
            )
        });
        let changed = self.changed_pool(race, id, &totals).map(|exposure| {
            format!(
                "this pool differs from one of an earlier round by {exposure}, whose votes the \
                 two would expose. Keep the same pools in every round"
            )
        });
        let split = self.split_pool(race, id, &totals).map(|exposure| {
            format!(
                "these batches cut through a published pool, and the two would expose the votes of \
                 {exposure}. Enter batches that were published together in one pool"
            )
        });
        let leak = remainder.or(changed).or(split);
        let one_sided = self.one_sided_remainder(race, id, &totals).filter(|_| leak.is_none());
        // An accepted risk goes on record only if there is one.
        let privacy_risk = reason(&entry.accept_privacy_risk)
            .filter(|_| leak.is_some() || totals.exposure().is_some());
        let unaccepted = leak.filter(|_| privacy_risk.is_none());
        let mut proposal = self.propose(by, Action::Totals(Totals { privacy_risk, ..totals }))?;
        if let Some(leak) = unaccepted {
            bail!(ErrorKind::ExposesVotes, "{leak}, or use --accept-privacy-risk REASON.");
        }
        proposal.warnings.extend(one_sided.map(|exposure| {
            format!(
                "The published totals less these would show the batches that are left to have \
                 {exposure}. Adding those batches to this pool would hide that."
            )
        }));
        if race.part(id).is_none() {
            proposal.warnings.push(format!(
                "The state's results give {} no cards in \"{}\". Once it has entered totals, the \
                 count needs all its batches, in every round.",
                self.state.jurisdiction(id).label(),
                race.name
            ));
        }
        Ok(proposal)
    }

    /// An entry's totals as the log holds them: one for each of the race's choices, and the
    /// write-ins by name.
    fn votes_of(
        &self,
        race: &Race,
        open: &OpenRound,
        entry: &CountEntry,
    ) -> Result<(Vec<Option<u32>>, Vec<WriteInTotal>)> {
        let contest = &open.contest;
        let find =
            |typed: &str| contest.choices.iter().position(|name| name_key(name) == name_key(typed));
        // After round 1 a named write-in is a choice like any other, however it is entered.
        let (continuing, new): (Vec<_>, Vec<_>) =
            entry.write_ins.iter().partition(|(name, _)| open.number > 1 && find(name).is_some());
        let mut votes = vec![None; contest.choices.len()];
        for (typed, total) in entry.votes.iter().chain(continuing) {
            let Some(at) = find(typed) else {
                let hint = did_you_mean(typed, contest.choices.iter().map(String::as_str));
                bail!("\"{}\" has no choice \"{typed}\".{hint}", race.name)
            };
            ensure!(votes[at].replace(*total).is_none(), "{typed} is given twice");
        }
        let is_due =
            |choice: &Choice| open.continuing.contains(choice) && !open.tied.contains(choice);
        for choice in contest.withdrawn.iter().chain([&contest.write_in()]).filter(|it| is_due(it))
        {
            votes[choice.index()].get_or_insert(0);
        }
        let absent: Vec<_> =
            contest.numbers().filter(|it| is_due(it) && votes[it.index()].is_none()).collect();
        ensure!(
            absent.is_empty() || entry.round.is_some_and(|round| round != open.number),
            "round {} also needs a total for {}, even if it is 0",
            open.number,
            contest.names_of(&absent)
        );

        let named = race.contest.write_in().index()..contest.write_in().index();
        let continuing = contest.choices[named.clone()].iter().zip(votes.drain(named));
        let continuing = continuing.filter_map(|(name, votes)| Some((name.clone(), votes?)));
        let new = new.into_iter().map(|(name, votes)| (self.write_in_name(race, name), *votes));
        let mut write_ins: Vec<_> =
            continuing.chain(new).map(|(name, votes)| WriteInTotal { name, votes }).collect();
        write_ins.sort_by(|a, b| a.name.cmp(&b.name));
        Ok((votes, write_ins))
    }

    /// A name as it is already spelled in this count, so that one person's votes are not split.
    fn write_in_name(&self, race: &Race, typed: &str) -> String {
        let so_far = self
            .state
            .counts
            .get(&race.name)
            .into_iter()
            .flat_map(|count| &count.rounds)
            .flat_map(|round| round.write_ins.keys());
        so_far
            .chain(&race.contest.choices)
            .find(|name| name_key(name) == name_key(typed))
            .map_or(typed.trim(), String::as_str)
            .to_owned()
    }
}
