//! Contests, selections, winner rules and assertions. Pure.

// A new winner rule or assertion must not compile until each match here says what it does.
#![warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod assertion;
mod card;
mod contest;
mod marks;
mod number;
mod outcome;
mod plain;
mod pool;
pub mod privacy;
pub mod runoff;
mod selection;

pub use assertion::{Assertion, Claim};
pub use card::{Batch, Place, Row};
#[cfg(feature = "official")]
pub use contest::MAX_RANKS;
pub use contest::{Choice, Contest, MAX_CHOICES, Marking, Reported, Rule, Side, WRITE_IN};
pub use marks::{Marks, OnFault, RankRules};
pub use number::{Decimal, Share};
pub use outcome::Outcome;
pub use plain::{PlainForm, first_alike};
pub use pool::Pool;
pub use selection::{Selection, Tally};
