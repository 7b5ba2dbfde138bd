//! The seed ceremony, on a screen for the room to read.

use maud::html;

use crate::error::{Result, ensure};
use crate::office::{Office, Proposal};
use crate::text::digits;
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply, buttons};
use crate::ui::session::Session;
use crate::ui::signing::Step;

pub fn contribute_page(_: &mut Session, form: &Form) -> Result<Reply> {
    let body = html! {
        p {
            "The seed is the random number that decides which cards are drawn. Your words are mixed \
             with the dice to make it, so that it does not rest on the office's dice alone. Only a \
             fingerprint of them is recorded."
        }
        (form.field("text", "Any words that nobody could foresee").text())
        (buttons("Review", &[]))
    };
    Ok(Page::form("Add to the seed", body).into())
}

pub fn contribute(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    office.contribute(by, &form.required("text")?).beside("text")
}

/// Whether the code that the room was shown still stands for all that decides the sample.
fn code_stands(office: &Office, form: &Form) -> bool {
    form.text("events").parse().is_ok_and(|events| !office.is_steered_since(events))
}

pub fn page(session: &mut Session, form: &Form) -> Result<Reply> {
    let office = session.open()?;
    ensure!(!office.dice_rolled(), "the dice have been rolled.");
    let stands = code_stands(&office, form);
    let (events, code) = match stands {
        true => (form.text("events").into(), form.text("code").into()),
        false => (office.events().to_string(), office.code()),
    };
    let first = stands
        .then(|| office.dice(&session.signer()?, form.text("dice")))
        .filter(|_| form.has("dice"));
    let is_second_entry = match first {
        Some(Err(error)) => {
            form.refuse(Refusal::at("dice", error.to_string()));
            false
        }
        first => first.is_some(),
    };
    // Dice that were rolled under an earlier code must not be offered again.
    let blank = Form::default();
    let typed = if stands { form } else { &blank };
    let body = html! {
        input type="hidden" name="events" value=(events);
        input type="hidden" name="code" value=(code);
        section.panel {
            h2 { "1. Before any die is rolled, read this code aloud and write it on the wall" }
            p.code { @for group in code.split(' ') { span { (group) " " } } }
            p.hint { "It stands for the whole record so far, so nothing can be slipped in once the dice are known." }
        }
        h2 { "2. Roll ten-sided dice for at least 20 digits, where all can see" }
        @if is_second_entry && !form.has("again") {
            (form.carried(|name| name == "dice"))
        } @else {
            (typed.field("dice", "The dice").number())
        }
        @if is_second_entry {
            (form.field("again", "The dice again").hint("Do not roll again. Type the same digits, reading them from the wall or the dice.").number())
            (buttons("Review", &[]))
        } @else {
            p.buttons { button name="edit" value="yes" { "Go on" } }
            ul.links {
                li { a href="checkpoint" download { "Save the checkpoint for observers" } }
                li { a href="contribute" { "Add someone's words to the seed first" } }
            }
        }
    };
    if form.has("events") && !stands {
        form.refuse(Refusal::new(CODE_CHANGED));
    }
    Ok(Page::projected("The seed ceremony", body).into())
}

const CODE_CHANGED: &str = "Something that bears on the sample was signed after the code was shown. \
     Read this new code aloud, and roll the dice again.";

pub fn dice(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    if !code_stands(office, form) {
        return Err(Refusal::new(CODE_CHANGED));
    }
    let (first, second) = (digits(form.text("dice")), digits(&form.required("again")?));
    if first != second {
        let at = first.chars().zip(second.chars()).take_while(|(a, b)| a == b).count() + 1;
        let why = format!("The two entries differ at digit {at}. Check both against the dice.");
        return Err(Refusal::at("again", why));
    }
    office.dice(by, &first).beside("dice")
}
