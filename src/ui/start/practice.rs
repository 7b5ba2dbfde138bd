//! A practice audit: the demo's election, with its paper cards shown on the screen.

use std::path::{Path, PathBuf};

use maud::{Markup, html};

use super::audits::unused;
use crate::disk;
use crate::error::{IoContext as _, Result};
use crate::office::{Enrolment, Office, PullCard, ReadOptions, generate_key, load_key};
use crate::practice::{CARDS, Equipment, Paper};
use crate::ui::chosen::Slot;
use crate::ui::frame::{Checked, Form, Page, Reply, buttons};
use crate::ui::session::Session;
use crate::ui::signing;
use crate::{Role, text};

pub fn page(session: &mut Session, _: &Form) -> Result<Reply> {
    let body = match (&session.practice, session.role()) {
        (None, _) => html! {
            p {
                "This makes up an election of " (text::thousands(CARDS)) " cards, in a new folder. You \
                 play its clerk, with the files already chosen. When cards have been drawn, use \
                 “Change role” to play the board. Each paper card is shown on the screen."
            }
            (buttons("Begin the practice", &[]))
        },
        (Some(_), Some(Role::Board)) => html! {
            p { "You are the board. Once you have the feel of it, the computer can read the other cards." }
            (buttons("Play the clerk", &[("rest", "Read the rest for me, and play the clerk")]))
        },
        (Some(_), _) => html! {
            p { "You are the clerk. In a real audit, the board would have its own key and passphrase." }
            (buttons("Play the board", &[]))
        },
    };
    Ok(Page::form("Practice", body).into())
}

pub fn act(session: &mut Session, form: &Form) -> Checked<Reply> {
    if session.practice.is_none() {
        begin(session)?;
        return Ok(Reply::home());
    }
    if form.has("rest") {
        read_the_rest(session)?;
    }
    let other = if session.role() == Some(Role::Board) { "clerk" } else { "board" };
    session.unlock(&folder_of(session).join(other), "")?;
    Ok(Reply::home())
}

fn folder_of(session: &Session) -> PathBuf {
    session.audit.as_ref().map_or(Path::new(""), |audit| disk::parent_of(&audit.place)).into()
}

fn begin(session: &mut Session) -> Result<()> {
    let folder = session.folder.join(unused(session, "soba-practice", ""));
    let [audit, clerk, board] = ["audit", "clerk", "board"].map(|name| folder.join(name));
    disk::create_dirs(&folder, false)?;
    let paper = Paper::new(0, CARDS, 0);
    paper.write(&folder, Equipment::Subtotals(0))?;
    generate_key(&clerk, None)?;
    let key = load_key(&clerk, None)?;
    let mut office = Office::init(&audit, "Practice election", "Clerk", &key, &[])?;
    let enrolment = Enrolment::new("Board", Role::Board, generate_key(&board, None)?);
    office.append(office.enroll(&key.public(), &enrolment)?, &[key])?;
    drop(office);

    session.join(&audit)?;
    session.unlock(&clerk, "")?;
    for (name, file) in
        [("cvrs", "cvr.csv"), ("manifest", "manifest.csv"), ("results", "results.csv")]
    {
        let bytes = std::fs::read(folder.join(file)).or_cannot("read", &folder)?;
        Slot { step: "publish", name }.put(session, file, &bytes)?;
    }
    session.practice = Some(paper);
    Ok(())
}

/// What the user has entered is signed too, slips and all.
fn read_the_rest(session: &mut Session) -> Result<()> {
    let (mut office, by) = signing::open_to_sign(session)?;
    let keys = crate::office::keys::keys_of(&session.keys);
    if let Some(mut reading) = session.reading.take().filter(|it| !it.desk.entered().is_empty()) {
        office.append(reading.desk.proposal(&office)?, &keys)?;
        reading.desk.clear();
    }
    let pulled = office.pull_list(None, None)?;
    let Some(paper) = session.practice.as_ref().filter(|_| !pulled.is_empty()) else {
        return Ok(());
    };
    let file = folder_of(session).join("readings.csv");
    disk::replace(&file, paper.read(&pulled).as_bytes(), false)?;
    let proposal = office.read(&by, &file, &ReadOptions::default())?;
    let summary = proposal.summary().to_owned();
    let appended = office.append(proposal, &keys);
    signing::record(session, &mut office, &summary, appended)
}

/// The card that a board would have in hand.
pub fn paper_card(paper: &Paper, card: &PullCard) -> Markup {
    html! {
        section.panel.paper {
            h2 { "The paper card, which has the id " (card.ballot_id) }
            div.tiles { @for (contest, ovals) in paper.face(card) { div {
                h3 { (contest) }
                @for (choice, is_marked) in ovals { p {
                    span.oval.filled[is_marked] role="img" aria-label=(if is_marked { "Marked" } else { "Empty" }) {}
                    (choice)
                } }
            } } }
        }
    }
}
