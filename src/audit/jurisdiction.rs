//! The offices that hold the cards, and what each has published and attested.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::{Result, bail};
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
    pub attestation: Option<(u32, Attest)>,
}

#[derive(Debug, Clone)]
pub struct Publication {
    pub line: u32,
    pub jurisdiction: Option<String>,
    pub facts: Arc<Publish>,
    /// The manifest's cards, by the label of their batch.
    batches: Arc<HashMap<String, u32>>,
}

impl Publication {
    pub fn new(line: u32, jurisdiction: Option<String>, facts: Publish) -> Self {
        let batches =
            facts.manifest.iter().flatten().map(|batch| (batch.label(), batch.cards)).collect();
        Self { line, jurisdiction, batches: Arc::new(batches), facts: Arc::new(facts) }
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
        self.facts().and_then(|facts| facts.missing_cvrs.as_ref()).map_or(0, |missing| missing.rows)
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
