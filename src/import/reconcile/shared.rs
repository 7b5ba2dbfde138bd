//! A state's results: each contest, with the jurisdictions whose cards hold it.

use foldhash::HashMap;

use super::choices::numbered;
use super::findings::Findings;
use super::listing::Listing;
use super::{reported, rule};
use crate::election::{Contest, Rule};
use crate::error::{Result, bail, ensure};
use crate::import::Inputs;
use crate::import::files;
use crate::import::legend::Input;
use crate::import::names::{distinct, is_straight_party};
use crate::import::results::ContestTotals;
use crate::log::action::{SharedContest, SharedPart};
use crate::text::{did_you_mean, name_key};

/// Reads `inputs.results` as the state's. `jurisdictions` are the enrolled names, in their order.
/// The result has any warnings too.
pub fn shared_results(
    inputs: &Inputs,
    jurisdictions: &[String],
) -> Result<(Vec<SharedContest>, Vec<String>)> {
    let Some(path) = &inputs.results else { bail!("give the state's results with --results.") };
    let mut totals = files::read_results(path)?;
    let (_, mut warnings) = std::mem::take(&mut totals.legend).finish(Input::Results);
    warnings.extend(totals.doubts());
    let names = distinct(totals.contests.iter().map(|totals| (&*totals.key, &*totals.name)));
    let mut findings = Findings { warnings, ..Findings::default() };
    for name in inputs.omit.iter().chain(inputs.vote_for.iter().map(|(name, _)| name)) {
        let hint = || did_you_mean(name, names.iter().map(String::as_str));
        ensure!(
            names.iter().any(|known| name_key(known) == name_key(name)),
            "{} has no contest \"{name}\".{}",
            path.display(),
            hint()
        );
    }
    let kept = totals
        .contests
        .iter()
        .zip(names)
        .filter(|(_, name)| !inputs.omit.iter().any(|omit| name_key(omit) == name_key(name)));
    let shared = kept.map(|(totals, name)| {
        let parts = parts(totals, &name, jurisdictions, &mut findings);
        contest(totals, name, parts, inputs, &mut findings)
    });
    let shared = shared.collect();
    findings.bars.finish(path).map(|()| (shared, findings.warnings))
}

fn contest(
    totals: &ContestTotals,
    name: String,
    parts: Vec<SharedPart>,
    inputs: &Inputs,
    findings: &mut Findings,
) -> SharedContest {
    let listing = Listing::of_results(totals, |_| true);
    for &(at, first) in &listing.doubts {
        findings.bar(
            "Two choices have the same name, or nearly. If they are one person's party lines, give \
             the results as a table with a column \"party\". Otherwise make the names differ more",
            format!("\"{}\" and \"{}\" in \"{name}\"", listing.names[at], listing.names[first]),
        );
    }
    let stated = &totals.stated;
    let choices = numbered(listing.names.iter().map(String::as_str));
    let counts: HashMap<&String, u64> =
        listing.names.iter().zip(listing.counts.iter().copied()).collect();
    let votes: Vec<u64> =
        choices.iter().map(|choice| counts.get(choice).copied().unwrap_or(0)).collect();
    let option = inputs
        .vote_for
        .iter()
        .rev()
        .find(|(stated, _)| name_key(stated) == name_key(&name))
        .map(|(_, votes)| *votes);
    let vote_for = option.or(totals.vote_for).or(stated.seats).unwrap_or(1);
    let has_ranked_seats = totals.ranked && stated.seats.unwrap_or(vote_for) > 1;
    if has_ranked_seats
        || stated.unsupported().is_some()
        || totals.straight_party
        || is_straight_party(&name)
    {
        let kind = "A contest's rule is not supported, as with several ranked seats, cumulative \
             votes or a straight-party mark. Take it out of the results. Each county lists it as \
             not audited, by giving the rule in its own results";
        findings.bar(kind, format!("\"{name}\""));
    }
    let rule = if totals.ranked {
        rule::check_ranked(&name, stated, findings);
        Rule::InstantRunoff(rule::rank_rules(
            inputs,
            totals.ranks.unwrap_or(rule::open_ranks(&choices)),
        ))
    } else {
        rule::unranked(&name, &choices, vote_for, stated, findings)
    };
    let contest =
        Contest { name, withdrawn: rule::withdrawn(&choices, Some(totals)), choices, rule };
    rule::query_plurality(&contest, &votes, stated, findings);
    reported::check_winners(&contest, totals, &votes, findings);
    if let Err(error) = contest.validate() {
        findings.bar("A contest cannot be audited as it stands", error.to_string());
    }
    // A majority of first preferences wins any runoff.
    let all: u128 = votes.iter().map(|&votes| u128::from(votes)).sum();
    let majority =
        Some(reported::leader(&votes)).filter(|top| 2 * u128::from(votes[top.index()]) > all);
    let reported = reported::build(&contest, totals, &votes, majority, findings);
    SharedContest { contest, reported, parts }
}

fn parts(
    totals: &ContestTotals,
    contest: &str,
    enrolled: &[String],
    findings: &mut Findings,
) -> Vec<SharedPart> {
    let bare = |name: &str| name_key(name).trim_end_matches(" county").to_owned();
    if totals.parts.is_empty() {
        let kind = "A contest names no jurisdictions. Add a column \"jurisdiction\" and a row for \
             each, or a column \"jurisdictions\" that lists them with semicolons";
        findings.bar(kind, format!("\"{contest}\""));
    }
    let mut parts: Vec<(usize, Option<u32>)> = Vec::new();
    for (name, ballots) in &totals.parts {
        let exact = enrolled.iter().position(|known| name_key(known) == name_key(name));
        match exact.or_else(|| enrolled.iter().position(|known| bare(known) == bare(name))) {
            Some(at) => parts.push((at, ballots.and_then(|ballots| ballots.try_into().ok()))),
            None => {
                let hint = did_you_mean(name, enrolled.iter().map(String::as_str));
                let kind = "A jurisdiction is not enrolled. Enroll it first, or correct its name";
                findings.bar(kind, format!("\"{name}\" in \"{contest}\".{hint}"));
            }
        }
    }
    // One that is both listed and given rows keeps its number of ballots.
    parts.sort_by_key(|&(at, ballots)| (at, ballots.is_none()));
    for pair in parts.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[1].1.is_some()) {
        findings.bar(
            "A jurisdiction has two spellings. Keep one",
            format!("\"{}\" in \"{contest}\"", enrolled[pair[0].0]),
        );
    }
    parts.dedup_by_key(|(at, _)| *at);
    parts
        .into_iter()
        .map(|(at, ballots)| SharedPart { jurisdiction: enrolled[at].clone(), ballots })
        .collect()
}
