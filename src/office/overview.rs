//! Where an audit stands, for whoever shows it.

use std::collections::{BTreeMap, BTreeSet};

use super::Office;
use super::pull::Share;
use crate::advice::NextStep;
pub use crate::audit::Party;
use crate::audit::Standing;
use crate::error::Result;
use crate::log::action::Role;
use crate::log::{Code, Digest, PublicKey};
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

/// How far one board has come.
pub struct BoardProgress {
    pub name: String,
    /// The cards that it has signed for, in all rounds.
    pub read: usize,
    /// What is left of its share. Nothing unless the round is split among boards whose shares are
    /// known here.
    pub left: Option<usize>,
}

impl Office {
    pub(crate) fn id(&self) -> Digest {
        self.state.id()
    }

    pub(crate) fn is_statewide(&self) -> bool {
        self.state.is_statewide()
    }

    pub(crate) fn parties(&self) -> &[Party] {
        self.state.parties.all()
    }

    pub(crate) fn is_revoked(&self, key: &PublicKey) -> bool {
        self.state.parties.is_revoked(key)
    }

    pub(crate) fn dice_rolled(&self) -> bool {
        self.state.dice_rolled()
    }

    /// Whether anything that bears on the sample has come since the log had so many events.
    pub(crate) fn is_steered_since(&self, events: u32) -> bool {
        self.state.last_steering >= events
    }

    /// The cards that a party's jurisdiction has published.
    pub(crate) fn cards_published(&self, party: &Party) -> u32 {
        self.state.jurisdiction_of(party).map_or(0, |id| self.state.jurisdiction(id).rows())
    }

    /// The contests whose hand counts have been ordered, and are not over.
    pub(crate) fn open_counts(&self) -> Vec<String> {
        let findings = self.state.assess().findings.into_iter();
        let open = findings
            .filter(|it| it.count.is_some() && it.standing() == Standing::HandCountRequired);
        open.map(|finding| finding.race.name.clone()).collect()
    }

    /// The ids of a jurisdiction's cards that were not found, and can still be read if they turn up.
    pub(crate) fn missing_cards(&self, jurisdiction: Option<&str>) -> Vec<String> {
        let own = self.state.jurisdiction_named(jurisdiction);
        let mut unopened = self.state.unopened();
        unopened.retain(|(card, contests)| {
            Some(card.jurisdiction) == own && contests.iter().any(|it| card.is_missing(it.number))
        });
        unopened.iter().map(|(card, _)| card.drawn.ballot_id.clone()).collect()
    }

    /// Whether the audit's format has a place for tuned bets.
    pub(crate) fn can_tune(&self) -> bool {
        self.state.version.has_additions()
    }

    /// Of one jurisdiction's boards.
    pub(crate) fn board_progress(&self, jurisdiction: Option<&str>) -> Result<Vec<BoardProgress>> {
        let mut read = BTreeMap::<_, BTreeSet<_>>::new();
        for card in self.state.sampling.iter().flat_map(|sampling| sampling.cards.values()) {
            for reading in card.contests.values().flat_map(|contest| &contest.readings) {
                read.entry(reading.board).or_default().insert(card.drawn.row);
            }
        }
        let boards = self.parties().iter().filter(|party| party.role == Role::Board);
        let boards: Vec<_> =
            boards.filter(|it| it.jurisdiction.as_deref() == jurisdiction).collect();
        if boards.is_empty() || self.check_drawn().is_err() || self.counts_batches() {
            return Ok(Vec::new());
        }
        let awaited = self.share(jurisdiction, Share::Enrolled { only: None })?;
        let knows_shares = self.knows_places(jurisdiction)?;
        let progress = |board: &&Party| {
            let is_own = |name: &Option<String>| name.as_ref().is_none_or(|it| *it == board.name);
            BoardProgress {
                name: board.name.clone(),
                read: read.get(&board.id).map_or(0, BTreeSet::len),
                left: knows_shares
                    .then(|| awaited.iter().filter(|it| is_own(&it.board_name)).count()),
            }
        };
        Ok(boards.iter().map(progress).collect())
    }

    /// The report's sections on the contests, with their charts.
    pub(crate) fn contests_page(&self) -> Result<maud::Markup> {
        Ok(crate::report::contests(&self.status(), &self.state, &self.history()?))
    }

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
