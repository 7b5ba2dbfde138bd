//! Backups: a zip of `private/` and `public/`, encrypted with age under a passphrase.

use std::fs::File;
use std::io::{self, BufReader, BufWriter};
use std::iter;
use std::path::Path;

use age::{DecryptError, Decryptor, Encryptor, scrypt};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive};

use super::copy::{self, Source};
use super::folder::{FILES, PRIVATE, PUBLIC};
use crate::disk::{self, Output, Partial};
use crate::error::{Error, ErrorKind, IoContext as _, Result, ensure};
use crate::text::plain;

/// scrypt's log₂ N, which takes 256 MiB. It is fixed, so that a slow machine can open what a fast
/// one wrote.
const WORK_FACTOR: u8 = if cfg!(test) { 8 } else { 18 };
const MAX_WORK_FACTOR: u8 = 20;

/// Writes a backup of `dir` to a new file. The caller holds the audit's lock, if it has one.
pub fn write(dir: &Path, out: &Path, passphrase: &str) -> Result<()> {
    ensure!(!passphrase.is_empty(), "a backup opens every vote, so it needs a passphrase.");
    ensure!(
        !disk::is_inside(out, &dir.join(PUBLIC)),
        "{} is under {PUBLIC}/, which is given to everyone. A backup opens every vote: put it on \
         another disk.",
        out.display()
    );
    ensure!(
        !disk::is_inside(out, &dir.join(PRIVATE)),
        "{} is in the folder being backed up. Put it on another disk.",
        out.display()
    );
    disk::refuse_existing(out)?;
    ensure!(
        dir.join(PRIVATE).is_dir(),
        "{} has no {PRIVATE}/ folder to back up. Check --audit.",
        dir.display()
    );
    let mut names = Vec::new();
    for part in [PRIVATE, PUBLIC] {
        let files = disk::files_under(&dir.join(part))?;
        names.extend(
            files
                .iter()
                .filter(|name| !disk::is_partial(name))
                .map(|name| format!("{part}/{name}")),
        );
    }

    let mut recipient = scrypt::Recipient::new(passphrase.into());
    recipient.set_work_factor(WORK_FACTOR);
    let encryptor = Encryptor::with_recipients(iter::once(&recipient as _))
        .map_err(|error| Error::new(format!("cannot encrypt the backup: {error}")))?;
    let partial = Partial::beside(out)?;
    let output = Output::create(partial.path(), true).map_err(|error| partial.explain(&error))?;
    // age drops the cause of an error in writing its header, so the header only reaches a buffer.
    let mut sealed = encryptor.wrap_output(BufWriter::new(output)).or_cannot("write", out)?;
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .unix_permissions(0o600);
    copy::into_zip(&mut sealed, out, options, |add| {
        names
            .iter()
            .try_for_each(|name| add(name, Source::file(&disk::join_inside(dir, name)?)?).map(drop))
    })?;
    let output =
        sealed.finish().and_then(|buffered| Ok(buffered.into_inner()?)).or_cannot("write", out)?;
    output.sync().map_err(|error| partial.explain(&error))?;
    partial.place_new()
}

/// Unpacks a backup as a new folder. Opening it as a store rebuilds the database.
pub fn unpack(file: &Path, passphrase: &str, into: &Path) -> Result<()> {
    let partial = Partial::for_folder(into)?;
    let shown = file.display();
    let damaged = || {
        Error::of(
            ErrorKind::Damaged,
            format!("{shown} is damaged or cut short. Use another copy of the backup."),
        )
    };
    let mut identity = scrypt::Identity::new(passphrase.into());
    identity.set_max_work_factor(MAX_WORK_FACTOR);
    ensure!(!file.is_dir(), "{shown} is a folder; expected the file that `soba backup` wrote.");
    let opened = Decryptor::new_buffered(BufReader::new(File::open(file).or_cannot("read", file)?))
        .ok()
        .filter(Decryptor::is_scrypt)
        .ok_or_else(|| {
            Error::new(format!(
                "{shown} is not a file that `soba backup` wrote, or its start is damaged."
            ))
        })?
        .decrypt(iter::once(&identity as _))
        .map_err(|error| match error {
            DecryptError::DecryptionFailed
            | DecryptError::KeyDecryptionFailed
            | DecryptError::NoMatchingKeys => Error::of(
                ErrorKind::WrongPassphrase,
                format!("that is the wrong passphrase for {shown}. Check Caps Lock and try again."),
            ),
            _ => damaged(),
        })?;
    let mut archive = ZipArchive::new(opened).map_err(|_| damaged())?;

    // Nothing is compressed, so the files cannot add up to more than the backup.
    let mut room = file.metadata().or_cannot("read", file)?.len();
    let root = partial.path();
    let mut extract = || {
        disk::create_dirs(&root.join(PRIVATE), true)?;
        for number in 0..archive.len() {
            let entry = archive.by_index(number).map_err(|_| damaged())?;
            let name = entry.name().map_err(|_| damaged())?.into_owned();
            let part = name.split_once('/').map(|(part, _)| part);
            ensure!(
                matches!(part, Some(PRIVATE | PUBLIC)),
                "{shown} holds \"{}\", which no backup does.",
                plain(&name)
            );
            let bytes = entry.size();
            room = room.checked_sub(bytes).ok_or_else(damaged)?;
            let source = Source { reader: Box::new(Authentic(entry)), bytes, path: file };
            copy::into_folder(root, &name, source, part == Some(PRIVATE))?;
        }
        if root.join(PUBLIC).is_dir() {
            disk::create_dirs(&root.join(PUBLIC).join(FILES), false)
        } else {
            Ok(())
        }
    };
    extract().map_err(|error| partial.explain(&error))?;
    partial.place_folder()
}

/// Puts a failed check of the cipher in the user's words.
struct Authentic<R>(R);

impl<R: io::Read> io::Read for Authentic<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidData => {
                io::Error::other("it is damaged. Use another copy of the backup.")
            }
            _ => error,
        })
    }
}
