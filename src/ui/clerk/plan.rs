//! The plan: the risk limit, the contests, and the methods compared by their cost.

use maud::{Markup, html};

use crate::election::Decimal;
use crate::error::Result;
use crate::office::cost::{ByMethod, ContestCost, Estimate, Offer};
use crate::office::{MethodName, Office, PlanOptions, Proposal};
use crate::progress::{WORKING, while_doing};
use crate::text::thousands;
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply, said, shown, table};
use crate::ui::session::Session;
use crate::ui::signing::Step;
use crate::{ContestStatus, words};

const METHODS: [(MethodName, &str, &str); 4] = [
    (MethodName::SuperSimple, "super-simple", "One sample, from all the cards"),
    (
        MethodName::Colorado,
        "colorado",
        "A sample for each contest, from all the cards of the manifest, as Colorado does",
    ),
    (
        MethodName::PerContest,
        "per-contest",
        "A sample for each contest, from the cards that hold it",
    ),
    (MethodName::Batch, "batch", "Whole batches, counted by hand"),
];

fn options(office: &Office, form: &Form, method: MethodName) -> Checked<PlanOptions> {
    let risk_limit: Option<Decimal> = form.parsed("risk-limit")?;
    let risk_limit = risk_limit.filter(|limit| Decimal::ZERO < *limit && *limit < Decimal::ONE);
    let wrong = || Refusal::at("risk-limit", "Type a percentage with its sign, such as 5%.");
    let risk_limit = risk_limit.ok_or_else(wrong)?;
    let contests = form.lines("contest");
    if contests.is_empty() && form.text("which") == "some" {
        return Err(Refusal::at("contest", "Select at least one contest."));
    }
    Ok(PlanOptions {
        contests: if form.text("which") == "some" { contests } else { Vec::new() },
        method,
        sampler: method.sampler(),
        gamma: form.parsed("gamma")?,
        max_draws: form.number("max-draws")?,
        trust_cvr_counts: form.has("trust-cvr-counts"),
        tune: office.can_tune() && method == MethodName::PerContest,
        ..PlanOptions::new(risk_limit)
    })
}

fn compare(office: &Office, form: &Form) -> Checked<(Estimate, Vec<String>)> {
    // Without the trust, each method says whether it needs it.
    let options =
        PlanOptions { trust_cvr_counts: false, ..options(office, form, MethodName::PerContest)? };
    while_doing(WORKING, || office.forecast(&options)).beside("risk-limit")
}

pub fn page(session: &mut Session, form: &Form) -> Result<Reply> {
    let office = session.open()?;
    office.check_may_plan(&session.signer()?)?;
    let compared = form.has("which").then(|| compare(&office, form)).transpose();
    let compared = compared.unwrap_or_else(|refusal| {
        form.refuse(refusal);
        None
    });
    let mut contests = office.status().contests;
    contests.retain(|contest| contest.rule.is_some());
    contests.sort_by_key(|contest| contest.unopposed);
    let which = [
        ("all", "Every contest in which a named candidate or answer can lose"),
        ("some", "Only those that I select"),
    ];
    let body = html! {
        (form.field("risk-limit", "Risk limit")
            .hint("The largest chance that a wrong outcome is confirmed. Your law may set it, such as 5%.").short())
        (form.field("which", "Which contests").usually("all").radios(which))
        details open[form.text("which") == "some"] data-shown-by="which=some" {
            summary { "The contests to select" }
            (form.option("contest").ticks(contests.iter().map(|it: &ContestStatus| &it.name)))
        }
        details open[form.has("max-draws") || form.has("gamma")] {
            summary { "More options" }
            (form.option("max-draws").hint("Leave it empty to go on for as long as sampling can help.").number())
            (form.field("gamma", "Gamma").hint("A number just above 1 in the audit's formula. Give it only if your law names it. A larger one costs more cards, and forgives more errors.").short())
        }
        p.buttons { button.second[compared.is_some()] name="edit" value="yes" {
            (if compared.is_some() { "Compare again" } else { "Compare the methods" })
        } }
        @if let Some((estimate, warnings)) = &compared { (methods(form, estimate, warnings)) }
    };
    Ok(Page::form("Plan", body).into())
}

fn methods(form: &Form, estimate: &Estimate, warnings: &[String]) -> Markup {
    let (mut allowed, barred): (Vec<_>, Vec<_>) =
        estimate.methods.iter().partition(|it| it.refusal.is_none());
    let is_recommended = |offer: &Offer| estimate.recommended == Some(offer.name);
    allowed.sort_by_key(|offer| !is_recommended(offer));
    let [one, two] = [estimate.one_vote_rate, estimate.two_vote_rate].map(words::percent);
    let field = form.option("method");
    let label = |offer: &Offer| {
        let what = METHODS.iter().find(|(method, ..)| *method == offer.name).map_or("", |it| it.2);
        html! { strong { (offer.method) } ": " (what) @if is_recommended(offer) { strong { " (recommended)" } } span.hint { "It " (shown(offer.in_words())) } }
    };
    html! {
        h2 data-look-here { "What each method costs" }
        p.notice.open { (said(&estimate.advice)) }
        @for warning in warnings.iter().chain(&estimate.hand_counts_in_words()) { p.notice.warn { (said(warning)) } }
        (field.group(html! { @for offer in &allowed { (field.choice("radio", offer.method, label(offer))) } }))
        @for offer in barred { details {
            summary { "Why " (offer.method) " is not available for these files" }
            p { (said(offer.refusal.as_deref().unwrap_or_default())) }
        } }
        @if allowed.iter().any(|offer| offer.needs_trust) {
            (form.option("trust-cvr-counts")
                .hint("Per-contest and batch need this here, because the results do not say how many cards hold each contest. The audit then never sees a card that the CVRs wrongly list without a contest. This is recorded.").tick())
        }
        p.buttons { button { "Review the plan" } }
        h2 { "Draws for each contest" }
        p {
            "A draw is one random pick of a card. The first figure is the draws that are needed if no error shows. The one in brackets is the \
             average if " (one) " of cards are off by one vote, and " (two) " by two. Some methods can draw \
             a card more than once, so there can be more draws than cards."
        }
        (costs(estimate, &allowed))
    }
}

fn costs(estimate: &Estimate, allowed: &[&Offer]) -> Markup {
    let figures = |by_method: ByMethod| {
        allowed.iter().map(move |offer| match by_method.under(offer.name) {
            Some(it) => {
                shown(format!("{} ({})", thousands(it.without_errors), thousands(it.with_errors)))
            }
            None => shown("by hand"),
        })
    };
    let row = |ContestCost { name, margin, draws, .. }: &ContestCost| {
        [shown(name), shown(margin.map_or("–".into(), words::votes))]
            .into_iter()
            .chain(figures(*draws))
            .collect()
    };
    let total = [html! { strong { "Distinct cards in all" } }, html! {}]
        .into_iter()
        .chain(figures(estimate.cards));
    let names: Vec<_> = allowed.iter().map(|offer| format!("{}#", offer.method)).collect();
    let headings: Vec<_> =
        ["Contest", "Margin#"].into_iter().chain(names.iter().map(String::as_str)).collect();
    table(&headings, estimate.contests.iter().map(row).chain([total.collect()]))
}

pub fn propose(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    let chosen = METHODS.iter().find(|(_, name, _)| *name == form.text("method"));
    let (method, ..) = chosen.ok_or_else(|| Refusal::at("method", "Choose a method."))?;
    office.plan(by, &options(office, form, *method)?).beside("method")
}
