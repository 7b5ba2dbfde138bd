//! A replay for the terminal.

use super::sentences;
use crate::audit::{RemarkKind, Standing};
use crate::replay::{CheckOutcome, CheckResult, Replay};
use crate::text::{listed, plain, plural};
use crate::words::{self, Status};

/// What `soba-replay` prints: the verdict with its scope, what could not be established, and the
/// checks.
pub fn text(replay: &Replay) -> String {
    let mut lines = replay.status.iter().flat_map(first_warnings).collect::<Vec<_>>();
    if let Some(failure) = replay.failure() {
        lines.extend(failed(failure));
        lines.extend([String::new(), checks(replay)]);
    }
    if let Some(status) = &replay.status {
        let at = replay
            .at
            .map(|at| format!(" What follows is the state as of event {at}."))
            .unwrap_or_default();
        lines.extend([format!("The export of \"{}\" is valid.{at}", status.title), String::new()]);
        lines.extend(standing(status));
        lines.extend(section("Established by your evidence", replay.established.clone()));
        lines.extend(section("Not established", replay.not_established.clone()));
        lines.extend([String::new(), checks(replay)]);
        // The verdict has by now left a small screen.
        lines.extend([String::new(), in_short(replay, status)]);
    }
    lines.iter().map(|line| plain(line) + "\n").collect()
}

/// What failed, and what follows from that.
pub fn failed(check: &CheckResult) -> Vec<String> {
    let CheckResult { number, name, message, .. } = check;
    let found =
        format!("  Check {number} failed ({name}): {}", message.as_deref().unwrap_or_default());
    match sentences::explanations(check) {
        None => vec![format!("INVALID. {}", sentences::INVALID), found],
        Some([mistaken, right]) => {
            let heading = format!("NOT CONFIRMED. {}", sentences::DISAGREES);
            vec![heading, found, String::new(), format!("  - {mistaken}"), format!("  - {right}")]
        }
    }
}

fn checks(replay: &Replay) -> String {
    let with = |result| replay.checks.iter().filter(move |check| check.result == result);
    let empty = with(CheckOutcome::Passed).filter(|check| check.examined == 0).count();
    let counts = [
        (with(CheckOutcome::Passed).count() - empty, "passed"),
        (empty, "had nothing to check"),
        (with(CheckOutcome::Failed).count(), "FAILED"),
        (with(CheckOutcome::NotReached).count(), "not reached"),
    ];
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let counts = listed(counts.map(|(count, result)| format!("{count} {result}")));
    format!("Checks: {counts}. --report and --json list them.")
}

/// What overshadows any verdict, and so comes before all else.
fn first_warnings(status: &Status) -> Vec<String> {
    use RemarkKind::{ContradictsCount, FollowsCorrected, WithdrawnWouldWin};
    let remarks = status.remarks.iter();
    let first = remarks
        .filter(|it| matches!(it.kind, ContradictsCount | FollowsCorrected | WithdrawnWouldWin));
    first.flat_map(|remark| [format!("WARNING: {}", remark.text), String::new()]).collect()
}

fn in_short(replay: &Replay, status: &Status) -> String {
    let mut line = format!("In short: valid, and {}. {}", verdict(status), words::extent(status));
    if let Some(most) = replay.max_risk.filter(|_| replay.exceeds_max_risk) {
        line += &format!(" The risk is ABOVE the {} that you require.", words::percent(most));
    }
    match words::warnings(status).len() {
        0 => line,
        count => line + &format!(" Read the {} beside the verdict.", plural(count, "WARNING")),
    }
}

/// The verdict, and whether it can still change.
pub fn verdict(status: &Status) -> String {
    format!("{} ({})", status.verdict, if status.closed { "closed" } else { "open" })
}

fn section(title: &str, items: Vec<String>) -> Vec<String> {
    let heading = if items.is_empty() { Vec::new() } else { vec![String::new(), title.to_owned()] };
    heading.into_iter().chain(items.into_iter().map(|item| format!("  - {item}"))).collect()
}

/// The verdict, the contests, the scope and the remarks, as lines that have still to be made plain.
pub fn standing(status: &Status) -> Vec<String> {
    let warnings = words::warnings(status).into_iter().map(|text| format!("WARNING: {text}"));
    let mut lines: Vec<_> = warnings.collect();
    lines
        .extend([format!("Verdict: {}", verdict(status)), format!("  {}", words::meaning(status))]);
    let (left_out, audited): (Vec<_>, Vec<_>) =
        status.contests.iter().partition(|contest| contest.status == Standing::NotAudited);
    for contest in audited {
        lines.extend([
            String::new(),
            format!("{}: {}", contest.name, contest.status.to_string().to_uppercase()),
        ]);
        lines.push(
            format!(
                "  {}; {}",
                contest.outcome.as_deref().unwrap_or_default(),
                words::figures(contest)
            )
            .trim_end_matches("; ")
            .into(),
        );
        lines.extend([format!("  {}", contest.detail), format!("  {}", words::basis(contest))]);
    }
    let title = if status.scope.method.is_some() { "Not audited" } else { "Published contests" };
    let brief = |contest: &&crate::words::ContestStatus| {
        format!("{}: {}", contest.name, contest.outcome.as_ref().unwrap_or(&contest.detail))
    };
    let (unopposed, others): (Vec<_>, Vec<_>) = left_out.into_iter().partition(|it| it.unopposed);
    let folded = (!unopposed.is_empty()).then(|| plural(unopposed.len(), "unopposed contest"));
    lines.extend(section(title, others.iter().map(brief).chain(folded).collect()));
    lines.extend(section("Scope", words::scope(status)));
    lines.extend(section(
        "To note",
        status
            .remarks
            .iter()
            .filter(|remark| !remark.beside_verdict)
            .map(|remark| format!("Event {}: {}", remark.event, remark.text))
            .collect(),
    ));
    lines
}
