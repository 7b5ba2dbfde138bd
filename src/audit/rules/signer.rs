//! Checks 4 and 5: who may sign what, and what they must have seen and signed before.

use super::check_name;
use crate::advice::Remedy;
use crate::audit::state::Logged;
use crate::audit::{Party, State};
use crate::error::{Result, bail, ensure};
use crate::log::action::{Action, Role};
use crate::log::{Event, KeySignature};
use crate::text::plural;

const MAX_SIGNED_OFF: usize = 20;

/// The author, if a quorum of its members signed and nobody else did.
pub fn check_members<'a>(
    state: &'a State,
    event: &Event,
    signatures: &[KeySignature],
) -> Result<&'a Party> {
    let Some(author) = state.parties.get(event.author) else {
        bail!("its author, party {}, is not enrolled", event.author.0)
    };
    let name = &author.name;
    for KeySignature { key, .. } in signatures {
        ensure!(author.has(key), "key {} is not enrolled for {name}", key.fingerprint());
    }
    ensure!(
        signatures.len() >= author.quorum.into(),
        Remedy::CollectSignatures,
        "{name} needs {}, and this has {}",
        plural(author.quorum, "signature"),
        signatures.len()
    );
    Ok(author)
}

pub fn check_keys<'a>(
    state: &'a State,
    event: &Event,
    signatures: &[KeySignature],
) -> Result<&'a Party> {
    let author = check_members(state, event, signatures)?;
    for KeySignature { key, .. } in signatures {
        ensure!(
            !state.parties.is_revoked(key),
            "key {} of {} has been revoked",
            key.fingerprint(),
            author.name
        );
    }
    Ok(author)
}

pub fn check_signed_off(author: &Party, names: &[String]) -> Result<()> {
    ensure!(
        names.is_empty() || author.role == Role::Board,
        "only a board's event may name who signed off"
    );
    ensure!(names.len() <= MAX_SIGNED_OFF, "at most {MAX_SIGNED_OFF} members may sign off");
    names.iter().try_for_each(|name| check_name("a member's name", name))
}

pub fn check_role(state: &State, author: &Party, action: &Action) -> Result<()> {
    let is_own_board = |role: Role, jurisdiction: &Option<String>| {
        state.version.lets_jurisdictions_enroll_boards()
            && role == Role::Board
            && *jurisdiction == author.jurisdiction
    };
    let (role, central) = match action {
        Action::Note(_) | Action::Contribute(_) => return Ok(()),
        Action::Read(_) | Action::CountPools(_) | Action::Totals(_) => (Role::Board, false),
        Action::Publish(_) | Action::Attest(_) | Action::Reveal(_) => (Role::Official, false),
        Action::Enroll(enroll) if is_own_board(enroll.role, &enroll.jurisdiction) => {
            (Role::Official, false)
        }
        Action::Revoke(revoke)
            if state
                .parties
                .owner(&revoke.key)
                .is_some_and(|owner| is_own_board(owner.role, &owner.jurisdiction)) =>
        {
            (Role::Official, false)
        }
        Action::Init(_)
        | Action::Enroll(_)
        | Action::Revoke(_)
        | Action::Results(_)
        | Action::Plan(_)
        | Action::Dice(_)
        | Action::Draw(_)
        | Action::OrderCount(_)
        | Action::EndCount(_)
        | Action::Close(_)
        | Action::Abandon(_) => (Role::Official, true),
    };
    check_role_is(author, role, central)
}

/// A `central` step is one that, in a state, no jurisdiction may take.
pub fn check_role_is(author: &Party, role: Role, central: bool) -> Result<()> {
    let name = &author.name;
    ensure!(
        author.role == role,
        "this step needs the key of an enrolled {role}, and {name} is enrolled as {}",
        author.role
    );
    if let Some(jurisdiction) = author.jurisdiction.as_ref().filter(|_| central) {
        bail!("this step is the state's, and {name} acts only for {jurisdiction}");
    }
    Ok(())
}

/// The index of the basis, if the event continues both this log and its author's own events.
pub fn check_basis(state: &State, author: &Party, event: &Event) -> Result<u32> {
    ensure!(
        event.audit == Some(state.id()),
        "it was signed for another audit; expected {}",
        state.id()
    );
    let Some(basis) = event.basis.filter(|_| state.holds(event.basis)) else {
        bail!(
            "it was signed against a history that this log does not hold. Compare checkpoints: \
             one copy is stale or forked."
        )
    };
    if event.previous != author.last {
        let who = author.jurisdiction.as_ref().map_or(author.name.clone(), |jurisdiction| {
            format!("{} of {jurisdiction}", author.name)
        });
        if let Some(Logged { line, .. }) = state.events.get(&event.id()) {
            bail!("this event by {who} is already in the log, as event {line}");
        }
        if event.previous.is_some_and(|id| !state.events.contains_key(&id)) {
            bail!(
                Remedy::SubmitEarlierEvent,
                "it follows an event by {who} that is not in the log"
            );
        }
        bail!(Remedy::SignAgain, "{who} has signed another event since the one that this follows");
    }
    Ok(basis.index)
}
