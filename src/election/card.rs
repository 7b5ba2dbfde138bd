//! Where a card is: in the style file, and in storage.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A row of the ballot style file, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Row(pub u32);

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A card's place in the stacks. A part that is not known is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Place {
    pub tabulator: String,
    pub batch: String,
    /// Counted from 1.
    pub position: Option<u32>,
}

/// A line of the ballot manifest.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Batch {
    /// Empty if the manifest has no tabulators.
    pub tabulator: String,
    pub batch: String,
    pub cards: u32,
}

impl Batch {
    /// The name under which a hand count enters the batch.
    pub fn label(&self) -> String {
        if self.tabulator.is_empty() {
            self.batch.clone()
        } else {
            format!("{}/{}", self.tabulator, self.batch)
        }
    }
}
