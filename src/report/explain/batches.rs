//! One drawn batch, from the seed to its effect on P.

use super::script::Script;
use super::{draws, effect};
use crate::audit::{DrawnPool, PlannedPool, PlannedRace, Sampling, State, id_prefix};
use crate::error::{Result, bail};
use crate::text::did_you_mean;
use crate::words;

pub fn explain(script: &mut Script, state: &State, sampling: &Sampling, label: &str) -> Result<()> {
    let holds_it = |pool: &PlannedPool| {
        let prefix = id_prefix(state.jurisdiction(pool.jurisdiction).name.as_deref());
        state.batches_of(pool).any(|batch| label.strip_prefix(&prefix) == Some(&batch.label()))
    };
    let pools: Vec<_> = sampling.drawn_pools().filter(|(_, pool, _)| holds_it(pool)).collect();
    if pools.is_empty() {
        let ids: Vec<_> = sampling.drawn_pools().map(|(_, pool, _)| state.pool_id(pool)).collect();
        bail!(
            "this audit draws whole batches, and \"{label}\" is not among them. One that was drawn \
             is \"{}\".{}",
            ids.first().map_or("", String::as_str),
            did_you_mean(label, ids.iter().map(String::as_str))
        );
    }
    for (planned, pool, drawn) in pools {
        let name = &planned.race.name;
        script.heading(&format!("2. The draw in \"{name}\""));
        draw(script, sampling, planned, pool);
        script.heading("3. The count against the published totals");
        comparison(script, state, planned, pool, drawn);
        script.heading("4. The effect on P");
        effect(script, state, sampling, Some(planned.number), pool.first_row);
    }
    Ok(())
}

fn draw(script: &mut Script, sampling: &Sampling, planned: &PlannedRace, pool: &PlannedPool) {
    let (Some(seed), Some(mut stream), Some(index)) =
        (sampling.seed(), sampling.stream(), planned.pool_index(pool.first_row))
    else {
        return;
    };
    let total = planned.weights.total();
    let (before, through) = planned.weights.span(index);
    script.say(format!(
        "Each pool has a weight, which grows with the error that it could hide. Laid end to end, \
         the weights cover the numbers from 1 to {total}, and this pool has those from {} to \
         {through}.",
        before + 1
    ));
    for draw in draws::choosing(sampling, Some(planned.number), pool.first_row) {
        let number = stream.up_to(draw as u32, total);
        let what = "N the sum of the weights, the number";
        draws::pick(script, (sampling.plan.sampler, &seed), draw, total, what, number);
    }
}

fn comparison(
    script: &mut Script,
    state: &State,
    planned: &PlannedRace,
    pool: &PlannedPool,
    drawn: &DrawnPool,
) {
    let sides = state.pool_sides(planned, pool, drawn);
    script.say(format!(
        "Before the dice, {} was published as {}.",
        state.pool_label(pool),
        sides.ccvr
    ));
    for (count, found) in drawn.all_counts().zip(&sides.paper) {
        let board = state.parties.name_of(count.board);
        script.say(format!("The count by {board}, in event {}: {found}.", count.line));
    }
    script.say(match drawn.taint(planned, pool) {
        None => "It has not been counted.".into(),
        Some(_) if !drawn.differs(planned, pool) => "The two sides agree.".into(),
        Some(taint) => format!(
            "This is a discrepancy: {}. As a share of the most that the pool could hide, that is a \
             taint of {taint:.6}.",
            words::effect(sides.overstatement)
        ),
    });
}
