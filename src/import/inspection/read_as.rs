//! What each thing in the files was taken to be, in a few lines for each input.

use std::fmt::{self, Formatter};

use crate::import::legend::{Entry, Use};
use crate::import::reconcile::Account;
use crate::text::{plain, thousands};

const WIDTH: usize = 100;
const INDENT: usize = 24;

pub fn write(account: &Account, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(
        f,
        "How the {} read",
        match account.input.name() {
            name if name.ends_with('s') => format!("{name} were"),
            name => format!("{name} was"),
        }
    )?;
    for entries in account.entries.chunk_by(|a, b| (a.thing, a.use_) == (b.thing, b.use_)) {
        let Entry { thing, use_, .. } = entries[0];
        let fate = match use_ {
            Use::Used => "used",
            Use::Harmless => "not needed",
            Use::Unknown => "NOT UNDERSTOOD",
        };
        let mut line = format!("  {:<1$}", format!("{}s {fate}:", thing.name()), INDENT - 2);
        for (at, entry) in entries.iter().enumerate() {
            let item = describe(entry) + if at + 1 < entries.len() { "," } else { "" };
            if at > 0 && line.chars().count() + item.chars().count() >= WIDTH {
                writeln!(f, "{}", std::mem::replace(&mut line, " ".repeat(INDENT)))?;
            }
            line += &format!(" {item}");
        }
        writeln!(f, "{line}")?;
    }
    writeln!(f)
}

fn describe(Entry { name, count, meaning, .. }: &Entry) -> String {
    let mut text = plain(name).into_owned();
    if *count > 1 {
        text += &format!(" and {} more", thousands(count - 1));
    }
    if !meaning.is_empty() {
        text += &format!(" ({meaning})");
    }
    text
}
