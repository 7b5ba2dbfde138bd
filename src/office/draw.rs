//! Drawing a round of cards.

use std::collections::{BTreeSet, BinaryHeap};

use super::cost::{forecast, mean_taint};
use super::{Office, Proposal};
use crate::advice::Remedy;
use crate::audit::{JurisdictionId, PlannedRace, Progress, SampleId, Sampling};
use crate::election::Row;
use crate::error::{Result, bail, ensure};
use crate::files::style::{self, StyleRow};
use crate::files::{HashedFile, Populations};
use crate::log::PublicKey;
use crate::log::action::{Action, Draw, Sample};
use crate::risk::forecast::ErrorRates;
use crate::risk::{Score, Stream};
use crate::text::{plural, thousands};

/// More draws than this in one round would not fit in one line of the log.
const MOST_IN_A_ROUND: u32 = 100_000;

/// How many draws to add to each unfinished sample. A round never passes the plan's most draws.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub enum RoundSize {
    /// Enough to finish if no new error shows. Among pooled cards, that is an even chance.
    #[default]
    Enough,
    /// This many.
    Draws(u32),
    /// Enough to finish with this chance, if errors come at these rates.
    Chance(f64, ErrorRates),
}

/// The warning for a round after which more than a quarter of a sample's cards would be open.
fn large_share(sampling: &Sampling, sample: &Sample) -> Option<String> {
    let race = sample.contest.and_then(|number| sampling.contest(number).ok()).map(|it| &it.race);
    let all = sampling.population(sample.contest) as usize;
    let opened: BTreeSet<_> = sampling.drawn(sample.contest).iter().chain(&sample.rows).collect();
    let of = race.map(|race| format!(" of \"{}\"", race.name)).unwrap_or_default();
    (4 * opened.len() > all && !sampling.plan.method.draws_pools()).then(|| {
        format!(
            "With this round, {} of the {}{of} would be opened. \
         The votes of each become public under its id, and fewer are left to hide the others. A \
         hand count publishes only totals: see `soba hand-count order`.",
            thousands(opened.len()),
            plural(all, "card")
        )
    })
}

impl Office {
    /// Draws the next cards.
    pub fn draw(&self, by: &PublicKey, size: RoundSize) -> Result<Proposal> {
        self.draw_for(by, size, &[])
    }

    /// Draws the next cards for the contests named or, if none is, for all that need them.
    pub fn draw_for(
        &self,
        by: &PublicKey,
        size: RoundSize,
        contests: &[String],
    ) -> Result<Proposal> {
        self.state.check_open()?;
        let instead = || Remedy::Instead(self.next_step());
        let Some((sampling, mut stream)) =
            self.state.sampling.as_ref().and_then(|sampling| Some((sampling, sampling.stream()?)))
        else {
            bail!(instead(), "nothing can be drawn before the dice")
        };
        ensure!(!matches!(size, RoundSize::Draws(0)), "a round needs at least 1 draw");
        ensure!(
            !matches!(size, RoundSize::Chance(chance, _) if !(0.0 < chance && chance < 1.0)),
            "the chance must lie between 0 and 1, as 0.9 does"
        );
        let unfinished: BTreeSet<SampleId> = self
            .state
            .assess()
            .unfinished()
            .into_iter()
            .map(|planned| sampling.sample_of(planned))
            .collect();
        ensure!(!unfinished.is_empty(), instead(), "no contest needs more draws");
        let named = |name: &String| {
            let race = self.race(name)?;
            let sample = self.state.planned(race).map(|planned| sampling.sample_of(planned));
            match sample.filter(|sample| unfinished.contains(sample)) {
                Some(None) => bail!(
                    "under super-simple, one sample serves every contest. Leave out --contest."
                ),
                Some(sample) => Ok(sample),
                None => bail!(Remedy::SeeStatus, "\"{}\" is not being sampled", race.name),
            }
        };
        let named = contests.iter().map(named).collect::<Result<BTreeSet<_>>>()?;
        let unfinished = if named.is_empty() { unfinished } else { named };

        let mut warnings = Vec::new();
        let most = (MOST_IN_A_ROUND / unfinished.len() as u32).max(1);
        let mut sizes: Vec<_> = unfinished
            .into_iter()
            .map(|id| (id, self.round_size(sampling, id, size, &mut warnings).min(most)))
            .collect();
        sizes.retain(|(_, size)| *size > 0);
        ensure!(
            !sizes.is_empty(),
            instead(),
            "the cards already drawn may be enough, or are all that the plan allows"
        );
        let samples = if sampling.plan.method.draws_by_ticket() {
            self.by_ticket(sampling, &mut stream, &sizes)?
        } else {
            let sample = |&(contest, size): &(SampleId, u32)| {
                let next = sampling.drawn(contest).len() as u32 + 1;
                let rows =
                    (next..next + size).filter_map(|j| sampling.draw(&mut stream, contest, j));
                Sample { contest, rows: rows.collect() }
            };
            sizes.iter().map(sample).collect()
        };
        let rows = samples.iter().flat_map(|sample| &sample.rows);
        let mut cards = Vec::new();
        let new: BTreeSet<Row> = rows
            .filter(|row| !sampling.plan.method.draws_pools() && !sampling.cards.contains_key(row))
            .copied()
            .collect();
        for id in new
            .iter()
            .filter_map(|&row| self.state.jurisdiction_of_row(row))
            .collect::<BTreeSet<_>>()
        {
            self.scan_rows(id, |row, found| {
                cards.extend(new.contains(&row).then(|| found.drawn(row)))
            })?;
        }
        let opened =
            samples.iter().filter_map(|sample| large_share(sampling, sample)).collect::<Vec<_>>();
        let mut proposal = self.propose(by, Action::Draw(Draw { samples, cards }))?;
        proposal.needs_consent = !opened.is_empty();
        proposal.warnings = [warnings, opened].concat();
        Ok(proposal)
    }

    fn round_size(
        &self,
        sampling: &Sampling,
        sample: SampleId,
        size: RoundSize,
        warnings: &mut Vec<String>,
    ) -> u32 {
        let Some(progress) = self.state.progress(sample) else { return 0 };
        let scored = progress.scored;
        let drawn = sampling.drawn(sample).len() as u32;
        let most = sampling.most_draws(sample);
        let forecast = forecast(sampling, sample, &progress);
        let by_batches = sampling.plan.method.draws_pools();
        let enough = match by_batches {
            true => self.look_ahead(sampling, &progress, ErrorRates::NONE),
            false => forecast.without_errors,
        };
        if enough.is_none() {
            let has_pools = sampling.contests_of(sample).iter().any(|it| !it.pools.is_empty());
            let cannot = if has_pools { "is not likely to" } else { "cannot" };
            let what = sample
                .and_then(|number| sampling.contest(number).ok())
                .map_or("The sample".into(), |c| format!("\"{}\"", c.race.name));
            warnings.push(format!(
                "{what} {cannot} meet the risk limit within {most} draws, even with no new error. \
                 `soba hand-count order` would save pulling these cards."
            ));
        }
        let total = match size {
            RoundSize::Enough => enough.map_or(most, |more| scored + more),
            RoundSize::Draws(more) => drawn.saturating_add(more),
            RoundSize::Chance(_, rates) if by_batches => {
                self.look_ahead(sampling, &progress, rates).map_or(most, |more| scored + more)
            }
            RoundSize::Chance(chance, rates) => scored + forecast.with_chance(chance, rates),
        };
        total.min(most).saturating_sub(drawn)
    }

    /// The further draws that a sample of batches needs. The seed fixes which come next, and a batch
    /// that has been counted will show the same errors each time that it is drawn.
    fn look_ahead(
        &self,
        sampling: &Sampling,
        progress: &Progress,
        rates: ErrorRates,
    ) -> Option<u32> {
        let planned = sampling.contest(*progress.contests.first()?).ok()?;
        let sample = Some(planned.number);
        let uncounted = Score::Pool(mean_taint(planned, rates).min(1.0));
        let (mut test, mut stream) = (progress.test.clone(), sampling.stream()?);
        let room = (sampling.most_draws(sample) - progress.scored).min(MOST_IN_A_ROUND);
        (1..=room).find(|more| {
            let row = sampling.draw(&mut stream, sample, progress.scored + more);
            let known = row.and_then(|row| self.state.score(sampling, &progress.contests, row));
            test.observe(known.as_ref().unwrap_or(&uncounted));
            test.stops(sampling.plan.risk_limit.value())
        })
    }

    /// Visits a jurisdiction's rows under their numbers in the whole audit.
    fn scan_rows(&self, id: JurisdictionId, mut visit: impl FnMut(Row, &StyleRow)) -> Result<()> {
        let (Some(facts), before) =
            (self.state.jurisdiction(id).facts(), self.state.rows_before(id))
        else {
            return Ok(());
        };
        style::scan(HashedFile::open(&self.files(), &facts.style)?, |row, found| {
            visit(Row(before + row.0), found);
            Ok(())
        })?;
        Ok(())
    }

    /// For each contest, its rows with the lowest tickets after those already drawn.
    fn by_ticket(
        &self,
        sampling: &Sampling,
        stream: &mut Stream,
        sizes: &[(SampleId, u32)],
    ) -> Result<Vec<Sample>> {
        let contests = sizes
            .iter()
            .filter_map(|(id, _)| *id)
            .map(|number| sampling.contest(number))
            .collect::<Result<Vec<&PlannedRace>>>()?;
        let start = |&(id, size): &(SampleId, u32)| {
            (
                sampling.drawn(id).last().map(|&row| stream.ticket(row)),
                size as usize,
                BinaryHeap::new(),
            )
        };
        let mut lowest: Vec<_> = sizes.iter().map(start).collect();
        for id in (0..self.state.jurisdictions.len()).map(JurisdictionId) {
            let mut populations = Populations::new(id, &contests);
            self.scan_rows(id, |row, found| {
                let ticket = stream.ticket(row);
                populations.each(found, |at| {
                    let (last, size, heap) = &mut lowest[at];
                    if *last < Some(ticket) && (heap.len() < *size || heap.peek() > Some(&ticket)) {
                        heap.push(ticket);
                        if heap.len() > *size {
                            heap.pop();
                        }
                    }
                });
            })?;
        }
        let sample =
            |(&(contest, _), (_, _, heap)): (&(SampleId, u32), (_, _, BinaryHeap<(_, Row)>))| {
                Sample {
                    contest,
                    rows: heap.into_sorted_vec().into_iter().map(|(_, row)| row).collect(),
                }
            };
        Ok(sizes.iter().zip(lowest).map(sample).collect())
    }
}
