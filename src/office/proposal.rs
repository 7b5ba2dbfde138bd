//! An action that nobody has signed yet, and what its signer should know first.

use zeroize::Zeroizing;

use super::Office;
use super::event_files::EventFiles;
use super::guide::GuideKey;
use crate::error::{ErrorKind, Result, ensure};
use crate::log::action::Action;
use crate::log::{Digest, PartyId, PublicKey, SignedEvent};
use crate::text::json;

/// An action that the rules would accept, with any files that go with it. Dropping it leaves no
/// trace.
pub struct Proposal {
    pub(super) author: PartyId,
    pub(super) action: Action,
    pub(super) summary: String,
    pub(super) warnings: Vec<String>,
    /// Whether a step that is usually harmless must be confirmed this time.
    pub(super) needs_consent: bool,
    pub(super) event_files: Option<EventFiles>,
    /// To be kept under `private/`, by name.
    pub(super) secrets: Vec<(String, Zeroizing<Vec<u8>>)>,
    /// Opens the guide that it publishes.
    pub(super) guide_key: Option<GuideKey>,
    /// The names of the members who sign with a key that they share.
    pub(crate) signed_off: Vec<String>,
}

impl Proposal {
    /// What signing it would put on record, in a sentence.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// What its author should know before signing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether it cannot be undone, and so is to be shown and confirmed first.
    pub(crate) fn is_final(&self) -> bool {
        match &self.action {
            _ if self.needs_consent => true,
            Action::Note(note) => !note.attachments.is_empty() || note.refused.is_some(),
            Action::Init(_) | Action::Enroll(_) | Action::Plan(_) | Action::Contribute(_) => false,
            _ => true,
        }
    }

    pub(crate) fn reword_warnings(&mut self, reword: impl Fn(&str) -> String) {
        self.warnings.iter_mut().for_each(|warning| *warning = reword(warning));
    }

    /// Whether it has written files, which last only as long as the office stays open.
    pub(crate) fn has_files(&self) -> bool {
        self.event_files.is_some()
    }
}

/// What a signer checks before signing. It never shows a CCVR.
#[derive(Debug, PartialEq)]
pub(crate) struct Review {
    pub summary: String,
    pub details: Vec<String>,
    pub warnings: Vec<String>,
    /// Differs between two steps that read alike, such as two rounds of one size.
    pub substance: Digest,
}

impl Office {
    pub(super) fn propose(&self, by: &PublicKey, action: Action) -> Result<Proposal> {
        let author = self.party(by)?;
        self.state.check_unsigned(author, self.basis.index, &action)?;
        let summary = self.summary(author.id, &action);
        Ok(Proposal {
            author: author.id,
            action,
            summary,
            warnings: Vec::new(),
            needs_consent: false,
            event_files: None,
            secrets: Vec::new(),
            guide_key: None,
            signed_off: Vec::new(),
        })
    }

    pub(crate) fn review(&self, proposal: &Proposal) -> Review {
        let warnings = proposal.warnings.clone();
        Review { warnings, ..self.review_of(proposal.author, &proposal.action) }
    }

    /// For a member of a board who is asked to add a signature.
    pub(crate) fn review_signed(&self, SignedEvent { event, .. }: &SignedEvent) -> Result<Review> {
        ensure!(
            self.state.holds(event.basis),
            ErrorKind::Stale,
            "it was signed against events that this copy of the log lacks. Get a newer export."
        );
        Ok(self.review_of(event.author, &event.action))
    }

    fn review_of(&self, author: PartyId, action: &Action) -> Review {
        let mut details = self.state.details(action);
        if let (Action::Dice(_), Some(sampling)) = (action, &self.state.sampling) {
            details.splice(1..1, self.cost_in_words(sampling));
        }
        Review {
            summary: self.summary(author, action),
            details,
            warnings: Vec::new(),
            substance: self.substance(author, action),
        }
    }

    /// A digest of an action, and of the lines that its signer answers for by signing it.
    fn substance(&self, author: PartyId, action: &Action) -> Digest {
        let state = &self.state;
        let own = state.parties.get(author).and_then(|party| state.jurisdiction_of(party).ok());
        let published = own.and_then(|id| Some(state.jurisdiction(id).publication.as_ref()?.line));
        let results = state.results.as_ref().map(|(line, _)| *line);
        Digest::of(match action {
            // Its salts, and so its files, are new each time.
            Action::Publish(it) => {
                let votes: Vec<_> =
                    it.pieces.iter().map(|it| (&it.contest, &it.tally, &it.pools)).collect();
                json(&(votes, &it.manifest, published, results))
            }
            Action::Attest(_) => json(&(action, published, results)),
            Action::Plan(_) | Action::Dice(_) => json(&(action, state.last_steering)),
            _ => json(action),
        })
    }

    pub(super) fn summary(&self, author: PartyId, action: &Action) -> String {
        format!("{} {}", self.state.parties.name_of(author), self.state.describe(action))
    }
}
