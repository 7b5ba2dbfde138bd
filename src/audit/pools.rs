//! Where a piece's pools lie among the rows of its publication (Pools, "What a publication states").

use std::ops::RangeInclusive;

use crate::election::{Pool, Row};
use crate::log::action::{Piece, Publish};
use crate::risk::PoolSize;

/// The rows of each batch of a manifest.
pub struct BatchRows {
    /// How many rows come before each batch, and lastly how many there are.
    before: Vec<u32>,
}

impl BatchRows {
    pub fn of(publish: &Publish) -> Self {
        let ends = publish.manifest.iter().flatten().scan(0_u32, |rows, batch| {
            *rows = rows.saturating_add(batch.cards);
            Some(*rows)
        });
        Self { before: [0].into_iter().chain(ends).collect() }
    }

    pub fn batches(&self) -> usize {
        self.before.len() - 1
    }

    /// The rows of a run of batches. Nothing if they have none.
    fn of_run(&self, (first, last): (u32, u32)) -> Option<RangeInclusive<u32>> {
        let start = self.before.get((first as usize).checked_sub(1)?)?.checked_add(1)?;
        Some(start..=*self.before.get(last as usize)?).filter(|rows| !rows.is_empty())
    }
}

/// A pool, with what follows from the manifest.
#[derive(Debug)]
pub struct PlacedPool {
    pub pool: Pool,
    /// Within its publication.
    pub first_row: Row,
    pub size: PoolSize,
}

/// One piece's pools.
#[derive(Debug)]
pub struct Pools {
    pub list: Vec<PlacedPool>,
    /// Each run of rows, in order, with the index of its pool.
    pub runs: Vec<(RangeInclusive<u32>, usize)>,
    /// The sum of their n.
    pub rows: u64,
    /// Whether the piece is sampled from every row of a manifest.
    pub piece_is_whole: bool,
}

impl Pools {
    /// The runs of the piece's pools must ascend.
    pub fn new(publish: &Publish, piece: &Piece, batches: &BatchRows) -> Self {
        let runs_of = |pool: &Pool| -> Vec<_> {
            pool.batches.iter().filter_map(|&run| batches.of_run(run)).collect()
        };
        let runs: Vec<Vec<_>> = piece.pools.iter().map(runs_of).collect();
        let rows_in = |runs: &[RangeInclusive<u32>]| -> u32 {
            runs.iter().fold(0, |rows, run| rows.saturating_add(run.end() - run.start() + 1))
        };
        let rows: u64 = runs.iter().map(|runs| u64::from(rows_in(runs))).sum();
        let sampled = rows + piece.tally.cards() + u64::from(publish.rows_without_cvr());
        let piece_is_whole = publish.manifest.is_some() && sampled == u64::from(publish.rows);
        let placed = |(pool, runs): (&Pool, &Vec<RangeInclusive<u32>>)| {
            let rows = rows_in(runs);
            let lacking = rows.saturating_sub(pool.most(rows)).saturating_sub(pool.unscanned);
            PlacedPool {
                pool: pool.clone(),
                first_row: Row(runs.first().map_or(0, |run| *run.start())),
                size: PoolSize { rows, lacking, in_whole_piece: piece_is_whole },
            }
        };
        let list = piece.pools.iter().zip(&runs).map(placed).collect();
        let indexed = runs.into_iter().enumerate();
        let runs = indexed.flat_map(|(at, runs)| runs.into_iter().map(move |run| (run, at)));
        Self { list, runs: runs.collect(), rows, piece_is_whole }
    }

    /// The index of the pool that holds a row of the publication.
    pub fn of_row(&self, Row(row): Row) -> Option<usize> {
        let (run, pool) = self.runs.get(self.runs.partition_point(|(run, _)| *run.end() < row))?;
        run.contains(&row).then_some(*pool)
    }

    /// The runs of rows of one pool.
    pub fn runs_of(&self, pool: usize) -> impl Iterator<Item = &RangeInclusive<u32>> {
        let later = self.runs.iter().skip(self.runs.partition_point(|&(_, at)| at < pool));
        later.take_while(move |&&(_, at)| at == pool).map(|(run, _)| run)
    }

    /// The sum of their most.
    pub fn most_cards(&self) -> u32 {
        self.list.iter().map(|placed| placed.pool.most(placed.size.rows)).sum()
    }
}
