//! Signing away from the office's machine.
//!
//! A signer keeps a copy of each event beside the key. The next event follows the last one kept,
//! whatever the export says, so the office cannot leave one out and go on.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::commit::Signed;
use super::event_files::{EventFiles, folder_beside};
use super::keys::{Holder, KeyFile, first, keys_of};
use super::{Office, Proposal};
use crate::disk;
use crate::error::{Error, Result, ensure};
use crate::log::{Digest, MAX_LINE_BYTES, SignedEvent};
use crate::remote::wire;

/// The events in a file that was handed in. Only a roster gives more than one.
pub(super) fn load_series(path: &Path) -> Result<Vec<SignedEvent>> {
    let bytes = disk::read_limited(path, MAX_LINE_BYTES as u64)?;
    wire::read_events(&bytes).map_err(|error| {
        error.at(format_args!("{} is not a signed event as --sign-only writes it", path.display()))
    })
}

/// The last event in such a file. A log that holds it holds those before it too.
pub fn load_signed(path: &Path) -> Result<SignedEvent> {
    load_series(path)?.pop().ok_or_else(|| Error::new(format!("{} is empty", path.display())))
}

fn keep(signed: &SignedEvent, audit: &Digest, keys: &[KeyFile]) -> Result<()> {
    keys.iter().try_for_each(|key| {
        disk::create_dirs(&key.kept(audit), true)?;
        disk::replace(
            &key.kept(audit).join(format!("{}.json", signed.event.id())),
            &signed.to_file(),
            true,
        )
    })
}

impl Office {
    /// From now on, signs into `file`. The signer's kept events that the log lacks are supposed to
    /// be on their way in. The result is what to tell the signer.
    pub(crate) fn sign_only(&mut self, file: &Path, keys: &[Holder]) -> Result<Vec<String>> {
        ensure!(
            !disk::exists(file),
            "{} already exists. Give --sign-only a new name.",
            file.display()
        );
        self.sign_only = Some(file.to_owned());
        let mut pending = HashMap::new();
        for folder in keys.iter().map(|key| key.kept(&self.state.id())) {
            for name in disk::names_in(&folder)? {
                let id = name.strip_suffix(".json").and_then(|id| id.parse::<Digest>().ok());
                if id.is_some_and(|id| !self.state.events.contains_key(&id)) {
                    let path = folder.join(&name);
                    let event = load_signed(&folder.join(&name))?.event;
                    pending.insert((event.author, event.previous), (path, event));
                }
            }
        }
        let author = self.party(&first(keys)?.key)?.id;
        let mut notices = Vec::new();
        while let Some((path, event)) =
            pending.remove(&(author, self.state.parties.get(author).and_then(|party| party.last)))
        {
            notices.push(format!(
                "This copy of the log lacks {} that you signed, which is taken here as event {}. \
                 It must be handed in before this one, unless it has been. Your copy is {}",
                event.action.noun(),
                self.state.lines(),
                path.display()
            ));
            self.state.suppose(&event);
        }
        let stranded = pending.into_values().map(|(path, _)| {
            format!(
                "{} was signed, but is not in this log, and can no longer join it.",
                path.display()
            )
        });
        Ok(notices.into_iter().chain(stranded).collect())
    }

    /// Signs a proposal into the file given to [`Office::sign_only`]. The result is that file, the
    /// folder that goes with it if there is one, and how many more signatures it needs.
    pub(crate) fn write_signed(
        &self,
        proposal: Proposal,
        keys: &[KeyFile],
    ) -> Result<(PathBuf, Option<PathBuf>, usize)> {
        let file = self.file_to_sign_into()?;
        let Signed { event: signed, files: event_files, secrets } =
            self.sign(proposal, &keys_of(keys))?;
        let lacking = self.lacking_signatures(&signed)?;
        self.keep_secrets(&secrets)?;
        let folder = match event_files {
            Some(EventFiles::Loose(folder)) => {
                folder.place_folder().map(|()| Some(folder_beside(&file)))?
            }
            _ => None,
        };
        self.write_series(&[signed], keys).map(|file| (file, folder, lacking))
    }

    /// Writes signed events to the file given to [`Office::sign_only`], which is the result.
    pub(crate) fn write_series(&self, events: &[SignedEvent], keys: &[KeyFile]) -> Result<PathBuf> {
        let file = self.file_to_sign_into()?;
        disk::write_new(&file, &wire::write_events(events), false)?;
        // An event that was not kept would not be followed, so it must not be handed in either.
        let kept = events.iter().try_for_each(|signed| keep(signed, &self.state.id(), keys));
        kept.inspect_err(|_| drop(disk::remove(&file))).map(|()| file)
    }

    fn file_to_sign_into(&self) -> Result<PathBuf> {
        self.sign_only.clone().ok_or_else(|| Error::new("no file was named to sign into"))
    }

    fn lacking_signatures(&self, signed: &SignedEvent) -> Result<usize> {
        let name = self.state.parties.name_of(signed.event.author);
        let mut quorum = 0;
        for signature in &signed.signatures {
            let party = self.party(&signature.key)?;
            ensure!(
                party.id == signed.event.author,
                "a key of {} cannot sign for {name}",
                party.name
            );
            quorum = usize::from(party.quorum);
        }
        Ok(quorum.saturating_sub(signed.signatures.len()))
    }

    /// Adds members' signatures to a board's signed file. The result is how many more it needs.
    pub(crate) fn countersign(
        &self,
        path: &Path,
        mut signed: SignedEvent,
        keys: &[KeyFile],
    ) -> Result<usize> {
        ensure!(
            signed.event.audit == Some(self.state.id()),
            "{} was signed for another audit",
            path.display()
        );
        signed.sign(&keys_of(keys));
        let lacking = self.lacking_signatures(&signed)?;
        keep(&signed, &self.state.id(), keys)?;
        disk::replace(path, &signed.to_file(), false).map(|()| lacking)
    }
}
