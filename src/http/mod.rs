//! A small HTTP server that holds its clients to limits. It knows nothing of audits: a [`Site`]
//! answers each request, as ordinary blocking code.

mod admission;
mod connection;
mod message;
mod server;

pub use message::{Request, Response};
pub use server::{Listening, Server, tls_provider};

/// What a server serves.
pub trait Site: Send + Sync + 'static {
    /// Sent with every answer, including those that the server gives by itself.
    const HEADERS: &[(&str, &str)];

    fn answer(&self, request: Request) -> Response;
}
