//! What a board needs to know to work, copied out so that the audit's lock is free while the board
//! types.
//!
//! Nothing here comes from a CVR, a style row or an earlier reading's marks.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::Office;
use super::PullCard;
use super::count::OpenRound;
use super::drafts::Purpose;
use super::offline::{KeyFile, first};
use super::pull::Locator;
use crate::audit::{JurisdictionId, PlannedRace, Race, Settled};
use crate::election::Row;
use crate::error::{Result, bail, ensure};
use crate::log::PublicKey;
use crate::log::action::PlanNumber;
use crate::text::{plural, shell_word};

/// A card to read.
pub struct Task {
    pub card: PullCard,
    pub jurisdiction: JurisdictionId,
    pub contests: Vec<(PlanNumber, Arc<Race>)>,
}

/// The cards that a board may read.
pub struct Reading {
    pub board: String,
    pub purpose: Purpose,
    /// How many rounds have been drawn.
    pub rounds: u32,
    pub tasks: BTreeMap<Row, Task>,
    pub jurisdiction: Option<String>,
    /// Whether containers and printed ids are known here.
    pub has_storage: bool,
}

/// A batch of the manifest.
pub struct Batch {
    /// Its name in storage.
    pub name: String,
    /// Its name in the log.
    pub label: String,
    /// Whether this round has its totals.
    pub entered: bool,
}

/// A hand count, as a board finds it.
pub struct Counting {
    pub race: Arc<Race>,
    pub round: OpenRound,
    /// Nothing if no manifest was published.
    pub batches: Option<Vec<Batch>>,
    pub settled: Settled,
    /// Whether a write-in could win, so that write-ins must be counted by name.
    pub names_matter: bool,
}

impl Office {
    /// Refuses keys that could not sign a board's work, before the work is done.
    pub(crate) fn check_board(&self, keys: &[KeyFile]) -> Result<()> {
        let by = first(keys)?.key.public();
        self.check_may_read(&by)?;
        let board = self.party(&by)?;
        let members = keys.iter().map(|file| file.key.public()).collect::<HashSet<_>>();
        for member in &members {
            let party = self.party(member)?;
            ensure!(party.id == board.id, "a key of {} cannot sign for {}", party.name, board.name);
        }
        ensure!(
            self.sign_only.is_some() || members.len() >= board.quorum.into(),
            "{} needs {}, and this has {}. Give --key for each member, or use --sign-only FILE \
             and have the others run `soba sign FILE`.",
            board.name,
            plural(board.quorum, "signature"),
            members.len()
        );
        Ok(())
    }

    /// The cards of the board's jurisdiction that await a reading or, when amending, that have one.
    pub(crate) fn reading(&self, by: &PublicKey, amending: bool) -> Result<Reading> {
        let state = &self.state;
        let board = self.party(by)?;
        let own = state.jurisdiction_of(board)?;
        let Some(sampling) = state.sampling.as_ref().filter(|sampling| !sampling.cards.is_empty())
        else {
            bail!("no card has been drawn. {}", self.too_early())
        };
        let cards = if amending {
            let sampled: Vec<&PlannedRace> =
                sampling.audited.iter().filter(|audited| state.is_sampled(audited)).collect();
            let read = sampling.cards.values().map(|card| {
                (
                    card,
                    sampled
                        .iter()
                        .copied()
                        .filter(|audited| card.contests.contains_key(&audited.number))
                        .collect(),
                )
            });
            read.collect()
        } else {
            state.awaited()
        };
        let mut locator = Locator::new(self);
        let mut tasks = BTreeMap::new();
        for (card, asked) in
            cards.iter().filter(|(card, asked)| card.jurisdiction == own && !asked.is_empty())
        {
            let contests =
                asked.iter().map(|audited| (audited.number, Arc::clone(&audited.race))).collect();
            tasks.insert(
                card.drawn.row,
                Task { card: locator.locate(card, &[])?, jurisdiction: own, contests },
            );
        }
        Ok(Reading {
            board: board.name.clone(),
            purpose: Purpose { audit: state.id(), plan: sampling.line, amending },
            rounds: sampling.rounds,
            tasks,
            jurisdiction: state.jurisdiction(own).name.clone(),
            has_storage: self.storage(own)?.is_some(),
        })
    }

    pub(crate) fn counting(
        &self,
        by: &PublicKey,
        contest: &str,
        amending: bool,
    ) -> Result<Counting> {
        let own = self.state.jurisdiction_of(self.party(by)?)?;
        let race = Arc::clone(self.state.race(&self.race_in(own, contest)?.name)?);
        let name = &race.name;
        let Some(count) = self.state.counts.get(name) else {
            bail!(
                "no hand count of \"{name}\" has been ordered. An official runs `soba hand-count \
                 order {}` first.",
                shell_word(name)
            )
        };
        ensure!(count.ended.is_none(), "the hand count of \"{name}\" has been ended");
        ensure!(
            race.is_asked_in(own),
            "{} has no part in \"{name}\"",
            self.state.jurisdiction(own).label()
        );
        let round = self.open_round(&race, amending);
        let settled = self.state.settled(&race).unwrap_or(Settled::NeedsCards);
        let so_far = count.rounds.get(usize::from(round.number).wrapping_sub(1));
        let batch = |(label, name): (String, String)| Batch {
            entered: so_far.is_some_and(|round| round.batches.contains_key(&(own, label.clone()))),
            name,
            label,
        };
        let names_matter = settled == Settled::NeedsNames
            || so_far.is_some_and(|round| !round.write_ins.is_empty())
            || race.announced().rests_on_write_ins(&race.contest);
        let batches = self.batches(own)?.map(|batches| batches.into_iter().map(batch).collect());
        Ok(Counting { race, round, batches, settled, names_matter })
    }
}
