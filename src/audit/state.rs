//! What the events so far amount to.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use serde::Serialize;

use super::parties::Parties;
use super::race::{Race, Races};
use super::rules::Usage;
use super::{HandCount, Party, Sampling};
use crate::election::Row;
use crate::error::{Error, Result, bail};
use crate::log::action::{Attest, FileRef, Init, Publish, Results};
use crate::log::{Basis, Digest};
use crate::text::did_you_mean;

/// A jurisdiction's place in the order of rows, from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JurisdictionId(pub usize);

/// An office that holds cards and publishes their CCVRs.
#[derive(Debug, Clone, Default)]
pub struct Jurisdiction {
    /// Nothing, in an audit of one jurisdiction.
    pub name: Option<String>,
    pub publication: Option<Publication>,
    /// The latest attestation of that publication, with its line.
    pub attestation: Option<(u32, Attest)>,
}

#[derive(Debug, Clone)]
pub struct Publication {
    pub line: u32,
    pub jurisdiction: Option<String>,
    pub facts: Arc<Publish>,
    /// The manifest's cards, by the label of their batch.
    batches: Arc<HashMap<String, u32>>,
}

impl Publication {
    pub fn new(line: u32, jurisdiction: Option<String>, facts: Publish) -> Self {
        let batches =
            facts.manifest.iter().flatten().map(|batch| (batch.label(), batch.cards)).collect();
        Self { line, jurisdiction, batches: Arc::new(batches), facts: Arc::new(facts) }
    }
}

impl Jurisdiction {
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or("the election office")
    }

    pub fn facts(&self) -> Option<&Publish> {
        self.publication.as_ref().map(|publication| &*publication.facts)
    }

    pub fn rows(&self) -> u32 {
        self.facts().map_or(0, |facts| facts.rows)
    }

    pub fn rows_without_cvr(&self) -> u32 {
        self.facts().and_then(|facts| facts.missing_cvrs.as_ref()).map_or(0, |missing| missing.rows)
    }

    /// The cards that its manifest puts in some batches. Nothing if it has no manifest.
    pub fn cards_in(&self, batches: &[String]) -> Result<Option<u64>> {
        let Some(Publication { batches: sizes, .. }) =
            self.publication.as_ref().filter(|it| it.facts.manifest.is_some())
        else {
            return Ok(None);
        };
        let cards = |batch: &String| match sizes.get(batch) {
            Some(&cards) => Ok(u64::from(cards)),
            None => {
                bail!(
                    "the manifest has no batch \"{batch}\".{}",
                    did_you_mean(batch, sizes.keys().map(String::as_str))
                )
            }
        };
        batches.iter().map(cards).sum::<Result<u64>>().map(Some)
    }

    pub fn failed(&self) -> bool {
        self.attestation.as_ref().is_some_and(|(_, attest)| !attest.passed)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    Closed,
    Abandoned(String),
}

/// Something that the rules allow, but that a reader should not miss.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Remark {
    /// The event's index in the log.
    pub event: u32,
    /// What sort of thing it is.
    pub kind: RemarkKind,
    /// In words.
    pub text: String,
}

/// The sorts of remark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RemarkKind {
    /// The office went on despite a risk, and gave a reason.
    AcceptedRisk,
    /// A name in the CVRs was taken to mean another.
    NameMapping,
    /// A reading or a total was entered again.
    Amendment,
    /// A drawn card's commitment was not opened.
    WithheldSalt,
    /// A signed event was turned down.
    RefusedEvent,
    /// A key was enrolled after the dice or an order to count, or was revoked.
    Key,
    /// A publication or a plan replaced an earlier one.
    Replacement,
    /// A hand count broke a tie, or ended short.
    HandCount,
    /// Two batches of a manifest differ only in case or spacing, so a board could take one for the
    /// other.
    AlikeBatches,
    /// A jurisdiction attested that its paper cannot be relied on.
    FailedAttestation,
}

#[derive(Debug)]
pub struct State {
    pub init: Init,
    pub parties: Parties,
    /// In the order of their rows.
    pub jurisdictions: Vec<Jurisdiction>,
    /// Every publication in the order of the log, replaced ones too.
    pub publications: Vec<Publication>,
    /// The files that attestations and notes name.
    pub exhibits: Vec<FileRef>,
    /// The state's results, with their line.
    pub results: Option<(u32, Results)>,
    /// The current plan, and all that was done under it.
    pub sampling: Option<Sampling>,
    /// By the name of the contest.
    pub counts: BTreeMap<String, HandCount>,
    pub ending: Option<Ending>,
    pub remarks: Vec<Remark>,
    /// The line of each event by its id, and whether it stands there only as turned down.
    pub events: HashMap<Digest, (u32, bool)>,
    pub(super) hashes: Vec<Digest>,
    pub(super) usage: Usage,
    /// The paths of all publications' files.
    pub(super) paths: HashSet<String>,
    /// Derived from the publications and the results when first needed.
    pub(super) races: OnceLock<Races>,
}

impl State {
    /// The hash of the first line.
    pub fn id(&self) -> Digest {
        self.hashes.first().copied().unwrap_or(Digest([0; 32]))
    }

    /// The number of lines, which is the index of the next.
    pub fn lines(&self) -> u32 {
        self.hashes.len() as u32
    }

    pub fn head(&self) -> Basis {
        Basis {
            index: self.lines().saturating_sub(1),
            hash: self.hashes.last().copied().unwrap_or(self.id()),
        }
    }

    /// Whether the line that someone saw is a line of this log.
    pub fn holds(&self, basis: Option<Basis>) -> bool {
        basis.is_some_and(|basis| self.hashes.get(basis.index as usize) == Some(&basis.hash))
    }

    pub fn is_statewide(&self) -> bool {
        self.jurisdictions.iter().any(|jurisdiction| jurisdiction.name.is_some())
    }

    pub fn jurisdiction(&self, id: JurisdictionId) -> &Jurisdiction {
        // Ids come only from this list, which never shrinks.
        &self.jurisdictions[id.0]
    }

    pub fn jurisdiction_named(&self, name: Option<&str>) -> Option<JurisdictionId> {
        self.jurisdictions
            .iter()
            .position(|jurisdiction| jurisdiction.name.as_deref() == name)
            .map(JurisdictionId)
    }

    /// The jurisdiction whose cards a party handles. The state's own parties have none.
    pub fn jurisdiction_of(&self, party: &Party) -> Result<JurisdictionId> {
        self.jurisdiction_named(party.jurisdiction.as_deref()).ok_or_else(|| {
            Error::new(format!(
                "{} acts for the state, which holds no cards. Use a jurisdiction's key.",
                party.name
            ))
        })
    }

    /// Every file that the log names.
    pub fn files(&self) -> impl Iterator<Item = &FileRef> {
        self.publications
            .iter()
            .flat_map(|publication| publication.facts.files())
            .chain(&self.exhibits)
    }

    /// N.
    pub fn rows(&self) -> u32 {
        self.jurisdictions.iter().map(Jurisdiction::rows).sum()
    }

    /// How many rows come before a jurisdiction's.
    pub fn rows_before(&self, id: JurisdictionId) -> u32 {
        self.jurisdictions.iter().take(id.0).map(Jurisdiction::rows).sum()
    }

    pub fn jurisdiction_of_row(&self, row: Row) -> Option<JurisdictionId> {
        let mut end = 0;
        let at = self.jurisdictions.iter().position(|jurisdiction| {
            end += jurisdiction.rows();
            (1..=end).contains(&row.0)
        });
        at.map(JurisdictionId)
    }

    pub(super) fn merged(&self) -> &Races {
        self.races.get_or_init(|| {
            Races::new(&self.jurisdictions, self.results.as_ref().map(|(_, results)| results))
        })
    }

    /// Every contest that can be audited, with its pieces joined.
    pub fn races(&self) -> &[Arc<Race>] {
        &self.merged().list
    }

    pub fn race(&self, name: &str) -> Result<&Arc<Race>> {
        self.merged().named(name).ok_or_else(|| {
            if let Some(omitted) = self.merged().omitted.iter().find(|omitted| omitted.name == name)
            {
                return Error::new(format!("\"{name}\" cannot be audited: {}", omitted.why));
            }
            let hint = did_you_mean(name, self.races().iter().map(|race| race.name.as_str()));
            Error::new(format!(
                "no published contest is named \"{name}\".{hint} `soba status` lists them."
            ))
        })
    }

    pub fn dice_rolled(&self) -> bool {
        self.sampling.as_ref().is_some_and(|sampling| sampling.dice.is_some())
    }

    pub(super) fn remark(&mut self, kind: RemarkKind, text: String) {
        self.remarks.push(Remark { event: self.lines(), kind, text });
    }
}
