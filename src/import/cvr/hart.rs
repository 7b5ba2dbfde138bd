//! Hart Verity's export: one XML file for each card, and perhaps a report of scanned ballots with
//! their printed ids.

use std::path::Path;

use foldhash::HashMap;
use rayon::prelude::*;

use super::Reader;
use super::hart_scans::{self, Scans};
use crate::election::{MAX_RANKS, WRITE_IN};
use crate::error::{Result, ensure};
use crate::import::deck::{Card, ChoiceId, ContestId, Deck, Id, Mark, Position};
use crate::import::document::{self, Node, Tree, xml};
use crate::import::source::Member;
use crate::import::{Inputs, Problems};
use crate::progress::Bar;
use crate::text::{name_key, plural};

pub const READER: Reader = Reader { format: "hart", recognise, read };

/// The most bytes in one card's file. A hundred contests take about 30 KB.
const MAX_CARD_BYTES: usize = 1 << 20;
/// How many files are parsed at a time.
const GROUP: usize = 64;

fn recognise(member: &Member, head: &str) -> bool {
    xml::has_root(head, "Cvr") || hart_scans::recognise(member, head)
}

fn read(members: &[Member], _: &Inputs, deck: &mut Deck) -> Result<()> {
    let mut cards = Vec::new();
    let mut scans = Scans::default();
    for member in members {
        if document::has_extension(member, "xml") {
            cards.push(member);
        } else if !super::is_picture(member) {
            let head = document::glimpse(member)?;
            if xml::has_root(&head, "Cvr") {
                cards.push(member);
            } else if hart_scans::recognise(member, &head) {
                scans.read(member)?;
            }
        }
    }
    // The name of a lone zip need not be a tabulator's, so the report's word comes first.
    let several_zips = cards.windows(2).any(|pair| pair[0].inner_zip() != pair[1].inner_zip());
    let mut export = Export { scans, several_zips, ..Export::default() };
    let bar = Bar::new("Reading the CVRs", cards.len() as u64);
    for group in cards.chunks(GROUP) {
        bar.advance(group.len() as u64);
        let trees: Vec<Result<Option<Tree>>> =
            group.par_iter().map(|member| xml::whole(member, "Cvr", MAX_CARD_BYTES)).collect();
        for (member, tree) in group.iter().zip(trees) {
            match tree {
                Ok(Some(tree)) => export.add_card(member, tree.root(), deck)?,
                Ok(None) => {}
                Err(error) => {
                    export.problems.add("A card's file cannot be read", 0, error.to_string())
                }
            }
        }
    }
    export.finish(deck)?;
    ensure!(
        deck.len() > 0,
        "the input has no Hart CVRs. Give the zip of XML files that the voting system wrote."
    );
    Ok(())
}

#[derive(Default)]
struct Export {
    scans: Scans,
    several_zips: bool,
    /// The contests that bear each id, by name. Real exports give one id to several.
    contests: HashMap<String, HashMap<String, ContestId>>,
    problems: Problems,
    /// Cards that the report of scanned ballots leaves out.
    unlisted: u64,
    marks: Vec<Mark>,
}

impl Export {
    fn add_card(&mut self, member: &Member, cvr: Node<'_>, deck: &mut Deck) -> Result<()> {
        if cvr.get("Contests").is_none() {
            self.problems.add(
                "A card has no Contests. Export the CVRs again",
                0,
                member.name().to_owned(),
            );
        }
        for vote in cvr.all("Contests").flat_map(|contests| contests.all("Contest")) {
            let contest = self.contest(vote, deck)?;
            if let Some(value) = self.read_marks(vote, contest, deck)? {
                let kind = "A mark's Value is not 1, or a 0 or 1 for each rank. Cumulative voting \
                     cannot be audited";
                self.problems.add(kind, 0, format!("{}: \"{value}\"", member.name()));
            }
            deck.vote(contest, &mut self.marks);
        }
        let stem = member.file_name().rsplit_once('.').map_or(member.file_name(), |(stem, _)| stem);
        let guid = Some(cvr.value("CvrGuid")).filter(|guid| !guid.is_empty()).unwrap_or(stem);
        let scan = self.scans.find(guid);
        self.unlisted += u64::from(scan.is_none() && !self.scans.is_empty());
        let (printed, workstation) = scan.unwrap_or_default();
        let zip = member.inner_zip().filter(|_| self.several_zips || workstation.is_empty());
        deck.end_card(Card {
            id: if printed.is_empty() { Id::Record(guid) } else { Id::Printed(printed) },
            tabulator: zip.unwrap_or(workstation),
            batch: cvr.value("BatchNumber"),
            position: cvr
                .value("BatchSequence")
                .parse()
                .map_or(Position::Unknown, Position::Sequence),
        })
    }

    fn contest(&mut self, vote: Node<'_>, deck: &mut Deck) -> Result<ContestId> {
        let id = vote.value("Id");
        let name = vote.value("Name");
        if let Some(&contest) = self.contests.get(id).and_then(|named| named.get(name)) {
            return Ok(contest);
        }
        let named = self.contests.entry(id.to_owned()).or_default();
        let key =
            if named.is_empty() { id.to_owned() } else { format!("{id}/{}", named.len() + 1) };
        let contest = deck.contest(&key, if name.is_empty() { id } else { name })?;
        if named.keys().take(10).any(|other| name_key(other) == name_key(name)) {
            let name = &deck.contest_mut(contest).name;
            let warning = format!(
                "The cards spell \"{name}\" in more than one way. Each is read as a contest of \
                 its own."
            );
            deck.warn(warning);
        }
        named.insert(name.to_owned(), contest);
        Ok(contest)
    }

    /// Fills `self.marks`, or returns a value that it cannot read.
    fn read_marks<'a>(
        &mut self,
        vote: Node<'a>,
        contest: ContestId,
        deck: &mut Deck,
    ) -> Result<Option<&'a str>> {
        self.marks.clear();
        let mut rejected = 0;
        for option in vote.all("Options").flat_map(|options| options.all("Option")) {
            if option
                .get("WriteInData")
                .is_some_and(|data| data.says("WriteInDataStatus", "Rejected"))
            {
                rejected += 1;
                continue;
            }
            let value = option.value("Value");
            let choice = choice(option, contest, deck)?;
            let binary = value.bytes().all(|digit| matches!(digit, b'0' | b'1'));
            match u16::try_from(value.len()) {
                Ok(1) if binary => self.marks.extend((value == "1").then_some(Mark::vote(choice))),
                Ok(ranks @ 2..=MAX_RANKS) if binary => {
                    let raw = deck.contest_mut(contest);
                    raw.ranks = raw.ranks.max(Some(ranks));
                    let marked = (1..).zip(value.bytes()).filter(|(_, digit)| *digit == b'1');
                    self.marks.extend(marked.map(|(rank, _)| Mark::ranked(choice, rank)));
                }
                _ => return Ok(Some(value)),
            }
        }
        let flagged =
            |name| vote.get(name).is_some_and(|flag| !flag.text().eq_ignore_ascii_case("false"));
        if flagged("InvalidVote") {
            // The voter crossed parties in an open primary.
            self.marks.clear();
        } else if self.marks.iter().any(|mark| mark.rank > 0) {
            // The rank rules find an overvote from the marks, and say what becomes of the other
            // ranks.
        } else if flagged("Overvoted") {
            self.marks = vec![Mark::OVERVOTE];
        } else if rejected == 0 {
            let votes = u16::try_from(self.marks.len()).unwrap_or(u16::MAX);
            let places = votes.saturating_add(vote.value("Undervotes").parse().unwrap_or(0));
            let raw = deck.contest_mut(contest);
            raw.implied_vote_for =
                raw.implied_vote_for.max(Some(places).filter(|places| *places > 0));
        }
        Ok(None)
    }

    fn finish(self, deck: &mut Deck) -> Result<()> {
        for &contest in self.contests.values().flat_map(HashMap::values) {
            let raw = deck.contest_mut(contest);
            // A ranked contest's undervotes count ranks, not seats.
            raw.implied_vote_for = if raw.ranks.is_some() { Some(1) } else { raw.implied_vote_for };
        }
        if self.unlisted > 0 {
            let cards = plural(self.unlisted, "card");
            deck.warn(format!(
                "The report of scanned ballots gives no printed id for {cards}. Is a report \
                 missing?"
            ));
        }
        self.problems.finish(Path::new("the Hart export"))
    }
}

/// A write-in line has no name, and what the voter wrote is never read.
fn choice(option: Node<'_>, contest: ContestId, deck: &mut Deck) -> Result<ChoiceId> {
    let raw = deck.contest_mut(contest);
    match (option.value("Id"), option.value("Name")) {
        (_, "") => raw.choice(WRITE_IN, WRITE_IN),
        // A write-in line keeps its id, whichever candidate it is resolved to.
        (id, name) if id.is_empty() || option.get("WriteInData").is_some() => {
            raw.choice(name, name)
        }
        (id, name) => {
            let choice = raw.choice(id, name)?;
            let known = &raw.choice_mut(choice).name;
            if known == name || name_key(known) == name_key(name) {
                Ok(choice)
            } else {
                raw.choice(name, name)
            }
        }
    }
}
