//! An audit that is kept at a URL, as a client has it. Nothing that the server sends is believed
//! until it has been verified. Like `store`, it deals in lines and files, and knows no audit rule.

mod address;
mod cache;
mod client;
mod downloads;
mod mirror;
mod outbox;
mod proof;
mod sending;
pub mod wire;

pub use address::Address;
pub use cache::Pin;
pub use mirror::Mirror;
pub use outbox::Unsent;
pub use sending::Sent;
