//! The state of an audit as a fold over its events, the rules that each event must meet, and the
//! verdict. Pure.
//!
//! [`State::apply`] is the one way in, for the office that appends and for the stranger who
//! replays. What comes out is facts, which `words/` turns into sentences. Comments such as
//! (Arithmetic, "Races") name a page and a section of `docs/spec/`.

mod card;
mod caveat;
mod check;
mod count;
mod drawn_pool;
mod jurisdiction;

mod noteworthy;
mod parties;
mod planned;
mod pools;
mod race;
mod rules;
mod sampling;
mod scoring;
mod state;
mod verdict;

#[cfg(all(test, feature = "official"))]
pub use card::CardContest;
pub use card::{Card, Reading};
pub use caveat::Caveat;
pub use check::{Check, Failure};
#[cfg(feature = "official")]
pub use count::Round;
pub use count::{CountResult, HandCount, Settled};
pub use drawn_pool::{Counted, DrawnPool};
pub use jurisdiction::{Jurisdiction, JurisdictionId, Publication, id_prefix};

pub use noteworthy::{Noteworthy, RemarkKind};
pub use parties::Party;
pub use planned::{PlannedPool, PlannedRace};
pub use pools::{BatchRows, Pools};
pub use race::{Obstacle, PartKind, Race};
pub use rules::{AccountingGap, accounting_gaps};
pub use sampling::{SampleId, Sampling};
pub use scoring::{Progress, Published};
pub use state::{Ending, Logged, State};
pub use verdict::{Assessment, Finding, Ground, Standing};
