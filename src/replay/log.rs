//! Checks 1 to 16: the lines, their signatures, the fold, and the checkpoint.

use std::io::{BufRead, BufReader, Read};

use rayon::prelude::*;
use sha2::{Digest as _, Sha256};

use super::{Examined, Stop};
use crate::audit::{Check, State};
use crate::error::Error;
use crate::files::{OpenFile, Source, Unreadable, read_whole};
use crate::log::action::Action;
use crate::log::{
    Checkpoint, Digest, HashedLine, Line, LineFault, MAX_CHECKPOINT_BYTES, MAX_LINE_BYTES,
    MAX_LINES, MAX_LOG_BYTES, Tree,
};
use crate::words::Step;

use crate::text::thousands;

const LOG: &str = "log.jsonl";
/// Lines are verified side by side, in batches of about this size.
const BATCH_BYTES: usize = 1 << 20;

/// An export's log, as far as it has been followed.
#[derive(Default)]
pub struct Log {
    pub state: Option<State>,
    pub tree: Tree,
    pub history: Vec<Step>,

    pub digest: Option<Digest>,
    pub checkpoint: Option<Checkpoint>,
    pub examined: Examined,
}

impl Log {
    /// Verifies and folds the lines, up to event `last` if that is given.
    pub fn read(&mut self, export: &dyn Source, last: Option<u32>) -> Result<(), Stop> {
        let reader = open_within_limits(export)
            .map_err(|unreadable| Stop::unreadable(Check::Lines, unreadable))?;
        let mut reader = BufReader::with_capacity(BATCH_BYTES, reader);
        let mut hash = Sha256::new();
        loop {
            let batch = next_batch(&mut reader).map_err(|error| {
                Stop::unreadable(Check::Lines, Unreadable::from_io(LOG, &error))
            })?;
            if batch.is_empty() {
                self.digest = Some(Digest(hash.finalize().into()));
                return Ok(());
            }
            let entries: Vec<_> = batch.par_iter().map(|line| verify(line)).collect();
            for (line, entry) in batch.iter().zip(entries) {
                if last.is_some_and(|last| self.history.len() > last as usize) {
                    return Ok(());
                }
                hash.update(line);
                self.take(line, entry)?;
            }
        }
    }

    fn take(
        &mut self,
        line: &[u8],
        verified: Result<(HashedLine, Digest), LineFault>,
    ) -> Result<(), Stop> {
        let index = self.history.len();
        let place = || format!("{LOG}, line {} (event {index})", index + 1);
        let (entry, leaf) = match verified {
            Ok(verified) => verified,
            Err(fault @ LineFault::Form(_)) => {
                return Err(Check::Lines.because(fault.into()).at(place()).into());
            }
            Err(fault @ LineFault::Signature(_)) => {
                // Check 1 comes first, and only the state knows the audit's version.
                if let (Some(state), Ok(line)) = (&self.state, serde_json::from_slice::<Line>(line))
                {
                    state.check_version(line.event.version).map_err(|it| it.at(place()))?;
                }
                return Err(Check::Signatures.because(fault.into()).at(place()).into());
            }
            // Otherwise any stranger could pass off tampering as a newer format.
            Err(LineFault::Newer(version, keys))
                if self.state.as_ref().is_some_and(|state| {
                    keys.iter().any(|key| state.parties.owner(key).is_none())
                }) =>
            {
                let message = format!(
                    "it claims the newer format version {version}, but a key that signed it is \
                     not enrolled"
                );
                return Err(Check::Lines.fails(message).at(place()).into());
            }
            Err(fault @ LineFault::Newer(..)) => {
                return Err(Stop::CannotRun(Error::from(fault).at(place())));
            }
        };
        let state =
            State::follow(&mut self.state, &entry).map_err(|failure| failure.at(place()))?;
        self.history.push(state.tell(&entry.line));
        self.tree.push(leaf);

        let action = &entry.line.event.action;
        [Check::Lines, Check::Chain, Check::Authority, Check::Basis]
            .into_iter()
            .for_each(|check| self.examined.add(check, 1));
        self.examined.add(Check::Signatures, entry.line.signatures.len());
        let items = match action {
            Action::Init(_) | Action::Enroll(_) | Action::Revoke(_) => 0,
            Action::Draw(draw) => draw.samples.iter().map(|sample| sample.rows.len()).sum(),
            Action::Read(read) => read.cards.len(),
            Action::CountPools(pools) => pools.counts.len(),
            Action::Reveal(reveal) => reveal.cards.len(),
            _ => 1,
        };
        self.examined.add(Check::of(action), items);

        Ok(())
    }

    /// The export's own checkpoint must be exactly what the ledger key signs for exactly these
    /// lines.
    pub fn check_checkpoint(&mut self, export: &dyn Source) -> Result<(), Stop> {
        let Some(state) = &self.state else {
            return Err(Check::Lines.fails(format!("{LOG} is empty")).into());
        };
        let fails = |message: String| Err(Check::Checkpoint.fails(message).at("checkpoint").into());
        let bytes = read_whole(export, "checkpoint", MAX_CHECKPOINT_BYTES)
            .map_err(|unreadable| Stop::unreadable(Check::Checkpoint, unreadable))?;
        let checkpoint = Checkpoint::parse(&bytes)
            .map_err(|error| Check::Checkpoint.because(error).at("checkpoint"))?;
        let lines = self.tree.len();
        let own = checkpoint.origin == Checkpoint::origin_of(&state.id());
        if !own
            || checkpoint.signature_lines() != 1
            || !checkpoint.is_signed_by(&state.init.ledger_key)
        {
            return fails(
                "expected this audit's origin, and one signature: the ledger key's that the first \
                 event names"
                    .into(),
            );
        }
        if checkpoint.size != lines {
            return fails(format!(
                "it covers {} lines, and the log has {lines}. Lines have been cut off or added.",
                checkpoint.size
            ));
        }
        if self.tree.root_at(lines) != Some(checkpoint.root) {
            return fails(
                "its root is not that of the log's lines. A line has been changed.".into(),
            );
        }
        self.examined.add(Check::Checkpoint, 1);
        self.checkpoint = Some(checkpoint);
        Ok(())
    }
}

/// The lines are counted first, since verifying as many as the limit allows takes minutes.
fn open_within_limits(export: &dyn Source) -> Result<impl Read, Unreadable> {
    let OpenFile { bytes: mut reader, size } = export.open(LOG)?;
    if size == 0 || size > MAX_LOG_BYTES {
        return Err(Unreadable::Bad(format!(
            "{LOG} has {size} bytes; expected 1 to {MAX_LOG_BYTES}"
        )));
    }
    let mut lines = 0;
    let mut block = vec![0; BATCH_BYTES];
    while let read @ 1.. =
        reader.read(&mut block).map_err(|error| Unreadable::from_io(LOG, &error))?
    {
        lines += memchr::memchr_iter(b'\n', &block[..read]).count();
        if lines > MAX_LINES {
            return Err(Unreadable::Bad(format!(
                "{LOG} passes the limit of {} lines",
                thousands(MAX_LINES)
            )));
        }
    }
    Ok(export.open(LOG)?.bytes)
}

/// The next lines, each with its LF. One that is too long is cut just past the limit.
fn next_batch(reader: &mut impl BufRead) -> std::io::Result<Vec<Vec<u8>>> {
    let mut batch = Vec::new();
    let mut bytes = 0;
    while bytes < BATCH_BYTES && batch.len() < 4096 {
        let mut line = Vec::new();
        match reader.take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line)? {
            0 => break,
            read => bytes += read,
        }
        batch.push(line);
    }
    Ok(batch)
}

fn verify(line: &[u8]) -> Result<(HashedLine, Digest), LineFault> {
    match line.strip_suffix(b"\n") {
        Some(line) => Ok((HashedLine::verified(line)?, Tree::leaf_hash(line))),
        None if line.len() > MAX_LINE_BYTES => Err(LineFault::Form(format!(
            "it is longer than the limit of {} MiB",
            MAX_LINE_BYTES >> 20
        ))),
        None => Err(LineFault::Form("it does not end in LF; the file has been cut off".into())),
    }
}
