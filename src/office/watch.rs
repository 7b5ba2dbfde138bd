//! Following a served audit as it goes on.

use std::path::{Path, PathBuf};

use super::Office;
use super::keys::KeyFile;
use super::submit::Claims;
use crate::disk;
use crate::error::{Error, Result};
use crate::remote::Address;
use crate::replay::{Examined, files};
use crate::words::Step;

/// An observer's view of an audit, in which every event has been verified.
pub(crate) struct Watch {
    pub office: Office,
    /// Whether the published files are fetched and checked too.
    with_files: bool,
    /// Events that keep the rules, and whose files are still to be checked.
    untold: Vec<Step>,
    /// What those claim of the files. Nothing if every file is to be checked.
    claims: Option<Claims>,
}

impl Watch {
    pub fn begin(url: &str, with_files: bool) -> Result<Self> {
        let office = Office::open_served(Address::parse(url)?)?;
        office.check_current()?;
        Ok(Self { untold: office.history()?, office, with_files, claims: None })
    }

    /// The events that have come since the last look. None is lost if it fails.
    pub fn look(&mut self) -> Result<Vec<Step>> {
        let Self { office, untold, claims, .. } = self;
        office.refresh(|state, line| {
            untold.push(state.tell(line));
            let action = &line.event.action;
            claims.take_if(|_| !action.files().is_empty());
            if let Some((claims, author)) =
                claims.as_mut().zip(state.parties.get(line.event.author))
            {
                claims.add(state, author, action);
            }
        })?;
        if self.with_files {
            self.check_files()?;
        }
        self.claims = Some(Claims::default());
        Ok(std::mem::take(&mut self.untold))
    }

    fn check_files(&self) -> Result<()> {
        let Office { state, .. } = &self.office;
        let checked = match &self.claims {
            Some(claims) => claims.check(&self.office.files(), state),
            None => {
                self.office.fetch_files(state.files())?;
                let checked = files::check(&self.office.files(), state, &mut Examined::default());
                checked.map_err(Error::from)
            }
        };
        checked.map_err(|error| error.at("the published files do not bear out the log"))
    }

    /// Where checkpoints are kept, unless the observer names a place.
    pub fn default_folder(&self) -> PathBuf {
        self.office.mirror().map(|mirror| mirror.dir().join("checkpoints")).unwrap_or_default()
    }

    /// Keeps the present checkpoint, cosigned if there is a key, under its number of events.
    pub fn keep_checkpoint(&self, folder: &Path, key: Option<&KeyFile>) -> Result<()> {
        let checkpoint = match key {
            Some(key) => self.office.witness(key, None)?,
            None => self.office.head().1.clone(),
        };
        // One folder may be used for several audits.
        let audit = hex::encode(&self.office.state.id().0[..4]);
        let file = folder.join(format!("{audit}-{:07}.checkpoint", checkpoint.size));
        disk::create_dirs(folder, false)?;
        if key.is_some() || !disk::exists(&file) {
            disk::replace(&file, &checkpoint.to_bytes(), false)?;
        }
        Ok(())
    }

    pub fn has_ended(&self) -> bool {
        self.office.state.ending.is_some()
    }

    /// Whether the dice are the next step.
    pub fn awaits_dice(&self) -> bool {
        self.office.state.sampling.is_some() && !self.office.state.dice_rolled()
    }
}
