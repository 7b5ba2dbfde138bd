//! Collects what is wrong with a file, so that one message tells all of it.

use std::fmt::{self, Write as _};
use std::path::Path;

use crate::error::{Error, Result};
use crate::text::{listed, plural, thousands};

/// How many examples of each kind are shown.
const EXAMPLES: usize = 5;
const MAX_KINDS: usize = 30;
const MAX_DETAIL_CHARS: usize = 400;

/// Where a row is in its file. The default is nowhere.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineNumber {
    /// From 1, in a table that goes on from an earlier sheet. Otherwise 0.
    pub sheet: u32,
    /// From 1.
    pub line: u64,
}

impl From<u64> for LineNumber {
    fn from(line: u64) -> Self {
        Self { sheet: 0, line }
    }
}

impl fmt::Display for LineNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sheet {
            0 => write!(f, "line {}", self.line),
            sheet => write!(f, "line {} of sheet {sheet}", self.line),
        }
    }
}

/// A file's errors, grouped by kind, with the first few of each.
#[derive(Debug, Default)]
pub struct Problems {
    kinds: Vec<Kind>,
    count: u64,
}

#[derive(Debug)]
struct Kind {
    name: String,
    count: u64,
    examples: Vec<String>,
}

impl Problems {
    /// `kind` says what is wrong and what to do, in the same words for every case. `line` is 0
    /// where there are none.
    pub fn add(&mut self, kind: &str, line: impl Into<LineNumber>, detail: String) {
        let at = line.into();
        self.count += 1;
        let Some(kind) = self.kind(kind) else { return };
        kind.count += 1;
        if kind.examples.len() < EXAMPLES {
            let detail = clip(&detail, MAX_DETAIL_CHARS).replace(['\r', '\n'], " ");
            kind.examples.push(if at.line == 0 { detail } else { format!("{at}: {detail}") });
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.count += other.count;
        for Kind { name, count, examples } in other.kinds {
            let Some(kind) = self.kind(&name) else { continue };
            kind.count += count;
            kind.examples.extend(examples);
            kind.examples.truncate(EXAMPLES);
        }
    }

    fn kind(&mut self, name: &str) -> Option<&mut Kind> {
        let at = self.kinds.iter().position(|known| known.name == name).unwrap_or(self.kinds.len());
        if at == self.kinds.len() && at < MAX_KINDS {
            self.kinds.push(Kind { name: name.to_owned(), count: 0, examples: Vec::new() });
        }
        self.kinds.get_mut(at)
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// One paragraph for each kind.
    pub(super) fn paragraphs(&self) -> impl Iterator<Item = String> {
        self.kinds.iter().map(|kind| {
            let mut text = format!(
                "{}{}",
                kind.name.trim_end_matches('.'),
                if kind.name.ends_with('?') { "" } else { ":" }
            );
            for example in &kind.examples {
                let _ = write!(text, "\n  {example}");
            }
            let more = kind.count - kind.examples.len() as u64;
            if more > 0 {
                let _ = write!(text, "\n  and {} more", thousands(more));
            }
            text
        })
    }

    /// Fails if anything was added.
    pub fn finish(self, file: &Path) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let paragraphs = self.paragraphs().collect::<Vec<_>>().join("\n");
        Err(Error::new(format!(
            "{} has {}.\n{paragraphs}",
            file.display(),
            plural(self.count, "problem")
        )))
    }
}

/// The text, cut short for a message.
pub(super) fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The first few names, in quotes, and how many more there are.
pub(super) fn some_of<S: AsRef<str>>(names: &[S]) -> String {
    let shown = names.iter().take(EXAMPLES).map(|name| format!("\"{}\"", name.as_ref()));
    let more =
        (names.len() > EXAMPLES).then(|| format!("{} more", thousands(names.len() - EXAMPLES)));
    listed(shown.chain(more))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn problems_are_grouped_and_cut_short() {
        let mut problems = Problems::default();
        for line in 1..=7 {
            problems.add("Not a number", line, "x".into());
        }
        problems.add("No id", 0, "card 3".into());
        let message = problems.finish(Path::new("a.csv")).unwrap_err().to_string();
        assert!(
            message.starts_with("a.csv has 8 problems.\nNot a number:\n  line 1: x\n"),
            "{message}"
        );
        assert!(message.ends_with("line 5: x\n  and 2 more\nNo id:\n  card 3"), "{message}");
        assert!(Problems::default().finish(Path::new("a.csv")).is_ok());
    }
}
