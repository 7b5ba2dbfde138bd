//! Ordering and ending hand counts, and ending the audit.

use maud::html;

use crate::error::Result;
use crate::office::Proposal;
use crate::ui::frame::{Beside as _, Checked, Form, Page, Reply, buttons, shown};
use crate::ui::session::Session;
use crate::ui::signing::Step;
use crate::{Standing, words};

fn about_a_count(form: &Form, title: &str, text: &str, contests: &[String]) -> Reply {
    let body = html! {
        p { (text) }
        (form.field("contest", "The contest").radios(contests.iter().map(|name| (name, name))))
        (form.field("reason", "Why").hint("This is public.").text())
        (buttons("Review", &[]))
    };
    Page::form(title, body).into()
}

pub fn order_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let office = session.open()?;
    let (mut contests, ordered) = (office.status().contests, office.open_counts());
    contests.retain(|it| {
        it.rule.is_some() && it.status != Standing::HandCounted && !ordered.contains(&it.name)
    });
    contests.sort_by_key(|it| {
        (it.status != Standing::HandCountRequired, it.status == Standing::NotAudited)
    });
    let text = "Boards will count every card of the contest, and their count replaces the reported \
         result. The order cannot be withdrawn. The other contests keep their sample.";
    Ok(about_a_count(
        form,
        "Order a hand count",
        text,
        &Vec::from_iter(contests.into_iter().map(|it| it.name)),
    ))
}

pub fn order(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    office.order_count(by, &form.required("contest")?, &form.required("reason")?).beside("contest")
}

pub fn end_count_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let text = "End a count only if it cannot be completed. If the cards that it did not reach could \
         change the winner, the contest has no outcome.";
    Ok(about_a_count(form, "End a hand count", text, &session.open()?.open_counts()))
}

pub fn end_count(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    office.end_count(by, &form.required("contest")?, &form.required("reason")?).beside("contest")
}

pub fn close_page(session: &mut Session, _: &Form) -> Result<Reply> {
    let status = session.open()?.status();
    let body = html! {
        p.lead { (words::headline(&status)) "." }
        p { (shown(words::meaning(&status))) }
        p { "Once the audit is closed, nothing can be added to its record. Let observers add any notes first." }
        (buttons("Review", &[]))
    };
    Ok(Page::form("Close the audit", body).into())
}

pub fn close(Step { office, by, .. }: Step) -> Checked<Proposal> {
    Ok(office.close(by)?)
}

pub fn abandon_page(_: &mut Session, form: &Form) -> Result<Reply> {
    let body = html! {
        p {
            "The audit ends without an outcome, for good. A new audit of this election must name this \
             one. If the dice have been rolled, their risk limits add up."
        }
        (form.field("reason", "Why").hint("This is public.").text())
        (buttons("Review", &[]))
    };
    Ok(Page::form("Abandon the audit", body).into())
}

pub fn abandon(Step { office, by, form, .. }: Step) -> Checked<Proposal> {
    office.abandon(by, &form.required("reason")?).beside("reason")
}
