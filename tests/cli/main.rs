//! The two programs, run as a user runs them.

#![cfg(feature = "official")]
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod demo;
mod habits;
mod inputs;
mod interface;
mod manuals;
mod released;
mod scratch;
