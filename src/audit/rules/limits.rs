//! Limits on what a short log can make a verifier compute. Each is tested before the computing is
//! done.

use crate::audit::{SampleId, Sampling, State};
use crate::error::{Result, ensure};
use crate::log::action::{Action, Draw, Plan};
use crate::text::thousands;

const MAX_RESTARTS: u32 = 100;
const MAX_LATE_PUBLICATIONS: u32 = 300;
const MAX_COSTLY_REFUSALS: u32 = 100;
const MAX_WORK: u64 = 2_000_000_000;

/// How much of each limit a log has used.
#[derive(Debug, Clone, Copy, Default)]
pub struct Usage {
    /// Plans and state's results.
    restarts: u32,
    /// After an order to count, each publication has every race joined anew.
    late_publications: u32,
    /// So has each attestation that passes, even if it is refused.
    late_oaths: u32,
    /// Judging a refused plan or draw takes as long as judging one that stands.
    costly_refusals: u32,
    /// Assertions scored, on the rankings of a tally or on draws.
    work: u64,
}

impl Usage {
    /// With the action added.
    pub fn after(mut self, state: &State, action: &Action) -> Self {
        match action {
            Action::Results(_) => self.restarts += 1,
            Action::Publish(_) => self.late_publications += u32::from(!state.counts.is_empty()),
            Action::Attest(_) => self.late_oaths += u32::from(is_late_oath(state, action)),
            Action::Plan(plan) => {
                self.restarts += 1;
                self.work += plan_work(state, plan);
            }
            Action::Draw(draw) => {
                self.work += state.sampling.as_ref().map_or(0, |sampling| draw_work(sampling, draw))
            }
            Action::Note(note) => {
                if let Some(refused) = note.refused.as_ref().map(|signed| &signed.event.action) {
                    self.costly_refusals += u32::from(!is_cheap(refused));
                    self.late_oaths += u32::from(is_late_oath(state, refused));
                }
            }
            _ => {}
        }
        self
    }

    pub fn check(self) -> Result<()> {
        ensure!(
            self.restarts <= MAX_RESTARTS,
            "the limit of {MAX_RESTARTS} plans and results has been reached"
        );
        ensure!(
            self.late_publications.max(self.late_oaths) <= MAX_LATE_PUBLICATIONS,
            "the limit of {MAX_LATE_PUBLICATIONS} publications, or attestations, after an order \
             to count by hand has been reached"
        );
        ensure!(
            self.costly_refusals <= MAX_COSTLY_REFUSALS,
            "the limit of {MAX_COSTLY_REFUSALS} refused events of this kind has been reached"
        );
        ensure!(
            self.work <= MAX_WORK,
            "checking the audit would pass the limit of {} scores. Plan fewer contests, draw \
             fewer cards, or count by hand.",
            thousands(MAX_WORK)
        );
        Ok(())
    }
}

fn is_late_oath(state: &State, action: &Action) -> bool {
    let passes = matches!(action, Action::Attest(attest) if attest.passed);
    passes && state.version.hears_every_jurisdiction() && !state.counts.is_empty()
}

fn is_cheap(action: &Action) -> bool {
    matches!(
        action,
        Action::Attest(_)
            | Action::Contribute(_)
            | Action::Read(_)
            | Action::CountPools(_)
            | Action::Reveal(_)
            | Action::Totals(_)
    )
}

/// Never far past the limit, so that it can be added to what has been spent.
fn total(products: impl Iterator<Item = (usize, usize)>) -> u64 {
    products
        .fold(0_u64, |sum, (a, b)| sum.saturating_add((a as u64).saturating_mul(b as u64)))
        .min(MAX_WORK + 1)
}

fn plan_work(state: &State, plan: &Plan) -> u64 {
    total(plan.contests.iter().filter_map(|stated| {
        Some((stated.assertions.len(), state.all_races().named(&stated.name)?.tally.iter().len()))
    }))
}

/// Earlier draws count again, since an amendment or a hand count has them scored afresh.
fn draw_work(sampling: &Sampling, draw: &Draw) -> u64 {
    let all: usize = sampling.planned.iter().map(|planned| planned.assertions.len()).sum();
    let assertions = |sample: SampleId| {
        sample.map_or(all, |number| {
            sampling.contest(number).map_or(0, |planned| planned.assertions.len())
        })
    };
    let rows = |sample: &crate::log::action::Sample| {
        sampling.drawn(sample.contest).len() + sample.rows.len()
    };
    total(draw.samples.iter().map(|sample| (assertions(sample.contest), rows(sample))))
}
