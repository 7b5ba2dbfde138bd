//! Puts the cards in the order of the style file, batch by batch.

use super::crosscheck::Crosscheck;
use super::rows::Rows;
use super::sources::{Source, Sources};
use super::{batches, positions, record_ids};
use crate::election::{Batch, first_alike};
use crate::error::Result;
use crate::import::Inputs;
use crate::import::deck::Deck;
use crate::import::subtotals::Subtotals;
use crate::text::plural;

/// A manifest with more cards than this, and ten times the CVRs, is taken to be mistyped.
const PLAUSIBLE_CARDS: u64 = 1_000_000;

impl Crosscheck {
    fn manifest_batches(&self) -> Option<Vec<Batch>> {
        Some(self.manifest.as_ref()?.iter().map(|line| line.batch.clone()).collect())
    }

    /// Settles which batches are pooled. Gives the manifest's line for each batch of the subtotals.
    pub(super) fn find_sources(
        &mut self,
        subtotals: Option<&Subtotals>,
        inputs: &Inputs,
    ) -> Vec<Option<u32>> {
        let counted = subtotals.map_or(&[][..], |subtotals| &subtotals.batches);
        let Some(manifest) = self.manifest_batches() else {
            if subtotals.is_some() || !inputs.pools.is_empty() {
                let kind = "Pools need a manifest, which alone says how many cards each batch has. \
                     Give --manifest";
                self.findings.bar(kind, "no manifest was given".into());
            }
            return (0..counted.len() as u32).map(Some).collect();
        };
        // Without any CVRs, a batch that has no subtotals either is a pool with no votes.
        let others = match inputs.cvrs.is_empty() {
            true if inputs.has_only_totals() => Source::Subtotals(None),
            true => Source::Cvrs(0),
            false => Source::Matched,
        };
        self.sources = Sources {
            of_batches: vec![others; manifest.len()],
            is_one_pool: inputs.has_only_totals(),
        };
        let lines = batches::link_subtotals(counted, &manifest, &mut self.findings);
        for (batch, line) in counted.iter().zip(&lines) {
            if let Some(line) = line {
                self.sources.of_batches[*line as usize] = Source::Subtotals(batch.scanned);
            }
        }
        self.sources.pool(&manifest, &inputs.pools, &mut self.findings);
        lines
    }

    /// Puts the cards in the manifest's order or, if they do not fit it, in their own.
    pub(super) fn arrange(&mut self, deck: &mut Deck, inputs: &Inputs) -> Result<()> {
        let accepts_extra = inputs.accept_extra_cvrs.is_some();
        self.deal_out(deck);
        let names = std::mem::take(&mut deck.batches).into_iter();
        let mut batches: Vec<_> =
            names.map(|(tabulator, batch)| Batch { tabulator, batch, cards: 0 }).collect();
        deck.cards.iter().for_each(|card| batches[card.batch as usize].cards += 1);
        let mut from_manifest = false;
        if let Some((manifest, lines)) = self.link(&batches, deck, accepts_extra) {
            deck.cards.iter_mut().for_each(|card| card.batch = lines[card.batch as usize]);
            if accepts_extra {
                let extra = positions::extra(&deck.cards, &manifest);
                self.extra_cvrs = extra.len() as u32;
                deck.remove(&extra)?;
            }
            self.sources.shuffle(&mut deck.cards);
            batches = manifest;
            from_manifest = true;
            let unordered = positions::without_order(&deck.cards).into_iter();
            self.to_pool.extend(unordered.map(|at| batches[at as usize].label()));
        }
        if !inputs.aliases && self.format.is_some_and(|format| format.starts_with("dominion")) {
            let random = record_ids::warn_of_random_ids(&deck.cards, &batches, &mut self.findings);
            self.telling_names = !random.is_empty() && !from_manifest;
            self.to_pool.extend(random.into_iter().filter(|_| from_manifest));
        }
        let cards = std::mem::take(&mut deck.cards);
        let ids = std::mem::take(&mut deck.ids);
        let positions = positions::assign(&cards, &batches, from_manifest, &mut self.findings);
        let placed = positions.is_some();
        let positions = positions.unwrap_or_else(|| vec![0; cards.len()]);
        let sources = (from_manifest && placed).then_some(&self.sources);
        self.rows = Rows::new(cards, ids, positions, batches, sources)?;
        if sources.is_none() {
            // Something has barred publication, and the rows are not the manifest's.
            self.sources = Sources::default();
        }
        self.rows.check(&mut self.findings);
        if let Some(cards) = Some(self.rows.unfindable()).filter(|&cards| placed && cards > 0) {
            let advice = if self.format == Some("ess") {
                "Give --ballots-table if there is one, or a manifest and --pool \"*\"."
            } else {
                "Ask for an export that has them, or give a manifest and --pool \"*\"."
            };
            self.findings.warn(format!(
                "The CVRs give no batch and position, and no printed id, for {}. A card that \
                 cannot be found counts against the outcome. {advice}",
                plural(cards, "card")
            ));
        }
        Ok(())
    }

    /// CVRs that name no batch can still be one pool of the whole manifest. Then it does not matter
    /// which batch each is put in.
    fn deal_out(&mut self, deck: &mut Deck) {
        let names_none = deck.batches.iter().all(|(_, batch)| batch.is_empty());
        let all_pooled = self.sources.of_batches.iter().all(|it| *it == Source::Cvrs(0));
        let manifest = self.manifest_batches().filter(|_| names_none && all_pooled);
        let Some(manifest) = manifest.filter(|_| !deck.cards.is_empty()) else { return };
        let places =
            manifest.iter().zip(0..).flat_map(|(batch, at)| (0..batch.cards).map(move |_| at));
        let last = std::iter::repeat(manifest.len() as u32 - 1);
        deck.cards.iter_mut().zip(places.chain(last)).for_each(|(card, at)| card.batch = at);
        deck.batches = manifest.into_iter().map(|it| (it.tabulator, it.batch)).collect();
        self.sources.is_one_pool = true;
    }

    /// The manifest's batches, and which of them each batch of the CVRs is.
    fn link(
        &mut self,
        batches: &[Batch],
        deck: &Deck,
        accepts_extra: bool,
    ) -> Option<(Vec<Batch>, Vec<u32>)> {
        let manifest = self.manifest_batches()?;
        let lines = (&manifest[..], &self.sources.of_batches[..]);
        let link = batches::link(batches, &deck.synonyms, lines, accepts_extra, &mut self.findings);
        self.without_cvr = link
            .differences
            .iter()
            .map(|batch| batch.cards.unwrap_or(0).saturating_sub(batch.cvrs))
            .sum();
        self.differences = link.differences;
        if let Some([one, other]) =
            first_alike(manifest.iter().filter(|it| it.cards > 0).map(Batch::label))
        {
            self.findings.bar(
                "Two batches of the manifest differ only in case, zeros or punctuation, so a \
                 board could take one for the other. Correct the manifest if they are one, and \
                 otherwise label them apart",
                format!("\"{one}\" and \"{other}\""),
            );
        }
        let cards: u64 = manifest.iter().map(|batch| u64::from(batch.cards)).sum();
        let without_cvr = u64::from(self.without_cvr);
        if without_cvr > PLAUSIBLE_CARDS.max(10 * (cards - without_cvr)) {
            let detail = format!("{} without a CVR", plural(self.without_cvr, "card"));
            self.findings.bar(
                "The manifest has far more cards than there are CVRs. Look for a mistyped count",
                detail,
            );
            return None;
        }
        Some((manifest, link.lines?))
    }
}
