//! Enrolling and revoking keys.

use super::{Office, Proposal};
use crate::error::{Result, bail, ensure};
use crate::log::PublicKey;
use crate::log::action::{Action, Enroll, Member, Revoke, Role};
use crate::text::{did_you_mean, name_key};

/// A party to enroll.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Enrolment {
    /// The name under which it signs.
    pub name: String,
    /// What it may do.
    pub role: Role,
    /// Each member's name and key. Only a board has more than one.
    pub members: Vec<(String, PublicKey)>,
    /// Each member's party or other affiliation, in the same order. Empty if none is recorded.
    pub affiliations: Vec<String>,
    /// How many members must sign. By default, all.
    pub quorum: Option<u16>,
    /// In an audit of several jurisdictions, the one for which alone it acts.
    pub jurisdiction: Option<String>,
}

impl Enrolment {
    /// A party with one key.
    pub fn new(name: &str, role: Role, key: PublicKey) -> Self {
        Self {
            name: name.into(),
            role,
            members: vec![(name.into(), key)],
            affiliations: Vec::new(),
            quorum: None,
            jurisdiction: None,
        }
    }
}

impl Office {
    /// Enrolls an official, a board or an observer.
    pub fn enroll(&self, by: &PublicKey, enrolment: &Enrolment) -> Result<Proposal> {
        let mut proposal = self.enrolling(by, enrolment)?;
        let typed = enrolment.jurisdiction.as_deref().map(str::trim);
        if let Some(name) = typed.filter(|typed| self.jurisdiction_called(typed).is_err()) {
            let warning = format!(
                "{name} is a new jurisdiction. Its rows come after those of the ones before it."
            );
            proposal.warnings.insert(0, warning);
        }
        Ok(proposal)
    }

    /// The same, with only the warnings that hold for a whole roster.
    pub(super) fn enrolling(&self, by: &PublicKey, enrolment: &Enrolment) -> Result<Proposal> {
        let Enrolment { members, affiliations, .. } = enrolment;
        ensure!(
            affiliations.is_empty() || affiliations.len() == members.len(),
            "give --affiliation once for each key, in the same order"
        );
        let member = |(at, (name, key)): (usize, &(String, PublicKey))| Member {
            name: name.trim().into(),
            key: *key,
            affiliation: affiliations.get(at).map(|affiliation| affiliation.trim().into()),
        };
        let members: Vec<_> = members.iter().enumerate().map(member).collect();
        let quorum = enrolment.quorum.unwrap_or(members.len().try_into().unwrap_or(u16::MAX));
        let own = self.party(by)?.jurisdiction.as_deref();
        let typed = enrolment.jurisdiction.as_deref().map(str::trim).or(own);
        let known = typed
            .and_then(|typed| self.jurisdiction_called(typed).ok())
            .and_then(|id| self.state.jurisdiction(id).name.clone());
        let new = typed.filter(|_| known.is_none());
        // A slip in a board's jurisdiction would otherwise add one that can never publish.
        if let Some(typed) = new.filter(|_| enrolment.role != Role::Official) {
            let error = self
                .jurisdiction_called(typed)
                .err()
                .map(|error| error.to_string())
                .unwrap_or_default();
            bail!("{error} A new jurisdiction begins with its official.");
        }
        let jurisdiction = known.or(new.map(String::from));
        if enrolment.role == Role::Board && jurisdiction.is_none() && self.state.is_statewide() {
            bail!(
                "this audit has several jurisdictions, and a board reads for one. Name it with \
                 --jurisdiction."
            );
        }
        let enroll = Enroll {
            name: enrolment.name.trim().into(),
            role: enrolment.role,
            jurisdiction,
            members,
            quorum,
        };
        let mut proposal = self.propose(by, Action::Enroll(enroll))?;

        if new.is_some() && self.state.version.hears_every_jurisdiction() {
            proposal.warnings.extend(self.voids_plan());
        }
        proposal.warnings.extend(
            self.state
                .dice_rolled()
                .then(|| "Replay points out keys that are enrolled after the dice.".into()),
        );
        Ok(proposal)
    }

    pub(super) fn jurisdiction_called(&self, typed: &str) -> Result<crate::audit::JurisdictionId> {
        let mut names = self.state.jurisdictions.iter().filter_map(|place| place.name.as_deref());
        let hint = did_you_mean(typed, names.clone());
        match names
            .find(|name| name_key(name) == name_key(typed))
            .and_then(|name| self.state.jurisdiction_named(Some(name)))
        {
            Some(id) => Ok(id),
            None => bail!("no jurisdiction is named \"{typed}\".{hint}"),
        }
    }

    /// The key of the member with this name or fingerprint, for when its `.pub` file is lost too.
    pub(crate) fn key_called(&self, typed: &str) -> Result<PublicKey> {
        let members = || self.state.parties.all().iter().flat_map(|party| &party.members);
        let called = members().filter(|member| {
            name_key(&member.name) == name_key(typed) || member.key.fingerprint() == typed
        });
        match called.collect::<Vec<_>>()[..] {
            [only] => Ok(only.key),
            [] => bail!(
                "\"{typed}\" is neither a file nor anyone enrolled.{}",
                did_you_mean(typed, members().map(|member| &*member.name))
            ),
            _ => bail!(
                "several keys belong to someone named \"{typed}\". Give the .pub file or the \
                 fingerprint."
            ),
        }
    }

    /// Ends a key's use. What it signed before stands.
    pub fn revoke(&self, by: &PublicKey, key: PublicKey, reason: &str) -> Result<Proposal> {
        let mut proposal =
            self.propose(by, Action::Revoke(Revoke { key, reason: reason.trim().into() }))?;
        let party = self.party(&key)?;
        let left = party
            .members
            .iter()
            .filter(|member| member.key != key && !self.state.parties.is_revoked(&member.key));
        if left.count() < party.quorum.into() {
            proposal.warnings.push(format!(
                "{} can then sign no more. To go on, enroll new keys under a new name.",
                party.name
            ));
        }
        Ok(proposal)
    }
}
