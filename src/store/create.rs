//! Starting an audit's folder.

use std::path::Path;

use super::compare::Identity;
use super::folder::{CHECKPOINT, FILES, Folder, LEDGER_KEY, LOCK, LOG, STAGING};
use super::staging::{self, Staging};
use super::{Store, recorded, recover};
use crate::disk::{self, Partial};
use crate::error::{Result, bail, ensure};
use crate::log::{Checkpoint, HashedLine, SigningKey, Tree};
use crate::text::plain;

/// What a file browser leaves in a folder that its user sees as empty.
const LITTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

impl Store {
    pub fn check_unused(dir: &Path) -> Result<()> {
        expect_unused(&Folder(dir.into()))
    }

    /// Starts an audit in a new or empty folder. If cut off, it leaves a whole audit or room for
    /// another try.
    pub fn create(dir: &Path, ledger: &SigningKey, first_line: &[u8]) -> Result<Self> {
        let identity = HashedLine::verified(first_line).ok().as_ref().and_then(Identity::of);
        let Some(identity) = identity.filter(|identity| identity.ledger_key == ledger.public())
        else {
            bail!("the first line does not start an audit under this ledger key.")
        };
        let folder = Folder(dir.into());
        expect_unused(&folder)?;
        disk::create_dirs(dir, false)?;
        let lock = folder.lock()?;
        // A rival may have held the lock first.
        expect_unused(&folder)?;
        disk::remove(&folder.staging())?;

        let staged = Staging::new(&folder)?;
        staged.keep_private(LEDGER_KEY, ledger.seed())?;
        staged.bind(&folder, 0..1, identity.audit)?;
        let public = Partial::within(&folder.staging(), &folder.public())?;
        let checkpoint = Checkpoint::sign(&identity.audit, 1, Tree::leaf_hash(first_line), ledger);
        disk::create_dirs(&public.path().join(FILES), false)?;
        disk::write_synced(&public.path().join(LOG), &[first_line, b"\n"].concat(), false)?;
        disk::write_synced(&public.path().join(CHECKPOINT), &checkpoint.to_bytes(), false)?;
        disk::sync_dir(public.path())?;
        // With this rename the audit exists. Recovery puts the key in place and builds the
        // database.
        disk::rename(public.path(), &folder.public())?;
        let store = disk::sync_dir(dir)
            .and_then(|()| recover::open(folder, lock))
            .map_err(|error| recorded(0, &error))?;
        Ok(Self { notices: Vec::new(), ..store })
    }
}

/// Accepts only what a creation that was cut off can leave.
fn expect_unused(folder: &Folder) -> Result<()> {
    let dir = folder.0.display();
    ensure!(
        !folder.holds_audit(),
        "{dir} already holds an audit. Name a new folder for a new one."
    );
    ensure!(!folder.0.is_file(), "{dir} is a file. Name a new folder for the audit.");
    for name in disk::names_in(&folder.0)? {
        let ours = match name.as_str() {
            LOCK => true,
            STAGING => disk::names_in(&folder.staging())?
                .iter()
                .all(|name| staging::is_left_by_creation(name)),
            name => LITTER.contains(&name),
        };
        ensure!(
            ours,
            "{dir} is not empty: it holds \"{}\". Name a new folder for the audit.",
            plain(&name)
        );
    }
    Ok(())
}
