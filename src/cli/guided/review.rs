//! Showing a board what it has entered, and changing it.

use super::card::{self, Leave, Said};
use super::{Parsed, ask, show};
use crate::cli::terminal;
use crate::error::Result;
use crate::office::board_work::{CardReading, Seen, Task};
use crate::office::second_look::Difference;
use crate::text::name_key;

/// What becomes of a card that was looked at again.
enum Revised {
    Kept,
    Changed(CardReading),
    Dropped,
    Quit,
}

fn heading(task: &Task, reading: &CardReading) -> String {
    let remark = match reading.original {
        _ if reading.is_missing() => ": NOT FOUND",
        true => " (the voter's original)",
        false => "",
    };
    let printed = task.card.other_id().map(|id| format!(", printed id {id}")).unwrap_or_default();
    format!("Card {}{printed}{remark}", task.card.ballot_id)
}

/// A card in a review, in which the contests that it lacks share a line.
pub fn lines(number: usize, task: &Task, reading: &CardReading) -> Vec<String> {
    let mut lines = vec![format!("{number:>3}. {}", heading(task, reading))];
    let mut absent = Vec::new();
    for answer in &reading.answers {
        match (task.asks(answer.contest), &answer.seen) {
            (None, _) | (_, Seen::NotFound) => {}
            (Some(question), Seen::NotOnCard) => absent.push(&*question.name),
            (Some(question), seen) => {
                lines.push(format!("       {}: {}", question.name, question.describe(seen)))
            }
        }
    }
    lines.extend(
        (!absent.is_empty()).then(|| format!("       Not on this card: {}", absent.join("; "))),
    );
    lines
}

/// The index that a number from 1 stands for.
pub fn numbered(typed: &str, count: usize) -> Option<usize> {
    typed.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < count)
}

/// Takes one of the words, or a number from 1 to `count`.
pub fn pick(typed: &str, words: &[&'static str], count: usize) -> Parsed<Picked> {
    let word = words.iter().find(|&&word| word == name_key(typed)).map(|&word| Picked::Word(word));
    word.or(numbered(typed, count).map(Picked::Item)).ok_or_else(|| {
        let numbers =
            if count > 0 { format!(", or a number from 1 to {count}") } else { String::new() };
        format!("Type one of: {}{numbers}.", words.join(", "))
    })
}

pub enum Picked {
    Word(&'static str),
    Item(usize),
}

/// Shows a card back until the board keeps it. The result is nothing if it drops the card.
pub fn confirm(
    task: &Task,
    mut reading: CardReading,
) -> Result<card::Entered<Option<CardReading>>> {
    loop {
        match revise(task, &reading)? {
            Revised::Kept => return Ok(Ok(Some(reading))),
            Revised::Changed(changed) => reading = changed,
            Revised::Dropped => return Ok(Ok(None)),
            Revised::Quit => return Ok(Err(Leave::Quit)),
        }
    }
}

/// Has a second member enter the card without sight of the first entry. Whatever differs, the two
/// enter once more together.
pub fn enter_twice(task: &Task, first: CardReading) -> Result<card::Entered<Option<CardReading>>> {
    terminal::clear();
    show("=== The same card, for the second member ===");
    let second = match read_again(task)? {
        Ok(second) => second,
        Err(leave) => return Ok(Err(leave)),
    };
    let differences = task.differences(&first, &second);
    if differences.is_empty() {
        show("  The two entries agree.");
        return Ok(Ok(Some(CardReading { comment: first.comment.or(second.comment), ..second })));
    }
    show("");
    show("=== The two entries differ. Look at the card together. ===");
    for Difference { what, first, second, .. } in &differences {
        show(format!("  {what}: first {first}; then {second}"));
    }
    let is_of_card = differences.iter().any(|it| it.contest.is_none());
    let mut settled = if is_of_card { read_again(task)? } else { Ok(first) };
    for (at, question) in task.contests.iter().enumerate().filter(|_| !is_of_card) {
        if differences.iter().any(|it| it.contest == Some(question.number))
            && let Ok(reading) = settled
        {
            settled = without_going_back(|| change(task, reading.clone(), at))?;
        }
    }
    settled.map_or_else(|leave| Ok(Err(leave)), |reading| confirm(task, reading))
}

fn read_again(task: &Task) -> Result<card::Entered<CardReading>> {
    without_going_back(|| card::read(task))
}

/// Between two entries there is nowhere to go back to, and leaving loses the card.
fn without_going_back(
    enter: impl Fn() -> Result<card::Entered<CardReading>>,
) -> Result<card::Entered<CardReading>> {
    loop {
        match enter()? {
            Err(Leave::Back) => {
                show("  Finish this card first, or type skip to begin it anew later.")
            }
            Err(leave) => {
                show("  This card is not saved. Both members must enter it again.");
                return Ok(Err(leave));
            }
            reading => return Ok(reading),
        }
    }
}

/// Shows one card, and makes at most one change to it.
fn revise(task: &Task, reading: &CardReading) -> Result<Revised> {
    let answers = if reading.is_missing() { &[][..] } else { &reading.answers };
    loop {
        show("");
        show(heading(task, reading));
        for (answer, number) in answers.iter().zip(1..) {
            if let Some(question) = task.asks(answer.contest) {
                show(format!(
                    "{number:>5}  {}: {}",
                    question.name,
                    question.describe(&answer.seen)
                ));
            }
        }
        reading.comment.iter().for_each(|comment| show(format!("       Comment: {comment}")));
        let change_one = if answers.is_empty() { "" } else { "a number: change that contest   " };
        show(format!("  ok: keep   {change_one}again: read anew   drop: discard"));
        let words = ["ok", "again", "drop", "quit"];
        let changed = match ask("This card", |typed| pick(typed, &words, answers.len()))? {
            Picked::Word("ok") => return Ok(Revised::Kept),
            Picked::Word("drop") => return Ok(Revised::Dropped),
            Picked::Word("again") => card::read(task)?,
            Picked::Word(_) => Err(Leave::Quit),
            Picked::Item(at) => change(task, reading.clone(), at)?,
        };
        match changed {
            Ok(reading) => return Ok(Revised::Changed(reading)),
            Err(Leave::Quit) => return Ok(Revised::Quit),
            Err(_) => {}
        }
    }
}

fn change(task: &Task, mut reading: CardReading, at: usize) -> Result<card::Entered<CardReading>> {
    let Some((question, answer)) =
        reading.answers.get_mut(at).and_then(|answer| Some((task.asks(answer.contest)?, answer)))
    else {
        return Ok(Err(Leave::Back));
    };
    match card::contest(question, "Contest")? {
        Ok(Said::Seen(seen)) => answer.seen = seen,
        Ok(Said::RestNotOnCard) => {
            reading.answers.iter_mut().skip(at).for_each(|answer| answer.seen = Seen::NotOnCard)
        }
        Err(leave) => return Ok(Err(leave)),
    }
    Ok(Ok(reading))
}
