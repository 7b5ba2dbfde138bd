//! Exports: a copy of the public record, as a folder or a zip.

use crate::progress::Bar;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::copy::{self, Add, Source};
use super::folder::{CHECKPOINT, FILES, LOG};
use super::{Lines, Store, deflate, staging};
use crate::disk::{self, Output, Partial};
use crate::error::{ErrorKind, Result, ensure};
use crate::log::Checkpoint;
use crate::log::action::FileRef;

/// The public record, wherever it is kept.
pub struct Record<'a> {
    pub lines: &'a Lines,
    pub checkpoint: &'a Checkpoint,
    /// The folder that holds `files/`.
    pub public: PathBuf,
}

/// Exports an audit's own folder.
pub fn write(store: &Store, files: &[&FileRef], readme: &str, to: &Path) -> Result<()> {
    store.expect_ready()?;
    ensure!(
        !disk::is_inside(to, store.dir()),
        "{} is inside the audit folder. Name a place outside it.",
        to.display()
    );
    let public = store.public_dir();
    write_from(
        &Record { lines: &store.lines, checkpoint: &store.checkpoint, public },
        files,
        readme,
        to,
    )
}

/// Writes the log, the checkpoint, the files, `README.txt` and `SHA256SUMS` to a new folder, or to
/// a zip if `to` ends in `.zip`. It appears whole or not at all.
pub fn write_from(record: &Record, files: &[&FileRef], readme: &str, to: &Path) -> Result<()> {
    if to.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip")) {
        disk::refuse_existing(to)?;
        let partial = Partial::beside(to)?;
        let written = Output::create(partial.path(), false).and_then(|mut output| {
            deflate::into_zip(&mut output, to, |add| fill(record, files, readme, add))?;
            output.sync()
        });
        written.map_err(|error| partial.explain(&error))?;
        partial.place_new()
    } else {
        let partial = Partial::for_folder(to)?;
        let root = partial.path();
        disk::create_dirs(&root.join(FILES), false)
            .and_then(|()| {
                fill(record, files, readme, &mut |name, source| {
                    copy::into_folder(root, name, source, false)
                })
            })
            .map_err(|error| partial.explain(&error))?;
        partial.place_folder()
    }
}

fn fill(record: &Record, files: &[&FileRef], readme: &str, add: Add) -> Result<()> {
    let mut written = BTreeMap::new();
    let checkpoint = record.checkpoint.to_bytes();
    for (name, bytes) in
        [("README.txt", readme.as_bytes()), (LOG, record.lines.text()), (CHECKPOINT, &checkpoint)]
    {
        written.insert(name, (add(name, Source::memory(bytes))?, bytes.len() as u64));
    }
    let bar = Bar::new("Writing the export", files.iter().map(|file| file.bytes).sum());
    for file in files {
        let path = staging::public_file(&record.public, &file.path)?;
        let put_back = "Put it back from a backup or an earlier export.";
        ensure!(path.exists(), ErrorKind::Damaged, "{} is missing. {put_back}", path.display());
        if !written.contains_key(file.path.as_str()) {
            let source = Source::file(&path)?;
            let bytes = source.bytes;
            written.insert(&file.path, (add(&file.path, source)?, bytes));
        }
        ensure!(
            written.get(file.path.as_str()) == Some(&(file.sha256, file.bytes)),
            ErrorKind::Damaged,
            "{} has changed since it was recorded. {put_back}",
            path.display()
        );
        bar.advance(file.bytes);
    }
    let sums: String =
        written.iter().map(|(name, (digest, _))| format!("{digest}  {name}\n")).collect();
    add("SHA256SUMS", Source::memory(sums.as_bytes())).map(drop)
}
