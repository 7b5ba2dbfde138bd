//! The steps that need nothing but what their author types.

use std::path::Path;

use super::{Office, Proposal};
use crate::advice::Remedy;
use crate::error::{Result, ensure};
use crate::log::action::{Abandon, Action, Close, Contribute, Dice, Note};
use crate::log::{Digest, PublicKey, SignedEvent};
use crate::text;

impl Office {
    /// Adds any text to the seed. Only its SHA-256 is recorded.
    pub fn contribute(&self, by: &PublicKey, text: &str) -> Result<Proposal> {
        ensure!(
            !text.is_empty(),
            "the contribution is empty. Type anything that nobody could have foreseen."
        );
        self.propose(by, Action::Contribute(Contribute { digest: Digest::of(text) }))
    }

    /// Enters the public dice, which freezes the audit. Spaces and dashes between the digits do not
    /// matter.
    pub fn dice(&self, by: &PublicKey, digits: &str) -> Result<Proposal> {
        self.propose(by, Action::Dice(Dice { digits: text::digits(digits) }))
    }

    /// Records a remark or an objection. Attachments are public for good.
    pub fn note(&self, by: &PublicKey, text: &str, attachments: &[&Path]) -> Result<Proposal> {
        self.note_with(by, text, attachments, None)
    }

    pub(crate) fn note_with(
        &self,
        by: &PublicKey,
        text: &str,
        attachments: &[&Path],
        refused: Option<SignedEvent>,
    ) -> Result<Proposal> {
        self.check_fit_to_say(text)?;
        let attached = self.attach(attachments)?;
        let note = Note {
            text: text.trim().into(),
            attachments: attached.files.clone(),
            refused: refused.map(Box::new),
        };
        Ok(attached.onto(self.propose(by, Action::Note(note))?))
    }

    /// Ends an audit that has reached its verdict.
    pub fn close(&self, by: &PublicKey) -> Result<Proposal> {
        let close = Close { verdict: self.state.assess().verdict() };
        self.propose(by, Action::Close(close))
            .map_err(|error| error.with_remedy(Remedy::Instead(self.next_step())))
    }

    /// Ends an audit without an outcome.
    pub fn abandon(&self, by: &PublicKey, reason: &str) -> Result<Proposal> {
        self.propose(by, Action::Abandon(Abandon { reason: reason.trim().into() }))
    }
}
