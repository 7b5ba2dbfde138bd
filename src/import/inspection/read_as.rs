//! What each thing in the files was taken to be, in a few lines for each input.

use std::fmt::{self, Formatter};

use crate::import::legend::{Entry, Use};
use crate::import::reconcile::Account;
use crate::text::{plain, thousands};

const WIDTH: usize = 100;
const INDENT: usize = 24;

impl Account {
    pub fn heading(&self) -> String {
        let name = self.input.name();
        format!("How the {name} {} read", if name.ends_with('s') { "were" } else { "was" })
    }

    /// The entries of each kind and use, in words, under a label.
    pub fn groups(&self) -> impl Iterator<Item = (String, Vec<String>)> {
        self.entries.chunk_by(|a, b| (a.thing, a.use_) == (b.thing, b.use_)).map(|entries| {
            let Entry { thing, use_, .. } = entries[0];
            let fate = match use_ {
                Use::Used => "used",
                Use::Harmless => "not needed",
                Use::Unknown => "NOT UNDERSTOOD",
            };
            (format!("{}s {fate}", thing.name()), entries.iter().map(describe).collect())
        })
    }
}

pub fn write(account: &Account, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, "{}", account.heading())?;
    for (label, items) in account.groups() {
        let mut line = format!("  {:<1$}", label + ":", INDENT - 2);
        for (at, item) in items.iter().enumerate() {
            let item = format!("{item}{}", if at + 1 < items.len() { "," } else { "" });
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
