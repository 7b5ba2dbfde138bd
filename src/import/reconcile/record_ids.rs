//! Dominion's precinct scanners give each card a six-digit record id that looks random. It comes
//! from a fixed sequence, so the ids give away the order in which the cards were cast. The flaw is
//! known as DVSorder.

use super::findings::Findings;
use crate::election::Batch;
use crate::import::deck::{Position, StoredCard};
use crate::import::problems::some_of;

/// Central scanners count from 1, with a few gaps. Ids this far apart on average are no count.
const RANDOM_GAP: u64 = 20;
const LEAST_RANDOM_ID: u32 = 10_000;

/// Warns of batches whose record ids look random. Gives their labels.
pub fn warn_of_random_ids(
    cards: &[StoredCard],
    batches: &[Batch],
    findings: &mut Findings,
) -> Vec<String> {
    let mut ranges = vec![(u32::MAX, 0); batches.len()];
    for card in cards {
        if let Position::Sequence(id) = card.position {
            let (least, most) = &mut ranges[card.batch as usize];
            (*least, *most) = (id.min(*least), id.max(*most));
        }
    }
    let is_random = |(batch, (least, most)): &(&Batch, (u32, u32))| {
        *most >= LEAST_RANDOM_ID && u64::from(most - least) > RANDOM_GAP * u64::from(batch.cards)
    };
    let random: Vec<String> =
        batches.iter().zip(ranges).filter(is_random).map(|it| it.0.label()).collect();
    if !random.is_empty() {
        findings.warn(format!(
            "The record ids in the batches {} look random. From such ids anyone can work out the \
             order in which the cards were cast, by a flaw called DVSorder, and so whose card is \
             whose. They also do not say where a card lies in its stack. Name those batches with \
             --pool, which publishes no id of theirs, or scan them again centrally. Otherwise give \
             --aliases.",
            some_of(&random)
        ));
    }
    random
}
