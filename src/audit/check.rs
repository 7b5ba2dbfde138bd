//! The numbered checks. The specification, the code and the output share these numbers.

use crate::error::{Error, ErrorKind};

/// One of the things that a valid export shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    Lines = 1,
    Chain = 2,
    Signatures = 3,
    Authority = 4,
    Basis = 5,
    Publication = 6,
    Attestation = 7,
    Plan = 8,
    Seed = 9,
    Draws = 10,
    Readings = 11,
    Reveals = 12,
    HandCounts = 13,
    Notes = 14,
    Ending = 15,
    Checkpoint = 16,
    Files = 17,
    StyleFiles = 18,
    CcvrFiles = 19,
    Distinct = 20,
    DrawnCards = 21,
    Openings = 22,
    Trust = 23,
    KeptCheckpoints = 24,
    Dice = 25,
    KeptEvents = 26,
    BeforeRoll = 27,
    Jurisdictions = 28,
}

/// A check that does not hold, and why.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    pub check: Check,
    pub error: Error,
}

impl Check {
    pub fn fails(self, found: impl Into<String>) -> Failure {
        self.because(Error::new(found))
    }

    pub fn because(self, error: Error) -> Failure {
        Failure { check: self, error }
    }
}

impl Failure {
    /// Says where: in a line or a file.
    pub fn at(self, place: impl std::fmt::Display) -> Self {
        self.check.because(self.error.at(place))
    }
}

/// To whoever proposed the step, a failed check is a refusal, unless it has a more telling kind.
impl From<Failure> for Error {
    fn from(Failure { check, error }: Failure) -> Self {
        match error.kind() {
            ErrorKind::BadInput | ErrorKind::Refused { .. } => {
                error.with_kind(ErrorKind::Refused { check: Some(check as u8) })
            }
            _ => error,
        }
    }
}
