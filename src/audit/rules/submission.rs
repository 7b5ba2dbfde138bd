//! An event under examination, and the questions that many rules ask of it.

use crate::advice::Remedy;
use crate::audit::{Card, Jurisdiction, JurisdictionId, Party, Sampling, State};
use crate::error::{Error, Result, ensure};

pub struct Submission<'a> {
    pub state: &'a State,
    pub author: &'a Party,
    /// The index of the last line that the author saw.
    pub basis: u32,
}

impl<'a> Submission<'a> {
    pub fn has_seen(&self, line: u32, what: &str) -> Result<()> {
        ensure!(
            self.basis >= line,
            Remedy::SignAgain,
            "it was signed without sight of {what} (event {line})"
        );
        Ok(())
    }

    pub fn before_dice(&self, what: &str) -> Result<()> {
        ensure!(
            !self.state.dice_rolled(),
            Remedy::SeeStatus,
            "the dice have been rolled, so {what} can no longer change"
        );
        Ok(())
    }

    pub fn sampling(&self) -> Result<&'a Sampling> {
        self.state
            .sampling
            .as_ref()
            .ok_or_else(|| Error::of(Remedy::SeeStatus, "there is no plan yet"))
    }

    pub fn jurisdiction(&self) -> Result<(JurisdictionId, &'a Jurisdiction)> {
        self.state.jurisdiction_of(self.author).map(|id| (id, self.state.jurisdiction(id)))
    }

    /// Refuses another jurisdiction's card.
    pub fn holds(&self, card: &Card) -> Result<()> {
        let own = self.jurisdiction()?;
        let theirs = self.state.jurisdiction(card.jurisdiction).label();
        let id = &card.drawn.ballot_id;
        let name = &self.author.name;
        ensure!(
            own.0 == card.jurisdiction,
            "card {id} belongs to {theirs}, and {name} acts only for {}",
            own.1.label()
        );
        Ok(())
    }
}
