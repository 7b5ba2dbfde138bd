//! Opening the commitments of cards that have been read.

use std::collections::{BTreeMap, HashSet};

use rayon::prelude::*;

use super::{Office, Proposal};
use crate::audit::id_prefix;
use crate::election::Row;
use crate::error::{REFUSED, Result, bail, ensure};
use crate::files::ccvr::{BUFFER, Scanner, Slice};
use crate::files::{Commitment, HashedFile};
use crate::log::PublicKey;
use crate::log::action::{Action, CardOpenings, Opening, PieceNumber, Reveal, Shown};
use crate::text::{did_you_mean, plural};

/// Which cards to open.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RevealOptions {
    /// Opens cards that were not found, too. Each then counts as the worst case, even if it turns
    /// up.
    pub include_missing: bool,
    /// The ids of cards whose salts stay secret. Each counts as the worst case.
    pub withhold: Vec<String>,
}

impl Office {
    /// Opens the signer's jurisdiction's cards in the contests in which they have been read.
    pub fn reveal(&self, by: &PublicKey, options: &RevealOptions) -> Result<Proposal> {
        let state = &self.state;
        let author = self.party(by)?;
        state.check_role(author, &Action::Reveal(Reveal { cards: Vec::new() }))?;
        state.check_open()?;
        let id = state.jurisdiction_of(author)?;
        let place = state.jurisdiction(id);
        let mut unopened = state.unopened();
        let mut missing = 0;
        unopened.retain_mut(|(card, contests)| {
            let read = contests.len();
            contests.retain(|planned| {
                options.include_missing
                    || card.contests.get(&planned.number).is_some_and(|slot| !slot.is_missing())
            });
            missing += usize::from(card.jurisdiction == id && contests.len() < read);
            card.jurisdiction == id && !contests.is_empty()
        });
        let left = format!(
            "{} not found, and left shut. If the search is over, run `soba reveal \
             --include-missing`.",
            plural(missing, "card")
        );
        ensure!(missing == 0 || !unopened.is_empty(), REFUSED, "nothing to open: {left}");
        ensure!(
            !unopened.is_empty()
                || place.facts().is_none_or(|it| it.pieces.iter().all(|it| it.pools.is_empty())),
            REFUSED,
            "there is nothing to open. Pooled cards have no shrouded votes, and count as soon as they \
             are read. {}",
            self.too_early()
        );
        ensure!(
            !unopened.is_empty(),
            REFUSED,
            "no card has been read and not opened. {}",
            self.too_early()
        );

        let prefix = id_prefix(place.name.as_deref());
        let mut withheld = HashSet::new();
        let ids = || unopened.iter().map(|(card, _)| card.drawn.ballot_id.as_str());
        for typed in &options.withhold {
            let Some(found) =
                ids().find(|id| id == typed || id.strip_prefix(&prefix) == Some(typed))
            else {
                bail!(
                    "\"{typed}\" is not among the cards to open, so it cannot be withheld.{}",
                    did_you_mean(typed, ids())
                )
            };
            withheld.insert(found);
        }
        // Only a card that is to be opened needs the secret, so an office that has lost it can
        // still withhold.
        let secret = self.secret(place);
        let before = state.rows_before(id);
        let mut cards = Vec::new();
        let mut wanted = BTreeMap::<PieceNumber, Vec<_>>::new();
        for (card, contests) in &unopened {
            let drawn = &card.drawn;
            let mut openings = Vec::new();
            for planned in contests {
                let shown = match card.listed(&planned.race) {
                    None => Shown::Unlisted,
                    Some(_) if withheld.contains(&*drawn.ballot_id) => Shown::Withheld,
                    Some(piece) => {
                        let salt = secret
                            .as_ref()
                            .map_err(Clone::clone)?
                            .salts(piece)
                            .of(Row(drawn.row.0 - before));
                        wanted.entry(piece).or_default().push((
                            Commitment::new(&drawn.ballot_id, &salt),
                            cards.len(),
                            openings.len(),
                        ));
                        Shown::Opened { salt, selection: None }
                    }
                };
                openings.push(Opening { contest: planned.number, shown });
            }
            cards.push(CardOpenings { row: drawn.row, openings });
        }

        let files = self.files();
        let pieces = place.facts().map_or(&[][..], |facts| &facts.pieces);
        let look_up = |(number, wanted): (PieceNumber, Vec<(Commitment, usize, usize)>)| {
            let Some(piece) = pieces.get(usize::from(number.0) - 1) else { return Ok(Vec::new()) };
            let mut scanner = Scanner::new(
                HashedFile::open(&files, &piece.file)?,
                &piece.tally,
                wanted.iter().map(|want| want.0),
            );
            scanner.advance(Slice::ALL, &mut vec![0; BUFFER], |_| {})?;
            let found = scanner.finish()?;
            Ok(wanted
                .into_iter()
                .map(|(commitment, card, at)| (card, at, found.get(&commitment.hex()).copied()))
                .collect())
        };
        for (card, at, found) in wanted
            .into_par_iter()
            .map(look_up)
            .collect::<Result<Vec<Vec<_>>>>()?
            .into_iter()
            .flatten()
        {
            if let Shown::Opened { selection, .. } = &mut cards[card].openings[at].shown {
                *selection = found.cloned();
            }
        }
        let mut proposal = self.propose(by, Action::Reveal(Reveal { cards }))?;
        proposal.warnings.extend((missing > 0).then_some(left));
        Ok(proposal)
    }
}
