//! `read` without a file, under the method `batch`: a board's counts, one group of batches at a time.

use super::count::number;
use super::review::{Picked, pick};
use super::{ask, may_go_on, reopen, share, show};
use crate::cli::args::Read;
use crate::cli::context::Context;
use crate::cli::terminal;
use crate::error::{ErrorKind, Result, bail};
use crate::office::batch_work::{BatchCount, PullBatch};
use crate::office::board_work::{COUNT_BLIND, Question};
use crate::text::{name_key, plural, thousands};

pub fn count(context: &Context, args: &Read) -> Result<()> {
    let amend = args.amend.as_deref();
    terminal::warn(COUNT_BLIND);
    loop {
        let (office, by) = reopen(context)?;
        let batches = office.batches_for(&by, share(&office, &by, args)?, amend.is_some())?;
        drop(office);
        if batches.is_empty() {
            return terminal::lines([
                "No batch awaits this board. `soba status` says what comes next, and with --all you \
                 can help with other boards' batches.",
            ]);
        }
        let Some(group) = pick_group(&batches, amend.is_some())? else { return Ok(()) };
        let group: Vec<_> = batches.iter().filter(|batch| batch.group == group).collect();
        if group.len() > 1 {
            show(format!(
                "  It is one of {} that must be entered together.",
                plural(group.len(), "batch")
            ));
        }
        let mut counts = group.iter().map(|batch| enter(batch)).collect::<Result<Vec<_>>>()?;
        while let Some(at) = review(context, &group, &counts, amend)? {
            counts[at] = enter(group[at])?;
        }
        let (mut office, by) = reopen(context)?;
        let proposal = office.count_batches(&by, &counts.concat(), amend)?;
        let recorded = context.sign(&mut office, proposal)?;
        context.report(&office, &recorded, Vec::new())?;
        if !may_go_on(context) {
            return Ok(());
        }
    }
}

/// The group of the batch that the board has in hand. Nothing if it is done for now.
fn pick_group(batches: &[PullBatch], amending: bool) -> Result<Option<u32>> {
    show("");
    show(if amending {
        "=== Batches that have been counted ==="
    } else {
        "=== Batches to count ==="
    });
    for (batch, number) in batches.iter().zip(1..) {
        show(format!("{number:>5}  {}", batch.whereabouts()));
    }
    let picked = ask("Which is in hand? Type its number in this list, or quit", |typed| {
        pick(typed, &["quit"], batches.len())
    })?;
    Ok(match picked {
        Picked::Item(at) => Some(batches[at].group),
        Picked::Word(_) => None,
    })
}

fn enter(batch: &PullBatch) -> Result<Vec<BatchCount>> {
    show("");
    show(format!("=== {} ===", batch.whereabouts()));
    let cards = ask("All its cards, of any style, or missing", |typed| match &*name_key(typed) {
        "missing" => Ok(0),
        _ => number(typed),
    })?;
    batch.questions.iter().map(|question| enter_contest(batch, question, cards)).collect()
}

fn enter_contest(batch: &PullBatch, question: &Question, cards: u32) -> Result<BatchCount> {
    let contest = &question.contest;
    let votes = vec![0; contest.choices.len()];
    let mut count =
        BatchCount { batch: batch.number, contest: question.number, cards, votes, no_vote: 0 };
    if cards > 0 {
        show(format!("  {}", question.name));
        for &choice in &question.order {
            count.votes[choice.index()] =
                ask(&format!("Votes for {}", contest.name_of(choice)), number)?;
        }
        count.no_vote =
            ask("Cards with no vote (blank, overvoted, or without the contest)", number)?;
    }
    Ok(count)
}

/// Shows the counts back. The result is a batch to enter again, or nothing if they are to be signed.
fn review(
    context: &Context,
    group: &[&PullBatch],
    counts: &[Vec<BatchCount>],
    amend: Option<&str>,
) -> Result<Option<usize>> {
    show("");
    show("=== Review ===");
    let mut faults = Vec::new();
    for ((batch, counts), number) in group.iter().zip(counts).zip(1..) {
        let cards = counts.first().map_or(0, |count| count.cards);
        let found = if cards == 0 { "NOT FOUND".into() } else { plural(cards, "card") };
        show(format!("{number:>3}. {}: {found}", batch.whereabouts()));
        for (question, count) in batch.questions.iter().zip(counts).filter(|_| cards > 0) {
            let total = |choice: &crate::election::Choice| {
                format!(
                    "{} {}",
                    question.contest.name_of(*choice),
                    thousands(count.votes[choice.index()])
                )
            };
            let totals = question.order.iter().map(total).collect::<Vec<_>>().join(", ");
            show(format!(
                "       {}: {totals}, no vote {}",
                question.name,
                thousands(count.no_vote)
            ));
            faults.extend(count.check(question).err());
        }
    }
    if faults.is_empty() {
        let (office, by) = reopen(context)?;
        match office.count_batches(&by, &counts.concat(), amend) {
            Ok(proposal) => proposal.warnings().iter().for_each(|warning| terminal::warn(warning)),
            Err(fault) => faults.push(fault),
        }
    }
    faults.iter().for_each(|fault| terminal::warn(&format!("This cannot be signed yet: {fault}")));
    let words: &[_] = if faults.is_empty() { &["sign", "quit"] } else { &["quit"] };
    let sign = if faults.is_empty() { "sign: sign them, for good   " } else { "" };
    show(format!("  {sign}a number: enter that batch again   quit: stop without signing"));
    match ask("These counts", |typed| pick(typed, words, group.len()))? {
        Picked::Word("sign") => Ok(None),
        Picked::Word(_) => bail!(ErrorKind::Stopped, "stopped. These counts were not signed."),
        Picked::Item(at) => Ok(Some(at)),
    }
}
