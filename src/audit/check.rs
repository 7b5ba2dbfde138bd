//! The numbered checks. The specification, the code and the output share these numbers.

use crate::error::Error;

macro_rules! checks {
    ($($number:literal $check:ident $name:literal $item:literal,)+) => {
        /// One of the things that a valid export shows.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Check {
            $($check = $number,)+
        }

        impl Check {
            pub const ALL: &[Self] = &[$(Self::$check,)+];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$check => $name,)+
                }
            }

            /// What the check counts.
            pub fn item(self) -> &'static str {
                match self {
                    $(Self::$check => $item,)+
                }
            }
        }
    };
}

checks! {
    1 Lines "Each line is an event in the one permitted form" "line",
    2 Chain "Each line names the line before it" "line",
    3 Signatures "Each signature holds" "signature",
    4 Authority "Each signer was enrolled, and allowed that step" "event",
    5 Basis "Each event follows from what its signer saw and signed" "event",
    6 Publication "Publications agree with the reported counts" "publication",
    7 Attestation "Compliance attestations add up" "attestation",
    8 Plan "The plan is sound, and came before the dice" "plan",
    9 Seed "The seed was made once, in order" "part",
    10 Draws "The draws follow from the seed" "draw",
    11 Readings "Readings are of drawn cards" "card",
    12 Reveals "Salts were opened only after a reading" "card",
    13 HandCounts "Hand counts were ordered, and add up" "event",
    14 Notes "Notes hold only events that the rules turned down" "note",
    15 Ending "The audit ended only as its verdict allows" "ending",
    16 Checkpoint "The checkpoint covers the whole log" "checkpoint",
    17 Files "Each file is the one that the log names" "file",
    18 StyleFiles "Style files match the manifest and the counts, and repeat no id" "row",
    19 CcvrFiles "CCVR files are in order, and give the stated tallies" "vote",
    20 Distinct "No commitment appears twice" "commitment",
    21 DrawnCards "Drawn cards are the style file's rows, in ticket order" "card",
    22 Openings "Each opened salt leads to the stated selection" "salt",
    23 Trust "A key that you trust began the audit" "key",
    24 KeptCheckpoints "The log extends the checkpoints that you kept" "checkpoint",
    25 Dice "The dice are those that you saw" "roll",
    26 KeptEvents "The log holds the signed events that you kept" "event",
}

/// A check that does not hold, and why.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    pub check: Check,
    pub message: String,
}

impl Check {
    pub fn fails(self, message: impl ToString) -> Failure {
        Failure { check: self, message: message.to_string() }
    }
}

impl Failure {
    /// Says where: in a line or a file.
    pub fn at(self, jurisdiction: impl std::fmt::Display) -> Self {
        Self { message: format!("{jurisdiction}: {}", self.message), ..self }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::new(failure.message)
    }
}
