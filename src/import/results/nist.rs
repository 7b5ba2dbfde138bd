//! NIST SP 1500-100 election results, version 2, in JSON or XML.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::{ContestTotals, Reader, TOTALS, Totals};
use crate::error::{Error, Result, bail, ensure};
use crate::import::document::{self, Fields, Node, Vocabulary, json, xml};
use crate::import::legend::{Thing, Use};
use crate::import::nist::{self, Definitions};
use crate::import::source::Member;
use crate::text::name_key;

pub const READER: Reader = Reader { recognise, read };

const FIELDS: Vocabulary = Vocabulary {
    explained: &[("Count", "a choice's votes")],
    used: "VoteCounts GpUnitId Type OtherType Round ElectionDistrictId IsTest",
    harmless: "DeviceClass OtherCounts CountStatus BallotCounts BallotStyle StartDate EndDate \
        Format Header Issuer IssuerAbbreviation SequenceStart SequenceEnd Status \
        VendorApplicationId TestType Office OfficeGroup Person Signature SubUnitsReported \
        TotalSubUnits IsSuppressedForPrivacy",
};

fn recognise(_: &Member, head: &str) -> bool {
    xml::has_root(head, "ElectionReport")
        || (json::has_key(head, "@type") && head.contains("\"ElectionResults."))
}

fn read(member: &Member, totals: &mut Totals) -> Result<()> {
    let mut fields = Fields::new(&[&FIELDS, &nist::FIELDS]);
    let mut records = fields.clone();
    let mut definitions = Definitions::default();
    let mut areas = Areas::default();
    document::records(
        member,
        |name| records.meet(name) || name == "GpUnit",
        |record| {
            match record.name() {
                "GpUnit" => {
                    let kind = [record.value("Type"), record.value("OtherType")].concat();
                    areas.kinds.insert(record.id().to_owned(), kind);
                }
                "IsTest" if matches!(record.text(), "true" | "1") => {
                    totals.legend.warn("The results say that they are a test's.".into());
                }
                _ => fields.meet_all(record),
            }
            definitions.add(record, member)
        },
    )?;
    let definitions = definitions.contests(member)?;
    let definitions: HashMap<&str, _> = definitions.iter().map(|it| (it.id.as_str(), it)).collect();
    let mut namesakes = HashMap::<String, u32>::default();
    document::records(
        member,
        |name| name == "Election",
        |election| {
            for contest in election.all("Contest") {
                let Some(definition) = definitions.get(contest.id()) else { continue };
                definition.warning.iter().for_each(|warning| totals.legend.warn(warning.clone()));
                let nth = namesakes.entry(super::key(&definition.name, 0)).or_default();
                *nth += 1;
                let results =
                    totals.contest(&super::key(&definition.name, *nth), &definition.name)?;
                let wholes =
                    [election.value("ElectionScopeId"), contest.value("ElectionDistrictId")];
                let votes = |selection| areas.total(selection, wholes);
                add_contest(results, definition, contest, votes)
                    .map_err(|why| Error::new(format!("{}: {why}", member.name())))?;
            }
            Ok(())
        },
    )?;
    fields.absorb(&records);
    fields.finish(&mut totals.legend);
    totals.legend.one_of(Thing::File, Use::Used, member.file_name(), TOTALS);
    Ok(())
}

fn add_contest<'a>(
    results: &mut ContestTotals,
    definition: &nist::Contest,
    contest: Node<'a>,
    votes_of: impl Fn(Node<'a>) -> Result<u64>,
) -> Result<()> {
    results.ranked = definition.ranked == Some(true);
    results.vote_for = definition.votes_allowed.filter(|_| !results.ranked);
    results.stated = definition.stated.clone();
    results.straight_party = definition.straight_party;
    let mut lines = HashMap::default();
    for (selection, choice) in contest.all("ContestSelection").zip(&definition.choices) {
        let votes = match votes_of(selection) {
            Ok(votes) => votes,
            // Fractional votes are no whole numbers, and are not audited.
            Err(_) if definition.stated.unsupported().is_some() => 0,
            Err(why) => bail!("\"{}\" in \"{}\": {why}", choice.name, definition.name),
        };
        results.add_line((&choice.name, &choice.party), votes, &mut lines)?;
        match choice.has_won {
            Some(true) => results.winners.extend([name_key(&choice.name)]),
            Some(false) => results.losers.extend([name_key(&choice.name)]),
            None => {}
        }
        results.withdrawn.extend(choice.has_withdrawn.then(|| name_key(&choice.name)));
    }
    Ok(())
}

/// One area's votes for a choice, by way of voting. `total` is all the ways.
type Counts<'a> = BTreeMap<(String, &'a str), u64>;

fn stated_total(counts: &Counts<'_>) -> Option<u64> {
    counts.iter().find(|((kind, _), _)| kind == "total").map(|(_, votes)| *votes)
}

fn sum(votes: impl IntoIterator<Item = u64>) -> u64 {
    votes.into_iter().fold(0, u64::saturating_add)
}

/// A count may be given whole and by kind of device, side by side. The coarsest are taken, and of a
/// ranked contest the first round.
fn votes_by_area(selection: Node<'_>) -> Result<BTreeMap<&str, Counts<'_>>> {
    let counts = || selection.all("VoteCounts").filter(|count| !count.says("Type", "seats"));
    let round = |count: &Node<'_>| count.value("Round").parse().unwrap_or(0_u32).max(1);
    let first_round = counts().map(|count| round(&count)).min();
    let mut found = BTreeMap::<_, [Option<u64>; 2]>::new();
    for count in counts().filter(|count| Some(round(count)) == first_round) {
        let text = count.value("Count");
        let Ok(votes) = text.strip_suffix(".0").unwrap_or(text).parse::<u64>() else {
            bail!("the count \"{text}\" is not a whole number.")
        };
        let kind = (count.value("Type").to_ascii_lowercase(), count.value("OtherType"));
        let by_device = usize::from(count.get("DeviceClass").is_some());
        let total = &mut found.entry((count.value("GpUnitId"), kind)).or_default()[by_device];
        *total = Some(total.unwrap_or(0).saturating_add(votes));
    }
    let mut areas = BTreeMap::<&str, Counts<'_>>::new();
    for ((area, kind), [whole, by_device]) in found {
        areas.entry(area).or_default().insert(kind, whole.or(by_device).unwrap_or(0));
    }
    Ok(areas)
}

/// The kind of each of the report's areas, by id.
#[derive(Default)]
struct Areas {
    kinds: HashMap<String, String>,
}

impl Areas {
    /// A choice's votes. The first of `wholes` that has a total settles it. Otherwise each way of
    /// voting is taken from the whole area if it is given there, and else from its parts.
    fn total(&self, selection: Node<'_>, wholes: [&str; 2]) -> Result<u64> {
        let mut parts = votes_by_area(selection)?;
        let wholes: Vec<Counts<'_>> = wholes.iter().filter_map(|it| parts.remove(it)).collect();
        if let Some(total) = wholes.iter().find_map(stated_total) {
            return Ok(total);
        }
        let whole = wholes.into_iter().next().unwrap_or_default();
        let of_whole = sum(whole.values().copied());
        parts.values_mut().for_each(|counts| counts.retain(|kind, _| !whole.contains_key(kind)));
        parts.retain(|_, counts| !counts.is_empty());
        let kinds: HashSet<_> = parts.keys().map(|&area| self.kinds.get(area)).collect();
        let is_precinct = |kind: &Option<&String>| {
            kind.is_some_and(|kind| kind == "precinct" || kind == "vote-center")
        };
        ensure!(
            kinds.len() < 2 || kinds.iter().all(is_precinct),
            "the report has no total, and its areas are of kinds that may overlap. Export it with \
             totals."
        );
        let of_part =
            |counts: &Counts<'_>| stated_total(counts).unwrap_or(sum(counts.values().copied()));
        let of_parts = sum(parts.values().map(of_part));
        if whole.is_empty() || parts.values().all(|counts| stated_total(counts).is_none()) {
            return Ok(of_whole.saturating_add(of_parts));
        }
        ensure!(
            of_whole == of_parts,
            "the report has partial counts, such as absentee votes, for the whole area, and totals \
             for its parts. Those may or may not include them. Export it with totals."
        );
        Ok(of_whole)
    }
}
