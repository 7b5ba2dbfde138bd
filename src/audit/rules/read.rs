//! Check 11: boards' readings, and amendments to them.

use super::{Submission, check_name, check_reason};
use crate::advice::Remedy;
use crate::audit::{Card, Noteworthy, Race, Reading, State};
use crate::election::Contest;
use crate::error::{Result, bail, ensure};
use crate::log::PartyId;
use crate::log::action::{Answer, Read, Role, Seen};
use crate::risk::Paper;

pub const MAX_READINGS: usize = 20;

pub fn check(submission: &Submission, read: &Read) -> Result<()> {
    let sampling = submission.sampling()?;
    check_reason("the reason for amending", &read.amends)?;
    let ordered = !read.cards.is_empty() && read.cards.is_sorted_by(|a, b| a.row < b.row);
    ensure!(
        ordered,
        "a reading must cover at least one card, each once and in the order of their rows"
    );
    for reading in &read.cards {
        let card = sampling.card(reading.row)?;
        let answers = &reading.answers;
        let id = &card.drawn.ballot_id;
        submission.holds(card)?;
        reading.comment.iter().try_for_each(|comment| check_name("a comment", comment))?;
        let ordered = !answers.is_empty() && answers.is_sorted_by(|a, b| a.contest < b.contest);
        ensure!(ordered, "card {id} must have at least one answer, each contest once and in order");
        let missing = answers.iter().filter(|answer| answer.seen == Seen::NotFound).count();
        ensure!(missing == 0 || missing == answers.len(), "card {id} is both read and not found");
        for Answer { contest, seen } in answers {
            let planned = sampling.contest(*contest)?;
            let name = &planned.race.name;
            let Some(drawn) = card.asked(planned) else {
                bail!("card {id} was not drawn to be read in \"{name}\"")
            };
            submission.has_seen(drawn, &format!("the draw of card {id}"))?;
            check_seen(card, &planned.race, seen)?;
            let earlier = card.contests.get(contest).map_or(&[][..], |so_far| &so_far.readings);
            match (earlier.last(), &read.amends) {
                (None, None) => {}
                (None, Some(_)) => bail!(
                    Remedy::EnterWithoutAmending,
                    "card {id} has no reading in \"{name}\" to amend"
                ),
                (Some(last), None) => {
                    bail!(Remedy::Amend, "card {id} was read in \"{name}\" at event {}", last.line)
                }
                (Some(last), Some(_)) => {
                    submission.has_seen(last.line, &format!("the reading of card {id}"))?
                }
            }
            ensure!(
                earlier.len() < MAX_READINGS,
                "card {id} has reached the limit of {MAX_READINGS} readings"
            );
        }
    }
    Ok(())
}

fn check_seen(card: &Card, race: &Race, seen: &Seen) -> Result<()> {
    let id = &card.drawn.ballot_id;
    let name = &race.name;
    match (seen, race.is_private_in(card.jurisdiction)) {
        (Seen::Marks(_), true) => {
            bail!(
                "\"{name}\" is omitted for privacy, so the marks on card {id} must not be recorded"
            )
        }
        (Seen::OnCard, false) => bail!("card {id} holds \"{name}\", so its marks must be read"),
        (Seen::Marks(marks), false) => marks.validate(&race.contest),
        _ => Ok(()),
    }
}

fn paper(seen: &Seen, contest: &Contest) -> Paper {
    match seen {
        Seen::Marks(marks) => Paper::Read(marks.selection(contest)),
        Seen::OnCard => Paper::Unread,
        Seen::NotOnCard => Paper::NotOnCard,
        Seen::NoConsensus => Paper::NoConsensus,
        Seen::NotFound => Paper::NotFound,
    }
}

pub fn record(state: &mut State, board: PartyId, read: &Read) {
    let line = state.lines();
    let Some(sampling) = &mut state.sampling else { return };
    for reading in &read.cards {
        for Answer { contest, seen } in &reading.answers {
            let paper =
                sampling.contest(*contest).map(|planned| paper(seen, &planned.race.contest));
            let (Ok(paper), Some(card)) = (paper, sampling.cards.get_mut(&reading.row)) else {
                continue;
            };
            let so_far = card.contests.entry(*contest).or_default();
            // Until its CCVR is known, nobody can choose to "find" only the cards that would match.
            if so_far.shown.is_none() && so_far.is_missing() {
                so_far.readings.clear();
            }
            so_far.readings.push(Reading {
                line,
                board,
                seen: seen.clone(),
                paper,
                original: reading.original,
                comment: reading.comment.clone(),
            });
            sampling.saw(reading.row, *contest, seen);
        }
    }
    if let Some(reason) = read.amends.clone() {
        let cards = read.cards.iter().filter_map(|reading| sampling.cards.get(&reading.row));
        let ballot_ids = cards.map(|card| card.drawn.ballot_id.clone()).collect();
        state.point_out(Noteworthy::ReadAgain { board, ballot_ids, reason });
    }
}

/// Keeps what a board saw in an event that was turned down. Otherwise the office could have one of
/// its cards read first, and so have all the mismatches in it read again. The result is how many
/// answers count.
pub fn record_refused(state: &mut State, board: PartyId, read: &Read) -> usize {
    let party = state.parties.get(board).filter(|party| party.role == Role::Board);
    let line = state.lines();
    let jurisdiction = party.and_then(|party| state.jurisdiction_of(party).ok());
    let mut kept = 0;
    let Some(sampling) = &mut state.sampling else { return 0 };
    for reading in &read.cards {
        for Answer { contest, seen } in
            reading.answers.iter().filter(|answer| answer.seen != Seen::NotFound)
        {
            let (Ok(card), Ok(planned)) = (sampling.card(reading.row), sampling.contest(*contest))
            else {
                continue;
            };
            let fits = Some(card.jurisdiction) == jurisdiction
                && card.asked(planned).is_some()
                && check_seen(card, &planned.race, seen).is_ok();
            let earlier = card.refused.get(contest).map_or(0, Vec::len);
            // No answer is worse than this one, so it stands for all that follow.
            let seen = if earlier + 1 < MAX_READINGS { seen.clone() } else { Seen::NoConsensus };
            let new = Reading {
                line,
                board,
                paper: paper(&seen, &planned.race.contest),
                seen,
                original: reading.original,
                comment: reading.comment.clone(),
            };
            if let Some(card) =
                sampling.cards.get_mut(&reading.row).filter(|_| fits && earlier < MAX_READINGS)
            {
                let seen = new.seen.clone();
                card.refused.entry(*contest).or_default().push(new);
                sampling.saw(reading.row, *contest, &seen);
                kept += 1;
            }
        }
    }

    kept
}
