//! What a server and its clients agree on (the specification's page "Routes").

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};
use crate::log::{Digest, MAX_LINE_BYTES, SignedEvent};
use crate::text::thousands;

/// On every answer of `soba serve`, which tells it from a proxy's page.
pub const MARK: (&str, &str) = ("soba-routes", "1");
/// The status of an answer that holds [`Missing`].
pub const NEEDS_FILES: u16 = 428;
/// Of the events that are handed in together.
pub const MAX_EVENTS_BYTES: usize = MAX_LINE_BYTES;
pub const MAX_EVENTS: usize = 10_000;

/// What must be uploaded before some events can be recorded.
#[derive(Serialize, Deserialize)]
pub struct Missing {
    pub upload: Digest,
    pub files: Vec<PartFile>,
}

#[derive(Serialize, Deserialize)]
pub struct PartFile {
    pub path: String,
    /// How many of its bytes the server has.
    pub received: u64,
}

/// One signed event on each line: the body of `POST /events`, and a file that is handed in.
pub fn write_events(events: &[SignedEvent]) -> Vec<u8> {
    events.iter().flat_map(SignedEvent::to_file).collect()
}

/// Reads at least one event, and verifies the signatures.
pub fn read_events(bytes: &[u8]) -> Result<Vec<SignedEvent>> {
    ensure!(
        memchr::memchr_iter(b'\n', bytes.trim_ascii()).nth(MAX_EVENTS - 1).is_none(),
        "it has more than {} lines, the limit",
        thousands(MAX_EVENTS)
    );
    Ok(SignedEvent::all_from_file(bytes)?)
}
