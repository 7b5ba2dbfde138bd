//! Dominion Democracy Suite's JSON export: `CvrExport*.json`, with the manifests that name its
//! contests.
//!
//! A session is one card. `ImageMask` is never read, since it would undo the redaction of a
//! record's number.

mod cards;
mod manifests;
mod session;

use std::path::Path;

use serde::de::IgnoredAny;

use super::{CARDS, Reader};
use crate::error::{Result, ensure};
use crate::import::deck::Deck;
use crate::import::document::json::{self, Cutter, Record};
use crate::import::document::{self, Fields, Vocabulary};
use crate::import::legend::{Thing, Use};
use crate::import::source::Member;
use crate::import::{Inputs, Problems};
use crate::parallel;
use crate::progress::Bar;
use cards::Cards;
use manifests::Contests;
use session::Session;

pub const READER: Reader =
    Reader { format: "dominion-json", recognise: |file, head| part(file, head).is_some(), read };

/// A larger file is shared out among the cores, and a smaller one goes whole to one.
const LARGE_FILE_BYTES: u64 = 4 << 20;
const RUN_BYTES: usize = 128 << 10;

const FIELDS: Vocabulary = Vocabulary {
    explained: &[
        ("TabulatorId", "the tabulator"),
        ("BatchId", "the batch"),
        ("RecordId", "the order in the batch"),
        ("IsCurrent", "which reading counts"),
        ("IsVote", "whether a mark counts"),
        ("VoteFor", "the marks allowed"),
    ],
    used: "Sessions List Id Description NumOfRanks ContestId Type PartyId Disabled \
        OutstackConditionIds",
    harmless: "Version ElectionId ExternalId DistrictId CountingGroupId ImageMask SessionType \
        UniqueVotingIdentifier VotingSessionIdentifier PrecinctPortionId BallotTypeId KeyInId \
        PaperIndex ManifestationId Overvotes Undervotes MarkDensity WriteinDensity WriteinIndex",
};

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

/// The part that a file of the export is. Most are known by name, which saves unpacking them twice.
fn part_of_export(member: &Member) -> Result<Option<Part>> {
    let name = member.file_name().to_ascii_lowercase();
    Ok(match part(member, "") {
        Some(Part::Sessions) => Some(Part::Sessions),
        _ if name == "configuration.json" => Some(Part::OtherManifest),
        _ => part(member, &document::glimpse(member)?)
            .or(name.ends_with("manifest.json").then_some(Part::OtherManifest)),
    })
}

fn read(members: &[Member], _: &Inputs, deck: &mut Deck) -> Result<()> {
    let parts = members.iter().map(part_of_export).collect::<Result<Vec<_>>>()?;
    for (member, part) in members.iter().zip(&parts) {
        let (use_, meaning) = match part {
            Some(Part::Sessions) => (Use::Used, CARDS),
            Some(Part::Contests) => (Use::Used, "contests"),
            Some(Part::Candidates) => (Use::Used, "choices"),
            Some(Part::OtherManifest) => (Use::Harmless, "other lists and settings"),
            None => {
                deck.pass_over(member);
                continue;
            }
        };
        deck.legend.one_of(Thing::File, use_, member.file_name(), meaning);
    }
    let files = |wanted| {
        let found = members.iter().zip(&parts).filter(move |(_, part)| **part == Some(wanted));
        found.map(|(file, _)| file)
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
    let mut fields = Fields::new(&[&FIELDS]);
    let mut contests = Contests::default();
    for member in files(Part::Contests) {
        manifests::list(member, &mut fields, |entry| contests.define(&entry, member, deck))?;
    }
    for member in files(Part::Candidates) {
        manifests::list(member, &mut fields, |entry| contests.add_candidate(&entry, member, deck))?;
    }
    read_sessions(&files(Part::Sessions).collect::<Vec<_>>(), &contests, &mut fields, deck)?;
    FIELDS.explained.iter().for_each(|(name, _)| _ = fields.meet(name));
    fields.finish(&mut deck.legend);
    Ok(())
}

fn require_list(member: &Member, key: &str) -> Result<()> {
    let file = member.name();
    ensure!(json::has_key(&member.head()?, key), "{file} has no \"{key}\". Export it again.");
    Ok(())
}

fn read_sessions(
    files: &[&Member],
    contests: &Contests,
    fields: &mut Fields,
    deck: &mut Deck,
) -> Result<()> {
    let bar = Bar::new("Reading the CVRs", files.iter().map(|file| file.size()).sum());
    let no_fields = fields.clone();
    // A job is some runs of one file, which are cut as they are asked for.
    type Job<'a> = Box<dyn Iterator<Item = Result<Run<'a>>> + Send + 'a>;
    let jobs = files.iter().flat_map(|&member| -> Box<dyn Iterator<Item = Job<'_>> + Send> {
        if member.size() > LARGE_FILE_BYTES {
            Box::new(runs(member).map(|run| Box::new(std::iter::once(run)) as Job<'_>))
        } else {
            Box::new(std::iter::once(Box::new(runs(member)) as Job<'_>))
        }
    });
    let work = |job: Job<'_>| {
        let mut done =
            Done { fields: no_fields.clone(), cards: Cards::default(), starts: None, ends: None };
        let mut session = Session::default();
        for run in job {
            let run = run?;
            bar.advance(run.bytes.len() as u64);
            run.read(&mut session, contests, &mut done)?;
        }
        Ok(done)
    };
    let mut problems = Problems::default();
    parallel::in_order(jobs, work, |done: Result<Done>| {
        let mut done = done?;
        done.starts.iter().for_each(|file| deck.begin_file(file));
        fields.absorb(&done.fields);
        problems.absorb(std::mem::take(&mut done.cards.problems));
        done.cards.deal(deck)?;
        done.ends.map_or(Ok(()), |file| std::mem::take(&mut problems).finish(Path::new(&file)))
    })
}

struct Done {
    fields: Fields,
    cards: Cards,
    /// The file's name, if these are its first cards.
    starts: Option<String>,
    /// The file's name, if these are its last.
    ends: Option<String>,
}

/// Some sessions of a file, still as text.
struct Run<'a> {
    member: &'a Member,
    bytes: Vec<u8>,
    /// Where each session ends in the bytes, and starts in the file.
    sessions: Vec<(usize, u64)>,
    /// The names of the file's other values that were among them.
    others: Vec<String>,
    sessions_before: u64,
    is_last: bool,
}

fn runs(member: &Member) -> impl Iterator<Item = Result<Run<'_>>> + Send {
    let mut cutter = None;
    let mut sessions_before = Some(0);
    std::iter::from_fn(move || {
        let before = sessions_before.take()?;
        let mut cut = || {
            let cutter = match &mut cutter {
                Some(cutter) => cutter,
                none => none.insert(Cutter::new(member, member.text()?)),
            };
            Run::cut(member, cutter, before)
        };
        Some(cut().inspect(|run| {
            sessions_before = (!run.is_last).then_some(before + run.sessions.len() as u64);
        }))
    })
}

impl<'a> Run<'a> {
    fn cut(member: &'a Member, cutter: &mut Cutter<'_>, sessions_before: u64) -> Result<Self> {
        let (mut bytes, mut sessions, mut others) = (Vec::new(), Vec::new(), Vec::new());
        bytes.reserve(RUN_BYTES.min(member.size() as usize) + (16 << 10));
        let mut is_last = false;
        while bytes.len() < RUN_BYTES && !is_last {
            let end = bytes.len();
            match cutter.next_record(&mut bytes)? {
                Some(start) if cutter.name() == "Sessions" => sessions.push((bytes.len(), start)),
                Some(start) => {
                    Record::new("", member, &bytes[end..], start).parse::<IgnoredAny>()?;
                    bytes.truncate(end);
                    if others.last().is_none_or(|last| last != cutter.name()) {
                        others.push(cutter.name().to_owned());
                    }
                }
                None => is_last = true,
            }
        }
        if sessions.is_empty() && sessions_before == 0 {
            require_list(member, "Sessions")?;
        }
        Ok(Self { member, bytes, sessions, others, sessions_before, is_last })
    }

    fn read(&self, session: &mut Session, contests: &Contests, done: &mut Done) -> Result<()> {
        self.others.iter().for_each(|name| _ = done.fields.meet(name));
        let mut from = 0;
        for (&(to, start), number) in self.sessions.iter().zip(self.sessions_before + 1..) {
            let record = Record::new("", self.member, &self.bytes[from..to], start);
            record.read(|json| session.read(json, &mut done.fields))?;
            done.cards.add(session, number, contests);
            from = to;
        }
        let name = || self.member.name().to_owned();
        done.starts = done.starts.take().or((self.sessions_before == 0).then(name));
        done.ends = self.is_last.then(name);
        Ok(())
    }
}
