//! Choosing the election's files, and publishing what they hold.

use maud::{Markup, html};

use super::inspection;
use crate::error::{Error, Result};
use crate::office::{FORMATS, Inputs, Inspection, OnFault, Proposal, PublishOptions};
use crate::typed;
use crate::ui::chosen::{Slot, by_own_names};
use crate::ui::frame::{Checked, Form, Page, Refusal, Reply};
use crate::ui::session::Session;
use crate::ui::signing::Step;

const SLOTS: [&str; 6] = ["cvrs", "manifest", "results", "subtotals", "ballots-table", "mapping"];
const STATE_RESULTS: Slot = Slot { step: "results", name: "results" };
/// Each is folded away, until something that was found calls for it.
const OPTIONS: [&str; 15] = [
    "accept-missing-cvrs",
    "accept-extra-cvrs",
    "straight-party-applied",
    "omit-contest",
    "accept-privacy-risk",
    "pool",
    "aliases",
    "cut-rare-rankings",
    "vote-for",
    "overvoted-rank",
    "skips-allowed",
    "repeated-candidate",
    "count-column",
    "ignore-file",
    "format",
];

fn slot(name: &str) -> Slot<'_> {
    Slot { step: "publish", name }
}

fn option_field(form: &Form, name: &str) -> Markup {
    let field = form.option(name);
    let faults = [("exhaust", "Ends the ballot there"), ("skip", "Is passed over")];
    match name {
        "accept-missing-cvrs" => field.hint("Look for the CVRs first. Each such card counts as the worst case if it is drawn. Your reason is public.").text(),
        "accept-extra-cvrs" => field.hint("Count the batch again first. Its last CVRs are left out, and each counts against every margin. Your reason is public.").text(),
        "accept-privacy-risk" => field.hint("Fill this in only to publish contests in which votes could be told. Your reason is public.").text(),
        "omit-contest" => field.hint("One to a line. A contest that is left out cannot be audited.").lines(),
        "pool" => field.hint("One to a line, as TABULATOR/BATCH, where * stands for any text. Their cards are compared with the batch's totals.").lines(),
        "aliases" => field.hint("This hides where and how cards were cast. Pull lists keep the real names.").tick(),
        "cut-rare-rankings" => field.hint("A ranking that few cards show could mark a voter. This costs a few more cards.").tick(),
        "vote-for" => field.hint("One contest to a line, such as Council=2. It is needed only where no file says.").lines(),
        "overvoted-rank" => field.hint("By your law. Unless you say, it ends the ballot.").radios(faults),
        "repeated-candidate" => field.hint("By your law. Unless you say, it is passed over.").radios(faults),
        "skips-allowed" => field.hint("By your law. Leave it empty for any number.").number(),
        "ignore-file" => field.hint("One name to a line, where * stands for any text.").lines(),
        "format" => field.radios([("", "Recognise it")].into_iter().chain(FORMATS.iter().map(|&it| (it, it)))),
        _ => field.text(),
    }
}

/// How contests are marked, which is all that the state's results can leave unsaid.
fn marking_rules(form: &Form) -> Checked<Inputs> {
    let fault = |name| {
        form.has(name)
            .then(|| if form.text(name) == "skip" { OnFault::Skip } else { OnFault::Exhaust })
    };
    let allowed = |line: &String| {
        typed::named_number(line)
            .map_err(|why| Refusal::at("vote-for", format!("\"{line}\": {why}")))
    };
    Ok(Inputs {
        vote_for: form.lines("vote-for").iter().map(allowed).collect::<Checked<_>>()?,
        overvoted_rank: fault("overvoted-rank"),
        skips_allowed: form.number("skips-allowed")?,
        repeated_candidate: fault("repeated-candidate"),
        ..Inputs::default()
    })
}

fn inputs(session: &Session, form: &Form) -> Checked<Inputs> {
    let mut cvrs = slot("cvrs").files(session);
    cvrs.extend(form.filled("cvr-path").map(|typed| session.path(&typed)));
    let inputs = Inputs {
        cvrs,
        manifest: slot("manifest").file(session),
        results: slot("results").file(session),
        subtotals: slot("subtotals").file(session),
        ballots_table: slot("ballots-table").files(session),
        mapping: slot("mapping").file(session),
        format: form.filled("format"),
        aliases: form.has("aliases"),
        omit: form.lines("omit-contest"),
        accept_extra_cvrs: form.filled("accept-extra-cvrs"),
        straight_party_applied: form.filled("straight-party-applied"),
        cut_rare_rankings: form.has("cut-rare-rankings"),
        ignore_files: form.lines("ignore-file"),
        count_column: form.filled("count-column"),
        pools: form.lines("pool"),
        ..marking_rules(form)?
    };
    if inputs.cvrs.is_empty()
        && [&inputs.manifest, &inputs.results, &inputs.subtotals].iter().all(|it| it.is_none())
    {
        return Err(Refusal::at("cvrs", "Choose the files first."));
    }
    Ok(inputs)
}

/// Goes beside the file that it is about, or else beside the option that it names.
fn refusal(session: &Session, error: Error) -> Refusal {
    let Refusal { field, text } = error.into();
    let file = SLOTS.into_iter().find(|name| slot(name).is_named_in(session, &text));
    let text = by_own_names(session, "publish", &SLOTS, &text);
    Refusal { field: file.map(String::from).or(field), text }
}

/// Reads the files, with any answers that the form gives about their names.
fn inspect(session: &mut Session, form: &Form) -> Checked<Inspection> {
    let (office, by) = (session.open()?, session.signer()?);
    let read =
        || office.inspect_for(&by, &inputs(session, form)?).map_err(|it| refusal(session, it));
    let found = read()?;
    let Some(mapping) = inspection::answers(&found, form) else { return Ok(found) };
    slot("mapping").put(session, "your-answers.csv", mapping.as_bytes())?;
    read()
}

fn file_fields(session: &Session, form: &Form) -> Markup {
    let picker = |name, hint, takes_many| {
        slot(name).picker(session, form.option(name).hint(hint), takes_many)
    };
    let cvrs = form.field("cvrs", "Cast vote records (CVRs)")
        .hint("How the voting system read each card. Choose its export as it is, as a zip or as one or more files.");
    html! {
        (slot("cvrs").picker(session, cvrs, true))
        (picker("manifest", "Your own list of the batches, with the number of cards in each.", false))
        (picker("results", "The totals that were announced.", false))
        details open[form.has("cvr-path") || SLOTS[3..].iter().any(|it| slot(it).file(session).is_some())] {
            summary { "Other kinds of files" }
            (picker("subtotals", "Each batch's totals, for scanners that keep no CVRs.", false))
            (picker("ballots-table", "It gives each card's batch.", true))
            (picker("mapping", "It says which names in the CVRs mean which in the results.", false))
            (form.field("cvr-path", "The path of a folder of CVRs").hint("It is read where it is, without being copied.").text())
        }
    }
}

pub fn publish_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let found = (form.has("edit") || form.has("checked")).then(|| inspect(session, form));
    let found = found.transpose().unwrap_or_else(|refusal| {
        form.refuse(refusal);
        None
    });
    let own_names = |text: &str| by_own_names(session, "publish", &SLOTS, text);
    let said_so_far = [found.as_ref().map(ToString::to_string), form.refusal().map(|it| it.text)];
    let is_called_for = |name: &&str| {
        !form.lines(name).is_empty()
            || said_so_far.iter().flatten().any(|text| text.contains(&format!("--{name}")))
    };
    let (called_for, folded): (Vec<&str>, Vec<_>) = OPTIONS.into_iter().partition(is_called_for);
    let can_publish = found.as_ref().is_some_and(|it| it.has_votes() && it.problems.is_empty());
    let body = html! {
        @if let Some(found) = &found {
            input type="hidden" name="checked" value="yes";
            (inspection::findings(found, form, &own_names))
        } @else {
            p { "Nothing is published until you have seen how the files were read, and have signed." }
            (file_fields(session, form))
        }
        @if !called_for.is_empty() { h2 { "For you to decide" } }
        @for name in called_for { (option_field(form, name)) }
        p.buttons {
            @if can_publish { button { "Review the publication" } }
            button.second[can_publish] name="edit" value="yes" {
                (if found.is_some() { "Check again" } else { "Check the files" })
            }
        }
        @if let Some(found) = &found {
            (inspection::details(found, &own_names))
            h2 { "The files" }
            (file_fields(session, form))
        }
        details {
            summary { "More options" }
            @for name in folded { (option_field(form, name)) }
            (form.field("no-guide", "Keep where the cards are stored out of the record, even in sealed form")
                .hint("Boards on other computers then need the printed list.").tick())
        }
        @if found.is_some() { p.buttons { button.second name="edit" value="yes" { "Check with these files and options" } } }
    };
    Ok(Page::form(
        if found.is_some() {
            "Publish: how the files were read"
        } else {
            "Publish: choose the files"
        },
        body,
    )
    .into())
}

pub fn publish(Step { session, office, by, form }: Step) -> Checked<Proposal> {
    let options = PublishOptions {
        inputs: inputs(session, form)?,
        accept_missing_cvrs: form.filled("accept-missing-cvrs"),
        accept_privacy_risk: form.filled("accept-privacy-risk"),
        no_guide: form.has("no-guide"),
    };
    let mut proposal = office.publish(by, &options).map_err(|error| refusal(session, error))?;
    proposal.reword_warnings(|text| by_own_names(session, "publish", &SLOTS, text));
    Ok(proposal)
}

pub fn results_page(session: &mut Session, form: &Form) -> Result<Reply> {
    let file =
        form.option("results").hint("A table with each contest's totals in each jurisdiction.");
    let body = html! {
        (STATE_RESULTS.picker(session, file, false))
        details {
            summary { "More options" }
            @for name in ["vote-for", "overvoted-rank", "skips-allowed", "repeated-candidate"] { (option_field(form, name)) }
        }
        p.buttons { button { "Review" } }
    };
    Ok(Page::form("The state's results", body).into())
}

pub fn results(Step { session, office, by, form }: Step) -> Checked<Proposal> {
    let file =
        STATE_RESULTS.file(session).ok_or_else(|| Refusal::at("results", "Choose a file."))?;
    let own_names = |text: &str| by_own_names(session, "results", &["results"], text);
    let inputs = Inputs { results: Some(file), ..marking_rules(form)? };
    let mut proposal = office
        .results(by, &inputs)
        .map_err(|it| Refusal::at("results", own_names(&it.to_string())))?;
    proposal.reword_warnings(own_names);
    Ok(proposal)
}
