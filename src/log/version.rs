//! Format versions. An audit stays in the one that it began in, and every one is read for good.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The format that an event is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Version(pub u32);

impl Version {
    pub const FIRST: Self = Self(1);
    /// The format of new audits, and the newest that this program can read.
    pub const NEWEST: Self = Self(1);

    pub fn is_known(self) -> bool {
        (Self::FIRST..=Self::NEWEST).contains(&self)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
