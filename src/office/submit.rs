//! Appending events that were signed elsewhere.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::Office;
use super::event_files::{EventFiles, folder_beside};
use super::offline::load_signed;
use super::publish::refuse_leaks;
use crate::audit::JurisdictionId;
use crate::disk;
use crate::error::{Error, Result, ensure};
use crate::files::Export;
use crate::log::SignedEvent;
use crate::log::action::Action;
use crate::replay::Examined;
use crate::replay::files::{self, Wanted};
use crate::text::listed;

/// Puts each signer's events in the order in which they were signed, whatever the order of the
/// files.
fn in_signing_order(mut given: Vec<(&Path, SignedEvent)>) -> Vec<(&Path, SignedEvent)> {
    let mut ordered = Vec::new();
    while !given.is_empty() {
        let waiting: HashSet<_> = given.iter().map(|(_, signed)| signed.event.id()).collect();
        ordered.extend(given.extract_if(.., |(_, signed)| {
            signed.event.previous.is_none_or(|id| !waiting.contains(&id))
        }));
    }
    ordered
}

/// What some events claim of the published files. The rest of a large state's need not be read
/// again.
#[derive(Default)]
struct Claims {
    by: BTreeSet<String>,
    published: HashSet<JurisdictionId>,
    revealed: HashSet<JurisdictionId>,
    drawn: bool,
}

impl Claims {
    fn add(&mut self, who: &str, place: Option<JurisdictionId>, action: &Action) {
        match action {
            Action::Publish(_) => self.published.extend(place),
            Action::Reveal(_) => self.revealed.extend(place),
            Action::Draw(_) => self.drawn = true,
            _ => return,
        }
        self.by.insert(who.into());
    }

    fn wanted(&self, place: JurisdictionId) -> Wanted {
        Wanted {
            style: self.drawn || self.published.contains(&place),
            // A new commitment could repeat any jurisdiction's.
            ccvrs: !self.published.is_empty() || self.revealed.contains(&place),
        }
    }
}

impl Office {
    /// Appends files that `--sign-only` wrote: all of them, or none. The result says what each
    /// recorded.
    pub fn submit(&mut self, paths: &[&Path]) -> Result<Vec<String>> {
        let given = in_signing_order(
            paths.iter().map(|&path| Ok((path, load_signed(path)?))).collect::<Result<_>>()?,
        );
        let event_files = EventFiles::Staged(self.store()?.stage()?);
        let mut summaries = Vec::new();
        let mut claims = Claims::default();
        for (path, signed) in &given {
            let author = self.state.author_of(signed).map_err(|error| error.at(path.display()))?;
            let who = author.jurisdiction.as_ref().unwrap_or(&author.name);
            let action = &signed.event.action;
            self.take_files(&event_files, path, action).map_err(|error| {
                let folder = folder_beside(path);
                error.at(format_args!("the files from {who} in {} are refused", folder.display()))
            })?;
            if let Action::Publish(publish) = action {
                let leaks = self.leaks_against_followed(author.jurisdiction.as_deref(), publish)?;
                refuse_leaks(&leaks, publish)
                    .map_err(|error| error.at(format_args!("{who} must publish again")))?;
            }
            claims.add(who, self.state.jurisdiction_of(author).ok(), action);
            summaries.push(self.summary(author.id, action));
        }
        // What an event claims of the files must be so, or replay would refuse the whole log.
        let verify = |office: &Self, staging: Option<&crate::store::Staging>| {
            let roots = staging
                .map(|staging| staging.root().to_owned())
                .into_iter()
                .chain([office.store()?.public_dir()]);
            let export = Export::Folders(roots.collect());
            let wanted = |place| claims.wanted(place);
            files::check_current(&export, &office.state, wanted, &mut Examined::default()).map_err(
                |stop| {
                    Error::from(stop)
                        .at(format_args!("what {} handed in is refused", listed(&claims.by)))
                },
            )
        };
        self.append_all(
            given.into_iter().map(|(_, signed)| signed).collect(),
            Some(event_files.into_staging()?),
            verify,
        )?;
        Ok(summaries)
    }

    fn take_files(&self, event_files: &EventFiles, signed: &Path, action: &Action) -> Result<()> {
        let folder = folder_beside(signed);
        for file in action.files() {
            ensure!(
                folder.is_dir(),
                "that folder is missing. It is handed in whole, beside the signed file."
            );
            let path = disk::join_inside(&folder, &file.path)?;
            event_files.copy(&Export::Folders(vec![folder.clone()]), file)?;
            if !matches!(action, Action::Publish(_)) {
                self.check_fit_to_publish(&path)?;
            }
        }
        Ok(())
    }
}
