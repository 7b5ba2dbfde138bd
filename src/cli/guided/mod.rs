//! Prompts that walk a board through its cards or its totals.
//!
//! Every question takes one line, so any terminal will do. Nothing is preselected, and an empty
//! line answers nothing. The audit is opened only to look and to sign: its lock is never held while
//! a person types.

mod answer;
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
use crate::typed::Parsed;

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
pub fn open_for_board(
    context: &Context,
    check: impl Fn(&Office) -> Result<()>,
) -> Result<(Office, PublicKey)> {
    if let Some(file) = &context.global.sign_only {
        ensure!(
            disk::parent_of(file).is_dir(),
            "{} cannot be written: there is no such folder",
            file.display()
        );
    }
    context.open_to_sign(|office, _| {
        office.check_board(&context.holders()?)?;
        check(office)
    })
}

fn reopen(context: &Context) -> Result<(Office, PublicKey)> {
    open_for_board(context, |_| Ok(()))
}

/// The work to ask a board for.
fn share(office: &Office, by: &PublicKey, args: &Read) -> Result<Share> {
    match args.boards {
        Some(boards) => Share::numbered(boards, args.board),
        None if args.all || args.amend.is_some() => Ok(Share::All),
        None => office.own_share(by),
    }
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
