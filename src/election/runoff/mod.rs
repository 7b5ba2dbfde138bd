//! Instant runoff: the count, RAIRE's assertions, and the proof that a set of them is enough.

mod count;
mod field;
mod proof;
#[cfg(feature = "official")]
mod raire;
mod set;
#[cfg(test)]
#[cfg(feature = "official")]
mod tests;

pub use count::{hopeless, last, round};
pub use field::{Field, WriteIns};
pub use proof::Prover;
#[cfg(feature = "official")]
pub use raire::search;
