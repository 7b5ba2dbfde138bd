//! `pull-list`.

use crate::cli::args::PullList;
use crate::cli::context::Context;
use crate::cli::table::table;
use crate::error::{Result, ensure};
use crate::office::PullCard;

pub fn pull_list(context: &Context, args: &PullList) -> Result<()> {
    let office = context.open()?;
    let own = office.own_jurisdictions().first().and_then(|&id| office.state.jurisdiction(id).name.clone());
    let mut cards = office.pull_list(args.jurisdiction.as_deref().or(own.as_deref()), args.boards)?;
    if let (Some(board), Some(boards)) = (args.board, args.boards) {
        ensure!((1..=boards).contains(&board), "there is no board {board} among {boards}");
        cards.retain(|card| card.board == Some(board));
    }
    context.show(&cards, || {
        if cards.is_empty() {
            return vec!["No card awaits a reading.".into()];
        }
        let header = ["Board", "Container", "Tabulator", "Batch", "Position", "Ballot id"].map(String::from).to_vec();
        let row = |card: &PullCard| {
            let [board, position] =
                [card.board.map(u32::from), card.position].map(|n| n.map(|n| n.to_string()).unwrap_or_default());
            vec![
                board,
                card.container.clone(),
                card.tabulator.clone(),
                card.batch.clone(),
                position,
                card.ballot_id.clone(),
            ]
        };
        table(&[header].into_iter().chain(cards.iter().map(row)).collect::<Vec<_>>())
    })
}
