//! Check 7: the compliance audit, on which everything else rests.

use std::collections::HashSet;
use std::sync::Arc;

use super::standing_counts::keeps_hand_counts;
use super::{Submission, check_exhibits, check_reason};
use crate::advice::{NextStep, Remedy};
use crate::audit::{Jurisdiction, JurisdictionId, Noteworthy, State};
use crate::error::{Result, bail, ensure};
use crate::log::action::{Accounting, Attest, Publish};
use crate::text::did_you_mean;

/// A way in which the figures of the ballot accounting do not add up.
#[derive(Debug, Clone, Copy)]
pub enum AccountingGap {
    Published { cast: u64, rows: u32 },
    Issued { issued: u64, cast: u64, spoiled: u64, unused: u64 },
    Voters { voters: u64, each: u64, cast: u64 },
    Seals { checked: u64, intact: u64 },
}

/// The gaps in the figures given, for a publication of `rows` cards.
pub fn accounting_gaps(figures: &Accounting, rows: u32) -> Vec<AccountingGap> {
    let or = |figure: Option<u32>, default: u32| u64::from(figure.unwrap_or(default));
    let cast = or(figures.cards_cast, rows);
    let spoiled = or(figures.cards_spoiled, 0);
    let unused = or(figures.cards_unused, 0);
    let each = or(figures.cards_per_voter, 1);
    let checked = or(figures.seals_checked, 0);
    let intact = or(figures.seals_intact, 0);

    let mut gaps = Vec::new();
    if cast != u64::from(rows) {
        gaps.push(AccountingGap::Published { cast, rows });
    }
    if let Some(issued) = figures.cards_issued.map(u64::from)
        && issued != cast + spoiled + unused
    {
        gaps.push(AccountingGap::Issued { issued, cast, spoiled, unused });
    }
    if let Some(voters) = figures.voters.map(u64::from)
        && voters * each != cast
    {
        gaps.push(AccountingGap::Voters { voters, each, cast });
    }
    if checked != intact {
        gaps.push(AccountingGap::Seals { checked, intact });
    }
    gaps
}

pub fn check(submission: &Submission, attest: &Attest) -> Result<()> {
    let (id, jurisdiction) = submission.jurisdiction()?;
    if let Some(publication) = &jurisdiction.publication {
        submission.has_seen(publication.line, "the publication")?;
    }
    check_reason("the statement", [&attest.statement])?;
    check_reason("the explanation", &attest.explanation)?;
    check_exhibits(&attest.exhibits)?;
    check_local_contests(submission.state, jurisdiction, attest)?;
    if attest.passed { check_oath(submission, id, attest) } else { Ok(()) }
}

fn check_local_contests(state: &State, jurisdiction: &Jurisdiction, attest: &Attest) -> Result<()> {
    let local = &attest.local_contests;
    if local.is_empty() {
        return Ok(());
    }
    ensure!(
        attest.passed && state.is_statewide(),
        "contests are sworn to be local only in a statewide audit, by an attestation that passes"
    );
    ensure!(local.is_sorted_by(|a, b| a < b), "local contests must be in order, each once");
    let own: HashSet<&String> =
        jurisdiction.facts().into_iter().flat_map(Publish::contests).collect();
    if let Some(name) = local.iter().find(|name| !own.contains(name)) {
        let hint = did_you_mean(name, own.iter().map(|name| name.as_str()));
        bail!("{} has published no contest named \"{name}\".{hint}", jurisdiction.label());
    }
    Ok(())
}

fn check_oath(submission: &Submission, id: JurisdictionId, attest: &Attest) -> Result<()> {
    let state = submission.state;
    let jurisdiction = state.jurisdiction(id);
    let answers_results = state.version.hears_every_jurisdiction() && state.is_statewide();
    if jurisdiction.publication.is_none() {
        let figures = &attest.accounting;
        let has_no_cards = figures.cards_cast == Some(0) && figures.voters.unwrap_or(0) == 0;
        let remedy = if answers_results {
            Remedy::PublishOrSwearNoCards
        } else {
            Remedy::First(NextStep::Publish)
        };
        ensure!(
            answers_results && has_no_cards,
            remedy,
            "{} has published nothing to attest",
            jurisdiction.label()
        );
    }
    ensure!(
        !state.dice_rolled(),
        "the dice have been rolled, so a compliance audit can now only be recorded as failed"
    );
    if answers_results {
        let Some((line, _)) = state.results else {
            bail!(
                Remedy::AwaitResults,
                "an attestation says which of the state's contests are on its cards, and the \
                 state has not given its results"
            )
        };
        submission.has_seen(line, "the state's results")?;
    }
    let gaps = accounting_gaps(&attest.accounting, jurisdiction.rows());
    ensure!(
        gaps.is_empty() || attest.explanation.is_some(),
        Remedy::CorrectOrExplain,
        "the figures do not add up: {}",
        gaps.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
    );
    if state.version.hears_every_jurisdiction() && !state.counts.is_empty() {
        let mut jurisdictions = state.jurisdictions.clone();
        enter(&mut jurisdictions, id, state.lines(), attest);
        keeps_hand_counts(state, &state.races_of(&jurisdictions), None)?;
    }
    Ok(())
}

fn enter(jurisdictions: &mut [Jurisdiction], id: JurisdictionId, line: u32, attest: &Attest) {
    if let Some(jurisdiction) = jurisdictions.get_mut(id.0) {
        let attest = Arc::new(attest.clone());
        if attest.passed {
            jurisdiction.oath = Some(Arc::clone(&attest));
        }
        jurisdiction.attestation = Some((line, attest));
    }
}

pub fn record(state: &mut State, id: JurisdictionId, attest: &Attest) {
    let line = state.lines();
    let jurisdiction = state.jurisdiction(id);
    let by = jurisdiction.label().to_owned();
    let gaps = accounting_gaps(&attest.accounting, jurisdiction.rows());
    if !attest.passed {
        state.point_out(Noteworthy::AttestationFailed { by, statement: attest.statement.clone() });
    } else {
        if jurisdiction.failed() {
            state.point_out(Noteworthy::PassedAfterFailing { by: by.clone() });
        }
        for contest in attest.local_contests.iter().cloned() {
            state.point_out(Noteworthy::LocalContest { by: by.clone(), contest });
        }
        if let Some(explanation) = attest.explanation.clone().filter(|_| !gaps.is_empty()) {
            state.point_out(Noteworthy::PassedWithGaps { by, gaps, explanation });
        }
    }
    let before = state.jurisdiction(id).missing_cards();
    enter(&mut state.jurisdictions, id, line, attest);
    let now = state.jurisdiction(id).missing_cards();
    if now < before {
        let by = state.jurisdiction(id).label().to_owned();
        state.point_out(Noteworthy::FewerMissing { by, before, now });
    }
    if state.version.hears_every_jurisdiction() && !state.dice_rolled() {
        state.start_afresh();
    }
}
