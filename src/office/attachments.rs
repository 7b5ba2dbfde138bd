//! Attachments, and the secrets that must never become one.

use std::io::Read;
use std::path::Path;

use sha2::{Digest as _, Sha256};

use super::event_files::{EventFiles, slug};
use super::secrets::secret_in;
use super::{Office, Proposal};
use crate::disk;
use crate::error::{IoContext, Result, bail, ensure};
use crate::files::SaltSecret;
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

    /// Refuses a key, a backup, a salt secret, a lookup file, a pull list or CVRs, also inside a
    /// zip or a gzip.
    pub(super) fn check_fit_to_publish(&self, path: &Path) -> Result<()> {
        let refuse = |what: &str| -> Result<()> {
            bail!(
                "{} cannot be attached: it is, or holds, {what}, and attachments are public for \
                 good",
                path.display()
            )
        };
        let homes =
            self.home.as_deref().into_iter().chain(self.store().ok().map(|store| store.dir()));
        if homes.map(|home| home.join("private")).any(|private| disk::is_inside(path, &private)) {
            return refuse("one of the audit's secrets");
        }
        let published = || self.state.publications.iter().map(|publication| &*publication.facts);
        let secret =
            |facts| self.home_or_own().and_then(|home| secret_in(home, facts)).ok().flatten();
        let inputs: Vec<(SaltSecret, Digest)> =
            published().filter_map(|facts| Some((secret(facts)?, facts.input))).collect();
        let is_input = |digest: Digest| {
            inputs.iter().any(|(secret, named)| secret.name_input(&digest) == *named)
        };
        let is_seed = |seed: [u8; 32]| {
            crate::log::SigningKey::from_seed(&seed).public() == self.state.init.ledger_key
                || published().any(|facts| facts.secret_check == SaltSecret::new(seed).check())
        };

        if is_input(Digest::of(disk::read_limited(path, MAX_BYTES)?)) {
            return refuse("the CVR input");
        }
        // An archive that cannot be opened cannot be looked into, and so is not published.
        for member in source::members(&[path])? {
            let mut reader = member.bytes()?;
            let mut hash = Sha256::new();
            let mut start = Vec::new();
            let mut buffer = vec![0; 1 << 16];
            while let read @ 1.. = reader.read(&mut buffer).map_err(|error| member.error(&error))? {
                hash.update(&buffer[..read]);
                start.extend(buffer[..read].iter().take(4096_usize.saturating_sub(start.len())));
            }
            let heads =
                [String::from_utf8_lossy(&start).into_owned(), member.head().unwrap_or_default()];
            if let Some(kind) = heads.iter().find_map(|head| secret_kind(head)) {
                return refuse(kind);
            } else if start.try_into().is_ok_and(is_seed) {
                return refuse("one of the audit's secrets");
            } else if is_input(Digest(hash.finalize().into())) || import::holds_cvrs(&member) {
                return refuse("cast vote records");
            }
        }
        Ok(())
    }
}
