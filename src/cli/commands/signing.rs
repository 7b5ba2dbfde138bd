//! `sign`, `submit`, `witness` and `receipt`.

use std::path::Path;

use crate::cli::args;
use crate::cli::context::{Context, Recorded, hand_in};
use crate::cli::terminal;
use crate::disk;
use crate::error::{Error, Result, bail, ensure};
use crate::log::action::Action;
use crate::log::{MAX_RECEIPT_BYTES, Receipt, SignedEvent};
use crate::office::offline::{first, load_signed};
use crate::text::{listed, plain, plural};

pub fn sign(context: &Context, file: &Path) -> Result<()> {
    let signed = load_signed(file)?;
    let keys = context.keys()?;
    let mut office = context.open()?;
    let state = &office.state;
    let event = &signed.event;
    ensure!(
        state.holds(event.basis),
        "{} was signed against events that this copy of the log lacks. Get a newer export.",
        file.display()
    );
    let summary =
        format!("{} {}", state.parties.name_of(event.author), state.describe(&event.action));
    terminal::say(&plain(&summary));
    state
        .particulars(&event.action)
        .iter()
        .for_each(|line| terminal::say(&format!("  {}", plain(line))));
    if context.asks() {
        drop(office);
        terminal::confirm("Is that what you saw, and do you sign it?")?;
        office = context.open()?;
    }
    let next = hand_in(file, office.countersign(file, signed, keys)?);
    context.report(&office, &Recorded { event: None, summary, next }, Vec::new())
}

pub fn submit(context: &Context, files: &[&Path]) -> Result<()> {
    let mut office = context.open()?;
    let summary = office.submit(files)?.join("; ");
    context.report(
        &office,
        &Recorded {
            event: Some(office.state.head().index),
            summary,
            next: office.state.next().command,
        },
        Vec::new(),
    )
}

pub fn witness(context: &Context, file: &Path, name: Option<&str>) -> Result<()> {
    disk::refuse_existing(file)?;
    let key = first(context.keys()?)?;
    let office = context.open()?;
    let checkpoint = office.witness(key, name)?;
    disk::write_new(file, &checkpoint.to_bytes(), false)?;
    let events = plural(checkpoint.size, "event");
    let title = &office.state.init.title;
    context.wrote(
        file,
        format!("Cosigned {events} of \"{title}\" ({}) into {}", checkpoint.origin, file.display()),
    )
}

pub fn receipt(context: &Context, args: &args::Receipt) -> Result<()> {
    let signed = args.signed.as_deref().map(load_signed).transpose()?;
    if args.check {
        return check_receipt(context, &args.file, signed.as_ref());
    }
    let key = (args.event.is_none() && signed.is_none())
        .then(|| Ok::<_, Error>(first(context.keys()?)?.key.public()))
        .transpose()?;
    let office = context.open()?;
    let id = signed
        .map(|signed| signed.event.id())
        .or(key.and_then(|key| office.state.parties.owner(&key)?.last));
    let Some(event) = args.event.or_else(|| Some(office.state.events.get(&id?)?.0)) else {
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

fn check_receipt(context: &Context, file: &Path, signed: Option<&SignedEvent>) -> Result<()> {
    let proven = Receipt::parse(&disk::read_limited(file, MAX_RECEIPT_BYTES as u64)?)
        .and_then(|receipt| receipt.verify());
    let proven = proven.map_err(|error| {
        Error::new(format!("{} is not a valid receipt: {error}", file.display()))
    })?;
    let (line, Action::Init(init)) = (&proven.entry.line, &proven.first.line.event.action) else {
        bail!("{} names no audit", file.display())
    };
    if let Some(signed) = signed.filter(|signed| signed.event.id() != proven.entry.id) {
        let refused = matches!(&line.event.action, Action::Note(note) if note.refused.as_ref().is_some_and(|held| held.event == signed.event));
        let why = if refused {
            "a note which records that yours was turned down"
        } else {
            "another event than the one that you signed"
        };
        bail!("{} holds, but is a receipt for {why}", file.display());
    }
    let keys = listed(line.signatures.iter().map(|signature| signature.key.fingerprint()));
    context.wrote(
        file,
        format!(
            "The receipt holds: {}, signed by {keys}, is event {} of the {} in \"{}\", which {} \
             began with key {}",
            line.event.action.noun(),
            line.index,
            proven.checkpoint.size,
            init.title,
            init.official.name,
            init.official.key.fingerprint()
        ),
    )
}
