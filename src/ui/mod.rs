//! `soba ui`: one person's own pages, served by their own copy of `soba` to their own browser. The
//! pages hold that person's keys, and reach the audit only through `office`.

mod board;
mod chosen;
mod clerk;
mod duty;
mod frame;
mod guard;
mod overview;
mod record;
mod routes;
mod session;
mod signing;
mod start;

use std::io::Read as _;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use session::Start;

use crate::error::Result;
use crate::http::{Request, Response, Site};
use crate::progress;
use frame::{Form, SCRIPT, style};
use guard::Guard;
use session::Session;

/// Far above a card of a thousand contests.
const MAX_FORM_BYTES: u64 = 4 << 20;

pub struct Pages {
    guard: Guard,
    /// One request works at a time, so two can never sign the same thing.
    session: Mutex<Session>,
}

impl Pages {
    /// `origin` is where the server listens, as `http://127.0.0.1:PORT`.
    pub fn new(origin: &str, start: Start) -> Result<Self> {
        let session = Mutex::new(Session::begin(start)?);
        progress::follow();
        Ok(Self { guard: Guard::new(origin)?, session })
    }

    pub fn link(&self) -> String {
        self.guard.link()
    }

    /// For starting a browser, whose command line other users of the machine can see.
    pub fn link_for_once(&self) -> Result<String> {
        self.guard.link_for_once()
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, route: &str, request: Request) -> Response {
        let mut body = Vec::new();
        match request.take(MAX_FORM_BYTES + 1).read_to_end(&mut body) {
            Err(_) => Response::refusal(408, "the form came too slowly."),
            Ok(bytes) if bytes as u64 > MAX_FORM_BYTES => {
                let why =
                    format!("the form is larger than the limit of {} MiB.", MAX_FORM_BYTES >> 20);
                Response::refusal(413, &why)
            }
            Ok(_) => routes::act(&mut self.session(), route, &Form::parse(&body)),
        }
    }

    fn upload(&self, query: &Form, request: Request) -> Response {
        // The session is free while the file arrives.
        let place = chosen::make_room(&self.session(), query);
        match place.and_then(|place| chosen::receive(&place, request)) {
            Ok(()) => Response::new(204, "text/plain", ""),
            Err(error) => Response::refusal(400, &frame::reworded(&error.to_string())),
        }
    }
}

impl Site for Pages {
    const HEADERS: &[(&str, &str)] = &[
        ("cache-control", "no-store"),
        ("x-content-type-options", "nosniff"),
        // The link holds the secret. With `no-referrer`, a browser would not name its Origin.
        ("referrer-policy", "same-origin"),
        ("cross-origin-opener-policy", "same-origin"),
        ("cross-origin-resource-policy", "same-origin"),
        (
            "content-security-policy",
            "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src \
             data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
        ),
    ];

    fn answer(&self, request: Request) -> Response {
        let route = match self.guard.admit(&request) {
            Ok(route) => route,
            Err(answer) => return answer,
        };
        let query = Form::parse(request.query().as_bytes());
        match (request.method(), &*route) {
            ("GET", "ui.css") => Response::new(200, "text/css; charset=utf-8", style()),
            ("GET", "ui.js") => Response::new(200, "text/javascript; charset=utf-8", SCRIPT),
            ("GET", "progress") => {
                Response::new(200, "application/json", crate::text::json(&progress::current()))
            }
            ("GET" | "HEAD", _) => routes::show(&mut self.session(), &route, &query),
            ("PUT", "upload") => self.upload(&query, request),
            ("POST", _) => self.post(&route, request),
            _ => Response::refusal(405, "the pages take no such request.").with("allow", "GET"),
        }
    }
}
