//! Dominion Democracy Suite's JSON export: `CvrExport*.json`, with the manifests that name its
//! contests.
//!
//! A session is one card. `ImageMask` is never read, since it would undo the redaction of a
//! record's number.

mod cards;
mod manifests;
mod session;
mod sessions;

use super::{CARDS, Reader};
use crate::error::{Result, ensure};
use crate::import::Inputs;
use crate::import::deck::Deck;
use crate::import::document::{self, Fields, Vocabulary, json};
use crate::import::legend::{Thing, Use};
use crate::import::source::Member;
use manifests::Contests;

pub const READER: Reader =
    Reader { format: "dominion-json", recognise: |file, head| part(file, head).is_some(), read };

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
    sessions::read(&files(Part::Sessions).collect::<Vec<_>>(), &contests, &mut fields, deck)?;
    FIELDS.explained.iter().for_each(|(name, _)| _ = fields.meet(name));
    fields.finish(&mut deck.legend);
    Ok(())
}

fn require_list(member: &Member, key: &str) -> Result<()> {
    let file = member.name();
    ensure!(json::has_key(&member.head()?, key), "{file} has no \"{key}\". Export it again.");
    Ok(())
}
