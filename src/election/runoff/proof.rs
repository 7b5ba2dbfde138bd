//! Proves that assertions leave only one winner, without repeating the search for them.
//!
//! An elimination order is followed backwards: from a rival left alone, candidates are put back one
//! at a time. If the assertions block every way back to the full field, no rival can have won.

use std::collections::{HashMap, HashSet};

use super::Field;
use super::set::Set;
use crate::election::{Choice, Claim};
use crate::error::{Result, ensure};

/// The most sets of continuing candidates that a plan's proofs may reach in all.
const MAX_SETS: usize = 200_000;

/// Checks the proofs of one plan.
#[derive(Debug, Default)]
pub struct Prover {
    sets: usize,
}

impl Prover {
    /// Refuses claims under which someone other than `winner` could win.
    pub fn prove(&mut self, field: &Field, winner: Choice, claims: &[Claim]) -> Result<()> {
        let mut outlasted_by: HashMap<Choice, Set> = HashMap::new();
        let mut not_next: HashSet<(Choice, Set)> = HashSet::new();
        for claim in claims {
            match claim {
                Claim::NotEliminatedBefore { winner, loser, .. } => {
                    let stronger = outlasted_by.entry(*loser).or_default();
                    *stronger = stronger.with(*winner);
                }
                Claim::NotEliminatedNext { winner, continuing, .. } => {
                    not_next.insert((*winner, continuing.iter().copied().collect()));
                }
                Claim::Beats { .. } | Claim::Threshold { .. } | Claim::AheadOfWriteIns { .. } => {}
            }
        }
        // A set cannot be left if it holds someone without all who must outlast them.
        let possible = |left: Set| {
            left.iter().all(|choice| {
                outlasted_by
                    .get(&choice)
                    .is_none_or(|stronger| stronger.without(left) == Set::default())
            })
        };

        let contest = field.contest;
        let name = &contest.name;
        let all: Set = field.candidates.iter().copied().collect();
        let mut reached = HashSet::new();
        let rivals = all.iter().filter(|&rival| rival != winner && possible(Set::of(rival)));
        let mut open: Vec<(Choice, Set)> = rivals.map(|rival| (rival, Set::of(rival))).collect();
        while let Some((rival, left)) = open.pop() {
            ensure!(
                left != all,
                "the assertions for \"{name}\" do not rule out that {} won",
                contest.name_of(rival)
            );
            for earlier in all.without(left).iter() {
                let before = left.with(earlier);
                if !not_next.contains(&(earlier, before))
                    && possible(before)
                    && reached.insert(before)
                {
                    open.push((rival, before));
                    self.sets += 1;
                }
            }
            ensure!(
                self.sets <= MAX_SETS,
                "with \"{name}\" the proofs pass the limit of {MAX_SETS} sets of candidates. Plan \
                 fewer ranked contests."
            );
        }
        Ok(())
    }
}
