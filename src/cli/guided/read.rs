//! `read` without a file: a board's way through its cards, to its signature.

use std::collections::{HashSet, VecDeque};

use super::answer::same_id;
use super::card::{self, Leave};
use super::review::{self, Picked, Revised, pick};
use super::{Parsed, ask, may_go_on, open_for_board, share, show, wrapped};
use crate::office::board_work::{PLACES_UNKNOWN, PULL_BLIND, STRAIGHT_PARTY};

use crate::cli::args::Read;
use crate::cli::context::Context;
use crate::cli::terminal;
use crate::election::Row;
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::office::board_work::CardReading;
use crate::office::board_work::{CardsToRead, Task};
use crate::office::drafts::{Draft, Saved};
use crate::text::{name_key, plain, plural};

/// What the board does next.
#[derive(PartialEq)]
enum Next {
    Read,
    Review,
    Sign,
    Quit,
}

struct Session<'a> {
    context: &'a Context,
    amend: Option<&'a str>,
    work: CardsToRead,
    /// The board's cards that it has not entered, in the order in which it will take them.
    queue: VecDeque<Row>,
    entered: Vec<CardReading>,
    draft: Draft,
}

pub fn read(context: &Context, args: &Read) -> Result<()> {
    ensure!(
        terminal::is_interactive(),
        "without --file, this asks card by card, which needs a terminal. Give the readings with \
         --file FILE; `soba pull-list --sheet FILE` writes one to fill in."
    );
    ensure!(
        args.amend.as_ref().is_none_or(|reason| !reason.trim().is_empty()),
        "--amend needs a reason"
    );
    if open_for_board(context)?.0.counts_batches() {
        return super::drawn_batches::count(context, args);
    }
    let mut session = Session::begin(context, args)?;
    if session.queue.is_empty() && session.entered.is_empty() && session.amend.is_none() {
        let others = match session.work.tasks.len() {
            0 => String::new(),
            cards => {
                format!(" With --all you can help with other boards' {}.", plural(cards, "card"))
            }
        };
        return terminal::lines([format!(
            "No card awaits this board. `soba status` says what comes next.{others}"
        )]);
    }
    ensure!(!session.work.tasks.is_empty(), "no card has a reading to amend");
    session.run().map_err(|error| match session.entered.len() {
        0 => error,
        cards => {
            let held = plural(cards, "card");
            let found = format!("{error}\nThe draft holds {held}. Run the same command to go on.");
            Error::of(error.kind().clone(), found)
        }
    })
}

impl<'a> Session<'a> {
    fn begin(context: &'a Context, args: &'a Read) -> Result<Self> {
        let (office, by) = open_for_board(context)?;
        let work = office.reading(&by, args.amend.is_some())?;
        let share = match args.amend {
            None => office.share(work.jurisdiction.as_deref(), share(&office, &by, args)?)?,
            Some(_) => Vec::new(),
        };
        drop(office);
        if work.straight_party {
            terminal::warn(STRAIGHT_PARTY);
        }
        if work.tasks.values().any(|task| task.card.pooled) {
            terminal::warn(PULL_BLIND);
        }
        if !work.has_storage {
            terminal::warn(&format!("{PLACES_UNKNOWN} `go ID` takes any card on it."));
        }
        let draft = Draft::open(context.keys()?, work.purpose)?;
        let Saved { rounds, cards: entered } = draft
            .load()
            .inspect_err(|error| terminal::warn(&error.to_string()))
            .unwrap_or_default();
        // Against an older copy, the draft's cards would seem not to be needed, and would be thrown
        // away.
        ensure!(
            rounds <= work.rounds,
            "the saved draft is of round {rounds}, which this copy of the log lacks. Get a newer \
             export."
        );
        let queue = share.iter().map(|card| card.row).collect();
        let mut session =
            Self { context, amend: args.amend.as_deref(), work, queue, entered, draft };
        session.reconcile(&[]);
        Ok(session)
    }

    /// Lets go of whatever the audit no longer awaits. `ids` name the cards that have left the
    /// list.
    fn reconcile(&mut self, ids: &[(Row, String)]) {
        let tasks = &self.work.tasks;
        let before = self.entered.clone();
        let mut gone = Vec::new();
        let mut cut = 0;
        self.entered.retain_mut(|reading| {
            let asked = tasks.get(&reading.row).map_or(&[][..], |task| &task.contests);
            let answers = reading.answers.len();
            reading
                .answers
                .retain(|answer| asked.iter().any(|question| question.number == answer.contest));
            match reading.answers.len() {
                0 => gone.push(reading.row),
                left => cut += answers - left,
            }
            !reading.answers.is_empty()
        });
        if !gone.is_empty() {
            let named =
                ids.iter().filter(|(row, _)| gone.contains(row)).map(|(_, id)| format!(" {id}"));
            terminal::warn(&format!(
                "Left out, as read by another board meanwhile or no longer needed: {}.{}",
                plural(gone.len(), "card"),
                plain(&named.collect::<String>())
            ));
        }
        if cut > 0 {
            terminal::warn(&format!(
                "Left out, in contests that no longer await them: {}.",
                plural(cut, "answer")
            ));
        }
        let entered: HashSet<_> = self.entered.iter().map(|reading| reading.row).collect();
        self.queue.retain(|row| tasks.contains_key(row) && !entered.contains(row));
        if self.entered != before {
            self.save();
        }
    }

    /// A full disk must not cost the board what it could still sign.
    fn save(&self) {
        if let Err(error) =
            self.draft.save(&Saved { rounds: self.work.rounds, cards: self.entered.clone() })
        {
            terminal::warn(&format!("The draft was not saved, so sign before you stop: {error}"));
        }
    }

    fn task(&self, row: Row) -> Result<&Task> {
        self.work.tasks.get(&row).ok_or_else(|| Error::new(format!("row {row} awaits no reading")))
    }

    fn run(&mut self) -> Result<()> {
        match self.amend {
            Some(reason) => {
                show(format!("{} reads cards again, because: {reason}", self.work.board));
                show(
                    "The worse reading counts, unless the card was missing and is not yet opened.",
                );
            }
            None => show(format!(
                "{} has {} to read.",
                self.work.board,
                plural(self.queue.len(), "card")
            )),
        }
        show("Enter what is on the paper. Each card is saved; none counts until you sign.");
        let mut next = Next::Read;
        if !self.entered.is_empty() {
            show(format!(
                "Resuming a draft of {}. Check it first.",
                plural(self.entered.len(), "card")
            ));
            next = Next::Review;
        }
        loop {
            next = match next {
                Next::Read => self.next_card()?,
                Next::Review => self.review()?,
                Next::Sign if self.sign()? => Next::Read,
                Next::Sign => return Ok(()),
                Next::Quit => bail!(ErrorKind::Stopped, "stopped without signing."),
            }
        }
    }

    /// The card that has this id: exactly, or else as the only one that is like it.
    fn find(&self, typed: &str) -> Parsed<Row> {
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
            (_, []) if self.amend.is_some() => {
                Err("No card that has been read has that id.".into())
            }
            (_, []) => Err("No card that awaits a reading has that id.".into()),
            _ => Err(
                "Several cards have such an id. Type the ballot id exactly as the pull list has \
                 it."
                .into(),
            ),
        }
    }

    /// Makes a card the next one or, if it has been entered, shows it.
    fn go(&mut self, row: Row) -> Result<Next> {
        if let Some(at) = self.entered.iter().position(|reading| reading.row == row) {
            return self.revise(at, Next::Read);
        }
        self.queue.retain(|&queued| queued != row);
        self.queue.push_front(row);
        Ok(Next::Read)
    }

    fn next_card(&mut self) -> Result<Next> {
        let Some(&row) = self.queue.front() else {
            return if self.amend.is_some() { self.which_card() } else { Ok(Next::Review) };
        };
        show("");
        show(format!(
            "=== Card {} of {} ===",
            self.entered.len() + 1,
            self.entered.len() + self.queue.len()
        ));
        match card::read(self.task(row)?)? {
            Ok(reading) => {
                self.queue.pop_front();
                self.entered.push(reading);
                self.save();
            }
            Err(Leave::Skip) if self.amend.is_some() => _ = self.queue.pop_front(),
            Err(Leave::Skip) if self.queue.len() == 1 => return Ok(Next::Review),
            Err(Leave::Skip) => self.queue.rotate_left(1),
            Err(Leave::Back) => match self.entered.len().checked_sub(1) {
                Some(last) => return self.revise(last, Next::Read),
                None => show("  No card has been entered before this one."),
            },
            Err(Leave::Go(id)) => match self.find(&id) {
                Ok(row) => return self.go(row),
                Err(why) => show(format!("  {why}")),
            },
            Err(Leave::Review) => return Ok(Next::Review),
            Err(Leave::Quit) => return Ok(Next::Quit),
        }
        Ok(Next::Read)
    }

    fn which_card(&mut self) -> Result<Next> {
        show("");
        let answer =
            ask("Ballot id of the card to read again, or done", |typed| match &*name_key(typed) {
                "done" => Ok(Err(Next::Review)),
                "quit" => Ok(Err(Next::Quit)),
                _ => self.find(typed).map(Ok),
            })?;
        answer.map_or_else(Ok, |row| self.go(row))
    }

    /// Lets the board change an entered card until it is content, and then goes on to `then`.
    fn revise(&mut self, at: usize, then: Next) -> Result<Next> {
        while let Some(reading) = self.entered.get(at) {
            match review::revise(self.task(reading.row)?, reading)? {
                Revised::Kept => break,
                Revised::Quit => return Ok(Next::Quit),
                Revised::Changed(reading) => {
                    self.entered[at] = reading;
                    self.save();
                }
                Revised::Dropped => {
                    let row = self.entered.remove(at).row;
                    self.queue.extend(self.amend.is_none().then_some(row));
                    self.save();
                    break;
                }
            }
        }
        Ok(then)
    }

    /// Shows the cards from `first` that fit on the screen, and gives the index after them.
    fn show_page(&self, first: usize) -> Result<usize> {
        let mut room = terminal::height().saturating_sub(5);
        let mut end = first;
        show("");
        show(format!("=== Review of {} ===", plural(self.entered.len(), "card")));
        for reading in self.entered.iter().skip(first) {
            let lines = review::lines(end + 1, self.task(reading.row)?, reading);
            let lines: Vec<_> =
                lines.iter().flat_map(|line| wrapped(line, terminal::width())).collect();
            if lines.len() > room && end > first {
                break;
            }
            (room, end) = (room.saturating_sub(lines.len()), end + 1);
            lines.iter().for_each(show);
        }
        Ok(end)
    }

    /// Every card passes before the board, a screen at a time, before it can sign.
    fn review(&mut self) -> Result<Next> {
        let mut first = 0;
        while !self.entered.is_empty() {
            let end = self.show_page(first)?;
            let (question, words, hint): (_, &[_], _) = if end < self.entered.len() {
                ("Are these right?", &["ok", "quit"], "ok: on to the next cards".into())
            } else if self.queue.is_empty() && self.amend.is_none() {
                ("Sign, for good?", &["sign", "quit"], "sign: sign them all".into())
            } else {
                let left =
                    self.amend.map_or(format!(" ({} left)", self.queue.len()), |_| String::new());
                (
                    "Sign, for good?",
                    &["sign", "more", "quit"],
                    format!("sign: sign these   more: read on{left}"),
                )
            };
            show(format!("  {hint}   a number: change that card   quit"));
            match ask(question, |typed| pick(typed, words, self.entered.len()))? {
                Picked::Word("ok") => first = end,
                Picked::Word("sign") => return Ok(Next::Sign),
                Picked::Word("more") => return Ok(Next::Read),
                Picked::Word(_) => return Ok(Next::Quit),
                Picked::Item(at) => {
                    let cards = self.entered.len();
                    if self.revise(at, Next::Review)? == Next::Quit {
                        return Ok(Next::Quit);
                    }
                    // Dropping an earlier card moves the rest up, and none may slip past unseen.
                    first = first.saturating_sub(cards - self.entered.len());
                }
            }
        }
        show("  No card has been entered.");
        Ok(if terminal::yes_or_no("Go on reading?")? { Next::Read } else { Next::Quit })
    }

    /// Signs against the audit as it now stands. The result is whether the board reads on.
    fn sign(&mut self) -> Result<bool> {
        let (mut office, by) = open_for_board(self.context)?;
        let ids: Vec<_> =
            self.work.tasks.iter().map(|(&row, task)| (row, task.card.ballot_id.clone())).collect();
        self.work = office.reading(&by, self.amend.is_some())?;
        self.reconcile(&ids);
        if self.entered.is_empty() {
            show("Nothing is left to sign.");
        } else {
            let proposal = office.readings(&by, self.entered.clone(), self.amend)?;
            let recorded = match self.context.sign(&mut office, proposal) {
                Err(error) if *error.kind() != ErrorKind::Unsent => return Err(error),
                signed => signed,
            };
            self.entered.clear();
            if let Err(error) = self.draft.save(&Saved::default()) {
                terminal::warn(&format!(
                    "The readings are signed, but their draft is still there: {error}"
                ));
            }
            self.context.report(&office, &recorded?, Vec::new())?;
        }
        drop(office);
        let question = format!("Go on with the {} left?", plural(self.queue.len(), "card"));
        Ok(may_go_on(self.context)
            && !self.queue.is_empty()
            && terminal::yes_or_no(&question).unwrap_or(false))
    }
}
