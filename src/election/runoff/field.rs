//! Who runs in an instant runoff, and the claims that can be made of them.

use super::{last, round};
use crate::election::{Choice, Claim, Contest, Tally};

/// What `Write-in` is taken to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WriteIns {
    /// Any number of people, none of whom the CVRs name.
    Unknown,
    /// One candidate. That can change who goes out, so only format 1 takes it so.
    Pooled,
}

/// The candidates of an instant runoff (Arithmetic, "Outcomes").
#[derive(Debug, Clone)]
pub struct Field<'a> {
    pub contest: &'a Contest,
    /// In ascending order.
    pub candidates: Vec<Choice>,
    /// `Write-in`, unless it is a candidate.
    pub unknown: Option<Choice>,
}

impl<'a> Field<'a> {
    pub fn new(contest: &'a Contest, write_ins: WriteIns) -> Self {
        let unknown = (write_ins == WriteIns::Unknown).then_some(contest.write_in());
        let candidates = contest.standing().filter(|&choice| Some(choice) != unknown).collect();
        Self { contest, candidates, unknown }
    }

    /// The one candidate left when each round's last has gone out.
    pub fn winner(&self, tally: &Tally) -> Choice {
        let mut continuing = self.candidates.clone();
        while continuing.len() > 1 {
            let out = last(&round(self.contest, tally, &continuing), &continuing);
            continuing.retain(|&choice| Some(choice) != out);
        }
        continuing.first().copied().unwrap_or(self.contest.write_in())
    }

    pub fn not_eliminated_before(&self, winner: Choice, loser: Choice) -> Claim {
        Claim::NotEliminatedBefore { winner, loser, withdrawn: self.contest.withdrawn.clone() }
    }

    pub fn not_eliminated_next(
        &self,
        winner: Choice,
        loser: Choice,
        continuing: Vec<Choice>,
    ) -> Claim {
        Claim::NotEliminatedNext { winner, loser, continuing, unknown: self.unknown }
    }

    /// What rules out every unknown candidate at once.
    pub fn ahead_of_write_ins(&self, winner: Choice) -> Option<Claim> {
        self.unknown.map(|write_in| Claim::AheadOfWriteIns { winner, write_in })
    }
}
