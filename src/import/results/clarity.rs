//! Clarity's `detail.xml`, from election night reporting sites.

use std::path::Path;

use foldhash::HashMap;

use super::{Reader, Totals};
use crate::error::Result;
use crate::import::Problems;
use crate::import::document::{self, xml};
use crate::import::names::{self, Heading};
use crate::import::source::Member;
use crate::text::name_key;

pub const READER: Reader =
    Reader { recognise: |_, head| xml::has_root(head, "ElectionResult"), read };

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let mut problems = Problems::default();
    let mut contests = Keys::default();
    document::records(member, &["Contest"], |contest| {
        let Heading { name, vote_for: in_name, .. } = &Heading::parse(contest.value("text"));
        let results = totals.contest(&contests.next(name), name)?;
        let mut choices = Keys::default();
        results.vote_for =
            contest.value("voteFor").parse().ok().or(*in_name).filter(|marks| *marks > 0);
        for county in
            contest.all("ParticipatingCounties").flat_map(|counties| counties.all("County"))
        {
            results.parts.push((names::checked(county.value("name"))?, None));
        }
        for choice in contest.all("Choice") {
            let text = choice.value("text");
            let votes = choice.value("totalVotes");
            match votes.replace(',', "").parse() {
                Ok(votes) => drop(results.add(&choices.next(text), text, votes)?),
                Err(_) => problems.add(
                    "totalVotes is not a whole number",
                    0,
                    format!("{name}, {text}: \"{votes}\""),
                ),
            }
        }
        Ok(())
    })?;
    problems.finish(Path::new(member.name()))
}

/// Keys by name, since the file's own differ from county to county. Namesakes in one file stay
/// apart.
#[derive(Default)]
struct Keys(HashMap<String, usize>);

impl Keys {
    fn next(&mut self, name: &str) -> String {
        let seen = self.0.entry(name_key(name)).or_default();
        *seen += 1;
        if *seen == 1 { name_key(name) } else { format!("{} ({seen})", name_key(name)) }
    }
}
