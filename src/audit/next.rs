//! What should happen next, and who is being waited for.

use std::collections::BTreeMap;

use super::{Card, Jurisdiction, JurisdictionId, PlannedRace, Standing, State};
use crate::log::action::{Role, Verdict};
use crate::text::{plural, shell_word};

/// The next step.
#[derive(Debug, Clone)]
pub struct Next {
    pub command: String,
    pub why: String,
    pub waiting: Vec<Waiting>,
}

/// Work that a jurisdiction's officials or boards owe.
#[derive(Debug, Clone)]
pub struct Waiting {
    pub jurisdiction: JurisdictionId,
    pub role: Role,
    pub work: String,
}

fn step(command: impl Into<String>, why: &str, waiting: Vec<Waiting>) -> Next {
    Next { command: command.into(), why: why.into(), waiting }
}

impl State {
    pub fn next(&self) -> Next {
        if self.ending.is_some() {
            return step(
                "soba export audit-export.zip",
                "The audit has ended. Publish the export.",
                Vec::new(),
            );
        }
        self.before_dice().unwrap_or_else(|| self.after_dice())
    }

    fn officials_of(&self, work: &str, owing: impl Fn(&Jurisdiction) -> bool) -> Vec<Waiting> {
        let jurisdictions =
            self.jurisdictions.iter().enumerate().filter(|(_, jurisdiction)| owing(jurisdiction));
        jurisdictions
            .map(|(at, _)| Waiting {
                jurisdiction: JurisdictionId(at),
                role: Role::Official,
                work: work.into(),
            })
            .collect()
    }

    fn before_dice(&self) -> Option<Next> {
        if self.dice_rolled() {
            return None;
        }
        let unpublished = self.officials_of("the publication", |jurisdiction| {
            jurisdiction.publication.is_none() && !jurisdiction.failed()
        });
        let unattested = self.officials_of("the attestation", |jurisdiction| {
            jurisdiction.publication.is_some() && jurisdiction.attestation.is_none()
        });
        Some(if self.is_statewide() && self.results.is_none() {
            step(
                "soba results RESULTS.csv",
                "The state's results name the contests that jurisdictions share.",
                Vec::new(),
            )
        } else if !unpublished.is_empty() && self.sampling.is_none() {
            let why = "Publish the shrouded votes. `soba inspect` checks the same files first, and \
                 changes nothing.";
            let waiting = unpublished.into_iter().chain(unattested).collect();
            step("soba publish CVR --manifest MANIFEST --results RESULTS", why, waiting)
        } else if !unattested.is_empty() {
            let why = "Record the result of the ballot accounting and the review of custody. `soba \
                 attest --help` lists the figures.";
            step("soba attest passed --statement TEXT", why, unattested)
        } else if self
            .jurisdictions
            .iter()
            .all(|jurisdiction| jurisdiction.failed() || jurisdiction.publication.is_none())
        {
            let why = "The compliance audit failed. Attest again if its cause is mended; otherwise end \
                 the audit.";
            step("soba abandon --reason TEXT", why, Vec::new())
        } else if self.sampling.is_none() {
            step(
                "soba plan --risk-limit 0.05",
                "Try it with --dry-run first, which shows the cost and signs nothing. Set the \
                 limit that your law requires.",
                Vec::new(),
            )
        } else if self.unfinished().is_empty() {
            return None;
        } else {
            let why = "First publish an export (`soba export FILE.zip`), and take any contributions \
                 (`soba seed add TEXT`). Then, BEFORE the first die is rolled, give every \
                 observer the output of `soba checkpoint`. Then roll at least 20 digits in public.";
            step("soba seed dice DIGITS", why, Vec::new())
        })
    }

    fn after_dice(&self) -> Next {
        let owed = |cards: &[(&Card, Vec<&PlannedRace>)], role, verb: &str| {
            let mut counts = BTreeMap::new();
            cards.iter().for_each(|(card, _)| *counts.entry(card.jurisdiction).or_insert(0) += 1);
            let work = |(jurisdiction, n): (_, u32)| Waiting {
                jurisdiction,
                role,
                work: format!("{} to {verb}", plural(n, "card")),
            };
            counts.into_iter().map(work).collect::<Vec<_>>()
        };
        let unfinished = self.unfinished();
        let mut unopened = self.unopened();
        unopened.retain(|(_, contests)| {
            contests.iter().any(|read| unfinished.iter().any(|open| open.number == read.number))
        });
        let all_missing = unopened.iter().all(|(card, contests)| {
            contests.iter().all(|audited| {
                card.contests
                    .get(&audited.number)
                    .is_some_and(|read_so_far| read_so_far.is_missing())
            })
        });
        let to_read = owed(&self.awaited(), Role::Board, "read");
        let to_open = owed(&unopened, Role::Official, "open");
        let by_hand =
            self.races().iter().find(|race| self.standing(race) == Standing::HandCountRequired);

        if !to_read.is_empty() {
            let waiting = to_read.into_iter().chain(to_open).collect();
            step(
                "soba read",
                "Boards pull the cards on `soba pull-list` and read them, each with its own key.",
                waiting,
            )
        } else if !to_open.is_empty() && all_missing {
            let why = "Only cards that were not found are left. Search again: a board enters one that \
                 turns up with `soba read --amend REASON`. Opening them counts each as the worst \
                 case, for good.";
            step("soba reveal --include-missing", why, to_open)
        } else if !to_open.is_empty() {
            step("soba reveal", "Open the commitments of the cards that have been read.", to_open)
        } else if !unfinished.is_empty() {
            step("soba draw", "Draw the cards for the next round.", Vec::new())
        } else if let Some(race) = by_hand {
            let contest = shell_word(&race.name);
            let Some(count) = self.counted(race) else {
                let command = format!("soba hand-count order {contest} --reason TEXT");
                return step(command, "Sampling cannot confirm this contest.", Vec::new());
            };
            let waiting = count.behind.into_iter().map(|jurisdiction| Waiting {
                jurisdiction,
                role: Role::Board,
                work: "hand-count totals".into(),
            });
            step(
                format!("soba hand-count enter {contest}"),
                "Boards count every batch and enter the totals.",
                waiting.collect(),
            )
        } else if self.can_close() {
            let why = if self.verdict() == Verdict::NoOutcome {
                "The contests that can be settled are."
            } else {
                "The verdict is in."
            };
            step("soba close", why, Vec::new())
        } else if !self.dice_rolled() && self.jurisdictions.iter().any(Jurisdiction::failed) {
            let why = "A compliance audit failed. If its cause is mended, attest again. Otherwise end \
                 the audit with `soba abandon`.";
            step(
                "soba attest passed --statement TEXT",
                why,
                self.officials_of("a new attestation", Jurisdiction::failed),
            )
        } else {
            step(
                "soba abandon --reason TEXT",
                "The audit can no longer reach an outcome.",
                Vec::new(),
            )
        }
    }
}
