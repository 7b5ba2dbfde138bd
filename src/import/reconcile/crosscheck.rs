//! Reads the files and compares them. Only a file that cannot be read is an error here; the rest
//! are findings.

use serde::Serialize;

use super::batches::{self, BatchDifference};
use super::contests::{Contests, Context};
use super::findings::Findings;
use super::rows::Rows;
use super::{joins, positions, record_ids, storage};
use crate::election::{Batch, first_alike};
use crate::error::Result;
use crate::import::deck::{ContestId, Deck, Synonyms};
use crate::import::legend::{Entry, Input, Legend};
use crate::import::manifest::Line;
use crate::import::mapping::NamePair;
use crate::import::results::Totals;
use crate::import::{Inputs, files};
use crate::log::action::SharedContest;
use crate::text::{name_key, plural};

/// A manifest with more cards than this, and ten times the CVRs, is taken to be mistyped.
const PLAUSIBLE_CARDS: u64 = 1_000_000;

/// What each thing in one input was taken to be.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Account {
    pub input: Input,
    pub entries: Vec<Entry>,
}

/// Everything that the files say.
#[derive(Default)]
pub struct Crosscheck {
    /// `None` without CVRs.
    pub format: Option<&'static str>,
    pub cards: u32,
    pub redacted: u64,
    pub rows: Rows,
    pub contests: Contests,
    pub manifest: Option<Vec<Line>>,
    pub differences: Vec<BatchDifference>,
    /// Cards of the manifest that have no CVR.
    pub without_cvr: u32,
    /// CVRs that were left out, since their batches have fewer cards.
    pub extra_cvrs: u32,
    pub results: Option<Totals>,
    pub mapping: Vec<NamePair>,
    /// Whether published ids or names would tell who cast a card.
    pub telling_names: bool,
    pub accounts: Vec<Account>,
    pub findings: Findings,
}

impl Crosscheck {
    pub fn new(inputs: &Inputs, shared: &[SharedContest]) -> Result<Self> {
        // The small files go first, so that a slip in one is not found only after a long read.
        let mut all = Self::default();
        if let Some(path) = &inputs.manifest {
            let mut legend = Legend::default();
            all.manifest =
                Some(files::read_manifest(path, inputs.count_column.as_deref(), &mut legend)?);
            all.account(Input::Manifest, legend);
        }
        if let Some(path) = &inputs.results {
            let mut results = files::read_results(path)?;
            all.account(Input::Results, std::mem::take(&mut results.legend));
            all.findings.warnings.extend(results.doubts().filter(|_| inputs.cvrs.is_empty()));
            all.results = Some(results);
        }
        if let Some(path) = &inputs.mapping {
            let mut legend = Legend::default();
            all.mapping = files::read_mapping(path, &mut legend)?;
            all.account(Input::Mapping, legend);
        }
        if !inputs.cvrs.is_empty() {
            let (format, deck) = files::read_cvrs(inputs)?;
            all.format = Some(format);
            all.add(deck, inputs, shared)?;
            all.accounts.rotate_right(1);
        }
        Ok(all)
    }

    fn account(&mut self, input: Input, legend: Legend) {
        let (entries, warnings) = legend.finish(input);
        self.accounts.push(Account { input, entries });
        self.findings.warnings.extend(warnings);
    }

    fn add(&mut self, mut deck: Deck, inputs: &Inputs, shared: &[SharedContest]) -> Result<()> {
        (self.cards, self.redacted) = (deck.len(), deck.redacted);
        self.account(Input::Cvrs, std::mem::take(&mut deck.legend));
        self.findings.bars.absorb(std::mem::take(&mut deck.bars));
        self.note_redactions();
        let reported = self.results.iter().flat_map(|it| &it.contests).map(|totals| &totals.name);
        let reported = reported.chain(shared.iter().map(|it| &it.contest.name));
        let reported = reported.map(|name| name_key(name)).collect();
        let mut mapping = self.mapping.clone();
        let joined = joins::join_contests(&mut deck, &mut mapping, &reported, &mut self.findings)?;
        self.arrange(&mut deck, inputs)?;
        self.telling_names |=
            !inputs.aliases && storage::warn_of_telling_names(&self.rows, &mut self.findings);
        let results = self.results.as_ref().map(|results| &results.contests[..]);
        let context = Context {
            inputs,
            results,
            shared,
            mapping: &mapping,
            without_cvr: self.without_cvr,
            has_ballot_order: deck.has_ballot_order,
        };
        self.contests = context.count(deck.contests, &mut self.findings);
        self.contests.renamings.extend(joined);
        let mut next = 0_u16..;
        let numbers: Vec<_> = self
            .contests
            .of_cvrs
            .iter()
            .map(|of_cvrs| of_cvrs.omitted.map_or_else(|| next.next(), |_| None))
            .collect();
        // A jurisdiction must still say how many of its cards a shared contest leaves out.
        if numbers.iter().all(Option::is_none) && shared.is_empty() {
            self.findings.bar(
                "There is no contest to publish",
                format!("the CVRs hold {}", plural(self.cards, "card")),
            );
        }
        let mut styles = vec![Vec::new(); deck.styles.len()];
        for (contests, style) in deck.styles {
            styles[style as usize] =
                contests.iter().filter_map(|&ContestId(at)| numbers[usize::from(at)]).collect();
        }
        self.rows.set_styles(styles);
        self.rows.warn_of_rare_styles(&mut self.findings);
        Ok(())
    }

    fn note_redactions(&mut self) {
        let rows = plural(self.redacted, "row");
        match (self.redacted, &self.manifest) {
            (0, _) => {}
            (_, Some(_)) => self.findings.warn(format!(
                "The CVRs have {rows} of redacted or summed votes, whose cards count as having no \
                 CVR. Use the voting system's own export if you can."
            )),
            (_, None) => self.findings.bar(
                "The CVRs are a public copy with redacted or summed votes, so some cards are not \
                 in them. Use the voting system's own export, or give the manifest, which counts \
                 those cards",
                format!("{rows} not read as cards"),
            ),
        }
    }

    /// Puts the cards in the manifest's order or, if they do not fit it, in their own.
    fn arrange(&mut self, deck: &mut Deck, inputs: &Inputs) -> Result<()> {
        let accepts_extra = inputs.accept_extra_cvrs.is_some();
        let names = std::mem::take(&mut deck.batches).into_iter();
        let mut batches: Vec<_> =
            names.map(|(tabulator, batch)| Batch { tabulator, batch, cards: 0 }).collect();
        deck.cards.iter().for_each(|card| batches[card.batch as usize].cards += 1);
        if !inputs.aliases && self.format.is_some_and(|format| format.starts_with("dominion")) {
            self.telling_names =
                record_ids::warn_of_random_ids(&deck.cards, &batches, &mut self.findings);
        }
        let mut from_manifest = false;
        if let Some((manifest, lines)) = self.link(&batches, &deck.synonyms, accepts_extra) {
            deck.cards.iter_mut().for_each(|card| card.batch = lines[card.batch as usize]);
            if accepts_extra {
                let extra = positions::extra(&deck.cards, &manifest);
                self.extra_cvrs = extra.len() as u32;
                deck.remove(&extra)?;
            }
            batches = manifest;
            from_manifest = true;
        }
        let cards = std::mem::take(&mut deck.cards);
        let ids = std::mem::take(&mut deck.ids);
        let positions = positions::assign(&cards, &batches, from_manifest, &mut self.findings);
        let placed = positions.is_some();
        let positions = positions.unwrap_or_else(|| vec![0; cards.len()]);
        self.rows = Rows::new(cards, ids, positions, batches, from_manifest && placed)?;
        self.rows.check(&mut self.findings);
        if let Some(cards) = Some(self.rows.unfindable()).filter(|&cards| placed && cards > 0) {
            let advice = if self.format == Some("ess") {
                "Give --ballots-table if there is one."
            } else {
                "Ask for an export that has them."
            };
            self.findings.warn(format!(
                "The CVRs give no batch and position, and no printed id, for {}. A card that \
                 cannot be found counts against the outcome. {advice}",
                plural(cards, "card")
            ));
        }
        Ok(())
    }

    /// The manifest's batches, and which of them each batch of the CVRs is.
    fn link(
        &mut self,
        batches: &[Batch],
        synonyms: &Synonyms,
        accepts_extra: bool,
    ) -> Option<(Vec<Batch>, Vec<u32>)> {
        let manifest: Vec<Batch> =
            self.manifest.as_ref()?.iter().map(|line| line.batch.clone()).collect();
        let link = batches::link(batches, synonyms, &manifest, accepts_extra, &mut self.findings);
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
        if u64::from(self.without_cvr) > PLAUSIBLE_CARDS.max(10 * u64::from(self.cards)) {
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
