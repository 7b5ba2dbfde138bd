//! Signing again what another signer's event has overtaken on its way to the server.

use super::Office;
use crate::audit::Party;
use crate::error::{Error, ErrorKind, Result};
use crate::log::action::{Action, CountPools, Read};
use crate::log::{Event, SignedEvent, SigningKey};
use crate::remote::Unsent;

const BOTH_READ: &str = "Another board's entry reached the log while this one was on its way";

impl Office {
    /// Signs the same actions again, after their party's latest event. The result is why that cannot
    /// be done, if it cannot.
    pub(super) fn sign_again(
        &mut self,
        unsent: &mut Unsent,
        keys: &[SigningKey],
        why: Error,
    ) -> Result<Option<Error>> {
        let Some(first) = unsent.events.first() else { return Ok(Some(why)) };
        let author = self.state.parties.get(first.event.author);
        let basis = first.event.basis.filter(|_| self.state.holds(first.event.basis));
        let (Some(author), Some(basis)) = (author, basis) else { return Ok(Some(why)) };

        // The basis stays, so the rules still ask whether the signer had seen what matters.
        let mut events: Vec<Event> = unsent.events.iter().map(|it| it.event.clone()).collect();
        let objection = self.state.check_unsigned(author, basis.index, &first.event.action).err();
        if let Some(objection) = objection.clone() {
            let (parts, left_out) = self.parts_that_stand(author, &first.event.action);
            if parts.is_empty() {
                return Ok(Some(objection.into()));
            }
            let anew = |action| Event { action, basis: Some(self.basis), ..first.event.clone() };
            events.splice(..1, parts.into_iter().map(anew));
            if self.can_sign_for(author, keys) {
                let copy = unsent.copy_aside()?;
                self.notices.push(format!(
                    "{BOTH_READ}. Both are on record, and the worse counts. The audit no longer \
                     needed {left_out} of this board's entries. All that it signed is in {}",
                    copy.display()
                ));
            }
        }
        if !self.can_sign_for(author, keys) {
            let is_able = self.state.parties.can_sign(author);
            let found = format!(
                "it must be signed again, by the next command with the keys of {}.",
                author.name
            );
            return Ok(Some(if is_able { Error::of(ErrorKind::Unsent, found) } else { why }));
        }
        let mut previous = author.last;
        let sign = |event| {
            let event = Event { previous, ..event };
            previous = Some(event.id());
            SignedEvent::new(event, keys)
        };
        unsent.replace(events.into_iter().map(sign).collect()).map(|()| None)
    }

    fn can_sign_for(&self, party: &Party, keys: &[SigningKey]) -> bool {
        let is_own = |key: &SigningKey| self.party(&key.public()).is_ok_and(|it| it.id == party.id);
        keys.iter().all(is_own) && keys.len() >= party.quorum.into()
    }

    /// Of a board's refused work, what is still awaited, and then what another board has entered,
    /// as an amendment. Dropping that would let an office hide a reading by racing it. The number is
    /// of the entries that fit neither.
    fn parts_that_stand(&self, board: &Party, action: &Action) -> (Vec<Action>, usize) {
        let stands = |action| self.state.check_unsigned(board, self.basis.index, &action).is_ok();
        match action {
            Action::Read(Read { cards, amends }) => sort_out(
                cards,
                amends,
                |cards, amends| Action::Read(Read { cards, amends }),
                stands,
            ),
            Action::CountPools(CountPools { counts, amends }) => {
                let action = |counts, amends| Action::CountPools(CountPools { counts, amends });
                sort_out(counts, amends, action, stands)
            }
            _ => (Vec::new(), 0),
        }
    }
}

fn sort_out<Entry: Clone>(
    entries: &[Entry],
    amends: &Option<String>,
    action: impl Fn(Vec<Entry>, Option<String>) -> Action,
    stands: impl Fn(Action) -> bool,
) -> (Vec<Action>, usize) {
    let mut rest = entries.to_vec();
    let mut parts = Vec::new();
    for reason in [amends.clone(), Some(BOTH_READ.into())] {
        let fits = |entry: &mut Entry| stands(action(vec![entry.clone()], reason.clone()));
        let fitting: Vec<_> = rest.extract_if(.., fits).collect();
        parts.extend((!fitting.is_empty()).then(|| action(fitting, reason)));
    }
    (parts, rest.len())
}
