//! What the files hold and where they disagree, found before anything is signed.

mod command;
mod read_as;
mod report;

use crate::progress;
use std::collections::BTreeMap;

use serde::Serialize;

use super::names::distinct;
use super::reconcile::{Account, BatchDifference, Crosscheck, CvrContest, Listing};
use super::results::Totals;
use super::{Inputs, mapping};
use crate::election::runoff::WriteIns;
use crate::election::{Outcome, privacy};
use crate::error::{Result, ensure};
use crate::log::action::{Renaming, SharedContest, Why};

/// The findings of `soba inspect`.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Inspection {
    /// The CVRs' format. Null without CVRs.
    pub format: Option<String>,
    /// Cards with a CVR.
    pub cards: u32,
    /// Rows of redacted or summed votes, which are not cards.
    pub redacted_rows: u64,
    /// The contests of the CVRs and the subtotals or, with neither, those of a ballot poll.
    pub contests: Vec<InspectedContest>,
    pub manifest: Option<InspectedManifest>,
    /// How many batches have subtotals. Null without a file of them.
    pub subtotals: Option<usize>,
    /// The batches whose CVRs give no usable order, and that `--pool` should name.
    pub suggested_pools: Vec<String>,
    /// The contests of the reported results.
    pub results: Option<Vec<InspectedResult>>,
    /// Names that look like one name in two spellings, and await an answer in the mapping.
    pub suggestions: Vec<Renaming>,
    /// What bars publication, one text for each kind.
    pub problems: Vec<String>,
    pub warnings: Vec<String>,
    /// What each file, sheet, column, row and field was taken to be.
    pub read_as: Vec<Account>,
    #[serde(skip)]
    answered: Vec<mapping::NamePair>,
    #[serde(skip)]
    telling_names: bool,
}

/// A contest as the CVRs have it.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct InspectedContest {
    pub name: String,
    /// Cards that hold it, blanks and overvotes included.
    pub cards: u64,
    pub vote_for: usize,
    pub ranked: bool,
    /// By choice. In a ranked contest, first preferences.
    pub votes: BTreeMap<String, u64>,
    /// The reported totals by choice. Null if the results lack the contest.
    pub reported: Option<BTreeMap<String, u64>>,
    /// Whether the reported totals are the CVRs', allowing for cards with several write-ins. Null
    /// without them.
    pub agrees: Option<bool>,
    /// Who wins by the CVRs. Empty if the contest is not supported.
    pub winners: Vec<String>,
    /// Why it would not be published, if it would not.
    pub omitted: Option<Why>,
    /// Why it fails the privacy test. Null if it passes.
    pub privacy_risk: Option<String>,
    /// Cards whose selection or ranking no other card has.
    pub unique_selections: usize,
    /// Its pools, once those that would expose votes have been joined.
    pub pools: usize,
    /// Whether anyone but a write-in can lose.
    pub contested: bool,
    /// Its rule and its outcome, in words.
    #[serde(skip)]
    pub summary: String,
}

/// The manifest, and how it compares with the CVRs.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct InspectedManifest {
    pub batches: usize,
    pub cards: u64,
    /// 0 if no CVRs were given.
    pub cards_without_cvr: u32,
    pub differences: Vec<BatchDifference>,
}

/// A contest as the results have it.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct InspectedResult {
    pub name: String,
    /// N_c, if it is reported.
    pub ballots: Option<u64>,
    pub votes: BTreeMap<String, u64>,
}

/// Reads any of CVRs, a manifest and results, and compares them. It changes nothing.
pub fn inspect(inputs: &Inputs) -> Result<Inspection> {
    inspect_against(inputs, &[])
}

/// The same for a jurisdiction, whose names must also match those of the state's contests.
pub fn inspect_against(inputs: &Inputs, shared: &[SharedContest]) -> Result<Inspection> {
    let tables = [&inputs.manifest, &inputs.results, &inputs.subtotals];
    let given = !inputs.cvrs.is_empty() || tables.iter().any(|path| path.is_some());
    ensure!(given, "there is nothing to inspect. Give CVRs, --subtotals, --manifest or --results.");
    let crosscheck =
        progress::while_doing("Checking the files", || Crosscheck::new(inputs, shared))?;
    Ok(Inspection {
        format: crosscheck.format.map(str::to_owned),
        cards: crosscheck.cards,
        redacted_rows: crosscheck.redacted,
        contests: crosscheck.contests.of_cvrs.iter().map(InspectedContest::new).collect(),
        manifest: crosscheck.manifest.map(|lines| InspectedManifest {
            batches: lines.len(),
            cards: lines.iter().map(|line| u64::from(line.batch.cards)).sum(),
            cards_without_cvr: crosscheck.without_cvr,
            differences: crosscheck.differences,
        }),
        subtotals: crosscheck.subtotals,
        suggested_pools: crosscheck.to_pool,
        results: crosscheck.results.as_ref().map(InspectedResult::list),
        suggestions: crosscheck.findings.suggestions,
        problems: crosscheck.findings.bars.paragraphs().collect(),
        warnings: crosscheck.findings.warnings,
        read_as: crosscheck.accounts,
        answered: crosscheck.mapping,
        telling_names: crosscheck.telling_names,
    })
}

impl Inspection {
    /// A mapping file for the clerk to answer, if there are suggestions. It keeps the answers
    /// already given.
    pub fn suggested_mapping(&self) -> Option<String> {
        (!self.suggestions.is_empty()).then(|| mapping::write(&self.answered, &self.suggestions))
    }

    /// A mapping file with the answers already given, and with those suggestions that `is_same`
    /// answers. Nothing if it answers none.
    pub fn mapping_with(&self, is_same: impl Fn(&Renaming) -> Option<bool>) -> Option<String> {
        let answer = |pair: &Renaming| {
            Some(mapping::NamePair {
                line: 0.into(),
                contest: pair.contest.clone(),
                cvr: pair.cvr.clone(),
                reported: is_same(pair)?.then(|| pair.reported.clone()),
            })
        };
        let new: Vec<_> = self.suggestions.iter().filter_map(answer).collect();
        (!new.is_empty()).then(|| mapping::write(&[&self.answered[..], &new].concat(), &[]))
    }

    /// The contests to be published that fail the privacy test.
    pub fn exposed(&self) -> impl Iterator<Item = &InspectedContest> {
        self.contests
            .iter()
            .filter(|contest| contest.omitted.is_none() && contest.privacy_risk.is_some())
    }
}

impl InspectedContest {
    /// Whether a line with the others like it says enough.
    pub fn is_routine(&self) -> bool {
        !self.contested && self.omitted.is_none() && self.agrees != Some(false)
    }

    /// Most votes first, with the reported total beside any that differs.
    pub fn totals(&self) -> Vec<(&str, u64, Option<u64>)> {
        report::totals(&self.votes, self.reported.as_ref())
    }

    fn new(CvrContest { tabulated, omitted }: &CvrContest) -> Self {
        let contest = &tabulated.contest;
        let tally = &*tabulated.all_votes();
        let by_name = |votes: Vec<u64>| -> BTreeMap<String, u64> {
            contest.choices.iter().cloned().zip(votes).collect()
        };
        let decided = matches!(omitted, None | Some(Why::Privacy)) && contest.validate().is_ok();
        let outcome = decided.then(|| Outcome::of_tally(contest, tally, WriteIns::Unknown));
        let rule = if contest.is_counted_in_rounds() {
            "instant runoff, first preferences shown".into()
        } else {
            contest.describe_rule()
        };
        Self {
            name: contest.name.clone(),
            cards: tabulated.cards(),
            vote_for: contest.vote_for(),
            ranked: contest.has_ranks(),
            votes: by_name(tally.votes(contest)),
            reported: tabulated.reported.as_ref().map(|reported| {
                let mut votes = by_name(reported.votes.iter().map(|&n| n.into()).collect());
                // Results give no total for a candidate who withdrew.
                for &choice in &contest.withdrawn {
                    votes.remove(contest.name_of(choice));
                }
                votes
            }),
            agrees: tabulated
                .reported
                .as_ref()
                .map(|reported| tabulated.differences(reported).is_empty()),
            winners: outcome.as_ref().map(|outcome| outcome.names(contest)).unwrap_or_default(),
            omitted: *omitted,
            privacy_risk: tabulated.exposure().map(|exposure| exposure.to_string()),
            unique_selections: privacy::unique_selections(if contest.has_ranks() {
                tally
            } else {
                &tabulated.tally
            }),
            pools: tabulated.pools.len(),
            contested: contest.is_contested(),
            summary: outcome.map_or("not audited".into(), |outcome| {
                format!("{rule}; {}", outcome.describe(contest))
            }),
        }
    }
}

impl InspectedResult {
    fn list(results: &Totals) -> Vec<Self> {
        let names = distinct(results.contests.iter().map(|totals| (&*totals.key, &*totals.name)));
        let contests = results.contests.iter().zip(names).map(|(totals, name)| {
            let listing = Listing::of_results(totals, |_| true);
            Self {
                name,
                ballots: totals.ballots,
                votes: listing.names.into_iter().zip(listing.counts).collect(),
            }
        });
        contests.collect()
    }
}
