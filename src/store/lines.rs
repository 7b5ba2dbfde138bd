//! One copy of the log in memory.

use crate::log::Tree;

/// The bytes of a `log.jsonl`, and where its lines end.
#[derive(Debug, Clone, Default)]
pub struct Lines {
    text: Vec<u8>,
    /// The place of each LF.
    ends: Vec<usize>,
}

impl Lines {
    /// Finds at most `max_lines` lines. The rest is the tail.
    pub fn from_text(text: Vec<u8>, max_lines: usize) -> Self {
        Self { ends: memchr::memchr_iter(b'\n', &text).take(max_lines).collect(), text }
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Without its LF.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        self.text.get(self.start(index)?..*self.ends.get(index)?)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// The text from line `index` on.
    pub fn text_from(&self, index: usize) -> &[u8] {
        self.start(index).and_then(|start| self.text.get(start..)).unwrap_or_default()
    }

    /// What follows the last whole line.
    pub fn tail(&self) -> &[u8] {
        self.text_from(self.len())
    }

    pub fn push(&mut self, line: &[u8]) {
        self.push_part(line);
        self.end_line();
    }

    pub fn push_part(&mut self, part: &[u8]) {
        self.text.extend_from_slice(part);
    }

    pub fn end_line(&mut self) {
        self.ends.push(self.text.len());
        self.text.push(b'\n');
    }

    /// Keeps the first `count` lines, and no tail.
    pub fn truncate(&mut self, count: usize) {
        self.ends.truncate(count);
        self.text.truncate(self.ends.last().map_or(0, |end| end + 1));
    }

    pub fn tree(&self) -> Tree {
        let mut tree = Tree::default();
        self.iter().for_each(|line| tree.push(Tree::leaf_hash(line)));
        tree
    }

    fn start(&self, index: usize) -> Option<usize> {
        index.checked_sub(1).map_or(Some(0), |before| self.ends.get(before).map(|end| end + 1))
    }
}
