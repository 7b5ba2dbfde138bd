//! `sign`, `submit`, `witness` and `receipt`.

use crate::progress::{WORKING, while_doing};
use std::path::Path;

use crate::cli::args;
use crate::cli::context::{Context, Recorded};
use crate::cli::terminal;
use crate::disk;
use crate::error::{Error, Result, bail};
use crate::office::keys::first;
use crate::office::offline::load_signed;
use crate::office::receipts;
use crate::text::{plain, plural};

pub fn sign(context: &Context, file: &Path) -> Result<()> {
    let signed = load_signed(file)?;
    context.holders()?;
    let office = context.open()?;
    let review = office.review_signed(&signed).map_err(|error| error.at(file.display()))?;
    terminal::say(&plain(&review.summary));
    review.details.iter().for_each(|line| terminal::say(&format!("  {}", plain(line))));
    drop(office);
    if context.asks() {
        terminal::confirm("Is that what you saw, and do you sign it?")?;
    }
    let (keys, office) = (context.keys()?, context.open()?);
    let lacking = office.countersign(file, signed, keys)?;
    context.report(&office, &Recorded::in_file(file, lacking, review.summary), Vec::new())
}

pub fn submit(context: &Context, files: &[&Path]) -> Result<()> {
    let mut office = context.open()?;
    let (summaries, event) = while_doing(WORKING, || office.hand_in(files))?;
    context.report(&office, &Recorded::appended(&office, event, summaries.join("; ")), Vec::new())
}

pub fn witness(context: &Context, file: &Path, name: Option<&str>) -> Result<()> {
    disk::refuse_existing(file)?;
    let key = first(context.keys()?)?;
    let office = context.open()?;
    let checkpoint = office.witness(key, name)?;
    disk::write_new(file, &checkpoint.to_bytes(), false)?;
    let events = plural(checkpoint.size, "event");
    let title = office.title();
    context.wrote(
        file,
        format!("Cosigned {events} of \"{title}\" ({}) into {}", checkpoint.origin, file.display()),
    )
}

pub fn receipt(context: &Context, args: &args::Receipt) -> Result<()> {
    let signed = args.signed.as_deref().map(load_signed).transpose()?;
    if args.check {
        let proven = receipts::check(&args.file, signed.as_ref())?;
        return context.wrote(&args.file, format!("The receipt holds: {proven}"));
    }
    let key = (args.event.is_none() && signed.is_none())
        .then(|| Ok::<_, Error>(first(context.keys()?)?.key.public()))
        .transpose()?;
    let office = context.open()?;
    let by_signer =
        || signed.map_or_else(|| office.latest_by(&key?), |signed| office.index_of(&signed));
    let Some(event) = args.event.or_else(by_signer) else {
        bail!(
            "this log holds no such event. It may not have been submitted yet, or this copy may \
             be stale."
        )
    };
    disk::write_new(&args.file, &office.receipt(event)?, false)?;
    context.wrote(
        &args.file,
        format!("Wrote the receipt for event {event} to {}", args.file.display()),
    )
}
