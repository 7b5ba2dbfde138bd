//! A small election, made up from a seed, with its true paper and its officials' files.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng as _};

use super::paper::{Law, Person, Seat};
use crate::office::MethodName;

pub const RANKS: usize = 4;

pub struct Dice(ChaCha20Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha20Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }
}

/// The marks for mayor, or nothing if the contest is not there.
pub type Marks = Option<Vec<Person>>;

#[derive(Debug, Clone)]
pub struct Card {
    pub paper: Marks,
    /// Nothing if it was never scanned.
    pub cvr: Option<Marks>,
    /// Whether boards can still find it.
    pub is_found: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Treatment {
    Listed,
    /// The state leaves it out, and holds back all that it hands in.
    Silenced,
    /// The state leaves it out, and its own name for the contest differs in case.
    Respelt,
}

#[derive(Debug, Clone)]
pub struct County {
    pub name: String,
    pub treatment: Treatment,
    /// Two batches, of which the first has half of the manifest's cards.
    pub cards: Vec<Card>,
    /// The cards that the manifest counts. The rest stand at the end of the second batch.
    pub in_manifest: usize,
    /// Whether the last CVR was exported twice.
    pub has_double: bool,
    /// How each batch is published.
    pub equipment: [Equipment; 2],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Equipment {
    Cvrs,
    PooledCvrs,
    Subtotals,
}

#[derive(Debug, Clone)]
pub struct Election {
    pub office: Seat,
    pub counties: Vec<County>,
    pub method: MethodName,
    /// Whether every CVR is true, and the state lists every county.
    pub is_honest: bool,
}

pub fn label(person: Person) -> String {
    if person.is_uppercase() { person.into() } else { "Write-in".into() }
}

fn office(dice: &mut Dice) -> Seat {
    let law = match dice.below(7) {
        0 => Law::Plurality { seats: 1 },
        1 => Law::Plurality { seats: 2 },
        2 => {
            let (part, whole) = [(1, 2), (3, 5), (2, 3)][dice.below(3)];
            Law::Threshold { part, whole, at_least: dice.one_in(2) }
        }
        3 => Law::MajorityOrRunoff,
        _ => Law::InstantRunoff,
    };
    let standing = if matches!(law, Law::Threshold { .. }) { 2 } else { 2 + dice.below(2) };
    let withdrawn = dice.one_in(5).then_some('W');
    let listed = ('A'..).take(standing).chain(withdrawn).collect();
    Seat { law, listed, written_in: ('x'..).take(dice.below(4)).collect(), withdrawn }
}

/// One way to vote. Now and then it is a blank or an overvote.
fn marks(office: &Seat, dice: &mut Dice) -> Vec<Person> {
    let most = if office.law == Law::InstantRunoff { RANKS } else { office.marks_allowed() };
    let length = if dice.one_in(12) {
        [0, RANKS.min(most + 1)][dice.below(2)]
    } else {
        1 + dice.below(most)
    };
    let mut people = [&office.listed[..], &office.written_in].concat();
    let mut marks = Vec::new();
    while marks.len() < length && !people.is_empty() {
        // Listed candidates come first, and are likelier.
        let at = dice.below(people.len()).min(dice.below(2 * people.len()));
        marks.push(people.remove(at));
    }
    marks
}

/// Voters come in blocs, so that the cards that go astray can be unlike the rest.
fn bloc(office: &Seat, dice: &mut Dice, most: usize) -> Vec<Card> {
    let paper = (!dice.one_in(10)).then(|| marks(office, dice));
    vec![Card { cvr: Some(paper.clone()), paper, is_found: true }; 1 + dice.below(most)]
}

/// A bloc for each write-in candidate, whose voters all have the same second choice.
fn campaigns(office: &Seat, dice: &mut Dice) -> Vec<Card> {
    let second = office.listed[dice.below(2)];
    let bloc = |&first: &Person| {
        let paper = Some(vec![first, second]);
        vec![Card { cvr: Some(paper.clone()), paper, is_found: true }; 1 + dice.below(10)]
    };
    office.written_in.iter().flat_map(bloc).collect()
}

impl Election {
    pub fn new(dice: &mut Dice) -> Self {
        let mut election = Self {
            office: office(dice),
            counties: Vec::new(),
            method: if dice.one_in(2) { MethodName::PerContest } else { MethodName::SuperSimple },
            is_honest: dice.one_in(2),
        };
        for at in 0..[1, 1, 2, 3][dice.below(4)] {
            let treatment = match dice.below(4) {
                _ if at == 0 || election.is_honest => Treatment::Listed,
                0 => Treatment::Silenced,
                1 => Treatment::Respelt,
                _ => Treatment::Listed,
            };
            let county = election.county(["North", "South", "West"][at], treatment, dice);
            election.counties.push(county);
        }
        election
    }

    fn county(&self, name: &str, treatment: Treatment, dice: &mut Dice) -> County {
        let office = &self.office;
        let first = Some(vec![office.listed[dice.below(2)]]);
        let mut cards = vec![Card { cvr: Some(first.clone()), paper: first, is_found: true }; 2];
        for _ in 0..2 + dice.below(5) {
            let mut bloc = bloc(office, dice, 14);
            if !self.is_honest && dice.one_in(5) {
                // The method per-contest says that it trusts which cards hold a contest.
                let is_dropped = self.method == MethodName::SuperSimple && dice.one_in(3);
                let cvr = (!is_dropped).then(|| marks(office, dice));
                bloc.iter_mut().for_each(|card| card.cvr = Some(cvr.clone()));
            }
            cards.extend(bloc);
        }
        if office.law == Law::InstantRunoff && dice.one_in(3) {
            cards.extend(campaigns(office, dice));
        }
        // Of a county that publishes nothing, only its boards can say what it holds.
        let mut astray = |change: fn(&mut Card)| {
            let most = [2, 25][dice.below(2)];
            let is_some = treatment != Treatment::Silenced && dice.one_in(4);
            let mut bloc = if is_some { bloc(office, dice, most) } else { Vec::new() };
            bloc.iter_mut().for_each(change);
            bloc
        };
        cards.extend(astray(|card| card.is_found = false));
        cards.extend(astray(|card| card.cvr = None));
        let in_manifest = cards.len();
        cards.extend(match dice.below(3) {
            _ if treatment == Treatment::Silenced || !dice.one_in(3) => Vec::new(),
            kind => {
                let most = [2, 25][dice.below(2)];
                let beyond = bloc(office, dice, most).into_iter();
                beyond
                    .map(|card| Card {
                        cvr: card.cvr.filter(|_| kind == 0),
                        is_found: kind < 2,
                        ..card
                    })
                    .collect()
            }
        });
        let has_double = cards.iter().all(|card| card.cvr.is_some()) && dice.one_in(8);
        // A batch cannot both lack CVRs and have too many, or their places would be unknown.
        if cards[..in_manifest].iter().any(|card| card.cvr.is_none()) {
            cards[in_manifest..].iter_mut().for_each(|card| card.cvr = None);
        }
        County {
            name: name.into(),
            treatment,
            cards,
            in_manifest,
            has_double,
            equipment: [Equipment::Cvrs; 2],
        }
    }

    pub fn is_statewide(&self) -> bool {
        self.counties.len() > 1
    }

    /// The marks of every card that was cast, and that passes a test.
    pub fn paper(&self, test: fn(&Card) -> bool) -> Vec<&[Person]> {
        let cards = self.counties.iter().flat_map(|county| &county.cards);
        cards.filter(|card| test(card)).filter_map(|card| card.paper.as_deref()).collect()
    }

    /// What the voting system announces, from its CVRs.
    pub fn results(&self, dice: &mut Dice) -> String {
        let office = &self.office;
        let listed = || self.counties.iter().filter(|it| it.treatment == Treatment::Listed);
        let counted: Vec<Person> = office.listed.iter().copied().chain(['w']).collect();
        let scanned: Vec<Vec<Vec<Person>>> = listed().map(County::pooled_cvrs).collect();
        let all: Vec<&[Person]> = scanned.iter().flatten().map(Vec::as_slice).collect();
        // Some systems run the write-ins as one candidate, and some pass over them.
        let pools = dice.one_in(2);
        let runs = |it: &Person| Some(*it) != office.withdrawn && (pools || *it != 'w');
        let running: Vec<_> = counted.iter().copied().filter(runs).collect();
        let mut text = String::from(
            "jurisdiction,contest,choice,votes,ballots,vote_for,rule,threshold,ranks,winner\n",
        );
        for (county, cvrs) in listed().zip(&scanned) {
            let cvrs: Vec<&[Person]> = cvrs.iter().map(Vec::as_slice).collect();
            for &person in &counted {
                let is_overvote = |marks: &[Person]| {
                    office.law != Law::InstantRunoff && marks.len() > office.marks_allowed()
                };
                let valid = cvrs.iter().filter(|marks| !is_overvote(marks));
                let votes = valid
                    .filter(|marks| office.counts_for(marks, &counted).contains(&person))
                    .count();
                let votes = if Some(person) == office.withdrawn {
                    "withdrawn".into()
                } else {
                    votes.to_string()
                };
                let rule = match office.law {
                    Law::Threshold { part, whole, at_least } if person == 'A' => {
                        format!(",{}{part}/{whole},,", if at_least { ">=" } else { "" })
                    }
                    Law::Plurality { .. } | Law::Threshold { .. } => ",,,".into(),
                    Law::MajorityOrRunoff => "majority-or-runoff,,,".into(),
                    Law::InstantRunoff => {
                        let winner = office.runoff(&all, &running).into_iter().flatten().next();
                        format!(",,{RANKS},{}", label(winner.unwrap()))
                    }
                };
                text += &format!(
                    "{},Mayor,{},{votes},{},{},{rule}\n",
                    county.name,
                    label(person),
                    cvrs.len(),
                    office.marks_allowed()
                );
            }
        }
        text
    }
}

impl County {
    pub fn cvrs(&self) -> impl Iterator<Item = (usize, &Marks)> {
        let double = self.cards.last().filter(|_| self.has_double);
        self.cards
            .iter()
            .chain(double)
            .enumerate()
            .filter_map(|(at, card)| Some((at, card.cvr.as_ref()?)))
    }

    /// The CVRs that hold the contest, with `w` for any write-in.
    fn pooled_cvrs(&self) -> Vec<Vec<Person>> {
        let pooled = |person: &Person| if person.is_uppercase() { *person } else { 'w' };
        self.cvrs()
            .filter_map(|(_, marks)| Some(marks.as_ref()?.iter().map(pooled).collect()))
            .collect()
    }

    pub fn batches(&self) -> [&[Card]; 2] {
        self.cards.split_at(self.in_manifest / 2).into()
    }

    /// Its own name for the contest.
    pub fn contest(&self) -> &'static str {
        if self.treatment == Treatment::Respelt { "MAYOR" } else { "Mayor" }
    }

    pub fn manifest(&self) -> String {
        let first = self.in_manifest / 2;
        format!("Batch,Cards\n1,{first}\n2,{}\n", self.in_manifest - first)
    }

    /// Every card also holds a bond, so that one without the mayor still has a CVR.
    pub fn cvr_file(&self, law: Law) -> String {
        let contest = self.contest();
        let first = self.in_manifest / 2;
        let mut text = String::from("ballot_id,batch,position,contest,choice,rank\n");
        for (at, marks) in self.cvrs() {
            let (batch, position) = if at < first { (1, at + 1) } else { (2, at + 1 - first) };
            if self.equipment[batch - 1] == Equipment::Subtotals {
                continue;
            }
            let lead = format!("c{at},{batch},{position}");
            text += &format!("{lead},Bond,Yes,\n");
            if marks.as_ref().is_some_and(Vec::is_empty) {
                text += &format!("{lead},{contest},(blank),\n");
            }
            for (&person, rank) in marks.iter().flatten().zip(1_u8..) {
                let rank = if law == Law::InstantRunoff { rank.to_string() } else { String::new() };
                text += &format!("{lead},{contest},{},{rank}\n", label(person));
            }
        }
        text
    }
}
