//! The summary's account of what was done, and of what that does not show.

use super::{LONG, clipped};
use crate::audit::{Card, Published, Standing, State};
use crate::replay::Replay;
use crate::report::html::contest::ContestSection;
use crate::report::sentences;
use crate::text::{listed, plural, thousands};
use crate::words::{self, Discrepancy, Status, Step};

const MOST_DIFFERENCES: usize = 2;

pub fn what_was_done(
    replay: &Replay,
    status: &Status,
    state: &State,
    contests: &[ContestSection],
) -> Vec<String> {
    let found: Vec<_> =
        contests.iter().flat_map(|it| &it.discrepancies).map(|(_, it)| it).collect();
    let mut done = vec![publication(&replay.history, status)];
    done.extend(sample(state));
    done.extend(differences(&found));
    done.extend(hand_counts(contests));
    done.extend(left_to_the_report(replay, status, found.len()));
    done
}

fn publication(history: &[Step], status: &Status) -> String {
    let day =
        |step: Option<&Step>| step.and_then(|it| it.time.get(..10)).unwrap_or_default().to_owned();
    let (first, last) = (day(history.first()), day(history.last()));
    let when =
        if first == last { format!("on {first}") } else { format!("from {first} to {last}") };
    let places = match status.scope.jurisdictions.len() {
        0 => String::new(),
        places => format!(" in {}", plural(places, "jurisdiction")),
    };
    let pools = match status.contests.iter().any(|it| it.pools > 0) {
        true => " Some or all were published only as the totals of their batches.",
        false => "",
    };
    format!(
        "The audit ran {when}. The office published the machines' votes for {}{places}, in a form \
         that hides which card each is on.{pools} A card is one sheet of a paper ballot.",
        plural(status.ballots, "card")
    )
}

fn sample(state: &State) -> Option<String> {
    let sampling = state.sampling.as_ref()?;
    let (_, dice) = sampling.dice.as_ref()?;
    let code = state.code_before_dice()?;
    let is_pooled = |card: &&Card| {
        let mut compared = sampling.planned.iter().filter_map(|it| state.compare(card, it));
        compared.any(|sides| matches!(sides.published, Published::Pool(_)))
    };
    let pooled = match sampling.cards.values().filter(is_pooled).count() {
        0 => String::new(),
        cards => format!(
            " Of the {} drawn, {} could be weighed only against totals.",
            plural(sampling.cards.len(), "card"),
            thousands(cards)
        ),
    };
    Some(format!(
        "It then recorded the dice {}, which decided the sample. Just before them, the code that \
         stands for the record was {code}. Boards of people read the paper in {}.{pooled}",
        clipped(dice, LONG),
        plural(sampling.rounds, "round")
    ))
}

/// A few are given in full, and more by which way they lean.
fn differences(found: &[&Discrepancy]) -> Vec<String> {
    let in_full = |it: &&Discrepancy| {
        let [id, contest, published, paper] =
            [&it.ballot_id, &it.contest, &it.ccvr, &it.paper.join(", then ")]
                .map(|it| clipped(it, LONG));
        format!(
            "{} {id} differed in {contest}. Published: {published}. On the paper: {paper}.",
            if it.batch { "Batch" } else { "Card" }
        )
    };
    let mut told = Vec::new();
    if found.len() <= MOST_DIFFERENCES {
        told.extend(found.iter().map(in_full));
    }
    if !found.is_empty() {
        told.push(format!(
            "Counting each contest of a card apart, {} of {} made a reported winner's lead look \
             larger than the paper shows. The verdict already takes every difference into account.",
            thousands(found.iter().filter(|it| it.overstatement > 0.0).count()),
            plural(found.len(), "difference")
        ));
    }
    told
}

fn hand_counts(contests: &[ContestSection]) -> Option<String> {
    let counts: Vec<_> =
        contests.iter().filter_map(|it| Some((&it.status.name, it.hand_count.as_ref()?))).collect();
    let largest = plural(counts.iter().map(|(_, count)| count.cards).max()?, "card");
    let what = match &counts[..] {
        [(name, _)] => format!("\"{}\" in full by hand, on {largest}", clipped(name, LONG)),
        _ => {
            format!("{} in full by hand, the largest on {largest}", plural(counts.len(), "contest"))
        }
    };
    Some(format!("Boards counted {what}. A full count replaces the announced result."))
}

fn left_to_the_report(replay: &Replay, status: &Status, differences: usize) -> Option<String> {
    let notes = replay.history.iter().filter(|step| step.note).count();
    let counted = [(notes, "public note"), (status.remarks.len(), "recorded exception")];
    let counted =
        counted.iter().filter(|(count, _)| *count > 0).map(|&(count, what)| plural(count, what));
    let further = (differences > MOST_DIFFERENCES).then(|| "each difference".to_owned());
    let more = listed(further.into_iter().chain(counted));
    (!more.is_empty()).then(|| format!("The full report has {more}, which a reader should weigh."))
}

pub fn not_shown(replay: &Replay, status: &Status) -> Vec<String> {
    let left_out = || status.contests.iter().filter(|it| it.status == Standing::NotAudited);
    let mut limits = vec![
        "It does not show that the paper was complete and was kept safe, or that the boards read it \
         truly. Those rest on the office's signed word, and on the people who watched."
            .into(),
        "It tests who won. It does not test the exact totals, who was entitled to vote, or whether \
         each contest was decided by the rule that the law sets."
            .into(),
    ];
    limits.extend(taken_on_trust(status));
    if let count @ 1.. = left_out().count() {
        let unopposed = match left_out().filter(|it| it.unopposed).count() {
            0 => String::new(),
            all if all == count => ", which had no opposition".into(),
            some => format!(", of which {some} had no opposition"),
        };
        limits.push(format!("It says nothing of {}{unopposed}.", plural(count, "other contest")));
    }
    limits.extend(sentences::lacking_evidence(replay));
    limits
}

/// The report's scope, in fewer words.
fn taken_on_trust(status: &Status) -> Option<String> {
    let any_audited = |test: fn(&words::ContestStatus) -> bool| {
        status.contests.iter().any(|it| it.status != Standing::NotAudited && test(it))
    };
    let scope = &status.scope;
    let is = |method| scope.method.as_deref() == Some(method);
    let trusted = [
        (true, "how many cards there are"),
        (is("per-contest") && any_audited(|it| !it.whole), "how many hold each contest"),
        (is("batch") && any_audited(|it| !it.whole), "which batches hold each contest"),
        (
            is("per-contest") && any_audited(|it| it.pools > 0),
            "whether each card with no record of its own was picked by its position, before anyone saw its marks",
        ),
        (!scope.jurisdictions.is_empty(), "whether every jurisdiction took part"),
    ];
    let trusted = listed(trusted.iter().filter(|(applies, _)| *applies).map(|(_, what)| what));
    scope.method.is_some().then(|| format!("It takes the office's word on {trusted}."))
}
