//! Who is enrolled.

use std::collections::{HashMap, HashSet};

use crate::log::action::{Enroll, Member, Role};
use crate::log::{Digest, PartyId, PublicKey};

/// An official, a board or an observer.
#[derive(Debug, Clone)]
pub struct Party {
    pub id: PartyId,
    pub name: String,
    pub role: Role,
    pub jurisdiction: Option<String>,
    pub members: Vec<Member>,
    pub quorum: u16,
    /// The id of its latest event.
    pub last: Option<Digest>,
    /// The line that enrolled it.
    line: u32,
}

impl Party {
    pub fn has(&self, key: &PublicKey) -> bool {
        self.members.iter().any(|member| member.key == *key)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Parties {
    list: Vec<Party>,
    names: HashSet<String>,
    owners: HashMap<PublicKey, PartyId>,
    /// Each with the line that revoked it.
    revoked: HashMap<PublicKey, u32>,
}

impl Parties {
    pub fn all(&self) -> &[Party] {
        &self.list
    }

    pub fn get(&self, id: PartyId) -> Option<&Party> {
        self.list.get((id.0 as usize).wrapping_sub(1))
    }

    pub fn name_of(&self, id: PartyId) -> &str {
        self.get(id).map_or("nobody enrolled", |party| &party.name)
    }

    pub fn owner(&self, key: &PublicKey) -> Option<&Party> {
        self.get(*self.owners.get(key)?)
    }

    pub fn is_revoked(&self, key: &PublicKey) -> bool {
        self.revoked.contains_key(key)
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// Whether enough of its keys are unrevoked to sign.
    pub fn can_sign(&self, party: &Party) -> bool {
        self.could_sign(party, u32::MAX)
    }

    /// The same, as things stood at a line.
    pub fn could_sign(&self, party: &Party, line: u32) -> bool {
        let is_sound = |member: &&Member| self.revoked.get(&member.key).is_none_or(|&at| at > line);
        party.line <= line && party.members.iter().filter(is_sound).count() >= party.quorum.into()
    }

    pub(super) fn enroll(&mut self, enroll: &Enroll, line: u32) {
        let id = PartyId(self.list.len() as u32 + 1);
        let Enroll { name, role, jurisdiction, members, quorum } = enroll.clone();
        self.owners.extend(members.iter().map(|member| (member.key, id)));
        self.names.insert(name.clone());
        self.list.push(Party { id, name, role, jurisdiction, members, quorum, last: None, line });
    }

    pub(super) fn revoke(&mut self, key: PublicKey, line: u32) {
        self.revoked.insert(key, line);
    }

    pub(super) fn signed(&mut self, id: PartyId, event: Digest) {
        if let Some(party) = self.list.get_mut((id.0 as usize).wrapping_sub(1)) {
            party.last = Some(event);
        }
    }
}
