//! Who may use the pages: whoever has the printed link, and no other site or user.
//!
//! The secret is in the path. A cookie would be sent to every other server on this machine.

use std::sync::{Mutex, PoisonError};

use crate::disk;
use crate::error::Result;
use crate::http::{Request, Response};

pub struct Guard {
    origin: String,
    secret: String,
    /// Leads to the link, the first time that it is used.
    for_once: Mutex<Option<String>>,
}

fn new_secret() -> Result<String> {
    disk::random::<16>().map(hex::encode)
}

/// Takes as long for a near miss as for a far one.
fn is_same(given: &str, secret: &str) -> bool {
    let differing = given.bytes().zip(secret.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
    given.len() == secret.len() && differing == 0
}

fn forbidden(why: &str) -> Response {
    Response::new(403, "text/plain; charset=utf-8", format!("{why}\n"))
}

impl Guard {
    pub fn new(origin: &str) -> Result<Self> {
        Ok(Self { origin: origin.into(), secret: new_secret()?, for_once: Mutex::default() })
    }

    pub fn link(&self) -> String {
        format!("{}/{}/", self.origin, self.secret)
    }

    pub fn link_for_once(&self) -> Result<String> {
        let mut once = self.for_once.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(format!("{}/{}/", self.origin, once.insert(new_secret()?)))
    }

    /// The route that a request asks for, or else the answer that it gets.
    pub fn admit(&self, request: &Request) -> Result<String, Response> {
        // Another Host is a site whose name has been pointed at this machine.
        let is_own_host = request.header("host") == self.origin.strip_prefix("http://");
        if !is_own_host || request.header("origin").is_some_and(|origin| origin != self.origin) {
            return Err(forbidden("These pages answer no other site."));
        }
        let mut parts = request.path().splitn(3, '/').skip(1);
        let (secret, route) = (parts.next().unwrap_or_default(), parts.next());
        let is_secret = is_same(secret, &self.secret);
        if let Some(route) = route.filter(|_| is_secret) {
            return Ok(route.into());
        }
        let mut once = self.for_once.lock().unwrap_or_else(PoisonError::into_inner);
        Err(match is_secret || once.take_if(|once| is_same(secret, once)).is_some() {
            true => Response::new(303, "text/plain", "").with("location", self.link()),
            false => forbidden("Open the link that `soba ui` printed. It changes at each start."),
        })
    }
}
