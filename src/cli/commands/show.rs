//! `status`, `log` and `discrepancies`.

use crate::cli::context::Context;
use crate::cli::table::table;
use crate::cli::terminal;
use crate::error::Result;
use crate::office::Office;
use crate::office::cost::Costed;
use crate::office::overview::Waiting;
use crate::text::{listed, plural, thousands};
use crate::{Standing, Step};
use crate::{report, words};

pub fn status(context: &Context) -> Result<()> {
    let office = context.open()?;
    let status = office.status();
    if context.global.json && office.needs_backup() {
        terminal::warn("The salt secret is in no backup. Make one with `soba backup FILE`.");
    }
    context.show(&status, || {
        let mut lines = vec![
            status.title.clone(),
            format!("{}; head {}", plural(status.events, "event"), status.head),
            format!("Code: {}", status.code),
            String::new(),
        ];
        lines.extend(report::standing(&status));
        let waiting = office.waiting();
        lines.extend(
            (!waiting.is_empty())
                .then(|| [String::new(), "Waiting for".into()])
                .into_iter()
                .flatten(),
        );
        lines.extend(waiting.iter().map(|waiting| format!("  - {}", who_owes(waiting))));
        [
            lines,
            vec![String::new(), format!("In short: {}.", report::verdict(&status))],
            context.next_step(&office),
        ]
        .concat()
    })
}

fn who_owes(Waiting { jurisdiction, owed, role, able }: &Waiting) -> String {
    let names = if able.is_empty() {
        format!("no {role} is enrolled yet: see `soba enroll`")
    } else {
        listed(able)
    };
    let whose = jurisdiction.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    format!("{whose}{owed} ({names})")
}

/// Each audited contest in one line.
pub fn progress(office: &Office) -> Vec<String> {
    let audited = office
        .status()
        .contests
        .into_iter()
        .filter(|contest| contest.status != Standing::NotAudited);
    let rows = audited.map(|c| {
        vec![
            c.name,
            c.status.to_string(),
            thousands(c.draws),
            c.p_value.map_or("-".into(), words::p_value),
        ]
    });
    let header = ["Contest", "Status", "Draws", "P-value"].map(String::from).to_vec();
    [vec![String::new()], table(&[header].into_iter().chain(rows).collect::<Vec<_>>())].concat()
}

pub fn log(context: &Context) -> Result<()> {
    let history = context.open()?.history()?;
    context.show(&history, || history.iter().map(sentence).collect())
}

pub fn sentence(step: &Step) -> String {
    format!("{:>4}  {}  {} {}", step.event, step.time, step.signed_by(), step.did)
}

pub fn discrepancies(context: &Context) -> Result<()> {
    let all = context.open()?.discrepancies();
    context.show(&all, || discrepancy_lines(&all))
}

pub fn discrepancy_lines(all: &[Costed]) -> Vec<String> {
    let lines = all.iter().flat_map(|costed| {
        let found = &costed.discrepancy;
        [
            format!(
                "  {} {}, {}",
                if found.batch { "Batch" } else { "Card" },
                found.ballot_id,
                found.contest
            ),
            format!("    published: {}; on the paper: {}", found.ccvr, found.paper.join(", then ")),
            format!("    {}", costed.effect()),
        ]
    });
    let heading = if all.is_empty() {
        "No card or batch has been found to differ from its published votes."
    } else {
        "Discrepancies so far:"
    };
    [heading.to_owned()].into_iter().chain(lines).collect()
}
