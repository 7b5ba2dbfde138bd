//! Simulated elections whose cards are in pools.

use std::path::Path;

use soba_audit::Result;
use soba_audit::internals::{Choice, Inputs, Paper, PoolSize, Selection, reconcile};

use crate::population::{PooledCards, Population};
use crate::scenarios::{ONE_SEAT, contest, groups};

fn vote(choice: u16) -> Selection {
    [Choice(choice)].into_iter().collect()
}

/// Cards for A, and cards for B.
fn marked([a, b]: [u32; 2]) -> Vec<(u32, Paper)> {
    vec![(a, Paper::Read(vote(1))), (b, Paper::Read(vote(2)))]
}

/// A pool of a whole piece, in which every card is said to have a vote.
fn pool([a, b]: [u32; 2], paper: Vec<(u32, Paper)>) -> PooledCards {
    let rows = paper.iter().map(|(cards, _)| cards).sum();
    PooledCards {
        size: PoolSize { rows, lacking: 0, in_whole_piece: true },
        votes: [(vote(1), a), (vote(2), b)].into_iter().collect(),
        unscanned: 0,
        paper,
    }
}

fn of_pools(pools: impl IntoIterator<Item = PooledCards>) -> Population {
    Population::new(&contest(ONE_SEAT), &[], &pools.into_iter().collect::<Vec<_>>())
}

/// Elections whose paper is exactly tied, each with whether the method `batch` claims to catch it.
pub fn ties() -> Vec<(&'static str, Population, bool)> {
    let ten = |make: &dyn Fn(u32) -> PooledCards| of_pools((0..10).map(make));
    let in_district = |mut pool: PooledCards, lacking: u32| {
        pool.size = PoolSize { lacking, in_whole_piece: false, ..pool.size };
        pool
    };
    let with = |votes, more: (u32, Paper)| [marked(votes), vec![more]].concat();
    vec![
        ("false totals, with no subtotals", of_pools([pool([550, 450], marked([500, 500]))]), true),
        ("flips in every batch", ten(&|_| pool([55, 45], marked([50, 50]))), true),
        (
            "flips in one batch",
            ten(&|at| pool([55, 45], marked(if at == 0 { [5, 95] } else { [55, 45] }))),
            true,
        ),
        (
            "a missing batch",
            ten(&|at| match at {
                0 => pool([50, 40], vec![(90, Paper::NotFound)]),
                _ => pool([55, 45], marked([55, 45])),
            }),
            true,
        ),
        (
            "unscanned cards in a district",
            ten(&|_| PooledCards {
                unscanned: 20,
                ..in_district(pool([50, 30], marked([50, 50])), 0)
            }),
            true,
        ),
        // The 100 cards for B that the pools lack lie in batches that are never sampled.
        (
            "cards hidden in rows that omit the contest",
            ten(&|_| in_district(pool([55, 45], with([50, 40], (10, Paper::NotOnCard))), 0)),
            false,
        ),
    ]
}

/// 100,000 cards, with `pools` of `size` cards and the rest matched. The pools' margins are spread
/// evenly about the whole's, with a standard deviation of 0.4. A `false_share` of it is not on paper.
pub fn spread(margin: f64, pools: u32, size: u32, false_share: f64) -> Result<Population> {
    let split = |cards: u32, margin: f64| {
        let a = (f64::from(cards) * (1.0 + margin) / 2.0).round() as u32;
        [a, cards - a]
    };
    let count = f64::from(pools);
    let step = if pools > 1 { 0.4 * (12.0 / (count * count - 1.0)).sqrt() } else { 0.0 };
    let flips = (f64::from(size) * margin * false_share / 2.0 * count).round() as u32;
    let make = |at: u32| {
        let [a, b] = split(size, margin + step * (f64::from(at) - (count - 1.0) / 2.0));
        let flipped = (flips + at) / pools;
        pool([a, b], marked([a - flipped, b + flipped]))
    };
    let [a, b] = split(100_000 - pools * size, margin);
    let matched = groups(&[(a, "1", "1"), (b, "2", "2")])?;
    Ok(Population::new(&contest(ONE_SEAT), &matched, &(0..pools).map(make).collect::<Vec<_>>()))
}

/// One contest, from a folder for each county that holds `manifest.csv`, `subtotals.csv` and
/// `results.csv`. The pools are those that `soba publish` would make, and the paper is as they say.
pub fn of_counties(folders: &[impl AsRef<Path>]) -> Result<Option<Population>> {
    let mut pools = Vec::new();
    let mut contest = None;
    for folder in folders {
        let mut inputs = Inputs::default();
        let file = |name| Some(folder.as_ref().join(name));
        (inputs.manifest, inputs.subtotals) = (file("manifest.csv"), file("subtotals.csv"));
        inputs.results = file("results.csv");
        let county = reconcile(&inputs, &[])?;
        let manifest = county.manifest.unwrap_or_default();
        let Some(first) = county.contests.into_iter().next() else { continue };
        for pool in first.pools {
            let rows: u32 = pool.batch_numbers().map(|it| manifest[it as usize - 1].cards).sum();
            let votes = pool.votes.iter().map(|(it, cards)| (cards, Paper::Read(it.clone())));
            let blanks = (rows - pool.votes.cards() as u32, Paper::Read(Selection::default()));
            pools.push(PooledCards {
                size: PoolSize { rows, lacking: 0, in_whole_piece: true },
                paper: votes.chain([blanks]).collect(),
                votes: pool.votes,
                unscanned: 0,
            });
        }
        contest = Some(first.contest);
    }
    Ok(contest.map(|contest| Population::new(&contest, &[], &pools)))
}
