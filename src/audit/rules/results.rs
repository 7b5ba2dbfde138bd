//! Check 6: the state's results.

use std::collections::HashSet;

use super::Submission;
use super::publish::{check_contest, check_distinct};
use super::standing_counts::keeps_hand_counts;
use crate::advice::Remedy;
use crate::audit::race::Races;
use crate::audit::{Jurisdiction, Noteworthy, State};
use crate::election::first_alike;
use crate::error::{Result, bail, ensure};
use crate::log::action::Results;

pub fn check(submission: &Submission, results: &Results) -> Result<()> {
    let state = submission.state;
    submission.before_dice("the results")?;
    ensure!(state.is_statewide(), Remedy::PublishWithResults, "this audit has one jurisdiction");
    check_distinct(results.contests.iter().map(|shared| &shared.contest.name))?;
    let names = results.contests.iter().map(|shared| shared.contest.name.clone());
    if let Some([one, other]) = first_alike(names).filter(|_| state.version.compares_plain_forms())
    {
        bail!(
            "\"{one}\" and \"{other}\" could be taken for one contest. If they are one, spell it \
             one way. Otherwise give them names that differ more."
        );
    }
    let enrolled: HashSet<&str> = state.jurisdictions.iter().map(Jurisdiction::label).collect();
    for shared in &results.contests {
        let name = &shared.contest.name;
        let mut seen = HashSet::new();
        check_contest(&shared.contest)?;
        shared.contest.validate_reported(&shared.reported)?;
        ensure!(!shared.parts.is_empty(), "\"{name}\" names no jurisdiction");
        for jurisdiction in shared.parts.iter().map(|part| part.jurisdiction.as_str()) {
            ensure!(
                enrolled.contains(jurisdiction),
                "\"{name}\" names {jurisdiction}, which is not enrolled. Enroll its official first."
            );
            ensure!(seen.insert(jurisdiction), "\"{name}\" names {jurisdiction} twice");
        }
    }
    if !state.counts.is_empty() {
        let mut jurisdictions = state.jurisdictions.clone();
        if state.voids_oaths(results) {
            void_oaths(&mut jurisdictions);
        }
        keeps_hand_counts(state, &Races::new(state.version, &jurisdictions, Some(results)), None)?;
    }
    Ok(())
}

impl State {
    /// Whether new results name a contest that those who attested had not seen.
    pub fn voids_oaths(&self, results: &Results) -> bool {
        let earlier = self.results.iter().flat_map(|(_, earlier)| &earlier.contests);
        let seen: HashSet<_> = earlier.map(|shared| &shared.contest.name).collect();
        self.version.hears_every_jurisdiction()
            && results.contests.iter().any(|shared| !seen.contains(&shared.contest.name))
    }
}

/// The result names those who must attest again.
fn void_oaths(jurisdictions: &mut [Jurisdiction]) -> Vec<String> {
    let mut voided = Vec::new();
    for jurisdiction in jurisdictions {
        jurisdiction.oath = None;
        if jurisdiction.attestation.take_if(|(_, attest)| attest.passed).is_some() {
            voided.push(jurisdiction.label().to_owned());
        }
    }
    voided
}

pub fn record(state: &mut State, results: &Results) {
    let voids = state.voids_oaths(results);
    if let Some((earlier, _)) = state.results.replace((state.lines(), results.clone())) {
        state.point_out(Noteworthy::ResultsReplaced { line: earlier });
    }
    let by = if voids { void_oaths(&mut state.jurisdictions) } else { Vec::new() };
    if !by.is_empty() {
        state.point_out(Noteworthy::AttestationsVoided { by });
    }
    state.start_afresh();
}
