//! Check 7: the compliance audit, on which everything else rests.

use super::{Submission, check_exhibits, check_reason};
use crate::advice::{NextStep, Remedy};
use crate::audit::{JurisdictionId, Noteworthy, State};
use crate::error::{Result, ensure};
use crate::log::action::{Accounting, Attest};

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
    let (_, jurisdiction) = submission.jurisdiction()?;
    match &jurisdiction.publication {
        Some(publication) => submission.has_seen(publication.line, "the publication")?,
        None => ensure!(
            !attest.passed,
            Remedy::First(NextStep::Publish),
            "{} has published nothing to attest",
            jurisdiction.label()
        ),
    }
    check_reason("the statement", [&attest.statement])?;
    check_reason("the explanation", &attest.explanation)?;
    check_exhibits(&attest.exhibits)?;
    if attest.passed {
        ensure!(
            !submission.state.dice_rolled(),
            "the dice have been rolled, so a compliance audit can now only be recorded as failed"
        );
        let gaps = accounting_gaps(&attest.accounting, jurisdiction.rows());
        ensure!(
            gaps.is_empty() || attest.explanation.is_some(),
            Remedy::CorrectOrExplain,
            "the figures do not add up: {}",
            gaps.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
        );
    }
    Ok(())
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
        if let Some(explanation) = attest.explanation.clone().filter(|_| !gaps.is_empty()) {
            state.point_out(Noteworthy::PassedWithGaps { by, gaps, explanation });
        }
    }
    if let Some(jurisdiction) = state.jurisdictions.get_mut(id.0) {
        jurisdiction.attestation = Some((line, attest.clone()));
    }
}
