//! What is left in a pulled card's place: a slip to cut out, or a label.

use maud::{Markup, html};

use super::PullCard;
use super::page::unbroken;
use crate::report::page::{page, shown};

/// On a sheet of US Letter, each 2⅝ inches by 1.
const LABELS_ON_A_SHEET: usize = 30;

pub fn slips(title: &str, cards: &[PullCard]) -> String {
    let slip = |card: &PullCard| {
        html! {
            div.slip {
                p.soft { "Placeholder: this card is out for the audit" }
                (identity(card))
                p.signatures { span {
                    @if let Some(board) = card.board_label() { (shown(board)) ", initials" }
                    @else { "Initials" }
                } }
            }
        }
    };
    let body = html! {
        h1 { "Slips to cut out: " (shown(title)) }
        div.slips { @for card in cards { (slip(card)) } }
    };
    page(&format!("Slips: {title}"), include_str!("page.css"), body)
}

pub fn labels(title: &str, cards: &[PullCard]) -> String {
    let body = html! {
        div.screen {
            h1 { "Labels: " (shown(title)) }
            p {
                "Print these at 100% on Letter sheets of 30 address labels, such as Avery 5160. Put \
                 each on a slip or a sleeve, and never on a card."
            }
        }
        @for sheet in cards.chunks(LABELS_ON_A_SHEET) {
            div.sheet { @for card in sheet { div.label { (identity(card)) } } }
        }
    };
    page(&format!("Labels: {title}"), include_str!("labels.css"), body)
}

fn identity(card: &PullCard) -> Markup {
    html! {
        p.lead { (unbroken(&card.ballot_id)) }
        @if let Some(id) = card.other_id() { p { "Printed id " (unbroken(id)) } }
        p { @for (at, (part, name)) in card.place().iter().enumerate() {
            @if at > 0 { ", " }
            span.id[name.chars().count() <= 20] { (part) " " strong { (shown(name)) } }
        } }
    }
}
