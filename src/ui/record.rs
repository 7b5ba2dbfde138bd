//! The record itself: the contests in detail, the log, and notes for it.

use std::path::PathBuf;

use maud::html;

use super::chosen::Slot;
use super::frame::{Beside as _, Checked, Form, Page, Reply, buttons, link, shown, table};
use super::session::Session;
use super::signing::Step;
use crate::error::Result;
use crate::office::Proposal;

const EVENTS_ON_A_PAGE: usize = 200;
const EXHIBITS: Slot = Slot { step: "note", name: "exhibits" };

pub fn contests(session: &mut Session, _: &Form) -> Result<Reply> {
    Ok(Page::text("Contests", session.open()?.contests_page()?).into())
}

pub fn log(session: &mut Session, query: &Form) -> Result<Reply> {
    let history = session.open()?.history()?;
    let end = query.text("before").parse().unwrap_or(usize::MAX).min(history.len());
    let start = end.saturating_sub(EVENTS_ON_A_PAGE);
    let row = |step: &crate::Step| {
        let what = format!("{} {}", step.signed_by(), step.did);
        vec![shown(step.event.to_string()), html! { span.time { (step.time) } }, shown(what)]
    };
    let body = html! {
        p { "Every step that has been signed, the latest first. Times are in UTC." }
        (table(&["Event#", "Time", "What was done"], history[start..end].iter().rev().map(row)))
        @if start > 0 { p { a href=(link("log", &[("before", &start.to_string())])) { "Earlier events" } } }
    };
    Ok(Page::live("Log", body).into())
}

pub fn note_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let exhibits = form
        .field("exhibits", "Files to publish with it")
        .hint("Optional. Never attach a ballot, a pull list or a key.");
    let body = html! {
        p { "A note is public, and stays in the record for good. Nobody can edit it." }
        (form.field("text", "The note").lines())
        (EXHIBITS.picker(session, exhibits, true))
        (buttons("Review", &[]))
    };
    Ok(Page::form("Add a note", body).into())
}

pub fn note(Step { session, office, by, form }: Step) -> Checked<Proposal> {
    let files = EXHIBITS.files(session);
    let paths: Vec<_> = files.iter().map(PathBuf::as_path).collect();
    let field = if paths.is_empty() { "text" } else { "exhibits" };
    office.note(by, &form.required("text")?, &paths).beside(field)
}
