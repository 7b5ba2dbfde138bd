//! Lines on which those who did the audit sign its summary.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use super::{SHORT, clipped};
use crate::audit::State;
use crate::log::action::Role;
use crate::report::html::prose;
use crate::text::plural;
use crate::words::Step;

const MOST_MEMBERS: usize = 18;

/// Each board's members, with those who signed off by name, and their affiliations.
fn board_members(state: &State, history: &[Step]) -> Vec<[String; 3]> {
    let mut signers = BTreeMap::<&str, BTreeSet<&String>>::new();
    for step in history {
        signers.entry(&step.author).or_default().extend(&step.signers);
    }
    let mut rows = Vec::new();
    for board in state.parties.all().iter().filter(|party| party.role == Role::Board) {
        let Some(signers) = signers.get(&*board.name) else { continue };
        let enrolled = board.members.iter().map(|it| (&it.name, it.affiliation.clone()));
        let by_name =
            signers.iter().filter(|&&name| board.members.iter().all(|it| it.name != *name));
        let mut people: Vec<_> = enrolled.chain(by_name.map(|&name| (name, None))).collect();
        // A key that the members share has the board's own name.
        if people.len() > 1 {
            people.retain(|(name, _)| **name != board.name);
        }
        rows.extend(people.into_iter().map(|(name, affiliation)| {
            [name.clone(), board.name.clone(), affiliation.unwrap_or_default()]
        }));
    }
    rows
}

pub fn lines(state: &State, history: &[Step]) -> Markup {
    let members = board_members(state, history);
    let official = [state.init.official.name.clone(), "Began the audit".into(), String::new()];
    let canvass = ["Accepted by".into(), "Name and office:".into(), String::new()];
    let signers =
        [&official].into_iter().chain(members.iter().take(MOST_MEMBERS)).chain([&canvass]);
    html! {
        ul.signatures {
            @for [name, part, affiliation] in signers { li {
                strong { (prose(clipped(name, SHORT))) }
                div.note {
                    (prose(clipped(part, SHORT)))
                    @if !affiliation.is_empty() { ", " (prose(clipped(affiliation, SHORT))) }
                }
            } }
        }
        @if let more @ 1.. = members.len().saturating_sub(MOST_MEMBERS) {
            p { "The report names the boards' " (plural(more, "other member")) "." }
        }
    }
}
