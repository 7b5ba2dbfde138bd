//! The numbered checks, and how to make them again.

use maud::{Markup, html};

use super::table::{Column, cell, table};
use super::{code, facts};
use crate::replay::{CheckOutcome, Replay};
use crate::report::sentences;

pub fn list(replay: &Replay) -> Markup {
    let rows = replay.checks.iter().map(|check| {
        let class = match check.result {
            CheckOutcome::Failed => "mark bad",
            CheckOutcome::Passed if check.examined > 0 => "plain",
            _ => "soft",
        };
        vec![
            cell(check.number),
            cell(&check.name),
            cell(sentences::check_result(check)).styled(class),
        ]
    });
    html! {
        p {
            "The numbers are those of the program's specification. Checks 23 to 28 need evidence \
             from outside the record."
            @if replay.at.is_some() { " The whole record was checked, later events included." }
        }
        (table(None,
            &[Column::Number("No."), Column::Text("What must hold"), Column::Short("Result")],
            rows))
    }
}

pub fn repeat(replay: &Replay) -> Markup {
    let at = replay.at.map(|at| format!(" --at {at}")).unwrap_or_default();
    let checkpoint = replay.checkpoint.as_ref().filter(|_| replay.valid);
    html! {
        p {
            "Nobody signed this page, and anyone could edit it. To rely on it, make it yourself. Get \
             the audit's export from the election office, and the page soba-replay.html from the soba \
             project's own downloads. Open that page in a browser, and choose the export. Or run the \
             program of the same name:"
        }
        pre { "soba-replay EXPORT" (at) " --report report.html" }
        (facts([
            ("If you watched the audit", Some(html! {
                "Also give the official's public key, the code that was read aloud before the dice, \
                 and the digits that you saw. The page has a box for each. The program takes them as "
                (code("--trust")) ", " (code("--before-roll")) " and " (code("--dice")) "."
            })),
            ("To trace one card",
                replay.valid.then(|| html! { "Run the program with " (code("--explain BALLOT_ID")) "." })),
            ("To declare what you did",
                Some(html! { "Run the program with " (code("--certificate FILE")) " for a form to fill in." })),
            ("Made by", Some(html! { (sentences::PROGRAM) })),
            ("Audit id", replay.status.as_ref().map(|status| code(&status.audit))),
            ("SHA-256 of log.jsonl", replay.log_digest.map(code)),
            ("Checkpoint",
                checkpoint.map(|own| html!
                    { (own.size) " events, with the root " (code(own.root)) })),
        ]))
    }
}
