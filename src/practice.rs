//! The made-up election of the demo and of the practice pages: the paper, and what a scanner made
//! of it.

use std::path::Path;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use crate::disk;
use crate::error::Result;
use crate::office::PullCard;
use crate::office::batch_work::PullBatch;
use crate::text::csv_line;

pub const MAYOR: &str = "Mayor";
/// In each jurisdiction.
pub const CARDS: usize = 3000;
pub const BATCH_SIZE: usize = 100;

/// What a county's scanners give it.
#[derive(Clone, Copy, PartialEq)]
pub enum Equipment {
    /// Subtotals for so many of its first batches, and CVRs for the others.
    Subtotals(usize),
    OnlyTotals,
}

struct Contest {
    name: &'static str,
    /// The percentage of cards that hold it.
    on_cards: u32,
    vote_for: u8,
    threshold: &'static str,
    /// What voters mark, each with its percentage.
    marks: &'static [(&'static [&'static str], u32)],
}

const CONTESTS: [Contest; 3] = [
    Contest {
        name: MAYOR,
        on_cards: 100,
        vote_for: 1,
        threshold: "",
        marks: &[(&["Alder"], 50), (&["Birch"], 38), (&["Cedar"], 9), (&[], 3)],
    },
    Contest {
        name: "Council",
        on_cards: 80,
        vote_for: 2,
        threshold: "",
        marks: &[
            (&["Elm", "Fir"], 48),
            (&["Elm"], 10),
            (&["Fir", "Ginkgo"], 14),
            (&["Ginkgo", "Hazel"], 22),
            (&[], 6),
        ],
    },
    Contest {
        name: "School bond",
        on_cards: 60,
        vote_for: 1,
        threshold: "2/3",
        marks: &[(&["Yes"], 78), (&["No"], 17), (&[], 5)],
    },
];

/// A card's marks in each contest that it holds.
type Votes = [Option<&'static [&'static str]>; CONTESTS.len()];

/// One jurisdiction's cards.
pub struct Paper {
    marked: Vec<Votes>,
    scanned: Vec<Votes>,
}

fn id(card: usize) -> String {
    format!("1-{}-{}", card / BATCH_SIZE + 1, card % BATCH_SIZE + 1)
}

fn choices(contest: &Contest) -> Vec<&'static str> {
    let mut all = Vec::new();
    contest
        .marks
        .iter()
        .flat_map(|(marks, _)| *marks)
        .for_each(|choice| all.extend((!all.contains(choice)).then_some(*choice)));
    all
}

fn votes_for(cards: &[Votes], contest: usize, choice: &str) -> usize {
    cards.iter().filter(|card| card[contest].is_some_and(|marks| marks.contains(&choice))).count()
}

/// The rows of the marks format for one contest of one card.
fn rows(lead: &[&str], contest: &Contest, marks: Option<&[&str]>) -> String {
    let marks =
        marks.map_or(
            &["(not on ballot)"][..],
            |marks| if marks.is_empty() { &["(blank)"] } else { marks },
        );
    marks.iter().map(|mark| csv_line(lead.iter().chain([&contest.name, mark]))).collect()
}

impl Paper {
    /// The scanner takes one blank in five for a vote for Alder, and gives `stolen` percent of
    /// Alder's votes to Birch.
    pub fn new(seed: u64, cards: usize, stolen: u32) -> Self {
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        let mut percent = || rng.next_u32() % 100;
        let mut vote = |contest: &Contest| {
            let held = percent() < contest.on_cards;
            let mut left = percent();
            let found = contest
                .marks
                .iter()
                .find(|(_, share)| left.checked_sub(*share).map(|rest| left = rest).is_none());
            found.map(|(marks, _)| *marks).filter(|_| held)
        };
        let marked: Vec<Votes> = (0..cards).map(|_| CONTESTS.each_ref().map(&mut vote)).collect();
        let mut scanned = marked.clone();
        for card in &mut scanned {
            match card[0] {
                Some([]) if percent() < 20 => card[0] = Some(&["Alder"]),
                Some(["Alder"]) if percent() < stolen => card[0] = Some(&["Birch"]),
                _ => {}
            }
        }
        Self { marked, scanned }
    }

    pub fn cards(&self) -> usize {
        self.marked.len()
    }

    pub fn misread(&self) -> usize {
        self.marked.iter().zip(&self.scanned).filter(|(marked, scanned)| marked != scanned).count()
    }

    /// Writes `manifest.csv`, `results.csv`, and whichever of `cvr.csv` and `subtotals.csv` the
    /// equipment gives.
    pub fn write(&self, folder: &Path, equipment: Equipment) -> Result<()> {
        let (subtotalled, without_cvrs) = match equipment {
            Equipment::Subtotals(batches) => (batches, batches * BATCH_SIZE),
            Equipment::OnlyTotals => (0, self.cards()),
        };
        let mut cvrs =
            csv_line(["ballot_id", "tabulator", "batch", "position", "contest", "choice"]);
        for (at, card) in self.scanned.iter().enumerate().skip(without_cvrs) {
            let lead = [
                id(at),
                "1".into(),
                (at / BATCH_SIZE + 1).to_string(),
                (at % BATCH_SIZE + 1).to_string(),
            ];
            let held = CONTESTS.iter().zip(card).filter(|(_, marks)| marks.is_some());
            cvrs.extend(held.map(|(contest, marks)| {
                rows(&lead.each_ref().map(String::as_str), contest, *marks)
            }));
        }
        let batches = (1..=self.cards() / BATCH_SIZE)
            .map(|batch| format!("Box {},1,{batch},{BATCH_SIZE}\n", batch.div_ceil(5)));
        let manifest = String::from("Container,Tabulator,Batch Name,Number of Ballots\n")
            + &batches.collect::<String>();
        let results =
            String::from("contest,choice,votes,ballots,vote_for,threshold\n") + &self.results(None);
        let mut files = vec![("manifest.csv", manifest), ("results.csv", results)];
        files.extend((without_cvrs < self.cards()).then_some(("cvr.csv", cvrs)));
        files.extend((subtotalled > 0).then(|| ("subtotals.csv", self.subtotals(subtotalled))));
        files.iter().try_for_each(|(name, text)| {
            disk::write_new(&folder.join(name), text.as_bytes(), false)
        })
    }

    fn subtotals(&self, batches: usize) -> String {
        let mut text =
            csv_line(["tabulator", "batch", "contest", "choice", "votes", "ballots", "scanned"]);
        for (cards, batch) in self.scanned.chunks(BATCH_SIZE).take(batches).zip(1..) {
            for (at, contest) in CONTESTS.iter().enumerate() {
                let ballots = cards.iter().filter(|card| card[at].is_some()).count();
                text.extend(choices(contest).into_iter().map(|choice| {
                    let votes = votes_for(cards, at, choice);
                    format!("1,{batch},{},{choice},{votes},{ballots},{BATCH_SIZE}\n", contest.name)
                }));
            }
        }
        text
    }

    /// What a board counts in the batches of a pull list, as a filled sheet.
    pub fn count_drawn(&self, batches: &[PullBatch]) -> String {
        let mut text = csv_line(["batch", "contest", "choice", "count"]);
        for batch in batches {
            let cards = &self.marked[(batch.number as usize - 1) * BATCH_SIZE..][..BATCH_SIZE];
            let mut row = |contest: &str, label: &str, count: usize| {
                text += &csv_line([&batch.batch_id, contest, label, &count.to_string()]);
            };
            row("", "(all cards)", cards.len());
            let is_asked = |(_, contest): &(usize, &Contest)| {
                batch.contests.iter().any(|it| it == contest.name)
            };
            for (at, contest) in CONTESTS.iter().enumerate().filter(is_asked) {
                for choice in choices(contest).into_iter().chain(["Write-in"]) {
                    row(contest.name, choice, votes_for(cards, at, choice));
                }
                let no_vote = cards.iter().filter(|card| card[at].is_none_or(<[_]>::is_empty));
                row(contest.name, "(no vote)", no_vote.count());
            }
        }
        text
    }

    /// The scanner's totals as rows of a results file, with a last column for the jurisdiction if
    /// one is given.
    pub fn results(&self, jurisdiction: Option<&str>) -> String {
        let mut text = String::new();
        for (at, contest) in CONTESTS.iter().enumerate() {
            let ballots = self.scanned.iter().filter(|card| card[at].is_some()).count();
            for (place, choice) in choices(contest).into_iter().enumerate() {
                let numbers =
                    [votes_for(&self.scanned, at, choice), ballots, contest.vote_for.into()]
                        .map(|n| n.to_string());
                let threshold = if place == 0 { contest.threshold } else { "" };
                text += &csv_line(
                    [contest.name, choice, &numbers[0], &numbers[1], &numbers[2], threshold]
                        .into_iter()
                        .chain(jurisdiction),
                );
            }
        }
        text
    }

    /// Each contest that a card holds, with its choices and whether each is marked.
    pub fn face(&self, card: &PullCard) -> Vec<(&'static str, Vec<(&'static str, bool)>)> {
        let shown = |(contest, marks): (&Contest, Option<&[&str]>)| {
            let marks = marks?;
            let ovals = choices(contest).into_iter().map(|it| (it, marks.contains(&it)));
            Some((contest.name, ovals.collect()))
        };
        CONTESTS.iter().zip(self.votes_on(card)).filter_map(shown).collect()
    }

    fn votes_on(&self, card: &PullCard) -> Votes {
        let place = card.batch.parse::<usize>().ok().zip(card.position);
        let at = place.and_then(|(batch, position)| {
            (batch.checked_sub(1)?.checked_mul(BATCH_SIZE)? + position as usize).checked_sub(1)
        });
        at.and_then(|at| self.marked.get(at)).copied().unwrap_or_default()
    }

    /// What a board sees on the cards of a pull list, as a file of readings.
    pub fn read(&self, pulled: &[PullCard]) -> String {
        let mut text = csv_line(["ballot_id", "contest", "choice"]);
        for card in pulled {
            let asked = CONTESTS
                .iter()
                .zip(self.votes_on(card))
                .filter(|(contest, _)| card.contests.iter().any(|name| name == contest.name));
            text.extend(asked.map(|(contest, marks)| rows(&[&card.ballot_id], contest, marks)));
        }
        text
    }

    /// What a board counts for mayor in some batches, numbered from 0.
    pub fn count(&self, batches: std::ops::Range<usize>) -> crate::office::CountEntry {
        let cards = &self.marked[batches.start * BATCH_SIZE..batches.end * BATCH_SIZE];
        let votes: Vec<_> = choices(&CONTESTS[0])
            .into_iter()
            .map(|choice| (choice.to_owned(), votes_for(cards, 0, choice) as u32))
            .collect();
        let cards = cards.len() as u32;
        let batches = batches.map(|batch| format!("1/{}", batch + 1)).collect();
        let no_vote = cards - votes.iter().map(|(_, votes)| votes).sum::<u32>();
        crate::office::CountEntry {
            contest: MAYOR.into(),
            batches,
            cards,
            votes,
            no_vote,
            ..Default::default()
        }
    }
}
