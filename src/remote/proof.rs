//! Refusing a server that contradicts itself, and saving what shows it.

use std::path::{Path, PathBuf};

use super::Mirror;
use super::cache::Pin;
use crate::disk;
use crate::error::{Error, ErrorKind, Result};
use crate::log::{Checkpoint, Digest, MAX_RECEIPT_BYTES};
use crate::store::Lines;
use crate::text::plural;

const HOW_TO_CHECK: &str = "\
The audit's own key signed both checkpoints here, and `shown` came later.

    earlier/   what was shown first: a checkpoint, with its log or its receipt
    shown/     what was shown then

Each folder with a log is an export without its files. Complete it from any
export of that history, or take a new export from the server, and run

    soba-replay EXPORT --checkpoint THE-OTHER-CHECKPOINT

If the later log is only shorter, the server may have been restored from an old
backup. It must then catch up from a newer export before it takes any event.
";

impl Mirror {
    /// `shown` does not extend `earlier`, which came with the kept log or with a receipt.
    pub(super) fn gone_back(
        &self,
        earlier: &Checkpoint,
        receipt: Option<&Path>,
        shown: &Checkpoint,
        their_lines: Option<&Lines>,
    ) -> Error {
        let (address, before) = (self.address(), plural(earlier.size, "event"));
        let found = match shown.size < earlier.size {
            true => format!("{address} has shown you {before}, and now shows only {}", shown.size),
            false => format!("{address} now shows another history than the {before} that you saw"),
        };
        let receipt = receipt.and_then(|it| disk::read_limited(it, MAX_RECEIPT_BYTES as u64).ok());
        let own = self.cache.log().ok().filter(|_| receipt.is_none()).map(|mut lines| {
            lines.truncate(earlier.size as usize);
            lines
        });
        let files = [
            ("README.txt", Some(HOW_TO_CHECK.as_bytes())),
            ("earlier/checkpoint", Some(&earlier.to_bytes())),
            ("earlier/receipt", receipt.as_deref()),
            ("earlier/log.jsonl", own.as_ref().map(Lines::text)),
            ("shown/log.jsonl", their_lines.map(Lines::text)),
        ];
        self.refuse(&found, shown, &files)
    }

    /// The lines that `shown` signs do not keep the rules.
    pub(super) fn invalid(&self, shown: &Checkpoint, why: Error) -> Error {
        if matches!(why.kind(), ErrorKind::NewerFormat { .. }) {
            return why.at(self.address());
        }
        let found = format!("{} has signed a log that is not valid: {why}", self.address());
        self.refuse(&found, shown, &[("shown/log.jsonl", Some(self.lines.text()))])
    }

    pub(super) fn another_audit(&self, shown: &Checkpoint, pin: &Pin) -> Error {
        let found = format!("{} now shows another audit than it did before", self.address());
        let earlier = self.checkpoint.to_bytes();
        self.refuse(&found, shown, &[("earlier/checkpoint", Some(&earlier))]).reworded(|found| {
            format!("{found} If a new audit has been announced there, remove {}", pin.0.display())
        })
    }

    fn refuse(&self, found: &str, shown: &Checkpoint, files: &[(&str, Option<&[u8]>)]) -> Error {
        let kept = match self.save_proof(shown, files) {
            Ok(folder) => format!("The proof is in {}: keep a copy of it", folder.display()),
            Err(error) => {
                format!("The proof could not be saved ({error}). Keep this machine as it is")
            }
        };
        let found = found.trim_end_matches('.');
        let message = format!("{found}. It is refused. {kept}, and tell the other parties.");
        Error::of(ErrorKind::Damaged, message)
    }

    fn save_proof(&self, shown: &Checkpoint, files: &[(&str, Option<&[u8]>)]) -> Result<PathBuf> {
        let shown = shown.to_bytes();
        let folder = self.dir().join(format!("proof-{}", hex::encode(&Digest::of(&shown).0[..6])));
        for (name, bytes) in files.iter().chain(&[("shown/checkpoint", Some(&*shown))]) {
            let (path, Some(bytes)) = (disk::join_inside(&folder, name)?, bytes) else { continue };
            disk::create_dirs(disk::parent_of(&path), false)?;
            disk::replace(&path, bytes, false)?;
        }
        Ok(folder)
    }
}
