//! `hand-count enter`.

use crate::cli::args::CountTotals;
use crate::cli::context::Context;
use crate::error::{Result, bail};
use crate::office::CountEntry;

pub fn enter(context: &Context, args: CountTotals) -> Result<()> {
    let CountTotals {
        contest,
        batch,
        remaining_batches,
        cards,
        votes,
        write_in,
        no_vote,
        round,
        amend,
        accept_privacy_risk,
    } = args;
    let (Some(cards), Some(no_vote)) = (cards, no_vote) else {
        bail!("give the totals with --cards, --votes and --no-vote")
    };
    let entry = CountEntry {
        contest,
        batches: batch,
        remaining_batches,
        cards,
        votes,
        write_ins: write_in,
        no_vote,
        round,
        amend,
        accept_privacy_risk,
    };
    context.step(|office, by| office.totals(by, &entry))
}
