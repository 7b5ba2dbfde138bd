//! Check 18: each row of a pool lists the pool's piece.

use std::collections::BTreeSet;

use crate::audit::Publication;
use crate::election::Row;
use crate::files::style::StyleRow;
use crate::log::action::PieceNumber;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Edge {
    Leave,
    Enter,
}

/// Follows a style file, knowing in which pieces each row is pooled.
pub struct PooledRows {
    /// The rows at which a piece's pools begin or have ended, last first.
    edges: Vec<(u32, Edge, PieceNumber)>,
    pieces: BTreeSet<PieceNumber>,
}

impl PooledRows {
    pub fn new(publication: &Publication) -> Self {
        let mut edges = Vec::new();
        for (pools, piece) in publication.pools.iter().zip((1..).map(PieceNumber)) {
            for (run, _) in &pools.runs {
                edges.push((*run.start(), Edge::Enter, piece));
                edges.push((run.end() + 1, Edge::Leave, piece));
            }
        }
        edges.sort_unstable_by(|a, b| b.cmp(a));
        Self { edges, pieces: BTreeSet::new() }
    }

    /// Must be given every row, in order.
    pub fn check(&mut self, Row(number): Row, row: &StyleRow) -> Result<(), String> {
        while let Some((_, edge, piece)) = self.edges.pop_if(|(at, ..)| *at == number) {
            match edge {
                Edge::Enter => self.pieces.insert(piece),
                Edge::Leave => self.pieces.remove(&piece),
            };
        }
        let listed = row.pieces.unwrap_or_default();
        match self.pieces.iter().find(|piece| listed.binary_search(piece).is_err()) {
            Some(piece) => Err(format!("it is in a pool of contest {}, and must list it", piece.0)),
            None => Ok(()),
        }
    }
}
