//! What evidence from outside an export has shown, and what it has not.

use std::fmt;

use crate::text::{listed, plural};

/// Something that was given, and that the record agrees with. Alone, it may establish nothing.
#[derive(Debug, PartialEq, Eq)]
pub enum Matched {
    Key,
    Checkpoints,
    Dice,
    SignedFile,
    BeforeRoll,
    Jurisdictions,
}

#[derive(Debug)]
pub enum Established {
    /// With the names of all whose keys are trusted.
    FirstKey {
        vouched_for: Vec<String>,
    },
    History {
        events: u64,
        checkpoint: String,
        cosigners: Vec<String>,
    },
    RandomSample {
        checkpoint: String,
    },
    Logged {
        kept: KeptEvent,
        line: u32,
    },
    Jurisdictions {
        count: usize,
    },
}

#[derive(Debug)]
pub enum NotEstablished {
    AnyKey,
    Keys {
        holders: Vec<String>,
    },
    AnyHistory,
    History {
        from: u64,
    },
    NothingSince,
    DiceNotEntered,
    /// What was kept from before the roll is in order, but the dice were not given.
    DiceNotGiven,
    AllJurisdictions,
    /// Jurisdictions that are expected, and can still be enrolled.
    EnrolledYet {
        names: Vec<String>,
    },
    /// A checkpoint from between these lines would be needed.
    RandomSample {
        after: u32,
        dice: u32,
    },
    RightlyRefused {
        kept: KeptEvent,
        line: u32,
    },
    WillBeLogged {
        kept: KeptEvent,
    },
    Paper,
}

/// A signed file that someone kept.
#[derive(Debug)]
pub struct KeptEvent {
    pub file: String,
    pub noun: &'static str,
    pub author: String,
}

/// ` (cosigned by A and B)`, or nothing.
pub fn cosigned(names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!(" (cosigned by {})", listed(names)) }
}

impl fmt::Display for KeptEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} by {},", self.file, self.noun, self.author)
    }
}

impl fmt::Display for Matched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Key => "the official's key",
            Self::Checkpoints => "each checkpoint that was kept",
            Self::Dice => "the dice that were seen",
            Self::SignedFile => "a signed file that was kept",
            Self::BeforeRoll => "the code or checkpoint from before the roll",
            Self::Jurisdictions => "the list of jurisdictions",
        })
    }
}

impl fmt::Display for Established {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FirstKey { vouched_for } => write!(
                f,
                "The audit was begun with a key that you trust. You vouch for: {}.",
                listed(vouched_for)
            ),
            Self::History { events, checkpoint, cosigners } => write!(
                f,
                "The first {} are those of {checkpoint}{}.",
                plural(events, "event"),
                cosigned(cosigners)
            ),
            Self::RandomSample { checkpoint } => write!(
                f,
                "The sample is random, if the dice were fair and you got {checkpoint} before the \
                 first was rolled: it fixes all else that the draws depend on."
            ),
            Self::Jurisdictions { count } => write!(
                f,
                "The audit has the {} that you expect, and no other.",
                plural(count, "jurisdiction")
            ),
            Self::Logged { kept, line } => write!(f, "{kept} is event {line}."),
        }
    }
}

impl fmt::Display for NotEstablished {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AnyKey => write!(
                f,
                "Who holds the keys: anyone can make a log under any names. That needs the official's \
                 public key (--trust)."
            ),
            Self::Keys { holders } => {
                write!(f, "Who holds the keys that are not vouched for: {}.", listed(holders))
            }
            Self::AnyHistory => write!(
                f,
                "That this is the only history, and the whole of it. That needs a checkpoint \
                 that someone kept (--checkpoint)."
            ),
            Self::History { from } => write!(
                f,
                "That the events from {from} on are the only history, and the whole of it."
            ),
            Self::NothingSince => {
                write!(f, "That nothing has happened since: the audit is still open.")
            }
            Self::DiceNotEntered => {
                write!(f, "That the dice are those that you saw: none have been entered yet.")
            }
            Self::RandomSample { after, dice } => write!(
                f,
                "That the sample is random. That needs the digits that were seen (--dice), and the \
                 code or checkpoint from before the first die was rolled (--before-roll), after event \
                 {after} and before event {dice}."
            ),
            Self::DiceNotGiven => write!(
                f,
                "That the sample is random: what you had before the roll proves nothing without the \
                 dice. Give the digits that you saw rolled (--dice)."
            ),
            Self::AllJurisdictions => write!(
                f,
                "That every jurisdiction was enrolled. That needs a list of the names that you \
                 expect (--jurisdictions)."
            ),
            Self::EnrolledYet { names } => write!(
                f,
                "That every jurisdiction will be enrolled: the audit still lacks {}.",
                listed(names)
            ),
            Self::RightlyRefused { kept, line } => {
                write!(f, "That {kept} was rightly turned down: event {line} records it as that.")
            }
            Self::WillBeLogged { kept } => {
                write!(f, "That {kept} will be recorded: it is not in the log yet.")
            }
            Self::Paper => write!(
                f,
                "That the paper is what the voters cast, that all of it was kept safe, and that \
                 the boards read it truly. Only the people who were there can show these."
            ),
        }
    }
}
