//! A full hand count: a board's totals, for some batches at a time.

use maud::{Markup, html};

use super::voter_intent;
use crate::PublicKey;
use crate::election::Choice;
use crate::error::{ErrorKind, Result};
use crate::office::board_work::{Counting, STRAIGHT_PARTY, Settled};
use crate::office::{CountEntry, Office, Proposal, batch_names};
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply, buttons, link};
use crate::ui::session::Session;
use crate::ui::signing::{self, Step};

/// Empty lines for write-in candidates. More come once these are filled.
const SPARE_LINES: usize = 3;
const MOST_LINES: usize = 500;

fn counting(office: &Office, by: &PublicKey, form: &Form) -> Result<Counting> {
    office.counting(by, form.text("contest"), form.has("again"), form.text("round").parse().ok())
}

fn votes_field(choice: Choice) -> String {
    format!("votes-{}", choice.0)
}

pub fn page(session: &mut Session, form: &Form) -> Result<Reply> {
    let (office, by) = signing::open_to_sign(session)?;
    let count = counting(&office, &by, form)?;
    let (round, contest) = (&count.round, &count.round.contest);
    let is_amending = form.has("again");
    let open =
        count.batches.as_ref().map(|all| batch_names::runs(all, |it| it.entered == is_amending));
    let hint = match &open {
        Some(open) => format!(
            "Put commas between names, or type FIRST to LAST. {}: {open}",
            if is_amending { "Counted" } else { "Still to count" }
        ),
        None => "Put commas between their names.".into(),
    };
    let no_vote = if contest.is_counted_in_rounds() {
        "No vote: blank, overvoted or exhausted"
    } else {
        "No vote: blank or overvoted"
    };
    let elsewhere =
        |name, value: &str| link("hand-count", &[("contest", &count.name), (name, value)]);
    let body = html! {
        (form.carried(|name| ["contest", "again"].contains(&name)))
        input type="hidden" name="round" value=(round.number);
        @if contest.is_counted_in_rounds() {
            p.notice.open { "This is round " (round.number) ". Count each card for its highest-ranked choice that is still in the count. Keep the same batches together in every round." }
        }
        @if count.straight_party { p.notice.open { (STRAIGHT_PARTY) } }
        @if count.settled == Settled::NeedsNames && !is_amending {
            p.notice.warn { "Write-ins could win. Count them by name, and correct the totals that were signed." }
        }
        @if is_amending { (form.option("amend").hint("These totals replace those of the same batches. Your reason is public.").text()) }
        @if !round.tied.is_empty() {
            (form.field("out", "Who was put out by lot").hint("These are tied for fewest votes. Break the tie as your law says, and leave that one's total empty.")
                .radios(round.tied.iter().map(|&it| (it.0.to_string(), contest.name_of(it)))))
        }
        (form.option("batch").hint(&hint).text())
        @if open.is_some() && !is_amending { (form.field("rest", "Every batch that is still to count").tick()) }
        (form.field("totals", "Totals for those batches").group(html! { div.figures {
            (form.field("cards", "Cards that hold the contest").number())
            @for &choice in &round.continuing { (form.field(&votes_field(choice), contest.name_of(choice)).number()) }
            (form.field("no-vote", no_vote).number())
            @if count.takes_lacking && open.is_some() { (form.field("lacking", "Other cards, which lack the contest").number()) }
        } }))
        @if count.takes_names { (write_in_fields(form, count.names_matter)) }
        @if form.has("accept-privacy-risk") || form.refusal().is_some_and(|it| it.field.as_deref() == Some("accept-privacy-risk")) {
            (form.option("accept-privacy-risk").hint("It is better to count more batches, and enter them together. Your reason is public.").text())
        }
        (buttons("Review", &[]))
        (voter_intent())
        ul.links {
            @if !is_amending { li { a href=(elsewhere("again", "yes")) { "Correct totals that were signed" } } }
            @if open.is_none() && count.settled == Settled::NeedsRound {
                li { a href=(elsewhere("round", &(round.number + 1).to_string())) { "This round is complete: begin the next" } }
            }
        }
    };
    Ok(Page::form(&format!("Hand count of {}", count.name), body).into())
}

fn write_in_lines(form: &Form) -> impl Iterator<Item = (String, String)> {
    let fields = |at| (format!("write-in-{at}"), format!("write-in-votes-{at}"));
    let used = (0..MOST_LINES).rfind(|&at| form.has(&fields(at).0) || form.has(&fields(at).1));
    (0..used.map_or(0, |at| at + 1) + SPARE_LINES).map(fields)
}

fn write_in_fields(form: &Form, names_matter: bool) -> Markup {
    html! {
        details open[names_matter || form.has("write-in-0")] {
            summary { "Write-ins by name" }
            p { "Name each write-in who could win, always in one spelling, and leave their votes out of “Write-in” above. The names are public." }
            @for (number, (name, votes)) in (1..).zip(write_in_lines(form)) { div.figures {
                (form.field(&name, &format!("Name of write-in {number}")).text())
                (form.field(&votes, &format!("Votes for write-in {number}")).number())
            } }
        }
    }
}

pub fn propose(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    let count = counting(office, by, form)?;
    let (round, contest) = (&count.round, &count.round.contest);
    if form.text("round") != round.number.to_string() {
        return Err(Refusal::new(
            "The count has moved on to another round. Check these totals against it.",
        ));
    }
    let amend = form.has("again").then(|| form.required("amend")).transpose()?;
    let out = (!round.tied.is_empty()).then(|| form.required("out")).transpose()?;
    let typed = if form.has("rest") { "rest".into() } else { form.required("batch")? };
    let batches = batch_names::parse(&typed, count.batches.as_deref(), &[], amend.is_some());
    let batches = batches.map_err(|why| Refusal::at("batch", why))?;
    let cards = form.figure("cards")?;
    let continuing = round.continuing.iter().filter(|it| out != Some(it.0.to_string()));
    let votes =
        continuing.map(|&it| Ok((contest.name_of(it).into(), form.figure(&votes_field(it))?)));
    let named = write_in_lines(form).filter(|(name, votes)| form.has(name) || form.has(votes));
    let write_ins = named.map(|(name, votes)| Ok((form.required(&name)?, form.figure(&votes)?)));
    let entry = CountEntry {
        contest: count.name.clone(),
        cards,
        votes: votes.collect::<Checked<_>>()?,
        write_ins: write_ins.collect::<Checked<_>>()?,
        no_vote: form.figure("no-vote")?,
        lacking: match count.may_have_other_cards(&batches, cards) {
            true => Some(form.figure("lacking")?),
            false => form.number("lacking")?,
        },
        batches,
        round: Some(round.number),
        amend,
        accept_privacy_risk: form.filled("accept-privacy-risk"),
        remaining_batches: false,
    };
    office
        .totals(by, &entry)
        .map_err(|error| match error.kind() {
            ErrorKind::ExposesVotes => Refusal::at("accept-privacy-risk", error.to_string()),
            _ => error.into(),
        })
        .beside("totals")
}
