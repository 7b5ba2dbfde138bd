//! The pull list as a page to print.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::{common_contests, figure};
use crate::audit::State;
use crate::office::PullCard;
use crate::office::board_work::{PULL_BLIND, STRAIGHT_PARTY};
use crate::report::page::{page, shown};
use crate::text::plural;

pub fn pull_list(state: &State, cards: &[PullCard]) -> String {
    let title = &state.init.title;
    let mut cards = cards.to_vec();
    cards.sort_by(|a, b| (&a.jurisdiction, a.board).cmp(&(&b.jurisdiction, b.board)));
    let body = html! {
        h1 { "Pull list: " (shown(title)) }
        @for share in
        cards.chunk_by(|a, b| (&a.jurisdiction, a.board) == (&b.jurisdiction, b.board)) {
            (share_of(state, share))
        }
    };
    page(&format!("Pull list: {title}"), include_str!("page.css"), body)
}

/// One board's pages, which stand alone once they are handed out.
fn share_of(state: &State, cards: &[PullCard]) -> Markup {
    let Some(first) = cards.first() else { return html! {} };
    let whose = html! {
        @if let Some(place) = &first.jurisdiction { (shown(place)) ": " }
        (shown(first.board_label().unwrap_or("All boards".into())))
    };
    let common = common_contests(cards);
    let contests: BTreeSet<_> = cards.iter().flat_map(|card| &card.contests).collect();
    let contests = Vec::from_iter(contests);
    html! {
        section.share {
            h2 { (whose) ", " (plural(cards.len(), "card")) }
            p.soft {
                (shown(&state.init.title)) ", as of event " (state.head().index) ". "
                "This list shows where cards are stored. Do not publish it."
            }
            p {
                "Count positions from 1 in each batch, and count any slip as a card. Leave a slip \
                 in each card's place, and tick Pulled. "
                "If the card was remade, read the voter's original."
            }
            @if state.jurisdiction_of_row(first.row).is_some_and(|id| state.jurisdiction(id).has_straight_party()) { p { strong { (STRAIGHT_PARTY) } } }
            @if cards.iter().any(|card| card.pooled) { p { strong { (PULL_BLIND) } } }
            @match common {
                Some(contests) => p { strong { "Read on every card: " } (names(contests)) },
                None => {
                    p { strong { "The contests to read have these numbers:" } }
                    ol.contests { @for name in &contests { li { (shown(name)) } } }
                }
            }
            (rows(cards, common.is_none().then_some(&contests)))
            p.signatures { span { "Pulled by" } span { "Checked by" } span { "Date" } }
        }
    }
}

fn names(contests: &[String]) -> Markup {
    html! { @for (at, name) in contests.iter().enumerate() { @if at > 0 { "; " } (shown(name)) } }
}

/// `contests` are in order, and are given by their numbers so that each card takes one line.
fn rows(cards: &[PullCard], contests: Option<&[&String]>) -> Markup {
    type Column = (&'static str, fn(&PullCard) -> String);
    let mut columns: Vec<Column> = vec![
        ("Container", |card| card.container.clone()),
        ("Tabulator", |card| card.tabulator.clone()),
        ("Batch", |card| card.batch.clone()),
        ("Position", |card| figure(card.position)),
        ("Ballot id", |card| card.ballot_id.clone()),
        ("Pooled", |card| if card.pooled { "pull blind".into() } else { String::new() }),
        ("Printed id", |card| card.other_id().unwrap_or_default().into()),
    ];
    columns.retain(|(_, cell)| cards.iter().any(|card| !cell(card).is_empty()));
    let numbers = |card: &PullCard, all: &[&String]| {
        let numbers: BTreeSet<_> =
            card.contests.iter().flat_map(|it| all.binary_search(&it)).collect();
        numbers.iter().map(|at| (at + 1).to_string()).collect::<Vec<_>>().join(", ")
    };
    html! {
        table.cards {
            thead { tr {
                th.tick scope="col" { "Pulled" }
                @for (heading, _) in &columns { th scope="col" { (heading) } }
                @if contests.is_some() { th scope="col" { "Contests" } }
                th.tick scope="col" { "Read" }
                th.tick scope="col" { "Put back" }
            } }
            @for held in cards.chunk_by(|a, b| a.container == b.container) {
                tbody { @for card in held { tr {
                    (tick())
                    @for (_, cell) in &columns { td { (unbroken(&cell(card))) } }
                    @if let Some(all) = contests { td { (numbers(card, all)) } }
                    (tick())
                    (tick())
                } } }
            }
        }
    }
}

/// An id or a name, which stays on one line unless it is too long for any column.
pub fn unbroken(text: &str) -> Markup {
    html! { span.id[text.chars().count() <= 28] { (shown(text)) } }
}

pub fn tick() -> Markup {
    html! { td.tick { span.box {} } }
}
