//! The rows from which `per-contest` samples each contest.

use super::style::StyleRow;
use crate::audit::{JurisdictionId, PlannedRace};
use crate::log::action::PieceNumber;

/// Follows one jurisdiction's style file, and tells for each row which contests it belongs to.
pub struct Populations {
    /// By piece number, the contest's index in the list given.
    by_piece: Vec<Option<usize>>,
    /// Each contest's index, with how many more rows without a CVR join it: the first ones do.
    joining: Vec<(usize, u32)>,
}

impl Populations {
    pub fn new(jurisdiction: JurisdictionId, contests: &[&PlannedRace]) -> Self {
        let mut by_piece = Vec::new();
        let mut joining = Vec::new();
        for (at, planned) in contests.iter().enumerate() {
            if let Some((PieceNumber(piece), part)) =
                planned.race.piece(jurisdiction).zip(planned.race.part(jurisdiction))
            {
                by_piece.resize(by_piece.len().max(usize::from(piece) + 1), None);
                by_piece[usize::from(piece)] = Some(at);
                joining.push((at, part.without_cvr));
            }
        }
        Self { by_piece, joining }
    }

    /// Must be given every row, in order.
    #[inline]
    pub fn each(&mut self, row: &StyleRow, mut contest: impl FnMut(usize)) {
        match row.pieces {
            Some(pieces) => pieces
                .iter()
                .filter_map(|piece| *self.by_piece.get(usize::from(piece.0))?)
                .for_each(contest),
            None => {
                self.joining.retain(|(_, left)| *left > 0);
                for (at, left) in &mut self.joining {
                    *left -= 1;
                    contest(*at);
                }
            }
        }
    }
}
