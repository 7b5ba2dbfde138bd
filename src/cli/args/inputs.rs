//! Arguments of the commands that read election files.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{ArgGroup, Args, ValueEnum};

use super::named_number;
use crate::election::OnFault;
use crate::office::{FORMATS, Inputs};

#[derive(Clone, Copy, ValueEnum)]
enum Fault {
    /// The rank is passed over
    Skip,
    /// The ballot ends there
    Exhaust,
}

#[derive(Args)]
#[command(next_help_heading = "Ranked contests")]
struct Ranks {
    /// What a rank with several marks does [default: exhaust]
    #[arg(long, value_name = "RULE")]
    overvoted_rank: Option<Fault>,
    /// How many skipped ranks in a row are passed over; one more ends the ballot [default: any
    /// number]
    #[arg(long, value_name = "N")]
    skips_allowed: Option<u16>,
    /// What ranking a candidate again does [default: skip]
    #[arg(long, value_name = "RULE")]
    repeated_candidate: Option<Fault>,
}

impl Ranks {
    fn inputs(&self) -> Inputs {
        let rule = |fault| if let Fault::Skip = fault { OnFault::Skip } else { OnFault::Exhaust };
        let overvoted_rank = self.overvoted_rank.map(rule);
        let repeated_candidate = self.repeated_candidate.map(rule);
        Inputs {
            overvoted_rank,
            skips_allowed: self.skips_allowed,
            repeated_candidate,
            ..Inputs::default()
        }
    }
}

#[derive(Args)]
pub struct Files {
    /// The cast vote records: files, a folder, a zip or a gzip
    #[arg(value_name = "CVR")]
    cvrs: Vec<PathBuf>,
    /// The ballot manifest: each batch and its number of cards
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    /// The reported results
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Each batch's totals, for batches that have no CVRs
    #[arg(long, value_name = "FILE")]
    subtotals: Option<PathBuf>,
    /// A batch whose cards are not in the order of their CVRs, as TABULATOR/BATCH; * stands for any
    /// text
    #[arg(long, value_name = "LABEL")]
    pool: Vec<String>,
    /// Which names in the CVRs mean which in the results; `soba inspect` writes one to confirm
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,
    /// The CVRs' format, if it is not recognised
    #[arg(long, value_parser = PossibleValuesParser::new(FORMATS))]
    format: Option<String>,
    /// For ES&S, the table that gives each card's batch
    #[arg(long, value_name = "FILE")]
    ballots_table: Vec<PathBuf>,
    /// A file among the CVRs that holds no cards; * in the name stands for any text
    #[arg(long, value_name = "NAME")]
    ignore_file: Vec<String>,
    /// The manifest's column that counts the cards, if its heading does not show it
    #[arg(long, value_name = "HEADING", requires = "manifest")]
    count_column: Option<String>,
    /// How many marks a contest allows, where no file says
    #[arg(long, value_name = "CONTEST=N", value_parser = named_number::<u16>)]
    vote_for: Vec<(String, u16)>,
    /// Publish neutral names for tabulators, batches and cards; pull lists keep the real ones
    #[arg(long)]
    aliases: bool,
    /// Leave a contest out, on the record; it cannot then be audited
    #[arg(long, value_name = "NAME")]
    omit_contest: Vec<String>,
    /// Where a batch has more CVRs than the manifest has cards, leave out its last; each counts
    /// against every margin
    #[arg(long, value_name = "REASON")]
    accept_extra_cvrs: Option<String>,
    /// State how you know that the CVRs already hold the votes that follow from straight-party
    /// marks
    #[arg(long, value_name = "REASON")]
    straight_party_applied: Option<String>,
    /// Shorten rankings that fewer than 10 cards show, so that they cannot mark a voter
    #[arg(long)]
    cut_rare_rankings: bool,
    #[command(flatten)]
    ranks: Ranks,
}

impl Files {
    pub fn inputs(self) -> Inputs {
        let Self {
            cvrs,
            manifest,
            results,
            subtotals,
            pool: pools,
            mapping,
            format,
            ballots_table,
            ignore_file: ignore_files,
            count_column,
            vote_for,
            aliases,
            omit_contest: omit,
            accept_extra_cvrs,
            straight_party_applied,
            cut_rare_rankings,
            ranks,
        } = self;
        Inputs {
            cvrs,
            format,
            manifest,
            results,
            mapping,
            ballots_table,
            vote_for,
            aliases,
            omit,
            accept_extra_cvrs,
            straight_party_applied,
            cut_rare_rankings,
            ignore_files,
            count_column,
            subtotals,
            pools,
            ..ranks.inputs()
        }
    }
}

/// Read CVRs, a manifest and results, and show where they disagree; needs no audit or key
#[derive(Args)]
#[command(
    group(ArgGroup::new("any").required(true).multiple(true).args(["cvrs", "manifest", "results", "subtotals"])),
    after_help = "Examples:\n  soba inspect cvr.csv --manifest manifest.csv --results \
         results.csv\n  soba inspect --manifest manifest.xlsx"
)]
pub struct Inspect {
    /// Where to write suggested pairs of names, if some differ; an existing file is left alone
    #[arg(long, value_name = "FILE", default_value = "mapping.csv")]
    pub write_mapping: PathBuf,
    /// Exit with 1 if the files cannot be published as they are
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub files: Files,
}

/// Publish each contest's votes, in a form that hides which card each vote is on
#[derive(Args)]
#[command(
    mut_arg("cvrs", |arg| arg.required_unless_present_any(["subtotals", "results"])),
    after_help = "Examples:
  soba --key clerk publish cvr.csv --manifest manifest.csv --results results.csv
  soba --key clerk publish cvr.csv --pool \"Precinct*\" --manifest manifest.csv --results results.csv
  soba --key clerk publish --subtotals batches.csv --manifest manifest.csv --results results.csv
  soba --key clerk publish --manifest manifest.csv --results results.csv"
)]
pub struct Publish {
    /// Publish although some cards of the manifest have no CVR; each counts as not found
    #[arg(long, value_name = "REASON")]
    pub accept_missing_cvrs: Option<String>,
    /// Publish contests so small or one-sided that votes can be told
    #[arg(long, value_name = "REASON")]
    pub accept_privacy_risk: Option<String>,
    /// Leave out the sealed file that tells your boards' own machines where the cards are stored
    #[arg(long)]
    pub no_guide: bool,
    #[command(flatten)]
    pub files: Files,
}

/// Give the state's results, in an audit of several jurisdictions
#[derive(Args)]
#[command(after_help = "Example:\n  soba --key state results statewide.csv")]
pub struct Results {
    /// Results that name the jurisdictions of each contest
    file: PathBuf,
    /// How many marks a contest allows, where the file does not say
    #[arg(long, value_name = "CONTEST=N", value_parser = named_number::<u16>)]
    vote_for: Vec<(String, u16)>,
    #[command(flatten)]
    ranks: Ranks,
}

impl Results {
    pub fn inputs(self) -> Inputs {
        Inputs { results: Some(self.file), vote_for: self.vote_for, ..self.ranks.inputs() }
    }
}
