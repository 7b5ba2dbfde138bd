//! Names, reasons, paths and exhibits: what the rules of many actions share.

use crate::error::{Result, ensure};
use crate::log::action::FileRef;
use crate::text::plural;

const MAX_NAME_BYTES: usize = 1000;

const MAX_EXHIBIT_BYTES: u64 = 1 << 30;

const MAX_EXHIBITS: usize = 100;

pub fn check_name(what: &str, name: &str) -> Result<()> {
    ensure!(
        (1..=MAX_NAME_BYTES).contains(&name.len()),
        "{what} must be 1 to {MAX_NAME_BYTES} bytes long"
    );
    Ok(())
}

pub fn check_reason<'a>(what: &str, text: impl IntoIterator<Item = &'a String>) -> Result<()> {
    ensure!(
        text.into_iter().all(|text| !text.is_empty()),
        "{what} is empty. Say it in a few words."
    );
    Ok(())
}

/// A path that cannot lead out of an export, on any system.
pub fn check_path(path: &str) -> Result<()> {
    let plain = |part: &str| {
        let allowed =
            part.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'.' | b'-' | b'_'));
        allowed && !part.is_empty() && !part.starts_with('.') && !part.ends_with('.')
    };
    let fits = path.len() <= 200 && path.starts_with("files/") && path.split('/').all(plain);
    ensure!(
        fits,
        "the path \"{path}\" is not allowed; expected a plain lowercase name under files/"
    );
    Ok(())
}

pub fn check_exhibits(files: &[FileRef]) -> Result<()> {
    ensure!(
        files.len() <= MAX_EXHIBITS,
        "{} attached; the limit is {MAX_EXHIBITS}",
        plural(files.len(), "file")
    );
    for file in files {
        check_path(&file.path)?;
        ensure!(
            file.bytes <= MAX_EXHIBIT_BYTES,
            "{} is larger than the limit of 1 GiB for an attachment",
            file.path
        );
    }
    Ok(())
}
