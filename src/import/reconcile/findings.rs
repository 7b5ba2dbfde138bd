//! What comparing the files brings to light.

use crate::import::problems::Problems;
use crate::log::action::Renaming;

#[derive(Debug, Default)]
pub struct Findings {
    /// What bars publication.
    pub bars: Problems,
    pub warnings: Vec<String>,
    /// Names that look like one name in two spellings.
    pub suggestions: Vec<Renaming>,
    /// `NAME=N` for each contest whose vote-for no file states.
    pub inferred: Vec<String>,
}

impl Findings {
    /// `kind` says what is wrong and what to do; `detail` names the case.
    pub fn bar(&mut self, kind: &str, detail: String) {
        self.bars.add(kind, 0, detail);
    }

    pub fn absorb(&mut self, other: Self) {
        self.bars.absorb(other.bars);
        self.warnings.extend(other.warnings);
        self.suggestions.extend(other.suggestions);
        self.inferred.extend(other.inferred);
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }
}
