//! A replay as one self-contained page, for someone who has never met an audit.

mod chart;
mod checks;
mod contest;
mod jurisdictions;
mod record;
mod table;
mod totals;
mod verdict;

use maud::{Markup, html};

use super::page::{page, shown};
use crate::audit::State;
use crate::replay::Replay;
use crate::report::sentences;
use crate::text::plain;
use crate::words::Status;

pub const STYLE: &str = include_str!("report.css");
/// A longer summary follows the scope and the limits, which it would push off the first page.
const SHORT_SUMMARY: usize = 8;

/// What `soba-replay --report` writes. The page needs no script and no network. Of an invalid
/// export it gives the failure and the checks, and nothing that the log claims.
pub fn html(replay: &Replay) -> String {
    match replay.status.as_ref().zip(replay.state.as_ref()) {
        Some((status, state)) => {
            let at = replay.at.map(|at| format!(" as of event {at}")).unwrap_or_default();
            page(
                &format!("Audit report{at}: {}", status.title),
                STYLE,
                valid(replay, status, state),
            )
        }
        None => page("Audit report: invalid record", STYLE, invalid(replay)),
    }
}

fn valid(replay: &Replay, status: &Status, state: &State) -> Markup {
    let contests = contest::gather(status, state);
    let cards = if state.is_statewide() { "Jurisdictions" } else { "The cards and their custody" };
    let mut sections = [
        ("summary", "Results at a glance", contest::summary(&contests)),
        ("scope", "What the verdict rests on", verdict::scope(replay, status)),
        ("limits", "What this report does not show", verdict::limits(replay)),
        ("terms", "Terms", verdict::terms()),
        ("contests", "Each contest", contest::sections(state, &contests)),
        ("jurisdictions", cards, jurisdictions::all(state, &replay.history)),
        ("sample", "How the sample was drawn", record::sample(state)),
        ("notes", "Objections, notes and exhibits", record::notes(&replay.history)),
        ("remarks", "Exceptions on the record", record::remarks(&status.remarks)),
        ("timeline", "Who signed what", record::timeline(replay)),
        ("checks", "The checks", checks::list(replay)),
        ("repeat", "How to repeat this check", checks::repeat(replay)),
    ];
    if contests.len() > SHORT_SUMMARY {
        sections[..3].rotate_left(1);
    }
    html! {
        p.kicker { "Report of a risk-limiting election audit" }
        h1 { (shown(&status.title)) }
        @if let Some(warning) = sentences::as_of(replay) { p.as-of { (warning) } }
        (verdict::banner(replay, status))
        nav aria-label="Contents" {
            ul { @for (id, title, _) in &sections { li { a href={ "#" (id) } { (title) } } } }
        }
        @for (id, title, body) in &sections { section id=(id) { h2 { (title) } (body) } }
    }
}

/// The report's sections on the contests, for a page that follows an audit as it goes on.
#[cfg(feature = "official")]
pub fn contests(status: &Status, state: &State, history: &[crate::words::Step]) -> Markup {
    let contests = contest::gather(status, state);
    html! {
        section #summary { h2 { "At a glance" } (contest::summary(&contests)) }
        section { h2 { "Each contest" } (contest::sections(state, &contests)) }
        section { h2 { "The cards and their custody" } (jurisdictions::all(state, history)) }
    }
}

fn invalid(replay: &Replay) -> Markup {
    html! {
        p.kicker { "Report of a risk-limiting election audit" }
        h1 { "This record is invalid" }
        (verdict::failure(replay))
        section #checks { h2 { "The checks" } (checks::list(replay)) }
        section #repeat { h2 { "How to repeat this check" } (checks::repeat(replay)) }
    }
}

/// English with users' text in it. It runs from left to right even if it begins with a name that
/// does not.
fn prose(text: impl AsRef<str>) -> Markup {
    html! { bdi dir="ltr" { (plain(text.as_ref())) } }
}

fn bullets<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> Markup {
    html! { ul { @for item in items { li { (prose(item)) } } } }
}

/// Labelled values. One that is `None` is left out.
fn facts<'a>(pairs: impl IntoIterator<Item = (&'a str, Option<Markup>)>) -> Markup {
    html! {
        dl {
            @for (label, value) in pairs {
                @if let Some(value) = value { dt { (label) } dd { (value) } }
            }
        }
    }
}

fn code(text: impl ToString) -> Markup {
    html! { code { (plain(&text.to_string())) } }
}
