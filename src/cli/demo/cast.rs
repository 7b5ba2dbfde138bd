//! The demo's offices, and how their events reach the log.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use crate::PublicKey;
use crate::disk;
use crate::error::Result;
use crate::office::keys::KeyFile;
use crate::office::{Office, Proposal, generate_key, load_key};
use crate::practice::Paper;

/// An office that holds cards.
pub struct County {
    /// Nothing, if it keeps the log itself.
    pub name: Option<String>,
    pub folder: PathBuf,
    pub paper: Paper,
    pub clerk: KeyFile,
    pub board: KeyFile,
    pub handed_in: Cell<u32>,
}

pub fn new_key(folder: &Path, name: &str) -> Result<KeyFile> {
    let path = folder.join("keys").join(name);
    disk::create_dirs(&folder.join("keys"), true)?;
    generate_key(&path, None)?;
    Ok(KeyFile { key: load_key(&path, None)?, path })
}

/// Signs at the office that keeps the log.
pub fn sign(
    office: &mut Office,
    key: &KeyFile,
    operation: impl FnOnce(&Office, &PublicKey) -> Result<Proposal>,
) -> Result<String> {
    let proposal = operation(office, &key.key.public())?;
    let summary = proposal.summary().to_owned();
    office.append(proposal, std::slice::from_ref(&key.key)).map(|_| summary)
}

impl County {
    /// Signs as this county does: in the log if it is its own, or else against the state's public
    /// files, and hands in.
    pub fn sign(
        &self,
        keeper: &mut Office,
        public: &Path,
        key: &KeyFile,
        operation: impl FnOnce(&Office, &PublicKey) -> Result<Proposal>,
    ) -> Result<String> {
        if self.name.is_none() {
            return sign(keeper, key, operation);
        }
        self.handed_in.set(self.handed_in.get() + 1);
        let outbox = self.folder.join("handed-in");
        let keys = std::slice::from_ref(key);
        let file = outbox.join(format!("{:03}.json", self.handed_in.get()));
        disk::create_dirs(&outbox, false)?;
        let mut copy = Office::open_any(public)?;
        copy.keep_secrets_in(&self.folder);
        copy.sign_only(&file, &[key.holder()])?;
        copy.write_signed(operation(&copy, &key.key.public())?, keys)?;
        Ok(keeper.submit(&[&file])?.concat())
    }
}
