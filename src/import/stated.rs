//! What a file says of how a contest is won.

use crate::election::Share;

/// A winner rule, where a file names one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum StatedRule {
    Plurality,
    Supermajority,
    MajorityOrRunoff,
    InstantRunoff,
    /// One that cannot be audited here. The text completes "it is decided by".
    Unsupported(&'static str),
}

impl StatedRule {
    pub const CUMULATIVE: Self =
        Self::Unsupported("cumulative voting, in which a voter may give one choice several votes");
    pub const BORDA: Self = Self::Unsupported("a Borda count");
    pub const FRACTIONAL: Self = Self::Unsupported("fractional votes");
    pub const PROPORTIONAL: Self = Self::Unsupported("a proportional rule");
    pub const SCORES: Self = Self::Unsupported("scores");
    pub const OTHER: Self = Self::Unsupported("a rule that its file calls \"other\"");

    /// Whether a mark under it is not simply one vote, so that no other rule can stand in for it.
    pub fn weighs_marks(self) -> bool {
        [Self::CUMULATIVE, Self::BORDA, Self::FRACTIONAL, Self::PROPORTIONAL, Self::SCORES]
            .contains(&self)
    }
}

/// The share of the votes that a choice needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Threshold {
    /// Its folded name.
    pub choice: String,
    pub share: Share,
    /// Whether exactly that share is enough.
    pub at_least: bool,
}

/// What the file does not state stays empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Stated {
    pub seats: Option<u16>,
    pub rule: Option<StatedRule>,
    pub threshold: Option<Threshold>,
}

impl Stated {
    /// This, with what it leaves unsaid taken from another file.
    pub fn or(&self, other: &Self) -> Self {
        let says_rule = self.rule.is_some() || self.threshold.is_some();
        let rule = if says_rule { self } else { other };
        Self { seats: self.seats.or(other.seats), ..rule.clone() }
    }

    /// What decides the contest, if that cannot be audited.
    pub fn unsupported(&self) -> Option<&'static str> {
        match self.rule {
            Some(StatedRule::Unsupported(what)) => Some(what),
            _ => None,
        }
    }
}
