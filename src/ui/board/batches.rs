//! Under the method `batch`: a board's counts of the batches that were drawn.

use maud::{Markup, html};

use super::voter_intent;
use crate::PublicKey;
use crate::election::Choice;
use crate::error::Result;
use crate::office::batch_work::{BatchCount, PullBatch};
use crate::office::board_work::{COUNT_BLIND, Question};
use crate::office::pull::Share;
use crate::office::{Office, Proposal};
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply, buttons, link, shown};
use crate::ui::session::Session;
use crate::ui::signing::{self, Step};

fn field(batch: &PullBatch, part: &str) -> String {
    format!("batch-{}-{part}", batch.number)
}

/// The field for a choice's votes or, with no choice, for the cards that have no vote.
fn votes_field(batch: &PullBatch, question: &Question, choice: Option<Choice>) -> String {
    field(batch, &format!("{}-{}", question.number.0, choice.map_or(0, |it| it.0)))
}

/// The batch that the form names, with those that must be entered together with it.
fn group(office: &Office, by: &PublicKey, form: &Form) -> Result<Vec<PullBatch>> {
    let mut batches = office.batches_for(by, Share::All, form.has("again"))?;
    let named = batches.iter().find(|batch| batch.number.to_string() == form.text("number"));
    let group = named.map(|batch| batch.group);
    batches.retain(|batch| Some(batch.group) == group);
    Ok(batches)
}

pub fn page(session: &mut Session, form: &Form) -> Result<Reply> {
    let (office, by) = signing::open_to_sign(session)?;
    let group = group(&office, &by, form)?;
    if group.is_empty() {
        let is_all = form.has("again") || form.has("all");
        let share = if is_all { Share::All } else { office.own_share(&by)? };
        return Ok(list(&office.batches_for(&by, share, form.has("again"))?, form, is_all).into());
    }
    let body = html! {
        (form.carried(|name| ["number", "again"].contains(&name)))
        @if group.len() > 1 { p.notice.open { "These batches were published together, so they are entered together." } }
        @if form.has("again") { (form.option("amend").hint("This is public. Of the two counts, the worse stands.").text()) }
        @for batch in &group { (batch_fields(batch, form)) }
        (buttons("Review", &[]))
        (voter_intent())
    };
    Ok(Page::form("Enter a batch's totals", body).into())
}

fn list(batches: &[PullBatch], form: &Form, is_all: bool) -> Page {
    let href = |batch: &PullBatch| {
        link("batches", &[("number", &batch.number.to_string()), ("again", form.text("again"))])
    };
    let body = html! {
        p.notice.open { (COUNT_BLIND) }
        p { (if batches.is_empty() { "There is no batch here for you." } else { "Pick the batch that you have counted." }) }
        ul { @for batch in batches { li { a.choice href=(href(batch)) { (shown(batch.whereabouts())) } } } }
        @if !is_all { p { a href="batches?all=yes" { "Help with other boards' batches" } } }
    };
    Page::text(
        if form.has("again") { "Batches that have been counted" } else { "Batches to count" },
        body,
    )
}

fn batch_fields(batch: &PullBatch, form: &Form) -> Markup {
    html! {
        section.panel {
            h2 { (shown(batch.whereabouts())) }
            (form.field(&field(batch, "cards"), "All its cards, of any style").number())
            (form.field(&field(batch, "missing"), "We cannot find this batch").hint("It then counts as the worst case, which is likely to force many more batches.").tick())
            @for question in &batch.questions {
                (form.field(&field(batch, &question.number.0.to_string()), &question.name).group(html! { div.figures {
                    @for &choice in &question.order {
                        (form.field(&votes_field(batch, question, Some(choice)), question.contest.name_of(choice)).number())
                    }
                    (form.field(&votes_field(batch, question, None), "No vote: blank, overvoted or without the contest").number())
                } }))
            }
        }
    }
}

fn count(batch: &PullBatch, question: &Question, form: &Form) -> Checked<BatchCount> {
    let figure =
        |name: String| if form.has(&field(batch, "missing")) { Ok(0) } else { form.figure(&name) };
    let cards = figure(field(batch, "cards"))?;
    let votes =
        question.contest.numbers().map(|choice| figure(votes_field(batch, question, Some(choice))));
    let count = BatchCount {
        batch: batch.number,
        contest: question.number,
        cards,
        votes: votes.collect::<Checked<_>>()?,
        no_vote: figure(votes_field(batch, question, None))?,
    };
    count.check(question).beside(&field(batch, &question.number.0.to_string())).map(|()| count)
}

pub fn propose(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    let group = group(office, by, form)?;
    if group.is_empty() {
        return Err(Refusal::new(
            "That batch no longer awaits a count. Another board may have entered it.",
        ));
    }
    let amend = form.has("again").then(|| form.required("amend")).transpose()?;
    let each =
        group.iter().flat_map(|batch| batch.questions.iter().map(move |it| count(batch, it, form)));
    Ok(office.count_batches(by, &each.collect::<Checked<Vec<_>>>()?, amend.as_deref())?)
}
