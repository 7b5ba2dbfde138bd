//! The same made-up elections, on equipment that cannot match every card with a CVR.

use std::collections::BTreeSet;

use super::election::{County, Dice, Election, Equipment, Treatment, label};
use super::paper::{Law, Seat};
use crate::office::MethodName;

impl Election {
    /// An election under `per-contest` with pools, under `batch`, or under `colorado`.
    pub fn with_pools(dice: &mut Dice) -> Self {
        // Only those whose CVRs list each card's contests rightly, before `hide` has been at them.
        let mut election = std::iter::repeat_with(|| Self::new(dice))
            .find(|election| election.method == MethodName::PerContest)
            .unwrap();
        let is_ranked = election.office.law == Law::InstantRunoff;
        election.method = match dice.below(6) {
            0 => MethodName::Colorado,
            1 | 2 if !is_ranked => MethodName::Batch,
            _ => MethodName::PerContest,
        };
        for county in &mut election.counties {
            let mut pick = || match (election.method, dice.below(3)) {
                (MethodName::Colorado, _) | (MethodName::PerContest, 0) => Equipment::Cvrs,
                (_, 1) if !is_ranked && county.treatment == Treatment::Listed => {
                    Equipment::Subtotals
                }
                _ => Equipment::PooledCvrs,
            };
            county.equipment = [pick(), pick()];
            if county.equipment[1] == Equipment::Subtotals {
                // Subtotals beyond the manifest are refused.
                county.has_double = false;
                county.cards[county.in_manifest..].iter_mut().for_each(|card| card.cvr = None);
            }
            let may_hide = !election.is_honest && election.method != MethodName::Batch;
            if may_hide && county.treatment == Treatment::Listed && dice.one_in(2) {
                county.hide(&election.office, dice);
            }
        }
        election
    }
}

impl County {
    /// The first batch's cards for B are listed without the contest. In their place, as many cards of
    /// the second that lack it are given to A. So the number of cards in the contest stays true.
    fn hide(&mut self, office: &Seat, dice: &mut Dice) {
        if self.equipment[0] != Equipment::Cvrs {
            return;
        }
        let [winner, loser] = [office.listed[0], office.listed[1]];
        let hidden = 1 + dice.below(20);
        let card = |paper, cvr| super::election::Card { paper, cvr: Some(cvr), is_found: true };
        let middle = self.in_manifest / 2;
        self.cards.splice(middle..middle, vec![card(None, Some(vec![winner])); hidden]);
        self.cards.splice(0..0, vec![card(Some(vec![loser]), None); hidden]);
        self.in_manifest += 2 * hidden;
    }

    /// The labels of the batches whose CVRs are pooled.
    pub fn pools(&self) -> Vec<String> {
        let pooled =
            self.equipment.iter().zip(1_u8..).filter(|(it, _)| **it == Equipment::PooledCvrs);
        pooled.map(|(_, batch)| batch.to_string()).collect()
    }

    /// Nothing if every batch has CVRs.
    pub fn subtotals(&self, office: &Seat) -> Option<String> {
        let mut text = String::from("batch,contest,choice,votes,ballots,scanned\n");
        let everyone = [&office.listed[..], &office.written_in].concat();
        for (at, cards) in self.batches().into_iter().enumerate() {
            if self.equipment[at] != Equipment::Subtotals {
                continue;
            }
            let scanned: Vec<_> = cards.iter().filter_map(|card| card.cvr.as_ref()).collect();
            let votes: Vec<BTreeSet<String>> = (scanned.iter().copied().flatten())
                .map(|marks| office.counts_for(marks, &everyone).into_iter().map(label).collect())
                .collect();
            let (batch, ballots, scanned) = (at + 1, votes.len(), scanned.len());
            text += &format!("{batch},Bond,Yes,{scanned},{scanned},{scanned}\n");
            for name in office.listed.iter().chain(&['w']).map(|&person| label(person)) {
                let total = votes.iter().filter(|card| card.contains(&name)).count();
                text += &format!("{batch},{},{name},{total},{ballots},{scanned}\n", self.contest());
            }
        }
        self.equipment.contains(&Equipment::Subtotals).then_some(text)
    }
}
