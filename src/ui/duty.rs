//! The one thing for this person to do next, and the others that they may.

use super::frame::link;
use super::session::Session;
use crate::advice::NextStep;
use crate::error::Result;
use crate::office::Office;
use crate::office::keys::holders_of;
use crate::office::overview::{Owed, Party};
use crate::text::{listed, plural};
use crate::{Role, Status};

const HAND_BACK: &str = "If you share this computer with the clerk, sign out and tell them.";

pub struct Duty {
    pub heading: String,
    pub text: String,
    /// Each with its label. The first is the one to take.
    pub links: Vec<(String, &'static str)>,
}

fn duty(heading: &str, text: &str, links: &[(&str, &'static str)]) -> Duty {
    let links = links.iter().map(|&(href, label)| (href.into(), label)).collect();
    Duty { heading: heading.into(), text: text.into(), links }
}

pub fn of(session: &Session, office: &Office) -> Result<Duty> {
    let next = office.next_step();
    let Some(party) = &session.party else { return Ok(of_stranger(session, &next)) };
    let mut waiting = office.waiting().into_iter();
    let owed = waiting.find(|it| it.role == party.role && it.jurisdiction == party.jurisdiction);
    let owed = owed.map(|it| it.owed);
    Ok(match party.role {
        Role::Board => of_board(session, office, party, owed)?,
        _ if next == NextStep::Export => ended(),
        Role::Official => of_official(session, office, owed, next),
        Role::Observer if next == NextStep::RollDice => duty(
            "Keep the code, before the dice are rolled",
            &format!(
                "The code that the official reads aloud must be {}. Write it down, and then the dice.",
                office.code()
            ),
            &[("checkpoint", "Keep the checkpoint"), ("contribute", "Add to the seed")],
        ),
        Role::Observer => wait("This page follows the audit as it goes on."),
    })
}

fn wait(text: &str) -> Duty {
    duty("Nothing awaits you now", &format!("{text} It changes by itself when there is news."), &[])
}

fn ended() -> Duty {
    duty(
        "The audit has ended",
        "The export is its whole public record. With it, anyone can check the audit for themselves.",
        &[("export", "Save the export")],
    )
}

fn of_stranger(session: &Session, next: &NextStep) -> Duty {
    match session.keys.first() {
        _ if *next == NextStep::Export => ended(),
        None => duty(
            "Sign in to take part",
            "Anyone may look. Officials and boards sign each step with a key of their own.",
            &[("sign-in", "Sign in"), ("new-key", "Make a key")],
        ),
        Some(file) => duty(
            "Give your public key to the official",
            &format!(
                "Your key is not enrolled in this audit, or has been revoked. Send the official its \
                 public half, and read them its fingerprint, so that they know it is yours. That is {}. This page changes once \
                 you are enrolled.",
                file.key.public().fingerprint()
            ),
            &[("public-key", "Download the public key")],
        ),
    }
}

fn of_board(session: &Session, office: &Office, board: &Party, owed: Option<Owed>) -> Result<Duty> {
    if let lacking @ 1.. = usize::from(board.quorum).saturating_sub(session.keys.len()) {
        let text = format!("{} needs {} to sign.", board.name, plural(lacking, "more member"));
        return Ok(duty("The next member signs in", &text, &[("sign-in", "Sign in")]));
    }
    let share = office.own_share(&session.signer()?)?;
    let own = board.jurisdiction.as_deref();
    let has_draft = office.has_draft(&holders_of(&session.keys));
    let missing = office.missing_cards(own);
    let done = |text: &str| match missing.first() {
        None => duty("Nothing awaits you now", &format!("{text} {HAND_BACK}"), &[]),
        Some(id) => duty(
            &format!("{} not found", plural(missing.len(), "card")),
            &format!(
                "Keep looking for {}. One that turns up can still be read, until the clerk ends the search. {HAND_BACK}",
                listed(&missing)
            ),
            &[(&link("amend", &[("id", id), ("amend", "The card turned up")]), "We have found it")],
        ),
    };
    Ok(match (owed, office.next_step()) {
        (Some(Owed::Readings { .. }), _) => match office.share(own, share)?.len() {
            0 if !has_draft => {
                done("Your share of this round is signed. Other boards are still reading.")
            }
            cards => duty(
                &format!("Read {}", plural(cards, "card")),
                match has_draft {
                    true => "You have entered some cards, and not yet signed them. They are saved.",
                    false => {
                        "You are told where each card is stored. Pull it, and enter its marks."
                    }
                },
                &[("read", if has_draft { "Go on reading" } else { "Begin reading" })],
            ),
        },
        (Some(Owed::Counts { .. }), _) => duty(
            "Count the batches that were drawn",
            "Fetch each batch, count it by hand, and enter its totals.",
            &[("batches", "See the batches")],
        ),
        (Some(Owed::Totals), NextStep::EnterTotals { contest }) => duty(
            &format!("Count {contest} by hand"),
            "Count some batches, enter their totals, and go on until every batch is in.",
            &[(&link("hand-count", &[("contest", &contest)]), "Enter totals")],
        ),
        (_, NextStep::Export) => {
            duty("The audit has ended", "Thank you. You can close this page.", &[])
        }
        _ => done("This page will say when there are cards for you."),
    })
}

fn of_official(session: &Session, office: &Office, owed: Option<Owed>, next: NextStep) -> Duty {
    let own = session.jurisdiction();
    let is_own_board = |it: &Party| it.role == Role::Board && it.jurisdiction.as_deref() == own;
    let holds_cards = own.is_some() || !office.is_statewide();
    if office.needs_backup() {
        return duty(
            "Back up the audit's secret",
            "Publishing made a secret that hides each vote. Without it no drawn card can be checked, \
             and it is in no backup yet.",
            &[("backup", "Make a backup")],
        );
    }
    match owed {
        Some(Owed::Publication) => publish(office),
        Some(Owed::Attestation | Owed::NewAttestation) => attest(),
        _ if holds_cards && !office.parties().iter().any(is_own_board) => duty(
            "Enroll your boards",
            "A board is a team that reads the drawn cards. Each signs with a key of its own. Enroll \
             them before the dice are rolled.",
            &[("enroll?role=board", "Enroll a board")],
        ),
        Some(Owed::Openings { .. }) if next == NextStep::RevealMissing => duty(
            "Search for the missing cards",
            "Only cards that were not found are left. A board enters one that turns up under \
             “Correct a reading”. If the search is over, include them. Each then counts as the worst \
             case, for good.",
            &[("reveal", "Compare the cards")],
        ),
        Some(Owed::Openings { cards }) if !is_reading(office, own) => duty(
            &format!("Compare the {} that boards have read", plural(cards, "card")),
            "This shows which published votes belong to those cards, and compares them with what the \
             boards saw. The record calls it opening the cards.",
            &[("reveal", "Compare the cards")],
        ),
        _ if is_reading(office, own) => duty(
            "The boards are at work",
            "Give each board its pull list, which says where its cards are. This page follows them \
             as they sign. If a board works at this computer, sign out, and let it sign in.",
            &[("pull-lists", "Print the pull lists"), ("leave", "Hand this computer to a board")],
        ),
        _ if session.is_central() => of_central(next, session.current_export(office).is_some()),
        _ => wait("The next step is the state's, or another jurisdiction's."),
    }
}

fn is_reading(office: &Office, own: Option<&str>) -> bool {
    let mut own = office.waiting().into_iter().filter(|it| it.jurisdiction.as_deref() == own);
    own.any(|it| matches!(it.owed, Owed::Readings { .. } | Owed::Counts { .. }))
}

fn publish(office: &Office) -> Duty {
    let of_a_state = [("people", "This is a state's audit: enroll its counties")];
    duty(
        "Publish the votes",
        "Choose the voting system's cast vote records, your ballot manifest and the reported \
         results. You will see how they were read before anything is signed. Each vote is then \
         published shrouded, which means under a label that hides which card it is on.",
        &[&[("publish", "Choose the files")], &of_a_state[..usize::from(!office.is_statewide())]]
            .concat(),
    )
}

fn attest() -> Duty {
    duty(
        "Attest to the paper",
        "The audit compares paper with records, so it is worth nothing unless the paper is complete \
         and was kept safe. Record what your ballot accounting found.",
        &[("attest", "Attest")],
    )
}

fn of_central(next: NextStep, is_exported: bool) -> Duty {
    let about = |route, contest: &str| link(route, &[("contest", contest)]);
    match next {
        NextStep::GiveResults => duty(
            "Give the state's results",
            "Enroll every jurisdiction first. The results then say which contests they share.",
            &[("results", "Choose the results"), ("people", "See who is enrolled")],
        ),
        NextStep::Plan => duty(
            "Plan the audit",
            "Set the risk limit, and compare the methods by how many cards they need.",
            &[("plan", "Plan")],
        ),
        NextStep::RollDice if !is_exported => duty(
            "Post the record, before the dice",
            "Save an export, and post it where the public can get it. Observers then have the votes \
             before anyone knows which cards will be drawn.",
            &[("export", "Save an export"), ("ceremony", "Show the ceremony screen")],
        ),
        NextStep::RollDice => duty(
            "Roll the dice, in public",
            "The digits that you roll are called the seed. They decide which cards are drawn.",
            &[("ceremony", "Show the ceremony screen")],
        ),
        NextStep::Draw => duty(
            "Draw a round of cards",
            "Some contests are not yet confirmed. The dice fix which cards come next.",
            &[("draw", "Draw")],
        ),
        NextStep::OrderCount { contest } => duty(
            &format!("Order a hand count of {contest}"),
            "Sampling cannot confirm this contest, so all its cards must be counted.",
            &[(&about("order-count", &contest), "Order the count")],
        ),
        NextStep::EndCount { contest } => duty(
            &format!("Some cards of {contest} are missing"),
            "Every batch is in. Search for them, and have a board correct its totals if any turn up. \
             Otherwise end the count. It settles the contest unless those cards could change the winner.",
            &[(&about("end-count", &contest), "End the count")],
        ),
        NextStep::Close | NextStep::CloseInPart => duty(
            "Close the audit",
            "Every contest that can be settled is. Closing puts the verdict on record.",
            &[("close", "Close")],
        ),
        NextStep::AbandonOrAttest | NextStep::AttestAgain | NextStep::Abandon => duty(
            "The audit cannot reach an outcome as it stands",
            "If an attestation failed before the dice and its cause is fixed, attest again. \
             Otherwise end the audit.",
            &[("abandon", "Abandon the audit")],
        ),
        NextStep::Export => ended(),
        NextStep::EnterTotals { contest } => {
            wait(&format!("The boards are counting {contest} by hand."))
        }
        NextStep::Publish
        | NextStep::Attest
        | NextStep::Read
        | NextStep::CountBatches
        | NextStep::Reveal
        | NextStep::RevealMissing => wait("The jurisdictions below are at work."),
    }
}

/// Each as a link and its label.
pub fn others(session: &Session, office: &Office, status: &Status) -> Vec<(String, String)> {
    let Some(party) = session.party.as_ref().filter(|_| !status.closed) else { return Vec::new() };
    let (is_official, is_central) = (party.role == Role::Official, session.is_central());
    let has_published = office.cards_published(party) > 0;
    let (has_plan, has_dice) = (status.scope.method.is_some(), office.dice_rolled());
    let owes = |test: fn(Owed) -> bool| {
        office.waiting().iter().any(|it| it.jurisdiction == party.jurisdiction && test(it.owed))
    };
    let is_peer = |it: &&Party| it.role == party.role && it.jurisdiction == party.jurisdiction;
    let may = [
        (is_official && has_published && !has_dice, "publish", "Publish again"),
        (
            is_official
                && (has_published || !is_central)
                && !owes(|it| matches!(it, Owed::Attestation)),
            "attest",
            "Make a new attestation",
        ),
        (is_central && office.is_statewide() && !has_dice, "results", "Give new results"),
        (
            is_central && !status.contests.is_empty() && !has_dice,
            "plan",
            if has_plan { "Change the plan" } else { "Plan" },
        ),
        (has_plan && !has_dice, "contribute", "Add to the seed"),
        (
            is_official && owes(|it| matches!(it, Owed::Openings { .. })),
            "reveal",
            "Compare the cards read so far",
        ),
        (
            party.role == Role::Board
                && office.parties().iter().filter(is_peer).count() > 1
                && owes(|it| matches!(it, Owed::Readings { .. })),
            "read?all=yes",
            "Help with other boards' cards",
        ),
        (is_central && has_dice, "draw", "Draw more cards"),
        (is_central && has_plan, "order-count", "Order a hand count"),
        (is_central && !office.open_counts().is_empty(), "end-count", "End a hand count early"),
        (is_official && (has_published || is_central), "backup", "Make a backup"),
        (party.role != Role::Board, "note", "Add a note or an objection"),
        (is_central, "abandon", "Abandon the audit"),
    ];
    let may = may.into_iter().filter(|(is_open, ..)| *is_open);
    let counts = office.open_counts().into_iter().filter(|_| party.role == Role::Board);
    let counts = counts
        .map(|name| (link("hand-count", &[("contest", &name)]), format!("Hand count of {name}")));
    may.map(|(_, href, label)| (href.into(), label.into())).chain(counts).collect()
}
