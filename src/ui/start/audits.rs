//! Beginning an audit, and joining one.

use std::path::{Path, PathBuf};

use maud::html;

use super::keys::nearby;
use crate::disk;
use crate::error::Result;
use crate::office::keys::first;
use crate::office::{Office, holds_audit, is_url, visited_urls};
use crate::ui::frame::{Beside as _, Checked, Form, Page, Reply, buttons};
use crate::ui::session::Session;

/// A name in the working folder that nothing has yet.
pub fn unused(session: &Session, stem: &str, ending: &str) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}{ending}"));
    let mut names = [format!("{stem}{ending}")].into_iter().chain(numbered);
    names.find(|name| !disk::exists(&session.folder.join(name))).unwrap_or_default()
}

pub fn begin_page(session: &mut Session, form: &Form) -> Result<Reply> {
    if session.keys.is_empty() {
        session.note("First you need a key, which signs each step in your name.".into());
        let route = if nearby(session).is_empty() { "new-key" } else { "sign-in" };
        return Ok(Reply::Go(format!("{route}?then=begin")));
    }
    let body = html! {
        p { "You become the audit's first official. Its title and your name are public, and cannot be changed." }
        (form.field("title", "The election").hint("Such as General election, November 2026.").text())
        (form.field("name", "The name under which you sign").hint("Such as County clerk.").text())
        details {
            summary { "More options" }
            (form.field("folder", "The audit's folder").usually(&unused(session, "audit", "")).text())
            (form.field("follows", "Earlier audits of this election")
                .hint("The path of each one's export, one to a line. Their risk limits add to this one's.").lines())
        }
        (buttons("Begin the audit", &[]))
    };
    Ok(Page::form("Begin an audit", body).into())
}

pub fn begin(session: &mut Session, form: &Form) -> Checked<Reply> {
    let (title, name) = (form.required("title")?, form.required("name")?);
    let folder = session.path(&form.required("folder")?);
    Office::check_may_begin(&folder).beside("folder")?;
    let follows: Vec<_> = form.lines("follows").iter().map(|line| session.path(line)).collect();
    let follows: Vec<_> = follows.iter().map(PathBuf::as_path).collect();
    let field = if follows.is_empty() { "title" } else { "follows" };
    Office::init(&folder, &title, &name, &first(&session.keys)?.key, &follows).beside(field)?;
    session.done(format!("The audit has begun. Its record is in {}", folder.display()));
    session.join(&folder)?;
    Ok(Reply::home())
}

pub fn join_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let mut known = disk::names_in(&session.folder).unwrap_or_default();
    known.retain(|name| holds_audit(&session.folder.join(name)));
    known.extend(visited_urls());
    known.sort();
    let body = html! {
        (form.field("place", "The audit's web address, or its folder")
            .hint("The office gives you the address, such as https://audit.example.org").text())
        @if !known.is_empty() {
            (form.field("known", "Or one that this computer knows").radios(known.iter().map(|it| (it, it))))
        }
        (buttons("Open the audit", &[]))
    };
    Ok(Page::form("Join an audit", body).into())
}

pub fn join(session: &mut Session, form: &Form) -> Checked<Reply> {
    let field = if form.has("known") && !form.has("place") { "known" } else { "place" };
    let typed = form.required(field)?;
    let place = if is_url(Path::new(&typed)) { typed.into() } else { session.path(&typed) };
    let here = |error: crate::Error| error.reworded(|it| it.replace("--audit", "what you typed"));
    session.join(&place).map_err(here).beside(field)?;
    Ok(Reply::home())
}
