//! Turns sessions into cards apart from the deck, so that every core can.

use std::ops::Range;

use foldhash::HashMap;

use super::manifests::{Contest, Contests};
use super::session::{Session, Target};
use crate::error::Result;
use crate::import::Problems;
use crate::import::deck::{Card, ChoiceId, ContestId, Deck, Id, Mark, Position};
use crate::text::thousands;

const NO_CONTEST: &str =
    "A contest is not in ContestManifest.json. Use the manifests exported with these CVRs";
const NO_CANDIDATE: &str = "A mark is for no candidate of its contest in CandidateManifest.json. \
     Use the manifests exported with these CVRs";
const NO_RANK: &str = "A mark has a rank that its contest does not offer. Export the CVRs again";

struct ReadCard {
    tabulator: String,
    batch: String,
    record: Option<u32>,
    votes: Range<usize>,
}

/// Some cards that follow each other in a file.
#[derive(Default)]
pub struct Cards {
    cards: Vec<ReadCard>,
    votes: Vec<(ContestId, Range<usize>)>,
    marks: Vec<Mark>,
    redacted: u64,
    voided: Vec<ContestId>,
    /// The party on whose line each choice was marked. The manifest seldom says.
    parties: HashMap<(ContestId, ChoiceId), u64>,
    pub problems: Problems,
}

impl Cards {
    /// `number` is the session's place in its file.
    pub fn add(&mut self, session: &mut Session, number: u64, contests: &Contests) {
        let place = || format!("session {}", thousands(number));
        let mut current = session.readings.iter().filter(|reading| reading.is_current);
        let (Some(reading), None) = (current.next(), current.next()) else {
            let kind = "A session needs exactly one reading with IsCurrent. Export the CVRs again";
            return self.problems.add(kind, 0, place());
        };
        if !reading.lists_contests {
            let kind = "A session has neither Cards nor Contests. Export the CVRs again";
            return self.problems.add(kind, 0, place());
        }
        if reading.is_redacted {
            self.redacted += 1;
            return;
        }
        let first = self.votes.len();
        for vote in &session.votes[reading.votes.clone()] {
            let targets = &session.targets[vote.targets.clone()];
            let contest = contests.get(vote.contest).ok_or(NO_CONTEST);
            if let Err(kind) = contest.and_then(|it| self.add_vote(it, vote.is_void, targets)) {
                self.problems.add(kind, 0, format!("{}, contest {}", place(), vote.contest));
            }
        }
        self.cards.push(ReadCard {
            tabulator: std::mem::take(&mut session.tabulator),
            batch: std::mem::take(&mut session.batch),
            record: session.record.parse().ok(),
            votes: first..self.votes.len(),
        });
    }

    fn add_vote(
        &mut self,
        contest: &Contest,
        is_void: bool,
        targets: &[Target],
    ) -> Result<(), &'static str> {
        let first = self.marks.len();
        let is_clear = |target: &&Target| {
            !is_void && !target.is_void && (target.is_vote || !target.is_ambiguous)
        };
        let clear = targets.iter().filter(is_clear);
        // IsVote differs between versions in a ranked contest, so there every clear mark stands.
        for target in clear.clone().filter(|target| target.is_vote || contest.ranks > 0) {
            let &choice = contest.choices.get(&target.candidate).ok_or(NO_CANDIDATE)?;
            let mark = match target.rank {
                _ if contest.ranks == 0 => Mark::vote(choice),
                rank if (1..=contest.ranks).contains(&rank) => Mark::ranked(choice, rank),
                _ => return Err(NO_RANK),
            };
            let Some(party) = target.party else {
                self.marks.push(mark);
                continue;
            };
            self.parties.entry((contest.id, choice)).or_insert(party);
            // Marks on two of one candidate's party lines are one vote.
            let is_other_line =
                |other: &Target| other.candidate == target.candidate && other.party != target.party;
            if !(self.marks[first..].contains(&mark) && clear.clone().any(is_other_line)) {
                self.marks.push(mark);
            }
        }
        if self.marks.len() == first && clear.count() > contest.vote_for {
            self.marks.push(Mark::OVERVOTE);
        } else if self.marks.len() == first && (is_void || targets.iter().any(|it| it.is_void)) {
            self.voided.push(contest.id);
        }
        self.votes.push((contest.id, first..self.marks.len()));
        Ok(())
    }

    pub fn deal(mut self, deck: &mut Deck) -> Result<()> {
        deck.redacted += self.redacted;
        self.voided.into_iter().for_each(|contest| deck.contest_mut(contest).voided += 1);
        for ((contest, choice), party) in self.parties {
            let choice = deck.contest_mut(contest).choice_mut(choice);
            if choice.party.is_empty() {
                choice.party = party.to_string();
            }
        }
        for ReadCard { tabulator, batch, record, votes } in &self.cards {
            for (contest, marks) in &self.votes[votes.clone()] {
                deck.vote(*contest, &mut self.marks[marks.clone()]);
            }
            let place = Card { tabulator, batch, ..Card::default() };
            if let Some(record) = *record {
                let id = format!("{tabulator}-{batch}-{record}");
                deck.end_card(Card {
                    id: Id::Given(&id),
                    position: Position::Sequence(record),
                    ..place
                })?;
            } else {
                deck.warn(
                    "RecordId is redacted, so the cards cannot be found in their batches. Use the \
                     original export."
                        .into(),
                );
                deck.end_card(place)?;
            }
        }
        Ok(())
    }
}
