//! Prompts that walk a board through its cards or its totals.
//!
//! Every question takes one line, so any terminal will do. Nothing is preselected, and an empty
//! line answers nothing. The audit is opened only to look and to sign: its lock is never held while
//! a person types.

mod answer;
mod batches;
mod card;
mod count;
mod drawn_batches;
mod read;
mod review;

pub use count::count;
pub use read::read;

use console::measure_text_width;

use super::args::Read;
use super::context::Context;
use super::terminal;
use crate::PublicKey;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::Office;
use crate::office::pull::Share;
use crate::text::plain;

/// What a line meant, or what to tell the person before asking again.
type Parsed<T> = Result<T, String>;

/// Breaks a line between words. What runs on is indented further, so that it cannot pass for a line
/// of its own.
fn wrapped(line: &str, width: usize) -> Vec<String> {
    let indent = line.len() - line.trim_start_matches(' ').len();
    let mut lines = Vec::new();
    let mut last = String::new();
    for word in plain(line).split_inclusive(' ') {
        if !last.trim().is_empty()
            && measure_text_width(&last) + measure_text_width(word.trim_end()) >= width
        {
            lines.push(last.trim_end().to_owned());
            last = " ".repeat(indent + 4);
        }
        last += word;
    }
    lines.push(last);
    lines
}

fn show(line: impl AsRef<str>) {
    terminal::say(&wrapped(line.as_ref(), terminal::width()).join("\n"));
}

/// Asks until `parse` takes the answer.
fn ask<T>(question: &str, mut parse: impl FnMut(&str) -> Parsed<T>) -> Result<T> {
    loop {
        let typed = terminal::ask(&format!("{} >", plain(question)))?;
        match (!typed.is_empty()).then(|| parse(&typed)) {
            Some(Ok(answer)) => return Ok(answer),
            Some(Err(why)) => why.lines().for_each(|line| show(format!("  {line}"))),
            None => show("  Type an answer, then Enter."),
        }
    }
}

/// The audit, once it is clear that these keys will be able to sign a board's work.
fn open_for_board(context: &Context) -> Result<(Office, PublicKey)> {
    let (office, by) = context.open_to_sign()?;
    office.check_board(context.keys()?)?;
    if let Some(file) = &context.global.sign_only {
        ensure!(
            disk::parent_of(file).is_dir(),
            "{} cannot be written: there is no such folder",
            file.display()
        );
    }
    Ok((office, by))
}

/// The work to ask a board for. Without the cards' places its share might not be the one that the
/// office printed, so it is then offered all.
fn share(office: &Office, by: &PublicKey, args: &Read) -> Result<Share> {
    if let Some(boards) = args.boards {
        return Share::numbered(boards, args.board);
    }
    let knows_places = office.knows_places(office.jurisdiction_of_board(by)?.as_deref())?;
    let is_split = knows_places && !args.all && args.amend.is_none();
    Ok(if is_split { Share::Enrolled { only: Some(*by) } } else { Share::All })
}

/// Whether one command may sign several events. A file holds one, and so does a JSON result.
fn may_go_on(context: &Context) -> bool {
    context.global.sign_only.is_none() && !context.global.json
}

#[cfg(test)]
#[test]
fn lines_break_between_words_and_stay_plain() {
    assert_eq!(wrapped("  市長 市長 ab", 12), ["  市長 市長", "      ab"]);
    assert_eq!(wrapped("a\n2  b", 80), ["a<U+000A>2  b"]);
}
