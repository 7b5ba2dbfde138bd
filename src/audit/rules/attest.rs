//! The compliance audit, on which everything else rests.

use super::{Submission, check_exhibits, check_reason};
use crate::audit::{JurisdictionId, RemarkKind, State};
use crate::error::{Result, ensure};
use crate::log::action::{Accounting, Attest};

/// The ways in which the figures given do not add up, for a publication of `rows` cards.
pub fn accounting_gaps(figures: &Accounting, rows: u32) -> Vec<String> {
    let wide = |figure: Option<u32>| figure.map(u64::from);
    let cast = u64::from(figures.cards_cast.unwrap_or(rows));
    let mut gaps = Vec::new();
    if cast != u64::from(rows) {
        gaps.push(format!("{cast} cards were cast, but {rows} are published"));
    }
    let spoiled = wide(figures.cards_spoiled).unwrap_or(0);
    let unused = wide(figures.cards_unused).unwrap_or(0);
    if let Some(issued) =
        wide(figures.cards_issued).filter(|&issued| issued != cast + spoiled + unused)
    {
        gaps.push(format!(
            "{issued} cards were issued, but {cast} cast + {spoiled} spoiled + {unused} unused = \
             {}",
            cast + spoiled + unused
        ));
    }
    let each = wide(figures.cards_per_voter).unwrap_or(1);
    if let Some(voters) = wide(figures.voters).filter(|voters| voters * each != cast) {
        gaps.push(format!(
            "{voters} voters × {each} = {} cards, but {cast} were cast",
            voters * each
        ));
    }
    let [checked, intact] =
        [figures.seals_checked, figures.seals_intact].map(|seals| seals.unwrap_or(0));
    if checked != intact {
        gaps.push(format!("{checked} seals were checked, and {intact} were intact"));
    }
    gaps
}

pub fn check(submission: &Submission, attest: &Attest) -> Result<()> {
    let (_, jurisdiction) = submission.jurisdiction()?;
    match &jurisdiction.publication {
        Some(publication) => submission.has_seen(publication.line, "the publication")?,
        None => ensure!(
            !attest.passed,
            "{} has published nothing to attest. Run `soba publish` first.",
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
            "the figures do not add up: {}. Correct them, or say why with --explanation TEXT.",
            gaps.join("; ")
        );
    }
    Ok(())
}

pub fn record(state: &mut State, id: JurisdictionId, attest: &Attest) {
    let line = state.lines();
    let jurisdiction = state.jurisdiction(id);
    let who = jurisdiction.label().to_owned();
    let gaps = accounting_gaps(&attest.accounting, jurisdiction.rows());
    if !attest.passed {
        state.remark(
            RemarkKind::FailedAttestation,
            format!("the compliance audit of {who} FAILED: {}", attest.statement),
        );
    } else if jurisdiction.failed() {
        state.remark(
            RemarkKind::Replacement,
            format!("{who} passed a compliance audit that it had failed"),
        );
    }
    if let Some(explanation) =
        attest.explanation.as_ref().filter(|_| attest.passed && !gaps.is_empty())
    {
        state.remark(
            RemarkKind::AcceptedRisk,
            format!(
                "{who} passed its compliance audit although {}: {explanation}",
                gaps.join("; ")
            ),
        );
    }
    if let Some(jurisdiction) = state.jurisdictions.get_mut(id.0) {
        jurisdiction.attestation = Some((line, attest.clone()));
    }
    state.sampling.iter_mut().for_each(|sampling| sampling.rescore());
}
