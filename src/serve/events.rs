//! `POST /events`.

use std::io::Read as _;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Served;
use super::keeper::busy;
use crate::error::Result;
use crate::http::{Request, Response};
use crate::log::SignedEvent;
use crate::office::Office;
use crate::remote::wire::{self, MAX_EVENTS_BYTES, NEEDS_FILES};

/// The start of each body is free. The rest of all bodies together may fill this much memory.
const FREE_BYTES: usize = 256 << 10;
const SHARED_BYTES: usize = 2 * MAX_EVENTS_BYTES;

/// How much of [`SHARED_BYTES`] is in use.
#[derive(Default)]
pub struct Allowance(AtomicUsize);

/// A body in memory, which gives its share back when it is dropped.
struct Body<'a> {
    bytes: Vec<u8>,
    share: usize,
    allowance: &'a Allowance,
}

impl Drop for Body<'_> {
    fn drop(&mut self) {
        self.allowance.0.fetch_sub(self.share, Ordering::SeqCst);
    }
}

impl Allowance {
    /// Memory is counted as bytes arrive, so stating a length claims none.
    fn receive(&self, mut request: Request) -> Result<Body<'_>, Response> {
        let too_large = || {
            let why =
                format!("the events are larger than the limit of {} MiB.", MAX_EVENTS_BYTES >> 20);
            Response::refusal(413, &why)
        };
        if request.length().is_some_and(|length| length > MAX_EVENTS_BYTES as u64) {
            return Err(too_large());
        }
        let mut body = Body { bytes: Vec::new(), share: 0, allowance: self };
        loop {
            let read = (&mut request).take(FREE_BYTES as u64).read_to_end(&mut body.bytes);
            let read = read.map_err(|_| Response::refusal(408, "the request came too slowly."))?;
            if body.bytes.len() > MAX_EVENTS_BYTES {
                return Err(too_large());
            }
            if read < FREE_BYTES {
                return Ok(body);
            }
            body.share += FREE_BYTES;
            if self.0.fetch_add(FREE_BYTES, Ordering::SeqCst) >= SHARED_BYTES {
                return Err(busy());
            }
        }
    }
}

impl Served {
    pub(super) fn post_events(&self, request: Request) -> Response {
        let body = match self.allowance.receive(request) {
            Ok(body) => body,
            Err(refusal) => return refusal,
        };
        match wire::read_events(&body.bytes) {
            Ok(events) => self.keeper.with_office(|office| self.record(office, events)),
            Err(error) => {
                Response::refusal(400, &error.at("that is not a signed event").to_string())
            }
        }
    }

    /// The receipt is for the last event, and is given only once all are safe on disk.
    fn record(&self, office: &mut Office, mut events: Vec<SignedEvent>) -> Result<Response> {
        let last = events.last().map(|signed| signed.event.id());
        events.retain(|signed| office.recorded_at(&signed.event.id()).is_none());
        if !events.is_empty() {
            office.check_may_hand_in(&events)?;
            let upload = self.uploads.expect(&events)?;
            if !upload.missing.files.is_empty() {
                let json = crate::text::json(&upload.missing);
                return Ok(Response::new(NEEDS_FILES, "application/json", json));
            }
            office.append_sent(events, &upload.folder)?;
            self.uploads.finish(&upload);
        }
        let index = last.and_then(|id| office.recorded_at(&id)).unwrap_or(u32::MAX);
        Ok(Response::new(200, "text/plain; charset=utf-8", office.receipt(index)?))
    }
}
