//! Clarity's `detail.xml`, from election night reporting sites.

use std::path::Path;

use super::{Reader, Totals};
use crate::error::Result;
use crate::import::Problems;
use crate::import::document::{self, xml};
use crate::import::source::Member;
use crate::text::fold;

pub const READER: Reader = Reader { recognise: |_, head| xml::has_root(head, "ElectionResult"), read };

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let mut problems = Problems::default();
    document::records(member, &["Contest"], |contest| {
        let (name, in_name) = split_vote_for(contest.value("text"));
        // Keys tell apart contests that share a name, such as each party's primary.
        let results = totals.contest(&format!("{} {}", contest.value("key"), fold(name)), name)?;
        results.vote_for = contest.value("voteFor").parse().ok().or(in_name).filter(|marks| *marks > 0);
        for choice in contest.all("Choice") {
            let (text, votes) = (choice.value("text"), choice.value("totalVotes"));
            match votes.replace(',', "").parse() {
                Ok(votes) => drop(results.add(&format!("{} {}", choice.value("key"), fold(text)), text, votes)?),
                Err(_) => problems.add("totalVotes is not a whole number", 0, format!("{name}, {text}: \"{votes}\"")),
            }
        }
        Ok(())
    })?;
    problems.finish(Path::new(member.name()))
}

/// `Mayor (Vote For 2)` as `Mayor` and 2.
fn split_vote_for(text: &str) -> (&str, Option<u16>) {
    let split = text
        .strip_suffix(')')
        .and_then(|text| text.rsplit_once('('))
        .and_then(|(name, note)| Some((name.trim_end(), Some(fold(note).strip_prefix("vote for ")?.parse().ok()?))));
    split.unwrap_or((text, None))
}
