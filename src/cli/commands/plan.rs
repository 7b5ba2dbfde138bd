//! `plan`, and its table of costs.

use crate::cli::args::Plan;
use crate::cli::context::Context;
use crate::cli::table::table;
use crate::cli::terminal;
use crate::error::Result;
use crate::office::cost::{Cards, ContestCost, Estimate};
use crate::progress::{WORKING, while_doing};
use crate::text::thousands;
use crate::words;

pub fn plan(context: &Context, args: &Plan) -> Result<()> {
    let options = args.options();
    let rates = args.rates.get()?;
    if args.dry_run {
        let office = context.open()?;
        let (estimate, warnings) = while_doing(WORKING, || office.forecast(&options, rates))?;
        warnings.iter().for_each(|warning| terminal::warn(warning));
        return context
            .show(&estimate, || [costs(&estimate), vec!["Nothing was signed.".into()]].concat());
    }
    let (mut office, by) = context.open_to_sign()?;
    let proposal = while_doing(WORKING, || office.plan(&by, &options))?;
    let mut more = Vec::new();
    if !context.global.json
        && let Some(estimate) = office.forecast_for(&proposal, &options, rates)?
    {
        more = [vec![String::new()], costs(&estimate)].concat();
    }
    let recorded = context.review_and_sign(&mut office, proposal)?;
    context.report(&office, &recorded, more)
}

fn costs(estimate: &Estimate) -> Vec<String> {
    let cards = |cards: Option<Cards>| {
        cards.map_or("-".into(), |n| {
            format!("{} ({})", thousands(n.without_errors), thousands(n.with_errors))
        })
    };
    let row = |contest: &ContestCost| {
        let margin = contest.margin.map_or("-".into(), words::votes);
        vec![
            contest.name.clone(),
            thousands(contest.cards),
            margin,
            cards(contest.super_simple),
            cards(contest.per_contest),
        ]
    };
    let header =
        ["Contest", "Cards", "Margin", "super-simple", "per-contest"].map(String::from).to_vec();
    let total = vec![
        "Distinct cards in all".into(),
        String::new(),
        String::new(),
        cards(estimate.super_simple),
        cards(estimate.per_contest),
    ];
    let mut lines = table(
        &[header]
            .into_iter()
            .chain(estimate.contests.iter().map(row))
            .chain([total])
            .collect::<Vec<_>>(),
    );
    let [one, two] = [estimate.one_vote_rate, estimate.two_vote_rate].map(words::percent);
    lines.push(String::new());
    lines.push(format!(
        "Draws with no errors and, in brackets, on average with {one} one-vote and {two} two-vote \
         errors."
    ));
    for contest in &estimate.contests {
        let name = &contest.name;
        let method = &estimate.method;
        lines.extend(
            contest
                .hand_count
                .as_ref()
                .map(|why| format!("Under {method}, \"{name}\" needs a hand count: {why}.")),
        );
        lines.extend(
            contest
                .cheaper_by_hand
                .then(|| format!("Under {method}, \"{name}\" would be cheaper to count by hand.")),
        );
    }
    lines.push(estimate.advice.clone());
    lines
}
