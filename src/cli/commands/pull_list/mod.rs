//! `pull-list`.

mod page;
mod sheets;

use crate::cli::args::PullList;
use crate::cli::context::Context;
use crate::cli::table::table;
use crate::cli::terminal;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::PullCard;
use crate::text::{listed, plural};

pub fn pull_list(context: &Context, args: &PullList) -> Result<()> {
    if let Some(folder) = &context.global.office {
        ensure!(
            folder.is_dir(),
            "there is no folder {}. Give --office the one that you published with.",
            folder.display()
        );
    }
    let office = context.open()?;
    let own = office
        .own_jurisdictions()
        .first()
        .and_then(|&id| office.state.jurisdiction(id).name.clone());
    let cards =
        office.share(args.jurisdiction.as_deref().or(own.as_deref()), args.boards, args.board)?;
    let files = [
        args.csv.as_ref().map(|path| (path, "the pull list", sheets::list(&cards))),
        args.html
            .as_ref()
            .map(|path| (path, "the pull list to print", page::pull_list(&office.state, &cards))),
        args.sheet
            .as_ref()
            .map(|path| (path, "the readings sheet", sheets::readings(&office.state, &cards))),
    ];
    for (path, ..) in files.iter().flatten() {
        office.check_may_hold_places(path)?;
        disk::refuse_existing(path)?;
    }
    let mut written = Vec::new();
    for (path, what, text) in files.iter().flatten().filter(|_| !cards.is_empty()) {
        disk::write_new(path, text.as_bytes(), true)?;
        written.push(format!(
            "Wrote {what}, of {}, to {}",
            plural(cards.len(), "card"),
            path.display()
        ));
    }
    if args.sheet.is_some() && !cards.is_empty() {
        terminal::say(sheets::HOW_TO_FILL);
    }
    context.show(&cards, || if written.is_empty() { lines(&cards) } else { written })
}

/// The contests to read, if they are the same on every card.
fn common_contests(cards: &[PullCard]) -> Option<&[String]> {
    let first = &cards.first()?.contests;
    cards.iter().all(|card| card.contests == *first).then_some(first)
}

fn figure(number: Option<impl ToString>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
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
        "Contests",
    ];
    let row = |card: &PullCard| {
        vec![
            figure(card.board),
            card.jurisdiction.clone().filter(|_| !one_place).unwrap_or_default(),
            card.container.clone(),
            card.tabulator.clone(),
            card.batch.clone(),
            figure(card.position),
            card.ballot_id.clone(),
            card.other_id().unwrap_or_default().into(),
            if common.is_some() { String::new() } else { card.contests.join("; ") },
        ]
    };
    let rows: Vec<_> =
        [header.map(String::from).to_vec()].into_iter().chain(cards.iter().map(row)).collect();
    let mut lines = table(&rows);
    lines.extend(common.map(|contests| format!("Read on every card: {}", listed(contests))));
    lines
}
