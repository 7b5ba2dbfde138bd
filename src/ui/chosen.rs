//! Files that the user has chosen for a step. A browser does not say where a file is, so it hands
//! over a copy, which stays in the signer's own folder until the step is signed.

use std::io::Read;
use std::path::{Path, PathBuf};

use maud::{Markup, html};

use super::frame::{Field, Form, shown};
use super::session::Session;
use crate::disk::{self, Output, Partial};
use crate::error::{Error, Result, ensure};
use crate::text::listed;

const FOLDER: &str = "chosen";
/// As for any input.
const MAX_FILE_BYTES: u64 = 256 << 30;

/// One place in a step's form where files go.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub step: &'a str,
    pub name: &'a str,
}

impl Slot<'_> {
    fn folder(self, session: &Session) -> Result<PathBuf> {
        let is_word = |word: &str| {
            !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-')
        };
        ensure!(is_word(self.step) && is_word(self.name), "there is no such place for a file.");
        Ok(session.own_folder()?.join(FOLDER).join(self.step).join(self.name))
    }

    pub fn files(self, session: &Session) -> Vec<PathBuf> {
        let Ok(folder) = self.folder(session) else { return Vec::new() };
        let mut names = disk::names_in(&folder).unwrap_or_default();
        names.retain(|name| !disk::is_partial(name));
        names.sort();
        names.iter().map(|name| folder.join(name)).collect()
    }

    pub fn file(self, session: &Session) -> Option<PathBuf> {
        self.files(session).pop()
    }

    /// Puts one file in place of whatever was chosen.
    pub fn put(self, session: &Session, name: &str, bytes: &[u8]) -> Result<()> {
        let folder = self.folder(session)?;
        disk::remove(&folder)?;
        disk::create_dirs(&folder, true)?;
        disk::write_new(&folder.join(name), bytes, true)
    }

    /// Whether a message is about one of its files.
    pub fn is_named_in(self, session: &Session, message: &str) -> bool {
        self.folder(session).is_ok_and(|it| message.contains(&*it.join("").to_string_lossy()))
    }

    pub fn picker(self, session: &Session, field: Field, takes_many: bool) -> Markup {
        let files = self.files(session);
        let names = files.iter().filter_map(|file| file.file_name()).map(|it| it.to_string_lossy());
        let names = listed(names);
        field.around(|id, described_by, is_invalid| {
            html! {
                div.picker data-step=(self.step) data-slot=(self.name) {
                    input id=(id) type="file" multiple[takes_many] aria-describedby=[described_by]
                        aria-invalid=[is_invalid];
                    span.chosen role="status" { @if !files.is_empty() { "Chosen: " (shown(names)) } }
                    button.plain type="button" hidden[files.is_empty()] { "Remove" }
                }
            }
        })
    }
}

/// A message with chosen files called by their own names, and not by their copies' paths.
pub fn by_own_names(session: &Session, step: &str, slots: &[&str], message: &str) -> String {
    let folders = slots.iter().filter_map(|&name| Slot { step, name }.folder(session).ok());
    folders
        .fold(message.into(), |text, folder| text.replace(&*folder.join("").to_string_lossy(), ""))
}

/// Where an upload goes. Nothing if it only empties its slot.
pub fn make_room(session: &Session, query: &Form) -> Result<Option<PathBuf>> {
    ensure!(session.party.is_some(), "only someone who is enrolled can choose files.");
    let folder = Slot { step: query.text("step"), name: query.text("slot") }.folder(session)?;
    let Some(name) = query.filled("name") else { return disk::remove(&folder).map(|()| None) };
    ensure!(!name.contains(['/', '\\']), "\"{name}\" is not a file's name.");
    let place = disk::join_inside(&folder, &name)?;
    disk::create_dirs(&folder, true).map(|()| Some(place))
}

pub fn receive(place: &Option<PathBuf>, body: impl Read) -> Result<()> {
    place.as_deref().map_or(Ok(()), |place| copy(body, place))
}

fn copy(mut body: impl Read, place: &Path) -> Result<()> {
    let partial = Partial::beside(place)?;
    let mut output = Output::create(partial.path(), true)?;
    let (mut block, mut bytes) = (vec![0; 1 << 16], 0);
    let cut = |_| Error::new("the file stopped arriving. Choose it again.");
    while let read @ 1.. = body.read(&mut block).map_err(cut)? {
        bytes += read as u64;
        ensure!(
            bytes <= MAX_FILE_BYTES,
            "it is larger than the limit of {} GiB.",
            MAX_FILE_BYTES >> 30
        );
        output.put(&block[..read])?;
    }
    drop(output);
    partial.place()
}

/// Removes a step's copies, now that it is signed.
pub fn forget(session: &mut Session, step: &str) {
    let removed = session.own_folder().and_then(|own| disk::remove(&own.join(FOLDER).join(step)));
    if let Err(error) = removed {
        session.note(format!("The copies of your files are still there: {error}"));
    }
}
