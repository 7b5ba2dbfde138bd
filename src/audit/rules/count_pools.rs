//! Check 11: boards' counts of drawn pools (Pools, "Check 11: counts of pools").

use super::read::MAX_READINGS;
use super::{Submission, check_reason};
use crate::advice::Remedy;
use crate::audit::{Counted, DrawnPool, JurisdictionId, Noteworthy, Sampling, State};
use crate::election::Contest;
use crate::error::{Result, bail, ensure};
use crate::log::PartyId;
use crate::log::action::{CountPools, PoolCount, Role};
use crate::text::{plural, thousands};

pub fn check(submission: &Submission, event: &CountPools) -> Result<()> {
    let sampling = submission.sampling()?;
    let (own, _) = submission.jurisdiction()?;
    check_reason("the reason for amending", &event.amends)?;
    let ordered = event.counts.is_sorted_by(|a, b| (a.contest, a.pool) < (b.contest, b.pool));
    ensure!(
        ordered && !event.counts.is_empty(),
        "it must count at least one pool, each once and in order"
    );
    for count in &event.counts {
        let drawn = check_count(sampling, own, count)?;
        let pool = submission.state.name_pool(sampling, count.contest, count.pool);
        submission.has_seen(drawn.line, &format!("the draw of {pool}"))?;
        match (drawn.counts.last(), &event.amends) {
            (None, None) => {}
            (None, Some(_)) => bail!(Remedy::EnterWithoutAmending, "{pool} has no count to amend"),
            (Some(last), None) => bail!(Remedy::Amend, "{pool} was counted at event {}", last.line),
            (Some(last), Some(_)) => {
                submission.has_seen(last.line, &format!("the count of {pool}"))?
            }
        }
        ensure!(
            drawn.counts.len() < MAX_READINGS,
            "{pool} has reached the limit of {MAX_READINGS} counts"
        );
    }
    Ok(())
}

/// The pool that a count is of, if it is the jurisdiction's own and the figures add up.
fn check_count<'a>(
    sampling: &'a Sampling,
    own: JurisdictionId,
    count: &PoolCount,
) -> Result<&'a DrawnPool> {
    let planned = sampling.contest(count.contest)?;
    let name = &planned.race.name;
    let is_own = planned.pool_named(count.pool).is_some_and(|pool| pool.jurisdiction == own);
    let Some(drawn) = sampling.pools.get(&(count.contest, count.pool)).filter(|_| is_own) else {
        bail!("\"{name}\" has drawn no pool of this jurisdiction that begins at row {}", count.pool)
    };
    count.check_sums(&planned.race.contest).map(|()| drawn)
}

impl PoolCount {
    /// Refuses figures that no stack of cards could have.
    pub fn check_sums(&self, contest: &Contest) -> Result<()> {
        let name = &contest.name;
        ensure!(
            self.votes.len() == contest.choices.len(),
            "\"{name}\" needs a total for each choice"
        );
        let sum: u64 = self.totals().iter().sum();
        let fits = self.cards.checked_sub(self.no_vote).is_some_and(|valid| {
            let possible = u64::from(valid)..=u64::from(valid) * contest.vote_for() as u64;
            possible.contains(&sum) && self.votes.iter().all(|&votes| votes <= valid)
        });
        ensure!(
            fits,
            "in \"{name}\", {} and {} with no vote do not add up to {}",
            plural(sum, "vote"),
            thousands(self.no_vote),
            plural(self.cards, "card")
        );
        Ok(())
    }
}

pub fn record(state: &mut State, board: PartyId, event: &CountPools) {
    let line = state.lines();
    let Some(sampling) = &mut state.sampling else { return };
    for count in &event.counts {
        if let Some(drawn) = sampling.pools.get_mut(&(count.contest, count.pool)) {
            // A lost pool counts as the worst case, so finding it can only come nearer the truth.
            if drawn.counts.iter().all(|earlier| earlier.found.is_lost()) {
                drawn.counts.clear();
            }
            drawn.counts.push(Counted { line, board, found: count.clone() });
        }
    }
    if let Some(reason) = event.amends.clone() {
        state.point_out(Noteworthy::CountedAgain { board, pools: event.counts.len(), reason });
    }
}

/// Keeps what a board found in an event that was turned down, as for a refused reading. The result
/// is how many counts are kept.
pub fn record_refused(state: &mut State, board: PartyId, event: &CountPools) -> usize {
    let party = state.parties.get(board).filter(|party| party.role == Role::Board);
    let own = party.and_then(|party| state.jurisdiction_of(party).ok());
    let line = state.lines();
    let (Some(sampling), Some(own)) = (&mut state.sampling, own) else { return 0 };
    let mut kept = 0;
    for count in event.counts.iter().filter(|count| !count.is_lost()) {
        let found = match check_count(sampling, own, count).map(|drawn| drawn.refused.len() + 1) {
            Ok(..MAX_READINGS) => count.clone(),
            // The last that is kept stands for all that follow.
            Ok(MAX_READINGS) => {
                PoolCount { cards: 0, votes: vec![0; count.votes.len()], no_vote: 0, ..*count }
            }
            _ => continue,
        };
        if let Some(drawn) = sampling.pools.get_mut(&(count.contest, count.pool)) {
            drawn.refused.push(Counted { line, board, found });
            kept += 1;
        }
    }
    kept
}
