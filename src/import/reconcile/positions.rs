//! Gives each card its position in its batch.

use std::collections::BTreeSet;

use super::findings::Findings;
use crate::election::Batch;
use crate::import::deck::{IdKind, Position, StoredCard};
use crate::import::problems::some_of;
use crate::text::plural;

/// Each card's position from 1, or 0 if it is not known; `None` if some card cannot be given a
/// place of its own.
///
/// With `from_manifest`, a batch's `cards` is the manifest's count, and every card needs a position
/// within it.
pub fn assign(
    cards: &[StoredCard],
    batches: &[Batch],
    from_manifest: bool,
    findings: &mut Findings,
) -> Option<Vec<u32>> {
    let order = in_storage_order(cards);
    let mut positions = vec![0; cards.len()];
    let mut sound = true;
    let mut unordered = Vec::new();
    for members in order.chunk_by(|&a, &b| cards[a as usize].batch == cards[b as usize].batch) {
        let stack: Vec<StoredCard> = members.iter().map(|&card| cards[card as usize]).collect();
        let batch = &batches[stack[0].batch as usize];
        if batch.batch.is_empty() {
            continue;
        }
        match of_stack(&stack, from_manifest.then_some(batch.cards)) {
            Ok(found) => members
                .iter()
                .zip(found)
                .for_each(|(&card, position)| positions[card as usize] = position),
            Err((kind, detail)) => {
                findings.bar(kind, format!("batch \"{}\": {detail}", batch.label()));
                sound = false;
            }
        }
        if from_manifest && stack.iter().any(|card| card.position == Position::Unknown) {
            unordered.push(batch.label());
        }
    }
    if sound && !unordered.is_empty() {
        findings.warn(format!(
            "The CVRs do not give the order of the cards in {}, so positions follow the file. \
             Find those cards by their printed ids.",
            some_of(&unordered)
        ));
    }
    sound.then_some(positions)
}

/// The cards by batch and position, and otherwise as the input has them.
fn in_storage_order(cards: &[StoredCard]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..cards.len() as u32).collect();
    order.sort_by_key(|&card| (cards[card as usize].batch, cards[card as usize].position));
    order
}

/// In ascending order, the last CVRs of each batch that has more of them than the manifest has
/// cards.
pub fn extra(cards: &[StoredCard], manifest: &[Batch]) -> Vec<u32> {
    let batch = |card: u32| cards[card as usize].batch as usize;
    let order = in_storage_order(cards);
    let stacks = order.chunk_by(|&a, &b| batch(a) == batch(b));
    let mut extra: Vec<u32> = stacks
        .flat_map(|stack| stack.iter().skip(manifest[batch(stack[0])].cards as usize))
        .copied()
        .collect();
    extra.sort_unstable();
    extra
}

/// The positions of one batch's cards, which are sorted. `size` is the manifest's count.
fn of_stack(stack: &[StoredCard], size: Option<u32>) -> Result<Vec<u32>, (&'static str, String)> {
    let number = |card: &StoredCard| match card.position {
        Position::At(number) | Position::Sequence(number) => Some(number),
        Position::Unknown => None,
    };
    let numbers: Vec<u32> = stack.iter().filter_map(number).collect();
    if let Some(pair) = numbers.windows(2).find(|pair| pair[0] == pair[1]) {
        let kind =
            "Two CVRs have the same place. Was a batch exported twice, or a file given twice?";
        return Err((kind, format!("number {}", pair[0])));
    }
    let unknown = &stack[numbers.len()..];
    if size.is_some() && unknown.iter().any(|card| card.id != IdKind::Printed) {
        let kind = "CVRs have neither a position nor a printed id, so they cannot be matched with \
             their cards. Name their batches with --pool, or ask for an export that has one";
        return Err((kind, plural(unknown.len(), "CVR")));
    }
    let stated =
        stack[..numbers.len()].iter().all(|card| matches!(card.position, Position::At(1..)));
    let first = numbers.first().copied().unwrap_or(0);
    let last = numbers.last().copied().unwrap_or(0);
    Ok(match size {
        None if stated => stack.iter().map(|card| number(card).unwrap_or(0)).collect(),
        None => (1..=numbers.len() as u32).chain(unknown.iter().map(|_| 0)).collect(),
        // Where numbers fit the batch, their gaps are the cards without CVRs.
        Some(size)
            if unknown.is_empty()
                && first >= 1
                && last <= size
                && numbers.is_sorted_by(|a, b| a < b) =>
        {
            numbers
        }
        Some(size) if unknown.is_empty() && stated => {
            let kind = "A CVR's position is past the end of its batch in the manifest. Count the \
                 batch again";
            return Err((kind, format!("position {last} of {}", plural(size, "card"))));
        }
        Some(_) => (1..=stack.len() as u32).collect(),
    })
}

/// The batches in which some card could not be found by its position or by a printed id.
pub fn without_order(cards: &[StoredCard]) -> BTreeSet<u32> {
    let is_lost =
        |card: &&StoredCard| card.position == Position::Unknown && card.id != IdKind::Printed;
    cards.iter().filter(is_lost).map(|card| card.batch).collect()
}
