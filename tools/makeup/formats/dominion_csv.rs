//! Dominion's CSV export.

use std::io::{self, Write};

use super::election::{Contest, Election};
use super::output;

const LEADING: &str = "CvrNumber,TabulatorNum,BatchId,RecordId,ImprintedId,BallotType";

pub fn write(election: &Election, out: &mut impl Write) -> io::Result<()> {
    let row = |cell: &dyn Fn(&Contest, usize, &str) -> String| -> String {
        let mut row = String::new();
        for contest in &election.contests {
            for rank in contest.rank_columns() {
                row.extend(
                    contest
                        .choices
                        .iter()
                        .map(|choice| format!(",{}", cell(contest, rank, choice))),
                );
            }
        }
        row
    };
    let contests = row(&|Contest { name, vote_for, ranks, .. }, _, _| match ranks {
        0 => format!("\"{name} (Vote For={vote_for})\""),
        _ => format!("\"{name} (Number of positions=1, Number of ranks={ranks})\""),
    });
    let choices = row(&|contest, rank, choice| {
        if contest.ranks == 0 { choice.into() } else { format!("{choice}({rank})") }
    });
    let empty = row(&|_, _, _| String::new());
    write!(
        out,
        "Made-up \
         election,5.17.17.1,,,,{empty}\r\n,,,,,{contests}\r\n,,,,,{choices}\r\n{LEADING}{empty}\r\n"
    )?;
    output::grid(election, out, |out, card| {
        let tabulator = card.tabulator;
        let batch = card.batch;
        let record = card.position;
        write!(
            out,
            "{},{tabulator},{batch},{record},{tabulator}-{batch}-{record},{}",
            card.number, card.style
        )
    })
}
