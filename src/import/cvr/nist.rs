//! NIST SP 1500-103 cast vote record reports, in JSON and XML.
//!
//! Records usually come before the definitions that they refer to, so each file is read twice.

use std::path::Path;

use foldhash::HashMap;

use super::Reader;
use crate::election::{MAX_RANKS, WRITE_IN};
use crate::error::{Result, ensure};
use crate::import::deck::{Card, ChoiceId, ContestId, Deck, Id, Mark, Position};
use crate::import::document::{self, Node, json, xml};
use crate::import::source::Member;
use crate::import::{Inputs, Problems, nist};
use crate::text::thousands;

pub const READER: Reader = Reader { format: "nist", recognise: |_, head| is_report(head), read };

fn is_report(head: &str) -> bool {
    xml::has_root(head, "CastVoteRecordReport")
        || ["CVR", "CVRSnapshot", "ReportGeneratingDeviceIds"]
            .iter()
            .any(|key| json::has_key(head, key))
        || (json::has_key(head, "@type")
            && (head.contains("\"CVR.") || head.contains("\"CastVoteRecordReport\"")))
}

fn read(members: &[Member], _: &Inputs, deck: &mut Deck) -> Result<()> {
    let mut reports = Vec::new();
    for member in members {
        let structured =
            document::has_extension(member, "json") || document::has_extension(member, "xml");
        let head = if structured { member.head()? } else { document::glimpse(member)? };
        // A report that is cut off before it can be recognised must not be passed over in silence.
        if is_report(&head) || members.len() == 1 {
            reports.push(member);
        } else if structured {
            document::records(member, &[], |_| Ok(()))?;
        }
    }
    let mut contests = HashMap::default();
    for contest in nist::contests(&reports)? {
        contests.insert(contest.id.clone(), Contest::new(contest, deck)?);
    }
    ensure!(
        !contests.is_empty(),
        "the NIST report defines no contests. Give the file with its Election section too."
    );
    for member in reports {
        let mut problems = Problems::default();
        let mut number = 0_u64;
        document::records(member, &["CVR"], |record| {
            number += 1;
            let mut problem = |(kind, what): Problem| {
                problems.add(kind, 0, format!("CVR {}: {what}", thousands(number)))
            };
            match current_snapshot(record) {
                Ok(snapshot) => add_votes(snapshot, &mut contests, deck, &mut problem),
                Err(found) => problem(found),
            }
            end_card(record, deck)
        })?;
        problems.finish(Path::new(member.name()))?;
    }
    contests.values().for_each(|contest| contest.settle_vote_for(deck));
    Ok(())
}

/// Its kind, and what was found.
type Problem = (&'static str, String);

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

fn add_votes(
    snapshot: Node<'_>,
    contests: &mut HashMap<String, Contest>,
    deck: &mut Deck,
    problem: &mut impl FnMut(Problem),
) {
    let mut marks = Vec::new();
    for vote in snapshot.all("CVRContest") {
        let id = vote.value("ContestId");
        let Some(contest) = contests.get_mut(id) else {
            problem((
                "A record has a contest that the report does not define. Export it again",
                format!("\"{id}\""),
            ));
            continue;
        };
        match contest.read_marks(vote, &mut marks) {
            Ok(()) => deck.vote(contest.id, &mut marks),
            Err((kind, what)) => problem((kind, format!("{what} in {id}"))),
        }
    }
}

fn end_card(record: Node<'_>, deck: &mut Deck) -> Result<()> {
    let sheet_id;
    let id = match ["BallotAuditId", "BallotPrePrintedId", "BallotSheetId"]
        .map(|name| record.value(name))
    {
        ["", "", _] => Id::Record(record.value("UniqueId")),
        ["", printed, "" | "1"] => Id::Printed(printed),
        // The cards of one ballot may share a printed number.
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
        batch: record.value("BatchId"),
        position,
    })
}

struct Contest {
    id: ContestId,
    definition: nist::Contest,
    /// `None` is a choice that stands for an overvote, as RCTab writes.
    choices: HashMap<String, Option<ChoiceId>>,
    /// For a write-in that refers to no choice.
    write_in: ChoiceId,
    has_ranks: bool,
    /// The most votes plus undervotes on a card that states its undervotes.
    implied_vote_for: Option<u16>,
}

impl Contest {
    fn new(definition: nist::Contest, deck: &mut Deck) -> Result<Self> {
        deck.has_ballot_order = true;
        let id = deck.contest(&definition.id, &definition.name)?;
        let raw = deck.contest_mut(id);
        let mut choices = HashMap::default();
        for choice in &definition.choices {
            let named = (!choice.name.eq_ignore_ascii_case("overvote"))
                .then(|| raw.choice(&choice.id, &choice.name));
            choices.insert(choice.id.clone(), named.transpose()?);
        }
        let write_in = raw.choice(WRITE_IN, WRITE_IN)?;
        Ok(Self { id, definition, choices, write_in, has_ranks: false, implied_vote_for: None })
    }

    fn read_marks(&mut self, vote: Node<'_>, marks: &mut Vec<Mark>) -> Result<(), Problem> {
        marks.clear();
        let mut allocated = false;
        let mut withheld = Vec::new();
        for selection in vote.all("CVRContestSelection") {
            let id = selection.value("ContestSelectionId");
            let rank = selection.value("Rank");
            let mut positions = selection.all("SelectionPosition").peekable();
            if positions.peek().is_none()
                && !matches!(selection.value("TotalNumberVotes"), "" | "0")
            {
                return Err((
                    "A vote has no SelectionPosition. Export the report again",
                    format!("\"{id}\""),
                ));
            }
            for position in positions {
                if !is_marked(position)? {
                    continue;
                }
                let rank = self.rank(position.get("Rank").map_or(rank, Node::text))?;
                let mark = Mark { rank, choice: self.choice(id, position)? };
                if position.says("IsAllocable", "no") {
                    withheld.push(mark);
                } else {
                    allocated |= position.says("IsAllocable", "yes");
                    marks.push(mark);
                }
            }
        }
        if marks.iter().chain(&withheld).any(|mark| mark.rank > 0) {
            self.has_ranks = true;
            // Marks that share a rank were withheld for being an overvote, which the rank rules
            // must see.
            let mut at_rank = [0_usize; MAX_RANKS as usize + 1];
            marks.iter().chain(&withheld).for_each(|mark| at_rank[usize::from(mark.rank)] += 1);
            marks.extend(withheld.iter().filter(|mark| at_rank[usize::from(mark.rank)] > 1));
        } else if !allocated
            && (vote.says("Status", "overvoted") || !matches!(vote.value("Overvotes"), "" | "0"))
        {
            *marks = vec![Mark::OVERVOTE];
        } else if let Ok(undervotes) = vote.value("Undervotes").parse::<u16>() {
            let places = u16::try_from(marks.len()).unwrap_or(u16::MAX).saturating_add(undervotes);
            self.implied_vote_for =
                self.implied_vote_for.max(Some(places).filter(|places| *places > 0));
        }
        Ok(())
    }

    /// 0 for no rank. Some systems give rank 1 to every mark in a contest without ranks.
    fn rank(&self, text: &str) -> Result<u16, Problem> {
        match (text.parse(), self.definition.ranked) {
            _ if text.is_empty() => Ok(0),
            (Ok(0 | 1), Some(false)) => Ok(0),
            (Ok(rank @ 0..=MAX_RANKS), None | Some(true)) => Ok(rank),
            _ => Err((
                "A mark has a rank that its contest cannot have. Export the report again",
                format!("\"{text}\""),
            )),
        }
    }

    fn choice(&self, id: &str, position: Node<'_>) -> Result<Option<ChoiceId>, Problem> {
        match self.choices.get(id) {
            Some(&choice) => Ok(choice),
            None if position.get("CVRWriteIn").is_some() => Ok(Some(self.write_in)),
            None => Err((
                "A mark is for a choice that its contest does not define. Export the report again",
                format!("\"{id}\""),
            )),
        }
    }

    fn settle_vote_for(&self, deck: &mut Deck) {
        let raw = deck.contest_mut(self.id);
        let definition = &self.definition;
        if self.has_ranks || definition.ranked == Some(true) {
            // VotesAllowed may count ranks here, so it says nothing of seats.
            raw.vote_for = definition.number_elected.or(Some(1));
        } else {
            raw.vote_for = definition.votes_allowed;
            raw.implied_vote_for = self.implied_vote_for.or(definition.number_elected);
        }
    }
}

fn is_marked(position: Node<'_>) -> Result<bool, Problem> {
    let indication = position.value("HasIndication");
    let votes = position.value("NumberVotes");
    let is = |word: &str| indication.eq_ignore_ascii_case(word);
    if is("no") || is("unknown") {
        Ok(false)
    } else if !is("yes") {
        Err((
            "HasIndication is not yes, no or unknown. Export the report again",
            format!("\"{indication}\""),
        ))
    } else if matches!(votes, "" | "0" | "1") {
        Ok(true)
    } else {
        Err((
            "A mark's NumberVotes is not 1. Cumulative and range voting cannot be audited",
            format!("\"{votes}\""),
        ))
    }
}
