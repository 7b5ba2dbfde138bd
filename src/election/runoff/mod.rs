//! Instant runoff: the count, RAIRE's assertions, and the proof that a set of them is enough.

mod count;

pub use count::{round, winner};
