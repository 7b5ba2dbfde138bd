//! `GET`: the log, its checkpoint, and the files that the log names. Nothing else can be fetched.

use super::Served;
use super::keeper::busy;
use crate::files::open_inside;
use crate::http::Response;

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
        let file = match open_inside(self.keeper.public(), path, from.unwrap_or(0)) {
            Ok(file) => file,
            Err(unreadable) => return self.keeper.fault(&unreadable.into()),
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
}

/// Of `bytes=N-`. HTTP lets a server answer any other range with the whole file.
fn first_byte(range: &str) -> Option<u64> {
    range.strip_prefix("bytes=")?.strip_suffix('-')?.parse().ok()
}
