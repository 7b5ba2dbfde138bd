//! What stands beside the verdict, in words.

use crate::audit::{Caveat, State};
use crate::text::{listed, plural};

impl Caveat<'_> {
    /// In whole sentences.
    pub fn describe(&self, state: &State) -> String {
        let contest = self.contest().unwrap_or_default();
        let winners =
            |names: &[String]| if names.is_empty() { "no winner".into() } else { listed(names) };
        match self {
            Self::ContradictsCount(earlier, now) => format!(
                "This audit CONTRADICTS an earlier one, whose hand count corrected the result of \
                 \"{contest}\". That count found {}, and this audit names {}.",
                winners(&earlier.winners),
                winners(now)
            ),
            Self::FollowsCorrected(earlier) => format!(
                "This audit follows one whose hand count corrected the result of \"{contest}\", \
                 and found {}.",
                winners(&earlier.winners)
            ),
            Self::WithdrawnWouldWin(race, withdrawn) => format!(
                "In \"{contest}\", {} withdrew, and would have won or tied otherwise. The law \
                 must say whether the seat goes to the next candidate, as this audit takes it to.",
                race.contest.names_of(withdrawn)
            ),
            Self::Withdrawn(race) => format!(
                "In \"{contest}\", officials list {} as withdrawn. The audit takes their word for \
                 it, and does not test those votes.",
                race.contest.names_of(&race.contest.withdrawn)
            ),
            Self::MoreVoters { cards, .. } => format!(
                "The voters signed in, or the cards issued, imply {} than are accounted for. That \
                 is enough to change the outcome of \"{contest}\", and no audit of the cards that \
                 remain can rule it out.",
                plural(cards, "more card")
            ),
            Self::UnaccountedCards { cards, .. } => format!(
                "\"{contest}\" may be on {} that format 1 neither samples nor counts against the \
                 margin. The audit says nothing of those missing votes.",
                plural(cards, "card")
            ),
            Self::UnheardJurisdictions(_, ids) => format!(
                "\"{contest}\" may also be on the cards of {}, which format 1 does not require to \
                 answer for it. The audit says nothing of any votes there.",
                listed(ids.iter().map(|&id| state.jurisdiction(id).label()))
            ),
            Self::PooledWriteIns(_) => format!(
                "In \"{contest}\", format 1 runs all write-ins as one candidate. They have enough \
                 votes that, if they are several people, someone else may have won."
            ),
            Self::AlikeIds => {
                "Two rows have ids or places that differ only in case, zeros or punctuation, \
                 which format 1 allows. One card could have stood for both, so the risk limit may \
                 not hold."
                    .into()
            }
        }
    }
}
