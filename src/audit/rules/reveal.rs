//! Check 12: opening commitments. Whether a salt leads to the stated selection is for replay, which
//! has the files.

use super::Submission;
use crate::audit::{Noteworthy, State};
use crate::error::{Result, bail, ensure};
use crate::log::action::{Opening, Reveal, Shown};

pub fn check(submission: &Submission, reveal: &Reveal) -> Result<()> {
    let sampling = submission.sampling()?;
    let ordered = !reveal.cards.is_empty() && reveal.cards.is_sorted_by(|a, b| a.row < b.row);
    ensure!(
        ordered,
        "a reveal must cover at least one card, each once and in the order of their rows"
    );
    for opened in &reveal.cards {
        let card = sampling.card(opened.row)?;
        let id = &card.drawn.ballot_id;
        submission.holds(card)?;
        let ordered = !opened.openings.is_empty()
            && opened.openings.is_sorted_by(|a, b| a.contest < b.contest);
        ensure!(
            ordered,
            "card {id} must have at least one opening, each contest once and in order"
        );
        for Opening { contest, shown } in &opened.openings {
            let planned = sampling.contest(*contest)?;
            let race = &planned.race;
            let name = &race.name;
            ensure!(
                card.pool(planned).is_none(),
                "card {id} is in a pool of \"{name}\", so there is nothing to open"
            );
            let Some(so_far) = card.contests.get(contest) else {
                bail!("card {id} has not been read in \"{name}\", so it must stay shut")
            };
            ensure!(so_far.shown.is_none(), "card {id} has already been opened in \"{name}\"");
            submission.has_seen(
                so_far.readings.last().map_or(0, |reading| reading.line),
                &format!("the reading of card {id}"),
            )?;
            match (card.listed(race), shown) {
                (None, Shown::Unlisted)
                | (Some(_), Shown::Withheld | Shown::Opened { selection: None, .. }) => {}
                (None, _) => bail!(
                    "the style row of card {id} does not list \"{name}\", so no salt is accepted"
                ),
                (Some(_), Shown::Unlisted) => {
                    bail!(
                        "the style row of card {id} lists \"{name}\"; expected a salt, or that it \
                         is withheld"
                    )
                }
                (Some(_), Shown::Opened { selection: Some(selection), .. }) => {
                    ensure!(
                        race.contest.admits(selection),
                        "no CCVR of \"{name}\" can hold the selection {selection}"
                    );
                }
            }
        }
    }
    Ok(())
}

pub fn record(state: &mut State, reveal: &Reveal) {
    for opened in &reveal.cards {
        let Some(card) =
            state.sampling.as_mut().and_then(|sampling| sampling.cards.get_mut(&opened.row))
        else {
            continue;
        };
        for Opening { contest, shown } in &opened.openings {
            card.contests.entry(*contest).or_default().shown = Some(shown.clone());
        }
        let id = card.drawn.ballot_id.clone();
        if opened.openings.iter().any(|opening| opening.shown == Shown::Withheld) {
            state.point_out(Noteworthy::SaltWithheld { ballot_id: id.clone() });
        }
        if opened
            .openings
            .iter()
            .any(|opening| matches!(opening.shown, Shown::Opened { selection: None, .. }))
        {
            state.point_out(Noteworthy::SaltOpensNothing { ballot_id: id });
        }
    }
}
