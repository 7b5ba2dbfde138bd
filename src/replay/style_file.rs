//! Checks 18 and 21: one style file against its publication, and against the draws.

use std::collections::{HashMap, HashSet};

use super::Stop;
use super::pooled_rows::PooledRows;
use super::repeats::Hashes;
use crate::audit::{Check, Failure, JurisdictionId, PlannedRace, Publication, Sampling, id_prefix};
use crate::election::{PlainForm, Row};
use crate::files::style::{self, StyleRow};
use crate::files::{HashedFile, Populations, Source};
use crate::log::Version;
use crate::log::action::Publish;
use crate::risk::{Stream, Ticket};

/// The draws that fall in one jurisdiction's rows.
pub struct Draws<'a> {
    pub sampling: &'a Sampling,
    pub jurisdiction: JurisdictionId,
    pub rows_before: u32,
}

/// The result says whether two ids or places have one plain form, as only format 1 allows.
pub fn check(
    export: &dyn Source,
    version: Version,
    publication: &Publication,
    draws: Option<Draws>,
) -> Result<bool, Stop> {
    let facts = &*publication.facts;
    let path = &facts.style.path;
    let prefix = id_prefix(publication.jurisdiction.as_deref());
    let mut places = facts.manifest.as_ref().map(|batches| {
        batches.iter().flat_map(|batch| (1..=batch.cards).map(move |at| (batch, at)))
    });
    let mut listing = vec![0_u64; facts.pieces.len()];
    let mut pooled = PooledRows::new(publication);
    let mut without_cvr = 0;
    let mut hashes = Hashes::default();
    let mut form = PlainForm::default();
    let mut sample = draws.and_then(|draws| Sample::new(draws, facts.rows));

    let rows = scan(export, facts, |number, row| {
        if number.0 > facts.rows {
            return Err(format!("the log says that there are only {} rows", facts.rows));
        }
        if !row.ballot_id.starts_with(&prefix) {
            return Err(format!("expected an id that begins with \"{prefix}\""));
        }
        if let Some((batch, at)) = places.as_mut().and_then(Iterator::next)
            && (&*row.tabulator, &*row.batch, row.position)
                != (&batch.tabulator, &batch.batch, Some(at))
        {
            return Err(format!(
                "expected position {at} of batch {}, as the manifest has it",
                batch.label()
            ));
        }
        for (texts, position) in identities(facts, row) {
            form.set(&texts);
            hashes.add(hashes.hash((&form, position)));
        }
        pooled.check(number, row)?;
        without_cvr += u32::from(row.pieces.is_none());
        for piece in row.pieces.unwrap_or_default() {
            *listing
                .get_mut(usize::from(piece.0) - 1)
                .ok_or_else(|| format!("there is no contest number {}", piece.0))? += 1;
        }
        sample.iter_mut().for_each(|sample| sample.visit(number, row));
        Ok(())
    })?;

    let differs =
        |what: &str, found: u64, stated: u64| match found == stated {
            true => Ok(()),
            false => Err(Check::StyleFiles
                .fails(format!("{path} has {found} {what}; the log says {stated}"))),
        };
    differs("rows", rows.into(), facts.rows.into())?;
    differs("rows without a CVR", without_cvr.into(), facts.rows_without_cvr().into())?;
    for ((piece, pools), listed) in facts.pieces.iter().zip(&*publication.pools).zip(listing) {
        differs(
            &format!("rows that list \"{}\" (the paper's step 4)", piece.contest.name),
            listed,
            piece.tally.cards() + pools.rows,
        )?;
    }
    let has_alike = check_repeats(export, version, facts, &mut hashes)?;
    sample.map_or(Ok(()), Sample::finish).map_err(|failure| failure.at(path))?;
    Ok(has_alike)
}

fn scan(
    export: &dyn Source,
    facts: &Publish,
    visit: impl FnMut(Row, &StyleRow) -> Result<(), String>,
) -> Result<u32, Stop> {
    let file = HashedFile::open(export, &facts.style)
        .map_err(|fault| Stop::in_file(Check::StyleFiles, fault))?;
    style::scan(file, visit).map_err(|fault| Stop::in_file(Check::StyleFiles, fault))
}

/// What must be a row's own: its id, and its place if that is known and no manifest already makes
/// it so.
fn identities<'a>(
    facts: &Publish,
    row: &'a StyleRow,
) -> impl Iterator<Item = ([&'a str; 2], u32)> + use<'a> {
    let position = row.position.filter(|_| facts.manifest.is_none() && !row.batch.is_empty());
    [(["", &*row.ballot_id], 0)]
        .into_iter()
        .chain(position.map(|at| ([&*row.tabulator, &*row.batch], at)))
}

fn check_repeats(
    export: &dyn Source,
    version: Version,
    facts: &Publish,
    hashes: &mut Hashes,
) -> Result<bool, Stop> {
    let suspects = Hashes::drain_repeats(&mut [hashes]);
    if suspects.is_empty() {
        return Ok(false);
    }
    let mut form = PlainForm::default();
    let mut first_alike = HashMap::new();
    let mut first_same = HashMap::new();
    let mut has_alike = false;
    scan(export, facts, |number, row| {
        for (texts, position) in identities(facts, row) {
            form.set(&texts);
            if !suspects.contains(&hashes.hash((&form, position))) {
                continue;
            }
            if let Some(earlier) = first_same.insert((texts.map(str::to_owned), position), number) {
                return Err(format!("row {earlier} has the same id or place (the paper's step 5)"));
            }
            let alike = first_alike.insert((form.clone(), position), number);
            if let Some(earlier) = alike.filter(|_| version.compares_plain_forms()) {
                return Err(format!(
                    "row {earlier} has the same id or place, apart from case, zeros or \
                     punctuation, so one card could stand for both"
                ));
            }
            has_alike |= alike.is_some();
        }
        Ok(())
    })?;
    Ok(has_alike)
}

/// Compares the drawn cards with their rows and, under `per-contest`, looks for a row that was
/// passed over.
struct Sample<'a> {
    draws: Draws<'a>,
    /// The rows still to meet, last first.
    drawn: Vec<Row>,
    stream: Stream,
    populations: Populations,
    /// Each sampled contest with the ticket of its last draw, and its draws here that are still to
    /// meet.
    contests: Vec<(&'a PlannedRace, (Ticket, Row), HashSet<Row>)>,
    /// No row with a later ticket concerns any contest.
    latest: Option<(Ticket, Row)>,
    failure: Option<String>,
}

impl<'a> Sample<'a> {
    fn new(draws: Draws<'a>, rows: u32) -> Option<Self> {
        let sampling = draws.sampling;
        let own = Row(draws.rows_before + 1)..=Row(draws.rows_before + rows);
        let mut stream = sampling.stream()?;
        let mut contests = Vec::new();
        for planned in sampling.planned.iter().filter(|_| sampling.plan.method.draws_by_ticket()) {
            let drawn = sampling.drawn(Some(planned.number));
            if let Some(&last) = drawn.last() {
                contests.push((
                    planned,
                    stream.ticket(last),
                    drawn.iter().copied().filter(|row| own.contains(row)).collect(),
                ));
            }
        }
        let populations = Populations::new(
            draws.jurisdiction,
            &contests.iter().map(|contest| contest.0).collect::<Vec<_>>(),
        );
        let drawn = sampling.cards.range(own).rev().map(|(&row, _)| row).collect();
        let latest = contests.iter().map(|c| c.1).max();
        Some(Self { draws, drawn, stream, populations, contests, latest, failure: None })
    }

    fn visit(&mut self, number: Row, found: &StyleRow) {
        let row = Row(self.draws.rows_before + number.0);
        if self.drawn.pop_if(|next| *next == row).is_some()
            && self.draws.sampling.card(row).is_ok_and(|card| card.drawn != found.drawn(row))
        {
            self.failure.get_or_insert(format!(
                "line {} is not the card that the draw of row {row} describes",
                number.0 + 1
            ));
        }
        let Some(latest) = self.latest else { return };
        let ticket = self.stream.ticket(row);
        if ticket <= latest || found.pieces.is_none() {
            self.populations.each(found, |at| {
                let (planned, last, drawn) = &mut self.contests[at];
                if ticket <= *last && !drawn.remove(&row) {
                    self.failure.get_or_insert(format!(
                        "row {row} was passed over in \"{}\", although its ticket came up",
                        planned.race.name
                    ));
                }
            });
        }
    }

    fn finish(self) -> Result<(), Failure> {
        let stray = self.contests.iter().find_map(|(planned, _, drawn)| {
            Some(format!(
                "row {} was drawn for \"{}\", but is not among its rows",
                drawn.iter().min()?,
                planned.race.name
            ))
        });
        self.failure.or(stray).map_or(Ok(()), |message| Err(Check::DrawnCards.fails(message)))
    }
}
