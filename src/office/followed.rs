//! The earlier audits of one election that a new audit follows.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Office;
use super::exposure::by_selection;
use crate::audit::{Finding, State};
use crate::election::Decimal;
use crate::error::{Error, ErrorKind, Result};
use crate::log::action::{Correction, Followed};
use crate::replay::{Evidence, replay};
use crate::store::private;
use crate::text::name_key;

/// Under `private/`, though it holds nothing that was not published.
const TALLIES: &str = "followed-tallies.json";

/// What earlier audits published, for the privacy test. It is by the folded names of the
/// jurisdiction and the contest.
#[derive(Default, Serialize, Deserialize)]
pub struct Tallies(BTreeMap<String, Vec<BTreeMap<String, u64>>>);

fn key(jurisdiction: Option<&str>, contest: &str) -> String {
    format!("{}\n{}", name_key(jurisdiction.unwrap_or_default()), name_key(contest))
}

impl Tallies {
    pub fn of(
        &self,
        jurisdiction: Option<&str>,
        contest: &str,
    ) -> impl Iterator<Item = &BTreeMap<String, u64>> {
        self.0.get(&key(jurisdiction, contest)).into_iter().flatten()
    }

    fn add(&mut self, state: &State) {
        for publication in &state.publications {
            for piece in &publication.facts.pieces {
                let key = key(publication.jurisdiction.as_deref(), &piece.contest.name);
                self.0.entry(key).or_default().push(by_selection(&piece.contest, &piece.votes()));
            }
        }
    }

    pub fn keep_in(&self, dir: &Path) -> Result<()> {
        let bytes = serde_json::to_vec(self).map_err(|error| Error::new(error.to_string()))?;
        private::write(dir, TALLIES, &bytes)
    }
}

/// Each audit that is given, and all that it followed in turn.
pub fn read(exports: &[&Path]) -> Result<(Vec<Followed>, Tallies)> {
    let mut all: Vec<Followed> = Vec::new();
    let mut tallies = Tallies::default();
    for path in exports {
        let replay = replay(path, &Evidence::default())?;
        let failure = replay.failure().and_then(|check| check.message.clone()).unwrap_or_default();
        let state = replay.state.filter(|_| replay.valid).ok_or_else(|| {
            Error::of(ErrorKind::Damaged, format!("{} is invalid: {failure}", path.display()))
        })?;
        tallies.add(&state);
        for earlier in state.init.follows.iter().cloned().chain(summary(&state)) {
            if !all.contains(&earlier) {
                all.push(earlier);
            }
        }
    }
    Ok((all, tallies))
}

/// Nothing for an audit that neither spent any risk nor corrected a result.
fn summary(state: &State) -> Option<Followed> {
    let seeded = state.sampling.as_ref().filter(|sampling| sampling.dice.is_some());
    // Abandoning an audit does not undo what its hand counts found.
    let correction = |Finding { race, count, .. }: &Finding| {
        let count = count.as_ref().filter(|count| count.corrects(race))?;
        Some(Correction {
            contest: race.name.clone(),
            winners: count.outcome()?.names(&count.sums.contest),
        })
    };
    let corrected: Vec<_> = state.assess().findings.iter().filter_map(correction).collect();
    let risk_limit = seeded.map_or(Decimal::ZERO, |sampling| sampling.plan.risk_limit);
    (seeded.is_some() || !corrected.is_empty()).then(|| Followed {
        audit: state.id(),
        risk_limit,
        corrected,
    })
}

impl Office {
    /// Nothing if they are not at hand, as for a county that signs against an export.
    pub(super) fn followed_tallies(&self) -> Result<Option<Tallies>> {
        let Ok(store) = self.store() else { return Ok(None) };
        let parse = |bytes: &[u8]| {
            serde_json::from_slice(bytes).map_err(|_| {
                Error::of(
                    ErrorKind::Damaged,
                    format!(
                        "{TALLIES} in {} is damaged. Bring it back with `soba restore`.",
                        store.dir().display()
                    ),
                )
            })
        };
        private::read(store.dir(), TALLIES)?.map(|bytes| parse(&bytes)).transpose()
    }
}
