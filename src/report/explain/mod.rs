//! One drawn card, from the seed to its effect on P.

mod batches;
mod draws;
mod script;

use crate::election::Row;
use script::Script;

use crate::audit::{Card, PlannedRace, Published, SampleId, Sampling, State};
use crate::error::{Error, Result, bail};
use crate::files::{Commitment, style};
use crate::log::action::{FileRef, Publish, Shown};
use crate::replay::Replay;
use crate::report::sentences;
use crate::text::{csv_line, did_you_mean, listed, plural, posix_word};
use crate::words;

/// What `soba-replay --explain` prints: how one card was drawn, read, opened and scored, with shell
/// commands that repeat each step. It is an error if the export is invalid, or no drawn card has
/// this id. Under the method `batch` it takes the label of a drawn batch instead.
pub fn explain(replay: &Replay, ballot_id: &str) -> Result<String> {
    let Some(state) = replay.state.as_ref().filter(|_| replay.valid) else {
        bail!("the export is invalid, so no card can be traced through it")
    };
    let by = replay.at.map(|at| format!(" as of event {at}")).unwrap_or_default();
    let drawn = state.sampling.as_ref().filter(|sampling| sampling.rounds > 0);
    let Some((sampling, seed)) = drawn.and_then(|sampling| Some((sampling, sampling.seed()?)))
    else {
        bail!("no card has been drawn{by}, and only a drawn card can be traced")
    };
    let mut script = Script::default();
    let begin = |script: &mut Script, what: &str| {
        script.heading(&format!("{what} in the audit \"{}\"", state.init.title));
        sentences::as_of(replay).into_iter().for_each(|warning| script.say(warning));
        script.say(
            "Run each line that begins with $ in the export's folder, unzipped. It must print the \
             line beneath it.",
        );
        script.heading("1. The seed");
        draws::seed(script, sampling, &seed);
    };
    if sampling.plan.method.draws_pools() {
        begin(&mut script, &format!("Batch {}", ballot_id.trim()));
        return batches::explain(&mut script, state, sampling, ballot_id.trim()).map(|()| script.0);
    }
    let named = |id: &str| sampling.cards.values().find(|card| card.drawn.ballot_id == id);
    let card = named(ballot_id)
        .or_else(|| named(ballot_id.trim()))
        .ok_or_else(|| not_drawn(sampling, ballot_id, &by))?;
    let Some(publish) = state.jurisdiction(card.jurisdiction).facts() else {
        bail!("the card has no publication")
    };

    begin(&mut script, &format!("Card {}", card.drawn.ballot_id));
    script.heading("2. The draw");
    draws::draws(&mut script, sampling, &seed, card);
    script.heading("3. The card's row in the style file");
    style_row(&mut script, state, publish, card);
    script.heading("4. The paper against the published votes");
    let tested = |planned: &&PlannedRace| {
        planned.obstacle.is_none() && card.samples.contains_key(&sampling.sample_of(planned))
    };
    for planned in sampling.planned.iter().filter(tested) {
        script.heading(&format!("  Contest \"{}\"", planned.race.name));
        comparison(&mut script, state, publish, card, planned);
    }
    script.heading("5. The effect on P");
    for &sample in card.samples.keys() {
        effect(&mut script, state, sampling, sample, card.drawn.row);
    }
    Ok(script.0)
}

fn not_drawn(sampling: &Sampling, typed: &str, by: &str) -> Error {
    let ids = || sampling.cards.values().map(|card| card.drawn.ballot_id.as_str());
    let mut hint = did_you_mean(typed, ids());
    if hint.is_empty() {
        hint = format!(" One that was drawn is \"{}\".", ids().next().unwrap_or_default());
    }
    let cards = plural(sampling.cards.len(), "card");
    Error::new(format!(
        "\"{typed}\" is not among the {cards} drawn{by}. Only a drawn card can be traced: the \
         votes of the others stay secret.{hint}"
    ))
}

fn same_file(script: &mut Script, file: &FileRef) {
    script.run(
        format!("sha256sum {}", posix_word(&file.path)),
        format!("{}  {}", file.sha256, file.path),
    );
}

fn style_row(script: &mut Script, state: &State, publish: &Publish, card: &Card) {
    let drawn = &card.drawn;
    let before = state.rows_before(card.jurisdiction);
    let line = u64::from(drawn.row.0.saturating_sub(before)) + 1;
    if let Some(name) = &state.jurisdiction(card.jurisdiction).name {
        script.say(format!(
            "The card belongs to {name}, whose rows follow {} of other jurisdictions.",
            plural(before, "row")
        ));
    }
    script.say("The style file is the one that was signed for before the dice:");
    same_file(script, &publish.style);
    script.say(format!(
        "Below the file's header, row {} is line {line}: id, tabulator, batch, position, contests.",
        drawn.row
    ));
    let contests = drawn.pieces.as_ref().map_or(style::NO_CVR.into(), |pieces| {
        pieces.iter().map(|piece| piece.0.to_string()).collect::<Vec<_>>().join("|")
    });
    let position = drawn.place.position.map(|position| position.to_string()).unwrap_or_default();
    let row = csv_line([
        &drawn.ballot_id,
        &drawn.place.tabulator,
        &drawn.place.batch,
        &position,
        &contests,
    ]);
    let command = format!("grep -n '' {} | grep '^{line}:'", posix_word(&publish.style.path));
    script.run(command, format!("{line}:{}", row.trim_end_matches('\n')));
    let names = drawn.pieces.iter().flatten().filter_map(|piece| {
        Some(format!(
            "\"{}\" ({})",
            publish.pieces.get(usize::from(piece.0).checked_sub(1)?)?.contest.name,
            piece.0
        ))
    });
    script.say(match drawn.pieces.as_deref() {
        None => "The card has no CVR. It is not pulled, and counts as not found.".into(),
        Some([]) => "It lists no contest.".into(),
        Some(_) => format!("It lists {}.", listed(names)),
    });
}

fn comparison(
    script: &mut Script,
    state: &State,
    publish: &Publish,
    card: &Card,
    planned: &PlannedRace,
) {
    let contest = &planned.race.contest;
    let slot = card.contests.get(&planned.number);
    for reading in slot.iter().flat_map(|slot| &slot.readings) {
        let (seen, who) = words::reading(state, reading, contest);
        script.say(format!("The paper, {who}: {seen}."));
    }
    if slot.is_some_and(|slot| slot.readings.len() > 1) {
        script.say("Of several readings, the one that is worse for the announced outcome counts.");
    }
    let piece = card
        .listed(&planned.race)
        .and_then(|piece| publish.pieces.get(usize::from(piece.0).checked_sub(1)?));
    if let Some((Shown::Opened { salt, selection }, piece)) =
        slot.and_then(|slot| slot.shown.as_ref()).zip(piece)
    {
        script.say(format!(
            "The office then gave the salt {salt}. With the card's id it makes the commitment:"
        ));
        script.hash(&format!("{},{salt}", card.drawn.ballot_id));
        let commitment = Commitment::new(&card.drawn.ballot_id, salt);
        let path = posix_word(&piece.file.path);
        script.say(match selection {
            Some(_) => {
                "The file that was signed for before the dice holds it, with the numbers of the \
                 choices:"
            }
            None => "The file that was signed for before the dice does not hold it:",
        });
        same_file(script, &piece.file);
        match selection {
            Some(selection) => {
                script.run(
                    format!("grep '^{commitment},' {path}"),
                    format!("{commitment},{selection}"),
                );
                for &choice in selection.choices() {
                    script.say(format!("Choice {} is {}.", choice.0, contest.name_of(choice)));
                }
            }
            None => script.run(format!("grep -c '^{commitment},' {path}"), 0),
        }
    }
    let Some((sides, comparison)) = state.sides(card, planned).zip(state.compare(card, planned))
    else {
        return script.say(format!(
            "It has not been {} in this contest.",
            if slot.is_some() { "opened" } else { "read" }
        ));
    };
    if !planned.race.is_asked_in(card.jurisdiction) {
        return script.say(
            "Boards in this card's jurisdiction do not answer for it, so no margin is overstated.",
        );
    }
    if let Published::Pool(pool) = comparison.published {
        let placed = pool.placed();
        script.say(format!(
            "The card has no published vote of its own. It is compared with the mean of {}, which \
             has {}.",
            state.pool_label(pool),
            words::totals(contest, placed.size.rows, placed.pool.votes.votes(contest))
        ));
        let means = planned.assertions.iter().zip(&pool.sums);
        for ((assertion, &sum), d) in means.zip(comparison.overstatements()) {
            let scale = assertion.claim.scale();
            let (mean, d) = (placed.size.mean(&assertion.claim, sum).votes(scale), d.votes(scale));
            script.say(format!(
                "  That {}: the mean is {mean:.4} and the card scores {:.4}, a difference of {d:.4}.",
                assertion.claim.describe(contest),
                mean - d
            ));
        }
        return script
            .say("Such differences are expected. If the totals are true, they cancel out.");
    }
    script.say(format!("The published vote: {}.", sides.ccvr));
    let verdict = if comparison.agrees() { "The two sides agree" } else { "This is a discrepancy" };
    script.say(format!("{verdict}: {}.", words::effect(sides.overstatement)));
    for (assertion, d) in planned.assertions.iter().zip(comparison.overstatements()) {
        let votes = d.votes(assertion.claim.scale());
        if votes != 0.0 {
            let claim = assertion.claim.describe(contest);
            let margin = words::votes(assertion.votes());
            let how = if votes > 0.0 { "overstated" } else { "understated" };
            script.say(format!(
                "  That {claim}: the margin of {margin} is {how} by {}.",
                words::votes(votes.abs())
            ));
        }
    }
}

fn effect(script: &mut Script, state: &State, sampling: &Sampling, sample: SampleId, row: Row) {
    let contest = sample.and_then(|number| sampling.contest(number).ok());
    let name = contest
        .map_or("The sample".into(), |planned| format!("The sample of \"{}\"", planned.race.name));
    let Some(progress) = state.progress(sample) else {
        return script.say(format!("{name} no longer tests any contest, so it has no P-value."));
    };
    let trace = state.trace(sampling, sample);
    let after = |draws: usize| draws.checked_sub(1).map_or(Some(1.0), |at| trace.get(at).copied());
    let p_value = progress
        .test
        .p_value()
        .map_or("no P-value yet".into(), |p| format!("the P-value {}", words::p_value(p)));
    let draws = plural(trace.len(), "scored draw");
    let limit = sampling.plan.risk_limit;
    script.say(format!("{name} has {p_value} after {draws}, against a risk limit of {limit}."));
    for draw in draws::choosing(sampling, sample, row) {
        script.say(match after(draw - 1).zip(after(draw)) {
            Some((from, to)) => {
                format!(
                    "  Draw {draw} took P from {} to {}.",
                    words::running_p(from),
                    words::running_p(to)
                )
            }
            None => format!(
                "  Draw {draw} does not count yet: it, or an earlier draw, has not been scored."
            ),
        });
    }
    let left = sampling
        .planned
        .iter()
        .filter(|a| sample.is_none() && a.obstacle.is_none() && !state.is_sampled(a));
    for planned in left {
        script.say(format!(
            "\"{}\" has left the sample, and has no part in these figures.",
            planned.race.name
        ));
    }
}
