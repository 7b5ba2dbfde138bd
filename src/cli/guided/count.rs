//! `hand-count enter` without figures: a board's totals, one pool of batches at a time.

use std::collections::HashSet;

use super::review::{Picked, pick};
use super::{Parsed, answer, ask, may_go_on, open_for_board, reopen, show};
use crate::cli::args::CountTotals;
use crate::cli::context::Context;
use crate::cli::terminal;
use crate::election::Choice;
use crate::error::{ErrorKind, Result, bail, ensure};
use crate::office::board_work::{Counting, STRAIGHT_PARTY, Settled};
use crate::office::keys::first;
use crate::office::{CountEntry, batch_names};
use crate::text::{listed, name_key, plural, thousands};

/// A figure that the board gives.
#[derive(Clone, PartialEq)]
enum Field {
    Cards,
    Votes(Choice),
    WriteIn(String),
    NoVote,
    Lacking,
}

#[derive(Default)]
struct Pool {
    batches: Vec<String>,
    figures: Vec<(Field, u32)>,
}

struct Session<'a> {
    context: &'a Context,
    args: &'a CountTotals,
    count: Counting,
    /// Why the pool is entered although it fails the privacy test.
    risk: Option<String>,
}

pub fn count(context: &Context, args: &CountTotals) -> Result<()> {
    ensure!(
        terminal::is_interactive(),
        "without --cards, this asks for the totals, which needs a terminal. Give them with \
         --batch, --cards, --votes and --no-vote."
    );
    let look = |round| {
        let (office, by) = reopen(context)?;
        office.counting(&by, &args.contest, args.amend.is_some(), round)
    };
    let by = first(&context.holders()?)?.key;
    open_for_board(context, |office| office.counting(&by, &args.contest, false, None).map(drop))?;
    let mut count = look(args.round)?;
    let due = count.round.number;
    ensure!(
        args.round.is_none_or(|round| round == due),
        "round {due} is the one to enter. Leave out --round."
    );
    match args.amend {
        Some(_) => {
            ensure!(has_batches(&count, true), "no batch has totals to amend. Leave out --amend.")
        }
        None => {
            ensure!(
                has_batches(&count, false),
                "every batch has been counted. To correct a pool, use --amend REASON."
            )
        }
    }
    loop {
        Session { context, args, count, risk: args.accept_privacy_risk.clone() }.run()?;
        if !may_go_on(context) {
            return Ok(());
        }
        count = look(None)?;
        if count.settled == Settled::NeedsNames {
            terminal::warn(
                "Write-ins could win. Count them by name, and enter each pool again with --amend \
                 REASON.",
            );
        }
        let unfinished = matches!(count.settled, Settled::NeedsCards | Settled::NeedsRound);
        let more = args.amend.is_some() || (unfinished && has_batches(&count, false));
        if !more || !terminal::yes_or_no("Enter another pool?").unwrap_or(false) {
            return Ok(());
        }
        count = look(None)?;
    }
}

fn has_batches(count: &Counting, entered: bool) -> bool {
    count
        .batches
        .as_ref()
        .is_none_or(|batches| batches.iter().any(|batch| batch.entered == entered))
}

pub fn number(typed: &str) -> Parsed<u32> {
    crate::typed::count(typed).map_err(|_| "Type a whole number, such as 0 or 1250.".into())
}

impl Pool {
    /// Adds to a figure, or puts a new one in its place.
    fn add(&mut self, field: Field, more: u32) {
        match self.figures.iter_mut().find(|(known, _)| *known == field) {
            Some((_, figure)) => *figure = figure.saturating_add(more),
            None => {
                self.figures.push((field, more));
                self.figures
                    .sort_by_key(|(field, _)| (*field == Field::Lacking, *field == Field::NoVote));
            }
        }
    }
}

impl Session<'_> {
    fn run(&mut self) -> Result<()> {
        let Counting { name, round, .. } = &self.count;
        let contest = &round.contest;
        let round = if contest.is_counted_in_rounds() {
            format!(", round {}", round.number)
        } else {
            String::new()
        };
        show("");
        show(format!("=== Hand count of {name}{round} ==="));
        if contest.is_counted_in_rounds() {
            show("  Count each card for its highest-ranked choice that is still in the count.");
        }
        if self.count.straight_party {
            show(format!("  {STRAIGHT_PARTY}"));
        }
        self.break_tie()?;
        let mut pool = self.pool(&[])?;
        loop {
            let words = self.review(&pool)?;
            match ask("These totals", |typed| pick(typed, &words, pool.figures.len() + 1))? {
                Picked::Word("sign") if self.sign(&pool)? => return Ok(()),
                Picked::Word("sign") => {}
                Picked::Word("add") => {
                    let more = self.pool(&pool.batches)?;
                    pool.batches.extend(more.batches);
                    more.figures.into_iter().for_each(|(field, figure)| pool.add(field, figure));
                }
                Picked::Word("name") => self.write_ins(&mut pool)?,
                Picked::Word("accept") => {
                    self.risk = Some(ask("The reason, for the record", |typed| Ok(typed.into()))?)
                }
                Picked::Word(_) => {
                    bail!(ErrorKind::Stopped, "stopped. These totals were not signed.")
                }
                Picked::Item(0) => pool.batches = self.batches(&[])?,
                Picked::Item(at) => {
                    if let Some((field, figure)) = pool.figures.get_mut(at - 1) {
                        *figure = ask(&self.label(field), number)?;
                    }
                }
            }
        }
    }

    fn break_tie(&mut self) -> Result<()> {
        let round = &mut self.count.round;
        let contest = &round.contest;
        if round.tied.is_empty() {
            return Ok(());
        }
        show(
            "  These are tied for fewest votes. A lot, drawn as the law directs, must put one out.",
        );
        round
            .tied
            .iter()
            .for_each(|&choice| show(format!("{:>5}  {}", choice.0, contest.name_of(choice))));
        let out = ask("Who was put out", |typed| {
            let choice = answer::choice(typed, contest)?;
            round
                .tied
                .contains(&choice)
                .then_some(choice)
                .ok_or_else(|| "That choice is not in the tie.".into())
        })?;
        round.continuing.retain(|&choice| choice != out);
        show(format!("  = {} is out", contest.name_of(out)));
        Ok(())
    }

    fn label(&self, field: &Field) -> String {
        let contest = &self.count.round.contest;
        match field {
            Field::Cards => "Cards that hold the contest".into(),
            Field::Votes(choice) if *choice == contest.write_in() && self.count.takes_names => {
                "Write-ins not counted by name".into()
            }
            Field::Votes(choice) => format!("Votes for {}", contest.name_of(*choice)),
            Field::Lacking => "Cards in these batches that lack the contest".into(),
            Field::WriteIn(name) => format!("Write-in votes for {name}"),
            Field::NoVote if contest.is_counted_in_rounds() => {
                "Cards with no vote (blank, overvoted or exhausted)".into()
            }
            Field::NoVote => "Cards with no vote (blank or overvoted)".into(),
        }
    }

    fn batches(&self, taken: &[String]) -> Result<Vec<String>> {
        let manifest = self.count.batches.as_deref();
        let amending = self.args.amend.is_some();
        if let Some(manifest) = manifest {
            let taken: HashSet<_> = taken.iter().collect();
            let open = batch_names::runs(manifest, |batch| {
                batch.entered == amending && !taken.contains(&batch.name)
            });
            show(format!("  {}: {open}", if amending { "Counted" } else { "Still to count" }));
        }
        let rest = if manifest.is_some() { ", or rest for all of these" } else { "" };
        show(format!("  Give names with commas between them, or FIRST to LAST{rest}."));
        let names = ask("Batches", |typed| batch_names::parse(typed, manifest, taken, amending))?;
        show(format!("  = {}. Now the figures; < goes back.", plural(names.len(), "batch")));
        Ok(names)
    }

    /// Asks for some batches, and for every figure of theirs.
    fn pool(&self, taken: &[String]) -> Result<Pool> {
        let votes = self.count.round.continuing.iter().copied().map(Field::Votes);
        let fields: Vec<_> =
            [Field::Cards].into_iter().chain(votes).chain([Field::NoVote]).collect();
        let mut pool = Pool { batches: self.batches(taken)?, figures: Vec::new() };
        while let Some(field) = fields.get(pool.figures.len()) {
            let back = |typed: &str| ["<", "back"].contains(&&*name_key(typed));
            match ask(&self.label(field), |typed| {
                if back(typed) { Ok(None) } else { number(typed).map(Some) }
            })? {
                Some(figure) => pool.figures.push((field.clone(), figure)),
                None if pool.figures.is_empty() => pool.batches = self.batches(taken)?,
                None => _ = pool.figures.pop(),
            }
        }
        if self.count.may_have_other_cards(&pool.batches, self.entry(&pool).cards) {
            pool.figures.push((Field::Lacking, ask(&self.label(&Field::Lacking), number)?));
        }
        if self.count.names_matter && self.count.takes_names {
            self.write_ins(&mut pool)?;
        }
        Ok(pool)
    }

    fn write_ins(&self, pool: &mut Pool) -> Result<()> {
        show("  Name each write-in candidate who could win. The names are published.");
        loop {
            let name = ask("A write-in's name, or done", |typed| {
                let named = pool.figures.iter().filter_map(|(field, _)| match field {
                    Field::WriteIn(name) => Some(name),
                    _ => None,
                });
                let known = named
                    .chain(&self.count.round.contest.choices)
                    .any(|name| name_key(name) == name_key(typed));
                if known {
                    Err("That name has its own line already.".into())
                } else {
                    Ok(typed.to_owned())
                }
            })?;
            if name_key(&name) == "done" {
                return Ok(());
            }
            let field = Field::WriteIn(name);
            let votes = ask(&self.label(&field), number)?;
            pool.add(field, votes);
        }
    }

    fn entry(&self, pool: &Pool) -> CountEntry {
        let count = &self.count;
        let mut entry = CountEntry {
            contest: count.name.clone(),
            batches: pool.batches.clone(),
            round: Some(self.count.round.number),
            amend: self.args.amend.clone(),
            accept_privacy_risk: self.risk.clone(),
            ..CountEntry::default()
        };
        for (field, figure) in pool.figures.iter().cloned() {
            match field {
                Field::Cards => entry.cards = figure,
                Field::Votes(choice) => {
                    entry.votes.push((count.round.contest.name_of(choice).into(), figure))
                }
                // A name that was a slip is set to 0, and is then not published.
                Field::WriteIn(name) => {
                    entry.write_ins.extend((figure > 0).then_some((name, figure)))
                }
                Field::NoVote => entry.no_vote = figure,
                Field::Lacking => entry.lacking = Some(figure),
            }
        }
        entry
    }

    /// Shows the pool and whatever the rules have against it. The result is the words that may
    /// answer.
    fn review(&self, pool: &Pool) -> Result<Vec<&'static str>> {
        let (office, by) = reopen(self.context)?;
        let entry = self.entry(pool);
        let (warnings, fault) = match office.totals(&by, &entry) {
            Ok(proposal) => (proposal.warnings().to_vec(), None),
            Err(fault) => (Vec::new(), Some(fault)),
        };
        let exposes = fault.as_ref().is_some_and(|fault| *fault.kind() == ErrorKind::ExposesVotes);
        drop(office);

        let named: HashSet<_> = pool.batches.iter().collect();
        let batches = match &self.count.batches {
            Some(manifest) => batch_names::runs(manifest, |batch| named.contains(&batch.name)),
            None => listed(&pool.batches),
        };
        show("");
        show("=== Review ===");
        show(format!("    1  Batches: {batches}"));
        for ((field, figure), number) in pool.figures.iter().zip(2..) {
            show(format!("{number:>5}  {}: {}", self.label(field), thousands(figure)));
        }
        self.risk.iter().for_each(|reason| {
            show(format!("       Any privacy risk is accepted, because: {reason}"))
        });
        warnings.iter().for_each(|warning| terminal::warn(warning));
        fault
            .iter()
            .for_each(|fault| terminal::warn(&format!("This cannot be signed yet: {fault}")));

        let has_more = self.count.batches.as_ref().is_none_or(|manifest| {
            manifest.iter().any(|batch| {
                batch.entered == self.args.amend.is_some() && !named.contains(&batch.name)
            })
        });
        let offers = [
            (fault.is_none(), "sign", "sign them, for good"),
            (has_more, "add", "add more batches and their figures to this pool"),
            (self.count.takes_names, "name", "count a write-in by name"),
            (exposes, "accept", "accept the privacy risk, with a reason"),
            (true, "quit", "stop without signing"),
        ];
        let offers = offers.iter().filter(|(offered, ..)| *offered);
        show("  a number: change that line");
        offers.clone().for_each(|(_, word, meaning)| show(format!("  {word}: {meaning}")));
        Ok(offers.map(|(_, word, _)| *word).collect())
    }

    /// False if another board's totals have come in the way, which the review will then show.
    fn sign(&self, pool: &Pool) -> Result<bool> {
        let (mut office, by) = reopen(self.context)?;
        let Ok(proposal) = office.totals(&by, &self.entry(pool)) else { return Ok(false) };
        let recorded = self.context.sign(&mut office, proposal)?;
        self.context.report(&office, &recorded, Vec::new()).map(|()| true)
    }
}
