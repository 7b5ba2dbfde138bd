//! What people put on the record: the seed, notes, exceptions, and every signed event.

use maud::{Markup, html};

use super::table::{Cell, Column, cell, table};
use super::{code, facts, prose};
use crate::audit::{RemarkKind, State};
use crate::log::action::Method;
use crate::replay::Replay;
use crate::risk::Sampler;
use crate::text::{listed, plural};
use crate::words::{Remark, Step};

pub fn sample(state: &State) -> Markup {
    let Some(sampling) = &state.sampling else { return html! { p { "There is no plan yet." } } };
    let method = match sampling.plan.method {
        Method::SuperSimple { gamma, lambda } => format!(
            "super-simple: one sample from all cards serves every contest, and a card can be \
             drawn more than once (γ = {gamma}, λ = {lambda})"
        ),
        Method::PerContest { gamma, .. } => format!(
            "per-contest: each contest is sampled from its own cards, each at most once ({})",
            match gamma {
                Some(gamma) => format!("γ = {gamma}"),
                None if sampling.planned.iter().any(|it| !it.bets.is_empty()) => {
                    "with the values of γ that the plan lists".into()
                }
                None => "a mixture of three values of γ".into(),
            }
        ),
        Method::Colorado { gamma } => format!(
            "colorado: each contest is sampled from all the cards of its jurisdictions, and a card \
             can be drawn more than once (γ = {gamma})"
        ),
        Method::Batch { gamma, .. } => format!(
            "batch: whole batches are drawn, each with a chance that grows with the error it could \
             hide, and are counted by hand (γ = {gamma})"
        ),
    };
    let sampler = match sampling.plan.sampler {
        Sampler::ChaCha20 => "ChaCha20",
        Sampler::Sha256 => "SHA-256",
    };
    let dice = sampling
        .dice
        .as_ref()
        .map(|(line, digits)| html! { (code(digits)) ", entered in event " (line) });
    let drawn = format!(
        "{}, in {}",
        plural(sampling.cards.len() as u32 + sampling.rows_in_pools(|_| true), "different card"),
        plural(sampling.rounds, "round")
    );
    html! {
        p { "The dice and any contributions make a seed, from which anyone can work out the same \
             draws." }
        (facts([
            ("Plan", Some(prose(format!("Event {}, with a risk limit of {}", sampling.line,
                sampling.plan.risk_limit.percent())))),
            ("Method", Some(prose(method))),
            ("Hand count due after",
                sampling.plan.max_draws.map(|most| prose(plural(most, "draw")))),
            ("Dice", dice.or_else(|| Some(prose("Not rolled")))),
            ("Contributions", Some(html! { (sampling.contributions.len()) })),
            ("Sampler", Some(prose(sampler))),
            ("Drawn", Some(prose(drawn))),
        ]))
    }
}

fn steps<'a>(steps: impl Iterator<Item = &'a Step>) -> Markup {
    let row = |step: &Step| {
        let own = step.signers.iter().eq([&step.author]);
        let signers =
            if own { String::new() } else { format!("signed by {}", listed(&step.signers)) };
        let time = step.time.replace('T', " ").replace('Z', "");
        vec![
            cell(step.event),
            cell(time).styled("time"),
            Cell::noted([(step.author.clone(), signers)]),
            cell(&step.did),
        ]
    };
    let columns = [
        Column::Number("Event"),
        Column::Short("Time (UTC)"),
        Column::Short("Who"),
        Column::Text("What"),
    ];
    table(None, &columns, steps.map(row))
}

pub fn notes(history: &[Step]) -> Markup {
    let mut notes = history.iter().filter(|step| step.note || !step.exhibits.is_empty()).peekable();
    html! {
        @if notes.peek().is_none() { p { "None was recorded." } } @else {
            p {
                "These are their authors' words. They change no figure, except that a refused \
                 reading still counts where it is the worse. The replay checks who signed each, \
                 and that each "
                "attached file in the export is the one signed for. It does not check that they \
                 are true."
            }
            (steps(notes))
        }
    }
}

pub fn remarks(remarks: &[Remark]) -> Markup {
    let kind = |remark: &Remark| match remark.kind {
        RemarkKind::AcceptedRisk => "Accepted risk",
        RemarkKind::NameMapping => "Name mapping",
        RemarkKind::Amendment => "Amendment",
        RemarkKind::WithheldSalt => "Unopened vote",
        RemarkKind::RefusedEvent => "Refused event",
        RemarkKind::Key => "Key",
        RemarkKind::Replacement => "Replacement",
        RemarkKind::HandCount => "Hand count",
        RemarkKind::AlikeBatches => "Batch names",
        RemarkKind::FailedAttestation | RemarkKind::MoreVoters => "Compliance audit",
        RemarkKind::CutRankings => "Cut rankings",
        RemarkKind::LocalContest => "Local contest",
        RemarkKind::ContradictsCount | RemarkKind::FollowsCorrected => "Earlier audit",
        RemarkKind::WithdrawnWouldWin | RemarkKind::Withdrawn => "Withdrawn candidate",
        RemarkKind::UnaccountedCards
        | RemarkKind::UnheardJurisdiction
        | RemarkKind::PooledWriteIns
        | RemarkKind::AlikeIds => "Limit of format 1",
    };
    let rows = remarks
        .iter()
        .map(|remark| vec![cell(remark.event), cell(kind(remark)), cell(&remark.text)]);
    html! {
        @if remarks.is_empty() {
            p { "None: no risk was accepted, no name mapped, no reading or total amended, and no \
                 salt withheld." }
        } @else {
            p { "The audit's rules allow each of these, but a reader should weigh them." }
            (table(None,
                &[Column::Number("Event"), Column::Short("Kind"), Column::Text("What happened")],
                rows))
        }
    }
}

pub fn timeline(replay: &Replay) -> Markup {
    let signers = replay.signers.iter().map(|signer| {
        let party = if signer.party == signer.name {
            String::new()
        } else {
            format!("of {}", signer.party)
        };
        let place =
            signer.jurisdiction.as_ref().map(|place| format!("for {place}")).unwrap_or_default();
        let revoked = if signer.revoked { "revoked" } else { "" };
        vec![
            Cell::noted([(signer.name.clone(), party)]),
            Cell::noted([(signer.role.to_string(), place)]),
            Cell::noted([(signer.fingerprint.clone(), revoked.into())]).styled("key"),
            cell(if signer.vouched_for { "yes" } else { "no" }),
        ]
    });
    let columns = [
        Column::Short("Name"),
        Column::Short("Role"),
        Column::Text("Key"),
        Column::Short("Vouched for"),
    ];
    html! {
        h3 { "Signers" }
        p {
            "The names are those that officials enrolled. A key is vouched for if whoever made \
             this report gave it as "
            "known to be its owner's."
            @if replay.at.is_some() { " This list is of the whole record, later events included." }
        }
        (table(None, &columns, signers))
        h3 { "Timeline" }
        (steps(replay.history.iter()))
    }
}
