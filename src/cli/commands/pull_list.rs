//! `pull-list`.

use crate::cli::args::PullList;
use crate::cli::context::Context;
use crate::cli::table::table;
use crate::cli::terminal;
use crate::disk;
use crate::error::{ErrorKind, Result, ensure};
use crate::office::batch_work::PullBatch;
use crate::office::board_work::{COUNT_BLIND, PLACES_UNKNOWN, PULL_BLIND};
use crate::office::keys::first;
use crate::office::pull::{HOW_TO_FILL, Share, as_csv, batches, common_contests, figure};
use crate::office::{Office, PullCard};
use crate::text::{listed, plural, thousands};

pub fn pull_list(context: &Context, args: &PullList) -> Result<()> {
    if let Some(folder) = &context.global.office {
        ensure!(
            folder.is_dir(),
            "there is no folder {}. Give --office the one that you published with.",
            folder.display()
        );
    }
    let office = open(context, args.mine)?;
    let (own, share) = match args.boards {
        Some(boards) => (office.own_jurisdiction(), Share::numbered(boards, args.board)?),
        None if args.mine => {
            let key = first(context.keys()?)?.key.public();
            (office.jurisdiction_of_board(&key)?, Share::Enrolled { only: Some(key) })
        }
        None => (office.own_jurisdiction(), Share::Enrolled { only: None }),
    };
    let place = args.jurisdiction.as_deref().or(own.as_deref());
    if args.mine && !office.knows_places(place)? {
        terminal::warn(PLACES_UNKNOWN);
    }
    if office.counts_batches() {
        ensure!(
            args.slips.is_none() && args.labels.is_none(),
            "whole batches need no slips or labels. Leave those out."
        );
        let list = office.batch_list(place, share, false)?;
        let files =
            vec![batches::as_csv(&list), office.batch_list_page(&list), office.counts_sheet(&list)];
        let written = write(&office, args, files, (list.len(), "batch"), batches::HOW_TO_FILL)?;
        return context
            .show(&list, || if written.is_empty() { batch_lines(&list) } else { written });
    }
    let cards = office.share(place, share)?;
    let mut files =
        vec![as_csv(&cards), office.pull_list_page(&cards), office.readings_sheet(&cards)];
    if args.slips.is_some() || args.labels.is_some() {
        files.extend([office.slips_page(&cards), office.labels_page(&cards)]);
    }
    let written = write(&office, args, files, (cards.len(), "card"), HOW_TO_FILL)?;
    context.show(&cards, || if written.is_empty() { lines(&cards) } else { written })
}

/// Opens the audit, with the user's keys if the list needs them. Scripts that could list the cards
/// without a passphrase still can.
fn open(context: &Context, needs_key: bool) -> Result<Office> {
    let office = context.open()?;
    if !needs_key && (context.global.key.is_empty() || !office.needs_key_for_places()) {
        return Ok(office);
    }
    // Nobody waits for the lock while a passphrase is typed.
    drop(office);
    match context.keys() {
        Err(error) if needs_key || *error.kind() == ErrorKind::Stopped => return Err(error),
        Err(error) => terminal::warn(&format!("The list lacks the cards' containers: {error}")),
        Ok(_) => {}
    }
    context.open()
}

/// Writes those of the list, the page, the sheet, the slips and the labels that were asked for, and says so.
fn write(
    office: &Office,
    args: &PullList,
    texts: Vec<String>,
    (count, noun): (usize, &str),
    how_to_fill: &str,
) -> Result<Vec<String>> {
    let asked = [
        (&args.csv, "the pull list"),
        (&args.html, "the pull list to print"),
        (&args.sheet, "the readings sheet"),
        (&args.slips, "the slips to print"),
        (&args.labels, "the labels to print"),
    ];
    let files = asked.into_iter().zip(texts);
    let files: Vec<_> =
        files.filter_map(|((path, what), text)| Some((path.as_ref()?, what, text))).collect();
    for (path, ..) in &files {
        office.check_may_hold_places(path)?;
        disk::refuse_existing(path)?;
    }
    let mut written = Vec::new();
    for (path, what, text) in files.iter().filter(|_| count > 0) {
        disk::write_new(path, text.as_bytes(), true)?;
        written.push(format!("Wrote {what}, of {}, to {}", plural(count, noun), path.display()));
    }
    if args.sheet.is_some() && count > 0 {
        terminal::say(how_to_fill);
    }
    Ok(written)
}

fn batch_lines(list: &[PullBatch]) -> Vec<String> {
    if list.is_empty() {
        return vec!["No batch awaits a count.".into()];
    }
    let header =
        ["Board", "Jurisdiction", "Group", "Container", "Tabulator", "Batch", "Cards", "Contests"];
    let row = |batch: &PullBatch| {
        vec![
            batch.board_name.clone().unwrap_or_else(|| figure(batch.board)),
            batch.jurisdiction.clone().unwrap_or_default(),
            batch.group.to_string(),
            batch.container.clone(),
            batch.tabulator.clone(),
            batch.batch.clone(),
            thousands(batch.cards),
            batch.contests.join("; "),
        ]
    };
    let rows: Vec<_> =
        [header.map(String::from).to_vec()].into_iter().chain(list.iter().map(row)).collect();
    [
        table(&rows),
        vec![COUNT_BLIND.into(), "Batches of one group must be entered together.".into()],
    ]
    .concat()
}

fn lines(cards: &[PullCard]) -> Vec<String> {
    let Some(first) = cards.first() else { return vec!["No card awaits a reading.".into()] };
    let common = common_contests(cards);
    let one_place = cards.iter().all(|card| card.jurisdiction == first.jurisdiction);
    let header = [
        "Board",
        "Jurisdiction",
        "Container",
        "Tabulator",
        "Batch",
        "Position",
        "Ballot id",
        "Printed id",
        "Pooled",
        "Contests",
    ];
    let row = |card: &PullCard| {
        vec![
            card.board_name.clone().unwrap_or_else(|| figure(card.board)),
            card.jurisdiction.clone().filter(|_| !one_place).unwrap_or_default(),
            card.container.clone(),
            card.tabulator.clone(),
            card.batch.clone(),
            figure(card.position),
            card.ballot_id.clone(),
            card.other_id().unwrap_or_default().into(),
            if card.pooled { "pull blind".into() } else { String::new() },
            if common.is_some() { String::new() } else { card.contests.join("; ") },
        ]
    };
    let rows: Vec<_> =
        [header.map(String::from).to_vec()].into_iter().chain(cards.iter().map(row)).collect();
    let mut lines = table(&rows);
    lines.extend(common.map(|contests| format!("Read on every card: {}", listed(contests))));
    lines.extend(cards.iter().any(|card| card.pooled).then(|| PULL_BLIND.into()));
    lines
}
