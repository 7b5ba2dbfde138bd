//! `soba serve`: shares an audit's public record, and appends events that others have signed. It
//! holds no person's key. The specification's page "Routes" says what it answers.

mod events;
mod keeper;
mod record;
mod uploads;

use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::http::{Request, Response, Site};
use crate::remote::wire::MARK;
use events::Allowance;
use keeper::Keeper;
use uploads::Uploads;

const WELCOME: &str = "\
This is the public record of a risk-limiting audit: a check of an election's
results against a random sample of its paper ballots.

There is nothing to see in a browser, because you should not take this server's
word for anything. The free program soba checks all that it is sent:

    soba --audit THIS-URL status            where the audit stands
    soba watch THIS-URL                     each step, as it is taken
    soba --audit THIS-URL export audit.zip  the whole record, for soba-replay
";

/// An audit's folder, as a site.
pub struct Served {
    keeper: Arc<Keeper>,
    uploads: Uploads,
    allowance: Allowance,
}

impl Served {
    /// `tell` is given what the server's operator should know.
    pub fn open(dir: &Path, tell: fn(&str)) -> Result<Self> {
        let keeper = Keeper::start(dir, tell)?;
        Ok(Self {
            uploads: Uploads::new(keeper.uploads()),
            keeper,
            allowance: Allowance::default(),
        })
    }
}

impl Site for Served {
    const HEADERS: &[(&str, &str)] = &[
        MARK,
        // A proxy's old copy of the checkpoint would look like a log that has gone back.
        ("cache-control", "no-store"),
        // An exhibit must never run as a page.
        ("x-content-type-options", "nosniff"),
        ("content-security-policy", "sandbox; default-src 'none'"),
    ];

    fn answer(&self, request: Request) -> Response {
        let path = request.path().strip_prefix('/').unwrap_or_default().to_owned();
        match (request.method(), path.split_once('/')) {
            ("GET" | "HEAD", _) if path.is_empty() => {
                Response::new(200, "text/plain; charset=utf-8", WELCOME)
            }
            ("GET" | "HEAD", _) => self.get(&path, request.header("range")),
            ("POST", None) if path == "events" => self.post_events(request),
            ("PUT", Some(("uploads", place))) => self.uploads.put(place, request, &self.keeper),
            _ => Response::refusal(405, "this server takes no such request.").with("allow", "GET"),
        }
    }
}
