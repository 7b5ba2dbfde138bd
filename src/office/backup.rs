//! Backups, restoring from one, and catching up from a newer export.

use std::path::Path;

use super::event_files::EventFiles;
use super::record::only_a_copy;
use super::secrets::secret_in;
use super::{Office, Record};
use crate::disk;
use crate::error::{ErrorKind, Result, bail, ensure};
use crate::files::{Export, read_whole};
use crate::log::{HashedLine, MAX_LOG_BYTES};
use crate::replay::{Evidence, replay};
use crate::store::{backup, private};

/// Under `private/`: names the publications whose secrets are in a backup.
const BACKED_UP: &str = "backed-up";

impl Office {
    fn secret_checks(&self) -> String {
        let published = self
            .own_jurisdictions()
            .into_iter()
            .filter_map(|id| self.state.jurisdiction(id).facts());
        published.map(|facts| format!("{}\n", facts.secret_check)).collect()
    }

    fn backup_folder(&self) -> Result<&Path> {
        self.home_or_own().or_else(|error| self.store().map(|store| store.dir()).map_err(|_| error))
    }

    /// Writes the secrets and the record to one file, encrypted under a passphrase.
    pub fn backup(&self, to: &Path, passphrase: &str) -> Result<()> {
        self.check_not_public(to)?;
        let folder = self.backup_folder()?;
        // A damaged secret must come to light now, while an older backup may still be at hand.
        for facts in self.state.jurisdictions.iter().filter_map(|place| place.facts()) {
            secret_in(folder, facts)?;
        }
        backup::write(folder, to, passphrase)?;
        private::write(folder, BACKED_UP, self.secret_checks().as_bytes())
    }

    /// Whether a salt secret here is in no backup.
    pub(crate) fn needs_backup(&self) -> bool {
        let done = self
            .backup_folder()
            .and_then(|folder| private::read(folder, BACKED_UP))
            .ok()
            .flatten()
            .unwrap_or_default();
        self.secret_checks().lines().any(|check| !String::from_utf8_lossy(&done).contains(check))
    }

    /// Brings an audit back from a backup into a new folder, and checks its salt secret against the
    /// publication. It catches up from `newer`, an export, if that is given. Appending to a copy
    /// that is stale forks the log.
    pub fn restore(
        backup: &Path,
        passphrase: &str,
        into: &Path,
        newer: Option<&Path>,
    ) -> Result<Self> {
        unpacking(backup, passphrase, into, || {
            ensure!(
                disk::exists(&into.join("public")),
                "this is the backup of a jurisdiction's own folder. Restore it with: soba --audit \
                 STATE_EXPORT --office DIR restore FILE"
            );
            let mut office = Self::open(into)?;
            if let Some(newer) = newer {
                office.catch_up(newer)?;
            }
            if !office.state.is_statewide() {
                office.check_restored(into)?;
            }
            Ok(office)
        })
    }

    /// Brings a jurisdiction's own folder back, and checks its secret against this log.
    pub(crate) fn restore_secrets(
        &mut self,
        backup: &Path,
        passphrase: &str,
        into: &Path,
    ) -> Result<()> {
        self.keep_secrets_in(into);
        unpacking(backup, passphrase, into, || self.check_restored(into))
    }

    fn check_restored(&self, folder: &Path) -> Result<()> {
        let published = self.state.jurisdictions.iter().filter_map(|place| place.facts());
        let secrets =
            published.map(|facts| secret_in(folder, facts)).collect::<Result<Vec<_>>>()?;
        ensure!(
            secrets.is_empty() || secrets.iter().any(Option::is_some),
            "the backup has no salt secret for the current publication, so it could open no card. \
             Use a backup made after that publication."
        );
        private::write(folder, BACKED_UP, self.secret_checks().as_bytes())
    }

    /// Takes in the later events of a valid export that extends this log. The result is how many.
    pub fn catch_up(&mut self, newer: &Path) -> Result<usize> {
        if let Some(failure) = replay(newer, &Evidence::default())?.failure() {
            bail!(
                ErrorKind::Damaged,
                "{} is invalid: {}",
                newer.display(),
                failure.message.as_deref().unwrap_or_default()
            );
        }
        let export = Export::at(newer)?;
        let store = self.store()?;
        let text = read_whole(&export, "log.jsonl", MAX_LOG_BYTES as usize)?;
        let mut lines: Vec<&[u8]> =
            text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).collect();
        if let Some(at) =
            (0..lines.len().min(store.len())).find(|&at| store.line(at) != Some(lines[at]))
        {
            bail!(
                "{} differs from this audit at event {at}. It is another audit, or the log has \
                 been forked.",
                newer.display()
            );
        }
        let later = lines.split_off(store.len().min(lines.len()));
        if later.is_empty() {
            return Ok(0);
        }
        let event_files = EventFiles::Staged(store.stage()?);
        for line in &later {
            let entry = HashedLine::vouched_for(line)?;
            entry
                .line
                .event
                .action
                .files()
                .into_iter()
                .try_for_each(|file| event_files.copy(&export, file))?;
        }
        let Record::Ledger(store) = &mut self.record else { return Err(only_a_copy()) };
        store.append_all(
            later.iter().map(|line| line.to_vec()).collect(),
            Some(event_files.into_staging()?),
        )?;
        self.return_to_log()?;
        Ok(later.len())
    }
}

/// Unpacks a backup, and takes it away again unless `check` accepts it.
fn unpacking<T>(
    backup: &Path,
    passphrase: &str,
    into: &Path,
    check: impl FnOnce() -> Result<T>,
) -> Result<T> {
    backup::unpack(backup, passphrase, into)?;
    check().inspect_err(|_| drop(disk::remove(into)))
}
