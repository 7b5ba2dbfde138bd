//! Attachments, and the secrets that must never become one.

mod layers;
mod search;

use std::path::Path;

use search::Search;

use super::event_files::{EventFiles, slug};

use super::{Office, Proposal};
use crate::disk;
use crate::error::{IoContext, Result, bail, ensure};

use crate::import::{self, source};
use crate::log::Digest;
use crate::log::action::FileRef;

const MAX_BYTES: u64 = 1 << 30;

/// Files made ready to go with an event.
#[derive(Default)]
pub struct Attached {
    pub files: Vec<FileRef>,
    event_files: Option<EventFiles>,
}

impl Attached {
    pub fn onto(self, mut proposal: Proposal) -> Proposal {
        if self.event_files.is_some() {
            proposal.warnings.push(
                "Attachments are public for good: once signed, they cannot be taken back.".into(),
            );
        }
        proposal.event_files = self.event_files;
        proposal
    }
}

/// `Seal Log (1).PDF` as `seal-log-1.pdf`.
fn plain_name(path: &Path) -> String {
    let part = |part: Option<&std::ffi::OsStr>| slug(&part.unwrap_or_default().to_string_lossy());
    format!("{}.{}", part(path.file_stem()), part(path.extension()))
        .trim_end_matches('.')
        .to_owned()
}

/// What the start of a file shows it to be, if that is a secret.
fn secret_kind(head: &str) -> Option<&'static str> {
    let lower = head.to_ascii_lowercase();
    let has_columns = |columns: &[&str]| {
        lower.lines().take(5).any(|line| columns.iter().all(|name| line.contains(name)))
    };
    let lists_places =
        [["container", "ballot_id"], ["container", "ballot id"], ["pick_from", "where"]];
    if lower.contains("private key-----") || lower.contains("putty-user-key-file") {
        Some("a private key")
    } else if lower.starts_with("age-encryption.org/")
        || lower.contains("-----begin age encrypted file")
    {
        Some("a backup")
    } else if lower.starts_with("{\"salt\":") && lower.contains("\"storage\":") {
        Some("the private list of where cards are stored")
    } else if lower.contains("<title>pull list:")
        || lists_places.iter().any(|columns| has_columns(columns))
    {
        Some("a pull list, which says where cards are stored")
    } else {
        has_columns(&["commitment", "ballot_id", "salt"]).then_some("a lookup file")
    }
}

impl Office {
    pub(super) fn attach(&self, paths: &[&Path]) -> Result<Attached> {
        let mut attached = Attached::default();
        for path in paths {
            let size = path.metadata().or_cannot("read", path)?.len();
            ensure!(
                path.is_file() && size <= MAX_BYTES,
                "{} cannot be attached: it must be a file of at most 1 GiB",
                path.display()
            );
            self.check_fit_to_publish(path)?;
            let bytes = disk::read_limited(path, MAX_BYTES)?;
            let name = format!(
                "files/exhibits/{}-{}",
                hex::encode(&Digest::of(&bytes).0[..6]),
                plain_name(path)
            );
            if attached.files.iter().all(|file| file.path != name) {
                let event_files =
                    attached.event_files.take().map_or_else(|| self.event_files(), Ok)?;
                let mut file = attached.event_files.insert(event_files).create(name)?;
                file.put(&bytes)?;
                attached.files.push(file.reference());
                file.finish()?;
            }
        }
        Ok(attached)
    }

    /// Refuses a key, a backup, a secret, a salt, a pull list or CVRs, however they are packed.
    pub(super) fn check_fit_to_publish(&self, path: &Path) -> Result<()> {
        self.check_contents(path)
            .map_err(|error| error.at(format_args!("{} cannot be attached", path.display())))
    }

    fn check_contents(&self, path: &Path) -> Result<()> {
        let refuse = |found: Option<&str>| match found {
            Some(what) => bail!("it is, or holds, {what}, and attachments are public for good"),
            None => Ok(()),
        };
        let homes =
            self.home.as_deref().into_iter().chain(self.store().ok().map(|store| store.dir()));
        let is_private =
            homes.map(|home| home.join("private")).any(|it| disk::is_inside(path, &it));
        refuse(is_private.then_some("one of the audit's secrets"))?;

        let mut search = Search::new(self);
        layers::each(&disk::read_limited(path, MAX_BYTES)?, &mut |bytes| {
            let start =
                bytes.iter().take(8192).copied().filter(|&byte| byte != 0).collect::<Vec<_>>();
            refuse(secret_kind(&String::from_utf8_lossy(&start)))?;
            refuse(search.look_at(bytes))?;
            let digest = Digest::of(bytes);
            let is_input =
                search.own.iter().any(|(facts, secret)| secret.name_input(&digest) == facts.input);
            refuse(is_input.then_some("the CVR input, with its cast vote records"))
        })?;
        refuse(search.finish()?)?;
        for member in source::members(&[path])? {
            refuse(secret_kind(&member.head().unwrap_or_default()))?;
            refuse(import::holds_cvrs(&member).then_some("cast vote records"))?;
        }
        Ok(())
    }

    /// Refuses words for the record into which a secret has been pasted.
    pub(super) fn check_fit_to_say(&self, text: &str) -> Result<()> {
        let mut search = Search::new(self);
        match search.look_at(text.as_bytes()).or(search.finish()?) {
            Some(what) => {
                bail!("the text holds {what}, and the record is public for good. Take that out.")
            }
            None => Ok(()),
        }
    }
}
