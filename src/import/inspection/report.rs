//! An inspection, written for a clerk.

use crate::import::problems::some_of;
use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use super::{InspectedManifest, Inspection};
use crate::election::{Batch, WRITE_IN};
use crate::text::{plain, plain_lines, plural, thousands};

/// How many differing batches are listed. The JSON has them all.
const BATCHES_SHOWN: usize = 50;

type Votes = BTreeMap<String, u64>;

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.problems.is_empty() {
            writeln!(f, "These files cannot be published as they are.\n")?;
        }
        self.problems.iter().try_for_each(|problem| writeln!(f, "{}\n", plain_lines(problem)))?;
        self.overview(f)?;
        for warning in &self.warnings {
            writeln!(f, "\nWarning: {}", plain(warning))?;
        }
        writeln!(f)?;
        self.contests(f)?;
        self.read_as.iter().try_for_each(|account| super::read_as::write(account, f))
    }
}

impl Inspection {
    /// What each input holds, how the inputs compare, and what the privacy test finds.
    pub fn overview(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(format) = &self.format {
            let contests = self.contests.iter().filter(|contest| contest.cards > 0).count();
            writeln!(
                f,
                "CVRs: {} and {}, in the format {format}.",
                plural(self.cards, "card"),
                plural(contests, "contest")
            )?;
        }
        if let Some(batches) = self.subtotals {
            writeln!(f, "Subtotals: {}.", plural(batches, "batch"))?;
        }
        if let Some(manifest) = &self.manifest {
            self.manifest(manifest, f)?;
        }
        if let Some(results) = &self.results {
            let agree = self.contests.iter().filter(|contest| contest.agrees == Some(true)).count();
            let source = self.subtotals.map(|_| "batches").or(self.format.as_ref().map(|_| "CVRs"));
            let compared =
                source.map(|it| format!("; the {it} give the same totals in {}", thousands(agree)));
            writeln!(
                f,
                "Results: {}{}.",
                plural(results.len(), "contest"),
                compared.unwrap_or_default()
            )?;
        }
        if self.has_votes() {
            self.privacy(f)?;
        }
        if !self.suggested_pools.is_empty() {
            writeln!(
                f,
                "\nThe CVRs give no usable order for the cards of {}: {}. Name each with --pool, so \
                 that its cards are compared with its totals.",
                plural(self.suggested_pools.len(), "batch"),
                plain(&some_of(&self.suggested_pools))
            )?;
        }
        Ok(())
    }

    /// Whether the files hold anything to publish.
    pub fn has_votes(&self) -> bool {
        self.format.is_some() || !self.contests.is_empty()
    }

    fn contests(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let held = self.contests.iter().filter(|contest| contest.cards > 0);
        let (routine, others): (Vec<_>, Vec<_>) = held.partition(|contest| contest.is_routine());
        for contest in others {
            let pools = match contest.pools {
                0 => String::new(),
                pools => format!(", with {}", plural(pools, "pool")),
            };
            writeln!(
                f,
                "{}\n  {}{pools}; {}",
                plain(&contest.name),
                plural(contest.cards, "card"),
                plain(&contest.summary)
            )?;
            write_totals(contest.totals(), f)?;
        }
        if !routine.is_empty() {
            let contests = plural(routine.len(), "contest");
            writeln!(f, "Unopposed: {contests}. --json gives their totals.\n")?;
        }
        for contest in self.results.iter().flatten().filter(|_| !self.has_votes()) {
            let ballots = contest.ballots.map(|ballots| format!("\n  {}", plural(ballots, "card")));
            writeln!(f, "{}{}", plain(&contest.name), ballots.unwrap_or_default())?;
            write_totals(totals(&contest.votes, None), f)?;
        }
        Ok(())
    }

    fn manifest(&self, manifest: &InspectedManifest, f: &mut Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Manifest: {} in {}.",
            plural(manifest.cards, "card"),
            plural(manifest.batches, "batch")
        )?;
        let agrees = manifest.differences.is_empty() && manifest.cards == u64::from(self.cards);
        writeln!(
            f,
            "{}",
            if self.format.is_some() && agrees {
                " Every batch has as many CVRs as cards."
            } else {
                ""
            }
        )?;
        for batch in manifest.differences.iter().take(BATCHES_SHOWN) {
            let label =
                Batch { tabulator: batch.tabulator.clone(), batch: batch.batch.clone(), cards: 0 }
                    .label();
            let cards =
                batch.cards.map_or("not in the manifest".into(), |cards| plural(cards, "card"));
            let scanned = if self.subtotals.is_some() { "scanned card" } else { "CVR" };
            writeln!(f, "  batch {}: {cards}, {}", plain(&label), plural(batch.cvrs, scanned))?;
        }
        if manifest.differences.len() > BATCHES_SHOWN {
            writeln!(
                f,
                "  and {} more; --json lists them all",
                thousands(manifest.differences.len() - BATCHES_SHOWN)
            )?;
        }
        if manifest.cards_without_cvr > 0 && self.subtotals.is_some() {
            writeln!(
                f,
                "  Neither subtotals nor CVRs cover {}. Find them, or publish with \
                 --accept-missing-cvrs REASON.",
                plural(manifest.cards_without_cvr, "card")
            )?;
        } else if manifest.cards_without_cvr > 0 {
            writeln!(
                f,
                "  No CVR for {}. Find the CVRs, or publish with --accept-missing-cvrs REASON; \
                 each such card then counts against the outcome if it is drawn.",
                plural(manifest.cards_without_cvr, "card")
            )?;
        }
        Ok(())
    }

    fn privacy(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.exposed().next().is_none() {
            return writeln!(f, "Privacy test: no contest fails.");
        }
        writeln!(
            f,
            "Privacy test: publishing would expose votes in {}.",
            plural(self.exposed().count(), "contest")
        )?;
        for contest in self.exposed() {
            writeln!(
                f,
                "  {}: {}",
                plain(&contest.name),
                contest.privacy_risk.as_deref().unwrap_or_default()
            )?;
        }
        writeln!(
            f,
            "  Leave each out with --omit-contest NAME, or give --accept-privacy-risk REASON."
        )
    }
}

pub fn totals<'a>(votes: &'a Votes, reported: Option<&Votes>) -> Vec<(&'a str, u64, Option<u64>)> {
    let row = |(name, &votes): (&'a String, &u64)| {
        let other = reported.and_then(|it| it.get(name)).copied().filter(|&other| other != votes);
        (votes > 0 || other.is_some() || name != WRITE_IN).then_some((&**name, votes, other))
    };
    let mut rows: Vec<_> = votes.iter().filter_map(row).collect();
    rows.sort_by_key(|&(_, votes, _)| std::cmp::Reverse(votes));
    rows
}

fn write_totals(rows: Vec<(&str, u64, Option<u64>)>, f: &mut Formatter<'_>) -> fmt::Result {
    for (name, votes, other) in rows {
        let other = other.map(|it| format!("  (reported: {})", thousands(it))).unwrap_or_default();
        writeln!(f, "  {:>11}  {}{other}", thousands(votes), plain(name))?;
    }
    writeln!(f)
}
