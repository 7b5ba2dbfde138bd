//! Check 4: the sealed keys that an official's event may carry. No verdict rests on them.

use crate::audit::{JurisdictionId, Party, State};
use crate::error::{Result, ensure};
use crate::log::action::{Action, Role};
use crate::log::{Event, Grant};

const MAX_SEALED_BYTES: usize = 2000;

pub fn check(author: &Party, grants: &[Grant]) -> Result<()> {
    ensure!(
        grants.is_empty() || author.role == Role::Official,
        "only an official's event may carry grants"
    );
    ensure!(
        grants.len() <= Grant::MOST
            && grants.iter().all(|grant| (1..=MAX_SEALED_BYTES).contains(&grant.sealed.len())),
        "an event may carry up to {} grants, each of 1 to {MAX_SEALED_BYTES} bytes",
        Grant::MOST
    );
    Ok(())
}

/// They are for the jurisdiction's publication, if their signer made it or had seen it.
pub fn record(state: &mut State, jurisdiction: JurisdictionId, event: &Event) {
    let Some(publication) = &state.jurisdiction(jurisdiction).publication else { return };
    let line = publication.line;
    if matches!(event.action, Action::Publish(_)) || event.basis.is_some_and(|it| it.index >= line)
    {
        state.grants.extend(event.grants.iter().map(|it| ((line, it.key), it.sealed.clone())));
    }
}
