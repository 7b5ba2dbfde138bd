//! Appending events that were signed elsewhere.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::Office;
use super::event_files::{EventFiles, folder_beside};
use super::offline::load_series;
use super::publish::refuse_leaks;
use crate::audit::{JurisdictionId, Party, State};
use crate::disk;
use crate::error::{Result, ensure};
use crate::files::{Export, Source};
use crate::log::SignedEvent;
use crate::log::action::Action;
use crate::remote::Sent;
use crate::replay::Examined;
use crate::replay::files::{self, Wanted};
use crate::store::Staging;
use crate::text::listed;

pub(super) struct HandedIn {
    pub signed: SignedEvent,
    /// What to call it in a refusal.
    pub name: String,
    /// Holds its files, laid out like an export.
    pub folder: PathBuf,
}

/// Puts each signer's events in the order in which they were signed, whatever the order of the
/// files.
fn in_signing_order(given: Vec<HandedIn>) -> Vec<HandedIn> {
    let mut given: Vec<_> = given.into_iter().map(|it| (it.signed.event.id(), it)).collect();
    let mut ordered = Vec::new();
    while !given.is_empty() {
        let waiting: HashSet<_> = given.iter().map(|(id, _)| *id).collect();
        let is_next =
            |it: &HandedIn| it.signed.event.previous.is_none_or(|id| !waiting.contains(&id));
        ordered.extend(given.extract_if(.., |(_, it)| is_next(it)).map(|(_, it)| it));
    }
    ordered
}

fn whose(author: &Party) -> &str {
    author.jurisdiction.as_ref().unwrap_or(&author.name)
}

/// What some events claim of the published files. The rest of a large state's need not be read
/// again.
#[derive(Default)]
pub(super) struct Claims {
    by: BTreeSet<String>,
    published: HashSet<JurisdictionId>,
    revealed: HashSet<JurisdictionId>,
    drawn: bool,
}

impl Claims {
    pub fn add(&mut self, state: &State, author: &Party, action: &Action) {
        let place = state.jurisdiction_of(author).ok();
        match action {
            Action::Publish(_) => self.published.extend(place),
            Action::Reveal(_) => self.revealed.extend(place),
            Action::Draw(_) => self.drawn = true,
            _ => return,
        }
        self.by.insert(whose(author).into());
    }

    /// Whether the files bear them out, in the state after those events.
    pub fn check(&self, files: &dyn Source, state: &State) -> Result<()> {
        if !self.by.is_empty() {
            files::check_current(
                files,
                state,
                |place| self.wanted(place),
                &mut Examined::default(),
            )?;
        }
        Ok(())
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
        self.hand_in(paths).map(|(summaries, _)| summaries)
    }

    /// The same, with the index of the last event.
    pub(crate) fn hand_in(&mut self, paths: &[&Path]) -> Result<(Vec<String>, u32)> {
        self.check_appendable()?;
        let mut given = Vec::new();
        for path in paths {
            let (name, folder) = (path.display().to_string(), folder_beside(path));
            let handed_in =
                |signed| HandedIn { signed, name: name.clone(), folder: folder.clone() };
            given.extend(load_series(path)?.into_iter().map(handed_in));
        }
        let given = in_signing_order(given);
        let summaries =
            given.iter().map(|it| self.summary(it.signed.event.author, &it.signed.event.action));
        let summaries = summaries.collect();
        let Some(mirror) = self.mirror() else {
            return self.append_handed_in(given).map(|()| (summaries, self.basis.index));
        };
        let (events, folders): (Vec<_>, Vec<_>) =
            given.into_iter().map(|it| (it.signed, it.folder)).unzip();
        // The server would answer an event that it holds with its receipt, and a folder refuses one.
        self.check_may_hand_in(&events)?;
        match mirror.send(&events, &folders)? {
            Sent::Recorded(index) => self.catch_up_to(&events).map(|()| (summaries, index)),
            Sent::Refused(why) => Err(why),
        }
    }

    pub(super) fn append_handed_in(&mut self, given: Vec<HandedIn>) -> Result<()> {
        let has_files = given.iter().any(|it| !it.signed.event.action.files().is_empty());
        let staged =
            has_files.then(|| self.store()?.stage().map(EventFiles::Staged)).transpose()?;
        let mut claims = Claims::default();
        for HandedIn { signed, name, folder } in &given {
            let author = self.state.author_of(signed).map_err(|error| error.at(name))?;
            let (who, action) = (whose(author), &signed.event.action);
            if let Some(staged) = &staged {
                self.take_files(staged, folder, action).map_err(|error| {
                    error.at(format_args!(
                        "the files from {who} in {} are refused",
                        folder.display()
                    ))
                })?;
            }
            if let Action::Publish(publish) = action {
                let leaks = self.leaks_against_followed(author.jurisdiction.as_deref(), publish)?;
                refuse_leaks(&leaks, publish)
                    .map_err(|error| error.at(format_args!("{who} must publish again")))?;
            }
            claims.add(&self.state, author, action);
        }
        // What an event claims of the files must be so, or replay would refuse the whole log.
        let verify = |office: &Self, staging: Option<&Staging>| {
            let staged = staging.map(|staging| staging.root().to_owned());
            let export =
                Export::Folders(staged.into_iter().chain([office.store()?.public_dir()]).collect());
            claims.check(&export, &office.state).map_err(|error| {
                error.at(format_args!("what {} handed in is refused", listed(&claims.by)))
            })
        };
        let events = given.into_iter().map(|it| it.signed).collect();
        self.append_all(events, staged.map(EventFiles::into_staging).transpose()?, verify)
    }

    fn take_files(&self, event_files: &EventFiles, folder: &Path, action: &Action) -> Result<()> {
        for file in action.files() {
            ensure!(
                folder.is_dir(),
                "that folder is missing. It is handed in whole, beside the signed file."
            );
            let path = disk::join_inside(folder, &file.path)?;
            event_files.copy(&Export::Folders(vec![folder.into()]), file)?;
            if !matches!(action, Action::Publish(_)) {
                self.check_fit_to_publish(&path)?;
            }
        }
        Ok(())
    }
}
