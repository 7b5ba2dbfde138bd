//! RAIRE (Blom, Stuckey and Teague, arXiv 1903.08804): assertions whose smallest margin is as large
//! as possible.
//!
//! The paper searches the suffixes of elimination orders that end in a wrong winner, always
//! extending the one that is hardest to refute, and dives to a full order for a bound. Which
//! assertion refutes the next step back depends only on the set of candidates in a suffix, so here
//! the suffixes with one set share a node.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use super::set::Set;
use super::{Field, round};
use crate::election::{Assertion, Choice, Claim, Tally};

/// The most sets of continuing candidates that a search may try.
const MAX_SETS: usize = 100_000;
/// The most rankings that a search may count, over all the sets it tries.
const MAX_WORK: usize = 2_000_000_000;

/// Why a search found nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoAssertions {
    /// Some way of breaking ties, or of dividing the write-ins among people, may give another
    /// winner.
    Tie,
    Limit,
}

impl std::fmt::Display for NoAssertions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Tie => write!(
                f,
                "a tie in some round, or write-ins that the CVRs do not name, could change the \
                 winner"
            ),
            Self::Limit => {
                write!(
                    f,
                    "the search for assertions reached its limit of {MAX_SETS} sets or {MAX_WORK} \
                     rankings"
                )
            }
        }
    }
}

/// Claims that exclude every winner but `winner`.
pub fn search(field: &Field, tally: &Tally, winner: Choice) -> Result<Vec<Claim>, NoAssertions> {
    let mut search = Search::new(field, tally, winner);
    if search.rivals.is_empty() {
        return Ok(Vec::new());
    }
    let margin = search.best_margin()?;
    if margin <= 0 { Err(NoAssertions::Tie) } else { search.claims(margin) }
}

struct Search<'a> {
    field: &'a Field<'a>,
    tally: &'a Tally,
    all: Set,
    rivals: Vec<Set>,
    /// Every "not eliminated before" that holds as (margin, winner, loser), largest margin first.
    outlasts: Vec<(i64, Choice, Choice)>,
    rounds: HashMap<Set, Bounds>,
}

/// Each candidate's votes in a round: if every write-in is still in the running, and if none is.
struct Bounds {
    least: Vec<u64>,
    most: Vec<u64>,
}

impl Bounds {
    fn of(field: &Field, tally: &Tally, continuing: &[Choice]) -> Self {
        let with_unknown: Vec<_> = continuing.iter().copied().chain(field.unknown).collect();
        Self {
            least: round(field.contest, tally, &with_unknown),
            most: round(field.contest, tally, continuing),
        }
    }
}

impl<'a> Search<'a> {
    fn new(field: &'a Field, tally: &'a Tally, winner: Choice) -> Self {
        let all: Set = field.candidates.iter().copied().collect();
        let pairs =
            all.iter().flat_map(|w| all.iter().filter(move |&l| l != w).map(move |l| (w, l)));
        let margin = |winner, loser| field.not_eliminated_before(winner, loser).margin(tally);
        let mut outlasts: Vec<_> =
            pairs.map(|(w, l)| (margin(w, l), w, l)).filter(|(margin, ..)| *margin > 0).collect();
        outlasts.sort_by_key(|&(margin, ..)| Reverse(margin));
        let rivals = all.iter().filter(|&rival| rival != winner).map(Set::of).collect();
        Self { field, tally, all, rivals, outlasts, rounds: HashMap::new() }
    }

    /// The best assertion under which `left` cannot be all that is left.
    fn refute_set(&self, left: Set) -> Option<Assertion> {
        let holds = |choice| left.with(choice) == left;
        let &(margin, winner, loser) =
            self.outlasts.iter().find(|&&(_, w, l)| holds(l) && !holds(w))?;
        Some(Assertion { claim: self.field.not_eliminated_before(winner, loser), margin })
    }

    /// The best assertion under which `earlier` cannot have gone out to leave `left`.
    fn refute_step(
        &mut self,
        left: Set,
        earlier: Choice,
    ) -> Result<Option<Assertion>, NoAssertions> {
        if self.rounds.len() > MAX_SETS || self.rounds.len() * self.tally.iter().len() > MAX_WORK {
            return Err(NoAssertions::Limit);
        }
        let continuing: Vec<Choice> = left.with(earlier).iter().collect();
        let Bounds { least, most } = self
            .rounds
            .entry(left.with(earlier))
            .or_insert_with(|| Bounds::of(self.field, self.tally, &continuing));
        let of = |votes: &[u64], choice: Choice| {
            votes.get(choice.index()).map_or(0, |&votes| votes as i64)
        };
        Ok(left.iter().min_by_key(|&choice| of(most, choice)).map(|loser| Assertion {
            margin: of(least, earlier) - of(most, loser),
            claim: self.field.not_eliminated_next(earlier, loser, continuing),
        }))
    }

    /// The least, over all orders with a wrong winner, of the largest margin that refutes the
    /// order.
    fn best_margin(&mut self) -> Result<i64, NoAssertions> {
        let margin =
            |assertion: Option<Assertion>| assertion.map_or(0, |assertion| assertion.margin);
        // Among equals the longest suffix comes first, which is the paper's dive.
        let mut frontier: BinaryHeap<_> = self
            .rivals
            .iter()
            .map(|&left| (Reverse(margin(self.refute_set(left))), 1, left))
            .collect();
        let mut expanded = HashSet::new();
        while let Some((Reverse(best), length, left)) = frontier.pop() {
            if left == self.all {
                return Ok(best);
            }
            if expanded.insert(left) {
                for earlier in self.all.without(left).iter() {
                    let before = left.with(earlier);
                    let best = best
                        .max(margin(self.refute_step(left, earlier)?))
                        .max(margin(self.refute_set(before)));
                    frontier.push((Reverse(best), length + 1, before));
                }
            }
        }
        Ok(0)
    }

    /// Cuts each order at its shortest suffix that an assertion of at least `margin` refutes.
    fn claims(&mut self, margin: i64) -> Result<Vec<Claim>, NoAssertions> {
        let strong =
            |assertion: Option<Assertion>| assertion.filter(|assertion| assertion.margin >= margin);
        let mut claims = Vec::new();
        let mut reached = HashSet::new();
        let mut open = self.rivals.clone();
        while let Some(left) = open.pop() {
            if let Some(Assertion { claim, .. }) = strong(self.refute_set(left)) {
                if !claims.contains(&claim) {
                    claims.push(claim);
                }
                continue;
            }
            for earlier in self.all.without(left).iter() {
                let before = left.with(earlier);
                // One "not eliminated before" serves many sets, so it is preferred.
                match strong(self.refute_step(left, earlier)?)
                    .filter(|_| strong(self.refute_set(before)).is_none())
                {
                    Some(assertion) => claims.push(assertion.claim),
                    None if reached.insert(before) => open.push(before),
                    None => {}
                }
            }
        }
        Ok(claims)
    }
}
