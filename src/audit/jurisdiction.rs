//! The offices that hold the cards, and what each has published and attested.

use super::{BatchRows, Pools};
use std::collections::HashMap;
use std::sync::Arc;

use crate::error::{Result, bail};
use crate::log::Version;
use crate::log::action::{Attest, Publish};
use crate::text::did_you_mean;

/// A jurisdiction's place in the order of rows, from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JurisdictionId(pub usize);

/// An office that holds cards and publishes their CCVRs.
#[derive(Debug, Clone, Default)]
pub struct Jurisdiction {
    /// Nothing, in an audit of one jurisdiction.
    pub name: Option<String>,
    pub publication: Option<Publication>,
    /// The latest attestation of that publication, with its line.
    pub attestation: Option<(u32, Arc<Attest>)>,
    /// The latest of those that passed. What it swore stands even if a later one fails, so that
    /// margins cannot move after the dice.
    pub oath: Option<Arc<Attest>>,
}

#[derive(Debug, Clone)]
pub struct Publication {
    pub line: u32,
    pub jurisdiction: Option<String>,
    pub facts: Arc<Publish>,
    /// For each piece.
    pub pools: Arc<[Arc<Pools>]>,
    /// The manifest's cards, by the label of their batch.
    batches: Arc<HashMap<String, u32>>,
}

impl Publication {
    pub fn new(line: u32, jurisdiction: Option<String>, facts: Publish) -> Self {
        let batches =
            facts.manifest.iter().flatten().map(|batch| (batch.label(), batch.cards)).collect();
        let rows = BatchRows::of(&facts);
        let pools = facts.pieces.iter().map(|it| Pools::new(&facts, it, &rows).into()).collect();
        Self { line, jurisdiction, pools, batches: Arc::new(batches), facts: Arc::new(facts) }
    }
}

impl Jurisdiction {
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or("the election office")
    }

    pub fn facts(&self) -> Option<&Publish> {
        self.publication.as_ref().map(|publication| &*publication.facts)
    }

    pub fn rows(&self) -> u32 {
        self.facts().map_or(0, |facts| facts.rows)
    }

    pub fn rows_without_cvr(&self) -> u32 {
        self.facts().map_or(0, Publish::rows_without_cvr)
    }

    /// The cards that no scanner read, in matched batches and in pools.
    pub fn unread_cards(&self) -> u32 {
        self.rows_without_cvr() + self.facts().map_or(0, Publish::unscanned_cards)
    }

    /// X: cards that the jurisdiction admits to, and that no row stands for.
    pub fn missing_cards(&self) -> u32 {
        let sworn = self.oath.as_ref().and_then(|oath| oath.accounting.cards_cast).unwrap_or(0);
        let left_out =
            self.facts().and_then(|facts| facts.extra_cvrs.as_ref()).map_or(0, |extra| extra.cvrs);
        sworn.saturating_sub(self.rows()).max(left_out)
    }

    /// X, as a format counts it.
    pub fn missing_cards_in(&self, version: Version) -> u32 {
        if version.accounts_for_every_card() { self.missing_cards() } else { 0 }
    }

    /// The cards beyond its rows and X that its voters, or the cards that it issued, would imply.
    pub fn unexplained_cards(&self) -> u64 {
        let Some(figures) = self.oath.as_ref().map(|oath| &oath.accounting) else { return 0 };
        let or = |figure: Option<u32>, default: u32| u64::from(figure.unwrap_or(default));
        let by_voters = or(figures.voters, 0) * or(figures.cards_per_voter, 1);
        let returned = or(figures.cards_spoiled, 0) + or(figures.cards_unused, 0);
        let by_stock = or(figures.cards_issued, 0).saturating_sub(returned);
        by_voters
            .max(by_stock)
            .saturating_sub(u64::from(self.rows()) + u64::from(self.missing_cards()))
    }

    /// Whether it has sworn that a contest of its own is no shared one.
    pub fn swears_local(&self, contest: &str) -> bool {
        self.oath.as_ref().is_some_and(|oath| {
            oath.local_contests.binary_search_by(|name| name.as_str().cmp(contest)).is_ok()
        })
    }

    #[cfg(feature = "official")]
    pub fn has_straight_party(&self) -> bool {
        self.facts().is_some_and(|facts| facts.straight_party.is_some())
    }

    pub fn has_manifest(&self) -> bool {
        self.facts().is_some_and(|facts| facts.manifest.is_some())
    }

    /// The cards that its manifest puts in some batches. Nothing if it has no manifest.
    pub fn cards_in(&self, batches: &[String]) -> Result<Option<u64>> {
        let Some(publication) = self.publication.as_ref().filter(|_| self.has_manifest()) else {
            return Ok(None);
        };
        let mut held = 0;
        for batch in batches {
            let Some(&cards) = publication.batches.get(batch) else {
                let hint = did_you_mean(batch, publication.batches.keys().map(String::as_str));
                bail!("the manifest has no batch \"{batch}\".{hint}")
            };
            held += u64::from(cards);
        }
        Ok(Some(held))
    }

    pub fn failed(&self) -> bool {
        self.attestation.as_ref().is_some_and(|(_, attest)| !attest.passed)
    }
}

/// What begins each of a jurisdiction's ballot ids, so that they cannot collide with another's.
pub fn id_prefix(jurisdiction: Option<&str>) -> String {
    jurisdiction.map(|name| format!("{name}:")).unwrap_or_default()
}
