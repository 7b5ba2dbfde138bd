//! Clarity's `detail.xml`, from election night reporting sites.

use std::path::Path;

use foldhash::HashMap;

use super::{Reader, TOTALS, Totals};
use crate::error::Result;
use crate::import::document::{self, Fields, Vocabulary, xml};
use crate::import::legend::{Thing, Use};
use crate::import::names::{self, Heading};
use crate::import::source::Member;
use crate::import::table::cell;
use crate::import::{Problems, rule_cells};
use crate::text::name_key;

pub const READER: Reader =
    Reader { recognise: |_, head| xml::has_root(head, "ElectionResult"), read };

const FIELDS: Vocabulary = Vocabulary {
    explained: &[("totalVotes", "a choice's votes"), ("voteFor", "the marks allowed")],
    used: "Contest Choice text party ParticipatingCounties County name",
    harmless: "Timestamp ElectionName ElectionDate Region VoterTurnout ElectionVoterTurnout \
        VoteType key isQuestion countiesParticipating countiesReported precinctsParticipating \
        precinctsReported precinctsReporting precinctsReportingPercent",
};

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let mut problems = Problems::default();
    let mut namesakes = HashMap::<String, u32>::default();
    let mut fields = Fields::new(&[&FIELDS]);
    let mut records = fields.clone();
    document::records(
        member,
        |name| records.meet(name) && name == "Contest",
        |contest| {
            fields.meet_all(contest);
            let Heading { name, vote_for: in_name, .. } = &Heading::parse(contest.value("text"));
            // The file's own keys differ from county to county.
            let nth = namesakes.entry(super::key(name, 0)).or_default();
            *nth += 1;
            let results = totals.contest(&super::key(name, *nth), name)?;
            results.vote_for =
                contest.value("voteFor").parse().ok().or(*in_name).filter(|marks| *marks > 0);
            for county in contest.all("ParticipatingCounties").flat_map(|it| it.all("County")) {
                results.parts.push((names::checked(county.value("name"))?, None));
            }
            let mut lines = HashMap::default();
            for choice in contest.all("Choice") {
                let (text, votes) = (choice.value("text"), choice.value("totalVotes"));
                let line = (text, choice.value("party"));
                if let Some(votes) = cell::whole(votes) {
                    results.add_line(line, votes, &mut lines)?;
                } else if rule_cells::is_withdrawn(votes) {
                    results.add_line(line, 0, &mut lines)?;
                    results.withdrawn.insert(name_key(text));
                } else {
                    let detail = format!("{name}, {text}: \"{votes}\"");
                    problems.add("totalVotes is not a whole number", 0, detail);
                }
            }
            Ok(())
        },
    )?;
    fields.absorb(&records);
    fields.finish(&mut totals.legend);
    totals.legend.one_of(Thing::File, Use::Used, member.file_name(), TOTALS);
    problems.finish(Path::new(member.name()))
}
