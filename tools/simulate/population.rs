//! One contest's rows, and an audit of them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};
use soba_audit::internals::tuning::Spread;
use soba_audit::internals::{
    Assertion, Batches, Bet, Ccvr, Colorado, Contest, Design, Outcome, Paper, PerContest, PoolSize,
    Sampler, Score, Selection, Stream, Subtotal, SuperSimple, Tally, Test, Weights, overstatement,
    runoff,
};

pub const RISK_LIMIT: f64 = 0.05;

/// Each has its default parameters.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    SuperSimple,
    PerContest,
    /// `per-contest`, with the bets that the office would list.
    Tuned,
    Colorado,
    Batch,
}

/// Matched rows that are all alike.
pub struct Group {
    pub rows: u32,
    pub published: Selection,
    /// Whether the office can open, and does open, the CCVR.
    pub opened: bool,
    pub paper: Paper,
}

/// A pool as it is published, and the cards that it really has.
pub struct PooledCards {
    pub size: PoolSize,
    pub votes: Tally,
    pub unscanned: u32,
    pub paper: Vec<(u32, Paper)>,
}

pub struct Population {
    assertions: Vec<Assertion>,
    bets: Vec<Vec<Bet>>,
    /// What each kind of row shows, and each row's kind.
    scores: Vec<Score>,
    rows: Vec<u32>,
    weights: Weights,
    /// Each pool's cards, and the taint of a true count of it.
    pools: Vec<(u32, Score)>,
}

/// What an audit took to confirm.
#[derive(Clone, Copy)]
pub struct Work {
    pub draws: u32,
    /// Under `batch`, the cards in the different pools drawn. Otherwise the draws.
    pub cards: u32,
}

fn assertions(contest: &Contest, tally: &Tally) -> Vec<Assertion> {
    let outcome = Outcome::of_tally(contest, tally, runoff::WriteIns::Unknown);
    let claims = match outcome.winners[..] {
        [winner] if contest.is_counted_in_rounds() => {
            let field = runoff::Field::new(contest, runoff::WriteIns::Unknown);
            let mut claims = runoff::search(&field, tally, winner).unwrap_or_default();
            claims.extend(field.ahead_of_write_ins(winner).filter(|_| !claims.is_empty()));
            claims
        }
        _ => outcome.claims(contest),
    };
    let assertions: Vec<_> =
        claims.into_iter().map(|claim| Assertion { margin: claim.margin(tally), claim }).collect();
    assert!(
        !assertions.is_empty() && assertions.iter().all(|it| it.margin > 0),
        "the published votes must show a clear winner"
    );
    assertions
}

impl PooledCards {
    /// The cards that a board finds, and their votes.
    fn count(&self, contest: &Contest) -> (u32, Vec<u64>) {
        let found = self.paper.iter().filter(|(_, paper)| *paper != Paper::NotFound);
        let marked = self.paper.iter().filter_map(|(cards, paper)| match paper {
            Paper::Read(selection) => Some((selection.clone(), *cards)),
            _ => None,
        });
        (found.map(|(cards, _)| cards).sum(), marked.collect::<Tally>().votes(contest))
    }
}

impl Population {
    pub fn new(contest: &Contest, groups: &[Group], pools: &[PooledCards]) -> Self {
        let matched: Tally = groups.iter().map(|it| (it.published.clone(), it.rows)).collect();
        let tally = Tally::sum(pools.iter().map(|pool| &pool.votes).chain([&matched]));
        let assertions = assertions(contest, &tally);
        let claims = || assertions.iter().map(|assertion| &assertion.claim);
        let sums: Vec<Vec<i64>> =
            pools.iter().map(|pool| claims().map(|it| it.margin(&pool.votes)).collect()).collect();
        let mut kinds = Vec::new();
        for group in groups {
            let ccvr = if group.opened { Ccvr::Found(&group.published) } else { Ccvr::Unopened };
            let errors = claims().map(|claim| overstatement(claim, ccvr, &group.paper));
            kinds.push((group.rows, Score::Card(errors.collect())));
        }
        for (pool, sums) in pools.iter().zip(&sums) {
            for (rows, paper) in &pool.paper {
                let errors =
                    claims().zip(sums).map(|(it, &sum)| pool.size.overstatement(it, sum, paper));
                kinds.push((*rows, Score::Card(errors.collect())));
            }
        }
        let each_row =
            kinds.iter().zip(0..).flat_map(|((rows, _), kind)| (0..*rows).map(move |_| kind));
        let rows: Vec<u32> = each_row.collect();
        let bets = |Assertion { claim, .. }: &Assertion, margin: f64| {
            let mut spread = Spread::default();
            spread.add(0.0, matched.cards());
            pools.iter().for_each(|it| spread.add_pool(claim, it.size, &it.votes, it.unscanned));
            spread.bets(margin / rows.len() as f64, None)
        };
        let subtotals =
            || pools.iter().zip(&sums).map(|(it, sums)| Subtotal { rows: it.size.rows, sums });
        let counted = |(pool, subtotal): (&PooledCards, Subtotal)| {
            let (cards, votes) = pool.count(contest);
            (pool.size.rows, Score::Pool(subtotal.taint(&assertions, cards, &votes)))
        };
        Self {
            bets: assertions.iter().map(|it| bets(it, it.votes())).collect(),
            scores: kinds.into_iter().map(|(_, score)| score).collect(),
            weights: Weights::new(&assertions, subtotals()),
            pools: pools.iter().zip(subtotals()).map(counted).collect(),
            rows,
            assertions,
        }
    }

    pub fn cards(&self) -> u32 {
        self.rows.len() as u32
    }

    fn test(&self, method: Method) -> Test {
        let (assertions, cards) = (&self.assertions, self.cards());
        match method {
            Method::PerContest => Test::PerContest(PerContest::new(None, &[], cards, assertions)),
            Method::Tuned => Test::PerContest(PerContest::new(None, &self.bets, cards, assertions)),
            Method::Colorado => Test::Colorado(Colorado::new(1.03905, cards, assertions)),
            Method::Batch => Test::Batches(Batches::new(1.01, &self.weights)),
            Method::SuperSimple => {
                let margin = assertions.iter().map(Assertion::votes).fold(f64::INFINITY, f64::min);
                let design = Design::new(RISK_LIMIT, 1.01, 0.2, margin, cards);
                Test::SuperSimple(SuperSimple::new(design, assertions))
            }
        }
    }

    /// The work after which the audit confirms, if it does within as many draws as there are cards.
    pub fn audit(&self, method: Method, seed: u64, run: u32) -> Option<Work> {
        let mut test = self.test(method);
        let mut stops_after = |score: &Score| {
            test.observe(score);
            test.stops(RISK_LIMIT)
        };
        if method == Method::Batch {
            let mut stream = Stream::new(Sampler::ChaCha20, &format!("{seed},{run}"));
            let mut is_new = vec![true; self.pools.len()];
            let mut cards = 0;
            let draws = (1..=self.cards()).find(|&j| {
                let pool = self.weights.pick(&mut stream, j);
                cards += if std::mem::take(&mut is_new[pool]) { self.pools[pool].0 } else { 0 };
                stops_after(&self.pools[pool].1)
            })?;
            return Some(Work { draws, cards });
        }
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(run.into());
        let replaces = matches!(method, Method::SuperSimple | Method::Colorado);
        // A shuffle that keeps only the places that it has changed.
        let mut moved = foldhash::HashMap::<u32, u32>::default();
        let draws = (1..=self.cards()).find(|&draw| {
            let left = if replaces { self.cards() } else { self.cards() + 1 - draw };
            let place = ((u128::from(rng.next_u64()) * u128::from(left)) >> 64) as u32;
            let row = moved.get(&place).copied().unwrap_or(place);
            if !replaces {
                let last = moved.remove(&(left - 1)).unwrap_or(left - 1);
                moved.insert(place, last);
            }
            stops_after(&self.scores[self.rows[row as usize] as usize])
        })?;
        Some(Work { draws, cards: draws })
    }
}
