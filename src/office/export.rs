//! Exports.

use std::collections::BTreeMap;
use std::path::Path;

use super::Office;
use crate::disk;
use crate::error::{Result, ensure};
use crate::log::Checkpoint;
use crate::log::action::FileRef;
use crate::store::export::{self, Record};
use crate::text::plain;

impl Office {
    /// Writes the public record to a new folder or, if the name ends in `.zip`, a zip.
    pub fn export(&self, to: &Path) -> Result<()> {
        self.write_export(self.state.files(), &self.readme(), to)
    }

    /// Writes the log with one jurisdiction's files alone, which is all that it needs for its steps.
    pub(crate) fn slim_copy(&self, jurisdiction: &str, to: &Path) -> Result<()> {
        ensure!(
            self.state.is_statewide(),
            "this audit has one jurisdiction, which needs every file. Leave out --jurisdiction."
        );
        let place = self.state.jurisdiction(self.jurisdiction_called(jurisdiction)?);
        let readme = format!(
            "{}

This is the working copy of {} in a risk-limiting audit. It has the whole
log, and that jurisdiction's own files. Give it to soba with --audit.

It lacks the other files, so soba-replay will not accept it. To check the audit,
ask for a full export.
",
            plain(self.title()),
            plain(place.label())
        );
        self.write_export(place.facts().into_iter().flat_map(|facts| facts.files()), &readme, to)
    }

    fn write_export<'a>(
        &self,
        files: impl Iterator<Item = &'a FileRef>,
        readme: &str,
        to: &Path,
    ) -> Result<()> {
        let by_path: BTreeMap<_, _> = files.map(|file| (&file.path, file)).collect();
        let files: Vec<_> = by_path.into_values().collect();
        let Some(mirror) = self.mirror() else {
            return export::write(self.store()?, &files, readme, to);
        };
        // Before gigabytes are fetched for nothing.
        if !to.is_dir() {
            disk::refuse_existing(to)?;
        }
        self.fetch_files(files.iter().copied())?;
        let (lines, (_, checkpoint)) = (mirror.lines(), mirror.head());
        export::write_from(
            &Record { lines, checkpoint, public: mirror.dir().into() },
            &files,
            readme,
            to,
        )
    }

    /// Brings a served audit's files to this machine.
    pub(super) fn fetch_files<'a>(
        &self,
        mut files: impl Iterator<Item = &'a FileRef>,
    ) -> Result<()> {
        self.mirror().map_or(Ok(()), |mirror| files.try_for_each(|file| mirror.fetch(file)))
    }

    fn readme(&self) -> String {
        let init = &self.state.init;
        format!(
            "{title}

This is the public record of a risk-limiting audit: a check of an election's
results against a random sample of its paper ballots. It was begun by
{name}, with the key {fingerprint}.

Do not rely on this page: nobody signed it. To check the record yourself:

1. Get the file soba-replay.html from the soba project's own downloads. It is
   not in here, because you should not check an office with its own copy.
2. Open it in any web browser. It needs no network, and installs nothing.
3. Choose this zip or folder. If you watched the audit, add the official's
   public key, the code that was read aloud, and the dice.

It says whether the record is whole, what the audit found, and what it cannot
show. The program soba-replay does the same from a command line.

What is here

    log.jsonl    every step, one to a line, signed by whoever took it
    checkpoint   a signed digest of all those lines
    files/       which contests are on each card (styles.csv), the votes in
                 each contest under shrouded ids (ccvr-*.csv), where the cards
                 are stored, sealed for the boards (guide.age), and exhibits
    SHA256SUMS   a digest of each file, to check a download

The votes cannot be tied to cards, except for the cards that were drawn. Do not
save these files from a spreadsheet or an editor: any change makes them invalid.

The checkpoint's verifier key, for tools that read signed notes:
{key}
",
            title = plain(&init.title),
            name = plain(&init.official.name),
            fingerprint = init.official.key.fingerprint(),
            key = Checkpoint::verifier_key(&self.state.id(), &init.ledger_key),
        )
    }
}
