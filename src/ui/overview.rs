//! The one page that shows where the audit stands, and the one thing to do next.

use maud::{Markup, html};

use super::duty::{self, Duty};
use super::frame::{Form, Page, Reply, button_link, said, shown, table};
use super::session::Session;
use super::start;
use crate::advice::NextStep;
use crate::error::Result;
use crate::office::cost::Costed;
use crate::office::overview::{BoardProgress, Waiting};
use crate::text::{listed, plural, thousands};
use crate::{ContestStatus, Role, Standing, Status, words};

const STAGES: [&str; 6] = ["Publish", "Attest", "Plan", "Roll the dice", "Read cards", "Finish"];
/// The page "Contests" has them all.
const DISCREPANCIES_SHOWN: usize = 20;

pub fn page(session: &mut Session, _: &Form) -> Result<Reply> {
    if session.audit.is_none() {
        return Ok(start::welcome(session).into());
    }
    let office = session.open()?;
    let status = office.status();
    let is_board = session.role() == Some(Role::Board);
    let boards =
        if is_board { Vec::new() } else { office.board_progress(session.jurisdiction())? };
    let next = office.next_step();
    // Until a round's cards are compared, its figures would mislead.
    let is_mid_round = matches!(next, NextStep::Read | NextStep::Reveal | NextStep::CountBatches);
    let body = html! {
        (stages(&next))
        (duty_panel(&duty::of(session, &office)?))
        @if !is_board {
            (standing(&status, is_mid_round))
            (waiting(&office.waiting(), &boards))
            (contests(&status.contests, is_mid_round))
            (discrepancies(&office.discrepancies()))
        }
        (other_steps(&duty::others(session, &office, &status)))
        p.note { (said(&office.introduction())) }
    };
    Ok(Page::live("Overview", body).into())
}

fn stages(next: &NextStep) -> Markup {
    use NextStep as Next;
    let now = match next {
        Next::GiveResults | Next::Publish => 0,
        Next::Attest | Next::AttestAgain | Next::AbandonOrAttest => 1,
        Next::Plan => 2,
        Next::RollDice => 3,
        Next::Draw | Next::Read | Next::CountBatches | Next::Reveal | Next::RevealMissing => 4,
        Next::OrderCount { .. } | Next::EnterTotals { .. } | Next::EndCount { .. } => 4,
        Next::Close | Next::CloseInPart | Next::Abandon | Next::Export => 5,
    };
    html! {
        ol.stages aria-label="The stages of the audit" { @for (at, stage) in STAGES.iter().enumerate() {
            li.past[at < now] aria-current=[(at == now).then_some("step")] { (stage) }
        } }
    }
}

fn duty_panel(Duty { heading, text, links }: &Duty) -> Markup {
    html! {
        section.panel.duty {
            h2 { (shown(heading)) }
            p { (shown(text)) }
            @if let Some(((href, label), others)) = links.split_first() { p.buttons {
                (button_link(href, label))
                @for (href, label) in others { a.button.second href=(href) { (label) } }
            } }
        }
    }
}

fn standing(status: &Status, is_mid_round: bool) -> Markup {
    html! {
        @for warning in words::warnings(status) { p.notice.warn { (shown(warning)) } }
        @if status.scope.method.is_some() || status.closed {
            h2 { (words::headline(status)) }
            p { @if is_mid_round { "A round of cards is under way." } @else { (shown(words::meaning(status))) } }
        }
    }
}

fn waiting(all: &[Waiting], boards: &[BoardProgress]) -> Markup {
    let is_statewide = all.iter().any(|it| it.jurisdiction.is_some());
    let place = |Waiting { jurisdiction, owed, role, able }: &Waiting| {
        let who = if able.is_empty() { format!("no {role} is enrolled yet") } else { listed(able) };
        vec![
            shown(jurisdiction.as_deref().unwrap_or_default()),
            shown(owed.to_string()),
            shown(who),
        ]
    };
    let board = |BoardProgress { name, read, left }: &BoardProgress| {
        vec![shown(name), shown(thousands(read)), shown(left.map_or("–".into(), thousands))]
    };
    html! {
        @if is_statewide {
            h2 { "Who is being waited for" }
            (table(&["Jurisdiction", "Owes", "From"], all.iter().map(place)))
        }
        @if !boards.is_empty() {
            h2 { "Boards" }
            (table(&["Board", "Cards signed for#", "Cards left#"], boards.iter().map(board)))
        }
    }
}

fn contests(all: &[ContestStatus], is_mid_round: bool) -> Markup {
    let is_audited = |contest: &ContestStatus| contest.status != Standing::NotAudited;
    let has_plan = all.iter().any(is_audited);
    let is_listed = |it: &ContestStatus| if has_plan { is_audited(it) } else { !it.unopposed };
    let row = |(number, contest): (usize, &ContestStatus)| {
        let is_waiting = is_mid_round && contest.status == Standing::InProgress;
        let detail = if is_waiting { "waiting for this round's cards" } else { &contest.detail };
        vec![
            html! { a href={ "contests#contest-" (number) } { (shown(&contest.name)) } },
            shown(contest.outcome.as_deref().unwrap_or("–")),
            html! { strong { @if has_plan { (contest.status) } @else { "published" } } br; span.note { (shown(detail)) } },
            shown(contest.p_value.map_or("–".into(), words::p_value)),
        ]
    };
    let rows: Vec<_> = (1..).zip(all).filter(|(_, it)| is_listed(it)).map(row).collect();
    let (unopposed, others): (Vec<_>, Vec<_>) =
        all.iter().filter(|it| !is_listed(it)).partition(|it| it.unopposed);
    html! {
        @if !all.is_empty() {
            h2 { "Contests" }
            @if has_plan { p.note { "The P-value measures the doubt that is left. A contest is confirmed once it falls to the risk limit, such as 0.05 for 5%." } }
            (table(&["Contest", "Outcome", "Where it stands", "P-value#"], rows))
            @if !others.is_empty() { p { "Left out of the plan: " (plural(others.len(), "contest")) "." } }
            @if !unopposed.is_empty() { p { "Unopposed, with nothing to audit: " (plural(unopposed.len(), "contest")) "." } }
        }
    }
}

fn discrepancies(all: &[Costed]) -> Markup {
    let row = |costed: &Costed| {
        let found = &costed.discrepancy;
        let paper = found.paper.join(", then ");
        [&found.ballot_id, &found.contest, &found.ccvr, &paper, &costed.effect()].map(shown).into()
    };
    html! {
        @if !all.is_empty() {
            h2 { "Where the paper differs" }
            (table(&["Card or batch", "Contest", "Published", "On the paper", "Effect"], all.iter().take(DISCREPANCIES_SHOWN).map(row)))
            @if all.len() > DISCREPANCIES_SHOWN { p { a href="contests" { "See all " (thousands(all.len())) } } }
        }
    }
}

fn other_steps(links: &[(String, String)]) -> Markup {
    html! {
        @if !links.is_empty() {
            h2 { "Other things that you can do" }
            ul.links { @for (href, label) in links { li { a href=(href) { (shown(label)) } } } }
        }
    }
}
