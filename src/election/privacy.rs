//! The privacy test. Shrouding cannot hide a vote among very few cards or nearly all alike, since
//! the style file names the cards.

use std::fmt;

use super::Tally;
use crate::text::{plural, thousands};

/// The fewest cards among which a vote is hidden.
pub const FEWEST_CARDS: u64 = 10;
/// The fewest cards that must differ from the commonest selection.
const FEWEST_OTHERS: u64 = 3;

/// Why publishing some totals would expose votes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exposure {
    FewCards { cards: u64 },
    NearlyUnanimous { cards: u64, alike: u64 },
}

impl fmt::Display for Exposure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::FewCards { cards } => write!(f, "only {}", plural(cards, "card")),
            Self::NearlyUnanimous { cards, alike } => {
                write!(f, "{} of {} alike", thousands(alike), plural(cards, "card"))
            }
        }
    }
}

/// Tests `cards` of which `groups` are each known to be alike.
pub fn test(cards: u64, groups: impl IntoIterator<Item = u64>) -> Option<Exposure> {
    let alike = groups.into_iter().max().unwrap_or(0);
    match cards {
        0 => None,
        1..FEWEST_CARDS => Some(Exposure::FewCards { cards }),
        _ => (cards.saturating_sub(alike) < FEWEST_OTHERS)
            .then_some(Exposure::NearlyUnanimous { cards, alike }),
    }
}

pub fn test_tally(tally: &Tally) -> Option<Exposure> {
    test(tally.cards(), tally.iter().map(|(_, cards)| cards.into()))
}

/// How many cards hold a selection that no other card has, by which a coercer could know a voter.
#[cfg(feature = "official")]
pub fn unique_selections(tally: &Tally) -> usize {
    tally.iter().filter(|(_, cards)| *cards == 1).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_edges_are_nine_cards_and_two_dissenters() {
        assert_eq!(test(0, []), None);
        assert_eq!(test(9, [5, 4]), Some(Exposure::FewCards { cards: 9 }));
        assert_eq!(test(10, [7, 3]), None);
        assert_eq!(
            test(500, [1, 498, 1]),
            Some(Exposure::NearlyUnanimous { cards: 500, alike: 498 })
        );
    }
}
