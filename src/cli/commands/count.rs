//! `hand-count enter`.

use crate::cli::args::CountTotals;
use crate::cli::context::Context;
use crate::cli::guided;
use crate::error::Result;
use crate::office::CountEntry;

pub fn enter(context: &Context, args: CountTotals) -> Result<()> {
    let (Some(cards), Some(no_vote)) = (args.cards, args.no_vote) else {
        return guided::count(context, &args);
    };
    let CountTotals {
        contest,
        batch,
        remaining_batches,
        votes,
        write_in,
        lacking,
        round,
        amend,
        accept_privacy_risk,
        ..
    } = args;
    let entry = CountEntry {
        contest,
        batches: batch,
        remaining_batches,
        cards,
        votes,
        write_ins: write_in,
        no_vote,
        lacking,
        round,
        amend,
        accept_privacy_risk,
    };
    context.board_step(|office, by| office.totals(by, &entry))
}
