//! Drawing a round of cards.

use std::collections::{BTreeSet, BinaryHeap};

use super::{Office, Proposal};
use crate::advice::Remedy;
use crate::audit::{JurisdictionId, PlannedRace, SampleId, Sampling};
use crate::election::Row;
use crate::error::{Result, bail, ensure};
use crate::files::style::{self, StyleRow};
use crate::files::{HashedFile, Populations};
use crate::log::PublicKey;
use crate::log::action::{Action, Draw, Sample};
use crate::risk::Stream;
use crate::risk::forecast::{ErrorRates, Forecast};
use crate::text::{plural, thousands};

/// More draws than this in one round would not fit in one line of the log.
const MOST_IN_A_ROUND: u32 = 100_000;

/// How many draws to add to each unfinished sample. A round never passes the plan's most draws.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub enum RoundSize {
    /// Enough to finish if no new error shows.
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
    let all = race.map_or(sampling.rows, |race| race.rows()) as usize;
    let opened: BTreeSet<_> = sampling.drawn(sample.contest).iter().chain(&sample.rows).collect();
    let of = race.map(|race| format!(" of \"{}\"", race.name)).unwrap_or_default();
    (4 * opened.len() > all).then(|| {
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

        let mut warnings = Vec::new();
        let most = (MOST_IN_A_ROUND / unfinished.len() as u32).max(1);
        let mut sizes: Vec<_> = unfinished
            .into_iter()
            .map(|id| (id, self.round_size(sampling, id, size, &mut warnings).min(most)))
            .collect();
        sizes.retain(|(_, size)| *size > 0);
        let samples = match sizes[..] {
            [] => bail!(
                instead(),
                "the cards already drawn may be enough, or are all that the plan allows"
            ),
            [(None, size)] => {
                let drawn = sampling.drawn(None).len() as u32;
                vec![Sample {
                    contest: None,
                    rows: (drawn + 1..=drawn + size)
                        .map(|j| stream.row(j, sampling.rows))
                        .collect(),
                }]
            }
            _ => self.by_ticket(sampling, &mut stream, &sizes)?,
        };
        let rows = samples.iter().flat_map(|sample| &sample.rows);
        let mut cards = Vec::new();
        let new: BTreeSet<Row> =
            rows.filter(|row| !sampling.cards.contains_key(row)).copied().collect();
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
        let forecast =
            Forecast::new(&progress.test, sampling.plan.risk_limit.value(), most - scored);
        if forecast.without_errors.is_none() {
            let what = sample
                .and_then(|number| sampling.contest(number).ok())
                .map_or("The sample".into(), |c| format!("\"{}\"", c.race.name));
            warnings.push(format!(
                "{what} cannot meet the risk limit within {most} draws, even with no new error. \
                 `soba hand-count order` would save pulling these cards."
            ));
        }
        let total = match size {
            RoundSize::Enough => forecast.without_errors.map_or(most, |more| scored + more),
            RoundSize::Draws(more) => drawn.saturating_add(more),
            RoundSize::Chance(chance, rates) => scored + forecast.with_chance(chance, rates),
        };
        total.min(most).saturating_sub(drawn)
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
