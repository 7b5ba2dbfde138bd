//! Checks 19, 20 and 22: the CCVR files, all read side by side and each once.
//!
//! The files are sorted, so a commitment can repeat only within one slice of the range. One slice
//! is held at a time.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::Stop;
use super::repeats::Hashes;
use super::stop::first_stop;
use crate::audit::Check;
use crate::election::Selection;
use crate::files::ccvr::{BUFFER, Hex, Scanner, Slice};
use crate::files::{Commitment, HashedFile, Source};
use crate::log::action::Piece;

/// A piece, with what reveals claim of its file.
pub struct Claimed<'a> {
    pub piece: &'a Piece,
    /// The ballot id, the commitment that its salt gives, and the selection said to stand there.
    pub openings: Vec<(&'a str, Commitment, Option<&'a Selection>)>,
}

impl<'a> Claimed<'a> {
    fn scanner(&self, export: &dyn Source) -> Result<Scanner<'a>, Stop> {
        let file = HashedFile::open(export, &self.piece.file)
            .map_err(|fault| Stop::in_file(Check::CcvrFiles, fault))?;
        Ok(Scanner::new(file, &self.piece.tally, self.openings.iter().map(|opening| opening.1)))
    }

    fn finish(&self, scanner: Scanner) -> Result<(), Stop> {
        let found = scanner.finish().map_err(|fault| Stop::in_file(Check::CcvrFiles, fault))?;
        let say = |selection: Option<&Selection>| {
            selection.map_or("no line".into(), |selection| format!("the selection \"{selection}\""))
        };
        for &(id, commitment, stated) in &self.openings {
            let actual = found.get(&commitment.hex()).copied();
            if actual != stated {
                let message = format!(
                    "the salt of card {id} leads to {}; the log says {}",
                    say(actual),
                    say(stated)
                );
                return Err(Check::Openings.fails(message).at(&self.piece.file.path).into());
            }
        }
        Ok(())
    }
}

pub fn check(export: &dyn Source, pieces: &[Claimed]) -> Result<(), Stop> {
    let mut scanners: Vec<Result<Scanner, Stop>> =
        pieces.iter().map(|claimed| claimed.scanner(export)).collect();
    // Many files make small reads of each costly, so they get larger slices. The files' real sizes
    // bound the count.
    let per_slice = (pieces.len() as u64 * 1024).clamp(1 << 20, 1 << 22);
    let votes: u64 = pieces
        .iter()
        .zip(&scanners)
        .filter(|(_, scanner)| scanner.is_ok())
        .map(|(c, _)| c.piece.file.bytes / 66)
        .sum();
    let hashes = Hashes::default();
    let mut workers: Vec<_> = (0..rayon::current_num_threads())
        .map(|_| Mutex::new((vec![0; BUFFER], hashes.clone())))
        .collect();
    let mut suspects = HashSet::new();

    for slice in Slice::cut(votes.div_ceil(per_slice).min(1 << 16) as u32) {
        scanners.par_iter_mut().with_max_len(1).for_each(|state| {
            let Ok(scanner) = state else { return };
            let worker = &workers[rayon::current_thread_index().unwrap_or(0) % workers.len()];
            let (buffer, hashes) = &mut *worker.lock().unwrap_or_else(PoisonError::into_inner);
            if let Err(fault) =
                scanner.advance(slice, buffer, |hex| hashes.add(hashes.hash_hex(hex)))
            {
                *state = Err(Stop::in_file(Check::CcvrFiles, fault));
            }
        });
        let mut sets: Vec<_> = workers
            .iter_mut()
            .map(|worker| &mut worker.get_mut().unwrap_or_else(PoisonError::into_inner).1)
            .collect();
        suspects.extend(Hashes::drain_repeats(&mut sets));
    }
    let finished = pieces.iter().zip(scanners).map(|(claimed, scanner)| claimed.finish(scanner?));
    first_stop(finished.chain([check_suspects(export, pieces, &hashes, &suspects)]))
}

/// Reads the files again to tell a repeated commitment from two that only hash alike.
fn check_suspects(
    export: &dyn Source,
    pieces: &[Claimed],
    hashes: &Hashes,
    suspects: &HashSet<u64>,
) -> Result<(), Stop> {
    let mut first = HashMap::<Hex, &str>::new();
    let mut buffer = vec![0; BUFFER];
    for claimed in pieces.iter().filter(|_| !suspects.is_empty()) {
        let path = &*claimed.piece.file.path;
        let mut repeat = None;
        let visit = |hex: &Hex| {
            if repeat.is_none() && suspects.contains(&hashes.hash_hex(hex)) {
                repeat = first
                    .insert(*hex, path)
                    .map(|earlier| (String::from_utf8_lossy(hex).into_owned(), earlier));
            }
        };
        claimed
            .scanner(export)?
            .advance(Slice::ALL, &mut buffer, visit)
            .map_err(|fault| Stop::in_file(Check::CcvrFiles, fault))?;
        if let Some((hex, earlier)) = repeat {
            return Err(Check::Distinct
                .fails(format!("{hex} is also in {earlier}; expected it once (the paper's step 3)"))
                .at(path)
                .into());
        }
    }
    Ok(())
}
