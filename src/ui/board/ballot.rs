//! A card's contests, laid out like the ballot, and what the boxes that were ticked mean.

use maud::{Markup, html};

use crate::election::{Choice, Marking, Marks};
use crate::office::board_work::{Answer, CardReading, PlanNumber, Question, Seen, Task};
use crate::typed::same_id;
use crate::ui::frame::{Checked, Form, Refusal, shown};

/// With more contests than this, a board may say at once that the rest are not on the card.
const FEW_CONTESTS: usize = 3;

/// An answer other than marks: its value, its label, its key and its meaning.
type Otherwise = (&'static str, &'static str, &'static str, Seen);

const BLANK: Otherwise = ("blank", "Blank", "0", Seen::Marks(Marks::BLANK));
const OVERVOTE: Otherwise = ("overvote", "Too many marks", "*", Seen::Marks(Marks::Overvote));
const PRESENT: Otherwise = ("present", "On this card", "+", Seen::OnCard);
const ABSENT: Otherwise = ("absent", "Not on this card", "-", Seen::NotOnCard);
const UNSURE: Otherwise = ("unsure", "We cannot agree", "/", Seen::NoConsensus);

fn other_answers(question: &Question) -> Vec<Otherwise> {
    match question.contest.marking() {
        _ if question.private => vec![PRESENT, ABSENT, UNSURE],
        Marking::Votes { .. } => vec![BLANK, OVERVOTE, ABSENT, UNSURE],
        Marking::Ranks(_) => vec![BLANK, ABSENT, UNSURE],
    }
}

/// All of a contest's boxes have one name. A mark's value is its choice, then a dot, then its rank or
/// its write-in line.
pub fn field_of(contest: PlanNumber) -> String {
    format!("contest-{}", contest.0)
}

pub fn contests(task: &Task, form: &Form) -> Markup {
    html! {
        @for question in &task.contests { div.contest { (contest(question, form)) } }
        @if task.contests.len() > FEW_CONTESTS {
            (form.field("rest-absent", "The contests that we left empty are not on this card").tick())
        }
    }
}

fn contest(question: &Question, form: &Form) -> Markup {
    let (name, contest) = (field_of(question.number), &question.contest);
    let rule = match contest.marking() {
        _ if question.private => {
            "Its votes here are private. Say only whether the card has it.".into()
        }
        Marking::Votes { most: 1 } => "Vote for one.".into(),
        Marking::Votes { most } => format!("Vote for up to {most}."),
        Marking::Ranks(_) => {
            "Copy each mark as it stands, even at a skipped or repeated rank.".into()
        }
    };
    let field = form.field(&name, &question.name).hint(&rule);
    let mark = |choice: Choice, place: usize, label| {
        field.choice("checkbox", &format!("{}.{place}", choice.0), label)
    };
    let marks = match contest.marking() {
        _ if question.private => html! {},
        Marking::Votes { most } => {
            let lines = |&choice: &Choice| {
                (1..=if choice == contest.write_in() { most } else { 1 })
                    .map(move |line| (choice, line))
            };
            html! { @for (key, (choice, line)) in (1..).zip(question.order.iter().flat_map(lines)) {
                (mark(choice, line, html! { (shown(contest.name_of(choice))) @if key < 10 { (key_cap(&key.to_string())) } }))
            } }
        }
        Marking::Ranks(rules) => html! {
            div.ranks { table {
                thead { tr { th scope="col" { "Choice" } @for rank in 1..=rules.ranks { th scope="col" { "Rank " (rank) } } } }
                tbody { @for &choice in &question.order { tr {
                    th scope="row" { (shown(contest.name_of(choice))) }
                    @for rank in 1..=rules.ranks { td {
                        (mark(choice, rank.into(), html! { span.unseen { (shown(contest.name_of(choice))) ", rank " (rank) } }))
                    } }
                } } }
            } }
        },
    };
    field.group(html! {
        div.ovals { (marks) }
        div.otherwise { @for (value, label, key, _) in other_answers(question) {
            (field.choice("checkbox", value, html! { (label) (key_cap(key)) }))
        } }
    })
}

fn key_cap(key: &str) -> Markup {
    html! { kbd aria-hidden="true" { (key) } }
}

fn marks_in(question: &Question, ticked: &[&str]) -> Option<Marks> {
    let contest = &question.contest;
    let mark = |value: &&str| {
        let (choice, place) = value.split_once('.')?;
        Some((Choice(choice.parse().ok()?), place.parse::<usize>().ok()?))
            .filter(|(it, _)| contest.has(*it))
    };
    let marks: Vec<_> =
        ticked.iter().map(mark).collect::<Option<_>>().filter(|_| !question.private)?;
    let Marking::Ranks(rules) = contest.marking() else {
        return Some(Marks::Votes(marks.into_iter().map(|(choice, _)| choice).collect()));
    };
    let mut ranks = vec![Vec::new(); rules.ranks.into()];
    for (choice, rank) in marks {
        ranks.get_mut(rank.checked_sub(1)?)?.push(choice);
    }
    while ranks.pop_if(|marks| marks.is_empty()).is_some() {}
    Some(Marks::Ranks(ranks))
}

fn seen_in(question: &Question, form: &Form) -> Checked<Seen> {
    let name = field_of(question.number);
    let ticked: Vec<_> = form.all(&name).collect();
    let other = other_answers(question).into_iter().find(|(value, ..)| ticked == [*value]);
    match other {
        Some((.., seen)) => Ok(seen),
        None if ticked.is_empty() && form.has("rest-absent") => Ok(Seen::NotOnCard),
        None if ticked.is_empty() => {
            Err(Refusal::at(&name, "Enter the marks, or select one of the answers under them."))
        }
        None => marks_in(question, &ticked).map(Seen::Marks).ok_or_else(|| {
            Refusal::at(&name, "Select either the marks, or one of the answers under them.")
        }),
    }
}

fn check_id(task: &Task, form: &Form) -> Checked<()> {
    let Some(printed) = &task.card.printed_id else { return Ok(()) };
    if same_id(&form.required("printed-id")?, printed) {
        return Ok(());
    }
    Err(Refusal::at(
        "printed-id",
        "That is not the id of the card that was drawn. Check the typing, then the batch, and count \
         to the position again. Never read another card in its place.",
    ))
}

pub fn reading(task: &Task, form: &Form) -> Checked<CardReading> {
    let is_missing = form.has("missing");
    if !is_missing {
        check_id(task, form)?;
    }
    let mut answers = Vec::new();
    for question in &task.contests {
        let seen = if is_missing { Seen::NotFound } else { seen_in(question, form)? };
        answers.push(Answer { contest: question.number, seen });
    }
    Ok(CardReading {
        row: task.card.row,
        original: form.has("original") && !is_missing,
        answers,
        comment: form.filled("comment").filter(|_| task.takes_comment),
    })
}

/// The same entry, with each contest that is not on the card ticked as such.
pub fn spelled_out(task: &Task, form: &Form) -> Form {
    let names = task.contests.iter().map(|question| field_of(question.number));
    let absent = names.filter(|name| form.has("rest-absent") && !form.has(name));
    form.keeping(|name| name != "rest-absent").with(absent.map(|name| (name, ABSENT.0.into())))
}
