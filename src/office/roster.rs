//! Enrolling many parties from one file: all of them, or none.

use std::collections::HashMap;
use std::path::Path;

use serde::Serialize;

use super::keys::load_public;
use super::{Enrolment, Office, Review};
use crate::disk;
use crate::error::{Error, Result, ensure};
use crate::import::{self, LineNumber, RosterRow};
use crate::log::action::Role;
use crate::log::{Digest, PublicKey, SignedEvent, SigningKey};
use crate::text::{json, name_key, plural};

/// The parties of a roster, in its order.
pub(crate) struct Roster {
    name: String,
    /// Each with the line of its first row.
    parties: Vec<(LineNumber, Enrolment)>,
    pub warnings: Vec<String>,
}

/// One key of a roster, as it was understood.
#[derive(Serialize)]
pub(crate) struct ListedKey {
    pub name: String,
    pub role: Role,
    pub jurisdiction: Option<String>,
    pub member: String,
    pub affiliation: Option<String>,
    pub quorum: usize,
    pub fingerprint: String,
}

/// A roster's events, which are in no log yet.
pub(crate) struct SignedRoster {
    pub events: Vec<SignedEvent>,
    pub summary: String,
    pub warnings: Vec<String>,
}

impl SignedRoster {
    pub fn review(&self, roster: &Roster) -> Review {
        let line = |ListedKey { name, role, jurisdiction, fingerprint, .. }: &ListedKey| {
            let place = jurisdiction.as_ref().map(|it| format!(" for {it}")).unwrap_or_default();
            format!("{name}, {role}{place}: {fingerprint}")
        };
        let keys = roster.keys();
        Review {
            summary: self.summary.clone(),
            details: keys.iter().map(line).collect(),
            warnings: self.warnings.clone(),
            substance: Digest::of(json(&keys)),
        }
    }
}

fn filled(cell: &str) -> Option<String> {
    (!cell.is_empty()).then(|| cell.into())
}

impl Roster {
    /// Rows with one name are the members of one board.
    pub fn read(path: &Path) -> Result<Self> {
        let (rows, warnings) = import::read_roster(path)?;
        let name = path.display().to_string();
        ensure!(!rows.is_empty(), "{name} has no row under its header");
        let mut groups: Vec<Vec<RosterRow>> = Vec::new();
        let mut places = HashMap::new();
        for row in rows {
            let party = (name_key(&row.jurisdiction), name_key(&row.name));
            let at = *places.entry(party).or_insert(groups.len());
            groups.resize_with(groups.len().max(at + 1), Vec::new);
            groups[at].push(row);
        }
        let party = |rows: &Vec<RosterRow>| {
            let line = rows[0].line;
            let read = enrolment(rows, disk::parent_of(path));
            Ok((line, read.map_err(|error| error.at(format_args!("{name}, {line}")))?))
        };
        let mut parties = groups.iter().map(party).collect::<Result<Vec<_>>>()?;
        // A jurisdiction begins with its official, wherever the roster has that row.
        parties.sort_by_key(|(_, party)| party.role != Role::Official);
        Ok(Self { name, parties, warnings })
    }

    fn refused_at(&self, line: LineNumber, error: Error) -> Error {
        error.at(format_args!("nobody is enrolled, because of {}, {line}", self.name))
    }

    pub fn keys(&self) -> Vec<ListedKey> {
        let listed = |party: &Enrolment, at: usize| ListedKey {
            name: party.name.clone(),
            role: party.role,
            jurisdiction: party.jurisdiction.clone(),
            member: party.members[at].0.clone(),
            affiliation: party.affiliations.get(at).cloned(),
            quorum: party.quorum.map_or(party.members.len(), usize::from),
            fingerprint: party.members[at].1.fingerprint(),
        };
        let all = self.parties.iter().map(|(_, party)| party);
        all.flat_map(|party| (0..party.members.len()).map(move |at| listed(party, at))).collect()
    }
}

/// One party, from its rows, of which there is at least one.
fn enrolment(rows: &[RosterRow], folder: &Path) -> Result<Enrolment> {
    let RosterRow { name, role, jurisdiction, .. } = &rows[0];
    ensure!(
        rows.len() == 1 || rows.iter().all(|row| row.role == Role::Board && !row.member.is_empty()),
        "\"{name}\" is on {} rows. That is right only for a board, and then each row needs a name \
         under \"member\".",
        rows.len()
    );
    let quorum = rows.iter().find_map(|row| row.quorum);
    ensure!(
        rows.iter().all(|row| row.quorum.is_none() || row.quorum == quorum),
        "the rows of \"{name}\" give different quorums. Give one."
    );
    let affiliations: Vec<_> = rows.iter().filter_map(|row| filled(&row.affiliation)).collect();
    ensure!(
        affiliations.is_empty() || affiliations.len() == rows.len(),
        "only some members of \"{name}\" have an affiliation. Give one for each, such as \"None\"."
    );
    let member = |row: &RosterRow| {
        let key = match row.key.starts_with("ssh-") {
            true => PublicKey::from_openssh(&row.key)?,
            false => load_public(&folder.join(row.key.replace('\\', "/")))?,
        };
        Ok((filled(&row.member).unwrap_or_else(|| name.clone()), key))
    };
    Ok(Enrolment {
        name: name.clone(),
        role: *role,
        members: rows.iter().map(member).collect::<Result<_>>()?,
        affiliations,
        quorum,
        jurisdiction: filled(jurisdiction),
    })
}

impl Office {
    /// Signs an event for each party that is not yet enrolled as the roster has it. Each follows the
    /// one before, so the state is left supposing them.
    pub(crate) fn sign_roster(
        &mut self,
        by: &PublicKey,
        roster: &Roster,
        keys: &[SigningKey],
    ) -> Result<SignedRoster> {
        let (mut events, mut warnings) = (Vec::new(), roster.warnings.clone());
        let places_before = self.named_jurisdictions();
        for (line, party) in &roster.parties {
            if self.has_enrolled(party) {
                continue;
            }
            let mut proposal =
                self.enrolling(by, party).map_err(|error| roster.refused_at(*line, error))?;
            proposal.warnings.retain(|warning| !warnings.contains(warning));
            warnings.append(&mut proposal.warnings);
            let signed = self.sign(proposal, keys)?.event;
            self.state.suppose(&signed.event);
            events.push(signed);
        }
        ensure!(!events.is_empty(), "everyone in {} is enrolled already", roster.name);
        let mut summary = format!(
            "{} enrolled {} from a roster",
            self.party(by)?.name,
            plural(events.len(), "signer")
        );
        if let new @ 1.. = self.named_jurisdictions() - places_before {
            summary += &format!(", with {} in its order", plural(new, "new jurisdiction"));
        }
        if let known @ 1.. = roster.parties.len() - events.len() {
            summary += &format!("; {known} had been enrolled before");
        }
        Ok(SignedRoster { events, summary, warnings })
    }

    /// What can be said against a roster before any of it is signed.
    pub(crate) fn check_roster(&self, by: &PublicKey, roster: &Roster) -> Result<()> {
        let first = roster.parties.iter().find(|(_, party)| !self.has_enrolled(party));
        first.iter().try_for_each(|(line, party)| {
            self.enrolling(by, party).map(drop).map_err(|error| roster.refused_at(*line, error))
        })
    }

    fn named_jurisdictions(&self) -> usize {
        self.state.jurisdictions.iter().filter(|place| place.name.is_some()).count()
    }

    fn has_enrolled(&self, listed: &Enrolment) -> bool {
        let keys = || listed.members.iter().map(|(_, key)| key);
        let party = keys().next().and_then(|key| self.party(key).ok());
        party.is_some_and(|party| {
            let place = listed.jurisdiction.as_ref().or(party.jurisdiction.as_ref());
            (name_key(&party.name), party.role) == (name_key(&listed.name), listed.role)
                && place.map(|it| name_key(it)) == party.jurisdiction.as_deref().map(name_key)
                && party.members.len() == listed.members.len()
                && keys().all(|key| party.has(key))
        })
    }
}
