//! Compares a contest's reported results with its CVRs: the paper's steps 1 and 2.

use super::findings::Findings;
use super::rule::find;
use super::tabulated::Tabulated;
use crate::election::runoff::WriteIns;
use crate::election::{Choice, Contest, Outcome, Reported};
use crate::import::results::ContestTotals;
use crate::text::{did_you_mean, plural, thousands};

pub const NO_WINNER: &str = "A ranked contest's totals do not show who won. Give RCTab's report \
     as the results, or add a column \"winner\" with yes on the winner's row";

/// The choice with most votes; of several, the first.
pub fn leader(votes: &[u64]) -> Choice {
    Choice::at((0..votes.len()).rev().max_by_key(|&at| votes[at]).unwrap_or(0))
}

/// The results as the log holds them. `otherwise` is a ranked contest's winner if the results name
/// none.
pub fn build(
    contest: &Contest,
    totals: &ContestTotals,
    votes: &[u64],
    otherwise: Option<Choice>,
    findings: &mut Findings,
) -> Reported {
    let name = &contest.name;
    if votes.iter().chain(&totals.ballots).any(|&count| count > u32::MAX.into()) {
        findings.bar("A reported total is too large to be true", format!("\"{name}\""));
    }
    let winner = contest.is_counted_in_rounds().then(|| {
        let winner =
            totals.winner.as_ref().map_or(otherwise, |winner| find(&contest.choices, winner));
        match (&totals.winner, winner) {
            (Some(stated), None) => {
                let hint = did_you_mean(stated, contest.choices.iter().map(String::as_str));
                findings.bar(
                    "A reported winner is no choice of its contest",
                    format!("\"{stated}\" in \"{name}\".{hint}"),
                );
            }
            (None, None) => findings.bar(NO_WINNER, format!("\"{name}\"")),
            _ => {}
        }
        winner.unwrap_or(leader(votes))
    });
    let narrow = |count: u64| u32::try_from(count).unwrap_or(u32::MAX);
    Reported {
        votes: votes.iter().copied().map(narrow).collect(),
        ballots: totals.ballots.map(narrow),
        winner,
    }
}

/// `is_piece` says that the contest is shared, so that this jurisdiction's own winner means
/// nothing.
pub fn compare(
    cvrs: &Tabulated,
    totals: &ContestTotals,
    votes: &[u64],
    is_piece: bool,
    without_cvr: u32,
    findings: &mut Findings,
) -> Reported {
    let contest = &cvrs.contest;
    let name = &cvrs.contest.name;
    let cards = cvrs.tally.cards();
    let outcome = Outcome::of_tally(contest, &cvrs.tally, WriteIns::Unknown);
    let top = Some(leader(votes)).filter(|&top| is_piece || outcome == Outcome::sole(top));
    let reported = build(contest, totals, votes, top, findings);
    let held = plural(cards, "CVR");
    match totals.ballots {
        Some(ballots) if ballots < cards => findings.bar(
            "A contest's reported number of ballots is less than the number of CVRs that hold it. \
             Find the extra CVRs, or correct the results",
            format!("\"{name}\": {} reported, {held}", thousands(ballots)),
        ),
        Some(ballots) if ballots > cards + u64::from(without_cvr) => findings.warn(format!(
            "\"{name}\" is reported on {} ballots, and only {held} hold it. It will need a hand \
             count, unless the difference is among the extra CVRs or the cards that you attest \
             were cast but not published. If the figure is turnout, and not the cards with this \
             contest, remove its column.",
            thousands(ballots)
        )),
        _ => {}
    }
    let differing = cvrs.differences(&reported);
    if let Some(&(choice, own, theirs)) =
        differing.iter().max_by_key(|(_, own, theirs)| own.abs_diff(*theirs))
    {
        findings.warn(format!(
            "In \"{name}\", the CVRs and the results differ in {}, most for {}: {} in the CVRs, \
             {} reported.",
            plural(differing.len(), "total"),
            contest.name_of(choice),
            thousands(own),
            thousands(theirs)
        ));
    }
    super::last_round::compare(cvrs, totals, findings);
    let claimed = Outcome::of_reported(contest, &reported);
    if !is_piece
        && claimed != outcome
        && (top.is_some() || totals.winner.is_some() || !contest.is_counted_in_rounds())
    {
        findings.warn(format!(
            "\"{name}\" will need a hand count. By the results, {}; by the CVRs, {}.",
            claimed.describe(contest),
            outcome.describe(contest)
        ));
    }
    reported
}
