//! What each file of a NIST export says apart from its records, and whose definitions those use.

use foldhash::HashMap;

use crate::error::{Result, bail};
use crate::import::deck::Deck;
use crate::import::document::{self, Fields, Node};
use crate::import::names;
use crate::import::nist::{Contest, Definitions};
use crate::import::source::Member;

/// Where VotingWorks keeps the report's own fields, in `metadata.json`.
pub const METADATA: &str = "castVoteRecordReportMetadata";

#[derive(Default, PartialEq)]
pub struct Preface {
    pub contests: Vec<Contest>,
    /// Whether its marks are allocable only for one round of a runoff.
    pub is_of_round: bool,
}

/// A batch, as VotingWorks lists it.
pub struct Batch {
    pub label: String,
    pub number: String,
    pub scanner: String,
    pub sheets: Option<u32>,
}

#[derive(Default)]
pub struct Reports {
    /// The distinct prefaces, in order.
    pub prefaces: Vec<Preface>,
    /// The preface of each file that defines contests.
    of_files: HashMap<String, usize>,
    /// The preface that a folder's other files use. Nothing if it has several.
    of_folders: HashMap<String, Option<usize>>,
    /// By id.
    pub batches: HashMap<String, Batch>,
}

fn folder(name: &str) -> Option<&str> {
    name.rsplit_once(['/', '\\']).map(|(folder, _)| folder)
}

impl Reports {
    /// Reads all but the file's records.
    pub fn add(&mut self, member: &Member, fields: &mut Fields, deck: &mut Deck) -> Result<()> {
        let mut definitions = Definitions::default();
        let mut preface = Preface::default();
        let mut names_met = fields.clone();
        let wanted = |name: &str| names_met.meet(name) && name != "CVR";
        document::records(member, wanted, |record| {
            fields.meet_all(record);
            let nested = record.children().filter(|_| record.name() == METADATA);
            for part in nested.chain([record]) {
                definitions.add(part, member)?;
                self.take(part, &mut preface, deck)?;
            }
            Ok(())
        })?;
        fields.absorb(&names_met);
        preface.contests = definitions.contests(member)?;
        if preface.contests.is_empty() {
            return Ok(());
        }
        // An export with a file for each card may repeat the definitions in every one.
        if self.prefaces.last() != Some(&preface) {
            self.prefaces.push(preface);
        }
        let at = self.prefaces.len() - 1;
        self.of_files.insert(member.name().to_owned(), at);
        let shared = self.of_folders.entry(folder(member.name()).unwrap_or("").to_owned());
        let shared = shared.or_insert(Some(at));
        *shared = shared.filter(|&first| first == at);
        Ok(())
    }

    fn take(&mut self, part: Node<'_>, preface: &mut Preface, deck: &mut Deck) -> Result<()> {
        let text = part.text().to_lowercase();
        match part.name() {
            "ReportType" | "OtherReportType" if names::words(&text).any(|word| word == "test") => {
                deck.warn(
                    "The CVRs say that they were made in test mode. If they are, they are not the \
                     election's: export them again."
                        .into(),
                );
            }
            "ReportType" => preface.is_of_round |= text == "rcv-round",
            "batchManifest" => {
                let batch = Batch {
                    label: names::checked(part.value("label"))?,
                    number: names::checked(part.value("batchNumber"))?,
                    scanner: names::checked(part.value("scannerId"))?,
                    sheets: part.value("sheetCount").parse().ok(),
                };
                self.batches.insert(names::checked(part.value("id"))?, batch);
            }
            _ => {}
        }
        Ok(())
    }

    /// The preface for a file's records: its own, or else that of the nearest folder around it.
    pub fn preface_of(&self, member: &Member) -> Result<usize> {
        let name = member.name();
        let mut folders = std::iter::successors(folder(name), |inner| folder(inner)).chain([""]);
        let own = self.of_files.get(name).copied();
        let near = || folders.find_map(|folder| self.of_folders.get(folder).copied()).flatten();
        match own.or_else(near).or((self.prefaces.len() == 1).then_some(0)) {
            Some(at) => Ok(at),
            None if self.prefaces.is_empty() => bail!(
                "the NIST report defines no contests. Give the file with its Election section \
                 too, which VotingWorks calls metadata.json."
            ),
            None => bail!(
                "{name} defines no contests, and the other files define them in more than one \
                 way. Put it in a folder with the one that it goes with."
            ),
        }
    }

    /// The name under which to publish each batch that has a label: the label, unless two of one
    /// scanner have the same.
    pub fn batch_names(&self, deck: &mut Deck) -> HashMap<&str, &str> {
        let mut uses = HashMap::<_, u32>::default();
        self.batches
            .values()
            .for_each(|it| *uses.entry((&it.scanner, &it.label)).or_default() += 1);
        let mut names = HashMap::default();
        for (id, batch) in &self.batches {
            let is_own = !batch.label.is_empty() && uses[&(&batch.scanner, &batch.label)] == 1;
            let name = if is_own { &batch.label } else { id };
            deck.synonyms.add_batch(&batch.scanner, name, id);
            deck.synonyms.add_batch(&batch.scanner, name, &batch.number);
            names.insert(id.as_str(), name.as_str());
        }
        names
    }
}
