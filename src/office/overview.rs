//! Where an audit stands, for whoever shows it.

use super::Office;
use crate::advice::NextStep;
use crate::log::Code;
use crate::log::action::Role;
pub use crate::next::Owed;

/// Work that the audit waits for.
pub struct Waiting {
    /// Nothing in an audit of one jurisdiction.
    pub jurisdiction: Option<String>,
    pub owed: Owed,
    pub role: Role,
    /// The parties that could do it.
    pub able: Vec<String>,
}

impl Office {
    pub(crate) fn title(&self) -> &str {
        &self.state.init.title
    }

    /// Which audit this is, for someone who must tell it from a look-alike.
    pub(crate) fn introduction(&self) -> String {
        let official = &self.state.init.official;
        format!(
            "This is \"{}\", which {} began with key {}. Check that key with the office itself.",
            self.title(),
            official.name,
            official.key.fingerprint()
        )
    }

    /// The number of events.
    pub(crate) fn events(&self) -> u32 {
        self.state.lines()
    }

    /// The code of the last line of the record.
    pub(crate) fn code(&self) -> String {
        Code::of(&self.basis.hash).to_string()
    }

    pub(crate) fn next_step(&self) -> NextStep {
        self.state.assess().next_step().0
    }

    pub(crate) fn waiting(&self) -> Vec<Waiting> {
        let parties = &self.state.parties;
        let mut all = Vec::new();
        for (id, owed) in self.state.assess().next_step().1 {
            let jurisdiction = self.state.jurisdiction(id).name.clone();
            let role = match owed {
                Owed::Readings { .. } | Owed::Counts { .. } | Owed::Totals => Role::Board,
                Owed::Publication
                | Owed::Attestation
                | Owed::NewAttestation
                | Owed::Openings { .. } => Role::Official,
            };
            let able = parties.all().iter().filter(|party| {
                party.role == role && party.jurisdiction == jurisdiction && parties.can_sign(party)
            });
            let able = able.map(|party| party.name.clone()).collect();
            all.push(Waiting { jurisdiction, owed, role, able });
        }
        all
    }

    /// Whether the salt secret of a current publication is at hand.
    pub(crate) fn has_salt_secret(&self) -> bool {
        !self.own_jurisdictions().is_empty()
    }

    /// In a state, the jurisdiction whose secret that is.
    pub(crate) fn own_jurisdiction(&self) -> Option<String> {
        self.state.jurisdiction(*self.own_jurisdictions().first()?).name.clone()
    }
}
