//! One card to a screen: it is entered, shown back, perhaps entered again, and only then saved.

use maud::{Markup, html};

use super::{FirstEntry, Reading, ballot, voter_intent};
use crate::election::Row;
use crate::error::Result;
use crate::office::board_work::{CardReading, Seen, Task};
use crate::office::desk::Desk;
use crate::office::second_look::Difference;
use crate::text::plural;
use crate::ui::frame::{Beside as _, Checked, Form, Page, Refusal, Reply, buttons, shown, table};
use crate::ui::session::Session;
use crate::ui::start::practice::paper_card;

/// Which entry of a card a form is.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    First,
    Second,
    /// The two differed, and the members enter what they agree on.
    Settling,
}

impl Stage {
    fn name(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Second => "second",
            Self::Settling => "settling",
        }
    }
}

impl Reading {
    fn stage_of(&self, row: Row) -> Stage {
        match self.first_entry.as_ref().filter(|first| first.row == row) {
            None => Stage::First,
            Some(first) if first.differences.is_empty() => Stage::Second,
            Some(_) => Stage::Settling,
        }
    }

    /// The card that a form is about or, failing that, the one that is due.
    fn row_of(&self, form: &Form) -> Option<Row> {
        let named =
            form.text("row").parse().ok().map(Row).filter(|&row| self.desk.task(row).is_ok());
        named.or(self.first_entry.as_ref().map(|first| first.row)).or(self.desk.next())
    }
}

fn next_card() -> Reply {
    Reply::Go("card".into())
}

fn title(desk: &Desk, row: Row) -> String {
    let entered = desk.entered().len();
    format!("Card {} of {}", desk.place_of(row).unwrap_or(entered) + 1, entered + desk.left())
}

fn place(task: &Task) -> Markup {
    html! {
        dl.place { @for (part, name) in task.whereabouts() { div { dt { (part) } dd { (shown(name)) } } } }
    }
}

pub fn page(session: &mut Session, form: &Form) -> Result<Reply> {
    let Some(reading) = &session.reading else { return Ok(Reply::Go("read".into())) };
    let Some(row) = reading.row_of(form) else { return Ok(Reply::Go("entered".into())) };
    let (task, stage) = (reading.desk.task(row)?, reading.stage_of(row));
    let differences = reading.first_entry.as_ref().map_or(&[][..], |first| &first.differences);
    // Only this very entry is ever put back. Settling begins from what the two agreed on.
    let agreed = match &reading.first_entry {
        Some(first) if stage == Stage::Settling => agreed_part(first),
        _ => Form::default(),
    };
    let is_own = form.text("stage") == stage.name() && form.text("row") == row.0.to_string();
    let form = if is_own { form } else { &agreed };
    let body = html! {
        input type="hidden" name="row" value=(row.0);
        input type="hidden" name="stage" value=(stage.name());
        @match stage {
            Stage::First if reading.desk.place_of(row).is_some() => p.notice.open { "You have entered this card before. The new entry will replace that one." },
            Stage::First => @if let Some(last) = reading.desk.entered().last().and_then(|it| reading.desk.task(it.row).ok()) {
                p.notice.good {
                    "Card " (shown(&last.card.ballot_id)) " is saved. "
                    a href={ "card?row=" (last.card.row.0) } { "Enter it again" }
                }
            },
            Stage::Second => p.notice.open { "Second member: enter the same card by yourself. The first entry is hidden." },
            Stage::Settling => (differences_table(differences)),
        }
        section.panel {
            (place(task))
            @if task.card.pooled { p { strong { "Pull it blind: count down the stack with the cards face down." } } }
            @if task.card.printed_id.is_some() {
                (form.field("printed-id", "The id printed on the card").hint("The scanner printed it, usually along one edge. Type all of it.").text())
            }
            div.otherwise {
                (form.field("missing", "").choice("checkbox", "yes", html! { "We cannot find this card" }))
                (form.field("original", "").choice("checkbox", "yes", html! { "It was remade (copied for the scanner), and we are reading the voter's original" }))
            }
        }
        @if let Some(paper) = &session.practice { (paper_card(paper, &task.card)) }
        div #ballot {
            p { "Enter only these contests, even if the card has others." }
            (ballot::contests(task, form))
        }
        (buttons("Check this card", &[("skip", "Leave it for later")]))
        @if task.takes_comment { details open[form.has("comment")] {
            summary { "Add a comment" }
            (form.field("comment", "Comment").hint("Such as that the card is torn. It is public, so never name a voter or tell another vote.").text())
        } }
        details {
            summary { "Take another card next" }
            (form.field("other", "Its ballot id, from the pull list").text())
            p.buttons { button.second name="go" value="yes" { "Go to that card" } }
        }
        (voter_intent())
        p.note { "By keyboard: in a contest, press the key beside an answer, and then Enter for the next contest." }
        @if !reading.desk.entered().is_empty() { p { a href="entered" { "See the cards entered so far, or sign them" } } }
    };
    let title = match stage {
        Stage::First => title(&reading.desk, row),
        Stage::Second => title(&reading.desk, row) + ": second entry",
        Stage::Settling => title(&reading.desk, row) + ": the two entries differ",
    };
    Ok(Page::form(&title, body).into())
}

fn agreed_part(FirstEntry { form, differences, .. }: &FirstEntry) -> Form {
    let is_of_card = differences.iter().any(|it| it.contest.is_none());
    let differing: Vec<_> =
        differences.iter().filter_map(|it| it.contest.map(ballot::field_of)).collect();
    form.keeping(|name| match name {
        "missing" | "original" => !is_of_card,
        _ => !differing.iter().any(|it| it == name),
    })
}

fn differences_table(differences: &[Difference]) -> Markup {
    let row = |it: &Difference| [&it.what, &it.first, &it.second].map(shown).into();
    html! {
        p.notice.warn { "Look at the card together. Enter what you agree on where it is empty below, or that you cannot agree." }
        (table(&["Where", "First entry", "Second entry"], differences.iter().map(row)))
    }
}

/// A reading in words. The contests that the card lacks share a row, and are only counted if there
/// are more than `most_named`.
pub fn answers(task: &Task, reading: &CardReading, most_named: usize) -> Vec<(String, String)> {
    let mut rows = Vec::new();
    let mut absent = Vec::new();
    for (question, seen) in task.answered(reading).filter(|_| !reading.is_missing()) {
        match seen {
            Seen::NotOnCard => absent.push(&*question.name),
            seen => rows.push((question.name.clone(), question.describe(seen))),
        }
    }
    let named =
        if absent.len() > most_named { plural(absent.len(), "contest") } else { absent.join("; ") };
    rows.extend((!absent.is_empty()).then(|| (named, "not on this card".into())));
    rows.extend(reading.is_missing().then(|| ("The card".into(), "NOT FOUND".into())));
    rows.extend(
        reading.original.then(|| ("The card".into(), "remade, and read from the original".into())),
    );
    rows.extend(reading.comment.clone().map(|comment| ("Comment".into(), comment)));
    rows
}

/// The card shown back. Nothing once the board has confirmed it, and all that it will cost.
fn shown_back(task: &Task, reading: &CardReading, form: &Form) -> Option<Markup> {
    let cautions = task.cautions(reading);
    match (form.has("confirmed"), cautions.is_empty() || form.has("sure")) {
        (true, true) => return None,
        (true, false) => form.refuse(Refusal::at(
            "sure",
            "Look at the card again. Then check this box, or change the entry.",
        )),
        (false, _) => {}
    }
    let rows = answers(task, reading, usize::MAX)
        .into_iter()
        .map(|(what, seen)| vec![shown(what), shown(seen)]);
    Some(html! {
        (form.carried(|name| !["confirmed", "sure"].contains(&name)))
        input type="hidden" name="confirmed" value="yes";
        section.panel { (place(task)) }
        p { "One member reads this aloud, and another checks it against the paper." }
        div.shown-back { (table(&["Contest", "You entered"], rows)) }
        @for caution in &cautions { p.notice.warn { (shown(caution)) } }
        @if !cautions.is_empty() { (form.field("sure", "We have looked again, and this is right").tick()) }
        (buttons("Yes, keep it", &[("edit", "No, change it")]))
    })
}

pub fn act(session: &mut Session, form: &Form) -> Checked<Reply> {
    let Some(reading) = &mut session.reading else { return Ok(Reply::Go("read".into())) };
    let row = reading.row_of(form).filter(|row| form.text("row") == row.0.to_string());
    // A form that is sent twice finds its stage over.
    let Some(row) = row.filter(|&row| form.text("stage") == reading.stage_of(row).name()) else {
        return Ok(next_card());
    };
    if form.has("go") || form.has("skip") {
        return put_down(reading, row, form);
    }
    let (task, stage) = (reading.desk.task(row)?, reading.stage_of(row));
    let mut entry = ballot::reading(task, form)?;
    if let Some(first) = reading.first_entry.as_mut().filter(|_| stage == Stage::Second) {
        let earlier = ballot::reading(task, &first.form)?;
        first.differences = task.differences(&earlier, &entry);
        if !first.differences.is_empty() {
            return Ok(next_card());
        }
        entry.comment = earlier.comment.or(entry.comment);
    } else if let Some(body) = shown_back(task, &entry, form) {
        return Ok(Page::form(&(title(&reading.desk, row) + ": is this right?"), body).into());
    } else if stage == Stage::First && reading.twice {
        let form = ballot::spelled_out(task, form);
        reading.first_entry = Some(FirstEntry { row, form, differences: Vec::new() });
        return Ok(next_card());
    }
    reading.first_entry = None;
    reading.desk.enter(entry);
    let notices = reading.desk.take_notices();
    session.hear(notices);
    Ok(next_card())
}

fn put_down(reading: &mut Reading, row: Row, form: &Form) -> Checked<Reply> {
    let other = form
        .has("go")
        .then(|| reading.desk.find(&form.required("other")?).beside("other"))
        .transpose()?;
    reading.first_entry = None;
    match other {
        Some(other) if reading.desk.place_of(other).is_some() => {
            return Ok(Reply::Go(format!("card?row={}", other.0)));
        }
        Some(other) => reading.desk.take_next(other),
        None => reading.desk.skip(row),
    }
    Ok(if reading.desk.next() == Some(row) && other.is_none() {
        Reply::Go("entered".into())
    } else {
        next_card()
    })
}
