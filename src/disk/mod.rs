//! Every write, sync, rename and removal, in one place so that tests can fail each in
//! turn.

#[cfg(test)]
pub mod faults;
mod partial;
mod paths;
mod platform;

pub use platform::read_at;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read as _, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

pub use partial::{Partial, is_partial};
pub use paths::is_inside;
pub use paths::{exists, files_under, join_inside, length_of, names_in, parent_of, resolve};

use crate::error::{Error, IoContext as _, Result, ensure};
use crate::text::thousands;

/// A change to the disk is about to be made.
#[cfg(not(test))]
pub fn step(_doing: &str, _path: &Path) -> io::Result<()> {
    Ok(())
}
#[cfg(test)]
pub use faults::step;

/// A file that is open for writing. It has no buffer.
#[derive(Debug)]
pub struct Output {
    file: File,
    path: PathBuf,
}

impl Output {
    /// Refuses a file that exists.
    pub fn create(path: &Path, private: bool) -> Result<Self> {
        let mut options = OpenOptions::new();
        if private {
            platform::make_file_private(&mut options);
        }
        let file =
            step("create", path).and_then(|()| options.write(true).create_new(true).open(path));
        Ok(Self { file: file.or_cannot("create", path)?, path: path.into() })
    }

    pub fn append_to(path: &Path) -> Result<Self> {
        Ok(Self {
            file: OpenOptions::new().append(true).open(path).or_cannot("write", path)?,
            path: path.into(),
        })
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).or_cannot("write", &self.path)
    }

    pub fn sync(&self) -> Result<()> {
        step("sync", &self.path).and_then(|()| sync(&self.file)).or_cannot("write", &self.path)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(test)]
        faults::write_step(&self.path, &mut self.file, bytes)?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes a file that must not exist yet. It appears whole or not at all.
pub fn write_new(path: &Path, bytes: &[u8], private: bool) -> Result<()> {
    refuse_existing(path)?;
    let partial = Partial::beside(path)?;
    write_synced(partial.path(), bytes, private).map_err(|error| partial.explain(&error))?;
    partial.place_new()
}

/// Writes a file that may exist. It holds either the old bytes or the new.
pub fn replace(path: &Path, bytes: &[u8], private: bool) -> Result<()> {
    replace_through(Partial::beside(path)?, bytes, private)
}

pub fn replace_through(partial: Partial, bytes: &[u8], private: bool) -> Result<()> {
    write_synced(partial.path(), bytes, private).map_err(|error| partial.explain(&error))?;
    partial.place()
}

/// Writes a new file in place, for a folder that is itself not in place yet.
pub fn write_synced(path: &Path, bytes: &[u8], private: bool) -> Result<()> {
    let mut output = Output::create(path, private)?;
    output.put(bytes)?;
    output.sync()
}

pub fn refuse_existing(path: &Path) -> Result<()> {
    ensure!(
        !exists(path),
        "{} already exists, and is never overwritten. Choose another name.",
        path.display()
    );
    Ok(())
}

/// Reads a file, or a pipe, of at most `max_bytes`.
pub fn read_limited(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let too_large = || {
        let path = path.display();
        let limit = thousands(max_bytes);
        Error::new(format!(
            "{path} is larger than the limit of {limit} bytes. Check that it is the right file."
        ))
    };
    ensure!(!path.is_dir(), "{} is a folder; expected a file.", path.display());
    let file = File::open(path).or_cannot("read", path)?;
    let length = file.metadata().or_cannot("read", path)?.len();
    let room =
        usize::try_from(length).ok().filter(|_| length <= max_bytes).ok_or_else(too_large)?;
    // Sized at once, so that growing leaves no stray copy of a secret.
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(room).map_err(io::Error::from).or_cannot("read", path)?;
    file.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes).or_cannot("read", path)?;
    if bytes.len() as u64 > max_bytes { Err(too_large()) } else { Ok(bytes) }
}

pub fn read_if_present(path: &Path, max_bytes: u64) -> Result<Option<Vec<u8>>> {
    path.try_exists().or_cannot("read", path)?.then(|| read_limited(path, max_bytes)).transpose()
}

/// Opens a file to be locked, and makes it if need be.
pub fn open_lock(path: &Path) -> Result<File> {
    if !exists(path) {
        step("create", path).or_cannot("create", path)?;
    }
    OpenOptions::new().write(true).create(true).truncate(false).open(path).or_cannot("write", path)
}

/// Makes a folder and any missing above it, durably. Only the last is made private.
pub fn create_dirs(path: &Path, private: bool) -> Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let parent = parent_of(path);
    if parent != path {
        create_dirs(parent, false)?;
    }
    match step("create", path).and_then(|()| platform::create_dir(path, private)) {
        // Another thread was first.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && path.is_dir() => {}
        made => made.or_cannot("create", path)?,
    }
    sync_dir(parent)
}

pub fn sync_dir(path: &Path) -> Result<()> {
    step("sync", path).and_then(|()| platform::sync_dir(path)).or_cannot("write", path)
}

pub fn sync_file(path: &Path) -> io::Result<()> {
    // Windows syncs only through a handle with full write access.
    sync(&step("sync", path).and_then(|()| OpenOptions::new().write(true).open(path))?)
}

static SOME_FILE_IS_UNSYNCED: AtomicBool = AtomicBool::new(false);

/// Some network shares offer no way to sync. A copy can still be saved there, but an audit cannot be
/// kept there: see [`check_syncs`].
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if platform::cannot_sync(&error) => {
            SOME_FILE_IS_UNSYNCED.store(true, Ordering::SeqCst);
            Ok(())
        }
        synced => synced,
    }
}

/// What to tell the user if a file has been written since the last call, and could not be synced.
pub fn take_unsynced() -> Option<&'static str> {
    SOME_FILE_IS_UNSYNCED.swap(false, Ordering::SeqCst).then_some(
        "That drive cannot confirm that the file is stored, as some network shares cannot. Open the \
         file from there before you rely on it.",
    )
}

/// Refuses a folder whose drive could lose an event that has been acknowledged. `file` is in it.
pub fn check_syncs(file: &File, folder: &Path) -> Result<()> {
    ensure!(
        !file.sync_all().is_err_and(|error| platform::cannot_sync(&error)),
        "{} is on a drive that cannot confirm that a file is stored, such as a network share. Keep the \
         audit on this computer's own disk. Exports and backups can go on the share.",
        folder.display()
    );
    Ok(())
}

/// Syncs a folder and the folders in it. Files are synced as they are written.
pub fn sync_dirs(path: &Path) -> Result<()> {
    for entry in fs::read_dir(path).or_cannot("read", path)? {
        let entry = entry.or_cannot("read", path)?;
        if entry.file_type().or_cannot("read", path)?.is_dir() {
            sync_dirs(&entry.path())?;
        }
    }
    sync_dir(path)
}

/// Cuts a file short, durably.
pub fn truncate(path: &Path, length: u64) -> Result<()> {
    let file = step("truncate", path).and_then(|()| OpenOptions::new().write(true).open(path));
    file.and_then(|file| file.set_len(length))
        .and_then(|()| sync_file(path))
        .or_cannot("write", path)
}

/// It is durable once the folder of `to` is synced.
pub fn rename(from: &Path, to: &Path) -> Result<()> {
    step("rename", to).and_then(|()| platform::rename(from, to)).or_cannot("write", to)
}

/// Removes a file, or a folder with all that it holds. One that is not there is no error.
pub fn remove(path: &Path) -> Result<()> {
    let found = match fs::symlink_metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        found => found.or_cannot("remove", path)?,
    };
    step("remove", path)
        .and_then(
            |()| if found.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) },
        )
        .or_cannot("remove", path)
}

/// Bytes from the operating system's generator.
pub fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::new(format!("the system gave no random numbers: {error}")))?;
    Ok(bytes)
}

/// Unix seconds; 0 on a clock set before 1970.
pub fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}
