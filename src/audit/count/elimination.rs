//! Who may go out between two rounds of a runoff's hand count (check 13).

use super::Round;
use crate::election::runoff::WriteIns;
use crate::election::{Contest, WRITE_IN};
use crate::error::{Result, bail, ensure};
use crate::log::action::Totals;

impl Round {
    /// Checks the totals that begin the next round, while `short` cards are missing from this one.
    /// The result is the name of whoever went out on a tie.
    pub fn eliminate(
        &self,
        contest: &Contest,
        next: &Totals,
        short: u64,
        write_ins: WriteIns,
    ) -> Result<Option<String>> {
        let mut out: Vec<(&str, u64)> = Vec::new();
        let mut stay: Vec<(&str, u64)> = Vec::new();
        for ((name, earlier), now) in contest.choices.iter().zip(&self.votes).zip(&next.votes) {
            match (*earlier, now) {
                (Some(votes), None) => out.push((name, votes)),
                (Some(votes), Some(_)) => stay.push((name, votes)),
                (None, Some(_)) => bail!("{name} is already out"),
                (None, None) => {}
            }
        }
        if let Some(new) = next.write_ins.iter().find(|it| !self.write_ins.contains_key(&it.name)) {
            bail!("{} had no votes in the round before, and so is out", new.name);
        }
        for (name, &votes) in &self.write_ins {
            let continues = next.write_ins.iter().any(|write_in| write_in.name == *name);
            if continues { &mut stay } else { &mut out }.push((name, votes));
        }
        let gone: u64 = out.iter().map(|(_, votes)| votes).sum();
        let Some(lowest) = stay.iter().map(|&(_, votes)| votes).min() else {
            bail!("someone must continue")
        };
        let Some(&(highest, votes)) = out.iter().max_by_key(|(_, votes)| votes) else {
            bail!("a new round must eliminate someone")
        };
        let is_one_person = match write_ins {
            WriteIns::Pooled => out.len() == 1,
            WriteIns::Unknown => {
                ensure!(
                    stay.iter().all(|(name, _)| *name != WRITE_IN),
                    "{WRITE_IN} may be several people, so it must go out after round 1"
                );
                votes == gone && (votes == 0 || highest != WRITE_IN)
            }
        };
        if gone + short < lowest {
            return Ok(None);
        }
        let missing = if short > 0 {
            format!(", {short} more may be on cards that are missing")
        } else {
            String::new()
        };
        ensure!(
            short == 0 && gone == lowest && is_one_person,
            "those eliminated had {gone} votes together{missing}, and someone who continues had \
             only {lowest}"
        );
        Ok(Some(highest.to_owned()))
    }
}
