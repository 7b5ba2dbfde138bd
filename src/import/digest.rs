//! The digest that names a CVR input.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use sha2::{Digest as _, Sha256};

use super::source::MAX_FOLDER_DEPTH;
use crate::error::{Error, IoContext, Result};
use crate::log::Digest;

/// Runs `work` while another thread takes the digest, which is given up if the work fails.
pub fn beside<T>(paths: &[PathBuf], work: impl FnOnce() -> Result<T>) -> Result<(T, Digest)> {
    let stop = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let digest = scope.spawn(|| of_input(paths, &stop));
        let done = work().inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
        Ok((done, digest.join().map_err(|_| Error::new("the CVRs could not be hashed"))??))
    })
}

/// One file's SHA-256, packed or not. For several, the SHA-256 of their digests, a folder's in
/// order of name.
fn of_input(paths: &[PathBuf], stop: &AtomicBool) -> Result<Digest> {
    let mut digests = Vec::new();
    let mut buffer = vec![0; 256 << 10];
    for path in paths {
        add(path, 0, &mut digests, &mut buffer, stop)?;
    }
    Ok(if let [only] = digests[..] { Digest(only) } else { Digest::of(digests.as_flattened()) })
}

fn add(
    path: &Path,
    depth: usize,
    digests: &mut Vec<[u8; 32]>,
    buffer: &mut [u8],
    stop: &AtomicBool,
) -> Result<()> {
    let go_on = || {
        if stop.load(Ordering::Relaxed) { Err(Error::new("hashing was given up")) } else { Ok(()) }
    };
    go_on()?;
    if path.is_dir() && depth < MAX_FOLDER_DEPTH {
        let entries =
            fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.or_cannot("read", path)?;
        entries.sort();
        return entries.iter().try_for_each(|entry| add(entry, depth + 1, digests, buffer, stop));
    }
    if path.is_file() {
        let mut file = File::open(path).or_cannot("read", path)?;
        let mut hash = Sha256::new();
        while let length @ 1.. = file.read(buffer).or_cannot("read", path)? {
            go_on()?;
            hash.update(&buffer[..length]);
        }
        digests.push(hash.finalize().into());
    }
    Ok(())
}
