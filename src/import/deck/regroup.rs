//! Parts and joins contests once the cards are read, where only the cards show what belongs
//! together.

use foldhash::HashMap;

use super::{ChoiceId, ContestId, Deck, MAX_CONTESTS, Mark, RawChoice, RawContest};
use crate::error::{Result, ensure};
use crate::text::{name_key, thousands};

impl RawContest {
    fn adopt(&mut self, key: &str, choice: &RawChoice) -> Result<ChoiceId> {
        let id = self.choice(key, &choice.name)?;
        let own = self.choice_mut(id);
        (own.write_in, own.party) = (choice.write_in, choice.party.clone());
        Ok(id)
    }

    /// The contest with only the choices that it `keeps`. `reread` gives a card's marks anew, or
    /// nothing if the card does not hold the part. Marks for other choices are then dropped.
    pub fn part(
        &self,
        keeps: impl Fn(usize) -> bool,
        reread: impl Fn(&[Mark]) -> Option<Vec<Mark>>,
    ) -> Result<Self> {
        let mut part = self.emptied();
        let mut ids = Vec::new();
        for (at, choice) in self.choices().iter().enumerate() {
            ids.push(keeps(at).then(|| part.adopt(&choice.key, choice)).transpose()?);
        }
        let renumber = |mark: Mark| match mark.choice {
            Some(choice) => Some(Mark { choice: Some(ids[choice.index()]?), ..mark }),
            None => Some(mark),
        };
        let mut patterns = Vec::new();
        for (marks, _) in self.patterns() {
            let marks =
                reread(marks).map(|it| it.into_iter().filter_map(renumber).collect::<Vec<_>>());
            patterns.push(marks.map(|mut marks| part.pattern(&mut marks)));
        }
        for (card, pattern) in self.votes.iter() {
            if let Some(pattern) = patterns[pattern as usize] {
                part.hold(card, pattern);
            }
        }
        Ok(part)
    }

    /// One contest, under the first one's name, with the marks of all.
    pub fn joined(first: &Self, others: &[&Self]) -> Result<Self> {
        let parts: Vec<&Self> = [first].into_iter().chain(others.iter().copied()).collect();
        let mut votes: Vec<(u32, usize, u32)> = Vec::new();
        for (at, part) in parts.iter().enumerate() {
            votes.extend(part.votes.iter().map(|(card, pattern)| (card, at, pattern)));
        }
        votes.sort_unstable();
        let mut whole = first.emptied();
        whole.ranks = parts.iter().filter_map(|part| part.ranks).max();
        whole.voided = parts.iter().map(|part| part.voided).sum();
        // Two columns of one name on one card may be two people, unless they are two ranks.
        let keeps_apart =
            whole.ranks.is_none() && votes.windows(2).any(|pair| pair[0].0 == pair[1].0);
        let mut ids = Vec::new();
        let mut seen = HashMap::<String, u32>::default();
        for part in &parts {
            seen.retain(|_, _| keeps_apart);
            let adopt = |choice: &RawChoice| {
                let line = format!("{}\n{}", name_key(&choice.name), choice.party);
                let nth = seen.entry(line.clone()).or_default();
                *nth += 1;
                whole.adopt(&format!("{line}\n{nth}"), choice)
            };
            ids.push(part.choices().iter().map(adopt).collect::<Result<Vec<_>>>()?);
        }
        let patterns: Vec<_> = parts.iter().map(|part| part.patterns()).collect();
        let mut marks = Vec::new();
        for of_card in votes.chunk_by(|a, b| a.0 == b.0) {
            marks.clear();
            for &(_, at, pattern) in of_card {
                marks.extend(patterns[at][pattern as usize].0.iter().map(|mark| Mark {
                    choice: mark.choice.map(|choice| ids[at][choice.index()]),
                    rank: mark.rank,
                }));
            }
            let pattern = whole.pattern(&mut marks);
            whole.hold(of_card[0].0, pattern);
        }
        Ok(whole)
    }
}

impl Deck {
    /// Puts other contests in place of its own. No more cards may be read afterwards.
    pub fn replace_contests(&mut self, contests: Vec<RawContest>) -> Result<()> {
        ensure!(
            contests.len() <= MAX_CONTESTS,
            "the CVRs have more than {} contests",
            thousands(MAX_CONTESTS)
        );
        // Each step is a set of contests: an earlier step and one contest more. Step 0 is empty.
        let mut steps = vec![(0, ContestId(0))];
        self.cards.iter_mut().for_each(|card| card.style = 0);
        for (contest, id) in contests.iter().zip((0..).map(ContestId)) {
            let mut next = HashMap::default();
            for (card, _) in contest.votes.iter() {
                let step = &mut self.cards[card as usize].style;
                *step = *next.entry(*step).or_insert_with(|| {
                    steps.push((*step, id));
                    steps.len() as u32 - 1
                });
            }
        }
        self.styles.clear();
        let mut styles = HashMap::default();
        for card in &mut self.cards {
            card.style = *styles.entry(card.style).or_insert_with_key(|&last| {
                let back = |&step: &u32| Some(steps[step as usize].0);
                let path = std::iter::successors(Some(last), back).take_while(|&step| step > 0);
                let mut held: Box<[_]> = path.map(|step| steps[step as usize].1).collect();
                held.reverse();
                let style = self.styles.len() as u32;
                self.styles.insert(held, style);
                style
            });
        }
        self.contests = contests;
        Ok(())
    }
}
