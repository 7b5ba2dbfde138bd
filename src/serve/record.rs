//! `GET`: the log, its checkpoint, and the files that the log names. Nothing else can be fetched.

use std::io::Cursor;

use super::Served;
use super::keeper::busy;
use crate::disk;
use crate::error::Result;
use crate::files::{OpenFile, open_inside};
use crate::http::Response;
use crate::log::MAX_CHECKPOINT_BYTES;

impl Served {
    pub(super) fn get(&self, path: &str, range: Option<&str>) -> Response {
        let content_type = match path {
            "checkpoint" | "log.jsonl" => "text/plain; charset=utf-8",
            _ if self.keeper.is_published(path) => "application/octet-stream",
            // A local command may be publishing it.
            _ if path.starts_with("files/") && self.keeper.is_lent() => return busy(),
            _ => return Response::refusal(404, "this audit's record has no such file."),
        };
        let from = range.and_then(first_byte);
        let file = match self.file(path, from.unwrap_or(0)) {
            Ok(file) => file,
            Err(error) => return self.keeper.fault(&error),
        };
        let size = file.size;
        let response = match from {
            None => Response::streamed(200, content_type, file.bytes, size),
            Some(from) if from < size => {
                Response::streamed(206, content_type, file.bytes, size - from)
                    .with("content-range", format!("bytes {from}-{}/{size}", size - 1))
            }
            Some(_) => Response::refusal(416, "the file ends before that byte.")
                .with("content-range", format!("bytes */{size}")),
        };
        response.with("accept-ranges", "bytes")
    }

    fn file(&self, path: &str, from: u64) -> Result<OpenFile> {
        let file = open_inside(self.keeper.public(), path, from)?;
        if path != "checkpoint" {
            return Ok(file);
        }
        // Each append replaces it, so its size and its bytes must come from one reading.
        let bytes =
            disk::read_limited(&self.keeper.public().join(path), MAX_CHECKPOINT_BYTES as u64)?;
        let size = bytes.len() as u64;
        let mut rest = Cursor::new(bytes);
        rest.set_position(from);
        Ok(OpenFile { bytes: Box::new(rest), size })
    }
}

/// Of `bytes=N-`. HTTP lets a server answer any other range with the whole file.
fn first_byte(range: &str) -> Option<u64> {
    range.strip_prefix("bytes=")?.strip_suffix('-')?.parse().ok()
}
