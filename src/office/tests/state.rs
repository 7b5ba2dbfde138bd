//! An audit of two counties in a scratch folder, each signing from its own.

use std::path::PathBuf;

use super::trial::*;
use crate::log::action::{Role, Verdict};
use crate::office::keys::KeyFile;
use crate::office::*;

pub struct County {
    pub name: &'static str,
    pub home: PathBuf,
    pub clerk: KeyFile,
    pub board: KeyFile,
    pub cards: Cards,
}

pub struct TwoCounties {
    pub trial: Trial,
    pub counties: Vec<County>,
    pub files: u32,
}

pub const NORTH: &[Group] = &[(400, "Mayor:A;Sheriff:X", None), (200, "Mayor:B;Sheriff:Y", None)];
pub const SOUTH: &[Group] = &[(200, "Mayor:A;Sheriff:P", None), (100, "Mayor:B;Sheriff:Q", None)];
pub const NORTH_ALONE: &str = "Mayor,A,400,600,North\nMayor,B,200,600,North\n";
pub const BOTH: &str =
    "Mayor,A,400,600,North\nMayor,B,200,600,North\nMayor,A,200,300,South\nMayor,B,100,300,South\n";

pub fn north_totals() -> CountEntry {
    totals(1..=12, &[("A", 400), ("B", 200)], 0)
}

impl TwoCounties {
    pub fn new(north: &[Group], south: &[Group], results: &str) -> Self {
        Self::on(Trial::empty(), north, south, results)
    }

    pub fn on(mut trial: Trial, north: &[Group], south: &[Group], results: &str) -> Self {
        let county = |(name, groups): (&'static str, &[Group])| {
            let clerk = trial.enroll(&format!("{name} clerk"), Role::Official, Some(name));
            let board = trial.enroll(&format!("{name} board"), Role::Board, Some(name));
            County {
                name,
                home: trial.path(name),
                clerk,
                board,
                cards: Cards::write(&trial.path(name), groups, 0),
            }
        };
        let counties = [("North", north), ("South", south)].map(county).into();
        let results =
            Some(trial.write(
                "state.csv",
                format!("contest,choice,votes,ballots,jurisdiction\n{results}"),
            ));
        trial
            .official(|office, by| office.results(by, &Inputs { results, ..Inputs::default() }))
            .unwrap();
        Self { trial, counties, files: 0 }
    }

    pub fn sign(
        &mut self,
        at: usize,
        role: Role,
        operation: impl Operation,
    ) -> crate::Result<PathBuf> {
        let county = &self.counties[at];
        self.files += 1;
        self.trial.offline(
            if role == Role::Board { &county.board } else { &county.clerk },
            Some(&county.home),
            &format!("{}.json", self.files),
            operation,
        )
    }

    pub fn hand_in(
        &mut self,
        at: usize,
        role: Role,
        operation: impl Operation,
    ) -> crate::Result<()> {
        let file = self.sign(at, role, operation)?;
        self.trial.office.submit(&[&file]).map(drop)
    }

    pub fn publication(&mut self, at: usize, omit: &[&str]) -> PathBuf {
        let inputs = Inputs {
            omit: omit.iter().map(|&name| name.into()).collect(),
            ..self.counties[at].cards.inputs.clone()
        };
        self.sign(at, Role::Official, |office, by| {
            office.publish(by, &PublishOptions { inputs, ..PublishOptions::default() })
        })
        .unwrap()
    }

    pub fn publish(&mut self, at: usize, omit: &[&str]) {
        let file = self.publication(at, omit);
        self.trial
            .office
            .submit(&[&file])
            .and_then(|_| {
                self.hand_in(at, Role::Official, |office, by| office.attest(by, &attestation(true)))
            })
            .unwrap();
    }

    pub fn seeded(north: &[Group], south: &[Group], results: &str, plan: &PlanOptions) -> Self {
        let mut state = Self::new(north, south, results);
        [1, 0].into_iter().for_each(|at| state.publish(at, &[]));
        state.trial.seed(plan);
        state
    }

    pub fn count(&mut self, at: usize, entry: CountEntry) {
        self.hand_in(at, Role::Board, |office, by| office.totals(by, &entry)).unwrap();
    }

    pub fn finish(&mut self) -> Verdict {
        while !self.trial.office.state.assess().unfinished().is_empty() {
            self.trial.draw(RoundSize::Enough);
            for at in 0..2 {
                let pulled =
                    self.trial.office.pull_list(Some(self.counties[at].name), None).unwrap();
                if !pulled.is_empty() {
                    let file =
                        self.counties[at].cards.readings(&pulled, &self.trial.path("readings.csv"));
                    self.hand_in(at, Role::Board, |office, by| {
                        office.read(by, &file, &ReadOptions::default())
                    })
                    .unwrap();
                }
                if pulled.iter().any(|card| !card.pooled) {
                    self.hand_in(at, Role::Official, |office, by| {
                        office.reveal(by, &RevealOptions::default())
                    })
                    .unwrap();
                }
            }
        }
        self.trial.verdict()
    }
}
