//! What a publication, an oath or the state's results must leave as it is (checks 6 and 7).

use crate::audit::race::Races;
use crate::audit::{JurisdictionId, Race, State};
use crate::error::{Result, bail, ensure};
use crate::log::action::Publish;

/// An order for a hand count cannot be withdrawn, not even by publishing again. Nor can the ground
/// of its totals shift, though a jurisdiction that has yet to count can still publish.
pub fn keeps_hand_counts(
    state: &State,
    races: &Races,
    publisher: Option<(JurisdictionId, &Publish)>,
) -> Result<()> {
    for (name, count) in &state.counts {
        let (before, Some(after)) = (state.race(name)?, races.named(name)) else {
            bail!("a hand count of \"{name}\" has been ordered, so that contest must stay")
        };
        let entered = |id| count.entrants().any(|entrant| entrant == id);
        let free =
            publisher.map(|(id, _)| id).filter(|&id| count.rounds.len() == 1 && !entered(id));
        let cards = |race: &Race| -> Vec<_> {
            race.parts
                .iter()
                .map(|part| (part.jurisdiction, part.cards))
                .filter(|part| Some(part.0) != free)
                .collect()
        };
        let moves_batches = publisher.is_some_and(|(id, publish)| {
            let manifest = state.jurisdiction(id).facts().and_then(|facts| facts.manifest.as_ref());
            free.is_none()
                && (entered(id) || before.part(id).is_some())
                && manifest != publish.manifest.as_ref()
        });
        let same = before.contest == after.contest
            && cards(before) == cards(after)
            && before.reported_cards() == after.reported_cards();
        ensure!(
            same && !moves_batches || count.rounds.is_empty(),
            "\"{name}\" is being counted by hand, so its choices, rule, cards and batches must stay"
        );
    }
    Ok(())
}
