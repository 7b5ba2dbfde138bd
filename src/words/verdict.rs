//! The verdict and its scope in words.

use super::{ContestStatus, Status, p_value, percent, votes};
use crate::audit::Standing;
use crate::log::action::Verdict;
use crate::text::{listed, plural, thousands};

/// Of contests, in one passage.
const MOST_NAMED: usize = 5;
/// Of confirmed contests. More are only counted, since a table of them follows.
const MOST_CONFIRMED: usize = 3;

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
    if names.len() > MOST_NAMED + 1 {
        let rest = names.split_off(MOST_NAMED);
        names.push(plural(rest.len(), "other"));
    }
    listed(names)
}

/// How many cards were examined, and how many differed. Nothing if none was.
fn what_boards_found(status: &Status) -> Option<String> {
    if status.cards_examined == 0 && status.discrepancies == 0 {
        return None;
    }
    let cards = plural(status.cards_examined, "ballot card");
    let found = match status.discrepancies {
        0 => "no difference".into(),
        differing => plural(differing, "difference"),
    };
    let by_batches = status.scope.method.as_deref() == Some("batch");
    let audited = || status.contests.iter().filter(|it| it.status != Standing::NotAudited);
    let is_pooled = audited().any(|it| it.pools > 0);
    // After a hand count, a reader could take these few cards for the count.
    let is_counted = audited().any(|it| it.status == Standing::HandCounted);
    let boards = if is_counted { "Apart from the hand count, boards" } else { "Boards" };
    Some(match status.verdict {
        Verdict::InProgress => format!("{boards} have read {cards} so far, and found {found}."),
        _ if by_batches => format!(
            "{boards} counted {cards} in batches drawn at random, and found {found} from the batches' published totals."
        ),
        _ if is_pooled => format!(
            "{boards} read {cards}, drawn at random, and found {found}. A card with no machine record of its own cannot show one, and was weighed against published totals instead."
        ),
        _ => format!(
            "{boards} compared {cards}, drawn at random, with the machines' records, and found {found}."
        ),
    })
}

/// What the verdict means, for someone who has never met an audit.
pub fn meaning(status: &Status) -> String {
    findings(status, MOST_NAMED).join(" ")
}

/// The parts of the meaning. No more than `most_corrected` of the corrected contests are named.
pub fn findings(status: &Status, most_corrected: usize) -> Vec<String> {
    let with = |standing| named(status, |contest| contest.status == standing);
    let sampled = with(Standing::Confirmed);
    let by_hand = named(status, |c| c.status == Standing::HandCounted && !c.corrected);
    let corrected: Vec<_> = status.contests.iter().filter(|contest| contest.corrected).collect();
    let mut sentences = Vec::new();
    for contest in corrected.iter().take(most_corrected) {
        sentences.push(format!(
            "The reported outcome of \"{}\" was wrong. A full count of the paper by hand shows that {}.",
            contest.name,
            contest.outcome.as_deref().unwrap_or_default()
        ));
    }
    if let more @ 1.. = corrected.len().saturating_sub(most_corrected) {
        sentences.push(format!("Hand counts changed {} too.", plural(more, "other outcome")));
    }
    sentences.extend(what_boards_found(status));
    sentences.extend(match status.verdict {
        Verdict::Confirmed | Verdict::Corrected => None,
        Verdict::HandCountRequired => Some(format!(
            "Only a full hand count can settle {}.",
            some(with(Standing::HandCountRequired))
        )),
        Verdict::InProgress => Some("The audit has not finished.".into()),
        Verdict::NoOutcome if with(Standing::NoOutcome).is_empty() => {
            Some("The audit reached no outcome.".into())
        }
        Verdict::NoOutcome => Some(format!(
            "The audit neither confirms nor corrects {}.",
            some(with(Standing::NoOutcome))
        )),
    });
    if let (false, Some(limit)) = (sampled.is_empty(), status.scope.total_risk_limit) {
        let (outcome, it) = match sampled.len() {
            1 => (format!("outcome of {} is", some(sampled)), "it"),
            ..=MOST_CONFIRMED => (format!("outcomes of {} are", some(sampled)), "one of them"),
            contests => (format!("outcomes of {} are", plural(contests, "contest")), "one of them"),
        };
        sentences.push(format!("The reported {outcome} confirmed."));
        sentences.push(format!(
            "If {it} had been wrong, this audit had at least a {} chance of catching it.",
            complement(limit)
        ));
    }
    if !by_hand.is_empty() {
        sentences.push(format!("A hand count upheld the reported outcome of {}.", some(by_hand)));
    }
    if !status.closed && status.verdict != Verdict::InProgress {
        sentences.push("The audit has not been closed, so this can still change.".into());
    }
    sentences
}

/// One less a risk limit, as a percentage. A limit is a whole number of billionths.
fn complement(limit: f64) -> String {
    format!("{}%", libm::round((1.0 - limit) * 1e9).max(0.0) / 1e7)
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
        lines.push(format!(
            "The audit has {}: {}. It cannot see one that was never enrolled.",
            plural(scope.jurisdictions.len(), "jurisdiction"),
            listed(&scope.jurisdictions)
        ));
    }
    if !scope.unpublished.is_empty() {
        lines.push(format!(
            "There is no publication or manifest from {}.",
            listed(&scope.unpublished)
        ));
    }
    let audited = |contest: &ContestStatus| contest.status != Standing::NotAudited;
    let is_per_contest = scope.method.as_deref() == Some("per-contest");
    let any_audited = |test: fn(&ContestStatus) -> bool| {
        status.contests.iter().any(|contest| audited(contest) && test(contest))
    };
    lines.extend(scope.method.as_deref().and_then(|method| {
        let trust = match method {
            "per-contest" if any_audited(|contest| !contest.whole) => {
                "trusts the number of cards in each contest, and never sees a card that is wrongly \
                 listed without it"
            }
            "per-contest" => {
                "trusts the number of cards in each contest. Here each contest is sampled from all \
                 the cards of its manifests, so that number is the manifests' own"
            }
            "colorado" => {
                "trusts each manifest, and that no other jurisdiction's cards hold the contest"
            }
            "batch" => {
                "trusts each manifest, and that no batch without subtotals holds the contest"
            }
            _ => return None,
        };
        Some(format!("The method {method} {trust}."))
    }));
    if is_per_contest && any_audited(|contest| contest.pools > 0) {
        lines.push(
            "Some cards are in pools, and are published only as totals. Nothing on such a card \
             shows that it is the one drawn. So the audit holds only if each was pulled blind and \
             in public, from a stack that kept its order between rounds."
                .into(),
        );
    }
    let is_trusted =
        |c: &ContestStatus| is_per_contest && audited(c) && c.cards_reported && !c.whole;
    let by_batches = scope.method.as_deref() == Some("batch");
    let cases: [(Vec<String>, &str); 5] = [
        (
            named(status, |c| by_batches && audited(c) && !c.whole),
            "Some batches could never be drawn, since the office says that they lack",
        ),
        (
            named(status, is_trusted),
            "That number is the voting system's own, from its CVRs and the results that officials \
             reported, in",
        ),
        (
            named(status, |c| audited(c) && !c.totals_reported),
            "No results were given, so SOBA's steps 1, 2 and 4 had nothing independent to \
             compare, in",
        ),
        (
            named(status, |c| audited(c) && !c.cards_reported && !c.whole),
            "Only the CVRs say how many cards hold",
        ),
        (
            named(status, |c| !audited(c) && !c.unopposed && scope.method.is_some()),
            "The audit says nothing of",
        ),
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
    let source = match contest.pools {
        _ if contest.cards_reported => "as reported",
        0 => "by the CVRs",
        _ => "at most",
    };
    let pools = match contest.pools {
        0 => String::new(),
        pools => format!("; {} in {}", plural(contest.pooled_cards, "card"), plural(pools, "pool")),
    };
    let places = if contest.jurisdictions.is_empty() {
        String::new()
    } else {
        format!(" in {}", listed(&contest.jurisdictions))
    };
    let rule = contest.rule.as_ref().map(|rule| format!("{rule}; ")).unwrap_or_default();
    let missing = match contest.missing_cards {
        0 => String::new(),
        cards => format!(
            "; {} cast but not published, counted against the margin",
            plural(cards, "card")
        ),
    };
    format!("{rule}{} {source}{places}{pools}{missing}", plural(contest.cards, "card"))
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

/// What must be read with the verdict, the gravest first.
pub fn warnings(status: &Status) -> Vec<&str> {
    status
        .remarks
        .iter()
        .filter(|remark| remark.beside_verdict)
        .map(|remark| &*remark.text)
        .collect()
}

/// The risk in all, the cards examined and the discrepancies.
pub fn extent(status: &Status) -> String {
    let risk = status.scope.total_risk_limit.map_or("No risk limit is set".into(), |limit| {
        format!("The risk limit in all is {}", percent(limit))
    });
    let discrepancies = match status.discrepancies {
        1 => "1 discrepancy".into(),
        cards => format!("{} discrepancies", thousands(cards)),
    };
    format!("{risk}, with {} examined and {discrepancies}.", plural(status.cards_examined, "card"))
}
