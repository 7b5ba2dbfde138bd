//! What a board needs to know to work, copied out so that the audit's lock is free while the board
//! types.
//!
//! Nothing here comes from a CVR, a style row or an earlier reading's marks.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::Office;
use super::PullCard;
use super::drafts::{Draft, Purpose};
use super::keys::{Holder, first};
use super::open_round::OpenRound;
use super::pull::{Locator, Share};
use super::second_look::Stakes;
use crate::advice::{NextStep, Remedy};
pub use crate::audit::Settled;
use crate::audit::{JurisdictionId, PlannedRace, Race, id_prefix};
use crate::election::{Choice, Contest, Row, Side};
use crate::error::{REFUSED, Result, bail, ensure};
use crate::log::PublicKey;
pub use crate::log::action::{Answer, CardReading, PlanNumber, Seen};
use crate::text::plural;

/// What boards are told where the cards have straight-party marks.
pub const STRAIGHT_PARTY: &str = "These cards have a straight-party mark. In each contest, enter \
     the votes that the card casts by your state's law, including those that follow from that \
     mark.";

/// What boards are told where some cards are pooled.
pub const PULL_BLIND: &str = "Nothing on a pooled card shows that it is the one drawn, so pull it \
     blind. In view of observers, keep the stack face down, count from its top to the position, and \
     only then turn that card over. Never swap it for another. Leave a slip in its place, put it \
     back there, and do not shuffle or turn the stack, since a later round counts it again.";

/// What boards are told where they count whole batches.
pub const COUNT_BLIND: &str = "Count each batch without looking at its published subtotals. First \
     count all its cards, of any style. Then, for each contest, sort them by their votes and count \
     each pile. A card has no vote if it is blank or overvoted there, or lacks the contest.";

/// What boards are told where their keys open no guide.
pub const PLACES_UNKNOWN: &str = "Containers and printed ids are known only to the office. Check each \
     card against the office's pull list, whose order and shares may differ from those here.";

/// A card to read.
pub struct Task {
    pub card: PullCard,
    pub contests: Vec<Arc<Question>>,
    /// Whether the audit's format has a place for comments.
    pub takes_comment: bool,
}

/// A contest as a board is asked it.
pub struct Question {
    pub number: PlanNumber,
    pub name: String,
    pub contest: Contest,
    /// Its votes here are omitted for privacy, so the board says only whether the card holds it.
    pub private: bool,
    /// Every choice in the order in which to show them.
    pub order: Vec<Choice>,
    pub stakes: Stakes,
}

impl Task {
    pub fn asks(&self, contest: PlanNumber) -> Option<&Question> {
        self.contests.iter().find(|question| question.number == contest).map(|it| &**it)
    }

    /// Where the card is. An id that the board is about to be asked for is left out, unless nothing
    /// else finds the card.
    pub fn whereabouts(&self) -> Vec<(&'static str, String)> {
        let card = &self.card;
        let asked = card.printed_id.as_ref().filter(|_| card.position.is_some());
        let id =
            asked.is_none_or(|id| !card.ballot_id.ends_with(id)).then(|| card.ballot_id.clone());
        let printed = card.other_id().filter(|_| asked.is_none()).map(String::from);
        let ids = [("Ballot id", id), ("Printed id", printed)];
        card.place()
            .into_iter()
            .chain(ids.into_iter().filter_map(|(part, id)| Some((part, id?))))
            .collect()
    }
}

/// The cards that a board may read.
pub struct CardsToRead {
    pub board: String,
    pub purpose: Purpose,
    /// How many rounds have been drawn.
    pub rounds: u32,
    pub tasks: BTreeMap<Row, Task>,
    pub jurisdiction: Option<String>,
    /// What begins each of its ballot ids.
    pub id_prefix: String,
    /// Whether containers and printed ids are known here.
    pub has_storage: bool,
    /// Whether the cards have straight-party marks.
    pub straight_party: bool,
}

impl CardsToRead {
    /// What a board must be told before it begins on these cards.
    pub fn instructions(&self) -> Vec<&'static str> {
        let has_pooled = self.tasks.values().any(|task| task.card.pooled);
        let all = [(self.straight_party, STRAIGHT_PARTY), (has_pooled, PULL_BLIND)];
        all.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect()
    }
}

/// A batch of the manifest.
pub struct BatchToCount {
    /// Its name in storage.
    pub name: String,
    /// Its name in the log.
    pub label: String,
    /// Whether this round has its totals.
    pub entered: bool,
    pub cards: u64,
}

/// A hand count, as a board finds it.
pub struct Counting {
    pub name: String,
    pub round: OpenRound,
    /// Nothing if no manifest was published.
    pub batches: Option<Vec<BatchToCount>>,
    pub settled: Settled,
    /// Whether a write-in could win, so that write-ins must be counted by name.
    pub names_matter: bool,
    /// Whether this round may give write-in candidates totals of their own.
    pub takes_names: bool,
    /// Whether the audit's format has a place for the cards that lack the contest.
    pub takes_lacking: bool,
    pub straight_party: bool,
}

impl Counting {
    /// Whether the manifest puts more cards in some batches than hold the contest, so that the
    /// board should say how many lack it.
    pub fn may_have_other_cards(&self, batches: &[String], holding: u32) -> bool {
        let named: HashSet<_> = batches.iter().collect();
        let batches = self.batches.iter().flatten().filter(|it| named.contains(&it.name));
        self.takes_lacking && u64::from(holding) < batches.map(|batch| batch.cards).sum()
    }
}

impl Office {
    /// Refuses keys that could not sign a board's work, before the work is done.
    pub(crate) fn check_board(&self, keys: &[Holder]) -> Result<()> {
        let by = first(keys)?.key;
        self.check_may_read(&by)?;
        let board = self.party(&by)?;
        let members = keys.iter().map(|holder| holder.key).collect::<HashSet<_>>();
        for member in &members {
            let party = self.party(member)?;
            ensure!(
                party.id == board.id,
                REFUSED,
                "a key of {} cannot sign for {}",
                party.name,
                board.name
            );
        }
        ensure!(
            self.sign_only.is_some() || members.len() >= board.quorum.into(),
            REFUSED,
            "{} needs {}, and this has {}. Give --key for each member, or use --sign-only FILE \
             and have the others run `soba sign FILE`.",
            board.name,
            plural(board.quorum, "signature"),
            members.len()
        );
        Ok(())
    }

    /// A race's choices as a jurisdiction's ballot lists them, or else with Yes before No.
    /// `Write-in` is last.
    pub(super) fn shown_order(&self, race: &Race, id: JurisdictionId) -> Vec<Choice> {
        let contest = &race.contest;
        let mut order =
            self.state.piece_in(race, id).map(|piece| piece.order.clone()).unwrap_or_default();
        if order.is_empty() {
            order = contest.numbers().collect();
            order.sort_by_key(|&choice| Side::of(contest.name_of(choice)) != Some(Side::Yes));
        }
        order.sort_by_key(|&choice| choice == contest.write_in());
        order
    }

    pub(super) fn question(&self, planned: &PlannedRace, own: JurisdictionId) -> Question {
        Question {
            number: planned.number,
            name: planned.race.name.clone(),
            contest: planned.race.contest.clone(),
            private: planned.race.is_private_in(own),
            order: self.shown_order(&planned.race, own),
            stakes: Stakes::default(),
        }
    }

    /// A board's own share. Without the cards' places that might not be the one that the office
    /// printed, so it is then offered all.
    pub(crate) fn own_share(&self, by: &PublicKey) -> Result<Share> {
        let knows_places = self.knows_places(self.jurisdiction_of_board(by)?.as_deref())?;
        Ok(if knows_places { Share::Enrolled { only: Some(*by) } } else { Share::All })
    }

    /// Refuses a board's work before the first draw.
    pub(crate) fn check_drawn(&self) -> Result<()> {
        let is_drawn = self.state.sampling.as_ref().is_some_and(|sampling| sampling.rounds > 0);
        ensure!(is_drawn, REFUSED, "no card has been drawn. {}", self.too_early());
        Ok(())
    }

    /// Whether any of these keys has entered cards in this audit, and not signed them.
    pub(crate) fn has_draft(&self, keys: &[Holder]) -> bool {
        Draft::is_pending(keys, &self.state.id())
    }

    /// The cards of the board's jurisdiction that await a reading or, when amending, that have one.
    pub(crate) fn reading(&self, by: &PublicKey, amending: bool) -> Result<CardsToRead> {
        let state = &self.state;
        let board = self.party(by)?;
        let own = state.jurisdiction_of(board)?;
        let Some(sampling) = state.sampling.as_ref().filter(|sampling| !sampling.cards.is_empty())
        else {
            bail!(REFUSED, "no card has been drawn. {}", self.too_early())
        };
        let cards = if amending {
            let sampled: Vec<&PlannedRace> =
                sampling.planned.iter().filter(|planned| state.is_sampled(planned)).collect();
            let read = sampling.cards.values().map(|card| {
                (
                    card,
                    sampled
                        .iter()
                        .copied()
                        .filter(|planned| card.contests.contains_key(&planned.number))
                        .collect(),
                )
            });
            read.collect()
        } else {
            state.assess().awaited()
        };
        let mut locator = Locator::new(self);
        let mut tasks = BTreeMap::new();
        let mut questions = BTreeMap::new();
        for (card, asked) in
            cards.iter().filter(|(card, asked)| card.jurisdiction == own && !asked.is_empty())
        {
            let ask = |planned: &&PlannedRace| {
                Arc::clone(questions.entry(planned.number).or_insert_with(|| {
                    let stakes = self.stakes(sampling, planned);
                    Arc::new(Question { stakes, ..self.question(planned, own) })
                }))
            };
            let contests = asked.iter().map(ask).collect();
            tasks.insert(
                card.drawn.row,
                Task {
                    card: locator.locate(card, asked)?,
                    contests,
                    takes_comment: state.version.has_additions(),
                },
            );
        }
        Ok(CardsToRead {
            board: board.name.clone(),
            purpose: Purpose { audit: state.id(), plan: sampling.line, amending },
            rounds: sampling.rounds,
            tasks,
            jurisdiction: state.jurisdiction(own).name.clone(),
            id_prefix: id_prefix(state.jurisdiction(own).name.as_deref()),
            has_storage: self.storage(own)?.is_some(),
            straight_party: self.state.jurisdiction(own).has_straight_party(),
        })
    }

    pub(crate) fn counting(
        &self,
        by: &PublicKey,
        contest: &str,
        amending: bool,
        asked_round: Option<u16>,
    ) -> Result<Counting> {
        let own = self.state.jurisdiction_of(self.party(by)?)?;
        let race = self.race_in(own, contest)?;
        let name = &race.name;
        let Some(count) = self.state.counts.get(name) else {
            let order = NextStep::OrderCount { contest: name.clone() };
            bail!(Remedy::First(order), "no hand count of \"{name}\" has been ordered")
        };
        ensure!(count.ended.is_none(), REFUSED, "the hand count of \"{name}\" has been ended");
        ensure!(
            race.is_asked_in(own),
            REFUSED,
            "{} has no part in \"{name}\"",
            self.state.jurisdiction(own).label()
        );
        let mut round = self.open_round(race, amending, asked_round);
        let order = self.shown_order(race, own);
        let place = |choice: &Choice| {
            order.iter().position(|&it| it == *choice && it != race.contest.write_in())
        };
        round.continuing.sort_by_key(|choice| place(choice).unwrap_or(usize::MAX));
        let settled = self.state.settled(race).unwrap_or(Settled::NeedsCards);
        let so_far = count.rounds.get(usize::from(round.number).wrapping_sub(1));
        let batch = |(label, name): (String, String)| BatchToCount {
            entered: so_far.is_some_and(|round| round.batches.contains_key(&(own, label.clone()))),
            cards: self
                .state
                .jurisdiction(own)
                .cards_in(std::slice::from_ref(&label))
                .ok()
                .flatten()
                .unwrap_or(0),
            name,
            label,
        };
        let names_matter = settled == Settled::NeedsNames
            || so_far.is_some_and(|round| !round.write_ins.is_empty())
            || race.announced().rests_on_write_ins(&race.contest);
        let batches = self.batches(own)?.map(|batches| batches.into_iter().map(batch).collect());
        Ok(Counting {
            name: name.clone(),
            takes_names: self.state.takes_named_write_ins(race) && round.number == 1,
            takes_lacking: self.state.version.has_additions(),
            straight_party: self.state.jurisdiction(own).has_straight_party(),
            round,
            batches,
            settled,
            names_matter,
        })
    }
}
