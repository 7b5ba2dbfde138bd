//! A board's work in hand: the cards that it has still to read, and those that it has entered and
//! not yet signed. The prompts and the pages share it.

use std::collections::{HashSet, VecDeque};

use super::board_work::{CardReading, CardsToRead, Task};
use super::drafts::{Draft, Saved};
use super::keys::{KeyFile, first};
use super::pull::Share;
use super::{Office, Proposal};
use crate::election::Row;
use crate::error::{Error, Result, bail, ensure};
use crate::log::PublicKey;
use crate::text::{listed, plural};
use crate::typed::same_id;

pub struct Desk {
    pub work: CardsToRead,
    /// Why cards are read again, if they are.
    pub amend: Option<String>,
    by: PublicKey,
    /// The board's cards that it has not entered, in the order in which it will take them.
    queue: VecDeque<Row>,
    entered: Vec<CardReading>,
    draft: Draft,
    notices: Vec<String>,
}

impl Desk {
    /// Takes up the board's share, and any draft that it left. An amendment has no share.
    pub fn open(
        office: &Office,
        keys: &[KeyFile],
        share: Share,
        amend: Option<&str>,
    ) -> Result<Self> {
        let by = first(keys)?.key.public();
        let work = office.reading(&by, amend.is_some())?;
        let share = match amend {
            None => office.share(work.jurisdiction.as_deref(), share)?,
            Some(_) => Vec::new(),
        };
        let draft = Draft::open(keys, work.purpose)?;
        let mut notices = Vec::new();
        let saved = draft.load().inspect_err(|error| notices.push(error.to_string()));
        let Saved { rounds, cards: entered } = saved.unwrap_or_default();
        // Against an older copy, the draft's cards would seem not to be needed, and would be thrown
        // away.
        ensure!(
            rounds <= work.rounds,
            "the saved draft is of round {rounds}, which this copy of the log lacks. Get a newer \
             export."
        );
        let queue = share.iter().map(|card| card.row).collect();
        let amend = amend.map(String::from);
        let mut desk = Self { work, amend, by, queue, entered, draft, notices };
        desk.let_go(None);
        Ok(desk)
    }

    /// Catches up with the audit as it now stands.
    pub fn refresh(&mut self, office: &Office) -> Result<()> {
        let now = office.reading(&self.by, self.amend.is_some())?;
        let before = std::mem::replace(&mut self.work, now);
        self.let_go(Some(&before));
        Ok(())
    }

    /// Lets go of whatever the audit no longer awaits. `before` can name the cards that have gone.
    fn let_go(&mut self, before: Option<&CardsToRead>) {
        let tasks = &self.work.tasks;
        let (mut gone, mut cut) = (Vec::new(), 0);
        self.entered.retain_mut(|reading| {
            let answers = reading.answers.len();
            let task = tasks.get(&reading.row);
            reading.answers.retain(|it| task.is_some_and(|task| task.asks(it.contest).is_some()));
            match reading.answers.len() {
                0 => gone.push(reading.row),
                left => cut += answers - left,
            }
            !reading.answers.is_empty()
        });
        if !gone.is_empty() {
            let ids = gone.iter().filter_map(|row| Some(&before?.tasks.get(row)?.card.ballot_id));
            self.notices.push(format!(
                "Left out, as read by another board meanwhile or no longer needed: {}. {}",
                plural(gone.len(), "card"),
                listed(ids)
            ));
        }
        if cut > 0 {
            let answers = plural(cut, "answer");
            self.notices
                .push(format!("Left out, in contests that no longer await them: {answers}."));
        }
        let entered: HashSet<_> = self.entered.iter().map(|reading| reading.row).collect();
        self.queue.retain(|row| tasks.contains_key(row) && !entered.contains(row));
        if cut > 0 || !gone.is_empty() {
            self.save();
        }
    }

    /// A full disk must not cost the board what it could still sign.
    fn save(&mut self) {
        let saved = Saved { rounds: self.work.rounds, cards: self.entered.clone() };
        if let Err(error) = self.draft.save(&saved) {
            self.notices.push(match self.entered.is_empty() {
                true => format!("The draft is no longer needed, but is still there: {error}"),
                false => format!("The draft was not saved, so sign before you stop: {error}"),
            });
        }
    }

    /// What has happened along the way that the board should hear of.
    pub fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    pub fn entered(&self) -> &[CardReading] {
        &self.entered
    }

    pub fn left(&self) -> usize {
        self.queue.len()
    }

    pub fn next(&self) -> Option<Row> {
        self.queue.front().copied()
    }

    pub fn task(&self, row: Row) -> Result<&Task> {
        let task = self.work.tasks.get(&row);
        task.ok_or_else(|| Error::new("that card no longer awaits a reading."))
    }

    /// Where a card is among those that have been entered.
    pub fn place_of(&self, row: Row) -> Option<usize> {
        self.entered.iter().position(|reading| reading.row == row)
    }

    /// The card that has this id: exactly, or else as the only one that is like it.
    pub fn find(&self, typed: &str) -> Result<Row> {
        let prefix = &self.work.id_prefix;
        let having = |same: &dyn Fn(&str) -> bool| -> Vec<Row> {
            let cards = self.work.tasks.values().map(|task| &task.card).filter(|card| {
                let ids = [
                    Some(&*card.ballot_id),
                    card.ballot_id.strip_prefix(prefix),
                    card.printed_id.as_deref(),
                ];
                ids.into_iter().flatten().any(same)
            });
            cards.map(|card| card.row).collect()
        };
        match (&having(&|id| id == typed)[..], &having(&|id| same_id(typed, id))[..]) {
            ([row], _) | (_, [row]) => Ok(*row),
            (_, []) if self.amend.is_some() => bail!("No card that has been read has that id."),
            (_, []) => bail!("No card that awaits a reading has that id."),
            _ => bail!(
                "Several cards have such an id. Type the ballot id exactly as the pull list has it."
            ),
        }
    }

    /// Makes a card that has not been entered the next one.
    pub fn take_next(&mut self, row: Row) {
        self.queue.retain(|&queued| queued != row);
        self.queue.push_front(row);
    }

    /// Leaves a card for later. One that was to be read again is simply put away.
    pub fn skip(&mut self, row: Row) {
        self.queue.retain(|&queued| queued != row);
        let is_owed = self.amend.is_none() && self.place_of(row).is_none();
        self.queue.extend(is_owed.then_some(row));
    }

    /// Saves a card's reading, in place of any earlier one.
    pub fn enter(&mut self, reading: CardReading) {
        self.queue.retain(|&queued| queued != reading.row);
        match self.place_of(reading.row) {
            Some(at) => self.entered[at] = reading,
            None => self.entered.push(reading),
        }
        self.save();
    }

    pub fn discard(&mut self, row: Row) {
        self.entered.retain(|reading| reading.row != row);
        self.skip(row);
        self.save();
    }

    pub fn proposal(&self, office: &Office) -> Result<Proposal> {
        office.readings(&self.by, self.entered.clone(), self.amend.as_deref())
    }

    /// Forgets the cards that were entered, now that they are signed.
    pub fn clear(&mut self) {
        for reading in self.entered.drain(..) {
            self.work.tasks.remove(&reading.row);
        }
        self.save();
    }
}
