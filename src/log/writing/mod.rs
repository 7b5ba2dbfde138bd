//! What only a signer or the keeper of a log does. A verifier is built without it.

mod checkpoints;
mod events;
mod proofs;
mod time;

pub use events::SigningKey;
