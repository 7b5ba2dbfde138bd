//! Hart Verity's export: one XML file for each card, and perhaps a report of scanned ballots with
//! their printed ids.

use std::path::Path;

use foldhash::HashMap;

use super::hart_scans::{self, Scans};
use super::{CARDS, Reader};
use crate::election::{MAX_RANKS, WRITE_IN};
use crate::error::{Result, ensure};
use crate::import::deck::{Card, ChoiceId, ContestId, Deck, Id, Mark, Position};
use crate::import::document::{self, Fields, Node, Tree, Vocabulary, xml};
use crate::import::legend::{Thing, Use};
use crate::import::source::Member;
use crate::import::stated::StatedRule;
use crate::import::{Inputs, Problems};
use crate::parallel;
use crate::progress::Bar;
use crate::text::{name_key, plural};

pub const READER: Reader = Reader { format: "hart", recognise, read };

/// The most bytes in one card's file. A hundred contests take about 30 KB.
const MAX_CARD_BYTES: usize = 1 << 20;
/// How many files a core parses at a time.
const GROUP: usize = 30;

const FIELDS: Vocabulary = Vocabulary {
    explained: &[
        ("BatchNumber", "the batch"),
        ("BatchSequence", "the order in the batch"),
        ("CvrGuid", "the record's id"),
        ("Value", "the mark, or its ranks"),
    ],
    used: "Contests Contest Name Id Options Option Party Undervotes Overvoted InvalidVote \
        WriteInData WriteInDataStatus",
    harmless: "SheetNumber PrecinctSplit DeviceSerialNumber DeviceDataId IsBlank Rules Text \
        ImageId InvalidStraightPartyVote NoVote schemaLocation",
};

fn recognise(member: &Member, head: &str) -> bool {
    xml::has_root(head, "Cvr") || hart_scans::recognise(member, head)
}

fn read(members: &[Member], _: &Inputs, deck: &mut Deck) -> Result<()> {
    let mut cards = Vec::new();
    let mut scans = Scans::default();
    for member in members {
        if document::has_extension(member, "xml") {
            cards.push(member);
            continue;
        }
        let head = document::glimpse(member)?;
        if xml::has_root(&head, "Cvr") {
            cards.push(member);
        } else if hart_scans::recognise(member, &head) {
            scans.read(member, &mut deck.legend)?;
        } else {
            deck.pass_over(member);
        }
    }
    // The name of a lone zip need not be a tabulator's, so the report's word comes first.
    let several_zips = cards.windows(2).any(|pair| pair[0].inner_zip() != pair[1].inner_zip());
    let mut export = Export { scans, several_zips, ..Export::default() };
    let bar = Bar::new("Reading the CVRs", cards.len() as u64);
    let mut fields = Fields::new(&[&FIELDS]);
    let no_fields = fields.clone();
    let parse = |group| Parsed::new(group, no_fields.clone());
    parallel::in_order(cards.chunks(GROUP), parse, |parsed| {
        bar.advance(parsed.cards.len() as u64);
        fields.absorb(&parsed.fields);
        for (member, card) in parsed.cards {
            match card {
                Ok(Some(at)) => export.add_card(member, parsed.tree.record(at), deck)?,
                Ok(None) if xml::has_root(&document::glimpse(member)?, "Signature") => {
                    deck.legend.one_of(
                        Thing::File,
                        Use::Harmless,
                        member.file_name(),
                        "signatures",
                    );
                }
                Ok(None) => deck.pass_over(member),
                Err(error) => {
                    export.problems.add("A card's file cannot be read", 0, error.to_string())
                }
            }
        }
        Ok(())
    })?;
    fields.finish(&mut deck.legend);
    export.finish(deck)?;
    ensure!(
        deck.len() > 0,
        "the input has no Hart CVRs. Give the zip of XML files that the voting system wrote."
    );
    Ok(())
}

/// Some files, each with its card's place in the tree.
struct Parsed<'a> {
    tree: Tree,
    cards: Vec<(&'a Member, Result<Option<usize>>)>,
    fields: Fields,
}

impl<'a> Parsed<'a> {
    fn new(members: &[&'a Member], mut fields: Fields) -> Self {
        let mut tree = Tree::default();
        let mut cards = Vec::new();
        for &member in members {
            let card = xml::whole(member, "Cvr", MAX_CARD_BYTES, &mut tree);
            if let Ok(Some(at)) = card {
                fields.meet_all(tree.record(at));
            }
            cards.push((member, card));
        }
        Self { tree, cards, fields }
    }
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
        deck.legend.one_of(Thing::File, Use::Used, member.file_name(), CARDS);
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
                let kind = "A mark's Value is not a number. Export the CVRs again";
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
            guid: if guid.len() >= super::GUID_BYTES { guid } else { cvr.value("CvrGuid") },
            precinct: "",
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
                _ if !binary && value.parse::<u16>().is_ok() => {
                    deck.contest_mut(contest).stated.rule = Some(StatedRule::CUMULATIVE);
                    self.marks.push(Mark::vote(choice));
                }
                _ => return Ok(Some(value)),
            }
        }
        let flagged =
            |name| vote.get(name).is_some_and(|flag| !flag.text().eq_ignore_ascii_case("false"));
        if flagged("InvalidVote") {
            // The voter crossed parties in an open primary.
            self.marks.clear();
            deck.contest_mut(contest).voided += 1;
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
        (_, name) if option.get("WriteInData").is_some() => {
            let choice = raw.choice(&format!("{WRITE_IN} {name}"), name)?;
            WRITE_IN.clone_into(&mut raw.choice_mut(choice).party);
            Ok(choice)
        }
        ("", name) => raw.choice(name, name),
        (id, name) => {
            let choice = raw.choice(id, name)?;
            let known = raw.choice_mut(choice);
            if known.name == name || name_key(&known.name) == name_key(name) {
                if let Some(party) = option.get("Party").filter(|_| known.party.is_empty()) {
                    known.party = name_key(party.get("Name").unwrap_or(party).text());
                }
                Ok(choice)
            } else {
                raw.choice(name, name)
            }
        }
    }
}
