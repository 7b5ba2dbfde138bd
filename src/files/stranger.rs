//! Names a file that was given in place of an export.

use crate::error::Error;

/// How each kind of file begins, and what it is.
const KINDS: [(&[u8], &str); 10] = [
    (b"%PDF", "a PDF document"),
    (
        b"age-encryption.org/",
        "an encrypted file, such as a backup of an audit, which must stay secret",
    ),
    (b"{\"index\":", "an export's log by itself, without its other files"),
    (b"{\"event\":", "one signed event"),
    (b"soba/", "a checkpoint"),
    (b"c2sp.org/tlog-proof", "a receipt"),
    (b"ssh-", "a public key"),
    (b"-----BEGIN", "a private key or a certificate"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"<", "a web page, such as a report, or the error page of a download that failed"),
];

/// The refusal of a file that begins so. Nothing if it may be a zip.
pub fn no_zip(name: &str, start: &[u8]) -> Option<Error> {
    let start = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
    let is_text = start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    let what = match KINDS.iter().find(|(beginning, _)| start.starts_with(beginning)) {
        Some((_, what)) => what,
        None if start.is_empty() => "empty",
        None if is_text && !start.starts_with(b"PK") => "a text file, such as a table of votes",
        None => return None,
    };
    Some(Error::new(format!(
        "{name} is not an export: it is {what}. An export is a zip or a folder, which the election \
         office posts."
    )))
}

pub fn folder_is_no_export(name: &str) -> Error {
    Error::new(format!(
        "{name} is not an export: it holds no log.jsonl. Give the folder that does, or the zip."
    ))
}
