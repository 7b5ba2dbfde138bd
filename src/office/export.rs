//! Exports.

use std::collections::BTreeMap;
use std::path::Path;

use super::Office;
use crate::error::Result;
use crate::log::Checkpoint;
use crate::store;
use crate::text::plain;

impl Office {
    /// Writes the public record to a new folder or, if the name ends in `.zip`, a zip.
    pub fn export(&self, to: &Path) -> Result<()> {
        let files: BTreeMap<_, _> = self.state.files().map(|file| (&file.path, file)).collect();
        store::export::write(
            self.store()?,
            &files.into_values().collect::<Vec<_>>(),
            &self.readme(),
            to,
        )
    }

    fn readme(&self) -> String {
        let init = &self.state.init;
        format!(
            "{title}

This is the public record of a risk-limiting audit: a check of an election's
results against a random sample of its paper ballots. It was begun by
{name}, with the key {fingerprint}.

Do not rely on this page: nobody signed it. To check the record, install the
free program soba-audit, and run

    soba-replay THIS-FOLDER-OR-ZIP --report report.html

Then open report.html. It says whether the record is whole, what the audit
found, and what it cannot show. If you watched the audit, add what you kept:

    --trust OFFICIAL.pub   the official's public key, got from them directly
    --checkpoint FILE      a checkpoint from before the dice were rolled
    --dice DIGITS          the digits that you saw rolled

What is here

    log.jsonl    every step, one to a line, signed by whoever took it
    checkpoint   a signed digest of all those lines
    files/       which contests are on each card (styles.csv), the votes in
                 each contest under shrouded ids (ccvr-*.csv), and exhibits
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
