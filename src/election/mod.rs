//! Contests, selections, winner rules and assertions. Pure.

mod assertion;
mod card;
mod contest;
mod marks;
mod number;
mod outcome;
pub mod privacy;
pub mod runoff;
mod selection;

pub use assertion::{Assertion, Claim};
pub use card::{Batch, Place, Row};
pub use contest::{Choice, Contest, MAX_CHOICES, MAX_RANKS, Reported, Rule, WRITE_IN};
pub use marks::{Marks, OnFault, RankRules};
pub use number::{Decimal, Share};
pub use outcome::Outcome;
pub use selection::{Selection, Tally};
