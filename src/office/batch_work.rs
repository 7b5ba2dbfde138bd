//! The batches that boards count under the method `batch`, and the event that their counts make.
//!
//! Boards count batch by batch, and never see a subtotal. Only a whole pool's sum is published.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use serde::Serialize;

use super::board_work::Question;
use super::pull::{Given, Share};
use super::{Office, Proposal};
use crate::audit::{JurisdictionId, PlannedPool, PlannedRace, Sampling, id_prefix};
use crate::election::{Batch, Place, Row, privacy};
use crate::error::{REFUSED, Result, bail, ensure};
use crate::log::PublicKey;
use crate::log::action::{Action, CountPools, PlanNumber, PoolCount};
use crate::text::{listed, plural, thousands};

/// A batch that awaits a count. A part of its place that is not known is empty.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PullBatch {
    /// Its label in the manifest, after its jurisdiction's name if it has one.
    pub batch_id: String,
    /// The contests to count.
    pub contests: Vec<String>,
    /// Null in an audit of one jurisdiction.
    pub jurisdiction: Option<String>,
    /// Where it is stored. This is never published.
    pub container: String,
    /// Under its real name, if the publication has an alias.
    pub tabulator: String,
    /// Likewise.
    pub batch: String,
    /// Its cards, by the manifest.
    pub cards: u32,
    /// Batches of one group were published together, and one board must enter them all.
    pub group: u32,
    /// Its board's number, from 1, if the list is split.
    pub board: Option<u16>,
    /// That board's name, if the list is split among the enrolled boards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board_name: Option<String>,
    /// Its line of the manifest, from 1.
    #[serde(skip)]
    pub number: u32,
    #[serde(skip)]
    pub questions: Vec<Arc<Question>>,
}

impl PullBatch {
    /// Its label in storage.
    pub fn name(&self) -> String {
        Batch { tabulator: self.tabulator.clone(), batch: self.batch.clone(), cards: 0 }.label()
    }

    /// Where it is, in words.
    pub fn whereabouts(&self) -> String {
        let parts = [
            ("Container", &self.container),
            ("Tabulator", &self.tabulator),
            ("Batch", &self.batch),
        ];
        let known = parts.iter().filter(|(_, name)| !name.is_empty());
        known.map(|(part, name)| format!("{part} {name}")).collect::<Vec<_>>().join(", ")
    }
}

/// What a board found of one contest in one batch.
#[derive(Debug, Clone)]
pub struct BatchCount {
    /// The batch's line of the manifest.
    pub batch: u32,
    pub contest: PlanNumber,
    /// Of any style. It is 0 if the batch was not found.
    pub cards: u32,
    /// One total for each choice.
    pub votes: Vec<u32>,
    pub no_vote: u32,
}

impl BatchCount {
    /// Refuses figures that do not add up.
    pub fn check(&self, question: &Question) -> Result<()> {
        let Self { contest, cards, ref votes, no_vote, .. } = *self;
        PoolCount { contest, pool: Row(0), cards, votes: votes.clone(), no_vote }
            .check_sums(&question.contest)
    }
}

type Pools<'a> = Vec<(&'a PlannedRace, &'a PlannedPool)>;
type BatchKey = (JurisdictionId, u32);

/// For each batch of some pools, the first batch that a chain of those pools links it with.
fn groups(pools: &Pools) -> BTreeMap<BatchKey, BatchKey> {
    fn root(links: &mut BTreeMap<BatchKey, BatchKey>, batch: BatchKey) -> BatchKey {
        let mut first = *links.entry(batch).or_insert(batch);
        while links[&first] != first {
            first = links[&first];
        }
        links.insert(batch, first);
        first
    }
    let mut links = BTreeMap::new();
    for (_, pool) in pools {
        let batches = pool.placed().pool.batch_numbers().map(|it| (pool.jurisdiction, it));
        let roots: Vec<_> = batches.map(|batch| root(&mut links, batch)).collect();
        let first = roots.iter().min().copied();
        links.extend(roots.into_iter().filter_map(|root| Some((root, first?))));
    }
    let batches: Vec<_> = links.keys().copied().collect();
    batches.into_iter().map(|batch| (batch, root(&mut links, batch))).collect()
}

impl Office {
    /// Whether the plan has boards count whole batches.
    pub(crate) fn counts_batches(&self) -> bool {
        self.state.sampling.as_ref().is_some_and(|sampling| sampling.plan.method.draws_pools())
    }

    /// The pools that await a count or, when amending, that have one.
    fn pools_to_count(&self, amending: bool) -> Pools<'_> {
        if !amending {
            return self.state.assess().awaited_pools();
        }
        let all = self.state.sampling.iter().flat_map(Sampling::drawn_pools);
        all.filter(|(planned, _, drawn)| self.state.is_sampled(planned) && !drawn.counts.is_empty())
            .map(|(planned, pool, _)| (planned, pool))
            .collect()
    }

    /// The batches to count, group by group.
    pub(crate) fn batch_list(
        &self,
        jurisdiction: Option<&str>,
        share: Share,
        amending: bool,
    ) -> Result<Vec<PullBatch>> {
        let only = jurisdiction.map(|name| self.jurisdiction_called(name)).transpose()?;
        let mut pools = self.pools_to_count(amending);
        pools.retain(|(_, pool)| only.is_none_or(|only| pool.jurisdiction == only));
        let mut batches = self.locate_batches(&pools)?;
        let shares = self.share_batches(&pools, share);
        let mut numbers = HashMap::new();
        for (key, first) in groups(&pools) {
            let next = numbers.len() as u32 + 1;
            if let Some(batch) = batches.get_mut(&key) {
                batch.group = *numbers.entry(first).or_insert(next);
                if let Some(Given { number, name, .. }) = shares.get(&key).cloned() {
                    (batch.board, batch.board_name) = (number, name);
                }
            }
        }
        batches.retain(|key, _| shares.get(key).is_none_or(|given| given.is_wanted));
        let mut list: Vec<_> = batches.into_values().collect();
        list.sort_by_key(|batch| (batch.board, batch.group));
        Ok(list)
    }

    fn locate_batches(&self, pools: &Pools) -> Result<BTreeMap<BatchKey, PullBatch>> {
        let mut storage = HashMap::new();
        let mut questions = HashMap::new();
        let mut batches = BTreeMap::<BatchKey, PullBatch>::new();
        for (planned, pool) in pools {
            let id = pool.jurisdiction;
            if let Entry::Vacant(new) = storage.entry(id) {
                new.insert(self.storage(id)?.unwrap_or_default());
            }
            let question = questions
                .entry((id, planned.number))
                .or_insert_with(|| Arc::new(self.question(planned, id)));
            let jurisdiction = &self.state.jurisdiction(id).name;
            for (number, batch) in
                pool.placed().pool.batch_numbers().zip(self.state.batches_of(pool))
            {
                let place = Place {
                    tabulator: batch.tabulator.clone(),
                    batch: batch.batch.clone(),
                    position: None,
                };
                let found = storage[&id].locate("", &place);
                let listed = batches.entry((id, number)).or_insert_with(|| PullBatch {
                    batch_id: id_prefix(jurisdiction.as_deref()) + &batch.label(),
                    contests: Vec::new(),
                    jurisdiction: jurisdiction.clone(),
                    container: found.container,
                    tabulator: found.tabulator,
                    batch: found.batch,
                    cards: batch.cards,
                    group: 0,
                    board: None,
                    board_name: None,
                    number,
                    questions: Vec::new(),
                });
                listed.contests.push(question.name.clone());
                listed.questions.push(Arc::clone(question));
            }
        }
        Ok(batches)
    }

    /// Each batch's board. The split is of the whole round, so that it does not shift as boards hand
    /// in their counts.
    fn share_batches(&self, awaited: &Pools, share: Share) -> HashMap<BatchKey, Given> {
        let Some(sampling) = &self.state.sampling else { return HashMap::new() };
        let mut since = BTreeMap::new();
        for (planned, pool) in awaited {
            if let Some(drawn) = sampling.pools.get(&(planned.number, pool.first_row)) {
                let first = since.entry(pool.jurisdiction).or_insert(drawn.line);
                *first = drawn.line.min(*first);
            }
        }
        let round = sampling.drawn_pools().filter(|(_, pool, drawn)| {
            since.get(&pool.jurisdiction).is_some_and(|&first| drawn.line >= first)
        });
        let round: Pools = round.map(|(planned, pool, _)| (planned, pool)).collect();
        let groups = groups(&round);
        let mut sizes = BTreeMap::<BatchKey, usize>::new();
        for (_, pool) in &round {
            let first = pool.placed().pool.batch_numbers().next().unwrap_or(0);
            *sizes.entry(groups[&(pool.jurisdiction, first)]).or_default() +=
                pool.placed().size.rows as usize;
        }
        let given = self.share_out(share, &since, sizes);
        groups
            .into_iter()
            .filter_map(|(batch, first)| Some((batch, given.get(&first)?.clone())))
            .collect()
    }

    /// The batches that a board may count.
    pub(crate) fn batches_for(
        &self,
        by: &PublicKey,
        share: Share,
        amending: bool,
    ) -> Result<Vec<PullBatch>> {
        self.check_may_read(by)?;
        let own = self.state.jurisdiction_of(self.party(by)?)?;
        self.batch_list(self.state.jurisdiction(own).name.as_deref(), share, amending)
    }

    /// Adds up a board's counts of batches, pool by pool.
    pub(crate) fn count_batches(
        &self,
        by: &PublicKey,
        counts: &[BatchCount],
        amend: Option<&str>,
    ) -> Result<Proposal> {
        let own = self.state.jurisdiction_of(self.party(by)?)?;
        let entered: HashMap<_, _> = counts.iter().map(|it| ((it.contest, it.batch), it)).collect();
        let mut sums = Vec::new();
        let mut warnings = Vec::new();
        for (planned, pool) in self.pools_to_count(amend.is_some()) {
            let parts: Vec<_> = pool
                .placed()
                .pool
                .batch_numbers()
                .map(|it| entered.get(&(planned.number, it)))
                .collect();
            if pool.jurisdiction != own || parts.iter().all(Option::is_none) {
                continue;
            }
            let Some(parts) = parts.into_iter().collect::<Option<Vec<_>>>() else {
                bail!(
                    "in \"{}\", the batches {} were published together, so that no vote shows. Enter \
                     them all at once.",
                    planned.race.name,
                    listed(self.state.batches_of(pool).map(Batch::label))
                )
            };
            let add = |figure: &dyn Fn(&BatchCount) -> u32| {
                parts.iter().fold(0_u32, |sum, part| sum.saturating_add(figure(part)))
            };
            let choices = 0..planned.race.contest.choices.len();
            let sum = PoolCount {
                contest: planned.number,
                pool: pool.first_row,
                cards: add(&|part| part.cards),
                votes: choices
                    .map(|at| add(&|part| part.votes.get(at).copied().unwrap_or(0)))
                    .collect(),
                no_vote: add(&|part| part.no_vote),
            };
            warnings.extend(self.doubts(planned, pool, &sum));
            sums.push(sum);
        }
        ensure!(
            !sums.is_empty(),
            REFUSED,
            "none of these batches awaits a count. {}",
            self.too_early()
        );
        let amends = amend.map(|reason| reason.trim().into());
        let mut proposal =
            self.propose(by, Action::CountPools(CountPools { counts: sums, amends }))?;
        warnings.sort();
        warnings.dedup();
        proposal.warnings = warnings;
        Ok(proposal)
    }

    /// What a board should hear before it signs. None of it tells the published votes.
    fn doubts(&self, planned: &PlannedRace, pool: &PlannedPool, count: &PoolCount) -> Vec<String> {
        let label = self.state.pool_label(pool);
        let rows = pool.placed().size.rows;
        let size = (count.cards != rows).then(|| {
            format!(
                "The manifest gives {label} {}, and you found {}. Each card too few or too many \
                 counts against the outcome, so look again before you sign.",
                plural(rows, "card"),
                thousands(count.cards)
            )
        });
        let groups = count.totals().into_iter().chain([count.no_vote.into()]);
        let exposure = privacy::test(count.cards.into(), groups).map(|exposure| {
            format!(
                "The count of {label} in \"{}\" will be public, and shows {exposure}.",
                planned.race.name
            )
        });
        let unscanned = privacy::test(pool.placed().pool.unscanned.into(), []).map(|exposure| {
            format!(
                "The count of {label}, less its published totals, will show the votes of the cards that \
                 no scanner read: {exposure}."
            )
        });
        size.into_iter().chain(exposure.or(unscanned)).collect()
    }
}
