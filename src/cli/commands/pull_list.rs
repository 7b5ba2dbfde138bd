//! `pull-list`.

use crate::cli::args::PullList;
use crate::cli::context::Context;
use crate::cli::table::table;
use crate::cli::terminal;
use crate::disk;
use crate::error::{Result, ensure};
use crate::office::PullCard;
use crate::office::pull::{HOW_TO_FILL, as_csv, common_contests, figure};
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
    let own = office.own_jurisdiction();
    let cards =
        office.share(args.jurisdiction.as_deref().or(own.as_deref()), args.boards, args.board)?;
    let files = [
        args.csv.as_ref().map(|path| (path, "the pull list", as_csv(&cards))),
        args.html
            .as_ref()
            .map(|path| (path, "the pull list to print", office.pull_list_page(&cards))),
        args.sheet.as_ref().map(|path| (path, "the readings sheet", office.readings_sheet(&cards))),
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
        terminal::say(HOW_TO_FILL);
    }
    context.show(&cards, || if written.is_empty() { lines(&cards) } else { written })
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
