//! A replay as one self-contained page, for someone who has never met an audit.

mod chart;
mod checks;
mod contest;
mod jurisdictions;
mod record;
mod summary;
mod table;
mod totals;
mod verdict;

use maud::{Markup, html};

pub use summary::summary;

use super::page::{page, shown};
use crate::audit::State;
use crate::replay::Replay;
use crate::report::sentences;
use crate::text::plain;
use crate::words::Status;

pub const STYLE: &str = include_str!("report.css");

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
        None => page("Audit report: the check failed", STYLE, invalid(replay)),
    }
}

fn valid(replay: &Replay, status: &Status, state: &State) -> Markup {
    let contests = contest::gather(status, state);
    let cards = if state.is_statewide() { "Jurisdictions" } else { "The cards and their custody" };
    let sections = [
        ("summary", "Who won", contest::summary(&contests)),
        ("discrepancies", "Where the paper differed", contest::discrepancies(&contests)),
        ("remarks", "Exceptions on the record", record::remarks(&status.remarks)),
        ("notes", "Objections, notes and exhibits", record::notes(&replay.history)),
        ("scope", "What the verdict rests on", verdict::scope(replay, status)),
        ("limits", "What this report does not show", verdict::limits(replay)),
        ("terms", "Terms", verdict::terms()),
        ("contests", "Each audited contest", contest::sections(state, &contests)),
        ("not-audited", "Contests that were not audited", contest::not_audited(&contests)),
        ("jurisdictions", cards, jurisdictions::all(state, &replay.history)),
        ("sample", "How the sample was drawn", record::sample(state)),
        ("timeline", "Who signed what", record::timeline(replay)),
        ("checks", "The checks", checks::list(replay)),
        ("repeat", "How to repeat this check", checks::repeat(replay)),
    ];
    let section = |(id, title, body): &(&str, &str, Markup)| html! { section id=(id) { h2 { (title) } (body) } };
    html! {
        p.kicker { "Report of a risk-limiting election audit" }
        h1 { (shown(&status.title)) }
        @if let Some(warning) = sentences::as_of(replay) { p.as-of { (warning) } }
        (verdict::banner(replay, status))
        (section(&sections[0]))
        nav aria-label="Contents" {
            ul { @for (id, title, _) in &sections[1..] { li { a href={ "#" (id) } { (title) } } } }
        }
        @for each in &sections[1..] { (section(each)) }
    }
}

/// The report's sections on the contests, for a page that follows an audit as it goes on.
#[cfg(feature = "official")]
pub fn contests(status: &Status, state: &State, history: &[crate::words::Step]) -> Markup {
    let contests = contest::gather(status, state);
    html! {
        section #summary { h2 { "At a glance" } (contest::summary(&contests)) }
        section { h2 { "Each audited contest" } (contest::sections(state, &contests)) }
        section { h2 { "Contests that are not audited" } (contest::not_audited(&contests)) }
        section { h2 { "The cards and their custody" } (jurisdictions::all(state, history)) }
    }
}

fn invalid(replay: &Replay) -> Markup {
    html! {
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
