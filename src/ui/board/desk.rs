//! A board's sitting: how it begins, and how the members sign it off.

use maud::{Markup, html};

use super::{Reading, card, voter_intent};
use crate::error::Result;
use crate::office::board_work::{CardReading, PLACES_UNKNOWN};
use crate::office::desk::Desk;
use crate::office::pull::Share;
use crate::text::plural;
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply};
use crate::ui::frame::{button_link, buttons, shown, table};
use crate::ui::session::Session;
use crate::ui::signing::{self, SEEN, digest_of};

/// Takes up the board's share or its amendments, with any draft of them.
fn sit_down(session: &mut Session, form: &Form, amend: Option<&str>) -> Result<()> {
    // Only one desk at a time may hold the draft.
    session.reading = None;
    let (office, by) = signing::open_to_sign(session)?;
    let share = if form.has("all") { Share::All } else { office.own_share(&by)? };
    let mut desk = Desk::open(&office, &session.keys, share, amend)?;
    session.hear(desk.take_notices());
    session.reading = Some(Reading { desk, twice: form.has("twice"), first_entry: None });
    Ok(())
}

fn twice_field(form: &Form, usual: bool) -> Markup {
    let hint = "It takes longer, and catches nearly every slip. Any difference is settled before the card is saved.";
    form.field("twice", "A second member enters each card too, without seeing the first entry")
        .hint(hint)
        .usually(if usual { "yes" } else { "" })
        .tick()
}

pub fn start_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let (office, by) = signing::open_to_sign(session)?;
    let work = office.reading(&by, false)?;
    let body = html! {
        ol {
            li { "The screen says where a card is. Pull it, and leave a slip in its place." }
            li { "Enter the marks that you see. You are never shown what the scanner saw." }
            li { "The card is shown back to you, and is saved once you confirm it." }
            li { "Sign at the end, or whenever you stop. Nothing counts until then. A signed reading stays on record for good." }
        }
        @for instruction in work.instructions() { p.notice.open { (instruction) } }
        @if !work.has_storage { p.notice.warn { (PLACES_UNKNOWN) } }
        (form.carried(|name| name == "all"))
        (twice_field(form, session.reading.as_ref().is_some_and(|it| it.twice)))
        (buttons("Go to the cards", &[]))
        (voter_intent())
    };
    Ok(Page::form("Before you read", body).into())
}

pub fn start(session: &mut Session, form: &Form) -> Checked<Reply> {
    sit_down(session, form, None)?;
    Ok(Reply::Go("card".into()))
}

pub fn amend_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let office = session.open()?;
    if office.counts_batches() {
        return Ok(Reply::Go("batches?again=yes".into()));
    }
    office.check_drawn()?;
    let reason = session.reading.as_ref().and_then(|it| it.desk.amend.as_deref());
    let body = html! {
        p {
            "A card that was signed for can be read again. Both readings stay on record, and the one \
             that is worse for the winners counts. The exception is a missing card that turns up \
             before the clerk ends the search. That one counts as read."
        }
        p { "To change a card that you have not signed yet, see " a href="entered" { "the cards entered so far" } "." }
        (form.field("id", "The card's ballot id").text())
        (form.option("amend").hint("This is public.").usually(reason.unwrap_or_default()).text())
        (twice_field(form, false))
        (buttons("Go to the card", &[]))
    };
    Ok(Page::form("Correct a reading", body).into())
}

pub fn amend(session: &mut Session, form: &Form) -> Checked<Reply> {
    let (id, reason) = (form.required("id")?, form.required("amend")?);
    sit_down(session, form, Some(&reason))?;
    let Some(Reading { desk, .. }) = &mut session.reading else { return Ok(Reply::home()) };
    let row = desk.find(&id).beside("id")?;
    if desk.place_of(row).is_none() {
        desk.take_next(row);
    }
    Ok(Reply::Go(format!("card?row={}", row.0)))
}

fn entered_row(desk: &Desk, reading: &CardReading) -> Option<Vec<Markup>> {
    let task = desk.task(reading.row).ok()?;
    let id = &task.card.ballot_id;
    Some(vec![
        html! { strong.time { (shown(id)) } },
        html! {
            @for (what, seen) in card::answers(task, reading, 3) { div { (shown(what)) ": " strong { (shown(seen)) } } }
            @if !task.cautions(reading).is_empty() { div.mark.warn { "This card may cost more cards." } }
        },
        html! { a.time href={ "card?row=" (reading.row.0) } { "Enter again" span.unseen { " card " (shown(id)) } } },
    ])
}

pub fn entered_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let Some(Reading { desk, .. }) = &session.reading else { return Ok(Reply::Go("read".into())) };
    let entered = desk.entered();
    let body = html! {
        @if desk.left() > 0 {
            p { "You have " (plural(desk.left(), "card")) " still to read. You can sign these now, and go on later." }
            p.buttons { (button_link("card", "Go on reading")) }
        }
        @if entered.is_empty() { p { "No card is waiting to be signed." } } @else {
            p {
                "Look these over, and then " a href="#field-member-0" { "sign at the bottom" } ". A signed \
                 reading stays on record for good, but a missing card can still be read if it turns up."
            }
            @if let Some(reason) = &desk.amend { p { "They are read again, because: " (shown(reason)) } }
            (table(&["Card", "You entered", "Change"], entered.iter().filter_map(|it| entered_row(desk, it))))
            input type="hidden" name=(SEEN) value=(digest_of(&entered));
            (signing::sign_off_fields(session, form))
            (buttons(&format!("Sign for {}", plural(entered.len(), "card")), &[]))
        }
    };
    Ok(Page::form("Check, and sign", body).into())
}

pub fn sign(session: &mut Session, form: &Form) -> Checked<Reply> {
    signing::names_signing_off(session, form)?;
    let (mut office, _) = signing::open_to_sign(session)?;
    let Some(Reading { desk, .. }) = &mut session.reading else { return Ok(Reply::home()) };
    desk.refresh(&office)?;
    let is_as_seen = digest_of(&desk.entered()) == form.text(SEEN);
    let (proposal, notices) = (is_as_seen.then(|| desk.proposal(&office)), desk.take_notices());
    session.hear(notices);
    let changed =
        || Refusal::new("The cards have changed since this page was shown. Look them over again.");
    signing::sign(session, &mut office, proposal.ok_or_else(changed)??, form)?;
    if let Some(Reading { mut desk, .. }) = session.reading.take() {
        desk.clear();
        session.hear(desk.take_notices());
    }
    Ok(Reply::home())
}
