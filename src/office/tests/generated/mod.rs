//! Looks for a way to a wrong outcome in whole made-up elections, whose true paper is known.
//!
//! `SOBA_ELECTIONS=20000 cargo test --release --lib generated -- --nocapture` tries more of them.

mod election;
mod paper;
mod pooling;
mod running;

use std::collections::BTreeMap;

use election::{Dice, Election};
use paper::Winners;
use rayon::prelude::*;
use running::Running;

use crate::Standing;

fn people(names: &[String]) -> Winners {
    names.iter().map(|name| name.parse().unwrap_or('?')).collect()
}

/// What the election put to the test, or else the way in which the audit failed.
fn try_election(make: fn(&mut Dice) -> Election, seed: u64) -> Result<Vec<&'static str>, String> {
    let mut dice = Dice::new(seed);
    let election = make(&mut dice);
    let office = &election.office;
    let truth = office.outcomes(&election.paper(|_| true));
    let mut running = Running::planned(&election, &mut dice);
    let mut tested = Vec::new();

    let announced = people(&running.trial.contest("Mayor").winners);
    let is_wrong = truth != [announced.clone()].into();
    let planned = running.mayor();
    if planned.obstacle.is_some() {
        tested.push(if is_wrong { "wrong, and barred" } else { "right, and barred" });
    } else if !is_wrong {
        tested.push("right, and sampled");
    } else if running.is_overstated() {
        tested.push("wrong, and overstated by a margin");
    } else {
        return Err(format!("a sample could confirm {announced:?}, and the paper gives {truth:?}"));
    }

    running.count_by_hand(&mut dice);
    let counted = running.trial.contest("Mayor");
    let cards = election.counties.iter().flat_map(|county| &county.cards);
    let doubles = election.counties.iter().filter(|county| county.has_double).count();
    let missing = cards.filter(|card| !card.is_found).count() + doubles;
    let must_settle = election.is_honest
        && (missing == 0 || office.is_clear(&election.paper(|it| it.is_found), missing));
    let found = people(&counted.winners);
    // A runoff's last two can tie, and then the count names nobody.
    let is_tie = found.is_empty() && truth.len() > 1;
    match counted.status {
        Standing::HandCounted if !truth.contains(&found) && !is_tie => {
            return Err(format!("a hand count found {found:?}, and the paper gives {truth:?}"));
        }
        Standing::HandCounted if missing > 0 => tested.push("counted, with cards missing"),
        Standing::HandCounted => tested.push("counted in full"),
        _ if must_settle => {
            return Err(format!("an honest count did not finish: {}", counted.detail));
        }
        _ => tested.push("count left open"),
    }
    running.trial.replays();
    Ok(tested)
}

#[test]
fn no_made_up_election_ends_with_a_wrong_winner() {
    search(Election::new);
}

#[test]
fn nor_does_any_with_pools_or_batches() {
    search(Election::with_pools);
}

fn search(make: fn(&mut Dice) -> Election) {
    let elections = std::env::var("SOBA_ELECTIONS").map_or(300, |count| count.parse().unwrap());
    let attempt = |seed| {
        std::panic::catch_unwind(|| try_election(make, seed)).unwrap_or(Err("a step failed".into()))
    };
    let mut tested = BTreeMap::<_, u64>::new();
    let mut failures = Vec::new();
    let seeds: Vec<u64> = (0..elections).collect();
    for (seed, result) in seeds.par_iter().map(|&seed| (seed, attempt(seed))).collect::<Vec<_>>() {
        match result {
            Ok(kinds) => kinds.into_iter().for_each(|kind| *tested.entry(kind).or_default() += 1),
            Err(how) => failures.push(format!("seed {seed}: {how}")),
        }
    }
    println!("{tested:#?}");
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
    assert!(
        tested.len() == 7 && tested.values().all(|&count| count >= elections / 40),
        "too few of some kind"
    );
}
