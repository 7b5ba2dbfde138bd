//! Making a key, and signing in with one.

use crate::ui::clerk::people;
use std::path::PathBuf;

use maud::{Markup, html};

use crate::disk;
use crate::error::Result;
use crate::office::generate_key;
use crate::office::keys::{Holder, first, weakness};
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply, buttons, link, shown};
use crate::ui::session::Session;

/// Where to go once there is a key.
fn onward(form: &Form) -> Reply {
    if form.text("then") == "begin" { Reply::Go("begin".into()) } else { Reply::home() }
}

/// Asks for a new passphrase, twice.
pub fn passphrase_fields(form: &Form, hint: &str) -> Markup {
    html! {
        (form.field("passphrase", "Passphrase").hint(hint).secret(true))
        (form.field("again", "The same again").secret(true))
        @if form.has("passphrase") && weakness(form.exactly("passphrase")).is_some() {
            (form.field("weak", "Use this passphrase although it is weak").tick())
        }
    }
}

pub fn new_passphrase(form: &Form) -> Checked<&str> {
    form.required("passphrase")?;
    let typed = form.exactly("passphrase");
    match weakness(typed).filter(|_| !form.has("weak")) {
        Some(weakness) => Err(Refusal::at("passphrase", weakness)),
        None if typed != form.exactly("again") => Err(Refusal::at("again", "The two differ.")),
        None => Ok(typed),
    }
}

pub fn new_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let place = format!("Such as clerk or board-1. It is saved in {}.", session.folder.display());
    let body = html! {
        p {
            "A key is a small file that signs each step in your name. It stays with you, locked by a \
             passphrase. Its public half, which ends in .pub, is what others use to know you."
        }
        @if form.text("then") == "enroll" {
            p.notice.open { "Let the key's owner choose and type the passphrase, while you look away." }
        }
        (form.carried(|name| name == "then" || name.starts_with("key-")))
        (form.field("name", "A name for the key's file").hint(&place).text())
        (passphrase_fields(form, "Four or five unrelated words work well. Nobody can recover it for you."))
        (buttons("Make the key", &[]))
    };
    Ok(Page::form("Make a key", body).into())
}

pub fn make(session: &mut Session, form: &Form) -> Checked<Reply> {
    let path = session.path(&form.required("name")?);
    let passphrase = new_passphrase(form)?;
    let key = generate_key(&path, Some(passphrase)).beside("name")?;
    session.done(format!(
        "The key is in {}. Its fingerprint is {}",
        path.display(),
        key.fingerprint()
    ));
    if form.text("then") == "enroll" {
        return Ok(Reply::Go(people::with_member(form, form.text("name"), &key)));
    }
    session.unlock(&path, passphrase)?;
    Ok(onward(form))
}

/// The keys that were named, and those in the working folder.
pub fn nearby(session: &Session) -> Vec<Holder> {
    let mut paths = session.locked.clone();
    for folder in [session.folder.clone(), session.folder.join("keys")] {
        let mut names = disk::names_in(&folder).unwrap_or_default();
        names.sort();
        let found = names.iter().filter_map(|name| Some(folder.join(name.strip_suffix(".pub")?)));
        let is_named =
            |path: &PathBuf| session.locked.iter().any(|it| session.folder.join(it) == *path);
        paths.extend(found.filter(|path| !is_named(path)));
    }
    let is_unlocked = |it: &Holder| session.keys.iter().any(|file| file.key.public() == it.key);
    paths.iter().filter_map(|path| Holder::of(path).ok()).filter(|it| !is_unlocked(it)).collect()
}

pub fn sign_in_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let office = session.audit.is_some().then(|| session.open()).transpose()?;
    let nearby = nearby(session);
    let option = |Holder { path, key }: &Holder| {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let party = office.as_ref().and_then(|office| office.party(key).ok());
        let holder = party.map(|party| people::holder_name(party, key));
        let label = holder.map_or(file.to_string(), |holder| format!("{holder} (the file {file})"));
        (path.to_string_lossy().into_owned(), label)
    };
    let options: Vec<_> = nearby.iter().map(option).collect();
    let only = options.first().filter(|_| options.len() == 1 || !session.locked.is_empty());
    let elsewhere = form
        .field("path", "The path of a key that is elsewhere")
        .hint("Such as one on a USB stick.")
        .text();
    let body = html! {
        (form.carried(|name| name == "then"))
        @if options.is_empty() {
            p { "There is no key in " (shown(session.folder.to_string_lossy())) "." }
            (elsewhere)
        } @else {
            (form.option("key").usually(only.map_or("", |(path, _)| path)).radios(options.clone()))
        }
        (form.field("passphrase", "Its passphrase").hint("You are asked only this once.").secret(false))
        @if !options.is_empty() { details open[form.has("path")] { summary { "My key is not listed" } (elsewhere) } }
        (buttons("Sign in", &[]))
        p { "No key yet? " a href=(link("new-key", &[("then", form.text("then"))])) { "Make a key" } }
    };
    Ok(Page::form("Sign in", body).into())
}

pub fn sign_in(session: &mut Session, form: &Form) -> Checked<Reply> {
    let field = if form.has("path") || nearby(session).is_empty() { "path" } else { "key" };
    let path = session.path(&form.required(field)?);
    Holder::of(&path).beside(field)?;
    session.unlock(&path, form.exactly("passphrase")).beside("passphrase")?;
    let folder = session.folder.clone();
    session.locked.retain(|named| folder.join(named) != path);
    Ok(onward(form))
}

pub fn public_key(session: &mut Session, _: &Form) -> Result<Reply> {
    let file = first(&session.keys)?;
    let name = file.path.file_name().unwrap_or_default().to_string_lossy() + ".pub";
    Ok(Reply::download(&name, format!("{}\n", file.key.public().to_openssh()).into()))
}
