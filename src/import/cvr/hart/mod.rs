//! Hart Verity's export: one XML file for each card, and perhaps a report of scanned ballots with
//! their printed ids.

mod files;
mod scans;
mod votes;

use std::path::Path;

use foldhash::HashMap;

use super::{CARDS, GUID_BYTES, Reader};
use crate::error::{Result, ensure};
use crate::import::deck::{Card, Deck, Id, Position};
use crate::import::document::{self, Fields, Node, Tree, Vocabulary, xml};
use crate::import::legend::{Thing, Use};
use crate::import::source::Member;
use crate::import::{Inputs, Problems};
use crate::parallel;
use crate::progress::Bar;
use crate::text::plural;
use files::{CardFile, Files};
use scans::Scans;
use votes::{Vote, Votes};

pub const READER: Reader = Reader { format: "hart", recognise, read };

/// About how many bytes of files a core takes at a time.
const GROUP_BYTES: u64 = 256 << 10;
/// The most bytes of contests' text that are remembered.
const MEMORY: usize = 4 << 20;

const UNREADABLE: &str = "A card's file cannot be read";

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
    xml::has_root(head, "Cvr") || scans::recognise(member, head)
}

fn read(members: &[Member], _: &Inputs, deck: &mut Deck) -> Result<()> {
    let mut cards = Vec::new();
    let mut scans = Scans::default();
    for member in members {
        let is_xml = document::has_extension(member, "xml");
        let head = if is_xml { String::new() } else { document::glimpse(member)? };
        if is_xml || xml::has_root(&head, "Cvr") {
            cards.push(member);
        } else if scans::recognise(member, &head) {
            scans.read(member, &mut deck.legend)?;
        } else {
            deck.pass_over(member);
        }
    }
    let no_fields = Fields::new(&[&FIELDS]);
    let mut export = Export {
        scans,
        several_zips: cards.windows(2).any(|pair| pair[0].inner_zip() != pair[1].inner_zip()),
        votes: Votes::default(),
        known: HashMap::default(),
        known_bytes: 0,
        fields: no_fields.clone(),
        problems: Problems::default(),
        unlisted: 0,
    };
    let bar = Bar::new("Reading the CVRs", cards.len() as u64);
    let mut bytes = 0;
    let groups = cards.split_inclusive(move |card| {
        bytes = if bytes > GROUP_BYTES { 0 } else { bytes } + card.size().max(1024);
        bytes > GROUP_BYTES
    });
    parallel::in_order(
        groups,
        |group| Files::read(group, no_fields.clone()),
        |files| {
            bar.advance(files.cards.len() as u64);
            export.add_files(&files, deck)
        },
    )?;
    export.finish(deck)?;
    ensure!(
        deck.len() > 0,
        "the input has no Hart CVRs. Give the zip of XML files that the voting system wrote."
    );
    Ok(())
}

struct Export {
    scans: Scans,
    several_zips: bool,
    votes: Votes,
    /// The contests already parsed, by their text.
    known: HashMap<Box<[u8]>, Vote>,
    known_bytes: usize,
    fields: Fields,
    problems: Problems,
    /// Cards that the report of scanned ballots leaves out.
    unlisted: u64,
}

impl Export {
    fn add_files(&mut self, files: &Files<'_>, deck: &mut Deck) -> Result<()> {
        self.fields.absorb(&files.fields);
        for (member, card) in &files.cards {
            match card {
                Ok(Some(card)) => self.add_card(member, card, files, deck)?,
                Ok(None) if xml::has_root(&document::glimpse(member)?, "Signature") => {
                    deck.legend.one_of(
                        Thing::File,
                        Use::Harmless,
                        member.file_name(),
                        "signatures",
                    );
                }
                Ok(None) => deck.pass_over(member),
                Err(error) => self.problems.add(UNREADABLE, 0, error.to_string()),
            }
        }
        Ok(())
    }

    fn add_card(
        &mut self,
        member: &Member,
        card: &CardFile,
        files: &Files<'_>,
        deck: &mut Deck,
    ) -> Result<()> {
        let cvr = files.tree.record(card.record);
        if cvr.get("Contests").is_none() {
            let kind = "A card has no Contests. Export the CVRs again";
            self.problems.add(kind, 0, member.name().to_owned());
        }
        for place in &card.contests {
            let text = &files.text[place.clone()];
            match self.known.get(text) {
                Some(vote) => vote.cast(deck),
                None => self.add_new_vote(member, text, place.start - card.start, deck)?,
            }
        }
        for vote in cvr.all("Contests").flat_map(|contests| contests.all("Contest")) {
            self.add_vote(member, vote, deck)?;
        }
        deck.legend.one_of(Thing::File, Use::Used, member.file_name(), CARDS);
        self.end_card(member, cvr, deck)
    }

    /// `offset` is where the text lies in its file.
    fn add_new_vote(
        &mut self,
        member: &Member,
        text: &[u8],
        offset: usize,
        deck: &mut Deck,
    ) -> Result<()> {
        let mut tree = Tree::default();
        if let Err(error) = xml::element(member, text, offset, "Contest", &mut tree) {
            self.problems.add(UNREADABLE, 0, error.to_string());
            return Ok(());
        }
        self.fields.meet("Contest");
        self.fields.meet_all(tree.root());
        let vote = self.add_vote(member, tree.root(), deck)?;
        // Each write-in has its own text, and would only fill the memory.
        let is_own = memchr::memmem::find(text, b"<ImageId>").is_some();
        if let Some(vote) = vote.filter(|_| self.known_bytes < MEMORY && !is_own) {
            self.known_bytes += text.len();
            self.known.insert(text.into(), vote);
        }
        Ok(())
    }

    fn add_vote(
        &mut self,
        member: &Member,
        vote: Node<'_>,
        deck: &mut Deck,
    ) -> Result<Option<Vote>> {
        let vote = self.votes.read(vote, deck)?.inspect_err(|value| {
            let kind = "A mark's Value is not a number. Export the CVRs again";
            self.problems.add(kind, 0, format!("{}: \"{value}\"", member.name()));
        });
        Ok(vote.ok().inspect(|vote| vote.cast(deck)))
    }

    fn end_card(&mut self, member: &Member, cvr: Node<'_>, deck: &mut Deck) -> Result<()> {
        let stated = cvr.value("CvrGuid");
        let stem =
            || member.file_name().rsplit_once('.').map_or(member.file_name(), |(stem, _)| stem);
        let guid = if stated.is_empty() { stem() } else { stated };
        let scan = self.scans.find(guid);
        self.unlisted += u64::from(scan.is_none() && !self.scans.is_empty());
        let (printed, workstation) = scan.unwrap_or_default();
        // The name of a lone zip need not be a tabulator's, so the report's word comes first.
        let zip = member.inner_zip().filter(|_| self.several_zips || workstation.is_empty());
        deck.end_card(Card {
            id: if printed.is_empty() { Id::Record(guid) } else { Id::Printed(printed) },
            tabulator: zip.unwrap_or(workstation),
            batch: cvr.value("BatchNumber"),
            position: cvr
                .value("BatchSequence")
                .parse()
                .map_or(Position::Unknown, Position::Sequence),
            guid: if guid.len() >= GUID_BYTES { guid } else { stated },
            precinct: "",
        })
    }

    fn finish(self, deck: &mut Deck) -> Result<()> {
        self.votes.finish(deck);
        self.fields.finish(&mut deck.legend);
        if self.unlisted > 0 {
            deck.warn(format!(
                "The report of scanned ballots gives no printed id for {}. Is a report missing?",
                plural(self.unlisted, "card")
            ));
        }
        self.problems.finish(Path::new("the Hart export"))
    }
}
