//! Check 13: ordering a hand count, entering its totals, and ending it short.

use std::collections::HashSet;

use super::{Submission, check_name, check_reason};
use crate::advice::{NextStep, Remedy};
use crate::audit::count::Round;
use crate::audit::{HandCount, JurisdictionId, Noteworthy, Race, Settled, State};
use crate::election::{Choice, Contest, MAX_CHOICES, Outcome};
use crate::error::{Result, bail, ensure};
use crate::log::PartyId;
use crate::log::action::{EndCount, OrderCount, Totals};
use crate::text::{listed, plural};

pub fn check_order(
    submission: &Submission,
    OrderCount { contest, reason }: &OrderCount,
) -> Result<()> {
    submission.state.race(contest)?;
    ensure!(
        !submission.state.counts.contains_key(contest),
        "a hand count of \"{contest}\" has already been ordered"
    );
    check_reason("the reason", [reason])
}

pub fn record_order(state: &mut State, OrderCount { contest, reason }: &OrderCount) {
    let count =
        HandCount { line: state.lines(), reason: reason.clone(), ended: None, rounds: Vec::new() };
    state.counts.insert(contest.clone(), count);
}

fn open_count<'a>(submission: &Submission<'a>, name: &str) -> Result<(&'a Race, &'a HandCount)> {
    let race = submission.state.race(name)?;
    let Some(count) = submission.state.counts.get(name) else {
        let order = NextStep::OrderCount { contest: name.into() };
        bail!(Remedy::First(order), "no hand count of \"{name}\" has been ordered")
    };
    ensure!(count.ended.is_none(), "the hand count of \"{name}\" has been ended");
    submission.has_seen(count.line, "the order")?;
    Ok((race, count))
}

pub fn check_totals(submission: &Submission, totals: &Totals) -> Result<()> {
    let (race, count) = open_count(submission, &totals.contest)?;
    let (id, jurisdiction) = submission.jurisdiction()?;
    ensure!(race.is_asked_in(id), "{} has no part in \"{}\"", jurisdiction.label(), race.name);
    // Choices are entered by number, so the board must have seen what numbers them.
    let numbered = jurisdiction
        .publication
        .iter()
        .map(|publication| publication.line)
        .chain(submission.state.results.iter().map(|results| results.0));
    submission.has_seen(numbered.max().unwrap_or(0), "the current publication")?;
    check_reason("the reason for amending", &totals.amends)?;
    check_reason("the reason for accepting a privacy risk", &totals.privacy_risk)?;
    ensure!(
        totals.votes.len() == race.contest.choices.len(),
        "expected one total for each choice of \"{}\"",
        race.name
    );
    let none = Round::default();
    let round = check_round(submission.state, race, count, totals)?.unwrap_or(&none);
    check_batches(submission, id, round, totals)?;
    check_write_ins(race, round, totals)?;
    check_sums(race, totals)
}

fn continuing<T>(votes: &[Option<T>]) -> Vec<bool> {
    votes.iter().map(Option::is_some).collect()
}

/// The round that the totals join, unless they begin one.
fn check_round<'a>(
    state: &State,
    race: &Race,
    count: &'a HandCount,
    totals: &Totals,
) -> Result<Option<&'a Round>> {
    let number = usize::from(totals.round);
    let latest = count.rounds.len();
    match count.rounds.last() {
        None => {
            ensure!(number == 1, "the count begins with round 1");
            ensure!(
                totals.votes.iter().all(Option::is_some),
                "round 1 needs a total for every choice"
            );
            Ok(None)
        }
        Some(round) if number == latest => {
            ensure!(
                continuing(&round.votes) == continuing(&totals.votes),
                "round {number} needs totals for exactly its continuing choices"
            );
            Ok(Some(round))
        }
        Some(round) => {
            ensure!(
                number == latest + 1,
                "the count is in round {latest}, so round {number} cannot be entered"
            );
            ensure!(
                state.settled(race) == Some(Settled::NeedsRound),
                "round {latest} is not complete, or has already settled the winner"
            );
            elimination(round, totals).map(|_| None)
        }
    }
}

/// Checks who goes out between two rounds, and gives the choice if it lost a tie.
fn elimination(before: &Round, totals: &Totals) -> Result<Option<Choice>> {
    let mut out = Vec::new();
    let mut stay = Vec::new();
    for (at, (earlier, now)) in before.votes.iter().zip(&totals.votes).enumerate() {
        match (*earlier, now) {
            (Some(votes), None) => out.push((Choice::at(at), votes)),
            (Some(votes), Some(_)) => stay.push(votes),
            (None, Some(_)) => bail!("choice {} was eliminated in an earlier round", at + 1),
            (None, None) => {}
        }
    }
    let gone = out.iter().map(|(_, votes)| votes).sum::<u64>();
    let lowest = stay.into_iter().min().unwrap_or(0);
    ensure!(totals.votes.iter().any(Option::is_some), "someone must continue");
    match out[..] {
        [_, ..] if gone < lowest => Ok(None),
        [(choice, _)] if gone == lowest => Ok(Some(choice)),
        [] => bail!("a new round must eliminate someone"),
        _ => bail!(
            "those eliminated had {gone} votes together, and someone who continues had only \
             {lowest}"
        ),
    }
}

fn check_batches(
    submission: &Submission,
    id: JurisdictionId,
    round: &Round,
    totals: &Totals,
) -> Result<()> {
    let mut named = HashSet::new();
    ensure!(!totals.batches.is_empty(), "the totals name no batch");
    for batch in &totals.batches {
        check_name("a batch's name", batch)?;
        ensure!(named.insert(batch), "batch {batch} is named twice");
    }
    if let Some(held) = submission.state.jurisdiction(id).cards_in(&totals.batches)? {
        ensure!(
            u64::from(totals.cards) <= held,
            "{} counted, but the manifest puts only {held} in these batches",
            plural(totals.cards, "card")
        );
    }
    let entered = totals.batches.iter().find_map(|batch| {
        Some((batch, round.entries.get(*round.batches.get(&(id, batch.clone()))?)?))
    });
    match (entered, &totals.amends) {
        (None, None) => Ok(()),
        (None, Some(_)) => {
            bail!(Remedy::EnterWithoutAmending, "these batches have no totals to amend")
        }
        (Some((batch, _)), None) => {
            bail!(Remedy::Amend, "batch {batch} has already been counted")
        }
        (Some((_, earlier)), Some(_)) => {
            let same = earlier.batches.iter().collect::<HashSet<_>>() == named;
            ensure!(
                same,
                "an amendment must cover the same pool of batches: {}",
                listed(&earlier.batches)
            );
            Ok(())
        }
    }
}

fn check_write_ins(race: &Race, round: &Round, totals: &Totals) -> Result<()> {
    ensure!(
        race.contest.takes_named_write_ins() || totals.write_ins.is_empty(),
        "write-ins are counted by name only where most votes win"
    );
    ensure!(
        totals.write_ins.is_sorted_by(|a, b| a.name < b.name),
        "write-ins must be in the order of their names, each once"
    );
    let new = totals
        .write_ins
        .iter()
        .filter(|write_in| !round.write_ins.contains_key(&write_in.name))
        .count();
    ensure!(
        round.write_ins.len() + new <= MAX_CHOICES,
        "the limit is {MAX_CHOICES} write-ins counted by name"
    );
    for write_in in &totals.write_ins {
        check_name("a write-in's name", &write_in.name)?;
        ensure!(
            !race.contest.choices.contains(&write_in.name),
            "{} is a listed choice, not a write-in",
            write_in.name
        );
    }
    Ok(())
}

fn check_sums(race: &Race, totals: &Totals) -> Result<()> {
    let votes: Vec<u64> = totals.all_votes().collect();
    let cards = u64::from(totals.cards);
    let no_vote = u64::from(totals.no_vote);
    let sum = votes.iter().sum::<u64>();
    let valid = cards.saturating_sub(no_vote);
    let each = race.contest.vote_for() as u64;
    if no_vote > cards
        || !(valid..=valid * each).contains(&sum)
        || votes.iter().any(|&votes| votes > valid)
    {
        let terms = votes.iter().map(u64::to_string).collect::<Vec<_>>().join(" + ");
        let expected = if each == 1 {
            valid.to_string()
        } else {
            format!("{valid} to {}, and at most {valid} for one choice", valid * each)
        };
        bail!(
            "the totals do not add up: {terms} = {sum} votes, but {cards} cards less {no_vote} \
             with no vote should give {expected}. Count again."
        );
    }
    if let Some(exposure) = totals.exposure().filter(|_| totals.privacy_risk.is_none()) {
        bail!(Remedy::PoolOrAcceptRisk, "these totals would expose votes: {exposure}");
    }
    Ok(())
}

/// The outcome on which a count has settled, with the choices that it is among.
fn settled_on(state: &State, name: &str) -> Option<(Contest, Outcome)> {
    let result = state.count_result(state.race(name).ok()?)?;
    let outcome = result.outcome()?.clone();
    Some((result.contest, outcome))
}

/// Named write-ins shift the choices' numbers, so outcomes are compared by name.
fn by_name((contest, outcome): &(Contest, Outcome)) -> [Vec<&str>; 2] {
    [&outcome.winners, &outcome.tied]
        .map(|choices| choices.iter().map(|&choice| contest.name_of(choice)).collect())
}

pub fn record_totals(state: &mut State, board: PartyId, id: JurisdictionId, totals: &Totals) {
    let name = &totals.contest;
    let before = totals.amends.as_ref().and_then(|_| settled_on(state, name));
    let held = state.jurisdiction(id).cards_in(&totals.batches).ok().flatten();
    let Some(count) = state.counts.get_mut(name) else { return };
    let mut lost_tie = None;
    if usize::from(totals.round) > count.rounds.len() {
        lost_tie =
            count.rounds.last().and_then(|before| elimination(before, totals).ok()).flatten();
        count.rounds.push(Round::default());
    }
    count.rounds.last_mut().into_iter().for_each(|round| round.enter(id, totals, held));
    if let (Some(choice), Ok(race)) = (lost_tie, state.race(name)) {
        let loser = race.contest.name_of(choice).to_owned();
        state.point_out(Noteworthy::TieBroken { contest: name.clone(), loser });
    }
    if let Some(reason) = totals.amends.clone() {
        let after = settled_on(state, name);
        let overturned =
            before.filter(|before| Some(by_name(before)) != after.as_ref().map(by_name));
        let batches = totals.batches.clone();
        state.point_out(Noteworthy::TotalsReplaced {
            board,
            contest: name.clone(),
            batches,
            reason,
            overturned,
        });
    }
    if let Some(reason) = totals.privacy_risk.clone() {
        state.point_out(Noteworthy::TotalsPrivacyRisk { contest: name.clone(), reason });
    }
}

pub fn check_end(submission: &Submission, EndCount { contest, reason }: &EndCount) -> Result<()> {
    let (race, _) = open_count(submission, contest)?;
    ensure!(
        !matches!(submission.state.settled(race), Some(Settled::Outcome(_))),
        "the hand count of \"{contest}\" is complete, and needs no ending"
    );
    check_reason("the reason", [reason])
}

pub fn record_end(state: &mut State, EndCount { contest, reason }: &EndCount) {
    state.counts.entry(contest.clone()).and_modify(|count| count.ended = Some(reason.clone()));
    state.point_out(Noteworthy::CountEnded { contest: contest.clone(), reason: reason.clone() });
}
