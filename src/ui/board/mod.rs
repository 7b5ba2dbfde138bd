//! A board's pages. They stay blind: nothing here comes from a CVR, and nothing is preselected.

mod ballot;
pub mod batches;
pub mod card;
pub mod desk;
pub mod hand_count;

use maud::{Markup, html};

use super::frame::Form;
use crate::election::Row;
use crate::office::desk::Desk;
use crate::office::second_look::Difference;

/// A board's sitting. The next card comes from here, without opening the audit.
pub struct Reading {
    pub desk: Desk,
    /// Whether a second member enters each card.
    twice: bool,
    first_entry: Option<FirstEntry>,
}

/// The card in hand, between its first entry and its last.
struct FirstEntry {
    row: Row,
    form: Form,
    /// From the second entry, once there is one.
    differences: Vec<Difference>,
}

fn voter_intent() -> Markup {
    html! {
        details {
            summary { "Help: what counts as a vote?" }
            p { "Your state's guide to voter intent comes first. Most guides agree on this much." }
            ul {
                li { "Enter what the voter meant, not what you think that a scanner would see." }
                li { "A check mark, an X or a circled name is a vote, if the voter marked the whole card that way." }
                li { "A small dot, a smudge or a crease is not a vote." }
                li { "If a mark is crossed out and another is made, enter only the new one." }
                li { "For a name that is written in, pick Write-in." }
                li { "If the card was remade, read the voter's original, and never the duplicate. Type the id that is printed on the duplicate." }
                li { "If you still disagree after reading the guide, say that you cannot agree." }
            }
        }
    }
}
