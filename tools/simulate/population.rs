//! One contest's rows, and an audit of them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};
use soba_audit::internals::{
    Assertion, Ccvr, Contest, Design, Outcome, Paper, PerContest, Selection, SuperSimple, Tally,
    Test, overstatement, runoff,
};

pub const RISK_LIMIT: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    SuperSimple,
    PerContest,
}

impl Method {
    pub const BOTH: [Self; 2] = [Self::SuperSimple, Self::PerContest];
}

/// Rows that are all alike.
pub struct Group {
    pub rows: u32,
    pub published: Selection,
    /// Whether the office can open, and does open, the CCVR.
    pub opened: bool,
    pub paper: Paper,
}

pub struct Population {
    pub cards: u32,
    assertions: Vec<Assertion>,
    /// Each group's rows, and its overstatement of each assertion.
    groups: Vec<(u32, Vec<i64>)>,
}

impl Population {
    pub fn new(contest: &Contest, groups: &[Group]) -> Self {
        let tally: Tally =
            groups.iter().map(|group| (group.published.clone(), group.rows)).collect();
        let outcome = Outcome::of_tally(contest, &tally, runoff::WriteIns::Unknown);
        let claims = match outcome.winners[..] {
            [winner] if contest.is_counted_in_rounds() => {
                let field = runoff::Field::new(contest, runoff::WriteIns::Unknown);
                let mut claims = runoff::search(&field, &tally, winner).unwrap_or_default();
                claims.extend(field.ahead_of_write_ins(winner).filter(|_| !claims.is_empty()));
                claims
            }
            _ => outcome.claims(contest),
        };
        let assertions: Vec<_> = claims
            .into_iter()
            .map(|claim| Assertion { margin: claim.margin(&tally), claim })
            .collect();
        assert!(
            !assertions.is_empty() && assertions.iter().all(|a| a.margin > 0),
            "the published votes must show a clear winner"
        );
        let errors = |group: &Group| {
            let ccvr = if group.opened { Ccvr::Found(&group.published) } else { Ccvr::Unopened };
            (
                group.rows,
                assertions
                    .iter()
                    .map(|assertion| overstatement(&assertion.claim, ccvr, &group.paper))
                    .collect(),
            )
        };
        Self {
            cards: tally.cards() as u32,
            groups: groups.iter().map(errors).collect(),
            assertions,
        }
    }

    /// The draws after which the audit confirms, if it does before N. Each method has its default
    /// parameters.
    pub fn audit(&self, method: Method, seed: u64, run: u32) -> Option<u32> {
        let mut test = match method {
            Method::PerContest => {
                Test::PerContest(PerContest::new(None, self.cards, &self.assertions))
            }
            Method::SuperSimple => {
                let margin =
                    self.assertions.iter().map(Assertion::votes).fold(f64::INFINITY, f64::min);
                Test::SuperSimple(SuperSimple::new(
                    Design::new(RISK_LIMIT, 1.01, 0.2, margin, self.cards),
                    &self.assertions,
                ))
            }
        };
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(run.into());
        let mut left: Vec<u32> = self.groups.iter().map(|group| group.0).collect();
        let mut total = self.cards;
        (1..=self.cards).find(|_| {
            let mut row = ((u128::from(rng.next_u64()) * u128::from(total)) >> 64) as u32;
            let group = left
                .iter()
                .position(|&rows| row.checked_sub(rows).map(|rest| row = rest).is_none())
                .unwrap_or(0);
            if method == Method::PerContest {
                (left[group], total) = (left[group] - 1, total - 1);
            }
            test.observe(&self.groups[group].1);
            test.stops(RISK_LIMIT)
        })
    }
}
