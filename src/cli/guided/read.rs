//! `read` without a file: a board's way through its cards, to its signature.

use super::card::{self, Entered, Leave};
use super::review::{self, Picked, pick};
use super::{ask, may_go_on, open_for_board, reopen, share, show, wrapped};
use crate::cli::args::Read;
use crate::cli::context::Context;
use crate::cli::terminal;
use crate::election::Row;
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::office::Office;
use crate::office::board_work::{CardReading, PLACES_UNKNOWN, Task};
use crate::office::desk::Desk;
use crate::text::{name_key, plural};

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
    desk: Desk,
    /// Whether a second member enters each card.
    twice: bool,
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
    let (office, by) = open_for_board(context, Office::check_drawn)?;
    if office.counts_batches() {
        drop(office);
        ensure!(!args.twice, "whole batches are entered once. Leave out --twice.");
        return super::drawn_batches::count(context, args);
    }
    let share = share(&office, &by, args)?;
    let desk = Desk::open(&office, context.keys()?, share, args.amend.as_deref())?;
    drop(office);
    desk.work.instructions().into_iter().for_each(terminal::warn);
    if !desk.work.has_storage {
        terminal::warn(&format!("{PLACES_UNKNOWN} `go ID` takes any card on it."));
    }
    let mut session = Session { context, desk, twice: args.twice };
    session.tell_notices();
    let desk = &session.desk;
    if desk.left() == 0 && desk.entered().is_empty() && desk.amend.is_none() {
        let others = match desk.work.tasks.len() {
            0 => String::new(),
            cards => {
                format!(" With --all you can help with other boards' {}.", plural(cards, "card"))
            }
        };
        return terminal::lines([format!(
            "No card awaits this board. `soba status` says what comes next.{others}"
        )]);
    }
    ensure!(!desk.work.tasks.is_empty(), "no card has a reading to amend");
    session.run().map_err(|error| match session.desk.entered().len() {
        0 => error,
        cards => {
            let held = plural(cards, "card");
            let found = format!("{error}\nThe draft holds {held}. Run the same command to go on.");
            Error::of(error.kind().clone(), found)
        }
    })
}

impl Session<'_> {
    fn tell_notices(&mut self) {
        self.desk.take_notices().iter().for_each(|notice| terminal::warn(notice));
    }

    fn run(&mut self) -> Result<()> {
        let board = &self.desk.work.board;
        match &self.desk.amend {
            Some(reason) => {
                show(format!("{board} reads cards again, because: {reason}"));
                show(
                    "The worse reading counts, unless the card was missing and is not yet opened.",
                );
            }
            None => show(format!("{board} has {} to read.", plural(self.desk.left(), "card"))),
        }
        show("Enter what is on the paper. Each card is saved; none counts until you sign.");
        let mut next = Next::Read;
        if let cards @ 1.. = self.desk.entered().len() {
            show(format!("Resuming a draft of {}. Check it first.", plural(cards, "card")));
            if self.twice {
                show("Those were entered twice only if --twice was given then, too.");
            }
            next = Next::Review;
        }
        loop {
            next = match next {
                Next::Read => self.next_card()?,
                Next::Review => self.review()?,
                Next::Sign if self.sign()? => Next::Read,
                Next::Sign => return Ok(()),
                Next::Quit => bail!(ErrorKind::Stopped, "stopped without signing."),
            };
            self.tell_notices();
        }
    }

    /// Makes a card the next one or, if it has been entered, shows it.
    fn go(&mut self, row: Row) -> Result<Next> {
        match self.desk.place_of(row) {
            Some(at) => return self.revise(at, Next::Read),
            None => self.desk.take_next(row),
        }
        Ok(Next::Read)
    }

    /// A card's reading, once it has been shown back. Nothing if the board drops it.
    fn enter(&self, task: &Task) -> Result<Entered<Option<CardReading>>> {
        let confirmed = match card::read(task)? {
            Ok(reading) => review::confirm(task, reading)?,
            Err(leave) => Err(leave),
        };
        match confirmed {
            Ok(Some(first)) if self.twice => review::enter_twice(task, first),
            other => Ok(other),
        }
    }

    fn next_card(&mut self) -> Result<Next> {
        let is_amending = self.desk.amend.is_some();
        let Some(row) = self.desk.next() else {
            return if is_amending { self.which_card() } else { Ok(Next::Review) };
        };
        let (entered, left) = (self.desk.entered().len(), self.desk.left());
        show("");
        show(format!("=== Card {} of {} ===", entered + 1, entered + left));
        match self.enter(self.desk.task(row)?)? {
            Ok(Some(reading)) => self.desk.enter(reading),
            Ok(None) => {}
            Err(Leave::Skip) if left == 1 && !is_amending => return Ok(Next::Review),
            Err(Leave::Skip) => self.desk.skip(row),
            Err(Leave::Back) => match entered.checked_sub(1) {
                Some(last) => return self.revise(last, Next::Read),
                None => show("  No card has been entered before this one."),
            },
            Err(Leave::Go(id)) => match self.desk.find(&id) {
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
                _ => self.desk.find(typed).map(Ok).map_err(|why| why.to_string()),
            })?;
        answer.map_or_else(Ok, |row| self.go(row))
    }

    /// Lets the board change an entered card until it is content, and then goes on to `then`.
    fn revise(&mut self, at: usize, then: Next) -> Result<Next> {
        let Some(reading) = self.desk.entered().get(at).cloned() else { return Ok(then) };
        let (row, task) = (reading.row, self.desk.task(reading.row)?);
        let mut revised = review::confirm(task, reading.clone())?;
        if let Ok(Some(changed)) = &revised
            && self.twice
            && *changed != reading
        {
            revised = review::enter_twice(task, changed.clone())?;
        }
        match revised {
            Ok(Some(kept)) => self.desk.enter(kept),
            Ok(None) => self.desk.discard(row),
            Err(Leave::Quit) => return Ok(Next::Quit),
            Err(_) => show("  Its earlier entry stands."),
        }
        Ok(then)
    }

    /// Shows the cards from `first` that fit on the screen, and gives the index after them.
    fn show_page(&self, first: usize) -> Result<usize> {
        let mut room = terminal::height().saturating_sub(5);
        let mut end = first;
        show("");
        show(format!("=== Review of {} ===", plural(self.desk.entered().len(), "card")));
        for reading in self.desk.entered().iter().skip(first) {
            let lines = review::lines(end + 1, self.desk.task(reading.row)?, reading);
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
        while !self.desk.entered().is_empty() {
            let end = self.show_page(first)?;
            let (question, words, hint): (_, &[_], _) = if end < self.desk.entered().len() {
                ("Are these right?", &["ok", "quit"], "ok: on to the next cards".into())
            } else if self.desk.left() == 0 && self.desk.amend.is_none() {
                ("Sign, for good?", &["sign", "quit"], "sign: sign them all".into())
            } else {
                let left = self
                    .desk
                    .amend
                    .as_ref()
                    .map_or(format!(" ({} left)", self.desk.left()), |_| String::new());
                (
                    "Sign, for good?",
                    &["sign", "more", "quit"],
                    format!("sign: sign these   more: read on{left}"),
                )
            };
            show(format!("  {hint}   a number: change that card   quit"));
            match ask(question, |typed| pick(typed, words, self.desk.entered().len()))? {
                Picked::Word("ok") => first = end,
                Picked::Word("sign") => return Ok(Next::Sign),
                Picked::Word("more") => return Ok(Next::Read),
                Picked::Word(_) => return Ok(Next::Quit),
                Picked::Item(at) => {
                    let cards = self.desk.entered().len();
                    if self.revise(at, Next::Review)? == Next::Quit {
                        return Ok(Next::Quit);
                    }
                    // Dropping an earlier card moves the rest up, and none may slip past unseen.
                    first = first.saturating_sub(cards - self.desk.entered().len());
                }
            }
        }
        show("  No card has been entered.");
        Ok(if terminal::yes_or_no("Go on reading?")? { Next::Read } else { Next::Quit })
    }

    /// Signs against the audit as it now stands. The result is whether the board reads on.
    fn sign(&mut self) -> Result<bool> {
        let (mut office, _) = reopen(self.context)?;
        self.desk.refresh(&office)?;
        self.tell_notices();
        if self.desk.entered().is_empty() {
            show("Nothing is left to sign.");
        } else {
            let proposal = self.desk.proposal(&office)?;
            let recorded = match self.context.sign(&mut office, proposal) {
                Err(error) if *error.kind() != ErrorKind::Unsent => return Err(error),
                signed => signed,
            };
            self.desk.clear();
            self.tell_notices();
            self.context.report(&office, &recorded?, Vec::new())?;
        }
        drop(office);
        let question = format!("Go on with the {} left?", plural(self.desk.left(), "card"));
        Ok(may_go_on(self.context)
            && self.desk.left() > 0
            && terminal::yes_or_no(&question).unwrap_or(false))
    }
}
