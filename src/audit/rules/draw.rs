//! Check 10: draws. What only the style file can show, that no row with an earlier ticket was
//! passed over, is left to replay.

use std::collections::{BTreeMap, BTreeSet};

use super::Submission;
use crate::advice::{NextStep, Remedy};
use crate::audit::{Card, DrawnPool, SampleId, Sampling, Standing, State};
use crate::election::Row;
use crate::error::{Result, bail, ensure};
use crate::log::action::{Draw, DrawnCard, PlanNumber, Sample};
use crate::risk::Stream;

const MAX_ROUNDS: u32 = 10_000;
const MAX_DRAWS: usize = 5_000_000;

pub fn check(submission: &Submission, draw: &Draw) -> Result<()> {
    let state = submission.state;
    let sampling = submission.sampling()?;
    let (Some((dice, _)), Some(mut stream)) = (&sampling.dice, sampling.stream()) else {
        bail!(Remedy::First(NextStep::RollDice), "the dice have not been rolled")
    };
    submission.has_seen(*dice, "the dice")?;
    let draws: usize = sampling
        .samples
        .values()
        .chain(draw.samples.iter().map(|sample| &sample.rows))
        .map(Vec::len)
        .sum();
    ensure!(
        sampling.rounds < MAX_ROUNDS && draws <= MAX_DRAWS,
        "the limit is {MAX_ROUNDS} rounds and {MAX_DRAWS} draws"
    );
    let ordered =
        !draw.samples.is_empty() && draw.samples.is_sorted_by(|a, b| a.contest < b.contest);
    ensure!(ordered, "it must extend at least one sample, each once and in order");

    let rows = draw.samples.iter().flat_map(|sample| &sample.rows);
    let method = sampling.plan.method;
    let is_new = |row: &&Row| !method.draws_pools() && !sampling.cards.contains_key(row);
    let new: BTreeSet<&Row> = rows.filter(is_new).collect();
    ensure!(
        new.into_iter().eq(draw.cards.iter().map(|card| &card.row)),
        "it must describe exactly the rows that it draws for the first time"
    );
    for card in &draw.cards {
        ensure!(state.jurisdiction_of_row(card.row).is_some(), "there is no row {}", card.row);
    }
    for Sample { contest, rows } in &draw.samples {
        let standing = state.progress(*contest).map(|it| sampling.standing(*contest, &it));
        ensure!(
            standing == Some(Standing::InProgress),
            "it draws for a sample that is not in progress"
        );
        let drawn = sampling.drawn(*contest);
        let most = sampling.most_draws(*contest);
        ensure!(
            !rows.is_empty() && drawn.len() + rows.len() <= most as usize,
            "a sample takes at least 1 draw a round, and {most} in all"
        );
        match contest {
            Some(number) if method.draws_by_ticket() => {
                check_tickets(state, sampling, &mut stream, *number, rows, &draw.cards)?
            }
            _ => check_rows(sampling, &mut stream, *contest, rows)?,
        }
    }
    Ok(())
}

fn check_rows(
    sampling: &Sampling,
    stream: &mut Stream,
    sample: SampleId,
    rows: &[Row],
) -> Result<()> {
    for (j, &row) in (sampling.drawn(sample).len() as u32 + 1..).zip(rows) {
        let expected = sampling.draw(stream, sample, j).unwrap_or(Row(0));
        ensure!(row == expected, "draw {j} is row {row}, but the seed gives row {expected}");
    }
    Ok(())
}

fn check_tickets(
    state: &State,
    sampling: &Sampling,
    stream: &mut Stream,
    number: PlanNumber,
    rows: &[Row],
    new: &[DrawnCard],
) -> Result<()> {
    let race = &sampling.contest(number)?.race;
    let mut last = sampling.drawn(Some(number)).last().map(|&row| stream.ticket(row));
    for &row in rows {
        let ticket = Some(stream.ticket(row));
        ensure!(last < ticket, "row {row} is out of ticket order in \"{}\"", race.name);
        last = ticket;
        let card = match new.binary_search_by_key(&row, |card| card.row) {
            Ok(at) => &new[at],
            Err(_) => &sampling.card(row)?.drawn,
        };
        let piece =
            state.jurisdiction_of_row(row).and_then(|jurisdiction| race.piece(jurisdiction));
        let holds = piece
            .is_some_and(|piece| card.pieces.as_ref().is_none_or(|pieces| pieces.contains(&piece)));
        ensure!(holds, "row {row} does not hold \"{}\"", race.name);
    }
    Ok(())
}

pub fn record(state: &mut State, draw: &Draw) {
    let line = state.lines();
    let card = |drawn: &DrawnCard| {
        let jurisdiction = state.jurisdiction_of_row(drawn.row)?;
        Some((
            drawn.row,
            Card {
                drawn: drawn.clone(),
                jurisdiction,
                samples: BTreeMap::new(),
                contests: BTreeMap::new(),
                refused: BTreeMap::new(),
            },
        ))
    };
    let cards: Vec<_> = draw.cards.iter().filter_map(card).collect();
    let scored = |sample: &Sample| Some((sample.contest, state.progress(sample.contest)?));
    let scored: Vec<_> = draw.samples.iter().filter_map(scored).collect();
    let Some(sampling) = &mut state.sampling else { return };
    sampling.scored_before.extend(scored);
    sampling.rounds += 1;
    sampling.cards.extend(cards);
    for Sample { contest, rows } in &draw.samples {
        sampling.samples.entry(*contest).or_default().extend(rows);
        for row in rows {
            if let Some(number) = contest.filter(|_| sampling.plan.method.draws_pools()) {
                let uncounted = DrawnPool { line, counts: Vec::new(), refused: Vec::new() };
                sampling.pools.entry((number, *row)).or_insert(uncounted);
            } else if let Some(card) = sampling.cards.get_mut(row) {
                card.samples.entry(*contest).or_insert(line);
            }
        }
    }
}
