//! `seed dice`, `draw`, `read` and `reveal`.

use super::show;
use crate::cli::args::{Draw, Read, Reveal};
use crate::cli::context::Context;
use crate::cli::{guided, terminal};
use crate::error::Result;
use crate::progress::{WORKING, while_doing};

use crate::office::{ReadOptions, RevealOptions, RoundSize};
use crate::text;

pub fn dice(context: &Context, typed: &str) -> Result<()> {
    let mut digits = text::digits(typed);
    let (mut office, by) = context.open_to_sign()?;
    let mut proposal = office.dice(&by, &digits)?;
    while context.asks() {
        let again =
            text::digits(&terminal::ask("Type the dice again, reading from the dice themselves:")?);
        if again == digits {
            break;
        }
        let at = again.chars().zip(digits.chars()).take_while(|(a, b)| a == b).count() + 1;
        terminal::say(&format!(
            "That differs from the last entry at digit {at}. Two entries in a row must agree."
        ));
        match office.dice(&by, &again) {
            Ok(retyped) => (proposal, digits) = (retyped, again),
            Err(error) => terminal::say(&error.to_string()),
        }
    }
    let recorded = context.review_and_sign(&mut office, proposal)?;
    context.report(&office, &recorded, Vec::new())
}

pub fn draw(context: &Context, args: &Draw) -> Result<()> {
    let size = match (args.size, args.chance) {
        (Some(draws), _) => RoundSize::Draws(draws),
        (None, Some(chance)) => {
            RoundSize::Chance(chance.value(), args.rates.get()?.unwrap_or_default())
        }
        (None, None) => RoundSize::Enough,
    };
    context.step(|office, by| office.draw_for(by, size, &args.contest))
}

pub fn read(context: &Context, args: Read) -> Result<()> {
    let Some(file) = args.file else { return guided::read(context, &args) };
    context.board_step(|office, by| {
        if office.has_draft(context.keys()?) {
            terminal::warn(
                "This board also has a draft that it has not signed. `soba read` without --file \
                 resumes it.",
            );
        }
        office.read(
            by,
            &file,
            &ReadOptions { amend: args.amend, rest_not_on_ballot: args.rest_not_on_ballot },
        )
    })
}

pub fn reveal(context: &Context, Reveal { include_missing, withhold }: Reveal) -> Result<()> {
    let (mut office, by) = context.open_to_sign()?;
    let options = RevealOptions { include_missing, withhold };
    let proposal = while_doing(WORKING, || office.reveal(&by, &options))?;
    let recorded = context.review_and_sign(&mut office, proposal)?;
    let scored = recorded.event.is_some() && !context.global.json;
    let more = if scored {
        [show::discrepancy_lines(&office.discrepancies()), show::progress(&office)].concat()
    } else {
        Vec::new()
    };
    context.report(&office, &recorded, more)
}
