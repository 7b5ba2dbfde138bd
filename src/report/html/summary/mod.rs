//! The summary: at most two pages, for a canvass board or a newspaper. Each list is cut to what
//! those pages hold, and says so.

mod account;
mod signatures;
mod winners;

use maud::{Markup, html};

use super::contest::gather;
use super::{bullets, code, prose, verdict};
use crate::replay::Replay;
use crate::report::page::page;
use crate::report::sentences;
use crate::text::{plain, plural};
use crate::words::{self, Status};

const STYLE: &str = concat!(include_str!("../report.css"), include_str!("summary.css"));
const MOST_WARNINGS: usize = 2;
const MOST_CORRECTIONS: usize = 2;
/// The most letters of a short name, of a long one, and of a passage.
const SHORT: usize = 32;
const LONG: usize = 80;
const PASSAGE: usize = 400;

/// What `soba-replay --summary` writes.
pub fn summary(replay: &Replay) -> String {
    let Some((status, state)) = replay.status.as_ref().zip(replay.state.as_ref()) else {
        return page("Audit summary: the check failed", STYLE, verdict::failure(replay));
    };
    let contests = gather(status, state);
    let body = html! {
        p.kicker { "Summary of a risk-limiting election audit" }
        h1 { (prose(clipped(&status.title, LONG))) }
        @if let Some(warning) = sentences::as_of(replay) { p.as-of { (warning) } }
        section #verdict .verdict .(verdict::tone(replay, status)) { (news(replay, status)) }
        section #summary { h2 { "Who won" } (winners::table(&contests)) }
        section #done { h2 { "What was done" } (bullets(account::what_was_done(replay, status, state, &contests))) }
        section #limits { h2 { "What this does not show" } (bullets(account::not_shown(replay, status))) }
        section #members { h2 { "Signatures of those who did it" } (signatures::lines(state, &replay.history)) }
        p.note {
            "Anyone can check this with the audit's export and the free page soba-replay.html, which \
             also gives the full report. Made by " (sentences::PROGRAM) " from a record of "
            (plural(status.events, "signed step")) ". The code of that whole record is " (code(&status.code)) "."
        }
    };
    page(&format!("Audit summary: {}", status.title), STYLE, body)
}

/// The middle goes, since names that begin alike differ at their ends.
fn clipped(text: &str, most: usize) -> String {
    let letters: Vec<_> = plain(text).chars().collect();
    if letters.len() <= most {
        return letters.iter().collect();
    }
    let (start, end) = (&letters[..most / 2], &letters[letters.len() - most / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}

fn news(replay: &Replay, status: &Status) -> Markup {
    let all = words::warnings(status);
    let mut warnings: Vec<_> =
        all.iter().take(MOST_WARNINGS).map(|it| clipped(it, PASSAGE)).collect();
    if let more @ 1.. = all.len().saturating_sub(MOST_WARNINGS) {
        warnings.push(format!(
            "The report has {}. Read it before you rely on this.",
            plural(more, "more warning")
        ));
    }
    let findings = words::findings(status, MOST_CORRECTIONS);
    let findings: Vec<_> = findings.iter().map(|it| clipped(it, PASSAGE)).collect();
    html! {
        (verdict::news(replay, status, &warnings, &findings.join(" ")))
        @if let Some(matched) = sentences::matched(replay) { p { (matched) } }
    }
}
