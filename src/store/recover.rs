//! Opening: compares the two copies and the checkpoint, and repairs what a crash or a bad disk
//! left.

use std::fs::File;
use std::sync::Arc;

use super::compare::{History, compare, vouches};
use super::database::{Contents, Database, unless_damaged};
use super::folder::{FILES, Folder, LOG};
use super::guard::both;
use super::lines::Lines;
use super::staging::{self, Pending};
use super::{Store, private, sign};
use crate::disk;
use crate::error::{IoContext as _, Result};
use crate::log::{Checkpoint, MAX_CHECKPOINT_BYTES, MAX_LINES, MAX_LOG_BYTES, Tree};
use crate::text::plural;

/// What the folder held.
struct Found {
    log: Lines,
    log_tree: Tree,
    stored: Contents,
    checkpoint: Option<Checkpoint>,
    pending: Vec<Pending>,
}

pub fn open(folder: Folder, lock: File) -> Result<Store> {
    let (database, text) = both(
        || Database::find(&folder.ledger()),
        || disk::read_if_present(&folder.log(), MAX_LOG_BYTES),
    )
    .or_cannot("read", &folder.0)?;
    // Twice the limit leaves room for LFs made by damage.
    let database = database?;
    let log = Arc::new(Lines::from_text(text?.unwrap_or_default(), 2 * MAX_LINES));
    let (agree, tree) = both(
        || database.as_ref().is_some_and(|database| database.holds_exactly(&log)),
        || log.tree(),
    )
    .or_cannot("read", &folder.0)?;
    let lines = Arc::unwrap_or_clone(log);
    let checkpoint = disk::read_limited(&folder.checkpoint(), MAX_CHECKPOINT_BYTES as u64);
    let checkpoint = checkpoint.and_then(|bytes| Checkpoint::parse(&bytes)).ok();
    let pending = Pending::all(&folder)?;

    let quiet = agree && lines.tail().is_empty() && pending.is_empty();
    let current = checkpoint.as_ref().filter(|checkpoint| quiet && checkpoint.size == tree.len());
    let store = match (
        current.and_then(|checkpoint| vouches(checkpoint, &lines, &tree)),
        checkpoint,
        database,
    ) {
        (Some(identity), Some(checkpoint), Some(database)) => Store {
            folder,
            identity,
            lines,
            tree,
            checkpoint,
            notices: Vec::new(),
            ready: true,
            database,
            _lock: lock,
        },
        (_, checkpoint, database) => {
            let stored = database.map(Database::into_contents).transpose()?.unwrap_or_default();
            repair(folder, lock, Found { log: lines, log_tree: tree, stored, checkpoint, pending })?
        }
    };
    staging::remove_partials(&store.folder.staging())?;
    staging::remove_partials(&store.folder.private())?;
    Ok(store)
}

/// Decides first, and then writes in the order of an append, so that it can itself be cut off at
/// any point.
fn repair(folder: Folder, lock: File, found: Found) -> Result<Store> {
    let Found { log, log_tree, stored, checkpoint, pending } = found;
    let History { identity, mut lines, covered } =
        compare(&log, &log_tree, &stored.lines, checkpoint.as_ref())?;
    // Lines reach the database and the checkpoint only after their whole append is in the log.
    let settled = stored.lines.len().max(covered.unwrap_or(1));
    for cut_off in &pending {
        if cut_off.lines.contains(&lines.len()) && cut_off.lines.start >= settled {
            lines.truncate(cut_off.lines.start);
        }
    }

    let mut notices = Vec::from_iter(restore_log(&folder, &log, &lines, covered)?);
    let mut completed = covered.is_some_and(|covered| covered < lines.len());
    for append in &pending {
        if append.is_recorded_in(&lines) {
            append.move_into_place(&folder)?;
            completed = true;
        }
        append.discard()?;
    }
    let database = restore_database(&folder, stored, &lines, covered, &mut notices)?;
    let tree = lines.tree();
    let checkpoint = match checkpoint {
        Some(checkpoint) if covered == Some(lines.len()) => checkpoint,
        _ => {
            let checkpoint = sign(&identity, &tree, &private::ledger_key(&folder.0, &identity)?)?;
            folder.replace(&folder.checkpoint(), &checkpoint.to_bytes())?;
            checkpoint
        }
    };
    let events = plural(lines.len(), "event");
    if covered.is_none() {
        notices.push(format!(
            "The checkpoint was missing or damaged, and has been signed again over the log's \
             {events}. Check that your newest export holds no more."
        ));
    }
    if completed {
        notices.push(format!(
            "An earlier command was cut off after its event was recorded, and has now been \
             completed: do not repeat it. The log holds {events}."
        ));
    }
    Ok(Store {
        folder,
        identity,
        lines,
        tree,
        checkpoint,
        notices,
        ready: true,
        database,
        _lock: lock,
    })
}

fn restore_log(
    folder: &Folder,
    log: &Lines,
    lines: &Lines,
    covered: Option<usize>,
) -> Result<Option<String>> {
    let path = folder.log();
    if log.text() == lines.text() {
        // A killed command may have written its line without syncing it.
        disk::sync_file(&path).or_cannot("write", &path)?;
        return Ok(None);
    }
    if log.text().starts_with(lines.text()) && log.len() == lines.len() && covered.is_some() {
        disk::truncate(&path, lines.text().len() as u64)?;
        return Ok(Some(
            "An earlier command was cut off before its event was recorded. Run it again.".into(),
        ));
    }
    let mut notice = format!("public/{LOG} was short or missing, and has been restored.");
    if !lines.text().starts_with(log.text()) {
        let aside = folder.aside(LOG)?;
        disk::write_new(&aside, log.text(), false)?;
        notice = format!(
            "public/{LOG} was damaged or half written, and has been restored. The old file is \
             kept as {}.",
            aside.display()
        );
    }
    disk::create_dirs(&folder.public().join(FILES), false)?;
    folder.replace(&path, lines.text())?;
    Ok(Some(notice))
}

fn restore_database(
    folder: &Folder,
    stored: Contents,
    lines: &Lines,
    covered: Option<usize>,
    notices: &mut Vec<String>,
) -> Result<Database> {
    let path = folder.ledger();
    let held = stored.lines.len();
    // One that is short of the checkpoint has lost rows, and is not trusted with more.
    let sound = held >= covered.unwrap_or(0) && lines.text().starts_with(stored.lines.text());
    if let Some(database) = stored.database.filter(|_| sound)
        && unless_damaged(database.store(lines, held), &path)?.is_some()
    {
        return Ok(database);
    }
    let mut notice = format!("The database was missing, and has been rebuilt from public/{LOG}.");
    if disk::exists(&path) {
        let aside = folder.aside("ledger")?;
        disk::rename(&path, &aside)?;
        notice = format!(
            "The database was damaged, and has been rebuilt from public/{LOG}. The old one is \
             kept as {}.",
            aside.display()
        );
    }
    notices.push(notice);
    Database::create(&path, lines)
}
