//! A jurisdiction's secrets: the salts, and where its cards are stored.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Office;
use crate::audit::{Jurisdiction, JurisdictionId};
use crate::disk::{self, Output, Partial};
use crate::error::{Error, ErrorKind, Result, bail, ensure};
use crate::files::{Commitment, Export, HashedFile, SaltSecret, style};
use crate::import::Storage;
use crate::log::Digest;
use crate::log::action::Publish;
use crate::store::private;
use crate::text::csv_line;

const LOOKUP_HEADER: &str = "commitment,ballot_id,salt,contest\n";

/// What a publication's folder and secrets are named after.
pub fn tag(secret_check: &Digest) -> String {
    hex::encode(&secret_check.0[..6])
}

pub fn salts_name(secret_check: &Digest) -> String {
    format!("salts-{}", tag(secret_check))
}

pub fn storage_name(secret_check: &Digest) -> String {
    format!("storage-{}.json", tag(secret_check))
}

/// Where the cards are. The salt lets the file's digest be published.
#[derive(Serialize, Deserialize)]
struct StorageFile<S> {
    salt: Digest,
    storage: S,
}

pub fn storage_file(storage: &Storage) -> Result<Vec<u8>> {
    serde_json::to_vec(&StorageFile { salt: Digest(disk::random()?), storage })
        .map_err(|error| Error::new(error.to_string()))
}

/// The publication's secret, if the folder has it. One that is damaged is an error.
pub fn secret_in(home: &Path, publish: &Publish) -> Result<Option<SaltSecret>> {
    let name = salts_name(&publish.secret_check);
    let Some(bytes) = private::read(home, &name)? else { return Ok(None) };
    let secret = bytes
        .as_slice()
        .try_into()
        .ok()
        .map(SaltSecret::new)
        .filter(|secret| secret.check() == publish.secret_check);
    ensure!(
        secret.is_some(),
        ErrorKind::Damaged,
        "the salt secret {name} in {} does not match the publication. Bring it back with `soba \
         restore`.",
        home.display()
    );
    Ok(secret)
}

impl Office {
    /// The folder whose `private/` holds the secrets. In a state, that is never the log's.
    pub(super) fn home_or_own(&self) -> Result<&Path> {
        match (&self.home, self.store()) {
            (Some(home), _) => Ok(home),
            (None, Ok(store)) if !self.state.is_statewide() => Ok(store.dir()),
            _ => bail!(
                "the salts stay with the office that holds the cards. Name its own folder with \
                 --office DIR."
            ),
        }
    }

    pub(super) fn secret(&self, place: &Jurisdiction) -> Result<SaltSecret> {
        let (home, Some(publish)) = (self.home_or_own()?, place.facts()) else {
            bail!("{} has published nothing", place.label())
        };
        secret_in(home, publish)?.ok_or_else(|| {
            Error::new(format!(
                "{} has no salt secret for the publication of {}. Bring it back with `soba \
                 restore`.",
                home.display(),
                place.label()
            ))
        })
    }

    /// The jurisdictions whose current salt secret is at hand.
    pub(super) fn own_jurisdictions(&self) -> Vec<JurisdictionId> {
        let ids = (0..self.state.jurisdictions.len()).map(JurisdictionId);
        ids.filter(|&id| self.secret(self.state.jurisdiction(id)).is_ok()).collect()
    }

    /// Where a jurisdiction's cards are kept, if that is known here.
    pub(super) fn storage(&self, id: JurisdictionId) -> Result<Option<Storage>> {
        let Some(publish) = self.state.jurisdiction(id).facts() else { return Ok(None) };
        let name = storage_name(&publish.secret_check);
        let own = self.home_or_own().map_or(Ok(None), |home| private::read(home, &name))?;
        let (bytes, source) = match (own, self.home_or_own()) {
            (Some(bytes), Ok(home)) => (Some(bytes), format!("{name} in {}", home.display())),
            _ => (self.read_guide(id)?, "the guide".into()),
        };
        let Some(bytes) = bytes else { return Ok(None) };
        let bound = publish.aliases.is_none_or(|digest| digest == Digest::of(&*bytes));
        match serde_json::from_slice(&bytes).ok().filter(|_| bound) {
            Some(StorageFile { storage, .. }) => Ok(Some(storage)),
            None => bail!(
                ErrorKind::Damaged,
                "{source} is not the file that was published with. Bring it back with `soba \
                 restore`."
            ),
        }
    }

    pub(super) fn is_public(&self, path: &Path) -> bool {
        let Export::Folders(roots) = self.files_here() else { return false };
        roots.iter().any(|root| disk::is_inside(path, root))
    }

    /// Refuses a place for a secret where the public would get it.
    pub(super) fn check_not_public(&self, path: &Path) -> Result<()> {
        ensure!(
            !self.is_public(path),
            "{} is among the public files, and this opens every vote. Choose another place.",
            path.display()
        );
        Ok(())
    }

    /// Writes the paper's lookup file, for retention. It opens every vote. The result is its number
    /// of lines.
    pub fn write_lookup(&self, path: &Path) -> Result<u64> {
        self.check_not_public(path)?;
        ensure!(
            !disk::exists(path),
            "{} already exists, and is never overwritten. Choose another name.",
            path.display()
        );
        let id = self.own_jurisdictions().first().copied().unwrap_or(JurisdictionId(0));
        let place = self.state.jurisdiction(id);
        let (secret, Some(publish)) = (self.secret(place)?, place.facts()) else {
            bail!("nothing has been published")
        };
        let numbered = (1..).map(crate::log::action::PieceNumber).zip(&publish.pieces);
        let mut pieces: Vec<_> =
            numbered.map(|(number, piece)| (secret.salts(number), &piece.contest.name)).collect();

        let partial = Partial::beside(path)?;
        let mut file = Output::create(partial.path(), true)?;
        let mut block = String::from(LOOKUP_HEADER);
        let mut lines = 0;
        style::scan(HashedFile::open(&self.files(), &publish.style)?, |row, card| {
            for piece in card.pieces.unwrap_or_default() {
                let (salts, contest) =
                    pieces.get_mut(usize::from(piece.0) - 1).ok_or("there is no such contest")?;
                let salt = salts.of(row);
                block += &csv_line([
                    &*Commitment::new(&card.ballot_id, &salt).to_string(),
                    &card.ballot_id,
                    &salt.to_string(),
                    contest,
                ]);
                lines += 1;
            }
            if block.len() >= 1 << 20 {
                file.put(std::mem::take(&mut block).as_bytes())
                    .map_err(|error| error.to_string())?;
            }
            Ok(())
        })?;
        file.put(block.as_bytes())?;
        file.sync()?;
        partial.place_new().map(|()| lines)
    }
}
