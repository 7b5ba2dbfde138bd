//! The state of an audit as a fold over its events, the rules that each event must meet, and the
//! verdict. Pure.
//!
//! [`State::apply`] is the one way in, for the office that appends and for the stranger who
//! replays.

mod check;
mod count;
mod discrepancy;
mod next;
#[cfg(feature = "official")]
mod particulars;
mod parties;
mod progress;
mod race;
mod rules;
mod sampling;
mod standing;
mod state;
mod status;
mod story;

pub use check::{Check, Failure};
pub use count::{HandCount, Settled, safe_to_eliminate};
pub use discrepancy::Discrepancy;
pub use next::Waiting;
pub use parties::Party;
pub use progress::Progress;
pub use race::{Obstacle, PartKind, Race};
pub use rules::{accounting_gaps, id_prefix};
pub use sampling::{Card, PlannedRace, Reading, SampleId, Sampling};
pub use state::{Ending, Jurisdiction, JurisdictionId, Publication, Remark, RemarkKind, State};
pub use status::{ContestStatus, Scope, Standing, Status};
pub use story::Step;
