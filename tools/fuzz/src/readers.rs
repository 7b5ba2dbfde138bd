//! The readers of an office's files.
//!
//! An input is a bundle of files, each after a line `@@@ NAME`. The start of the name gives the
//! file's part: `manifest`, `results`, `mapping`, `ballots`, `subtotals`, `readings`, `counts` or
//! `options`. Any other
//! file holds CVRs.

use std::collections::HashSet;
use std::fs;

use soba_audit::internals::{
    Inputs, Inspection, OnFault, Reconciled, Row, inspect, read_batch_counts, read_readings, reconcile,
};

const MAX_FILES: usize = 24;

pub fn read(format: &str, bundle: &[u8]) {
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let mut inputs = Inputs::default();
    inputs.format = Some(format.into());
    let mut names = HashSet::new();
    for (name, bytes) in files(bundle).filter(|(name, _)| names.insert(*name)).take(MAX_FILES) {
        let path = folder.path().join(name);
        fs::write(&path, bytes).unwrap();
        match name.split('.').next().unwrap_or_default() {
            "manifest" => inputs.manifest = Some(path),
            "results" => inputs.results = Some(path),
            "mapping" => inputs.mapping = Some(path),
            "ballots" => inputs.ballots_table.push(path),
            "subtotals" => inputs.subtotals = Some(path),
            "counts" => drop(read_batch_counts(&path)),
            "readings" => drop(read_readings(&path)),
            "options" => bytes.iter().for_each(|&letter| set(&mut inputs, letter)),
            _ => inputs.cvrs.push(path),
        }
    }
    let Ok(inspection) = inspect(&inputs) else { return };
    assert!(serde_json::to_vec(&inspection).is_ok());
    drop((
        inspection.to_string(),
        inspection.suggested_mapping(),
        inspection.publish_command(&inputs),
    ));
    if let Ok(reconciled) = reconcile(&inputs, &[]) {
        check(&reconciled, &inspection);
    }
}

/// Only the files with a plain name, which cannot lead out of the folder.
fn files(bundle: &[u8]) -> impl Iterator<Item = (&str, &[u8])> {
    const MARK: &[u8] = b"\n@@@ ";
    let starts: Vec<usize> =
        memchr::memmem::find_iter(bundle, MARK).chain([bundle.len()]).collect();
    (1..starts.len()).filter_map(move |at| {
        let part = &bundle[starts[at - 1] + MARK.len()..starts[at]];
        let (name, bytes) = part.split_at(memchr::memchr(b'\n', part)?);
        let plain = name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte));
        let plain = plain && name.len() < 100 && name.first()?.is_ascii_alphanumeric();
        Some((str::from_utf8(name).ok().filter(|_| plain)?, &bytes[1..]))
    })
}

fn set(inputs: &mut Inputs, letter: u8) {
    match letter {
        b'a' => inputs.aliases = true,
        b'c' => inputs.count_column = Some("Cards".into()),
        b'i' => inputs.ignore_files = vec!["*.t*t".into()],
        b'f' => inputs.format = None,
        b'p' => inputs.pools.push("*1".into()),
        b'P' => inputs.pools.push("*".into()),
        b'o' => inputs.overvoted_rank = Some(OnFault::Skip),
        b'r' => inputs.repeated_candidate = Some(OnFault::Exhaust),
        b'0'..=b'9' => inputs.skips_allowed = Some((letter - b'0').into()),
        _ => {}
    }
}

/// What the rules and a replay will ask of the publication.
fn check(reconciled: &Reconciled, inspection: &Inspection) {
    let rows = &reconciled.rows;
    assert_eq!(inspection.problems, [""; 0]);
    let has_pools = reconciled.contests.iter().any(|contest| !contest.pools.is_empty());
 assert!(rows.len() - rows.without_cvr() == inspection.cards || has_pools);
    if let Some(manifest) = &reconciled.manifest {
        assert_eq!(manifest.iter().map(|batch| batch.cards).sum::<u32>(), rows.len());
    }
    let mut ids = HashSet::new();
    let mut holders = vec![Vec::new(); reconciled.contests.len()];
    for row in (1..=rows.len()).map(Row) {
        assert!(!rows.id(row).is_empty() && ids.insert(rows.id(row)), "the id {:?}", rows.id(row));
        let style = rows.style(row).map_or(&[][..], |style| &rows.styles()[style as usize]);
        style.iter().for_each(|&contest| holders[usize::from(contest)].push(row));
    }
    let mut starts = vec![0];
    for batch in reconciled.manifest.iter().flatten() {
        starts.push(starts[starts.len() - 1] + batch.cards);
    }
    let mut names = HashSet::new();
    for (tabulated, holders) in reconciled.contests.iter().zip(holders) {
        let contest = &tabulated.contest;
        let tally = &tabulated.tally;
        assert!(names.insert(&contest.name), "{contest:?}");
        contest.validate().unwrap();
        tabulated.reported.iter().for_each(|reported| contest.validate_reported(reported).unwrap());
        assert!(tally.fits(contest), "{tally:?} in {contest:?}");
        let votes = tabulated.votes(rows);
        let mut counts = vec![0; tally.iter().len()];
        let mut sampled: Vec<Row> = votes.iter().map(|(row, _)| *row).collect();
        for pool in &tabulated.pools {
            let before = sampled.len();
            let batch = |number: u32| starts[number as usize - 1] + 1..=starts[number as usize];
            sampled.extend(pool.batch_numbers().flat_map(batch).map(Row));
            let size = (sampled.len() - before) as u32;
            assert!(pool.votes.fits(contest) && pool.voters(contest) <= pool.most(size).into());
            assert!(pool.most(size) + pool.unscanned <= size, "{pool:?}");
        }
        assert_eq!(tabulated.pools.iter().map(|it| it.unscanned).sum::<u32>(), reconciled.unscanned);
        sampled.sort();
        assert_eq!(sampled, holders);
        votes.iter().for_each(|&(_, selection)| counts[selection as usize] += 1);
        assert!(tally.iter().map(|(_, cards)| cards).eq(counts));
    }
}
