//! `plan`, and its table of costs.

use crate::cli::args::Plan;
use crate::cli::context::Context;
use crate::cli::table::table;
use crate::cli::terminal;
use crate::error::Result;
use crate::office::cost::{ByMethod, Cards, ContestCost, Estimate, Offer};
use crate::office::{MethodName, Office, PlanOptions};
use crate::progress::{WORKING, while_doing};
use crate::text::{name_key, plain, plural, thousands};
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
    let (mut office, by) = context.open_to_sign()?;
    let asks = context.asks() && !args.implies_method();
    if asks {
        office.check_may_plan(&by)?;
        options = choose(&office, args, &options)?;
    }
    let proposal = while_doing(WORKING, || office.plan(&by, &options))?;
    let mut more = Vec::new();
    if !context.global.json && !asks {
        let (estimate, _) = while_doing(WORKING, || office.forecast(&options))?;
        more = [vec![String::new()], costs(&estimate)].concat();
    }
    let recorded = context.review_and_sign(&mut office, proposal)?;
    context.report(&office, &recorded, more)
}

/// Compares the methods that the published data allow, and asks for one.
fn choose(office: &Office, args: &Plan, options: &PlanOptions) -> Result<PlanOptions> {
    let (estimate, _) = while_doing(WORKING, || office.forecast(options))?;
    costs(&estimate).iter().for_each(|line| terminal::say(&plain(line)));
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
    for contest in &estimate.contests {
        let name = &contest.name;
        let method = &estimate.method;
        let why = contest.hand_count.as_ref();
        lines.extend(
            why.map(|why| format!("Under {method}, \"{name}\" needs a hand count: {why}.")),
        );
        if contest.cheaper_by_hand {
            lines.push(format!("Under {method}, \"{name}\" would be cheaper to count by hand."));
        }
    }
    lines.push(String::new());
    lines.extend(estimate.methods.iter().map(in_words));
    lines.extend([String::new(), estimate.advice.clone()]);
    lines
}

fn in_words(offer: &Offer) -> String {
    let Offer { method, trusts, .. } = offer;
    let work = match (&offer.refusal, offer.cards) {
        (Some(refusal), _) => return format!("  {method} cannot be used: {refusal}."),
        (None, None) => return format!("  {method} would leave every contest to a hand count."),
        (None, Some(cards)) if offer.name == MethodName::Batch => {
            format!("counts about {} in whole batches", plural(cards.with_errors, "card"))
        }
        (None, Some(cards)) => format!("pulls about {}", plural(cards.with_errors, "card")),
    };
    let left = match offer.hand_counts {
        0 => String::new(),
        contests => format!(" It leaves {} to a hand count.", plural(contests, "contest")),
    };
    format!("  {method} {work}, and takes on trust {trusts}.{left}")
}
