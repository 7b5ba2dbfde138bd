//! Writes a publication's style file and CCVR files, on all cores.

use std::cmp::Reverse;
use std::sync::mpsc;

use rayon::prelude::*;

use super::event_files::{EventFile, EventFiles};
use crate::audit::{Publication, id_prefix};
use crate::election::Row;
use crate::error::{Error, Result};
use crate::files::{Export, SaltSecret, Shrouder, Sorter, style};
use crate::import::{Reconciled, Rows, Tabulated};
use crate::log::Version;
use crate::log::action::{FileRef, PieceNumber, Publish};
use crate::progress::Bar;
use crate::replay::style_file;

/// Writes the files that `publish` names, and fills in their digests.
pub fn write_files(
    event_files: &EventFiles,
    version: Version,
    publish: &mut Publish,
    reconciled: &Reconciled,
    secret: &SaltSecret,
    jurisdiction: Option<&str>,
) -> Result<()> {
    let bar = Bar::new(
        "Shrouding",
        reconciled.contests.iter().map(|contest| contest.tally.cards()).sum(),
    );
    let prefix = id_prefix(jurisdiction);
    let described = publish.clone();
    let pieces = (1..).map(PieceNumber).zip(&reconciled.contests).map(Some);
    let mut jobs: Vec<_> =
        pieces.zip(publish.pieces.iter_mut().map(|piece| &mut piece.file)).collect();
    // The longest go first, so that the cores end together.
    jobs.sort_by_key(|(job, _)| Reverse(job.map(|(_, contest)| contest.tally.cards())));
    jobs.insert(0, (None, &mut publish.style));

    let write = |job: Option<(PieceNumber, &Tabulated)>, reference: &mut FileRef| {
        let mut file = event_files.create(reference.path.clone())?;
        if let Some((number, contest)) = job {
            write_ccvrs(&mut file, contest, &reconciled.rows, &prefix, secret, number)?;
            bar.advance(contest.tally.cards());
        } else {
            write_style(&mut file, &reconciled.rows, &prefix)?;
            // A style file that replay refused would spoil the log for good, so it is checked as
            // replay will check it.
            let facts = Publish { style: file.reference(), ..described.clone() };
            let publication = Publication::new(0, jurisdiction.map(String::from), facts);
            style_file::check(
                &Export::Folders(vec![event_files.root().into()]),
                version,
                &publication,
                None,
            )?;
        }
        *reference = file.reference();
        Ok::<_, Error>(file)
    };
    // One thread waits for the disk, so that the others need not.
    let (written, to_sync) = mpsc::sync_channel(64);
    let not_synced = || Error::new("a file could not be synced");
    std::thread::scope(|scope| {
        let synced =
            scope.spawn(|| to_sync.into_iter().map(EventFile::finish).fold(Ok(()), Result::and));
        let done = jobs.into_iter().par_bridge().try_for_each_with(
            written,
            |written, (job, reference)| {
                written.send(write(job, reference)?).map_err(|_| not_synced())
            },
        );
        done.and(synced.join().unwrap_or_else(|_| Err(not_synced())))
    })
}

fn write_ccvrs(
    file: &mut EventFile,
    contest: &Tabulated,
    rows: &Rows,
    prefix: &str,
    secret: &SaltSecret,
    number: PieceNumber,
) -> Result<()> {
    let mut salts = secret.salts(number);
    let mut shrouder = Shrouder::default();
    let votes = contest.votes(rows);
    let mut sorter = Sorter::new(votes.len());
    for some in votes.chunks(256) {
        some.iter().for_each(|&(row, _)| shrouder.add(prefix, rows.id(row), &salts.of(row)));
        shrouder
            .finish()
            .iter()
            .zip(some)
            .for_each(|(commitment, vote)| sorter.add(commitment, vote.1));
    }
    sorter.write(&contest.tally, |block| file.put(block))
}

fn write_style(file: &mut EventFile, rows: &Rows, prefix: &str) -> Result<()> {
    let joined = |contests: &Vec<u16>| {
        contests.iter().map(|&at| (u32::from(at) + 1).to_string()).collect::<Vec<_>>().join("|")
    };
    let styles: Vec<String> = rows.styles().iter().map(joined).collect();
    let mut block = Vec::from(style::HEADER);
    let mut id = String::from(prefix);
    for row in (1..=rows.len()).map(Row) {
        id.truncate(prefix.len());
        id.push_str(rows.id(row));
        let contests = rows
            .style(row)
            .and_then(|style| styles.get(style as usize))
            .map_or(style::NO_CVR, String::as_str);
        style::write_row(&mut block, &id, rows.place(row), contests);
        if block.len() >= 256 << 10 {
            file.put(&block)?;
            block.clear();
        }
    }
    file.put(&block)
}
