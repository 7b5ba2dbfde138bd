//! `seed dice`, `draw`, `read` and `reveal`.

use super::show;
use crate::cli::args::{Draw, Read, Reveal};
use crate::cli::context::Context;
use crate::cli::{guided, terminal};
use crate::error::{IoContext as _, Result};
use crate::office::{Office, ReadOptions, RevealOptions, RoundSize};
use crate::text;

pub fn dice(context: &Context, typed: &str) -> Result<()> {
    let mut digits = text::digits(typed);
    let check = |digits: &str| {
        let (office, by) = context.open_to_propose()?;
        office.dice(&by, digits).map(drop)
    };
    if context.asks() {
        check(&digits)?;
    }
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
        match check(&again) {
            Ok(()) => digits = again,
            Err(error) => terminal::say(&error.to_string()),
        }
    }
    context.step(|office, by| office.dice(by, &digits))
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
    let Some(file) = &args.file else { return guided::read(context, &args) };
    // The file may name cards by their printed ids, which only an unlocked key can look up.
    if context.will_ask_passphrase()? {
        file.metadata().or_cannot("read", file)?;
        guided::open_for_board(context, Office::check_drawn)?;
    }
    let holders = context.holders()?;
    let options = ReadOptions { amend: args.amend, rest_not_on_ballot: args.rest_not_on_ballot };
    context.step(|office, by| {
        if office.has_draft(&holders) {
            context.warn_once(&[
                "This board also has a draft that it has not signed. `soba read` \
                 without --file resumes it."
                    .into(),
            ]);
        }
        office.read(by, file, &options).and_then(|it| office.check_board(&holders).map(|()| it))
    })
}

pub fn reveal(context: &Context, Reveal { include_missing, withhold }: Reveal) -> Result<()> {
    let options = RevealOptions { include_missing, withhold };
    let (office, recorded) = context.review_and_sign(|office, by| office.reveal(by, &options))?;
    let scored = recorded.event.is_some() && !context.global.json;
    let more = if scored {
        [show::discrepancy_lines(&office.discrepancies()), show::progress(&office)].concat()
    } else {
        Vec::new()
    };
    context.report(&office, &recorded, more)
}
