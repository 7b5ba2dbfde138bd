//! Where each batch's votes come from: CVRs that can be matched with its cards, or only totals.

use super::findings::Findings;
use crate::election::Batch;
use crate::import::deck::{IdKind, Position, StoredCard};
use crate::import::names::fits_pattern;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Each of its cards has a CVR of its own, or none.
    Matched,
    /// It is pooled from so many CVRs, which may be none.
    Cvrs(u32),
    /// It is pooled from subtotals, which may say how many of its cards were scanned.
    Subtotals(Option<u32>),
}

/// One for each line of the manifest. Without a manifest there are none.
#[derive(Debug, Default)]
pub struct Sources {
    pub of_batches: Vec<Source>,
    /// Whether nothing says which batch holds which votes, so that all form one pool.
    pub is_one_pool: bool,
}

impl Sources {
    pub fn is_pooled(&self, batch: u32) -> bool {
        self.of_batches.get(batch as usize).is_some_and(|source| *source != Source::Matched)
    }

    pub fn has_pools(&self) -> bool {
        self.of_batches.iter().any(|source| *source != Source::Matched)
    }

    pub fn has_subtotals(&self) -> bool {
        self.of_batches.iter().any(|source| matches!(source, Source::Subtotals(_)))
    }

    /// Whether it is known of every batch how many of its cards no scanner read.
    pub fn knows_unscanned(&self) -> bool {
        !self.of_batches.contains(&Source::Subtotals(None))
    }

    /// u, for a batch of so many cards.
    pub fn unscanned(&self, batch: usize, cards: u32) -> u32 {
        match self.of_batches[batch] {
            Source::Cvrs(scanned) | Source::Subtotals(Some(scanned)) => {
                cards.saturating_sub(scanned)
            }
            Source::Matched | Source::Subtotals(None) => 0,
        }
    }

    /// Pools the batches that the clerk has named.
    pub fn pool(&mut self, manifest: &[Batch], patterns: &[String], findings: &mut Findings) {
        for pattern in patterns {
            let mut is_used = false;
            for (batch, source) in manifest.iter().zip(&mut self.of_batches) {
                let label = batch.label();
                if fits_pattern(&label, pattern) || fits_pattern(&label.replace('/', "-"), pattern)
                {
                    is_used = true;
                    if *source == Source::Matched {
                        *source = Source::Cvrs(0);
                    }
                }
            }
            if !is_used {
                let example = manifest.first().map(Batch::label).unwrap_or_default();
                findings.bar(
                    "--pool names no batch of the manifest. Give TABULATOR/BATCH, where * stands for \
                     any text",
                    format!("\"{pattern}\"; the first batch is \"{example}\""),
                );
            }
        }
    }

    /// Takes from each pooled CVR its id and its place, which say nothing of where its card lies,
    /// and may say who cast it.
    pub fn shuffle(&mut self, cards: &mut [StoredCard]) {
        for card in cards {
            if let Some(Source::Cvrs(scanned)) = self.of_batches.get_mut(card.batch as usize) {
                *scanned += 1;
                (card.id, card.position) = (IdKind::None, Position::At(*scanned));
            }
        }
    }
}
