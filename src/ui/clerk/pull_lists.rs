//! Pull lists to print: an official's for every board, and a board's own.

use std::collections::BTreeMap;

use maud::html;

use crate::Role;
use crate::error::Result;
use crate::office::Office;
use crate::office::pull::{Share, as_csv, batches, board_label};
use crate::text::plural;
use crate::ui::frame::{Form, Page, Reply, shown, table};
use crate::ui::session::Session;

fn share(session: &Session, office: &Office) -> Result<Share> {
    match session.role() {
        Some(Role::Board) => office.own_share(&session.signer()?),
        _ => Ok(Share::Enrolled { only: None }),
    }
}

pub fn page(session: &mut Session, _: &Form) -> Result<Reply> {
    let office = session.open()?;
    let (place, share) = (session.jurisdiction(), share(session, &office)?);
    let (noun, takers): (_, Vec<_>) = match office.counts_batches() {
        true => (
            "batch",
            office
                .batch_list(place, share, false)?
                .into_iter()
                .map(|it| (it.jurisdiction, it.board, it.board_name))
                .collect(),
        ),
        false => (
            "card",
            office
                .share(place, share)?
                .into_iter()
                .map(|it| (it.jurisdiction, it.board, it.board_name))
                .collect(),
        ),
    };
    let mut shares = BTreeMap::<_, usize>::new();
    takers.into_iter().for_each(|taker| *shares.entry(taker).or_default() += 1);
    let rows = shares.iter().map(|((place, number, name), count)| {
        let board = board_label(*number, name).or(place.clone()).unwrap_or("All boards".into());
        vec![shown(board), shown(plural(count, noun))]
    });
    let body = html! {
        @if shares.is_empty() { p { "Nothing awaits a board now." } } @else {
            p { "A pull list says where each drawn " (noun) " is stored, so never publish it. Each board's share begins on a new sheet." }
            (table(&["Board", "Left to do#"], rows))
            p.buttons {
                a.button href="pull-list" target="_blank" { "The list to print" }
                @if noun == "card" {
                    a.button.second href="pull-list?as=slips" target="_blank" { "Placeholder slips" }
                    a.button.second href="pull-list?as=labels" target="_blank" { "Labels" }
                }
                a.button.second href="pull-list?as=csv" download { "For a spreadsheet" }
            }
            @if noun == "card" { p { "A slip takes each pulled card's place in its batch. The labels hold the same, for sheets of 30 such as Avery 5160." } }
            p.note { "Each opens in a new tab. Print it from your browser's menu, or with Ctrl+P." }
        }
    };
    Ok(Page::text("Pull lists", body).into())
}

pub fn document(session: &mut Session, query: &Form) -> Result<Reply> {
    let office = session.open()?;
    let (place, share) = (session.jurisdiction(), share(session, &office)?);
    let sheet = |text: String| Reply::download("pull-list.csv", text.into());
    if office.counts_batches() {
        let list = office.batch_list(place, share, false)?;
        return Ok(match query.text("as") {
            "csv" => sheet(batches::as_csv(&list)),
            _ => Reply::Document(office.batch_list_page(&list)),
        });
    }
    let cards = office.share(place, share)?;
    Ok(match query.text("as") {
        "csv" => sheet(as_csv(&cards)),
        "slips" => Reply::Document(office.slips_page(&cards)),
        "labels" => Reply::Document(office.labels_page(&cards)),
        _ => Reply::Document(office.pull_list_page(&cards)),
    })
}
