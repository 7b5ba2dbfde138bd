//! Work that is owed, in words.

use std::fmt;

use crate::next::Owed;
use crate::text::plural;

impl fmt::Display for Owed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Publication => write!(f, "the publication"),
            Self::Attestation => write!(f, "the attestation"),
            Self::NewAttestation => write!(f, "a new attestation"),
            Self::Readings { cards } => write!(f, "{} to read", plural(cards, "card")),
            Self::Counts { batches } => write!(f, "{} to count", plural(batches, "batch")),
            Self::Openings { cards } => write!(f, "{} to open", plural(cards, "card")),
            Self::Totals => write!(f, "hand-count totals"),
        }
    }
}
