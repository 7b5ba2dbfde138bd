//! `keygen`, `init`, `enroll` and `revoke`.

use std::path::Path;

use crate::cli::args::{Enroll, Init};
use crate::cli::context::{Context, Recorded};
use crate::cli::terminal;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::keys::{first, generate_key, load_public};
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
    let key = &first(context.keys()?)?.key;
    let office = Office::init(
        context.audit_path(),
        &args.title,
        &args.name,
        key,
        &super::paths(&args.follows),
    )?;
    let summary = format!(
        "{} began the audit \"{}\" in {}",
        args.name,
        args.title,
        context.audit_path().display()
    );
    terminal::warn("Enroll each board and observer with `soba enroll`, best before the dice.");
    context.report(&office, &Recorded::appended(&office, summary), Vec::new())
}

pub fn enroll(context: &Context, args: Enroll) -> Result<()> {
    let Enroll { keys, role, name, member, affiliation, quorum, jurisdiction } = args;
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
    context.step(|office, by| {
        office.enroll(
            by,
            &Enrolment { name, role, members, affiliations: affiliation, quorum, jurisdiction },
        )
    })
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
