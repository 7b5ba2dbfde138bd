//! NIST SP 1500-100 election results, version 2, in JSON or XML.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::{Reader, Totals};
use crate::error::{Error, Result, bail};
use crate::import::document::{self, Node, json, xml};
use crate::import::nist;
use crate::import::source::Member;

pub const READER: Reader = Reader { recognise, read };

fn recognise(_: &Member, head: &str) -> bool {
    xml::has_root(head, "ElectionReport")
        || (json::has_key(head, "@type") && head.contains("\"ElectionResults."))
}

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let definitions = nist::contests(&[member])?;
    let definitions: HashMap<&str, _> =
        definitions.iter().map(|contest| (contest.id.as_str(), contest)).collect();
    let areas = Areas::read(member)?;
    document::records(member, &["Election"], |election| {
        let scope = election.value("ElectionScopeId");
        for contest in election.all("Contest") {
            let Some(definition) = definitions.get(contest.id()) else { continue };
            let wholes = [scope, contest.value("ElectionDistrictId")];
            let results = totals.contest(&definition.id, &definition.name)?;
            results.ranked = definition.ranked == Some(true);
            results.vote_for = definition.votes_allowed.filter(|_| !results.ranked);
            results.seats = definition.number_elected;
            for (selection, choice) in contest.all("ContestSelection").zip(&definition.choices) {
                let votes = votes_by_area(selection)
                    .and_then(|votes| areas.total(&votes, wholes))
                    .map_err(|why| {
                        Error::new(format!(
                            "{}: \"{}\" in \"{}\": {why}",
                            member.name(),
                            choice.name,
                            definition.name
                        ))
                    })?;
                results.add(&choice.id, &choice.name, votes)?;
            }
        }
        Ok(())
    })
}

/// An area's votes may be given whole, by way of voting and by kind of device, side by side. The
/// coarsest are taken, and of a ranked contest the first round.
fn votes_by_area(selection: Node<'_>) -> Result<BTreeMap<&str, u64>> {
    let mut areas = BTreeMap::<&str, (_, u64)>::new();
    for count in selection.all("VoteCounts") {
        let text = count.value("Count");
        let Ok(votes) = text.strip_suffix(".0").unwrap_or(text).parse::<u64>() else {
            bail!("the count \"{text}\" is not a whole number.")
        };
        let round = count.value("Round").parse().unwrap_or(0_u32).max(1);
        let detail = (round, count.get("DeviceClass").is_some(), !count.says("Type", "total"));
        let (finest, sum) = areas.entry(count.value("GpUnitId")).or_insert((detail, 0));
        if detail < *finest {
            (*finest, *sum) = (detail, votes);
        } else if detail == *finest {
            *sum = sum.saturating_add(votes);
        }
    }
    Ok(areas.into_iter().map(|(area, (_, votes))| (area, votes)).collect())
}

/// The kind of each of the report's areas, by id.
#[derive(Default)]
struct Areas {
    kinds: HashMap<String, String>,
}

impl Areas {
    fn read(member: &Member) -> Result<Self> {
        let mut areas = Self::default();
        document::records(member, &["GpUnit"], |area| {
            areas.kinds.insert(
                area.id().to_owned(),
                [area.value("Type"), area.value("OtherType")].concat(),
            );
            Ok(())
        })?;
        Ok(areas)
    }

    /// The votes of the first of `wholes` that has any, or else the sum over areas that cannot
    /// overlap.
    fn total(&self, votes: &BTreeMap<&str, u64>, wholes: [&str; 2]) -> Result<u64> {
        if let Some(&total) = wholes.iter().find_map(|whole| votes.get(whole)) {
            return Ok(total);
        }
        let kinds: HashSet<_> = votes.keys().map(|&area| self.kinds.get(area)).collect();
        let precincts = |kind: &Option<&String>| {
            kind.is_some_and(|kind| kind == "precinct" || kind == "vote-center")
        };
        if kinds.len() > 1 && !kinds.iter().all(precincts) {
            bail!(
                "the report has no total, and its areas are of kinds that may overlap. Export it \
                 with totals."
            )
        }
        Ok(votes.values().fold(0, |sum, votes| sum.saturating_add(*votes)))
    }
}
