//! The audit's own format: one row for each mark.

use std::io::{self, Write};

use super::election::{Contest, Election};

pub fn write(election: &Election, out: &mut impl Write) -> io::Result<()> {
    let texts = election.texts(|contest @ Contest { name, choices, .. }, marking| {
        let rank = |rank: usize| if contest.ranks == 0 { String::new() } else { rank.to_string() };
        let rows: Vec<_> = marking
            .marks()
            .map(|(at, choice)| format!("\"{name}\",{},{}", choices[choice], rank(at)))
            .collect();
        if rows.is_empty() { vec![format!("\"{name}\",(blank),")] } else { rows }
    });
    writeln!(out, "ballot_id,tabulator,batch,position,contest,choice,rank")?;
    election.cards().try_for_each(|card| {
        let lead = format!("{},{},{},{}", card.id(), card.tabulator, card.batch, card.position);
        texts.on(&card).flatten().try_for_each(|row| writeln!(out, "{lead},{row}"))
    })
}
