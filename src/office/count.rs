//! Hand counts.

use std::collections::HashMap;

use super::{Office, Proposal};
use crate::audit::{JurisdictionId, Race, Settled};
use crate::election::runoff::safe_to_eliminate;
use crate::election::{Choice, Place, privacy};
use crate::error::{ErrorKind, Result, bail, ensure};
use crate::log::PublicKey;
use crate::log::action::{Action, EndCount, OrderCount, Totals, WriteInTotal};
use crate::text::{did_you_mean, listed, name_key};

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
    /// By default the round under way, or the next if that is complete and did not settle the
    /// winner.
    pub round: Option<u16>,
    /// Why these totals replace those entered for the same batches.
    pub amend: Option<String>,
    /// Why totals that fail the privacy test are entered all the same.
    pub accept_privacy_risk: Option<String>,
}

/// The round that a board is to enter.
pub(crate) struct OpenRound {
    pub number: u16,
    /// The choices that need a total. If `tied` is not empty, one of those must still be left out.
    pub continuing: Vec<Choice>,
    /// The choices tied for fewest votes, of which the law's lot puts one out.
    pub tied: Vec<Choice>,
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

    /// An amendment stays in the latest round; anything else moves on once that has ended without a
    /// winner.
    pub(super) fn open_round(&self, race: &Race, amending: bool) -> OpenRound {
        let latest =
            self.state.count_of(race).and_then(|count| Some((count, count.rounds.last()?)));
        let Some((count, round)) = latest else {
            return OpenRound {
                number: 1,
                continuing: race.contest.numbers().collect(),
                tied: Vec::new(),
            };
        };
        let votes = |choice: &Choice| round.votes.get(choice.index()).copied().flatten();
        let mut open = OpenRound {
            number: count.rounds.len() as u16,
            continuing: race.contest.numbers().filter(|c| votes(c).is_some()).collect(),
            tied: Vec::new(),
        };
        if !amending && self.state.settled(race) == Some(Settled::NeedsRound) {
            let out = safe_to_eliminate(&round.votes);
            let fewest = round.votes.iter().flatten().min().copied();
            open.number += 1;
            open.tied = open
                .continuing
                .iter()
                .copied()
                .filter(|choice| out.is_empty() && votes(choice) == fewest)
                .collect();
            open.continuing.retain(|choice| !out.contains(choice));
        }
        open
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
        let contest = &race.contest;
        let open = self.open_round(race, entry.amend.is_some());
        let mut votes = vec![None; contest.choices.len()];
        for (typed, total) in &entry.votes {
            let Some(at) =
                contest.choices.iter().position(|name| name_key(name) == name_key(typed))
            else {
                bail!(
                    "\"{}\" has no choice \"{typed}\".{}",
                    race.name,
                    did_you_mean(typed, contest.choices.iter().map(String::as_str))
                )
            };
            ensure!(votes[at].replace(*total).is_none(), "{typed} is given twice");
        }
        if let Some(pool) = votes.last_mut().filter(|_| {
            open.continuing.contains(&contest.write_in())
                && !open.tied.contains(&contest.write_in())
        }) {
            pool.get_or_insert(0);
        }
        let round = entry.round.unwrap_or(open.number);
        let lacking: Vec<_> = open
            .continuing
            .iter()
            .filter(|choice| votes[choice.index()].is_none() && !open.tied.contains(choice))
            .collect();
        let names = listed(lacking.iter().map(|&&choice| contest.name_of(choice)));
        ensure!(
            lacking.is_empty() || round != open.number,
            "round {round} also needs a total for {names}, even if it is 0"
        );

        let mut write_ins: Vec<_> = entry
            .write_ins
            .iter()
            .map(|(name, votes)| WriteInTotal {
                name: self.write_in_name(race, name),
                votes: *votes,
            })
            .collect();
        write_ins.sort_by(|a, b| a.name.cmp(&b.name));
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
        };
        let remainder = self.exposed_remainder(race, id, &totals);
        // An accepted risk goes on record only if there is one.
        let privacy_risk = reason(&entry.accept_privacy_risk)
            .filter(|_| remainder.is_some() || totals.exposure().is_some());
        let unaccepted = remainder.filter(|_| privacy_risk.is_none());
        let mut proposal = self.propose(by, Action::Totals(Totals { privacy_risk, ..totals }))?;
        if let Some(exposure) = unaccepted {
            bail!(
                ErrorKind::ExposesVotes,
                "the published totals less these would expose votes in the batches that are left: \
                 {exposure}. Add those batches to this pool, or use --accept-privacy-risk REASON."
            );
        }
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

    /// Tests the size of what a first round would leave uncounted, whose votes anyone can work out
    /// from the tally.
    fn exposed_remainder(
        &self,
        race: &Race,
        id: JurisdictionId,
        totals: &Totals,
    ) -> Option<privacy::Exposure> {
        let part = race.part(id).filter(|_| totals.round == 1)?;
        let mut round = self.state.count_of(race)?.rounds.first().cloned().unwrap_or_default();
        round.enter(id, totals, self.state.jurisdiction(id).cards_in(&totals.batches).ok()?);
        let to_reach = u64::from(part.cards?).saturating_sub(*round.cards.get(&id)?);
        let left =
            [Some(to_reach), round.unopened(id, self.state.jurisdiction(id))].into_iter().flatten();
        // Cards that no batch is left to hold are lost, and hide nothing.
        left.min().and_then(|cards| privacy::test(cards, []))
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
