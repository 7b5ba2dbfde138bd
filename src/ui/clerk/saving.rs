//! Files that leave the audit: the backup, the export, the checkpoint and the lookup file.

use std::fs::File;
use std::path::Path;

use maud::{Markup, html};

use crate::advice::NextStep;
use crate::error::{Error, IoContext as _, Result};
use crate::progress::{WORKING, while_doing};
use crate::replay::{Evidence, replay};
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply, buttons, shown};
use crate::ui::session::Session;
use crate::ui::start::audits::unused;
use crate::ui::start::keys::{new_passphrase, passphrase_fields};
use crate::{Role, report};

const PRACTICE_PASSPHRASE: &str = "practice";

fn name_field(session: &Session, form: &Form, stem: &str, ending: &str) -> Markup {
    let hint = format!("It goes in {}, unless you type a whole path.", session.folder.display());
    form.field("file", "Save it as").hint(&hint).usually(&unused(session, stem, ending)).text()
}

pub fn backup_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let body = html! {
        p {
            "The backup holds the record, and the secret that hides each vote. With its passphrase it \
             opens every vote. Copy it to a drive that you keep away from this computer. It does not hold \
             your key, so copy that file too."
        }
        (name_field(session, form, "audit", ".backup"))
        @if session.passphrase.is_some() {
            p { "It is locked with the passphrase of your key." }
            details open[form.has("passphrase")] {
                summary { "Lock it with another passphrase" }
                (passphrase_fields(form, ""))
            }
        } @else if session.practice.is_some() {
            p { "In this practice, its passphrase is “" (PRACTICE_PASSPHRASE) "”." }
        } @else { (passphrase_fields(form, "You need it to restore the audit.")) }
        (buttons("Save the backup", &[]))
    };
    Ok(Page::form("Make a backup", body).into())
}

pub fn backup(session: &mut Session, form: &Form) -> Checked<Reply> {
    let path = session.path(&form.required("file")?);
    let office = session.open()?;
    let passphrase = match session.passphrase.as_ref().filter(|_| !form.has("passphrase")) {
        Some(own) => own,
        None if session.practice.is_some() => PRACTICE_PASSPHRASE,
        None => new_passphrase(form)?,
    };
    while_doing("Writing the backup", || office.backup(&path, passphrase)).beside("file")?;
    session.done(format!("The backup is in {}. Copy it to another drive.", path.display()));
    Ok(Reply::home())
}

pub fn export_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let is_official = session.role() == Some(Role::Official);
    let office = session.open()?;
    let stem = match office.next_step() {
        NextStep::Export => "audit-final".into(),
        NextStep::RollDice => "audit-before-dice".into(),
        _ => format!("audit-to-event-{}", office.events() - 1),
    };
    let body = html! {
        @if let Some(path) = session.current_export(&office) { section.panel {
            h2 { "Your export is up to date" }
            p { "Post " (shown(path.to_string_lossy())) " where the public can get it, such as on your website." }
            p.buttons {
                a.button href="report" target="_blank" { "Check it, and see its report" }
                a.button.second href="report?as=summary" target="_blank" { "Its summary, to sign" }
                a.button.second href="saved" download { "Download it" }
                a.button.second href="./" { "Go on" }
            }
        } }
        p {
            "An export is the whole public record so far, in one zip. It holds no secret. Post one \
             before the dice, after each day, and at the end, so that anyone can check the audit."
        }
        (name_field(session, form, &stem, ".zip"))
        (buttons("Save the export", &[]))
        h2 { "Other files" }
        ul {
            li { a href="checkpoint" download { "The checkpoint" } " is a few lines with which an observer can later show that the log was changed." }
            @if is_official {
                li { a href="backup" { "A backup" } " holds the secrets too." }
                li { a href="lookup" { "The lookup file" } " ties every published vote to its card. Keep it as you keep the ballots." }
            }
        }
    };
    Ok(Page::form("Export", body).into())
}

pub fn export(session: &mut Session, form: &Form) -> Checked<Reply> {
    let path = session.path(&form.required("file")?);
    if path.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("zip")) {
        return Err(Refusal::at("file", "The name must end in .zip"));
    }
    let office = session.open()?;
    office.check_current()?;
    while_doing("Writing the export", || office.export(&path)).beside("file")?;
    session.done(format!("The export is in {}", path.display()));
    session.exported = Some((path, office.events()));
    Ok(Reply::Go("export".into()))
}

fn exported(session: &Session) -> Result<&Path> {
    session
        .exported
        .as_ref()
        .map(|(path, _)| &**path)
        .ok_or_else(|| Error::new("save an export first."))
}

pub fn download(session: &mut Session, _: &Form) -> Result<Reply> {
    let path = exported(session)?;
    let file = File::open(path).or_cannot("read", path)?;
    let length = file.metadata().or_cannot("read", path)?.len();
    let name = path.file_name().unwrap_or_default().to_string_lossy().into();
    Ok(Reply::Download { name, bytes: Box::new(file), length })
}

pub fn report(session: &mut Session, query: &Form) -> Result<Reply> {
    let form = if query.text("as") == "summary" { report::summary } else { report::html };
    Ok(Reply::Document(form(&replay(exported(session)?, &Evidence::default())?)))
}

pub fn checkpoint(session: &mut Session, _: &Form) -> Result<Reply> {
    let office = session.open()?;
    Ok(Reply::download(&format!("event-{}.checkpoint", office.events() - 1), office.checkpoint()))
}

pub fn lookup_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let body = html! {
        p { "The lookup file opens every vote, and has no passphrase. Never publish it." }
        (name_field(session, form, "lookup", ".csv"))
        (buttons("Save the lookup file", &[]))
    };
    Ok(Page::form("The lookup file", body).into())
}

pub fn lookup(session: &mut Session, form: &Form) -> Checked<Reply> {
    let path = session.path(&form.required("file")?);
    let office = session.open()?;
    while_doing(WORKING, || office.write_lookup(&path)).beside("file")?;
    session.done(format!(
        "The lookup file is in {}. Keep it as you keep the ballots.",
        path.display()
    ));
    Ok(Reply::home())
}
