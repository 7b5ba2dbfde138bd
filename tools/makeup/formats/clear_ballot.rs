//! Clear Ballot's CSV export.

use std::io::{self, Write};

use super::election::{Contest, Election};
use super::output;

const LEADING: &str = "RowNumber,BoxID,BoxPosition,BallotID,PrecinctID,BallotStyleID,PrecinctStyleName,ScanComputerName,Status,Remade";

pub fn write(election: &Election, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{LEADING}")?;
    for contest @ Contest { name, vote_for, ranks, .. } in &election.contests {
        for rank in contest.rank_columns() {
            let rule = if *ranks == 0 {
                format!("Vote For {vote_for}")
            } else {
                format!("{rank}:Number of Winners 1")
            };
            for (at, choice) in contest.choices.iter().enumerate() {
                write!(out, ",\"Choice_{}_1:{name}:{rule}:{choice}:NON\"", contest.choice_id(at))?;
            }
        }
    }
    write!(out, "\r\n")?;
    output::grid(election, out, |out, card| {
        let number = card.number;
        let batch = card.batch;
        let position = card.position;
        let style = card.style;
        write!(
            out,
            "{number},{batch},{position},{},{style},{style},P{style},{},0,0",
            card.id(),
            card.tabulator
        )
    })
}
