//! Asking the rules before anything is signed. A verifier is built without this.

use super::{Submission, plan, publish, signer};
use crate::advice::Remedy;
use crate::audit::{Check, Failure, Party, State};
use crate::error::{Error, Result};
use crate::log::Event;
use crate::log::action::{Action, Role};

impl State {
    /// Whether the rules would accept the action next, once `author` has signed it with sight of
    /// line `basis`.
    pub fn check_unsigned(
        &self,
        author: &Party,
        basis: u32,
        action: &Action,
    ) -> Result<(), Failure> {
        if let Some(what) = self.version.lacks(action) {
            let found = format!(
                "this audit began in format {}, which has no place for {what}",
                self.version
            );
            return Err(Check::Lines.because(Error::of(Remedy::BeginNewAudit, found)));
        }
        self.check_role(author, action)?;
        self.check_action(&Submission { state: self, author, basis }, action)
    }

    /// What can be said against a publication before its files are read.
    pub fn check_may_publish(&self, author: &Party, basis: u32) -> Result<()> {
        signer::check_role_is(author, Role::Official, false)
            .map_err(|error| Check::Authority.because(error))?;
        self.check_open()?;
        publish::check_time(&Submission { state: self, author, basis })
            .map(drop)
            .map_err(|error| Check::Publication.because(error).into())
    }

    /// What can be said against a plan before its method is chosen.
    pub fn check_may_plan(&self, author: &Party, basis: u32) -> Result<()> {
        signer::check_role_is(author, Role::Official, true)
            .map_err(|error| Check::Authority.because(error))?;
        self.check_open()?;
        plan::check_time(&Submission { state: self, author, basis })
            .map_err(|error| Check::Plan.because(error).into())
    }

    /// Goes on as if the event had been appended or, if the rules refuse it, put on record as
    /// refused. This is for a signer's own copy, which lacks what they have yet to hand in.
    pub fn suppose(&mut self, event: &Event) {
        let author = self.parties.get(event.author).zip(event.basis);
        if author.is_some_and(|(author, basis)| {
            self.check_unsigned(author, basis.index, &event.action).is_ok()
        }) {
            self.record(event);
        }
        self.parties.signed(event.author, event.id());
        self.hashes.push(event.id());
    }

    /// Whether `author` may take steps of this kind.
    pub fn check_role(&self, author: &Party, action: &Action) -> Result<(), Failure> {
        signer::check_role(self, author, action).map_err(|error| Check::Authority.because(error))
    }
}
