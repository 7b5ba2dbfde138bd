//! Checks 17 to 22: every file that the log names.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use super::ccvr_files::{self, Claimed};
use super::stop::first_stop;
use super::style_file::{self, Draws};
use super::{Examined, Stop};
use crate::audit::{Check, JurisdictionId, Publication, Sampling, State};
use crate::files::{Commitment, HashedFile, Source};
use crate::log::Version;
use crate::log::action::{FileRef, Shown};

pub fn check(export: &dyn Source, state: &State, examined: &mut Examined) -> Result<(), Stop> {
    let current: HashSet<u32> = state
        .jurisdictions
        .iter()
        .filter_map(|place| Some(place.publication.as_ref()?.line))
        .collect();
    // A replaced publication stays on record, and must hold by itself.
    let replaced =
        state.publications.iter().filter(|publication| !current.contains(&publication.line));
    let guides = || state.publications.iter().filter_map(|it| it.facts.guide.as_ref());
    let mut results = vec![
        check_current(export, state, |_| Wanted::ALL, examined),
        check_digests(export, guides().chain(&state.exhibits)),
    ];
    results.extend(replaced.map(|publication| {
        check_together(
            export,
            state.version,
            vec![(publication, None)],
            claims(publication).collect(),
            examined,
        )
    }));

    examined.add(Check::Files, state.exhibits.len() + guides().count());
    for facts in state.publications.iter().map(|publication| &publication.facts) {
        let votes: u64 = facts.pieces.iter().map(|piece| piece.tally.cards()).sum();
        examined.add(Check::Files, 1 + facts.pieces.len());
        examined.add(Check::StyleFiles, facts.rows);
        examined.add(Check::CcvrFiles, votes);
        examined.add(Check::Distinct, votes);
    }
    first_stop(results)
}

/// For files of which the log claims nothing more.
fn check_digests<'a>(
    export: &dyn Source,
    files: impl Iterator<Item = &'a FileRef>,
) -> Result<(), Stop> {
    let mut seen = HashSet::new();
    let mut distinct = files.filter(|file| seen.insert((&file.path, file.sha256, file.bytes)));
    distinct
        .try_for_each(|file| HashedFile::open(export, file)?.finish())
        .map_err(|fault| Stop::in_file(Check::Files, fault))
}

/// Which of a jurisdiction's files to check.
#[derive(Debug, Clone, Copy)]
pub struct Wanted {
    pub style: bool,
    pub ccvrs: bool,
}

impl Wanted {
    const ALL: Self = Self { style: true, ccvrs: true };
}

/// Checks the current publications, with the draws and openings that rest on them.
pub fn check_current(
    export: &dyn Source,
    state: &State,
    wanted: impl Fn(JurisdictionId) -> Wanted,
    examined: &mut Examined,
) -> Result<(), Stop> {
    let mut styles = Vec::new();
    let mut pieces = BTreeMap::new();
    let mut rows_before = 0;
    for (jurisdiction, place) in (0..).map(JurisdictionId).zip(&state.jurisdictions) {
        let Some(publication) = &place.publication else { continue };
        let Wanted { style, ccvrs } = wanted(jurisdiction);
        let draws =
            state.sampling.as_ref().map(|sampling| Draws { sampling, jurisdiction, rows_before });
        styles.extend(style.then_some((publication, draws)));
        let claimed = claims(publication).filter(|_| ccvrs);
        pieces
            .extend((1..).zip(claimed).map(|(number, claimed)| ((jurisdiction, number), claimed)));
        rows_before += place.rows();
    }
    if let Some(sampling) = &state.sampling {
        add_openings(sampling, &mut pieces);
        examined.add(Check::DrawnCards, sampling.cards.len());
    }
    examined
        .add(Check::Openings, pieces.values().map(|claimed| claimed.openings.len()).sum::<usize>());
    check_together(export, state.version, styles, pieces.into_values().collect(), examined)
}

fn claims(publication: &Publication) -> impl Iterator<Item = Claimed<'_>> {
    publication.facts.pieces.iter().map(|piece| Claimed { piece, openings: Vec::new() })
}

fn add_openings<'a>(
    sampling: &'a Sampling,
    pieces: &mut BTreeMap<(JurisdictionId, u16), Claimed<'a>>,
) {
    for card in sampling.cards.values() {
        for (&number, slot) in &card.contests {
            let piece =
                sampling.contest(number).ok().and_then(|planned| card.listed(&planned.race));
            let claimed = piece.and_then(|piece| pieces.get_mut(&(card.jurisdiction, piece.0)));
            if let (Some(Shown::Opened { salt, selection }), Some(claimed)) = (&slot.shown, claimed)
            {
                let id = &*card.drawn.ballot_id;
                claimed.openings.push((id, Commitment::new(id, salt), selection.as_ref()));
            }
        }
    }
}

fn check_together(
    export: &dyn Source,
    version: Version,
    styles: Vec<(&Publication, Option<Draws>)>,
    pieces: Vec<Claimed>,
    examined: &mut Examined,
) -> Result<(), Stop> {
    let (styles, ccvrs): (Vec<_>, _) = rayon::join(
        || {
            styles
                .into_par_iter()
                .map(|(publication, draws)| {
                    (publication.line, style_file::check(export, version, publication, draws))
                })
                .collect()
        },
        || ccvr_files::check(export, &pieces),
    );
    let alike = styles.iter().filter(|(_, has_alike)| matches!(has_alike, Ok(true)));
    examined.alike_rows.extend(alike.map(|(line, _)| line));
    first_stop(styles.into_iter().map(|(_, result)| result.map(drop)).chain([ccvrs]))
}
