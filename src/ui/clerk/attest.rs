//! The attestation: whether the paper is complete, and was kept safe.

use maud::html;

use crate::error::Result;
use crate::office::{Accounting, Attestation, Proposal};
use crate::text::plural;
use crate::ui::chosen::Slot;
use crate::ui::frame::{Beside as _, Checked, Form, Page, Reply, buttons};
use crate::ui::session::Session;
use crate::ui::signing::Step;

const EXHIBITS: Slot = Slot { step: "attest", name: "exhibits" };

pub fn page(session: &mut Session, form: &Form) -> Result<Reply> {
    let office = session.open()?;
    let published = session.party.as_ref().map_or(0, |party| office.cards_published(party));
    let results = [
        ("passed", "Yes: the paper is complete, and was kept safe"),
        ("failed", "No: it cannot be relied on"),
    ];
    let figure = |name, label| form.field(name, label).number();
    let body = html! {
        p {
            "A sample can test only the paper that is there. So you first review your own records \
             of the ballots, which is called a compliance audit, and swear to what you found."
        }
        (form.field("result", "Can the paper be relied on?").radios(results))
        (form.field("statement", "What you reviewed, and what you found").hint("This is public.").lines())
        h2 { "Ballot accounting" }
        p {
            "Give the figures that you have, from your own records. A card is one sheet of paper. You \
             published " (plural(published, "card")) ", and any cast beyond those count against every margin."
        }
        div.figures {
            (figure("cards-issued", "Cards issued"))
            (form.option("cards-cast").number())
            (figure("cards-spoiled", "Cards spoiled"))
            (figure("cards-unused", "Cards unused"))
            (figure("voters", "Voters signed in"))
            (figure("cards-per-voter", "Cards for each voter, if not 1"))
            (figure("seals-checked", "Seals checked"))
            (figure("seals-intact", "Seals intact"))
        }
        (form.option("explanation").hint("Leave this empty if they do.").text())
        details open[form.has("custody") || form.has("local-contest") || EXHIBITS.file(session).is_some()] {
            summary { "More options" }
            (form.field("custody", "Who held the cards, and where").text())
            @if office.is_statewide() { (form.option("local-contest").hint("One to a line. This is recorded.").lines()) }
            (EXHIBITS.picker(session, form.field("exhibits", "Files to publish with it").hint("They are public for good."), true))
        }
        (buttons("Review", &[]))
    };
    Ok(Page::form("Attest", body).into())
}

pub fn propose(Step { session, office, by, form }: Step) -> Checked<Proposal> {
    let attestation = Attestation {
        passed: form.required("result")? == "passed",
        statement: form.required("statement")?,
        accounting: Accounting {
            cards_issued: form.number("cards-issued")?,
            cards_cast: form.number("cards-cast")?,
            cards_spoiled: form.number("cards-spoiled")?,
            cards_unused: form.number("cards-unused")?,
            voters: form.number("voters")?,
            cards_per_voter: form.number("cards-per-voter")?,
            seals_checked: form.number("seals-checked")?,
            seals_intact: form.number("seals-intact")?,
            custody: form.filled("custody"),
        },
        explanation: form.filled("explanation"),
        exhibits: EXHIBITS.files(session),
        local_contests: form.lines("local-contest"),
    };
    office.attest(by, &attestation).beside(if attestation.exhibits.is_empty() {
        "result"
    } else {
        "exhibits"
    })
}
