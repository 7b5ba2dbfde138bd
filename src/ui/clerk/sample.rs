//! Drawing a round, and opening the cards that have been read.

use maud::html;

use crate::Standing;
use crate::advice::NextStep;
use crate::error::Result;
use crate::office::{ErrorRates, Proposal, RevealOptions, RoundSize};
use crate::ui::frame::{Beside as _, Checked, Form, Page, Reply, buttons};
use crate::ui::session::Session;
use crate::ui::signing::Step;

pub fn draw_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let status = session.open()?.status();
    let open = status.contests.iter().filter(|contest| contest.status == Standing::InProgress);
    let sizes = [
        ("enough", "Just enough to finish, if no new error shows"),
        ("likely", "Enough for a 90% chance of finishing, with the usual errors"),
        ("exactly", "A number that I choose"),
    ];
    let body = html! {
        p { "The dice have fixed the order of the cards. You choose only how many to take in this round." }
        (form.field("size", "How many").usually("enough").radios(sizes))
        details open[form.text("size") == "exactly" || form.has("contest")] data-shown-by="size=exactly" {
            summary { "More options" }
            (form.field("draws", "Draws for each sample").number())
            @if status.scope.method.as_deref() != Some("super-simple") {
                (form.option("contest").hint("Select none to draw for all that need it.").ticks(open.map(|it| &it.name)))
            }
        }
        (buttons("Review", &[]))
    };
    Ok(Page::form("Draw", body).into())
}

pub fn draw(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    let size = match form.text("size") {
        "exactly" => RoundSize::Draws(form.figure("draws")?),
        "likely" => RoundSize::Chance(0.9, ErrorRates::default()),
        _ => RoundSize::Enough,
    };
    office.draw_for(by, size, &form.lines("contest")).beside("size")
}

pub fn reveal_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let only_missing = session.open()?.next_step() == NextStep::RevealMissing;
    let missing = form.option("include-missing")
        .hint("Only once the search is over. Each then counts as the worst case, even if it turns up.").tick();
    let body = html! {
        p {
            "Each card's published votes are hidden behind a secret number. This makes that number \
             public for the cards that have been read, and for no others. Their votes are then \
             compared with what the boards saw."
        }
        @if only_missing { (missing) }
        details open[!only_missing && form.has("include-missing") || form.has("withhold")] {
            summary { "More options" }
            @if !only_missing { (missing) }
            (form.field("withhold", "Cards to keep shut").hint("One ballot id to a line. Each counts as the worst case.").lines())
        }
        (buttons("Review", &[]))
    };
    Ok(Page::form("Compare the cards", body).into())
}

pub fn reveal(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    let options = RevealOptions {
        include_missing: form.has("include-missing"),
        withhold: form.lines("withhold"),
    };
    match options.withhold.is_empty() {
        true => Ok(office.reveal(by, &options)?),
        false => office.reveal(by, &options).beside("withhold"),
    }
}
