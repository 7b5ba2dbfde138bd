//! The pull list as a page to print.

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
    html! {
        section.share {
            h2 { (whose) ", " (plural(cards.len(), "card")) }
            p.soft {
                (shown(&state.init.title)) ", as of event " (state.head().index) ". "
                "This list shows where cards are stored. Do not publish it."
            }
            p {
                "Count positions from 1 in each batch, and count any slip as a card. Put a card's \
                 slip in its place, and tick Pulled. "
                "If the card was remade, read the voter's original."
            }
            @if state.jurisdiction_of_row(first.row).is_some_and(|id| state.jurisdiction(id).has_straight_party()) { p { strong { (STRAIGHT_PARTY) } } }
            @if cards.iter().any(|card| card.pooled) { p { strong { (PULL_BLIND) } } }
            @if let Some(contests) = common {
                p { strong { "Read on every card: " } (names(contests)) }
            }
            @for held in cards.chunk_by(|a, b| a.container == b.container) {
                (container(held, common.is_none()))
            }
            p.signatures { span { "Pulled by" } span { "Checked by" } span { "Date" } }
            h3.cut { (whose) ": placeholder slips to cut out" }
            div.slips { @for card in cards { (slip(card)) } }
        }
    }
}

fn names(contests: &[String]) -> Markup {
    html! { @for (at, name) in contests.iter().enumerate() { @if at > 0 { "; " } (shown(name)) } }
}

fn container(cards: &[PullCard], with_contests: bool) -> Markup {
    type Column = (&'static str, fn(&PullCard) -> String);
    let mut columns: Vec<Column> = vec![
        ("Tabulator", |card| card.tabulator.clone()),
        ("Batch", |card| card.batch.clone()),
        ("Position", |card| figure(card.position)),
        ("Ballot id", |card| card.ballot_id.clone()),
        ("Pooled", |card| if card.pooled { "pull blind".into() } else { String::new() }),
        ("Printed id", |card| card.other_id().unwrap_or_default().into()),
    ];
    columns.retain(|(_, cell)| cards.iter().any(|card| !cell(card).is_empty()));
    let name = cards.first().map(|card| &card.container).filter(|name| !name.is_empty());
    html! {
        table {
            caption {
                @if let Some(name) = name { "Container " (shown(name)) ": " }
                (plural(cards.len(), "card"))
            }
            thead { tr {
                th.tick scope="col" { "Pulled" }
                @for (heading, _) in &columns { th scope="col" { (heading) } }
                @if with_contests { th scope="col" { "Contests to read" } }
                th.tick scope="col" { "Read" }
                th.tick scope="col" { "Put back" }
            } }
            tbody { @for card in cards { tr {
                (tick())
                @for (_, cell) in &columns { td { (shown(cell(card))) } }
                @if with_contests { td { (names(&card.contests)) } }
                (tick())
                (tick())
            } } }
        }
    }
}

pub fn tick() -> Markup {
    html! { td.tick { span.box {} } }
}

fn slip(card: &PullCard) -> Markup {
    html! {
        div.slip {
            p.soft { "Placeholder: this card is out for the audit" }
            p.id { (shown(&card.ballot_id)) }
            @if let Some(id) = card.other_id() { p { "Printed id " (shown(id)) } }
            p { @for (at, (part, name)) in card.place().iter().enumerate() {
                @if at > 0 { ", " }
                (part) "\u{a0}" strong { (shown(name)) }
            } }
            p.signatures {
                span {
                    @if let Some(board) = card.board_label() { (shown(board)) ", initials" } @else {
                        "Initials"
                    }
                }
            }
        }
    }
}
