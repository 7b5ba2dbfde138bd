//! Recording the compliance audit.

use std::path::{Path, PathBuf};

use super::{Office, Proposal};
use crate::error::Result;
use crate::log::PublicKey;
use crate::log::action::{Accounting, Action, Attest};

/// What the compliance audit found.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Attestation {
    /// Whether the paper can be relied on.
    pub passed: bool,
    /// What was reviewed, and what was found.
    pub statement: String,
    /// The figures of the ballot accounting.
    pub accounting: Accounting,
    /// Why it passes although figures do not add up.
    pub explanation: Option<String>,
    /// Files to publish with it.
    pub exhibits: Vec<PathBuf>,
}

impl Office {
    /// Attests to the current publication of the signer's jurisdiction.
    pub fn attest(&self, by: &PublicKey, attestation: &Attestation) -> Result<Proposal> {
        let Attestation { passed, statement, accounting, explanation, exhibits } =
            attestation.clone();
        let attached =
            self.attach(&exhibits.iter().map(PathBuf::as_path).collect::<Vec<&Path>>())?;
        let explanation = explanation.map(|text| text.trim().into());
        let attest = Attest {
            passed,
            statement: statement.trim().into(),
            accounting,
            explanation,
            exhibits: attached.files.clone(),
        };
        let mut proposal = attached.onto(self.propose(by, Action::Attest(Box::new(attest)))?);
        if passed && attestation.accounting == Accounting::default() {
            proposal.warnings.push(
                "No ballot accounting figures were given, and the record will show that. See \
                 `soba attest --help`."
                    .into(),
            );
        }
        if !passed && self.state.dice_rolled() {
            proposal.warnings.push(
                "After the dice, a failed compliance audit leaves these contests without an \
                 outcome, for good."
                    .into(),
            );
        }
        Ok(proposal)
    }
}
