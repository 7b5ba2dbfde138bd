//! What surrounds every page: the audit's name, the signer, the way to other pages, and the news.

use maud::{DOCTYPE, Markup, html};

use super::{Form, Kind, Page, Reply, said, shown};
use crate::Role;
use crate::http::Response;
use crate::text::plain;
use crate::ui::session::{Notice, Session};

const HTML: &str = "text/html; charset=utf-8";

pub fn respond(session: &mut Session, route: &str, form: &Form, reply: Reply) -> Response {
    match reply {
        Reply::Page(page) => {
            // A page that fetches itself again shows only its content, so the news must wait.
            let notices =
                if form.has("live") { Vec::new() } else { std::mem::take(&mut session.notices) };
            let status = if form.refusal().is_some() { 422 } else { page.status };
            Response::new(status, HTML, whole(session, route, form, &page, &notices).into_string())
        }
        Reply::Go(route) => Response::new(303, "text/plain", "").with("location", route),
        Reply::Document(text) => Response::new(200, HTML, text),
        Reply::Download { name, bytes, length } => {
            let is_safe = |c: char| c.is_ascii_alphanumeric() || ".-_".contains(c);
            let name = name.replace(|c| !is_safe(c), "_");
            Response::streamed(200, "application/octet-stream", bytes, length)
                .with("content-disposition", format!("attachment; filename=\"{name}\""))
        }
    }
}

fn whole(session: &Session, route: &str, form: &Form, page: &Page, notices: &[Notice]) -> Markup {
    let audit = session.audit.as_ref().map_or("soba", |audit| &audit.title);
    html! {
        (DOCTYPE)
        html lang="en" class=[(page.kind == Kind::Projected).then_some("projected")] {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (plain(&page.title)) " · " (plain(audit)) }
                link rel="stylesheet" href="ui.css";
                script src="ui.js" defer {}
            }
            body {
                (header(session, route, audit))
                main {
                    @for notice in notices { @match notice {
                        Notice::Done(text) => p.notice.good role="status" { (shown(text)) },
                        Notice::Note(text) => p.notice.warn role="status" { (said(text)) },
                    } }
                    div #content data-live[page.kind == Kind::Live] { (content(session, route, form, page)) }
                    div #progress role="status" hidden { label { span { "Working" } progress {} } }
                }
            }
        }
    }
}

fn content(session: &Session, route: &str, form: &Form, page: &Page) -> Markup {
    html! {
        h1 tabindex="-1" { (shown(&page.title)) }
        @if let Some(why) = session.audit.as_ref().and_then(|audit| audit.away.as_ref()) {
            p.notice.warn { (said(why)) " You can go on. What you sign is sent when the server is back." }
        }
        @if let Some(refusal) = form.refusal() {
            p.notice.bad role="alert" {
                @match refusal.field.filter(|_| form.is_placed()) {
                    Some(field) => a href={ "#field-" (field) } { "One thing below needs fixing." },
                    None => (said(&refusal.text)),
                }
            }
        }
        @match page.kind {
            Kind::Text | Kind::Live => (page.body),
            Kind::Form | Kind::Projected => form method="post" action=(route) {
                input type="hidden" name="turn" value=(session.turn);
                (page.body)
            },
        }
    }
}

fn header(session: &Session, route: &str, audit: &str) -> Markup {
    let signer = match (&session.party, session.keys.first()) {
        (Some(party), _) => Some(party.name.clone()),
        (None, key) => {
            key.and_then(|key| key.path.file_name()).map(|it| it.to_string_lossy().into())
        }
    };
    let places: &[(&str, &str)] = match session.role() {
        _ if session.audit.is_none() => &[],
        Some(Role::Board) => {
            &[("pull-lists", "Pull list"), ("amend", "Correct a reading"), ("note", "Add a note")]
        }
        Some(Role::Official) => &[
            ("people", "People"),
            ("contests", "Contests"),
            ("pull-lists", "Pull lists"),
            ("log", "Log"),
            ("export", "Export"),
        ],
        _ => {
            &[("people", "People"), ("contests", "Contests"), ("log", "Log"), ("export", "Export")]
        }
    };
    let place = |path: &str, label: &str| {
        let href = if path.is_empty() { "./" } else { path };
        html! { a href=(href) aria-current=[(path == route).then_some("page")] { (label) } }
    };
    html! {
        header {
            p.audit { (shown(audit)) }
            @if let Some(name) = &signer { p.signer { "Signed in as " (shown(name)) } }
            nav aria-label="Pages" {
                (place("", if session.audit.is_some() { "Overview" } else { "Start" }))
                @for (path, label) in places { (place(path, label)) }
                @if session.practice.is_some() { (place("practice", "Change role")) }
                @if signer.is_some() { (place("leave", "Sign out")) }
                @else if session.audit.is_some() { (place("leave", "Change audit")) }
            }
        }
    }
}
