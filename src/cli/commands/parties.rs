//! `keygen`, `init`, `enroll` and `revoke`.

use std::path::Path;

use crate::cli::args::{Enroll, Init};
use crate::cli::context::{Context, Recorded};
use crate::cli::table::table;
use crate::cli::terminal;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::keys::{first, generate_key, keys_of, load_public};
use crate::office::roster::{ListedKey, Roster, SignedRoster};
use crate::office::{Enrolment, Office};

pub fn keygen(context: &Context, file: &Path, no_passphrase: bool) -> Result<()> {
    disk::refuse_existing(file)?;
    let passphrase = (!no_passphrase).then(|| context.new_passphrase(file)).transpose()?;
    let key = generate_key(file, passphrase.as_ref().map(|passphrase| passphrase.as_str()))?;
    let name = file.display();
    context.wrote(
        file,
        format!(
            "Wrote {name}, which stays with you, and {name}.pub, which anyone may have. Its \
             fingerprint is {}",
            key.fingerprint()
        ),
    )
}

pub fn init(context: &Context, args: &Init) -> Result<()> {
    let dir = context.audit_folder("begun")?;
    Office::check_may_begin(dir)?;
    let key = &first(context.keys()?)?.key;
    let office = Office::init(dir, &args.title, &args.name, key, &super::paths(&args.follows))?;
    let summary = format!(
        "{} began the audit \"{}\" in {}",
        args.name,
        args.title,
        context.audit_path().display()
    );
    terminal::warn("Enroll each board and observer with `soba enroll`, best before the dice.");
    context.report(&office, &Recorded::appended(&office, 0, summary), Vec::new())
}

pub fn enroll(context: &Context, args: Enroll) -> Result<()> {
    let Enroll { roster, dry_run, keys, role, name, member, affiliation, quorum, jurisdiction } =
        args;
    let (Some(role), Some(name)) = (role, name) else {
        let roster = Roster::read(&roster.unwrap_or_default())?;
        return if dry_run {
            show_roster(context, &roster)
        } else {
            enroll_roster(context, &roster)
        };
    };
    ensure!(
        member.is_empty() || member.len() == keys.len(),
        "give --member once for each key, in the same order"
    );
    let unnamed = |path: &Path| {
        if keys.len() == 1 {
            name.clone()
        } else {
            path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
        }
    };
    let load = |(at, path): (usize, &std::path::PathBuf)| {
        Ok((member.get(at).cloned().unwrap_or_else(|| unnamed(path)), load_public(path)?))
    };
    let members = keys.iter().enumerate().map(load).collect::<Result<_>>()?;
    let enrolment =
        Enrolment { name, role, members, affiliations: affiliation, quorum, jurisdiction };
    context.step(|office, by| office.enroll(by, &enrolment))
}

fn show_roster(context: &Context, roster: &Roster) -> Result<()> {
    roster.warnings.iter().for_each(|warning| terminal::warn(warning));
    let keys = roster.keys();
    let header = ["Jurisdiction", "Name", "Role", "Member", "Affiliation", "Quorum", "Key"];
    let row = |key: &ListedKey| {
        vec![
            key.jurisdiction.clone().unwrap_or_default(),
            key.name.clone(),
            key.role.to_string(),
            key.member.clone(),
            key.affiliation.clone().unwrap_or_default(),
            key.quorum.to_string(),
            key.fingerprint.clone(),
        ]
    };
    let rows = [header.map(String::from).to_vec()].into_iter().chain(keys.iter().map(row));
    context.show(&keys, || table(&rows.collect::<Vec<_>>()))
}

fn enroll_roster(context: &Context, roster: &Roster) -> Result<()> {
    let (mut office, by) = context.open_to_sign(|office, by| office.check_roster(by, roster))?;
    let (files, keys) = (context.keys()?, keys_of(context.keys()?));
    let SignedRoster { events, summary, warnings } = office.sign_roster(&by, roster, &keys)?;
    warnings.iter().for_each(|warning| terminal::warn(warning));
    let recorded = match context.global.sign_only {
        Some(_) => Recorded::in_file(&office.write_series(&events, files)?, 0, summary),
        None => {
            context.record(&mut office, summary, |office| office.append_series(events, &keys))?
        }
    };
    context.report(&office, &recorded, Vec::new())
}

pub fn revoke(context: &Context, who: &str, reason: &str) -> Result<()> {
    context.step(|office, by| {
        let key = if Path::new(who).is_file() {
            load_public(Path::new(who))?
        } else {
            office.key_called(who)?
        };
        office.revoke(by, key, reason)
    })
}
