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
    // Batches may be named as they are in storage, which only an unlocked key can look up.
    if context.will_ask_passphrase()? {
        guided::open_for_board(context, |_| Ok(()))?;
    }
    let holders = context.holders()?;
    context.step(|office, by| {
        office.totals(by, &entry).and_then(|it| office.check_board(&holders).map(|()| it))
    })
}
