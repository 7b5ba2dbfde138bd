//! One record of JSON or XML: named values, nested. Its storage is reused from record to record.

use std::ops::Range;

use super::{Fault, MAX_VALUES};

/// The values of a record in document order. A JSON list is its items, each under the list's name;
/// an XML attribute is a child.
#[derive(Default)]
pub struct Tree {
    nodes: Vec<StoredNode>,
    texts: String,
}

struct StoredNode {
    name: Range<u32>,
    text: Range<u32>,
    /// The index after its last descendant.
    end: u32,
}

impl Tree {
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, at: 0 }
    }

    /// Where the next record will be, in a tree that holds several.
    pub(super) fn next_record(&self) -> usize {
        self.nodes.len()
    }

    pub fn record(&self, at: usize) -> Node<'_> {
        Node { tree: self, at }
    }

    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.texts.clear();
    }

    /// Starts a value. Those opened before it is closed are its descendants.
    pub(super) fn open(&mut self, name: &str) -> Result<usize, Fault> {
        if self.nodes.len() >= MAX_VALUES {
            return Err(Fault::TooManyValues);
        }
        // A list's name is stored once for each item, so this can outgrow the record itself.
        if self.texts.len() > 2 * super::MAX_RECORD_BYTES {
            return Err(Fault::TooLong(super::MAX_RECORD_BYTES));
        }
        let name = self.store(name);
        self.nodes.push(StoredNode { name, text: 0..0, end: 0 });
        Ok(self.nodes.len() - 1)
    }

    pub(super) fn close(&mut self, at: usize, text: &str) {
        let text = self.store(text);
        let end = self.nodes.len() as u32;
        if let Some(entry) = self.nodes.get_mut(at) {
            (entry.text, entry.end) = (text, end);
        }
    }

    pub(super) fn leaf(&mut self, name: &str, text: &str) -> Result<(), Fault> {
        self.open(name).map(|at| self.close(at, text))
    }

    fn store(&mut self, text: &str) -> Range<u32> {
        let start = self.texts.len() as u32;
        self.texts.push_str(text);
        start..self.texts.len() as u32
    }
}

/// A value in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    at: usize,
}

impl<'a> Node<'a> {
    fn part(self, range: impl Fn(&StoredNode) -> &Range<u32>) -> &'a str {
        let range = self.tree.nodes.get(self.at).map(range);
        range
            .and_then(|range| self.tree.texts.get(range.start as usize..range.end as usize))
            .unwrap_or_default()
    }

    fn end(self) -> usize {
        self.tree.nodes.get(self.at).map_or(0, |entry| entry.end as usize).max(self.at + 1)
    }

    /// Its name, without a namespace.
    pub fn name(self) -> &'a str {
        self.part(|entry| &entry.name)
    }

    /// Its text, trimmed.
    pub fn text(self) -> &'a str {
        self.part(|entry| &entry.text).trim()
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let end = self.end();
        let child = move |at| (at < end).then_some(Self { at, ..self });
        std::iter::successors(child(self.at + 1), move |node| child(node.end()))
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn get(self, name: &str) -> Option<Self> {
        self.all(name).next()
    }

    /// The text of a child, or nothing if there is no such child.
    pub fn value(self, name: &str) -> &'a str {
        self.get(name).map_or("", Self::text)
    }

    /// Whether any child of this name has this text, in any case.
    pub fn says(self, name: &str, text: &str) -> bool {
        self.all(name).any(|child| child.text().eq_ignore_ascii_case(text))
    }

    /// Its id, as NIST's JSON or XML writes it.
    pub fn id(self) -> &'a str {
        self.get("@id").or_else(|| self.get("ObjectId")).map_or("", Self::text)
    }
}
