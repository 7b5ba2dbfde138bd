//! Takes an election through the office's real operations.

use std::collections::BTreeMap;

use super::election::{Card, County, Dice, Election, Treatment, label};
use super::paper::Person;
use crate::audit::{self, CardContest, PlannedPool, PlannedRace, Reading, Settled};
use crate::election::{Choice, Contest, Marks, Row, Tally};
use crate::files::{HashedFile, Populations, style};
use crate::log::action::{Role, Seen, Shown};
use crate::log::{PartyId, Salt};
use crate::office::keys::KeyFile;
use crate::office::tests::trial::*;
use crate::office::*;
use crate::risk::{Paper, Steps};

pub struct Running<'a> {
    pub trial: Trial,
    election: &'a Election,
    boards: Vec<KeyFile>,
}

fn reason() -> Option<String> {
    Some("A made-up election".into())
}

fn selection(marks: &[Person], contest: &Contest) -> crate::election::Selection {
    let number = |&person: &Person| {
        Choice::at(contest.choices.iter().position(|it| *it == label(person)).unwrap())
    };
    let choices = marks.iter().map(number);
    let marks = if contest.has_ranks() {
        Marks::Ranks(choices.map(|it| vec![it]).collect())
    } else {
        Marks::Votes(choices.collect())
    };
    marks.selection(contest)
}

impl<'a> Running<'a> {
    /// Published, attested and planned.
    pub fn planned(election: &'a Election, dice: &mut Dice) -> Self {
        let mut trial = Trial::empty();
        let mut clerks = Vec::new();
        let mut boards = Vec::new();
        for County { name, .. } in &election.counties {
            let place = election.is_statewide().then_some(&**name);
            clerks.push(trial.enroll(&format!("{name} clerk"), Role::Official, place));
            boards.push(trial.enroll(&format!("{name} board"), Role::Board, place));
        }
        let mut results = Some(trial.write("results.csv", election.results(dice)));
        if election.is_statewide() {
            let inputs = Inputs { results: results.take(), ..Inputs::default() };
            trial.official(|office, by| office.results(by, &inputs)).unwrap();
        }
        trial.office.keep_secrets_in(&trial.path("secrets"));
        for (county, clerk) in election.counties.iter().zip(&clerks) {
            if county.treatment != Treatment::Silenced {
                let cvrs = county.cvr_file(election.office.law);
                let inputs = Inputs {
                    cvrs: Vec::from_iter(
                        (cvrs.lines().count() > 1).then(|| trial.write("cvr.csv", &cvrs)),
                    ),
                    subtotals: county
                        .subtotals(&election.office)
                        .map(|it| trial.write("subtotals.csv", it)),
                    pools: county.pools(),
                    manifest: Some(trial.write("manifest.csv", county.manifest())),
                    results: results.clone(),
                    accept_extra_cvrs: reason(),
                    vote_for: vec![("Mayor".into(), election.office.marks_allowed() as u16)],
                    ..Inputs::default()
                };
                let options = PublishOptions {
                    no_guide: false,
                    inputs,
                    accept_missing_cvrs: reason(),
                    accept_privacy_risk: reason(),
                };
                trial.signed(clerk, |office, by| office.publish(by, &options)).unwrap();
                let mut oath = Attestation { explanation: reason(), ..attestation(true) };
                oath.accounting.cards_cast = Some(county.cards.len() as u32);
                trial.signed(clerk, |office, by| office.attest(by, &oath)).unwrap();
            }
        }
        // So many draws are allowed that no small election is barred for its size.
        let plan = PlanOptions {
            contests: vec!["Mayor".into()],
            method: election.method,
            max_draws: Some(1_000_000),
            ..per_contest()
        };
        trial.official(|office, by| office.plan(by, &plan)).unwrap();
        Self { trial, election, boards }
    }

    pub fn mayor(&self) -> &PlannedRace {
        &self.trial.office.state.sampling.as_ref().unwrap().planned[0]
    }

    /// Whether all that the sample could draw holds as much error as some margin.
    pub fn is_overstated(&self) -> bool {
        if self.election.method == MethodName::Batch {
            return self.mean_taint() * self.mayor().weights.bound() >= 1.0 - 1e-9;
        }
        let mut sums = self.overstatements().into_iter().zip(&self.mayor().assertions);
        sums.any(|(sum, assertion)| sum >= Steps::of(assertion.margin).0)
    }

    /// The mean taint of a draw, if boards count truly.
    fn mean_taint(&self) -> f64 {
        let planned = self.mayor();
        let contest = &planned.race.contest;
        let weighted = |(at, pool): (usize, &PlannedPool)| {
            let county = &self.election.counties[pool.jurisdiction.0];
            let batches = self.trial.office.state.batches_of(pool);
            let cards = batches.flat_map(|it| county.batches()[usize::from(it.batch == "2")]);
            let found: Vec<_> = cards.filter(|card| card.is_found).collect();
            let marked = found.iter().filter_map(|card| card.paper.as_ref());
            let votes = marked
                .map(|marks| (selection(marks, contest), 1))
                .collect::<Tally>()
                .votes(contest);
            let (before, through) = planned.weights.span(at);
            let taint = || pool.subtotal().taint(&planned.assertions, found.len() as u32, &votes);
            if through > before { (through - before) as f64 * taint() } else { 0.0 }
        };
        planned.pools.iter().enumerate().map(weighted).sum::<f64>() / planned.weights.total() as f64
    }

    /// For each assertion, the sum of its overstatements over every row that the sample could draw.
    fn overstatements(&self) -> Vec<i64> {
        let office = &self.trial.office;
        let planned = self.mayor();
        let mut sums = vec![0; planned.assertions.len()];
        for ((id, place), county) in office.state.numbered().zip(&self.election.counties) {
            let Some(facts) = place.facts() else { continue };
            let mut population = Populations::new(id, &[planned]);
            style::scan(HashedFile::open(&office.files(), &facts.style).unwrap(), |row, found| {
                let mut can_be_drawn = match self.election.method {
                    MethodName::SuperSimple => true,
                    MethodName::Colorado => planned.race.part(id).is_some(),
                    _ => false,
                };
                population.each(found, |_| can_be_drawn = true);
                let mut drawn = audit::Card {
                    drawn: found.drawn(Row(office.state.rows_before(id) + row.0)),
                    jurisdiction: id,
                    samples: BTreeMap::new(),
                    contests: BTreeMap::new(),
                    refused: BTreeMap::new(),
                };
                self.read_and_open(&mut drawn, row, county);
                let comparison = office.state.compare(&drawn, planned).unwrap();
                for (sum, d) in
                    sums.iter_mut().zip(comparison.overstatements()).filter(|_| can_be_drawn)
                {
                    *sum += d.0;
                }
                Ok(())
            })
            .unwrap();
        }
        sums
    }

    fn read_and_open(&self, drawn: &mut audit::Card, row: Row, county: &County) {
        let PlannedRace { race, number, .. } = self.mayor();
        let card = &county.cards[row.0 as usize - 1];
        let paper = match &card.paper {
            _ if !card.is_found => Paper::NotFound,
            Some(marks) => Paper::Read(selection(marks, &race.contest)),
            None => Paper::NotOnCard,
        };
        let shown = match (drawn.listed(race), &card.cvr) {
            (Some(_), Some(Some(marks))) => Shown::Opened {
                salt: Salt([0; 16]),
                selection: Some(selection(marks, &race.contest)),
            },
            _ => Shown::Unlisted,
        };
        let reading = Reading {
            line: 0,
            board: PartyId(0),
            seen: Seen::OnCard,
            paper,
            original: false,
            comment: None,
        };
        drawn.contests.insert(*number, CardContest { readings: vec![reading], shown: Some(shown) });
    }

    fn settled(&self) -> Settled {
        self.trial.office.state.settled(&self.mayor().race).unwrap()
    }

    /// True boards count all that they can find, and the official ends a count that can go no
    /// further.
    pub fn count_by_hand(&mut self, dice: &mut Dice) {
        self.trial.order("Mayor");
        let takes_names = self.trial.office.state.takes_named_write_ins(&self.mayor().race);
        let hears_silenced = dice.one_in(2);
        let mut by_name = takes_names && (self.election.is_honest || dice.one_in(2));
        self.enter_round(by_name, false, hears_silenced);
        loop {
            match self.settled() {
                Settled::NeedsNames if takes_names && !by_name => {
                    by_name = true;
                    self.enter_round(true, true, hears_silenced);
                }
                Settled::NeedsRound => self.enter_round(by_name, false, hears_silenced),
                Settled::Outcome(_) => return,
                _ => break,
            }
        }
        self.trial.official(|office, by| office.end_count(by, "Mayor", "Cards are gone")).unwrap();
    }

    fn enter_round(&mut self, by_name: bool, amends: bool, hears_silenced: bool) {
        let office = &self.trial.office;
        let race = &self.mayor().race;
        let next = office.state.count_of(race).unwrap().rounds.len() as u16 + 1;
        let open = office.open_round(race, amends, Some(next));
        let in_count = open.continuing.iter().filter(|&choice| Some(choice) != open.tied.first());
        let names: Vec<String> = in_count.map(|&it| open.contest.name_of(it).to_owned()).collect();
        for (county, board) in self.election.counties.iter().zip(self.boards.clone()) {
            let has_manifest = county.treatment != Treatment::Silenced;
            for (cards, batch) in
                county.batches().into_iter().zip(1..).filter(|_| has_manifest || hears_silenced)
            {
                let mut entry = self.pool(cards, &names, by_name && open.number == 1);
                entry.lacking = entry.lacking.filter(|_| has_manifest);
                let entry = CountEntry {
                    batches: vec![format!("{batch}")],
                    round: Some(open.number),
                    amend: reason().filter(|_| amends),
                    ..entry
                };
                self.trial.signed(&board, |office, by| office.totals(by, &entry)).unwrap();
            }
        }
    }

    /// The totals of the cards that are found, for the choices with these `names`.
    fn pool(&self, cards: &[Card], names: &[String], names_write_ins: bool) -> CountEntry {
        let office = &self.election.office;
        let is_counted = |person: &Person| {
            names.contains(&person.to_string()) || names.contains(&label(*person))
        };
        let counted: Vec<Person> =
            office.listed.iter().chain(&office.written_in).copied().filter(is_counted).collect();
        let found = || cards.iter().filter(|card| card.is_found);
        let mut votes: BTreeMap<String, u32> = names.iter().map(|name| (name.clone(), 0)).collect();
        let mut entry = CountEntry {
            contest: "Mayor".into(),
            accept_privacy_risk: reason(),
            ..CountEntry::default()
        };
        for marks in found().filter_map(|card| card.paper.as_ref()) {
            let line = |person: Person| {
                if names_write_ins || names.contains(&person.to_string()) {
                    person.to_string()
                } else {
                    label(person)
                }
            };
            let mut lines: Vec<_> =
                office.counts_for(marks, &counted).into_iter().map(line).collect();
            lines.dedup();
            entry.cards += 1;
            entry.no_vote += u32::from(lines.is_empty());
            lines.into_iter().for_each(|line| *votes.entry(line).or_default() += 1);
        }
        (entry.votes, entry.write_ins) =
            votes.into_iter().partition(|(name, _)| names.contains(name));
        CountEntry { lacking: Some(found().count() as u32 - entry.cards), ..entry }
    }
}
