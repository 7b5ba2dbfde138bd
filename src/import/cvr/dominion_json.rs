//! Dominion Democracy Suite's JSON export: `CvrExport*.json`, with the manifests that name its
//! contests.
//!
//! A session is one card. `ImageMask` is never read, since it would undo the redaction of a
//! record's number.

use std::fmt;
use std::marker::PhantomData;
use std::path::Path;

use foldhash::HashMap;
use serde::Deserialize;
use serde::de::{self, DeserializeOwned, SeqAccess, Visitor};

use super::Reader;
use crate::election::MAX_RANKS;
use crate::error::{Result, ensure};
use crate::import::deck::{Card, ChoiceId, ContestId, Deck, Id, Mark, Position};
use crate::import::document::{self, json};
use crate::import::source::Member;
use crate::import::{Inputs, Problems, names};
use crate::progress::Bar;
use crate::text::thousands;

pub const READER: Reader =
    Reader { format: "dominion-json", recognise: |file, head| part(file, head).is_some(), read };

/// The outstack condition of a contest that is void on this card, as by crossing parties in a
/// primary.
const INVALID_CONTEST: u32 = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Sessions,
    Contests,
    Candidates,
    OtherManifest,
}

/// A file's usual name counts as well as its content, so that a damaged file is refused and not
/// passed over.
fn part(member: &Member, head: &str) -> Option<Part> {
    let name = member.file_name().to_ascii_lowercase();
    let name = name.strip_suffix(".json").unwrap_or_default();
    let has = |key| json::has_key(head, key);
    if has("Sessions") || (name.starts_with("cvrexport") && !has("CVR")) {
        Some(Part::Sessions)
    } else if name == "contestmanifest" || (has("List") && has("VoteFor")) {
        Some(Part::Contests)
    } else if name == "candidatemanifest" || (has("List") && has("ContestId") && has("Description"))
    {
        Some(Part::Candidates)
    } else {
        (has("List") && has("Version")).then_some(Part::OtherManifest)
    }
}

fn read(members: &[Member], _: &Inputs, deck: &mut Deck) -> Result<()> {
    let parts = members
        .iter()
        .map(|member| Ok(part(member, &document::glimpse(member)?)))
        .collect::<Result<Vec<_>>>()?;
    let files = |wanted| {
        members
            .iter()
            .zip(&parts)
            .filter(move |(_, part)| **part == Some(wanted))
            .map(|(file, _)| file)
    };
    for (part, name) in [
        (Part::Sessions, "CvrExport"),
        (Part::Contests, "ContestManifest"),
        (Part::Candidates, "CandidateManifest"),
    ] {
        ensure!(
            files(part).next().is_some(),
            "the Dominion JSON export has no {name}.json. Give the whole zip or folder that the \
             voting system wrote."
        );
    }
    let mut contests = Contests::default();
    let bar = Bar::new("Reading the CVRs", files(Part::Sessions).map(Member::size).sum());
    for member in files(Part::Contests) {
        list(member, "List", &bar, |entry| contests.define(&entry, member, deck))?;
    }
    for member in files(Part::Candidates) {
        list(member, "List", &bar, |entry| contests.add_candidate(&entry, member, deck))?;
    }
    for member in files(Part::Sessions) {
        let mut problems = Problems::default();
        let mut number = 0_u64;
        list(member, "Sessions", &bar, |session| {
            number += 1;
            let problem = |kind: &str, what: String| {
                problems.add(kind, 0, format!("session {}{what}", thousands(number)))
            };
            contests.add_session(&session, deck, problem)
        })?;
        problems.finish(Path::new(member.name()))?;
    }
    Ok(())
}

fn list<T: DeserializeOwned>(
    member: &Member,
    key: &str,
    bar: &Bar,
    mut each: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let mut items = 0_u64;
    json::records(member, member.text()?, |record| {
        if record.name != key {
            return record.parse::<de::IgnoredAny>().map(drop);
        }
        items += 1;
        bar.advance(record.size());
        each(record.parse()?)
    })?;
    let file = member.name();
    ensure!(
        items > 0 || json::has_key(&member.head()?, key),
        "{file} has no \"{key}\". Export it again."
    );
    Ok(())
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct ContestEntry {
    id: u64,
    description: String,
    vote_for: Option<u16>,
    #[serde(default)]
    num_of_ranks: u16,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct CandidateEntry {
    id: u64,
    description: String,
    contest_id: u64,
    #[serde(default)]
    r#type: String,
    party_id: Option<u64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Session {
    tabulator_id: Label,
    batch_id: Label,
    record_id: Label,
    original: Option<Reading>,
    modified: Option<Reading>,
}

/// A number, or text such as the `X` of a redaction.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a whole number or text")]
enum Label {
    Number(u64),
    Text(String),
}

impl Label {
    fn text(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.trim().to_owned(),
        }
    }
}

/// The scanner's reading of a session, or the adjudicators' replacement for it.
#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Reading {
    is_current: bool,
    cards: Option<List<Sheet>>,
    /// Version 4 has no cards.
    contests: Option<List<Vote>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Sheet {
    contests: List<Vote>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Vote {
    id: u64,
    marks: List<Target>,
    #[serde(default)]
    outstack_condition_ids: List<u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Target {
    candidate_id: u64,
    #[serde(default)]
    rank: u16,
    #[serde(default)]
    is_ambiguous: bool,
    is_vote: bool,
    #[serde(default)]
    outstack_condition_ids: List<u32>,
}

/// A list, or `None` where a public copy has text such as `*** REDACTED ***` in its place.
struct List<T>(Option<Vec<T>>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl List<u32> {
    fn voids(&self) -> bool {
        self.0.as_ref().is_some_and(|conditions| conditions.contains(&INVALID_CONTEST))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: de::Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        struct Items<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Items<T> {
            type Value = List<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list")
            }

            fn visit_str<E: de::Error>(self, _: &str) -> Result<List<T>, E> {
                Ok(List(None))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<List<T>, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(items))
                    .map(|items| List(Some(items)))
            }
        }

        parser.deserialize_any(Items(PhantomData))
    }
}

impl Reading {
    /// Each contest with its marks, or `None` if any are redacted.
    fn votes(&self) -> Option<Vec<(&Vote, &[Target])>> {
        let sheets = match &self.cards {
            Some(cards) => cards.0.as_deref()?,
            None => &[],
        };
        let mut votes = Vec::new();
        for contests in sheets.iter().map(|sheet| &sheet.contests).chain(&self.contests) {
            for vote in contests.0.as_ref()? {
                votes.push((vote, vote.marks.0.as_deref()?));
            }
        }
        Some(votes)
    }
}

struct Contest {
    id: ContestId,
    vote_for: usize,
    /// 0 if it is not ranked.
    ranks: u16,
    choices: HashMap<u64, ChoiceId>,
}

/// The manifests' contests, by their ids.
#[derive(Default)]
struct Contests(HashMap<u64, Contest>);

const ONE_ELECTION: &str =
    "differs from an earlier one with the same id. Give the exports of one election.";

impl Contests {
    fn define(&mut self, entry: &ContestEntry, member: &Member, deck: &mut Deck) -> Result<()> {
        let file = member.name();
        let name = names::checked(&entry.description)?;
        let ranks = entry.num_of_ranks;
        ensure!(
            ranks <= MAX_RANKS,
            "{file}: \"{name}\" has {ranks} ranks; the limit is {MAX_RANKS}."
        );
        let id = deck.contest(&entry.id.to_string(), &name)?;
        let raw = deck.contest_mut(id);
        let stated =
            (entry.vote_for.filter(|marks| *marks > 0), Some(ranks).filter(|ranks| *ranks > 0));
        self.0.entry(entry.id).or_insert_with(|| {
            (raw.vote_for, raw.ranks) = stated;
            Contest {
                id,
                vote_for: stated.0.unwrap_or(1).into(),
                ranks,
                choices: HashMap::default(),
            }
        });
        ensure!(
            raw.name == name && (raw.vote_for, raw.ranks) == stated,
            "{file}: \"{name}\" {ONE_ELECTION}"
        );
        Ok(())
    }

    fn add_candidate(
        &mut self,
        entry: &CandidateEntry,
        member: &Member,
        deck: &mut Deck,
    ) -> Result<()> {
        // An export that is filtered by contest still lists every candidate.
        let Some(contest) = self.0.get_mut(&entry.contest_id) else { return Ok(()) };
        let raw = deck.contest_mut(contest.id);
        let name = names::checked(&entry.description)?;
        let id = raw.choice(&entry.id.to_string(), &name)?;
        let choice = raw.choice_mut(id);
        ensure!(choice.name == name, "{}: \"{name}\" {ONE_ELECTION}", member.name());
        choice.write_in = entry.r#type.eq_ignore_ascii_case("WriteIn");
        choice.party = entry.party_id.map(|party| party.to_string()).unwrap_or_default();
        contest.choices.insert(entry.id, id);
        deck.has_ballot_order = true;
        Ok(())
    }

    fn add_session(
        &self,
        session: &Session,
        deck: &mut Deck,
        mut problem: impl FnMut(&str, String),
    ) -> Result<()> {
        let mut readings =
            session.modified.iter().chain(&session.original).filter(|reading| reading.is_current);
        let (Some(reading), None) = (readings.next(), readings.next()) else {
            problem(
                "A session needs exactly one reading with IsCurrent. Export the CVRs again",
                String::new(),
            );
            return Ok(());
        };
        if reading.cards.is_none() && reading.contests.is_none() {
            problem(
                "A session has neither Cards nor Contests. Export the CVRs again",
                String::new(),
            );
        }
        let Some(votes) = reading.votes() else {
            deck.redacted += 1;
            return Ok(());
        };
        let mut marks = Vec::new();
        for (vote, targets) in votes {
            let unknown = "A contest is not in ContestManifest.json. Use the manifests exported \
                 with these CVRs";
            let contest = self.0.get(&vote.id).ok_or(unknown);
            match contest.and_then(|contest| {
                contest.read_marks(vote, targets, &mut marks).map(|()| contest.id)
            }) {
                Ok(contest) => deck.vote(contest, &mut marks),
                Err(kind) => problem(kind, format!(", contest {}", vote.id)),
            }
        }
        let tabulator = &session.tabulator_id.text();
        let batch = &session.batch_id.text();
        let Ok(record) = session.record_id.text().parse() else {
            deck.warn(
                "RecordId is redacted, so the cards cannot be found in their batches. Use the \
                 original export."
                    .into(),
            );
            return deck.end_card(Card { tabulator, batch, ..Card::default() });
        };
        let id = format!("{tabulator}-{batch}-{record}");
        deck.end_card(Card {
            id: Id::Given(&id),
            tabulator,
            batch,
            position: Position::Sequence(record),
        })
    }
}

impl Contest {
    fn read_marks(
        &self,
        vote: &Vote,
        targets: &[Target],
        marks: &mut Vec<Mark>,
    ) -> Result<(), &'static str> {
        marks.clear();
        if vote.outstack_condition_ids.voids() {
            return Ok(());
        }
        let void = |target: &Target| target.outstack_condition_ids.voids();
        let clear = targets
            .iter()
            .filter(|target| !void(target) && (target.is_vote || !target.is_ambiguous));
        // IsVote differs between versions in a ranked contest, so there every clear mark stands.
        for target in clear.clone().filter(|target| target.is_vote || self.ranks > 0) {
            let unknown = "A mark is for no candidate of its contest in CandidateManifest.json. \
                 Use the manifests exported with these CVRs";
            let &choice = self.choices.get(&target.candidate_id).ok_or(unknown)?;
            marks.push(match target.rank {
                _ if self.ranks == 0 => Mark::vote(choice),
                rank if (1..=self.ranks).contains(&rank) => Mark::ranked(choice, rank),
                _ => {
                    return Err(
                        "A mark has a rank that its contest does not offer. Export the CVRs again",
                    );
                }
            });
        }
        if marks.is_empty() && clear.count() > self.vote_for {
            marks.push(Mark::OVERVOTE);
        }
        Ok(())
    }
}
