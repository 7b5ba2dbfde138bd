//! The secrets in a folder's `private/`. The folder need not hold a ledger.

use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use super::compare::Identity;
use super::folder::{LEDGER_KEY, PRIVATE};
use crate::disk;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::log::SigningKey;
use crate::text::plain;

const MAX_SECRET_BYTES: u64 = 2 << 30;

/// The secret of that name, if there is one.
pub fn read(dir: &Path, name: &str) -> Result<Option<Zeroizing<Vec<u8>>>> {
    Ok(disk::read_if_present(&path_of(dir, name)?, MAX_SECRET_BYTES)?.map(Zeroizing::new))
}

/// Writes or replaces a secret: whole, synced, and for its owner only.
pub fn write(dir: &Path, name: &str, bytes: &[u8]) -> Result<()> {
    let path = path_of(dir, name)?;
    disk::create_dirs(disk::parent_of(&path), true)?;
    disk::replace(&path, bytes, true)
}

pub(super) fn path_of(dir: &Path, name: &str) -> Result<PathBuf> {
    ensure!(!disk::is_partial(name), "\"{}\" cannot be the name of a secret.", plain(name));
    disk::join_inside(&dir.join(PRIVATE), name)
}

/// The seed of the ledger key, so that it can be kept out of what is published.
pub fn ledger_seed(dir: &Path) -> Option<Zeroizing<[u8; 32]>> {
    read(dir, LEDGER_KEY).ok()??.as_slice().try_into().ok().map(Zeroizing::new)
}

/// It is read only when a checkpoint is to be signed, so an audit whose secrets are gone can still
/// be exported.
pub(super) fn ledger_key(dir: &Path, identity: &Identity) -> Result<SigningKey> {
    let key = read(dir, LEDGER_KEY)?
        .and_then(|seed| Some(SigningKey::from_seed(seed.as_slice().try_into().ok()?)));
    key.filter(|key| key.public() == identity.ledger_key).ok_or_else(|| {
        Error::of(ErrorKind::Damaged, format!(
            "{} is missing, damaged or another audit's, so no checkpoint can be signed. Bring the \
             audit back from a backup with `soba restore`.",
            dir.join(PRIVATE).join(LEDGER_KEY).display()
        ))
    })
}
