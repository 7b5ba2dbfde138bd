//! What a reader took each thing in its files to be.
//!
//! Every file, sheet, column, row and field is used, or is known to be harmless, or is named to the
//! clerk as unknown. [`Table`](super::table::Table) and [`Fields`](super::document::Fields) name
//! whatever a reader does not claim, so that it cannot forget.

use foldhash::HashMap;
use serde::Serialize;

use super::names::tidy;
use super::problems::{LineNumber, clip, some_of};

/// The most entries of one kind and use. Further ones are not listed.
const MAX_ENTRIES: usize = 200;
const MAX_WARNINGS: usize = 100;

/// Which of a clerk's inputs something is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Input {
    Cvrs,
    Manifest,
    Results,
    Mapping,
    Readings,
    Subtotals,
    Counts,
    Roster,
}

impl Input {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cvrs => "CVRs",
            Self::Manifest => "manifest",
            Self::Results => "results",
            Self::Mapping => "mapping",
            Self::Readings => "readings",
            Self::Subtotals => "subtotals",
            Self::Counts => "counts",
            Self::Roster => "roster",
        }
    }
}

/// What kind of thing an entry is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Thing {
    File,
    Sheet,
    Column,
    Row,
    Field,
}

impl Thing {
    const ALL: [Self; 5] = [Self::File, Self::Sheet, Self::Column, Self::Row, Self::Field];

    pub fn name(self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Sheet => "sheet",
            Self::Column => "column",
            Self::Row => "row",
            Self::Field => "field",
        }
    }
}

/// What became of something.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Use {
    Used,
    /// It is known, and bears on no vote or card.
    Harmless,
    /// It was not understood, and was not read.
    Unknown,
}

/// One thing in a file, or several that were taken alike.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Entry {
    pub thing: Thing,
    /// Its name, heading or line. Of several, the first one's.
    pub name: String,
    pub count: u64,
    #[serde(rename = "use")]
    pub use_: Use,
    /// What it was taken to be. Empty where the name says enough.
    pub meaning: String,
}

/// The account of one input.
#[derive(Debug, Default)]
pub struct Legend {
    entries: Vec<Entry>,
    /// Each entry by what it shares with others that are taken alike.
    index: HashMap<(Thing, Use), HashMap<String, usize>>,
    warnings: Vec<String>,
}

impl Legend {
    pub fn used(&mut self, thing: Thing, name: &str, meaning: &str) {
        self.named(thing, Use::Used, name, meaning);
    }

    pub fn harmless(&mut self, thing: Thing, name: &str) {
        self.named(thing, Use::Harmless, name, "");
    }

    pub fn unknown(&mut self, thing: Thing, name: &str) {
        self.named(thing, Use::Unknown, name, "");
    }

    /// Counts one more of some things that have one meaning.
    pub fn one_of(&mut self, thing: Thing, use_: Use, name: &str, meaning: &str) {
        if let Some(entry) = self.entry(thing, use_, meaning, name, meaning) {
            entry.count += 1;
        }
    }

    /// A row that is known to be no card, batch or choice.
    pub fn pass_row(&mut self, line: LineNumber, meaning: &str) {
        self.one_of(Thing::Row, Use::Harmless, &line.to_string(), meaning);
    }

    /// Tells the clerk something about the input, once.
    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn named(&mut self, thing: Thing, use_: Use, name: &str, meaning: &str) {
        if let Some(entry) = self.entry(thing, use_, name, name, meaning) {
            entry.count = 1;
        }
    }

    fn entry(
        &mut self,
        thing: Thing,
        use_: Use,
        key: &str,
        name: &str,
        meaning: &str,
    ) -> Option<&mut Entry> {
        let known = self.index.entry((thing, use_)).or_default();
        if !known.contains_key(key) && known.len() < MAX_ENTRIES {
            known.insert(key.to_owned(), self.entries.len());
            let name = tidy(&clip(name, 200));
            self.entries.push(Entry { thing, name, count: 0, use_, meaning: meaning.to_owned() });
        }
        self.entries.get_mut(*known.get(key)?)
    }

    pub fn absorb(&mut self, other: Self) {
        let mut keys: Vec<_> = other.index.into_values().flatten().collect();
        keys.sort_by_key(|&(_, at)| at);
        for ((key, _), Entry { thing, name, count, use_, meaning }) in
            keys.into_iter().zip(other.entries)
        {
            if key == meaning {
                self.entry(thing, use_, &key, &name, &meaning)
                    .into_iter()
                    .for_each(|entry| entry.count += count);
            } else {
                self.named(thing, use_, &name, &meaning);
            }
        }
        other.warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// The entries by kind and use, and the warnings, which name all that is unknown.
    pub fn finish(mut self, input: Input) -> (Vec<Entry>, Vec<String>) {
        self.entries.sort_by_key(|entry| (entry.thing, entry.use_));
        for thing in Thing::ALL {
            let unknown =
                self.entries.iter().filter(|it| (it.thing, it.use_) == (thing, Use::Unknown));
            let names: Vec<&str> = unknown.map(|entry| entry.name.as_str()).collect();
            let (s, was, it) = match names.len() {
                0 => continue,
                1 => ("", "was", "it holds"),
                _ => ("s", "were", "they hold"),
            };
            self.warnings.push(format!(
                "In the {}, the {}{s} {} {was} not understood, and {was} not read. Check that \
                 {it} nothing that the audit needs.",
                input.name(),
                thing.name(),
                some_of(&names)
            ));
        }
        (self.entries, self.warnings)
    }
}
