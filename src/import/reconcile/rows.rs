//! The rows of the style file: every card, in order, with its id, its place and its contests.

use std::fmt::Write as _;
use std::hash::BuildHasher;

use foldhash::{HashMap, HashSet};
use rayon::slice::ParallelSliceMut;

use super::findings::Findings;
use super::sources::Sources;
use crate::election::privacy::FEWEST_CARDS;
use crate::election::{Batch, PlainForm, Row};
use crate::error::Result;
use crate::import::deck::{IdKind, StoredCard};
use crate::import::packed::Texts;
use crate::import::problems::clip;
use crate::import::problems::some_of;
use crate::import::table::cell;
use crate::text::plural;

pub const MAX_ID_BYTES: usize = 200;
const NO_CVR: u32 = u32::MAX;
/// The style of a pooled row, until its pools are known.
const POOLED: u32 = u32::MAX - 1;

#[derive(Debug, Clone, Copy)]
pub(super) struct RowFacts {
    style: u32,
    pub batch: u32,
    /// 0 if it is not known.
    pub position: u32,
    pub id: IdKind,
}

/// The cards in the order of the style file. A [`Row`] past the end has no id, place or style.
#[derive(Debug, Default)]
pub struct Rows {
    pub(super) entries: Vec<RowFacts>,
    pub(super) ids: Texts,
    pub(super) batches: Vec<Batch>,
    styles: Vec<Vec<u16>>,
    without_cvr: u32,
    /// From 1, for each card in the order of the input.
    pub(super) row_of_card: Vec<u32>,
}

impl Rows {
    /// N.
    #[allow(clippy::len_without_is_empty, reason = "CVRs without a card are refused")]
    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    /// How many cards of the manifest have no CVR, and are in no pool.
    pub fn without_cvr(&self) -> u32 {
        self.without_cvr
    }

    /// The batch of a card of the input.
    pub(super) fn batch_of_card(&self, card: u32) -> Option<u32> {
        Some(self.entry(Row(*self.row_of_card.get(card as usize)?))?.batch)
    }

    pub fn id(&self, row: Row) -> &str {
        self.ids.get((row.0 as usize).wrapping_sub(1))
    }

    /// Tabulator, batch and position.
    pub fn place(&self, row: Row) -> (&str, &str, Option<u32>) {
        let Some(entry) = self.entry(row) else { return ("", "", None) };
        let batch = &self.batches[entry.batch as usize];
        (&batch.tabulator, &batch.batch, Some(entry.position).filter(|&position| position > 0))
    }

    /// An index into [`Self::styles`], or `None` for a card without a CVR.
    pub fn style(&self, row: Row) -> Option<u32> {
        self.entry(row).map(|entry| entry.style).filter(|&style| style != NO_CVR)
    }

    /// The distinct sets of contests, each as ascending indexes into the published contests.
    pub fn styles(&self) -> &[Vec<u16>] {
        &self.styles
    }

    fn entry(&self, row: Row) -> Option<&RowFacts> {
        self.entries.get((row.0 as usize).wrapping_sub(1))
    }

    /// With a manifest's `sources`, rows follow the batches and each card's position must be its own and
    /// within its batch. Otherwise they follow the input.
    pub(super) fn new(
        cards: Vec<StoredCard>,
        ids: Texts,
        positions: Vec<u32>,
        batches: Vec<Batch>,
        sources: Option<&Sources>,
    ) -> Result<Self> {
        let mut entries = Vec::new();
        let mut starts = Vec::new();
        for (batch, at) in batches.iter().zip(0..).filter(|_| sources.is_some()) {
            let style = if sources.is_some_and(|it| it.is_pooled(at)) { POOLED } else { NO_CVR };
            starts.push(entries.len() as u32);
            entries.extend((1..=batch.cards).map(|position| RowFacts {
                style,
                batch: at,
                position,
                id: IdKind::None,
            }));
        }
        let mut row_of_card = positions;
        for (card, number) in cards.into_iter().zip(&mut row_of_card) {
            let entry =
                RowFacts { style: card.style, batch: card.batch, position: *number, id: card.id };
            if let Some(start) = starts.get(card.batch as usize) {
                *number += start;
                entries[*number as usize - 1] = entry;
            } else {
                entries.push(entry);
                *number = entries.len() as u32;
            }
        }
        let without_cvr = entries.iter().filter(|entry| entry.style == NO_CVR).count() as u32;
        let mut rows = Self { entries, batches, without_cvr, row_of_card, ..Self::default() };
        rows.ids = rows.name_cards(&ids)?;
        Ok(rows)
    }

    fn name_cards(&self, given: &Texts) -> Result<Texts> {
        let mut card_of_row = vec![0; self.entries.len()];
        self.row_of_card
            .iter()
            .zip(0_u32..)
            .for_each(|(&row, card)| card_of_row[row as usize - 1] = card);
        let mut ids = Texts::default();
        let mut made = String::new();
        for ((entry, card), row) in self.entries.iter().zip(card_of_row).zip(1_u32..) {
            let Batch { tabulator, batch, .. } = &self.batches[entry.batch as usize];
            made.clear();
            let _ = match (entry.id, entry.position) {
                _ if entry.style == NO_CVR => write!(made, "no-cvr-{row}"),
                (IdKind::Printed | IdKind::OfBallot | IdKind::Given, _) | (IdKind::Record, 0) => {
                    made.write_str(given.get(card as usize))
                }
                (_, 0) => write!(made, "card-{row}"),
                (_, position) if tabulator.is_empty() => write!(made, "{batch}-{position}"),
                (_, position) => write!(made, "{tabulator}-{batch}-{position}"),
            };
            ids.push(&made)?;
        }
        Ok(ids)
    }

    /// Takes the deck's styles, each as the published contests that it holds, and merges those that
    /// are now the same. Every row of a pooled batch gets the contests that its batch is `pooled` in.
    pub(super) fn set_styles(&mut self, styles: Vec<Vec<u16>>, pooled: Vec<Option<Vec<u16>>>) {
        let mut numbers = HashMap::default();
        let mut number = |style: Vec<u16>| {
            *numbers.entry(style).or_insert_with_key(|style| {
                self.styles.push(style.clone());
                self.styles.len() as u32 - 1
            })
        };
        let merged: Vec<u32> = styles.into_iter().map(&mut number).collect();
        let pooled: Vec<Option<u32>> = pooled.into_iter().map(|it| it.map(&mut number)).collect();
        for entry in &mut self.entries {
            let of_batch = pooled.get(entry.batch as usize).copied().flatten();
            entry.style = of_batch.or(merged.get(entry.style as usize).copied()).unwrap_or(NO_CVR);
        }
    }

    /// Bars ids that repeat, and names that a published file could not hold.
    pub(super) fn check(&self, findings: &mut Findings) {
        let ids = || (1..=self.len()).map(|row| self.id(Row(row)));
        let names = self.batches.iter().flat_map(|batch| [batch.tabulator.as_str(), &batch.batch]);
        for name in ids()
            .chain(names)
            .filter(|name| name.len() > MAX_ID_BYTES || name.contains(char::is_control))
        {
            let kind = format!(
                "An id, tabulator or batch has a control character, or more than {MAX_ID_BYTES} \
                 bytes"
            );
            findings.bar(&kind, format!("{:?}", clip(name, 80)));
        }
        // Sorting hashes takes far less memory than a set of the ids.
        let hasher = foldhash::quality::RandomState::default();
        let mut form = PlainForm::default();
        let mut hash = |id: &str| {
            form.set(&[id]);
            hasher.hash_one(&form)
        };
        let mut hashes: Vec<u64> = ids().map(&mut hash).collect();
        hashes.par_sort_unstable();
        let suspects: HashSet<u64> =
            hashes.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
        let mut seen = HashMap::default();
        for id in
            ids().take_while(|_| !suspects.is_empty()).filter(|id| suspects.contains(&hash(id)))
        {
            match seen.insert(PlainForm::of(id), id) {
                None => {}
                Some(other) if other == id => findings.bar(
                    "Two cards have the same id. Was a batch exported twice, or a file given \
                     twice?",
                    cell::quoted(id),
                ),
                Some(other) => findings.bar(
                    "Two ids differ only in case, zeros, punctuation or invisible characters, so \
                     a board could take one card for both. If they are one card, remove one CVR; \
                     otherwise export ids that differ more",
                    format!("{other:?} and {id:?}"),
                ),
            }
        }
    }

    /// Warns of sets of contests that few cards hold, since the style file names those cards.
    pub(super) fn warn_of_rare_styles(&self, findings: &mut Findings) {
        let mut cards = vec![0_u64; self.styles.len()];
        let rows =
            || (1..=self.len()).map(Row).filter_map(|row| Some((row, self.style(row)? as usize)));
        rows().for_each(|(_, style)| cards[style] += 1);
        let is_rare = |style: usize| (1..FEWEST_CARDS).contains(&cards[style]);
        let rare = (0..cards.len()).filter(|&style| is_rare(style)).count();
        if rare > 0 && cards.iter().filter(|&&cards| cards > 0).count() > 1 {
            let ids: Vec<_> =
                rows().filter(|&(_, style)| is_rare(style)).map(|(row, _)| self.id(row)).collect();
            findings.warn(format!(
                "Fewer than {FEWEST_CARDS} cards have each of {}, as {} do. A ballot style is a \
                 card's set of contests. A rare one can point to a voter, whose votes become \
                 public if the card is drawn. Omitting the contest that makes it rare hides it.",
                plural(rare, "ballot style"),
                some_of(&ids)
            ));
        }
    }

    /// How many cards have neither a position nor an id by which to find them.
    pub(super) fn unfindable(&self) -> usize {
        self.entries
            .iter()
            .filter(|entry| {
                entry.position == 0 && matches!(entry.id, IdKind::Record | IdKind::None)
            })
            .count()
    }
}
