//! `checkpoint`, `export`, `lookup`, `backup` and `restore`.

use crate::progress::{WORKING, while_doing};
use std::path::Path;

use crate::cli::args::Restore;
use crate::cli::context::Context;
use crate::cli::terminal;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::Office;
use crate::text::{plural, shell_word};

pub fn checkpoint(context: &Context, out: Option<&Path>) -> Result<()> {
    let office = context.open()?;
    let note = office.checkpoint();
    let events = office.events();
    let code = office.code();
    let aloud = format!(
        "Its code is {code}. Before the first die is rolled, read that aloud and write it on the \
         wall."
    );
    match out {
        Some(path) => {
            disk::write_new(path, &note, false)?;
            context.wrote(
                path,
                format!(
                    "Wrote the checkpoint of {} to {}. {aloud}",
                    plural(events, "event"),
                    path.display()
                ),
            )
        }
        None if context.global.json => context.json(
            &serde_json::json!({ "events": events, "code": code, "checkpoint": String::from_utf8_lossy(&note) }),
        ),
        None => terminal::raw(&note).map(|()| terminal::say(&aloud)),
    }
}

pub fn export(context: &Context, path: &Path, jurisdiction: Option<&str>) -> Result<()> {
    if let Some(name) = jurisdiction {
        context.open()?.slim_copy(name, path)?;
        let copy = shell_word(&path.to_string_lossy());
        return context.wrote(
            path,
            format!("Wrote the slim copy for {name}, which works with: soba --audit {copy}"),
        );
    }
    context.open()?.export(path)?;
    context.wrote(
        path,
        format!(
            "Wrote the export. Anyone can check it with: soba-replay {}",
            shell_word(&path.to_string_lossy())
        ),
    )
}

pub fn lookup(context: &Context, file: &Path) -> Result<()> {
    let office = context.open()?;
    let lines = while_doing(WORKING, || office.write_lookup(file))?;
    context.wrote(
        file,
        format!(
            "Wrote {} to {}. It opens every vote: keep it as you keep the ballots.",
            plural(lines, "salt"),
            file.display()
        ),
    )
}

pub fn backup(context: &Context, file: &Path) -> Result<()> {
    disk::refuse_existing(file)?;
    drop(context.open()?);
    let passphrase = context.new_passphrase(file)?;
    let office = context.open()?;
    while_doing("Writing the backup", || office.backup(file, &passphrase))?;
    context.wrote(
        file,
        format!(
            "Wrote {}. With its passphrase it opens every vote: keep the two apart, and off this \
             machine.",
            file.display()
        ),
    )
}

pub fn restore(context: &Context, Restore { file, catch_up }: &Restore) -> Result<()> {
    let into = context.audit_path();
    let office = match (file, &context.global.office, catch_up) {
        (Some(file), Some(folder), _) => {
            ensure!(
                disk::exists(into) || context.is_by_url(),
                "the secret is checked against the log, so give the state's latest export with \
                 --audit"
            );
            let (mut office, passphrase) = (context.open()?, context.passphrase(file)?);
            while_doing("Restoring", || office.restore_secrets(file, &passphrase, folder))?;
            return context.wrote(
                folder,
                format!("Restored {}. Its salt secret matches the publication.", folder.display()),
            );
        }
        (Some(file), None, newer) => {
            context.audit_folder("restored")?;
            let passphrase = context.passphrase(file)?;
            while_doing("Restoring", || Office::restore(file, &passphrase, into, newer.as_deref()))?
        }
        (None, _, newer) => {
            let mut office = context.open()?;
            newer.iter().try_for_each(|newer| office.catch_up(newer).map(drop))?;
            office
        }
    };
    let check = match catch_up {
        Some(_) => "Make sure that no export or checkpoint is newer than the one that you gave.",
        None => "Compare with the latest export first: soba restore --catch-up EXPORT",
    };
    terminal::warn(&format!(
        "If any event came after these, appending to this copy FORKS THE LOG, and observers' \
         checkpoints will prove it. {check}"
    ));
    let secret =
        if !office.has_salt_secret() { "" } else { " The salt secret matches the publication." };
    context.wrote(
        into,
        format!("{} holds {}.{secret}", into.display(), plural(office.events(), "event")),
    )
}
