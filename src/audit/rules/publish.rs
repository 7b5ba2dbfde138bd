//! Check 6: publications.

use std::collections::HashSet;

use super::standing_counts::keeps_hand_counts;
use super::{Submission, check_name, check_path, check_reason, pools};
use crate::advice::Remedy;
use crate::audit::{Jurisdiction, JurisdictionId, Noteworthy, Publication, State};
use crate::election::{Contest, privacy};
use crate::error::{Result, bail, ensure};
use crate::log::Version;
use crate::log::action::{ExtraCvrs, FileRef, MissingCvrs, Omitted, Piece, Publish, Why};
use crate::text::plural;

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
    check_manifest(state.version, publish)?;
    check_reason("the statement on straight-party marks", &publish.straight_party)?;
    check_reason("the reason for accepting a privacy risk", &publish.privacy_risk)?;

    check_distinct(publish.contests())?;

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
        check_piece(state.version, publish, piece)?;
    }
    pools::check(publish)?;
    for omitted in &publish.omitted {
        ensure!(
            omitted.cards <= publish.rows - publish.rows_without_cvr() - publish.unscanned_cards(),
            "\"{}\" is on more cards than have CVRs",
            omitted.name
        );
    }
    if !state.counts.is_empty() {
        let mut jurisdictions = state.jurisdictions.clone();
        replace(&mut jurisdictions, id, state.lines(), publish);
        keeps_hand_counts(state, &state.races_of(&jurisdictions), Some((id, publish)))?;
    }
    Ok(())
}

pub fn check_distinct<'a>(names: impl Iterator<Item = &'a String>) -> Result<()> {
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

pub fn check_contest(contest: &Contest) -> Result<()> {
    contest.validate()?;
    contest.choices.iter().try_for_each(|choice| check_name("a choice's name", choice))
}

fn check_manifest(version: Version, publish: &Publish) -> Result<()> {
    if let Some(extra) = &publish.extra_cvrs {
        check_reason("the reason for accepting extra CVRs", [&extra.reason])?;
        ensure!(
            publish.manifest.is_some() && extra.cvrs > 0,
            "CVRs can be extra only to the cards of a manifest"
        );
    }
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
    if let Some([one, other]) = publish.alike_batches().filter(|_| version.compares_plain_forms()) {
        bail!(
            "the manifest has both \"{one}\" and \"{other}\", which a board could take for one \
             batch. Correct the manifest, or label the batches so that they differ more."
        );
    }
    Ok(())
}

fn check_piece(version: Version, publish: &Publish, piece: &Piece) -> Result<()> {
    let with_cvr = publish.rows - publish.rows_without_cvr();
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
    let cards = piece.cards();
    if let Some(reported) = &piece.reported {
        piece.contest.validate_reported(reported)?;
        // Missing cards are sworn to later, so too many reported cards can only obstruct the race.
        let most = if version.accounts_for_every_card() {
            u64::MAX
        } else {
            cards + u64::from(publish.rows_without_cvr())
        };
        if let Some(ballots) = reported.ballots.filter(|&n| !(cards..=most).contains(&n.into())) {
            bail!(
                "\"{name}\" is published on {cards} cards, but the results report {ballots} (the \
                 paper's step 1). Correct one of them."
            );
        }
    }
    let mut order = piece.order.clone();
    order.sort_unstable();
    ensure!(
        order.is_empty() || piece.contest.numbers().eq(order),
        "the ballot's order in \"{name}\" must hold each choice once"
    );
    ensure!(
        piece.cut.is_none_or(|cut| piece.contest.has_ranks() && (1..=cards).contains(&cut.into())),
        "the cut rankings of \"{name}\" must be among its ranked cards"
    );
    if let Some(exposure) =
        privacy::test_tally(&piece.tally).filter(|_| publish.privacy_risk.is_none())
    {
        bail!(
            Remedy::OmitOrAcceptRisk { contest: name.clone() },
            "publishing \"{name}\" would expose votes: {exposure}"
        );
    }
    Ok(())
}

fn replace(jurisdictions: &mut [Jurisdiction], id: JurisdictionId, line: u32, publish: &Publish) {
    if let Some(jurisdiction) = jurisdictions.get_mut(id.0) {
        jurisdiction.publication =
            Some(Publication::new(line, jurisdiction.name.clone(), publish.clone()));
        jurisdiction.attestation = None;
        jurisdiction.oath = None;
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
    state.start_afresh();
    point_out(state, &by, publish);
}

/// Points out what a reader of a publication should not miss.
fn point_out(state: &mut State, name: &str, publish: &Publish) {
    let by = || name.to_owned();
    if let Some(labels) = publish.alike_batches() {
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
    if let Some(MissingCvrs { rows, reason }) = publish.unscanned.clone() {
        state.point_out(Noteworthy::Unscanned { by: by(), cards: rows, reason });
    }
    if let Some(ExtraCvrs { cvrs, reason }) = publish.extra_cvrs.clone() {
        state.point_out(Noteworthy::ExtraCvrs { by: by(), cvrs, reason });
    }
    if let Some(reason) = publish.straight_party.clone() {
        state.point_out(Noteworthy::StraightParty { by: by(), reason });
    }
    for piece in &publish.pieces {
        if let Some(cards) = piece.cut {
            state.point_out(Noteworthy::CutRankings {
                by: by(),
                contest: piece.contest.name.clone(),
                cards,
            });
        }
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
