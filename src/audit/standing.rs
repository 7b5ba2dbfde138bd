//! Where each contest stands, and the verdict.

use super::{Card, Ending, HandCount, PlannedRace, Race, SampleId, Settled, Standing, State};
use crate::log::action::Verdict;

impl State {
    pub fn has_failed(&self, race: &Race) -> bool {
        race.parts
            .iter()
            .map(|part| part.jurisdiction)
            .chain(self.joined(race))
            .any(|id| self.jurisdiction(id).failed())
    }

    pub fn audited(&self, race: &Race) -> Option<&PlannedRace> {
        self.sampling
            .as_ref()?
            .contest_named(&race.name)
            .filter(|audited| std::ptr::eq(&*audited.race, race))
    }

    /// An order names its race, and if two races have one name, that means the first.
    pub fn count_of(&self, race: &Race) -> Option<&HandCount> {
        self.counts.get(&race.name).filter(|_| {
            self.merged().named(&race.name).is_some_and(|named| std::ptr::eq(&**named, race))
        })
    }

    /// The standing of the contests that a sample still tests, if it tests any.
    pub fn sample_standing(&self, sample: SampleId) -> Option<Standing> {
        let sampling = self.sampling.as_ref()?;
        let progress = self.progress(sample)?;
        Some(if progress.test.stops(sampling.plan.risk_limit.value()) {
            Standing::Confirmed
        } else if progress.trace.len() >= sampling.most_draws(sample) as usize {
            Standing::HandCountRequired
        } else {
            Standing::InProgress
        })
    }

    pub fn standing(&self, race: &Race) -> Standing {
        let standing = match (self.settled(race), self.audited(race).zip(self.sampling.as_ref())) {
            (Some(settled), _) => match settled {
                Settled::Outcome(_) => Standing::HandCounted,
                Settled::NoOutcome => Standing::NoOutcome,
                _ => Standing::HandCountRequired,
            },
            (None, Some((audited, sampling))) if self.is_sampled(audited) => self
                .sample_standing(sampling.sample_of(audited))
                .unwrap_or(Standing::HandCountRequired),
            (None, None) if race.obstacle.is_none() => return Standing::NotAudited,
            _ => Standing::HandCountRequired,
        };
        let abandoned = matches!(self.ending, Some(Ending::Abandoned(_)));
        if abandoned || self.has_failed(race) { Standing::NoOutcome } else { standing }
    }

    /// Whether a hand count found other winners than were announced.
    pub fn is_corrected(&self, race: &Race) -> bool {
        let Some(counted) = self.counted(race) else { return false };
        let announced = race.announced();
        // A write-in counted by name may take the number that the pool had.
        let renumbered =
            announced.rests_on_write_ins(&race.contest) && counted.contest != race.contest;
        matches!(counted.settled, Settled::Outcome(found) if found != announced || renumbered)
    }

    pub fn standings(&self) -> Vec<Standing> {
        self.races().iter().map(|race| self.standing(race)).collect()
    }

    pub fn verdict(&self) -> Verdict {
        let standings = self.standings();
        let given_up = matches!(self.ending, Some(Ending::Abandoned(_)))
            || self.jurisdictions.iter().any(|jurisdiction| jurisdiction.failed());
        if given_up || standings.contains(&Standing::NoOutcome) {
            Verdict::NoOutcome
        } else if self.sampling.is_none() || standings.contains(&Standing::InProgress) {
            Verdict::InProgress
        } else if standings.contains(&Standing::HandCountRequired) {
            Verdict::HandCountRequired
        } else if self.races().iter().any(|race| self.is_corrected(race)) {
            Verdict::Corrected
        } else {
            Verdict::Confirmed
        }
    }

    /// Whether the audit may be closed. In a state, contests without an outcome leave the others
    /// standing.
    pub fn can_close(&self) -> bool {
        match self.verdict() {
            Verdict::Confirmed | Verdict::Corrected => true,
            Verdict::NoOutcome if self.is_statewide() && self.sampling.is_some() => {
                let standings = self.standings();
                let has = |wanted: [Standing; 2]| {
                    standings.iter().any(|standing| wanted.contains(standing))
                };
                has([Standing::Confirmed, Standing::HandCounted])
                    && !has([Standing::InProgress, Standing::HandCountRequired])
            }
            _ => false,
        }
    }

    /// The planned contests that more readings could still help.
    pub fn unfinished(&self) -> Vec<&PlannedRace> {
        let audited = self.sampling.iter().flat_map(|sampling| &sampling.audited);
        audited.filter(|audited| self.standing(&audited.race) == Standing::InProgress).collect()
    }

    /// The drawn cards that await a reading, each with the contests to read, in the order of their
    /// rows.
    pub fn awaited(&self) -> Vec<(&Card, Vec<&PlannedRace>)> {
        let unfinished = self.unfinished();
        let cards = self.sampling.iter().flat_map(|sampling| sampling.cards.values());
        let unread = |card: &Card, audited: &PlannedRace| {
            card.asked(audited).is_some() && !card.contests.contains_key(&audited.number)
        };
        cards
            .filter(|card| !self.jurisdiction(card.jurisdiction).failed())
            .map(|card| {
                (
                    card,
                    unfinished
                        .iter()
                        .copied()
                        .filter(|audited| unread(card, audited))
                        .collect::<Vec<_>>(),
                )
            })
            .filter(|(_, contests)| !contests.is_empty())
            .collect()
    }

    /// The cards that have been read and not opened, each with those of its contests that are still
    /// sampled.
    pub fn unopened(&self) -> Vec<(&Card, Vec<&PlannedRace>)> {
        let Some(sampling) = &self.sampling else { return Vec::new() };
        let contests = |card: &Card| {
            let closed =
                card.contests.iter().filter(|(_, read_so_far)| read_so_far.shown.is_none());
            closed
                .filter_map(|(&number, _)| sampling.contest(number).ok())
                .filter(|audited| self.is_sampled(audited))
                .collect::<Vec<_>>()
        };
        let cards =
            sampling.cards.values().filter(|card| !self.jurisdiction(card.jurisdiction).failed());
        cards
            .map(|card| (card, contests(card)))
            .filter(|(_, contests)| !contests.is_empty())
            .collect()
    }
}
