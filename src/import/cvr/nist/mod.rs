//! NIST SP 1500-103 cast vote record reports, in JSON and XML, and VotingWorks' exports of them.
//!
//! Records usually come before the definitions that they refer to, so each file is read twice.

mod marks;
mod reports;

use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::{CARDS, GUID_BYTES, Reader};
use crate::error::Result;
use crate::import::deck::{Card, Deck, Id, Position};
use crate::import::document::{self, Fields, Node, Vocabulary, json, xml};
use crate::import::legend::{Thing, Use};
use crate::import::source::Member;
use crate::import::{Inputs, Problems, nist};
use crate::progress::Bar;
use crate::text::{plural, thousands};
use marks::{Contest, Seen};
use reports::{METADATA, Reports};

pub const READER: Reader = Reader { format: "nist", recognise: |_, head| is_report(head), read };

const FIELDS: Vocabulary = Vocabulary {
    explained: &[
        ("BallotAuditId", "the printed id"),
        ("BallotPrePrintedId", "the printed id"),
        ("CreatingDeviceId", "the tabulator"),
        ("BatchId", "the batch"),
        ("BatchSequenceId", "the order in the batch"),
        ("UniqueId", "the record's id"),
        ("CurrentSnapshotId", "which reading counts"),
        ("IsAllocable", "whether a mark counts"),
    ],
    used: "CVR CVRSnapshot CVRContest CVRContestSelection SelectionPosition ContestId \
        ContestSelectionId HasIndication NumberVotes FractionalVotes TotalNumberVotes Rank Status \
        OtherStatus Overvotes Undervotes Type BallotSheetId BallotStyleUnitId ReportType \
        OtherReportType castVoteRecordReportMetadata batchManifest id label batchNumber \
        sheetCount scannerId",
    harmless: "CVRWriteIn ElectionId BallotStyleId BallotImage Annotation OptionPosition Position \
        MarkMetricValue IsGenerated WriteIns Selections TotalFractionalVotes vxBallotType \
        arePollsClosed castVoteRecordRootHash startTime endTime ballotCastingMode pollingPlaceId",
};

fn is_report(head: &str) -> bool {
    xml::has_root(head, "CastVoteRecordReport")
        || ["CVR", "CVRSnapshot", "ReportGeneratingDeviceIds", METADATA]
            .iter()
            .any(|key| json::has_key(head, key))
        || (json::has_key(head, "@type")
            && (head.contains("\"CVR.") || head.contains("\"CastVoteRecordReport\"")))
}

/// The files that are reports.
fn sort<'a>(members: &'a [Member], deck: &mut Deck) -> Result<Vec<&'a Member>> {
    let mut reports = Vec::new();
    for member in members {
        let is_structured =
            document::has_extension(member, "json") || document::has_extension(member, "xml");
        if member.file_name().ends_with(".layout.json") {
            deck.legend.one_of(
                Thing::File,
                Use::Harmless,
                member.file_name(),
                "layouts of pictures",
            );
        } else if members.len() == 1
            || is_report(&if is_structured { member.head()? } else { document::glimpse(member)? })
        {
            deck.legend.one_of(Thing::File, Use::Used, member.file_name(), CARDS);
            reports.push(member);
        } else {
            // One that is cut off before it can be recognised is named as damaged.
            if is_structured {
                document::records(member, |_| false, |_| Ok(()))?;
            }
            deck.pass_over(member);
        }
    }
    Ok(reports)
}

fn read(members: &[Member], _: &Inputs, deck: &mut Deck) -> Result<()> {
    let _waiting = (members.len() > 100).then(|| Bar::waiting("Reading the CVRs"));
    let files = sort(members, deck)?;
    let mut fields = Fields::new(&[&FIELDS, &nist::FIELDS]);
    let mut reports = Reports::default();
    for member in &files {
        reports.add(member, &mut fields, deck)?;
    }
    let mut seen = Seen::default();
    let mut contests = Vec::new();
    for preface in &reports.prefaces {
        let mut in_report = HashSet::default();
        let mut by_id = HashMap::default();
        for contest in &preface.contests {
            by_id.insert(&*contest.id, Contest::new(contest, &mut in_report, &mut seen, deck)?);
        }
        contests.push(by_id);
    }
    let batch_names = reports.batch_names(deck);
    let mut sheets = HashMap::<&str, u32>::default();
    for member in files {
        let at = reports.preface_of(member)?;
        let mut records = Records {
            contests: &contests[at],
            is_of_round: reports.prefaces[at].is_of_round,
            seen: &mut seen,
            number: 0,
            problems: Problems::default(),
        };
        deck.begin_file(member.name());
        document::records(
            member,
            |name| name == "CVR",
            |record| {
                fields.meet_all(record);
                records.add_votes(record, deck);
                let listed = batch_names.get_key_value(record.value("BatchId"));
                listed.inspect(|&(id, _)| *sheets.entry(id).or_default() += 1);
                end_card(record, listed.map_or(record.value("BatchId"), |(_, name)| name), deck)
            },
        )?;
        records.problems.finish(Path::new(member.name()))?;
    }
    warn_of_short_batches(&reports, &sheets, deck);
    seen.finish(deck);
    fields.finish(&mut deck.legend);
    Ok(())
}

fn warn_of_short_batches(reports: &Reports, found: &HashMap<&str, u32>, deck: &mut Deck) {
    let found = |id: &String| found.get(id.as_str()).copied().unwrap_or(0);
    let short = reports.batches.iter().filter_map(|(id, batch)| {
        Some((&batch.label, batch.sheets.filter(|&listed| listed != found(id))?, found(id)))
    });
    if let Some((label, listed, found)) = short.min() {
        deck.warn(format!(
            "The export lists {} in \"{label}\", and has {} for it. Other batches may differ too. \
             Check that it was copied whole.",
            plural(listed, "sheet"),
            plural(found, "CVR")
        ));
    }
}

/// Its kind, and what was found.
type Problem = (&'static str, String);

/// One file's records, while they are read.
struct Records<'a> {
    contests: &'a HashMap<&'a str, Contest>,
    is_of_round: bool,
    seen: &'a mut Seen,
    number: u64,
    problems: Problems,
}

impl Records<'_> {
    fn add_votes(&mut self, record: Node<'_>, deck: &mut Deck) {
        self.number += 1;
        let snapshot = match current_snapshot(record) {
            Ok(snapshot) => snapshot,
            Err(problem) => return self.add_problem(problem),
        };
        // RCTab does not always give the report's type, but it names each round's snapshot.
        let is_of_round = self.is_of_round || snapshot.id().contains("-round-");
        let mut marks = Vec::new();
        for vote in snapshot.all("CVRContest") {
            let id = vote.value("ContestId");
            let Some(contest) = self.contests.get(id) else {
                let kind =
                    "A record has a contest that the report does not define. Export it again";
                self.add_problem((kind, format!("\"{id}\"")));
                continue;
            };
            match contest.read_marks(vote, is_of_round, &mut marks, self.seen, deck) {
                Ok(()) => deck.vote(contest.id, &mut marks),
                Err((kind, what)) => self.add_problem((kind, format!("{what} in {id}"))),
            }
        }
    }

    fn add_problem(&mut self, (kind, what): Problem) {
        self.problems.add(kind, 0, format!("CVR {}: {what}", thousands(self.number)));
    }
}

fn current_snapshot(record: Node<'_>) -> Result<Node<'_>, Problem> {
    let id = record.value("CurrentSnapshotId");
    let snapshots = record.all("CVRSnapshot");
    let mut named = snapshots.clone().filter(|snapshot| id.is_empty() || snapshot.id() == id);
    let (Some(current), None) = (named.next(), named.next()) else {
        return Err((
            "A record does not say which of its snapshots counts. Export the report again",
            format!("\"{id}\""),
        ));
    };
    // An early Unisyn layout. Its current snapshot would hide all the card's contests but one.
    fn first_contest(snapshot: Node<'_>) -> Option<&str> {
        snapshot
            .get("CVRContest")
            .filter(|_| snapshot.says("Type", "original"))
            .map(|first| first.value("ContestId"))
    }
    if first_contest(current)
        .is_some_and(|own| snapshots.filter_map(first_contest).any(|other| other != own))
    {
        let kind = "A record spreads its contests over several original snapshots, against the \
             standard. Ask the vendor for a current export";
        return Err((kind, format!("\"{id}\"")));
    }
    Ok(current)
}

fn end_card(record: Node<'_>, batch: &str, deck: &mut Deck) -> Result<()> {
    let unique = record.value("UniqueId");
    let sheet_id;
    let id =
        match ["BallotAuditId", "BallotPrePrintedId", "BallotSheetId"].map(|it| record.value(it)) {
            ["", "", _] => Id::Record(unique),
            ["", printed, ""] => Id::OfBallot(printed),
            ["", printed, "1"] => Id::Printed(printed),
            ["", printed, sheet] => {
                sheet_id = format!("{printed}-{sheet}");
                Id::Given(&sheet_id)
            }
            [imprinted, ..] => Id::Printed(imprinted),
        };
    let position =
        record.value("BatchSequenceId").parse().map_or(Position::Unknown, Position::Sequence);
    deck.end_card(Card {
        id,
        tabulator: record.value("CreatingDeviceId"),
        batch,
        position,
        guid: if unique.len() >= GUID_BYTES { unique } else { "" },
        precinct: record.value("BallotStyleUnitId"),
    })
}
