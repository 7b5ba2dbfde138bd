//! Check 13: ordering a hand count, entering its totals, and ending it short.

use std::collections::HashSet;

use super::{Submission, check_name, check_reason};
use crate::advice::{NextStep, Remedy};
use crate::audit::count::{Opened, Round};
use crate::audit::{HandCount, JurisdictionId, Noteworthy, Race, Settled, State};
use crate::election::runoff::WriteIns;
use crate::election::{Contest, MAX_CHOICES, Outcome};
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
    let count = HandCount {
        line: state.lines(),
        reason: reason.clone(),
        ended: None,
        rounds: Vec::new(),
        allowed_for: None,
    };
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
    check_write_ins(submission.state, race, round, totals)?;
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
            let contest = &race.contest;
            // In a ranking, a withdrawn candidate is passed over.
            let counts =
                |choice| !(contest.is_counted_in_rounds() && contest.withdrawn.contains(&choice));
            ensure!(
                contest.numbers().map(counts).eq(continuing(&totals.votes)),
                "round 1 needs a total for every choice, except one that has withdrawn from a \
                 runoff"
            );
            Ok(None)
        }
        Some(round) if number == latest => {
            ensure!(
                continuing(&round.votes) == continuing(&totals.votes)
                    && (number == 1
                        || round.write_ins.keys().eq(totals.write_ins.iter().map(|it| &it.name))),
                "round {number} needs totals for exactly its continuing choices"
            );
            Ok(Some(round))
        }
        Some(round) => {
            ensure!(
                number == latest + 1,
                "the count is in round {latest}, so round {number} cannot be entered"
            );
            elimination(state, race, round, totals).map(|_| None)
        }
    }
}

/// Checks the totals that begin a round, and gives the name of whoever went out on a tie.
fn elimination(
    state: &State,
    race: &Race,
    before: &Round,
    totals: &Totals,
) -> Result<Option<String>> {
    let Some(result) = state.count_result(race).filter(|it| it.settled == Settled::NeedsRound)
    else {
        bail!(
            Remedy::SeeStatus,
            "round {} is not complete, has write-ins that must be named, or has already settled \
             the winner",
            totals.round - 1
        )
    };
    before.eliminate(
        &race.contest,
        totals,
        result.short.cards.unwrap_or(0),
        state.version.write_ins(),
    )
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
    let jurisdiction = submission.state.jurisdiction(id);
    let size = jurisdiction.cards_in(&totals.batches)?;
    ensure!(
        size.is_some() || totals.lacking.is_none(),
        "without a manifest, the cards that lack the contest are not counted"
    );
    let entered = totals.batches.iter().find_map(|batch| {
        Some((batch, round.entries.get(*round.batches.get(&(id, batch.clone()))?)?))
    });
    let replaced = entered.map_or(0, |(_, earlier)| Opened::of(earlier, size).excess);
    let excess = round.opened(id).excess.saturating_sub(replaced) + Opened::of(totals, size).excess;
    ensure!(
        excess <= jurisdiction.missing_cards_in(submission.state.version).into(),
        "{} counted, but the manifest puts only {} in these batches. Count again, and look for a \
         card that belongs in another batch.",
        plural(u64::from(totals.cards) + u64::from(totals.lacking.unwrap_or(0)), "card"),
        size.unwrap_or(0)
    );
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

fn check_write_ins(state: &State, race: &Race, round: &Round, totals: &Totals) -> Result<()> {
    ensure!(
        state.takes_named_write_ins(race) || totals.write_ins.is_empty(),
        "write-ins cannot be counted by name in \"{}\"",
        race.name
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

impl State {
    /// Whether a race's hand count may give write-in candidates totals of their own.
    pub fn takes_named_write_ins(&self, race: &Race) -> bool {
        let is_pooled =
            race.contest.is_counted_in_rounds() && self.version.write_ins() == WriteIns::Pooled;
        race.contest.takes_named_write_ins() && !is_pooled
    }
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
    Some((result.sums.contest, outcome))
}

/// Named write-ins shift the choices' numbers, so outcomes are compared by name.
fn by_name((contest, outcome): &(Contest, Outcome)) -> [Vec<&str>; 2] {
    [&outcome.winners, &outcome.tied]
        .map(|choices| choices.iter().map(|&choice| contest.name_of(choice)).collect())
}

/// Opens the totals' round, if they are its first.
fn begin_round(state: &mut State, totals: &Totals) {
    let name = &totals.contest;
    let (Ok(race), Some(count)) = (state.race(name), state.counts.get(name)) else { return };
    if usize::from(totals.round) <= count.rounds.len() {
        return;
    }
    let before = count.rounds.last();
    let missing = before.map(|_| state.missing_from_count(race));
    if let Some(loser) = before.and_then(|it| elimination(state, race, it, totals).ok()).flatten() {
        state.point_out(Noteworthy::TieBroken { contest: name.clone(), loser });
    }
    if let Some(count) = state.counts.get_mut(name) {
        count.allowed_for = count.allowed_for.into_iter().chain(missing).min();
        count.rounds.push(Round::default());
    }
}

pub fn record_totals(state: &mut State, board: PartyId, id: JurisdictionId, totals: &Totals) {
    let name = &totals.contest;
    let before = totals.amends.as_ref().and_then(|_| settled_on(state, name));
    let held = state.jurisdiction(id).cards_in(&totals.batches).ok().flatten();
    begin_round(state, totals);
    if let Some(round) = state.counts.get_mut(name).and_then(|count| count.rounds.last_mut()) {
        round.enter(id, totals, held);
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
