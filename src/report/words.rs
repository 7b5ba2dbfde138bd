//! The sentences that every form of report shares. They hold users' text as it is: the caller makes
//! it plain.

use crate::audit::{ContestStatus, Reading, Standing, State, Status};
use crate::election::Contest;
use crate::log::action::Verdict;
use crate::replay::{CheckOutcome, CheckResult, Replay};
use crate::text::{listed, plural, thousands};

/// 0.05 as `5%`.
pub fn percent(share: f64) -> String {
    format!("{}%", format!("{:.7}", 100.0 * share).trim_end_matches('0').trim_end_matches('.'))
}

/// A P-value to four significant digits.
pub fn p_value(p: f64) -> String {
    match p {
        _ if p <= 0.0 || p >= 1.0 => format!("{p:.0}"),
        _ if p < 1e-6 => "below 0.000001".into(),
        _ => format!("{p:.*}", (3.0 - libm::floor(libm::log10(p))) as usize),
    }
}

/// A margin, which a supermajority can make fractional.
pub fn votes(margin: f64) -> String {
    if margin == libm::trunc(margin) { thousands(margin as i64) } else { format!("{margin:.2}") }
}

/// What an overstatement does to a contest.
pub fn effect(overstatement: f64) -> String {
    let amount = format!(
        "{} vote{}",
        votes(overstatement.abs()),
        if overstatement.abs() == 1.0 { "" } else { "s" }
    );
    match overstatement {
        0.0 => "no margin is overstated".into(),
        0.0.. => format!("a margin is overstated by {amount}"),
        _ => format!("every margin is understated by at least {amount}"),
    }
}

fn named(status: &Status, wanted: impl Fn(&ContestStatus) -> bool) -> Vec<String> {
    status
        .contests
        .iter()
        .filter(|contest| wanted(contest))
        .map(|contest| format!("\"{}\"", contest.name))
        .collect()
}

/// The names, or the first few and a count.
fn some(mut names: Vec<String>) -> String {
    if names.len() > 6 {
        let rest = names.split_off(5);
        names.push(plural(rest.len(), "other"));
    }
    listed(names)
}

/// What the verdict means, for someone who has never met an audit.
pub fn meaning(status: &Status) -> String {
    let with = |standing| named(status, |contest| contest.status == standing);
    let sampled = with(Standing::Confirmed);
    let by_hand = named(status, |c| c.status == Standing::HandCounted && !c.corrected);
    let mut sentences = match status.verdict {
        Verdict::Confirmed => vec![],
        Verdict::Corrected => {
            vec![format!(
                "A hand count changed the outcome of {}.",
                some(named(status, |contest| contest.corrected))
            )]
        }
        Verdict::HandCountRequired => {
            vec![format!(
                "Only a full hand count can settle {}.",
                some(with(Standing::HandCountRequired))
            )]
        }
        Verdict::InProgress => vec!["The audit has not finished.".into()],
        Verdict::NoOutcome if with(Standing::NoOutcome).is_empty() => {
            vec!["The audit reached no outcome.".into()]
        }
        Verdict::NoOutcome => {
            vec![format!(
                "The audit neither confirms nor corrects {}.",
                some(with(Standing::NoOutcome))
            )]
        }
    };
    if let (false, Some(limit)) = (sampled.is_empty(), status.scope.total_risk_limit) {
        sentences.push(format!(
            "A random sample of the paper ballots confirms the announced outcome of {}: had a \
             full hand count shown another outcome, the chance of this confirmation was at most \
             {}.",
            some(sampled),
            percent(limit)
        ));
    }
    if !by_hand.is_empty() {
        sentences.push(format!("A hand count upheld the announced outcome of {}.", some(by_hand)));
    }
    if !status.closed && status.verdict != Verdict::InProgress {
        sentences.push("The audit has not been closed, so this can still change.".into());
    }
    sentences.join(" ")
}

/// What the verdict covers and rests on. Each contest's own rule and N_c are given with the
/// contest.
pub fn scope(status: &Status) -> Vec<String> {
    let scope = &status.scope;
    let mut lines = Vec::new();
    if let (Some(own), Some(total), Some(method)) =
        (scope.risk_limit, scope.total_risk_limit, &scope.method)
    {
        let earlier = match scope.follows.len() {
            0 => String::new(),
            n => format!(
                " With the {} that it follows, the risk is {}.",
                plural(n, "earlier audit"),
                percent(total)
            ),
        };
        lines.push(format!("The risk limit is {}, by the method {method}.{earlier}", percent(own)));
    }
    if status.ballots > 0 {
        let source = if scope.ballots_from_manifest {
            "a ballot manifest"
        } else {
            "the CVRs alone, without a manifest"
        };
        lines.push(format!("The count of {} comes from {source}.", plural(status.ballots, "card")));
    }
    if !scope.jurisdictions.is_empty() {
        lines.push(format!("The jurisdictions are {}.", listed(&scope.jurisdictions)));
    }
    if !scope.unpublished.is_empty() {
        lines.push(format!(
            "There is no publication, manifest or passed compliance audit from {}.",
            listed(&scope.unpublished)
        ));
    }
    let audited = |contest: &ContestStatus| contest.status != Standing::NotAudited;
    let cases: [(Vec<String>, &str); 3] = [
        (
            named(status, |c| audited(c) && !c.totals_reported),
            "No results were given, so SOBA's steps 1, 2 and 4 had nothing independent to \
             compare, in",
        ),
        (
            named(status, |c| audited(c) && !c.cards_reported),
            "Only the CVRs say how many cards hold",
        ),
        (named(status, |c| !audited(c) && scope.method.is_some()), "The audit says nothing of"),
    ];
    lines.extend(
        cases
            .into_iter()
            .filter(|(names, _)| !names.is_empty())
            .map(|(names, text)| format!("{text} {}.", some(names))),
    );
    lines
}

/// A contest's rule, N_c and jurisdictions.
pub fn basis(contest: &ContestStatus) -> String {
    let source = if contest.cards_reported { "as reported" } else { "by the CVRs" };
    let places = if contest.jurisdictions.is_empty() {
        String::new()
    } else {
        format!(" in {}", listed(&contest.jurisdictions))
    };
    let rule = contest.rule.as_ref().map(|rule| format!("{rule}; ")).unwrap_or_default();
    format!("{rule}{} {source}{places}", plural(contest.cards, "card"))
}

/// A contest's margin, draws and P-value, as far as it has them.
pub fn figures(contest: &ContestStatus) -> String {
    let margin = contest.margin.map(|margin| format!("margin {}", votes(margin)));
    let draws = (contest.draws > 0).then(|| format!("{} scored", plural(contest.draws, "draw")));
    [margin, draws, contest.p_value.map(|p| format!("P {}", p_value(p)))]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(", ")
}

/// The program and its version.
pub const PROGRAM: &str = concat!("soba-replay ", env!("CARGO_PKG_VERSION"));

/// What follows from a failed check.
pub const INVALID: &str = "The record cannot be relied on. It shows nothing about the election, either way: it does not \
     confirm an outcome, and it does not show that one is wrong.";

/// What no audit of this kind shows.
pub const LIMITS: [&str; 4] = [
    "That the announced totals are exact. A sample tests who won, and not by how much.",
    "The chance that an outcome is wrong. The risk limit bounds the chance that a wrong outcome \
     would pass the audit.",
    "Who was entitled to vote, or what the law requires.",
    "When each step was taken. The order of events is checked, but their times come from the \
     office's clock.",
];

/// The verdict as a heading.
pub fn headline(status: &Status) -> &'static str {
    match status.verdict {
        Verdict::Confirmed if status.closed => "Every audited outcome is confirmed",
        Verdict::Confirmed => "Every audited outcome is confirmed so far",
        Verdict::Corrected => "A hand count corrected the announced result",
        Verdict::HandCountRequired => "A full hand count is required",
        Verdict::InProgress => "There is no verdict yet",
        Verdict::NoOutcome => "The audit has no overall outcome",
    }
}

/// The warning that goes with `--at`.
pub fn as_of(replay: &Replay) -> Option<String> {
    let last = replay.checkpoint.as_ref()?.size.saturating_sub(1);
    replay.at.map(|at| match u64::from(at) < last {
        true => {
            format!(
                "This is the state as of event {at}. The record goes on to event {last}, and may \
                 end otherwise."
            )
        }
        false => format!("This is the state as of event {at}, the last in the record."),
    })
}

/// How a check ended, and on how much.
pub fn check_result(check: &CheckResult) -> String {
    match check.result {
        CheckOutcome::Passed if check.examined == 0 => "nothing to check".into(),
        CheckOutcome::Passed => format!("passed, {}", plural(check.examined, &check.item)),
        CheckOutcome::Failed => "FAILED".into(),
        CheckOutcome::NotReached => "not reached".into(),
    }
}

/// What a board saw, and who it was.
pub fn reading(state: &State, reading: &Reading, contest: &Contest) -> (String, String) {
    let original = if reading.original { ", from the voter's original" } else { "" };
    let who = format!(
        "read by {} in event {}{original}",
        state.parties.name_of(reading.board),
        reading.line
    );
    (reading.seen.describe(contest), who)
}

/// P after some draw, which can be above 1.
pub fn running_p(p: f64) -> String {
    match p {
        1e6.. => "above 1,000,000".into(),
        _ if p > 1.0 => format!("{p:.3}"),
        _ => p_value(p),
    }
}
