//! The verdict, its scope and its limits.

use maud::{Markup, html};

use super::{bullets, facts, prose};
use crate::log::action::Verdict;
use crate::replay::Replay;
use crate::report::sentences;
use crate::text::plural;
use crate::words::{self, Status};

pub fn tone(replay: &Replay, status: &Status) -> &'static str {
    match status.verdict {
        Verdict::Confirmed if !words::warnings(status).is_empty() || replay.exceeds_max_risk => {
            "warn"
        }
        Verdict::Confirmed if status.closed => "good",
        Verdict::Confirmed | Verdict::InProgress => "open",
        Verdict::Corrected | Verdict::HandCountRequired => "warn",
        Verdict::NoOutcome => "bad",
    }
}

/// The verdict and what it means, with all that must be read beside it.
pub fn news(
    replay: &Replay,
    status: &Status,
    warnings: &[impl AsRef<str>],
    meaning: &str,
) -> Markup {
    html! {
        @for warning in warnings { p.lead { strong { "Warning: " } (prose(warning)) } }
        h2 { (words::headline(status)) }
        p.lead { (prose(meaning)) }
        @if let Some(most) = replay.max_risk.filter(|_| replay.exceeds_max_risk) {
            p { strong { "The risk is above the " (words::percent(most)) " that was required." } }
        }
    }
}

pub fn banner(replay: &Replay, status: &Status) -> Markup {
    let notes = replay.history.iter().filter(|step| step.note).count();
    html! {
        section #verdict .verdict .(tone(replay, status)) {
            (news(replay, status, &words::warnings(status), &words::meaning(status)))
            p {
                "The record is valid: it passes " a href="#checks" { "every check" }
                " that could be made. The audit is "
                (if status.closed { "closed" } else { "still open" }) ", after "
                (plural(status.events, "signed event"))
                ", with " a href="#notes" { (plural(notes, "note")) } " and "
                a href="#remarks" { (plural(status.remarks.len(), "exception")) } " on the record."
            }
            p {
                @match sentences::matched(replay) {
                    Some(matched) => (matched),
                    None => strong { "No outside evidence supports it." },
                }
                @if let Some(lacking) = sentences::lacking_evidence(replay) { " " (lacking) }
                " The verdict holds only if the paper was kept complete and read truly: see "
                a href="#limits" { "what this report does not show" } "."
            }
        }
    }
}

pub fn failure(replay: &Replay) -> Markup {
    let Some(check) = replay.failure() else { return html! {} };
    let explanations = sentences::explanations(check);
    html! {
        p.kicker { "Check of a risk-limiting election audit" }
        h1 { (if explanations.is_some() { "The record and your evidence disagree" } else { "This record is invalid" }) }
        section #verdict .verdict .(if explanations.is_some() { "warn" } else { "bad" }) {
            h2 { "Check " (check.number) " failed" }
            p.lead { (if explanations.is_some() { sentences::DISAGREES } else { sentences::INVALID }) }
            (facts([("What must hold", Some(prose(&check.name))),
                ("What was found", check.message.as_ref().map(prose))]))
        }
        @match explanations {
            Some(both) => {
                p { "There are two explanations. Until you know which is right, this check gives no verdict." }
                (bullets(both))
            },
            None => p {
                "This page gives none of the record's names, totals or verdicts. A copy that was cut \
                 short, or saved from a spreadsheet or an editor, fails as an altered one does. Keep \
                 this copy as it is, get a fresh one from the election office, and check that too."
            },
        }
    }
}

pub fn scope(replay: &Replay, status: &Status) -> Markup {
    let scope = words::scope(status);
    html! {
        @if scope.is_empty() { p { "Nothing has been published yet." } } @else { (bullets(scope)) }
        @if !replay.established.is_empty() {
            p { "Whoever made this report gave evidence from outside the record, which \
                 establishes the following." }
            (bullets(&replay.established))
        }
    }
}

pub fn limits(replay: &Replay) -> Markup {
    // Each is labelled, since one that was quoted alone would read as a finding.
    let limits = replay.not_established.iter().map(String::as_str).chain(sentences::LIMITS);
    html! { ul { @for limit in limits { li { strong { "Not shown: " } (prose(limit)) } } } }
}

pub fn terms() -> Markup {
    let terms = [
        ("Card", "One sheet of a paper ballot."),
        ("Outcome", "Who won, or whether a measure passed."),
        ("CVR", "Cast vote record: how the voting system read a card."),
        (
            "Published vote (CCVR)",
            "One contest of one CVR, published before the sample was drawn. It is shrouded: its \
             label hides which card it is from. A secret number, the salt, shows which labels are \
             a drawn card's, once a board has read its paper.",
        ),
        ("Discrepancy", "A drawn card whose paper is not known to agree with its published vote."),
        (
            "Overstatement",
            "The votes by which a discrepancy made a winner's lead look larger than the paper \
             shows.",
        ),
        (
            "Risk limit",
            "The largest chance that the audit confirms an outcome which a full hand count would \
             change.",
        ),
        (
            "P-value",
            "How weak the evidence for an outcome still is. It falls as cards agree and rises \
             with overstatements. The outcome is confirmed once it is at or below the risk limit: \
             0.05 for a limit of 5%. The lowest value reached where the audit may stop is the one \
             that counts.",
        ),
    ];
    facts(terms.map(|(term, meaning)| (term, Some(html! { (meaning) }))))
}
