//! How a round's work is shared among a jurisdiction's boards.

use std::collections::BTreeMap;

use crate::audit::{JurisdictionId, Party};
use crate::error::{REFUSED, Result, bail, ensure};
use crate::log::PublicKey;
use crate::log::action::Role;
use crate::office::Office;

/// Which of the work to list.
#[derive(Debug, Clone, Copy)]
pub enum Share {
    /// All of it, unsplit.
    All,
    /// Split among so many numbered boards, and perhaps only one's part.
    Numbered { boards: u16, only: Option<u16> },
    /// Split among the boards that are enrolled, and perhaps only the part of this key's board.
    Enrolled { only: Option<PublicKey> },
}

/// The board to which some work goes.
#[derive(Debug, Clone, Default)]
pub struct Given {
    /// From 1.
    pub number: Option<u16>,
    pub name: Option<String>,
    /// Whether it is among the work that was asked for.
    pub is_wanted: bool,
}

/// What a list or a slip calls a board.
pub fn board_label(number: Option<u16>, name: &Option<String>) -> Option<String> {
    name.clone().or_else(|| number.map(|number| format!("Board {number}")))
}

impl Share {
    pub fn numbered(boards: u16, only: Option<u16>) -> Result<Self> {
        ensure!(boards > 0, "the cards cannot be split among 0 boards");
        if let Some(board) = only {
            ensure!((1..=boards).contains(&board), "there is no board {board} among {boards}");
        }
        Ok(Self::Numbered { boards, only })
    }
}

impl Office {
    /// The jurisdiction of the board that holds a key.
    pub(crate) fn jurisdiction_of_board(&self, key: &PublicKey) -> Result<Option<String>> {
        let party = self.party(key)?;
        if party.role != Role::Board {
            bail!(
                REFUSED,
                "only a board has a share, and {} is enrolled as {}",
                party.name,
                party.role
            );
        }
        Ok(party.jurisdiction.clone())
    }

    /// The boards that could sign when the round was drawn, so that a later change moves no card.
    /// Lists of format 1 were never split by themselves.
    fn boards_at(&self, id: JurisdictionId, line: u32) -> Vec<&Party> {
        let (parties, place) = (&self.state.parties, &self.state.jurisdiction(id).name);
        let boards = parties.all().iter().filter(|party| party.role == Role::Board);
        let boards =
            boards.filter(|party| party.jurisdiction == *place && parties.could_sign(party, line));
        boards.take_while(|_| self.state.version.has_additions()).take(u16::MAX.into()).collect()
    }

    /// Gives each unit of work, the largest first, to the board of its jurisdiction that has least.
    /// `since` has the line at which each jurisdiction's round was drawn.
    pub(in crate::office) fn share_out<Unit: Ord>(
        &self,
        share: Share,
        since: &BTreeMap<JurisdictionId, u32>,
        sizes: BTreeMap<(JurisdictionId, Unit), usize>,
    ) -> BTreeMap<(JurisdictionId, Unit), Given> {
        let mut units: Vec<_> = sizes.into_iter().collect();
        units.sort_by_key(|(_, size)| std::cmp::Reverse(*size));
        let mut loads = BTreeMap::new();
        let mut given = BTreeMap::new();
        for (unit, size) in units {
            let line = since.get(&unit.0).copied().unwrap_or(0);
            let boards = loads.entry(unit.0).or_insert_with(|| self.takers(share, unit.0, line));
            if let Some((board, load)) = boards.iter_mut().min_by_key(|(_, load)| *load) {
                *load += size;
                given.insert(unit, board.clone());
            }
        }
        given
    }

    /// A jurisdiction's boards, each with no work yet. Where there is no split, one stands for all.
    fn takers(&self, share: Share, id: JurisdictionId, line: u32) -> Vec<(Given, usize)> {
        let takers: Vec<Given> = match share {
            Share::All => Vec::new(),
            Share::Numbered { boards, only } => (1..=boards)
                .map(|it| Given {
                    number: Some(it),
                    name: None,
                    is_wanted: only.is_none_or(|only| only == it),
                })
                .collect(),
            Share::Enrolled { only } => {
                let boards = self.boards_at(id, line);
                // A board that was enrolled since has no share, and may help with any.
                let only = only.filter(|key| boards.iter().any(|board| board.has(key)));
                let given = |(number, board): (u16, &&Party)| Given {
                    number: Some(number),
                    name: Some(board.name.clone()),
                    is_wanted: only.is_none_or(|key| board.has(&key)),
                };
                (1..=u16::MAX).zip(&boards).map(given).take_while(|_| boards.len() > 1).collect()
            }
        };
        let all = takers.is_empty().then(|| Given { is_wanted: true, ..Given::default() });
        takers.into_iter().chain(all).map(|board| (board, 0)).collect()
    }
}
