//! A line's code: enough of its hash to fix the whole log up to it, and short enough to read aloud.

use std::fmt;

use super::Digest;

/// 160 bits, so that finding two logs with one code takes about 2⁸⁰ tries.
const BYTES: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Code([u8; BYTES]);

impl Code {
    pub fn of(hash: &Digest) -> Self {
        Self(std::array::from_fn(|at| hash.0[at]))
    }

    /// Reads a code as it was written down, in any case and spacing.
    pub fn parse(typed: &str) -> Option<Self> {
        let digits: String = typed.chars().filter(|&c| !c.is_whitespace() && c != '-').collect();
        hex::decode(digits).ok()?.try_into().ok().map(Self)
    }
}

/// In groups of four digits.
impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.chunks(2).map(hex::encode).collect::<Vec<_>>().join(" "))
    }
}
