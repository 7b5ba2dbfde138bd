//! Requests and responses, as a site sees them.

use std::io::{self, Cursor, Read};
use std::time::{Duration, Instant};

use http_body_util::BodyExt as _;
use hyper::body::{Body as _, Bytes, Incoming};
use hyper::http::request::Parts;
use tokio::runtime::Handle;

use super::admission::{IDLE, Seat};

/// A body must bring this much in each [`IDLE`], or end.
const LEAST_PROGRESS: usize = 32 << 10;

/// Reading it gives its body.
pub struct Request {
    head: Parts,
    body: Incoming,
    seat: Seat,
    unread: Cursor<Bytes>,
    /// How much more must arrive, and by when.
    due: (usize, Instant),
}

impl Request {
    pub(super) fn new(request: hyper::Request<Incoming>, seat: Seat) -> Self {
        let (head, body) = request.into_parts();
        Self { head, body, seat, unread: Cursor::default(), due: next_due() }
    }

    pub fn method(&self) -> &str {
        self.head.method.as_str()
    }

    /// As it was sent: nothing in it is decoded.
    pub fn path(&self) -> &str {
        self.head.uri.path()
    }

    pub fn query(&self) -> &str {
        self.head.uri.query().unwrap_or_default()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.headers.get(name)?.to_str().ok()
    }

    /// The length of the body, if the client stated one.
    pub fn length(&self) -> Option<u64> {
        self.body.size_hint().exact()
    }

    /// The next piece of the body. Nothing once it has ended.
    fn receive(&mut self) -> io::Result<Option<Bytes>> {
        let (owed, deadline) = self.due;
        let arrival = async { tokio::time::timeout_at(deadline.into(), self.body.frame()).await };
        self.seat.wait_for_client();
        let frame = Handle::current().block_on(arrival);
        self.seat.work();
        let Some(frame) = frame.map_err(|_| io::ErrorKind::TimedOut)? else { return Ok(None) };
        let data = frame.map_err(io::Error::other)?.into_data().unwrap_or_default();
        self.due = if data.len() < owed { (owed - data.len(), deadline) } else { next_due() };
        Ok(Some(data))
    }
}

fn next_due() -> (usize, Instant) {
    (LEAST_PROGRESS, Instant::now() + IDLE)
}

impl Read for Request {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.unread.read(buffer)? {
                0 if !buffer.is_empty() => {}
                read => return Ok(read),
            }
            let Some(data) = self.receive()? else { return Ok(0) };
            self.unread = Cursor::new(data);
        }
    }
}

pub struct Response {
    pub(super) status: u16,
    pub(super) headers: Vec<(&'static str, String)>,
    pub(super) body: Box<dyn Read + Send>,
    pub(super) length: u64,
}

impl Response {
    pub fn new(status: u16, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        let body = body.into();
        let length = body.len() as u64;
        Self::streamed(status, content_type, Box::new(Cursor::new(body)), length)
    }

    /// Sends the first `length` bytes of `body`.
    pub fn streamed(
        status: u16,
        content_type: &str,
        body: Box<dyn Read + Send>,
        length: u64,
    ) -> Self {
        Self { status, headers: vec![("content-type", content_type.into())], body, length }
    }

    /// Says in a sentence why a request is not served.
    pub fn refusal(status: u16, why: &str) -> Self {
        let body = serde_json::json!({ "error": why });
        Self::new(status, "application/json", format!("{body}\n"))
    }

    pub fn with(mut self, header: &'static str, value: impl ToString) -> Self {
        self.headers.push((header, value.to_string()));
        self
    }

    pub fn retry_after(self, wait: Duration) -> Self {
        self.with("retry-after", wait.as_secs())
    }
}
