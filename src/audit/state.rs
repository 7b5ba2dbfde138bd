//! What the events so far amount to.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use super::parties::Parties;
use super::race::{Race, Races};
use super::rules::Usage;
use super::{
    HandCount, Jurisdiction, JurisdictionId, Noteworthy, Obstacle, Party, PlannedRace, Publication,
    Sampling,
};
use crate::advice::Remedy;
use crate::election::Row;
use crate::error::{Error, REFUSED, Result};
use crate::log::action::{FileRef, Init, Piece, Results};
use crate::log::{Basis, Code, Digest, PublicKey, Version};
use crate::text::did_you_mean;

/// Where an event stands in the log.
#[derive(Debug, Clone, Copy)]
pub struct Logged {
    pub line: u32,
    /// Whether that line is only a note, which says that the rules refused it.
    pub refused: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    Closed,
    Abandoned(String),
}

#[derive(Debug)]
pub struct State {
    /// The format of the first event, and so of all.
    pub version: Version,
    pub init: Init,
    pub parties: Parties,
    /// In the order of their rows.
    pub jurisdictions: Vec<Jurisdiction>,
    /// Every publication in the order of the log, replaced ones too.
    pub publications: Vec<Publication>,
    /// The files that attestations and notes name.
    pub exhibits: Vec<FileRef>,
    /// The latest sealed key to each guide, by the line of its publication and by its holder.
    pub grants: HashMap<(u32, PublicKey), String>,
    /// The state's results, with their line.
    pub results: Option<(u32, Results)>,
    /// The current plan, and all that was done under it.
    pub sampling: Option<Sampling>,
    /// The last line before the dice that could steer the sample.
    pub last_steering: u32,
    /// By the name of the contest.
    pub counts: BTreeMap<String, HandCount>,
    pub ending: Option<Ending>,
    /// Each with the line of its event.
    pub noteworthy: Vec<(u32, Noteworthy)>,
    /// By id.
    pub events: HashMap<Digest, Logged>,
    pub(super) hashes: Vec<Digest>,
    pub(super) usage: Usage,
    /// The paths of all publications' files.
    pub(super) paths: HashSet<String>,
    /// Derived from the publications, the oaths and the results when first needed.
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

    /// Every jurisdiction with its id.
    pub fn numbered(&self) -> impl Iterator<Item = (JurisdictionId, &Jurisdiction)> {
        (0..).map(JurisdictionId).zip(&self.jurisdictions)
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
            Error::of(
                REFUSED,
                format!(
                    "{} acts for the state, which holds no cards. Use a jurisdiction's key.",
                    party.name
                ),
            )
        })
    }

    /// Every file that the log names.
    #[cfg(feature = "official")]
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

    pub fn all_races(&self) -> &Races {
        self.races.get_or_init(|| self.races_of(&self.jurisdictions))
    }

    /// The races that the current results would make with these jurisdictions.
    pub(super) fn races_of(&self, jurisdictions: &[Jurisdiction]) -> Races {
        Races::new(self.version, jurisdictions, self.results.as_ref().map(|(_, results)| results))
    }

    /// Every contest that can be audited, with its pieces joined.
    pub fn races(&self) -> &[Arc<Race>] {
        &self.all_races().list
    }

    pub fn race(&self, name: &str) -> Result<&Arc<Race>> {
        self.all_races().named(name).ok_or_else(|| {
            if let Some(omitted) = self.all_races().omitted.iter().find(|it| it.name == name) {
                return Error::new(format!("\"{name}\" cannot be audited: {}", omitted.why));
            }
            let hint = did_you_mean(name, self.races().iter().map(|race| race.name.as_str()));
            Error::of(
                Remedy::SeeContests,
                format!("no published contest is named \"{name}\".{hint}"),
            )
        })
    }

    /// The pieces that a race joins.
    pub fn pieces_of<'a>(&'a self, race: &'a Race) -> impl Iterator<Item = &'a Piece> {
        race.parts.iter().filter_map(|part| self.piece_in(race, part.jurisdiction))
    }

    pub fn piece_in(&self, race: &Race, id: JurisdictionId) -> Option<&Piece> {
        self.jurisdiction(id).facts()?.pieces.get(usize::from(race.piece(id)?.0) - 1)
    }

    /// A race as the plan has it, if it is planned.
    pub fn planned(&self, race: &Race) -> Option<&PlannedRace> {
        self.sampling.as_ref()?.contest_named(race.own_name()?)
    }

    /// A race's hand count, if one has been ordered.
    pub fn count_of(&self, race: &Race) -> Option<&HandCount> {
        self.counts.get(race.own_name()?)
    }

    /// The jurisdictions whose cards may hold a shared race unseen, each with the reason. Format 1
    /// has no such rule, but its verdicts are qualified by it.
    pub fn doubts<'a>(
        &'a self,
        race: &'a Race,
    ) -> impl Iterator<Item = (JurisdictionId, Obstacle)> {
        let silent =
            self.numbered().take_while(|_| race.shared).filter(|(_, it)| it.attestation.is_none());
        let silent = silent.map(|(id, it)| (id, Obstacle::Unanswered(it.label().to_owned())));
        silent.chain(race.lookalikes.iter().map(|(id, contest)| {
            let jurisdiction = self.jurisdiction(*id).label().to_owned();
            (*id, Obstacle::Lookalike { jurisdiction, contest: contest.clone() })
        }))
    }

    /// The same, where the audit's format acts on them.
    pub fn in_doubt<'a>(
        &'a self,
        race: &'a Race,
    ) -> impl Iterator<Item = (JurisdictionId, Obstacle)> {
        self.doubts(race).take_while(|_| self.version.hears_every_jurisdiction())
    }

    pub fn line_with_code(&self, code: Code) -> Option<u32> {
        (0..).zip(&self.hashes).find(|(_, hash)| Code::of(hash) == code).map(|(line, _)| line)
    }

    /// The code of the line just before the dice, once they have been rolled.
    pub fn code_before_dice(&self) -> Option<Code> {
        let (line, _) = self.sampling.as_ref()?.dice.as_ref()?;
        self.hashes.get(line.checked_sub(1)? as usize).map(Code::of)
    }

    pub fn dice_rolled(&self) -> bool {
        self.sampling.as_ref().is_some_and(|sampling| sampling.dice.is_some())
    }

    pub(super) fn point_out(&mut self, what: Noteworthy) {
        self.noteworthy.push((self.lines(), what));
    }
}
