//! Public files go from `publish` to `close`, with readings made from their own CVRs.

use std::collections::HashMap;

use super::trial::*;
use crate::audit::Standing;
use crate::election::{Choice, Marks, OnFault, Row, Selection, privacy, runoff};
use crate::import::{Reconciled, reconcile};
use crate::log::action::{Answer, CardReading, Seen, Verdict};
use crate::office::*;
use crate::testing::shared;

fn inputs(cvrs: &str, manifest: Option<&str>) -> Inputs {
    let corpus = shared().join("corpus");
    Inputs {
        cvrs: vec![corpus.join(cvrs)],
        manifest: manifest.map(|name| corpus.join(name)),
        ..Inputs::default()
    }
}

fn sample(trial: &mut Trial, reconciled: &Reconciled) -> usize {
    let selections = |found: &crate::import::Tabulated| {
        let all: Vec<_> = found.tally.iter().map(|(selection, _)| selection.clone()).collect();
        found
            .votes(&reconciled.rows)
            .into_iter()
            .map(|(row, at)| (row, all[at as usize].clone()))
            .collect()
    };
    let paper: HashMap<&str, HashMap<Row, Selection>> =
        reconciled.contests.iter().map(|found| (&*found.contest.name, selections(found))).collect();
    let mut pulled = 0;
    while !trial.office.state.assess().unfinished().is_empty() {
        pulled += trial.draw(RoundSize::Enough).len();
        let seen = |row, race: &crate::audit::Race| match paper[&*race.name]
            .get(&row)
            .map(Selection::choices)
        {
            None => Seen::NotOnCard,
            Some(choices) if race.contest.has_ranks() => {
                Seen::Marks(Marks::Ranks(choices.iter().map(|&choice| vec![choice]).collect()))
            }
            Some(choices) => Seen::Marks(Marks::Votes(choices.to_vec())),
        };
        let cards = trial.office.state.assess().awaited().into_iter().map(|(card, contests)| {
            let answers = contests.iter().map(|planned| Answer {
                contest: planned.number,
                seen: seen(card.drawn.row, &planned.race),
            });
            CardReading {
                row: card.drawn.row,
                original: false,
                answers: answers.collect(),
                comment: None,
            }
        });
        let cards = cards.collect();
        trial
            .board(|office, by| office.readings(by, cards, None))
            .and_then(|_| trial.reveal(false))
            .unwrap();
    }
    pulled
}

fn count_by_hand(trial: &mut Trial, found: &crate::import::Tabulated, manifest: bool) {
    let contest = &found.contest;
    let cards = found.tally.cards() as u32;
    trial.order(&contest.name);
    while trial.standing(&contest.name) == Standing::HandCountRequired {
        let mut open =
            trial.office.open_round(trial.office.race(&contest.name).unwrap(), false, None);
        open.continuing.retain(|choice| Some(choice) != open.tied.last());
        let votes = if contest.has_ranks() {
            runoff::round(contest, &found.tally, &open.continuing)
        } else {
            found.tally.votes(contest)
        };
        let counts = |selection: &Selection| {
            selection.choices().iter().any(|choice| open.continuing.contains(choice))
        };
        let mut entry = CountEntry {
            contest: contest.name.clone(),
            batches: if manifest { Vec::new() } else { vec!["all".into()] },
            remaining_batches: manifest,
            cards,
            votes: open
                .continuing
                .iter()
                .map(|&choice| (contest.name_of(choice).into(), votes[choice.index()] as u32))
                .collect(),
            no_vote: found
                .tally
                .iter()
                .filter(|(selection, _)| !counts(selection))
                .map(|(_, cards)| cards)
                .sum(),
            accept_privacy_risk: Some("A test deck".into()),
            ..CountEntry::default()
        };
        // The CVRs do not name write-ins, so each is taken to be for another person.
        if crate::election::Outcome::of_votes(contest, &votes).rests_on_write_ins(contest)
            && !contest.has_ranks()
        {
            entry.write_ins =
                (0..entry.votes.pop().unwrap().1).map(|n| (format!("Write-in {n}"), 1)).collect();
        }
        trial.count(entry).unwrap();
    }
}

/// The trial, closed, and the cards that it pulled.
fn audit(inputs: Inputs, exposes_votes: bool, plan: &PlanOptions) -> (Trial, usize) {
    let mut trial = Trial::new(CLEAR);
    // The paper holds whole rankings, even where the published ones are cut.
    let reconciled =
        reconcile(&Inputs { cut_rare_rankings: false, ..inputs.clone() }, &[]).unwrap();
    trial.cards.inputs = inputs;
    if exposes_votes {
        refused(trial.publish(PublishOptions::default()), "would expose votes");
    }
    trial
        .publish(PublishOptions {
            accept_privacy_risk: exposes_votes.then(|| "A test deck".into()),
            ..PublishOptions::default()
        })
        .unwrap();
    trial.seed(plan);
    let pulled = sample(&mut trial, &reconciled);
    for found in &reconciled.contests {
        if trial.standing(&found.contest.name) == Standing::HandCountRequired {
            count_by_hand(&mut trial, found, reconciled.manifest.is_some());
        }
    }
    trial.closes();
    (trial, pulled)
}

#[test]
#[ignore = "needs ../shared"]
fn vendors_files_run_from_publish_to_close() {
    let mapping = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&mapping, crate::testing::TRAVIS_MAPPING).unwrap();
    let travis = Inputs {
        ballots_table: vec![shared().join("corpus/ess/travis-2021-pilot-ballots-table.xlsx")],
        ..inputs("ess/travis-2021-pilot-cvr.xlsx", None)
    };
    for (inputs, exposes_votes) in [
        (
            inputs(
                "dominion-csv/arapahoe-2016-test.csv",
                Some("manifest-colorado/arapahoe-2016-test.csv"),
            ),
            true,
        ),
        (
            inputs(
                "dominion-csv/fremont-2018-vote-for-4.csv",
                Some("manifest-colorado/fremont-2018-vote-for-4.csv"),
            ),
            false,
        ),
        (
            inputs(
                "dominion-csv/arlo-kendall-park.csv",
                Some("manifest-arlo/arlo-kendall-park.csv"),
            ),
            false,
        ),
        (
            inputs(
                "dominion-csv/uralla-nsw-2021-irv.csv",
                Some("manifest-colorado/uralla-nsw-2021-irv.csv"),
            ),
            false,
        ),
        (inputs("dominion-json/clear-creek-2016.zip", None), false),
        (travis, false),
        (
            Inputs {
                mapping: Some(mapping.path().into()),
                ..inputs("hart/rctab-travis-test", None)
            },
            true,
        ),
    ] {
        for plan in [five_percent(), per_contest()] {
            println!("{:?} by {:?}", inputs.cvrs, plan.method);
            let (trial, _) = audit(inputs.clone(), exposes_votes, &plan);
            // Only a contest in which write-ins led can come out otherwise than its own CVRs say.
            let write_ins_led = |name: &str| {
                trial
                    .office
                    .race(name)
                    .is_ok_and(|race| race.outcome.rests_on_write_ins(&race.contest))
            };
            assert!(
                trial
                    .office
                    .status()
                    .contests
                    .iter()
                    .all(|contest| !contest.corrected || write_ins_led(&contest.name))
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn boulders_four_contested_races_take_at_most_260_cards() {
    let results = Some(shared().join("corpus/boulder-2020-audit/results.csv"));
    let (trial, pulled) = audit(
        Inputs {
            results,
            ..inputs("boulder-2020-audit/cvr.csv.gz", Some("boulder-2020-audit/manifest.csv"))
        },
        false,
        &per_contest(),
    );
    println!("{pulled} cards");
    assert_eq!(
        trial
            .office
            .status()
            .contests
            .iter()
            .filter(|contest| contest.status == Standing::Confirmed)
            .count(),
        4
    );
    assert!(pulled <= 260 && trial.verdict() == Verdict::Confirmed);
}

#[test]
#[ignore = "needs ../shared"]
fn minneapolis_2017_ends_as_certified_and_is_confirmed() {
    let inputs = Inputs {
        overvoted_rank: Some(OnFault::Skip),
        skips_allowed: Some(1),
        ..inputs("ess/minneapolis-2017-mayor.xlsx", None)
    };
    let cut = Inputs { cut_rare_rankings: true, ..inputs.clone() };
    let (trial, pulled) = audit(cut, false, &per_contest());
    let race = &trial.office.state.races()[0];
    let unique = privacy::unique_selections(&race.tally);
    println!("{pulled} cards with rare rankings cut, of which {unique} stay unique");
    assert!(pulled <= 120 && unique <= 1 && trial.verdict() == Verdict::Confirmed);

    let (trial, pulled) = audit(inputs, false, &per_contest());
    assert!(pulled <= 120);
    let race = &trial.office.state.races()[0];
    let status = trial.office.status();
    println!("{pulled} cards, margin {:?}", status.contests[0].margin);
    let finalists = ["Frey", "Dehn"].map(|name| {
        Choice::at(race.contest.choices.iter().position(|choice| choice.contains(name)).unwrap())
    });
    let votes = runoff::round(&race.contest, &race.tally, &finalists);
    assert_eq!(finalists.map(|choice| votes[choice.index()]), [46_704, 34_970]);
    assert_eq!(
        (status.contests[0].status, &race.outcome.winners[..]),
        (Standing::Confirmed, &finalists[..1])
    );
}
