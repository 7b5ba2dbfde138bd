//! The pull list and the readings sheet, for a spreadsheet.

use super::figure;

use crate::election::{Choice, Contest, Marking};
use crate::office::board_work::STRAIGHT_PARTY;
use crate::office::pull::SHEET_PREFIX;
use crate::office::{Office, PullCard};
use crate::text::{csv_line, plain};

/// Without it, Excel takes UTF-8 for the local code page.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

const PRIVATE: &str = "Its votes here are private. One of: (on ballot) | (not on ballot)";

pub const HOW_TO_FILL: &str = "\
Fill in the sheet's column \"choice\" on every row: a name, (blank), (overvote), (not on ballot) or (no consensus).
For a missing card, write (not found) on each of its rows. For a remade card, read the voter's original, and
write yes under \"original\". Then: soba --key BOARD_KEY read --file FILE";

/// The last column says it all again in words, since a spreadsheet shows an id such as 1-2-3 as a
/// date.
pub fn list(cards: &[PullCard]) -> String {
    let header = "board,jurisdiction,container,tabulator,batch,position,ballot_id,printed_id,contests,in_words\n";
    let row = |card: &PullCard| {
        csv_line([
            &*figure(card.board),
            card.jurisdiction.as_deref().unwrap_or_default(),
            &card.container,
            &card.tabulator,
            &card.batch,
            &figure(card.position),
            &card.ballot_id,
            card.printed_id.as_deref().unwrap_or_default(),
            &card.contests.join("; "),
            &plain(&format!("Card {}. {}", card.ballot_id, whereabouts(card))),
        ])
    };
    format!("{BYTE_ORDER_MARK}{header}{}", cards.iter().map(row).collect::<String>())
}

fn whereabouts(card: &PullCard) -> String {
    let board = card.board_label();
    let printed = card.other_id().map(|id| format!("Printed id {id}"));
    let parts = card.place().into_iter().map(|(part, name)| format!("{part} {name}"));
    let blind = card.pooled.then(|| "pooled, so pull it blind".into());
    board.into_iter().chain(parts).chain(printed).chain(blind).collect::<Vec<_>>().join(", ")
}

/// A row for each contest of each card, or for each rank. Every choice is empty, and stays an error
/// until it is filled.
pub fn readings(office: &Office, cards: &[PullCard]) -> String {
    let state = &office.state;
    let mut sheet =
        format!("{BYTE_ORDER_MARK}ballot_id,contest,rank,choice,original,pick_from,where\n");
    for card in cards {
        let id = format!("{SHEET_PREFIX}{}", card.ballot_id);
        let place = whereabouts(card);
        let Some(own) = state.jurisdiction_of_row(card.row) else { continue };
        for race in card.contests.iter().filter_map(|name| state.race(name).ok()) {
            let private = race.is_private_in(own);
            let ranks = match race.contest.marking() {
                Marking::Ranks(rules) if !private => (1..=rules.ranks).map(Some).collect(),
                Marking::Ranks(_) | Marking::Votes { .. } => vec![None],
            };
            let mut offered = if private {
                PRIVATE.into()
            } else {
                offered(&race.contest, &office.shown_order(race, own))
            };
            if state.jurisdiction(own).has_straight_party() {
                offered = format!("{offered}. {STRAIGHT_PARTY}");
            }
            for rank in ranks {
                sheet += &csv_line([
                    &*id,
                    &race.name,
                    &figure(rank),
                    "",
                    "",
                    &plain(&offered),
                    &plain(&place),
                ]);
            }
        }
    }
    sheet
}

fn offered(contest: &Contest, order: &[Choice]) -> String {
    let names = order.iter().map(|&it| contest.name_of(it)).collect::<Vec<_>>().join(" | ");
    match contest.vote_for() {
        1 => format!("One of: {names}"),
        most => format!("Vote for {most}; copy this row for each further mark: {names}"),
    }
}
