//! Check 9: contributions, and the dice that freeze the audit.

use super::Submission;
use super::plan::check_attested;
use crate::audit::State;
use crate::error::{Result, ensure};
use crate::log::action::{Contribute, Dice};

const DIGITS: std::ops::RangeInclusive<usize> = 20..=200;
const MAX_CONTRIBUTIONS: usize = 10_000;

pub fn check_contribution(submission: &Submission) -> Result<()> {
    let sampling = submission.sampling()?;
    submission.before_dice("the seed")?;
    ensure!(
        sampling.contributions.len() < MAX_CONTRIBUTIONS,
        "the limit of {MAX_CONTRIBUTIONS} contributions has been reached"
    );
    submission.has_seen(sampling.line, "the plan")
}

pub fn record_contribution(state: &mut State, contribution: &Contribute) {
    let line = state.lines();
    if let Some(sampling) = &mut state.sampling {
        sampling.contributions.push(contribution.digest);
        sampling.last_seed_line = line;
    }
}

pub fn check_dice(submission: &Submission, Dice { digits }: &Dice) -> Result<()> {
    let sampling = submission.sampling()?;
    submission.before_dice("the seed")?;
    check_attested(submission)?;
    ensure!(
        digits.bytes().all(|b| b.is_ascii_digit()),
        "the dice must be the digits 0 to 9, and nothing else"
    );
    ensure!(
        DIGITS.contains(&digits.len()),
        "the dice have {} digits; roll {} to {}",
        digits.len(),
        DIGITS.start(),
        DIGITS.end()
    );
    submission.has_seen(sampling.last_seed_line, "the plan and every contribution")
}

pub fn record_dice(state: &mut State, dice: &Dice) {
    let line = state.lines();
    if let Some(sampling) = &mut state.sampling {
        sampling.dice = Some((line, dice.digits.clone()));
    }
}
