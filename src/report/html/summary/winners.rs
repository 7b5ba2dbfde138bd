//! The summary's table of audited contests.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use maud::{Markup, html};

use super::{LONG, clipped};
use crate::audit::Standing;
use crate::report::html::contest::{ContestSection, finding};
use crate::report::html::prose;
use crate::text::{listed, plural, thousands};

const MOST_CONTESTS: usize = 10;
const MOST_LEADERS: usize = 3;
/// The most letters of a choice's name, beside its votes.
const CHOICE: usize = 24;

/// The votes of the leaders, down to the first who lost, and where the figures come from.
fn leading_votes(entry: &ContestSection) -> Option<String> {
    let race = entry.race?;
    let shown = entry.status.winners.len().max(1) + 1;
    if shown > MOST_LEADERS {
        return None;
    }
    let (source, contest, votes): (_, _, Vec<Option<u64>>) =
        match (&entry.hand_count, &race.reported) {
            (Some(count), _) => ("By hand", &count.sums.contest, count.sums.continuing.clone()),
            // A runoff's first preferences could name another leader than its winner.
            _ if race.contest.has_ranks() => return None,
            (_, Some(it)) => {
                ("Announced", &race.contest, it.votes.iter().map(|&it| Some(it.into())).collect())
            }
            _ => (
                "Published",
                &race.contest,
                race.tally.votes(&race.contest).into_iter().map(Some).collect(),
            ),
        };
    let named = contest.choices.iter().zip(votes);
    let mut leaders: Vec<_> = named.filter_map(|(name, votes)| Some((name, votes?))).collect();
    leaders.sort_by_key(|&(_, votes)| Reverse(votes));
    let figures = leaders.iter().take(shown);
    let figures =
        figures.map(|(name, votes)| format!("{} {}", clipped(name, CHOICE), thousands(*votes)));
    Some(format!("{source}: {}", figures.collect::<Vec<_>>().join(", ")))
}

pub fn table(contests: &[ContestSection]) -> Markup {
    let mut audited: Vec<_> = contests.iter().filter(|it| it.is_audited()).collect();
    // Whatever is news comes first, so that it is never what is cut.
    audited.sort_by_key(|it| (!it.status.corrected, it.status.status == Standing::Confirmed));
    let mut rest = BTreeMap::<_, usize>::new();
    audited
        .iter()
        .skip(MOST_CONTESTS)
        .for_each(|it| *rest.entry(finding(it.status).0).or_default() += 1);
    let rest =
        listed(rest.iter().map(|(finding, count)| format!("{count} {}", finding.to_lowercase())));
    html! {
        @if audited.is_empty() { p { "No contest has been audited." } } @else { table {
            thead { tr { @for heading in ["Contest", "Outcome", "The audit's finding"] { th scope="col" { (heading) } } } }
            tbody { @for entry in audited.iter().take(MOST_CONTESTS) { tr {
                @let (outcome, note) = entry.outcome();
                @let (finding, class) = finding(entry.status);
                td { (prose(clipped(&entry.status.name, LONG))) div.note { (prose(clipped(entry.status.rule.as_deref().unwrap_or_default(), LONG))) } }
                td {
                    (prose(clipped(&outcome, LONG)))
                    @if !note.is_empty() { div.note { (prose(clipped(&note, LONG))) } }
                    @if let Some(votes) = leading_votes(entry) { div.note { (prose(votes)) } }
                }
                td {
                    span class=(class) { (finding) }
                    @if entry.compared > 0 { div.note { (plural(entry.discrepancies.len(), "difference")) } }
                }
            } } }
        } }
        @if !rest.is_empty() { p { "The report lists the other audited contests: " (rest) "." } }
    }
}
