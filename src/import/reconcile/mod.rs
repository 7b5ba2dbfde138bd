//! Reconciles the CVRs, the manifest and the results into what a publication holds.

mod arrange;
mod batches;
mod choices;
mod contests;
mod crosscheck;
mod findings;
mod joins;
mod last_round;
mod listing;
mod pairing;
mod pools;
mod positions;
mod rare_rankings;
mod record_ids;
mod reported;
mod rows;
mod rule;
mod shared;
mod sources;
mod spelling;
mod storage;
mod subtotals;
mod tabulated;

use super::{Inputs, digest};
use crate::election::Batch;
use crate::error::{Result, bail, ensure};
use crate::log::Digest;
use crate::log::action::{Omitted, Renaming, SharedContest};
pub use batches::BatchDifference;
pub(super) use contests::CvrContest;
pub(super) use crosscheck::{Account, Crosscheck};
pub(super) use listing::Listing;
pub use rows::Rows;
pub use shared::shared_results;
pub use storage::Storage;
pub use tabulated::Tabulated;

/// One jurisdiction's cards and contests, checked and ready to publish.
#[derive(Debug)]
pub struct Reconciled {
    pub rows: Rows,
    /// Without its batches of no cards.
    pub manifest: Option<Vec<Batch>>,
    /// The CVRs that were left out, since their batches have fewer cards.
    pub extra_cvrs: u32,
    /// The cards of pooled batches that no scanner read.
    pub unscanned: u32,
    pub contests: Vec<Tabulated>,
    pub omitted: Vec<Omitted>,
    pub mapping: Vec<Renaming>,
    pub storage: Storage,
    /// Not salted, and so not to be published as it is.
    pub input_digest: Digest,
    pub warnings: Vec<String>,
}

/// Reads the files, and refuses whatever bars publication except cards without CVRs and the privacy
/// test.
///
/// `shared` holds the state's contests that name this jurisdiction.
pub fn reconcile(inputs: &Inputs, shared: &[SharedContest]) -> Result<Reconciled> {
    let totals = inputs.results.iter().filter(|_| inputs.has_only_totals());
    let votes: Vec<_> =
        inputs.cvrs.iter().chain(&inputs.subtotals).chain(totals).cloned().collect();
    ensure!(
        !votes.is_empty(),
        "there are no CVRs to publish. Give the voting system's export. Without one, give \
         --manifest with --subtotals or, failing those, with --results."
    );
    let (crosscheck, input_digest) = digest::beside(&votes, || Crosscheck::new(inputs, shared))?;
    let Crosscheck { mut rows, contests, manifest, findings, extra_cvrs, without_cvr, .. } =
        crosscheck;
    if !findings.bars.is_empty() {
        bail!(
            "these files cannot be published as they are.\n{}",
            findings.bars.paragraphs().collect::<Vec<_>>().join("\n")
        );
    }
    let containers = manifest.iter().flatten().map(|line| line.container.clone()).collect();
    let storage = Storage::new(&mut rows, containers, inputs.aliases)?;
    let published = contests.of_cvrs.into_iter().filter(|of_cvrs| of_cvrs.omitted.is_none());
    Ok(Reconciled {
        manifest: manifest
            .map(|_| rows.batches.iter().filter(|batch| batch.cards > 0).cloned().collect()),
        unscanned: without_cvr - rows.without_cvr(),
        rows,
        extra_cvrs,
        contests: published.map(|of_cvrs| of_cvrs.tabulated).collect(),
        omitted: contests.omitted,
        mapping: contests.renamings,
        storage,
        input_digest,
        warnings: findings.warnings,
    })
}
