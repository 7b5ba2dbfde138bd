//! Reading one card: making sure that it is the right one, then each contest.

use super::answer::{self, Typed};
use super::{ask, show};
use crate::cli::terminal;
use crate::election::{Choice, Contest, Marking, Marks};
use crate::error::Result;
use crate::office::board_work::{Answer, CardReading, Question, Seen, Task};
use crate::text::name_key;
use crate::typed::same_id;

/// Why a card was put down unread.
pub enum Leave {
    Back,
    Skip,
    /// On to the card with this id.
    Go(String),
    Review,
    Quit,
}

/// What the board entered, unless it left.
pub type Entered<T> = Result<T, Leave>;

const HELP: &str = "\
missing   the card cannot be found
remade    officials made a duplicate of it: read the voter's original
comment TEXT   publish a remark on this card, such as that it is torn
skip      leave this card for later
go ID     take another card next
<         back to the last card entered
done      review the cards entered, and sign them
quit      stop without signing; the cards entered are kept";

const NO_COMMENTS: &str = "This audit began in format 1, which has no comments. Use `soba note`.";

const WRONG_CARD: &str = "\
That is not the id of the card that was drawn.
Check the typing, then the batch, and count to the position again.
Never read another card in its place. If it is not there, type missing.";

enum Found {
    Card,
    Original,
    Missing,
}

/// `comment` is nothing if the audit has no place for one.
fn identify(task: &Task, mut comment: Option<&mut Option<String>>) -> Result<Entered<Found>> {
    let card = &task.card;
    let place = task.whereabouts().into_iter().map(|(part, name)| format!("{part} {name}"));
    show(format!("  {}", place.collect::<Vec<_>>().join(", ")));
    show("  missing   remade   skip   < back   done   quit   ? help");
    let mut remade = false;
    loop {
        let question = match (&card.printed_id, remade) {
            (Some(_), false) => "Id printed on the card",
            (Some(_), true) => "Id printed on the duplicate",
            (None, _) => "Type y when you hold this card",
        };
        let found = ask(question, |typed| {
            let word = name_key(typed);
            let printed = card.printed_id.as_deref();
            Ok(Ok(match &*word {
                "<" | "back" => return Ok(Err(Leave::Back)),
                _ if printed.is_some_and(|id| same_id(typed, id)) => Found::Card,
                "y" | "yes" if printed.is_none() => Found::Card,
                "missing" | "not found" => Found::Missing,
                "remade" => Found::Original,
                _ if word.starts_with("comment ") => {
                    let Some(comment) = &mut comment else { return Err(NO_COMMENTS.into()) };
                    **comment = typed
                        .trim()
                        .split_once(char::is_whitespace)
                        .map(|(_, text)| text.trim().into());
                    return Err("The comment will be published with this card's reading.".into());
                }
                ">" | "skip" => return Ok(Err(Leave::Skip)),
                "done" => return Ok(Err(Leave::Review)),
                "!" | "quit" => return Ok(Err(Leave::Quit)),
                _ => match word.strip_prefix("go ") {
                    Some(id) => return Ok(Err(Leave::Go(id.into()))),
                    None if word == "?" || printed.is_none() => return Err(HELP.into()),
                    None => return Err(WRONG_CARD.into()),
                },
            }))
        })?;
        match found {
            Ok(Found::Original) if card.printed_id.is_some() => remade = true,
            Ok(Found::Original) => break,
            Ok(Found::Card) if remade => break,
            found => return Ok(found),
        }
    }
    show(
        "  Read the voter's original, not the duplicate. Without the original, the card counts as \
         not found.",
    );
    Ok(Ok(if terminal::yes_or_no("Do you hold the original?")? {
        Found::Original
    } else {
        Found::Missing
    }))
}

pub fn read(task: &Task) -> Result<Entered<CardReading>> {
    let mut comment = None;
    loop {
        let found = match identify(task, task.takes_comment.then_some(&mut comment))? {
            Ok(found) => found,
            Err(leave) => return Ok(Err(leave)),
        };
        let seen = match found {
            Found::Missing if is_sure(&task.caution_if_missing())? => {
                Ok(vec![Seen::NotFound; task.contests.len()])
            }
            Found::Missing => continue,
            _ => contests(task)?,
        };
        if !matches!(seen, Err(Leave::Back)) {
            return Ok(seen.map(|seen| {
                let answers = task
                    .contests
                    .iter()
                    .zip(seen)
                    .map(|(asked, seen)| Answer { contest: asked.number, seen });
                CardReading {
                    row: task.card.row,
                    original: matches!(found, Found::Original),
                    answers: answers.collect(),
                    comment,
                }
            }));
        }
    }
}

fn contests(task: &Task) -> Result<Entered<Vec<Seen>>> {
    let mut all = Vec::new();
    let total = task.contests.len();
    while let Some(question) = task.contests.get(all.len()) {
        match contest(question, &format!("Contest {} of {total}", all.len() + 1))? {
            Ok(Said::Seen(seen)) => all.push(seen),
            Ok(Said::RestNotOnCard) => all.resize(total, Seen::NotOnCard),
            Err(Leave::Back) if !all.is_empty() => _ = all.pop(),
            Err(leave) => return Ok(Err(leave)),
        }
    }
    Ok(Ok(all))
}

pub enum Said {
    Seen(Seen),
    RestNotOnCard,
}

fn is_sure(caution: &str) -> Result<bool> {
    show(format!("  {caution}"));
    terminal::yes_or_no("Have you looked again, and is that right?")
}

/// Asks for one contest, and says back what was understood. A costly answer is asked about again.
pub fn contest(question: &Question, heading: &str) -> Result<Entered<Said>> {
    loop {
        let said =
            if question.private { presence(question, heading)? } else { marks(question, heading)? };
        let mut caution = None;
        match &said {
            Ok(Said::Seen(seen)) => {
                show(format!("  = {}", question.describe(seen)));
                caution = question.caution(seen);
            }
            Ok(Said::RestNotOnCard) => show("  = not on this card, nor are the rest"),
            Err(_) => {}
        }
        if caution.map_or(Ok(true), |caution| is_sure(&caution))? {
            return Ok(said);
        }
    }
}

fn presence(question: &Question, heading: &str) -> Result<Entered<Said>> {
    const HOW: &str = "  y on this card  - not on card  -- nor the rest  / no consensus  < back";
    show("");
    show(format!("{heading}: {} (its votes here are private: do not enter them)", question.name));
    show(HOW);
    ask("Is it on the card?", |typed| {
        match (&*name_key(typed), answer::parse(typed, &question.contest)) {
            ("y" | "yes", _) => Ok(Ok(Said::Seen(Seen::OnCard))),
            ("n" | "no", _) => Ok(Ok(Said::Seen(Seen::NotOnCard))),
            (
                _,
                Err(_) | Ok(Typed::Marks(_) | Typed::Blank | Typed::RestBlank | Typed::Overvote),
            ) => Err(HOW.trim().into()),
            (_, Ok(other)) => Ok(whole(other)),
        }
    })
}

/// Asks with the choices numbered as they are shown, and gives the marks under their own numbers.
fn marks(question: &Question, heading: &str) -> Result<Entered<Said>> {
    let choices =
        question.order.iter().map(|&it| question.contest.name_of(it).to_owned()).collect();
    let shown = Contest { choices, ..question.contest.clone() };
    let mut said = marks_as_shown(&shown, &format!("{heading}: {}", question.name))?;
    let renumber =
        |mark: &mut Choice| *mark = question.order.get(mark.index()).copied().unwrap_or(*mark);
    match &mut said {
        Ok(Said::Seen(Seen::Marks(Marks::Votes(marks)))) => marks.iter_mut().for_each(renumber),
        Ok(Said::Seen(Seen::Marks(Marks::Ranks(ranks)))) => {
            ranks.iter_mut().flatten().for_each(renumber)
        }
        _ => {}
    }
    Ok(said)
}

fn marks_as_shown(contest: &Contest, heading: &str) -> Result<Entered<Said>> {
    let rule = if contest.has_ranks() {
        "ranked".into()
    } else {
        format!("vote for {}", contest.vote_for())
    };
    show("");
    show(format!("{heading} ({rule})"));
    contest
        .numbers()
        .for_each(|choice| show(format!("{:>5}  {}", choice.0, contest.name_of(choice))));
    show("  0 blank  * overvote  / no consensus  - not on card  -- nor the rest  < back");
    match contest.marking() {
        Marking::Ranks(rules) => ranks(contest, rules.ranks.into()),
        Marking::Votes { .. } => Ok(whole(ask("Marked", |typed| answer::parse(typed, contest))?)),
    }
}

/// An answer taken as being for the whole contest.
fn whole(typed: Typed) -> Entered<Said> {
    Ok(Said::Seen(match typed {
        Typed::Marks(marks) => Seen::Marks(Marks::Votes(marks)),
        Typed::Blank | Typed::RestBlank => Seen::Marks(Marks::BLANK),
        Typed::Overvote => Seen::Marks(Marks::Overvote),
        Typed::NoConsensus => Seen::NoConsensus,
        Typed::NotOnCard => Seen::NotOnCard,
        Typed::RestNotOnCard => return Ok(Said::RestNotOnCard),
        Typed::Back => return Err(Leave::Back),
        Typed::Skip => return Err(Leave::Skip),
        Typed::Quit => return Err(Leave::Quit),
    }))
}

/// `4 1 3` is far more often an order of choices than an overvote.
fn are_all_at_one_rank(marks: usize) -> Result<bool> {
    show("  Each rank is asked for by itself. For an order of choices, give only the first here.");
    terminal::yes_or_no(&format!("Are all {marks} marked at this one rank?"))
}

/// The board enters the marks as they stand. What a skipped, repeated or overvoted rank counts for
/// is not its concern.
fn ranks(contest: &Contest, most: usize) -> Result<Entered<Said>> {
    show(
        "  You are asked rank by rank. Give the choice marked there, or 00 if the ranks left are blank.",
    );
    let mut ranks = Vec::new();
    while ranks.len() < most {
        match ask(&format!("Rank {}", ranks.len() + 1), |typed| answer::parse(typed, contest))? {
            Typed::Marks(marks) if marks.len() > 1 && !are_all_at_one_rank(marks.len())? => {}
            Typed::Marks(marks) => ranks.push(marks),
            Typed::Blank => ranks.push(Vec::new()),
            Typed::Overvote => ranks.push(vec![Marks::OVERVOTED_RANK]),
            Typed::RestBlank => break,
            Typed::Back if !ranks.is_empty() => _ = ranks.pop(),
            Typed::NotOnCard | Typed::RestNotOnCard if !ranks.is_empty() => {
                show(
                    "  That would say that the contest is not on the card. For blank ranks, type \
                     0 or 00.",
                );
            }
            other => return Ok(whole(other)),
        }
    }
    while ranks.pop_if(|marks| marks.is_empty()).is_some() {}
    Ok(Ok(Said::Seen(Seen::Marks(if ranks.is_empty() {
        Marks::BLANK
    } else {
        Marks::Ranks(ranks)
    }))))
}
