//! Compares a contest's reported results with its CVRs: the paper's steps 1 and 2.

use std::collections::BTreeSet;

use super::findings::Findings;
use super::rule::{find, needs_threshold};
use super::tabulated::Tabulated;
use crate::election::runoff::WriteIns;
use crate::election::{Choice, Contest, Outcome, Reported, Rule};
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
        let stated = stated_winners(contest, totals, findings);
        if stated.len() > 1 {
            findings.bar("The results name several winners for one seat", format!("\"{name}\""));
        } else if totals.winners.is_empty() && otherwise.is_none() {
            findings.bar(NO_WINNER, format!("\"{name}\""));
        }
        stated.first().copied().or(otherwise).unwrap_or(leader(votes))
    });
    let narrow = |count: u64| u32::try_from(count).unwrap_or(u32::MAX);
    Reported {
        votes: votes.iter().copied().map(narrow).collect(),
        ballots: totals.ballots.map(narrow),
        winner,
    }
}

fn stated_winners(
    contest: &Contest,
    totals: &ContestTotals,
    findings: &mut Findings,
) -> BTreeSet<Choice> {
    let choice = |stated: &String| {
        let found = find(&contest.choices, stated);
        if found.is_none() {
            let hint = did_you_mean(stated, contest.choices.iter().map(String::as_str));
            let detail = format!("\"{stated}\" in \"{}\".{hint}", contest.name);
            findings.bar("A reported winner is no choice of its contest", detail);
        }
        found
    };
    totals.winners.iter().filter_map(choice).collect()
}

/// The audit tests the outcome that the totals give under the rule. If the results name another
/// winner, the rule is not the law's, and to confirm the totals would confirm the wrong winner.
pub fn check_winners(
    contest: &Contest,
    totals: &ContestTotals,
    votes: &[u64],
    findings: &mut Findings,
) {
    if contest.is_counted_in_rounds() {
        return;
    }
    let outcome = Outcome::of_votes(contest, votes);
    let won = stated_winners(contest, totals, findings);
    let lost: BTreeSet<Choice> =
        totals.losers.iter().filter_map(|it| find(&contest.choices, it)).collect();
    let may_win =
        |choice: &Choice| outcome.winners.contains(choice) || outcome.tied.contains(choice);
    // The two who go on to a runoff have not won yet.
    let goes_on = contest.rule == Rule::MajorityOrRunoff && outcome.winners.len() > 1;
    let is_denied = |choice: &Choice| {
        !won.contains(choice) && (!won.is_empty() || (lost.contains(choice) && !goes_on))
    };
    let is_unearned = |choice: &Choice| match needs_threshold(&contest.rule) {
        Some(needs_it) => *choice == needs_it && !may_win(choice),
        None => !may_win(choice) && *choice != contest.write_in(),
    };
    if outcome.winners.iter().any(is_denied) || won.iter().any(is_unearned) {
        findings.bar(
            "The winner that the results name is not the one that their totals give. If a \
             threshold, a rule, a number of seats or a withdrawal explains it, state that in the \
             results. Otherwise correct them",
            format!(
                "in \"{}\" ({}), {}",
                contest.name,
                contest.describe_rule(),
                outcome.describe(contest)
            ),
        );
    }
    if needs_threshold(&contest.rule).is_some() && !outcome.tied.is_empty() {
        findings.warn(format!(
            "\"{}\" is exactly at its threshold. If that is enough to pass, write \"at least\" \
             before the threshold.",
            contest.name
        ));
    }
}

/// `most` is the most cards that may hold the contest, and `voided` the number on which the voting
/// system voided it.
///
/// `is_piece` says that the contest is shared, so that this jurisdiction's own winner means
/// nothing.
pub fn compare(
    cvrs: &Tabulated,
    totals: &ContestTotals,
    votes: &[u64],
    is_piece: bool,
    most: u64,
    voided: u32,
    findings: &mut Findings,
) -> Reported {
    let contest = &cvrs.contest;
    let name = &cvrs.contest.name;
    let cards = cvrs.cards();
    let outcome = Outcome::of_tally(contest, &cvrs.tally, WriteIns::Unknown);
    let top = Some(leader(votes)).filter(|&top| is_piece || outcome == Outcome::sole(top));
    let mut reported = build(contest, totals, votes, top, findings);
    if !is_piece {
        check_winners(contest, totals, votes, findings);
    }
    let (held, source) = match cvrs.raw_subtotals.is_empty() {
        true => (plural(cards, "CVR"), "CVRs"),
        false => (plural(cards, "scanned card"), "batches"),
    };
    match totals.ballots {
        // RCTab leaves those cards out. They hold the contest all the same, and can be drawn.
        Some(ballots) if ballots < cards && ballots + u64::from(voided) >= cards => {
            reported.ballots = u32::try_from(cards).ok();
            findings.warn(format!(
                "\"{name}\" is reported on {} ballots, without those on which it is void. With \
                 those it is on {}, which is the number published.",
                thousands(ballots),
                thousands(cards)
            ));
        }
        Some(ballots) if ballots < cards => findings.bar(
            "A contest's reported number of ballots is less than the number of CVRs that hold it. \
             Find the extra CVRs, or correct the results",
            format!("\"{name}\": {} reported, {held}", thousands(ballots)),
        ),
        Some(ballots) if ballots > most => findings.warn(format!(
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
            "In \"{name}\", the {source} and the results differ in {}, most for {}: {} in the {source}, \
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
        && (top.is_some() || !totals.winners.is_empty() || !contest.is_counted_in_rounds())
    {
        findings.warn(format!(
            "\"{name}\" will need a hand count. By the results, {}; by the {source}, {}.",
            claimed.describe(contest),
            outcome.describe(contest)
        ));
    }
    reported
}
