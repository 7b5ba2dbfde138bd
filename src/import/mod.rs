//! Reads the files that officials have.

mod batch_counts;
mod cvr;
mod deck;
mod digest;
mod document;
mod files;
mod inspection;
mod legend;
mod manifest;
mod mapping;
mod names;
mod nist;
mod packed;
mod person;
mod problems;
mod readings;
mod reconcile;
mod results;
mod roster;
mod rule_cells;
pub mod source;
mod stated;
mod subtotals;
mod table;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use crate::election::OnFault;
pub use batch_counts::CountRow;
pub use cvr::{FORMATS, holds_cvrs};
pub use files::{read_batch_counts, read_readings, read_roster};
pub use inspection::{InspectedContest, Inspection, inspect, inspect_against};
pub use names::candidates;
pub use problems::{LineNumber, Problems};
pub use readings::ReadingRow;
pub use reconcile::{Reconciled, Rows, Storage, Tabulated, reconcile, shared_results};
pub use roster::RosterRow;
pub use table::cell::spreadsheet_damage;

/// The files to read, and what they leave unsaid.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inputs {
    /// Files, folders, zips or gzips, all in one format.
    pub cvrs: Vec<PathBuf>,
    /// A value of `--format`, in place of recognition by content.
    pub format: Option<String>,
    /// The ballot manifest.
    pub manifest: Option<PathBuf>,
    /// The reported results.
    pub results: Option<PathBuf>,
    /// Which names in the CVRs mean which in the results.
    pub mapping: Option<PathBuf>,
    /// For ES&S, which keeps batches apart from votes.
    pub ballots_table: Vec<PathBuf>,
    /// A contest's name, and the marks that it allows.
    pub vote_for: Vec<(String, u16)>,
    /// By default the ballot ends there.
    pub overvoted_rank: Option<OnFault>,
    /// How many skipped ranks in a row are passed over. By default, any number.
    pub skips_allowed: Option<u16>,
    /// By default the rank is passed over.
    pub repeated_candidate: Option<OnFault>,
    /// Publish neutral names for tabulators, batches and cards.
    pub aliases: bool,
    /// Contests to leave out.
    pub omit: Vec<String>,
    /// Why a batch may have more CVRs than the manifest has cards. Its last CVRs are then left out.
    pub accept_extra_cvrs: Option<String>,
    /// How the office knows that the CVRs hold the votes that follow from straight-party marks.
    pub straight_party_applied: Option<String>,
    /// Shortens each ranking that few cards show.
    pub cut_rare_rankings: bool,
    /// Names of files among the CVRs that hold no cards. `*` stands for any text.
    pub ignore_files: Vec<String>,
    /// The heading of the manifest's column that counts the cards.
    pub count_column: Option<String>,
    /// Each batch's totals, for batches without CVRs.
    pub subtotals: Option<PathBuf>,
    /// The labels of batches whose CVRs cannot be matched with their cards. `*` stands for any text.
    pub pools: Vec<String>,
}

impl Inputs {
    /// Whether the results are the only source of votes, as in ballot polling.
    fn has_only_totals(&self) -> bool {
        let has_finer = !self.cvrs.is_empty() || self.subtotals.is_some();
        !has_finer && self.manifest.is_some() && self.results.is_some()
    }
}
