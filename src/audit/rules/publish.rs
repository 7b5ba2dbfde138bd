//! Check 6: publications, and the state's results.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::{Submission, check_name, check_path, check_reason};
use crate::advice::Remedy;
use crate::audit::race::Races;
use crate::audit::{Jurisdiction, JurisdictionId, Noteworthy, Publication, Race, State};
use crate::election::{Batch, Contest, privacy};
use crate::error::{Result, bail, ensure};
use crate::log::action::{FileRef, MissingCvrs, Omitted, Piece, Publish, Results, Why};
use crate::text::{caseless, plural};

const MAX_ROWS: u32 = 200_000_000;
const MAX_CONTESTS: usize = 10_000;
const MAX_PUBLICATIONS: usize = 5000;

/// The author's jurisdiction, if it may publish now.
pub fn check_time<'a>(submission: &Submission<'a>) -> Result<(JurisdictionId, &'a Jurisdiction)> {
    let (id, jurisdiction) = submission.jurisdiction()?;
    submission.before_dice("the published files")?;
    if let Some(earlier) = &jurisdiction.publication {
        submission.has_seen(
            earlier.line,
            &format!("the publication that {} has already handed in", jurisdiction.label()),
        )?;
    }
    Ok((id, jurisdiction))
}

pub fn check(submission: &Submission, publish: &Publish) -> Result<()> {
    let state = submission.state;
    let (id, jurisdiction) = check_time(submission)?;
    ensure!(
        state.publications.len() < MAX_PUBLICATIONS,
        "the limit of {MAX_PUBLICATIONS} publications has been reached"
    );
    let room = MAX_ROWS - (state.rows() - jurisdiction.rows());
    ensure!(
        (1..=room).contains(&publish.rows),
        "it has {}; an audit holds 1 to {MAX_ROWS}",
        plural(publish.rows, "card")
    );
    check_manifest(publish)?;
    check_reason("the reason for accepting a privacy risk", &publish.privacy_risk)?;

    let names = publish
        .pieces
        .iter()
        .map(|piece| &piece.contest.name)
        .chain(publish.omitted.iter().map(|omitted| &omitted.name));
    check_distinct(names)?;
    let missing = publish.missing_cvrs.as_ref().map_or(0, |missing| missing.rows);
    let mut paths = HashSet::new();
    for FileRef { path, .. } in publish.files() {
        check_path(path)?;
        // Otherwise one large file could be given many times over, and be read each time.
        ensure!(
            paths.insert(path) && !state.paths.contains(path),
            "the file {path} is published twice"
        );
    }
    for piece in &publish.pieces {
        check_piece(piece, publish.rows - missing, missing, publish.privacy_risk.is_some())?;
    }
    for omitted in &publish.omitted {
        ensure!(
            omitted.cards <= publish.rows - missing,
            "\"{}\" is on more cards than have CVRs",
            omitted.name
        );
    }
    if !state.counts.is_empty() {
        let mut jurisdictions = state.jurisdictions.clone();
        replace(&mut jurisdictions, id, state.lines(), publish);
        keeps_hand_counts(
            state,
            &Races::new(&jurisdictions, state.results.as_ref().map(|(_, results)| results)),
            Some((id, publish)),
        )?;
    }
    Ok(())
}

fn check_distinct<'a>(names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        check_name("a contest's name", name)?;
        ensure!(seen.insert(name), "the contest \"{name}\" appears twice");
        ensure!(
            seen.len() <= MAX_CONTESTS,
            "it has more than the limit of {MAX_CONTESTS} contests"
        );
    }
    Ok(())
}

fn check_contest(contest: &Contest) -> Result<()> {
    contest.validate()?;
    contest.choices.iter().try_for_each(|choice| check_name("a choice's name", choice))
}

fn check_manifest(publish: &Publish) -> Result<()> {
    if let Some(missing) = &publish.missing_cvrs {
        check_reason("the reason for accepting missing CVRs", [&missing.reason])?;
        let fits = publish.manifest.is_some() && (1..=publish.rows).contains(&missing.rows);
        ensure!(fits, "cards without CVRs must be among the cards of a manifest");
    }
    let Some(batches) = &publish.manifest else { return Ok(()) };
    let cards: u64 = batches.iter().map(|batch| u64::from(batch.cards)).sum();
    ensure!(
        cards == u64::from(publish.rows),
        "the manifest has {cards} cards, and the style file {} rows",
        publish.rows
    );
    let mut labels = HashSet::new();
    for batch in batches {
        ensure!(labels.insert(batch.label()), "the manifest lists batch {} twice", batch.label());
    }
    Ok(())
}

fn check_piece(piece: &Piece, with_cvr: u32, without_cvr: u32, risk_accepted: bool) -> Result<()> {
    let name = &piece.contest.name;
    let cards = piece.tally.cards();
    check_contest(&piece.contest)?;
    ensure!(
        piece.tally.fits(&piece.contest),
        "the tally of \"{name}\" is out of order, or holds a selection that no card could"
    );
    ensure!(
        cards <= with_cvr.into(),
        "\"{name}\" has {cards} CCVRs, but only {with_cvr} cards have CVRs"
    );
    if let Some(reported) = &piece.reported {
        piece.contest.validate_reported(reported)?;
        if let Some(ballots) = reported
            .ballots
            .filter(|&n| !(cards..=cards + u64::from(without_cvr)).contains(&n.into()))
        {
            bail!(
                "\"{name}\" has {cards} CCVRs, but the results report {ballots} cards (the \
                 paper's step 1). Correct one of them."
            );
        }
    }
    if let Some(exposure) = privacy::test_tally(&piece.tally).filter(|_| !risk_accepted) {
        bail!(
            Remedy::OmitOrAcceptRisk { contest: name.clone() },
            "publishing \"{name}\" would expose votes: {exposure}"
        );
    }
    Ok(())
}

/// An order for a hand count cannot be withdrawn, not even by publishing again. Nor can the ground
/// of its totals shift, though a jurisdiction that has yet to count can still publish.
fn keeps_hand_counts(
    state: &State,
    races: &Races,
    publisher: Option<(JurisdictionId, &Publish)>,
) -> Result<()> {
    for (name, count) in &state.counts {
        let (before, Some(after)) = (state.race(name)?, races.named(name)) else {
            bail!("a hand count of \"{name}\" has been ordered, so that contest must stay")
        };
        let entered = |id| count.entrants().any(|entrant| entrant == id);
        let free =
            publisher.map(|(id, _)| id).filter(|&id| count.rounds.len() == 1 && !entered(id));
        let cards = |race: &Race| -> Vec<_> {
            race.parts
                .iter()
                .map(|part| (part.jurisdiction, part.cards))
                .filter(|part| Some(part.0) != free)
                .collect()
        };
        let moves_batches = publisher.is_some_and(|(id, publish)| {
            let manifest = state.jurisdiction(id).facts().and_then(|facts| facts.manifest.as_ref());
            free.is_none()
                && (entered(id) || before.part(id).is_some())
                && manifest != publish.manifest.as_ref()
        });
        let same = before.contest == after.contest
            && cards(before) == cards(after)
            && before.reported_cards() == after.reported_cards();
        ensure!(
            same && !moves_batches || count.rounds.is_empty(),
            "\"{name}\" is being counted by hand, so its choices, rule, cards and batches must stay"
        );
    }
    Ok(())
}

fn replace(jurisdictions: &mut [Jurisdiction], id: JurisdictionId, line: u32, publish: &Publish) {
    if let Some(jurisdiction) = jurisdictions.get_mut(id.0) {
        jurisdiction.publication =
            Some(Publication::new(line, jurisdiction.name.clone(), publish.clone()));
        jurisdiction.attestation = None;
    }
}

fn start_afresh(state: &mut State) {
    state.races = OnceLock::new();
    if state.sampling.take().is_some() {
        state.point_out(Noteworthy::PlanVoided);
    }
}

pub fn record(state: &mut State, id: JurisdictionId, publish: &Publish) {
    let line = state.lines();
    let by = state.jurisdiction(id).label().to_owned();
    let had_failed = state.jurisdiction(id).failed();
    if let Some(earlier) = &state.jurisdiction(id).publication {
        state.point_out(Noteworthy::PublicationReplaced {
            by: by.clone(),
            line: earlier.line,
            had_failed,
        });
    } else if had_failed {
        state.point_out(Noteworthy::PublishedAfterFailing { by: by.clone() });
    }
    replace(&mut state.jurisdictions, id, line, publish);
    state.publications.extend(state.jurisdiction(id).publication.clone());
    state.paths.extend(publish.files().map(|file| file.path.clone()));
    start_afresh(state);
    point_out(state, &by, publish);
}

/// Points out what a reader of a publication should not miss.
fn point_out(state: &mut State, name: &str, publish: &Publish) {
    let by = || name.to_owned();
    if let Some(labels) = alike_batches(publish) {
        state.point_out(Noteworthy::AlikeBatches { by: by(), labels });
    }
    if let Some(reason) = publish.privacy_risk.clone() {
        state.point_out(Noteworthy::PrivacyRisk { by: by(), reason });
    }
    if let Some(list) = publish.aliases {
        state.point_out(Noteworthy::Aliases { by: by(), list });
    }
    if let Some(MissingCvrs { rows, reason }) = publish.missing_cvrs.clone() {
        state.point_out(Noteworthy::MissingCvrs { by: by(), rows, reason });
    }
    for Omitted { name: contest, cards, why } in publish.omitted.iter().cloned() {
        if why == Why::Privacy {
            state.point_out(Noteworthy::OmittedContest { by: by(), contest, cards });
        }
    }
    for renaming in publish.mapping.iter().cloned() {
        state.point_out(Noteworthy::Renamed { by: by(), renaming });
    }
}

/// The first two batches whose labels differ only in case or spacing.
fn alike_batches(publish: &Publish) -> Option<[String; 2]> {
    let mut spellings = HashMap::new();
    let mut labels = publish.manifest.iter().flatten().map(Batch::label);
    labels.find_map(|label| Some([spellings.insert(caseless(&label), label.clone())?, label]))
}

pub fn check_results(submission: &Submission, results: &Results) -> Result<()> {
    let state = submission.state;
    submission.before_dice("the results")?;
    ensure!(state.is_statewide(), Remedy::PublishWithResults, "this audit has one jurisdiction");
    check_distinct(results.contests.iter().map(|shared| &shared.contest.name))?;
    let enrolled: HashSet<&str> = state.jurisdictions.iter().map(Jurisdiction::label).collect();
    for shared in &results.contests {
        let name = &shared.contest.name;
        let mut seen = HashSet::new();
        check_contest(&shared.contest)?;
        shared.contest.validate_reported(&shared.reported)?;
        ensure!(!shared.parts.is_empty(), "\"{name}\" names no jurisdiction");
        for jurisdiction in shared.parts.iter().map(|part| part.jurisdiction.as_str()) {
            ensure!(
                enrolled.contains(jurisdiction),
                "\"{name}\" names {jurisdiction}, which is not enrolled. Enroll its official first."
            );
            ensure!(seen.insert(jurisdiction), "\"{name}\" names {jurisdiction} twice");
        }
    }
    if !state.counts.is_empty() {
        keeps_hand_counts(state, &Races::new(&state.jurisdictions, Some(results)), None)?;
    }
    Ok(())
}

pub fn record_results(state: &mut State, results: &Results) {
    if let Some((earlier, _)) = state.results.replace((state.lines(), results.clone())) {
        state.point_out(Noteworthy::ResultsReplaced { line: earlier });
    }
    start_afresh(state);
}
