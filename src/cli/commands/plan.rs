//! `plan`, and its table of costs.

use crate::cli::args::Plan;
use crate::cli::context::Context;
use crate::cli::table::table;
use crate::cli::terminal;
use crate::error::Result;
use crate::office::cost::{ByMethod, Cards, ContestCost, Estimate, Offer};
use crate::office::{MethodName, PlanOptions};
use crate::progress::{WORKING, while_doing};
use crate::text::{name_key, plain, thousands};
use crate::words;

pub fn plan(context: &Context, args: &Plan) -> Result<()> {
    let mut options = args.options(args.method.map(MethodName::from).unwrap_or_default())?;
    if args.dry_run {
        let office = context.open()?;
        let (estimate, warnings) = while_doing(WORKING, || office.forecast(&options))?;
        warnings.iter().for_each(|warning| terminal::warn(warning));
        return context
            .show(&estimate, || [costs(&estimate), vec!["Nothing was signed.".into()]].concat());
    }
    let asks = context.asks() && !args.implies_method();
    if asks {
        let (office, by) = context.open_to_propose()?;
        office.check_may_plan(&by)?;
        let (estimate, _) = while_doing(WORKING, || office.forecast(&options))?;
        drop(office);
        options = choose(&estimate, args, &options)?;
    }
    let (office, recorded) = context.review_and_sign(|office, by| office.plan(by, &options))?;
    let mut more = Vec::new();
    // The plan is signed by now, so a forecast that fails must not look like a refusal.
    if !context.global.json
        && !asks
        && let Ok((estimate, _)) = while_doing(WORKING, || office.forecast(&options))
    {
        more = [vec![String::new()], costs(&estimate)].concat();
    }
    context.report(&office, &recorded, more)
}

/// Compares the methods that the published data allow, and asks for one.
fn choose(estimate: &Estimate, args: &Plan, options: &PlanOptions) -> Result<PlanOptions> {
    costs(estimate).iter().for_each(|line| terminal::say(&plain(line)));
    let allowed: Vec<&Offer> = estimate.methods.iter().filter(|it| it.refusal.is_none()).collect();
    let names = allowed.iter().map(|offer| offer.method).collect::<Vec<_>>().join(", ");
    loop {
        let typed = name_key(&terminal::ask(&format!("\nWhich method? ({names}) >"))?);
        let Some(offer) = allowed.iter().find(|offer| offer.method == typed) else {
            terminal::say(&format!("Type one of: {names}. Ctrl-C stops without signing."));
            continue;
        };
        let question =
            "Only the CVRs say how many cards hold some contests. Trust them, on the record?";
        if !offer.needs_trust || terminal::yes_or_no(question)? {
            let trust_cvr_counts = offer.needs_trust || options.trust_cvr_counts;
            return Ok(PlanOptions { trust_cvr_counts, ..args.options(offer.name)? });
        }
    }
}

fn figure(cards: Option<Cards>) -> String {
    cards.map_or("-".into(), |n| {
        format!("{} ({})", thousands(n.without_errors), thousands(n.with_errors))
    })
}

fn costs(estimate: &Estimate) -> Vec<String> {
    let allowed = || estimate.methods.iter().filter(|offer| offer.refusal.is_none());
    let line = |lead: [String; 3], figures: ByMethod| -> Vec<String> {
        lead.into_iter().chain(allowed().map(|offer| figure(figures.under(offer.name)))).collect()
    };
    let row = |contest: &ContestCost| {
        let margin = contest.margin.map_or("-".into(), words::votes);
        line([contest.name.clone(), thousands(contest.cards), margin], contest.draws)
    };
    let header = ["Contest", "Cards", "Margin"].into_iter().chain(allowed().map(|it| it.method));
    let total =
        line(["Distinct cards in all".into(), String::new(), String::new()], estimate.cards);
    let rows =
        [header.map(String::from).collect()].into_iter().chain(estimate.contests.iter().map(row));
    let mut lines = table(&rows.chain([total]).collect::<Vec<_>>());
    let [one, two] = [estimate.one_vote_rate, estimate.two_vote_rate].map(words::percent);
    lines.push(String::new());
    lines.push(format!(
        "Draws with no errors and, in brackets, on average with {one} one-vote and {two} two-vote \
         errors."
    ));
    lines.extend(estimate.hand_counts_in_words());
    lines.push(String::new());
    lines.extend(estimate.methods.iter().map(|it| format!("  {} {}", it.method, it.in_words())));
    lines.extend([String::new(), estimate.advice.clone()]);
    lines
}
