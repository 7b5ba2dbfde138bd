//! Before there is an audit or a signer: keys, beginning and joining, and practice.

pub mod audits;
pub mod keys;
pub mod practice;

use maud::{Markup, html};

use super::frame::{Checked, Form, Page, Reply, button_link, buttons, shown};
use super::session::Session;
use crate::error::Result;

pub fn welcome(session: &Session) -> Page {
    let tile = |href, label, heading: &str, text: &str| -> Markup {
        html! { section.panel { h2 { (heading) } p { (text) } p.buttons { (button_link(href, label)) } } }
    };
    let body = html! {
        p.lead {
            "A risk-limiting audit checks an election's results against a random sample of its paper \
             ballots. These pages run on your own computer."
        }
        div.tiles {
            (tile("practice", "Practice", "New to this?", "Take a made-up election through a whole audit, as its clerk and as its board."))
            (tile("begin", "Begin an audit", "I am the clerk", "Start the audit of your election. You need the voting system's files."))
            (tile("join", "Join an audit", "The audit has begun", "Open it by its web address or its folder, as a board, a county or an observer."))
            (tile("new-key", "Make a key", "I was asked for a key", "A key signs what you do, so that nobody else can act in your name."))
        }
        p.note { "New files go in " (shown(session.folder.to_string_lossy())) "." }
    };
    Page::text("Welcome to soba", body)
}

pub fn leave_page(session: &mut Session, _: &Form) -> Result<Reply> {
    let body = html! {
        p { "Whatever was signed stands, and cards that a board has entered stay saved." }
        @if session.keys.is_empty() { (buttons("Go to another audit", &[])) }
        @else { (buttons("Sign out", &[("audit", "Stay signed in, and go to another audit")])) }
    };
    Ok(Page::form("Sign out, or change audit", body).into())
}

pub fn leave(session: &mut Session, form: &Form) -> Checked<Reply> {
    match form.has("audit") || session.keys.is_empty() || session.practice.is_some() {
        true => session.leave(),
        false => session.lock(),
    }
    let is_handed_over = session.audit.is_some() && keys::nearby(session).len() > 1;
    Ok(if is_handed_over { Reply::Go("sign-in".into()) } else { Reply::home() })
}
