//! The numbered checks in words.

use crate::audit::Check;

/// Every check in order, with what it shows and what it counts.
#[rustfmt::skip]
pub const CHECKS: [(Check, &str, &str); 28] = [
    (Check::Lines, "Each line is an event in the one permitted form", "line"),
    (Check::Chain, "Each line names the line before it", "line"),
    (Check::Signatures, "Each signature holds", "signature"),
    (Check::Authority, "Each signer was enrolled, and allowed that step", "event"),
    (Check::Basis, "Each event follows from what its signer saw and signed", "event"),
    (Check::Publication, "Publications agree with the reported counts", "publication"),
    (Check::Attestation, "Compliance attestations add up", "attestation"),
    (Check::Plan, "The plan is sound, and came before the dice", "plan"),
    (Check::Seed, "The seed was made once, in order", "part"),
    (Check::Draws, "The draws follow from the seed", "draw"),
    (Check::Readings, "Readings are of drawn cards", "card"),
    (Check::Reveals, "Salts were opened only after a reading", "card"),
    (Check::HandCounts, "Hand counts were ordered, and add up", "event"),
    (Check::Notes, "Notes hold only events that the rules turned down", "note"),
    (Check::Ending, "The audit ended only as its verdict allows", "ending"),
    (Check::Checkpoint, "The checkpoint covers the whole log", "checkpoint"),
    (Check::Files, "Each file is the one that the log names", "file"),
    (Check::StyleFiles, "Style files match the manifest and the counts, and repeat no id", "row"),
    (Check::CcvrFiles, "CCVR files are in order, and give the stated tallies", "vote"),
    (Check::Distinct, "No commitment appears twice", "commitment"),
    (Check::DrawnCards, "Drawn cards are the style file's rows, in ticket order", "card"),
    (Check::Openings, "Each opened salt leads to the stated selection", "salt"),
    (Check::Trust, "A key that you trust began the audit", "key"),
    (Check::KeptCheckpoints, "The log extends the checkpoints that you kept", "checkpoint"),
    (Check::Dice, "The dice are those that you saw", "roll"),
    (Check::KeptEvents, "The log holds the signed events that you kept", "event"),
    (Check::BeforeRoll, "Nothing that steers the sample came after the roll began", "code"),
    (Check::Jurisdictions, "The jurisdictions are those that you expect", "name"),
];
