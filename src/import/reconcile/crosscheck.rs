//! Reads the files and compares them. Only a file that cannot be read is an error here; the rest
//! are findings.

use serde::Serialize;

use super::batches::BatchDifference;
use super::contests::{Contests, Context};
use super::findings::Findings;
use super::pools::Pooling;
use super::rows::Rows;
use super::sources::Sources;
use super::subtotals::Others;
use super::{joins, storage};
use crate::error::Result;
use crate::import::deck::{ContestId, Deck};
use crate::import::legend::{Entry, Input, Legend};
use crate::import::manifest::Line;
use crate::import::mapping::NamePair;
use crate::import::results::Totals;
use crate::import::{Inputs, files};
use crate::log::action::{Renaming, SharedContest};
use crate::text::{name_key, plural};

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
    pub sources: Sources,
    /// How many batches have subtotals, if a file of them was given.
    pub subtotals: Option<usize>,
    /// The labels of batches whose CVRs give no usable order.
    pub to_pool: Vec<String>,
    /// Cards of the manifest that no scanner read.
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
            let (format, mut deck) = files::read_cvrs(inputs)?;
            all.format = Some(format);
            (all.cards, all.redacted) = (deck.len(), deck.redacted);
            all.account(Input::Cvrs, std::mem::take(&mut deck.legend));
            all.accounts.rotate_right(1);
            all.add(deck, inputs, shared)?;
        } else if inputs.subtotals.is_some() || inputs.has_only_totals() {
            all.add(Deck::default(), inputs, shared)?;
        }
        Ok(all)
    }

    fn account(&mut self, input: Input, legend: Legend) {
        let (entries, warnings) = legend.finish(input);
        self.accounts.push(Account { input, entries });
        self.findings.warnings.extend(warnings);
    }

    fn add(&mut self, mut deck: Deck, inputs: &Inputs, shared: &[SharedContest]) -> Result<()> {
        self.findings.bars.absorb(std::mem::take(&mut deck.bars));
        self.note_redactions();
        let reported = self.results.iter().flat_map(|it| &it.contests).map(|totals| &totals.name);
        let reported = reported.chain(shared.iter().map(|it| &it.contest.name));
        let reported = reported.map(|name| name_key(name)).collect();
        let mut mapping = self.mapping.clone();
        let joined = joins::join_contests(&mut deck, &mut mapping, &reported, &mut self.findings)?;
        let of_subtotals = self.add_batches(&mut deck, inputs, shared, &mapping)?;
        mapping.retain(|row| {
            row.contest.is_some()
                || !of_subtotals.iter().any(|it| name_key(&it.cvr) == name_key(&row.cvr))
        });
        self.telling_names |=
            !inputs.aliases && storage::warn_of_telling_names(&self.rows, &mut self.findings);
        let results = self.results.as_ref().map(|results| &results.contests[..]);
        let context = Context {
            inputs,
            results,
            shared,
            mapping: &mapping,
            pooling: Pooling { sources: &self.sources, rows: &self.rows },
            without_cvr: self.without_cvr,
            has_ballot_order: deck.has_ballot_order,
        };
        self.contests = context.count(deck.contests, &mut self.findings);
        self.contests.renamings.extend(joined.into_iter().chain(of_subtotals));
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
                format!("the files hold {}", plural(self.rows.len(), "card")),
            );
        }
        let mut styles = vec![Vec::new(); deck.styles.len()];
        for (contests, style) in deck.styles {
            styles[style as usize] =
                contests.iter().filter_map(|&ContestId(at)| numbers[usize::from(at)]).collect();
        }
        self.rows.set_styles(styles, self.pooled_styles());
        self.rows.warn_of_rare_styles(&mut self.findings);
        Ok(())
    }

    /// Lays out the rows, and gives the deck the votes of the batches that have no CVRs. Gives the
    /// contests of the subtotals that were taken for others.
    fn add_batches(
        &mut self,
        deck: &mut Deck,
        inputs: &Inputs,
        shared: &[SharedContest],
        mapping: &[NamePair],
    ) -> Result<Vec<Renaming>> {
        let mut joined = Vec::new();
        let results = self.results.take();
        let others =
            Others { results: results.as_ref().map_or(&[], |it| &it.contests), shared, mapping };
        let mut legend = Legend::default();
        let read = |path| files::read_subtotals(path, &others.known(deck), &mut legend);
        let subtotals = inputs.subtotals.as_deref().map(read).transpose()?;
        let lines = self.find_sources(subtotals.as_ref(), inputs);
        self.arrange(deck, inputs)?;
        if let Some(subtotals) = &subtotals {
            self.subtotals = Some(subtotals.batches.len());
            self.account(Input::Subtotals, legend);
            joined = others.add_subtotals(deck, subtotals, &lines, &mut self.findings)?;
        } else if inputs.has_only_totals() {
            let first = self.rows.batches.iter().position(|batch| batch.cards > 0).unwrap_or(0);
            others.add_totals(deck, first as u32, self.rows.len())?;
            self.findings.warn(
                "With no CVRs and no subtotals, all the cards form one pool. This is ballot polling, \
                 which needs more cards than any other way to audit."
                    .into(),
            );
        }
        self.results = results;
        Ok(joined)
    }

    /// For each pooled batch, the published contests that have it in a pool.
    fn pooled_styles(&self) -> Vec<Option<Vec<u16>>> {
        let batches = &self.rows.batches;
        let mut styles: Vec<_> =
            (0..batches.len() as u32).map(|at| self.sources.is_pooled(at).then(Vec::new)).collect();
        let lines: Vec<usize> = (0..batches.len()).filter(|&at| batches[at].cards > 0).collect();
        let published = self.contests.of_cvrs.iter().filter(|of_cvrs| of_cvrs.omitted.is_none());
        for (contest, at) in published.zip(0..) {
            for number in contest.tabulated.pools.iter().flat_map(|pool| pool.batch_numbers()) {
                styles[lines[number as usize - 1]].iter_mut().for_each(|style| style.push(at));
            }
        }
        styles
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
}
