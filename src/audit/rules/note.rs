//! Check 14: notes, and the refused events that they put on record.

use super::signer::check_members;
use super::{Submission, check_exhibits, check_reason, count_pools, read};
use crate::audit::state::Logged;
use crate::audit::{Noteworthy, Party, State};
use crate::error::{Result, ensure};
use crate::log::SignedEvent;
use crate::log::action::{Action, Note};

impl State {
    /// The author of an event that was signed for this audit by a quorum, whether or not the rules
    /// accept it.
    pub fn author_of(&self, signed: &SignedEvent) -> Result<&Party> {
        let ours = signed.event.version == self.version && signed.event.audit == Some(self.id());
        ensure!(ours, "that event was signed for another audit");
        signed.verify()?;
        check_members(self, &signed.event, &signed.signatures)
    }
}

pub fn check(submission: &Submission, note: &Note) -> Result<()> {
    check_reason("the note", [&note.text])?;
    check_exhibits(&note.attachments)?;
    let Some(refused) = &note.refused else { return Ok(()) };
    // Needing the quorum keeps the office from making a reading "refused" by stripping a signature.
    let author = submission.state.author_of(refused)?;
    ensure!(
        author.id != submission.author.id,
        "a refused event must be put on record by someone other than its author"
    );
    ensure!(
        refused.event.previous == author.last,
        "that event is not the next that {} signed",
        author.name
    );
    ensure!(
        submission.state.check(&refused.event, &refused.signatures).is_err(),
        "the rules accept that event, so it must be submitted"
    );
    Ok(())
}

pub fn record(state: &mut State, note: &Note) {
    let Some(SignedEvent { event, signatures }) = note.refused.as_deref() else { return };
    let why = state.check(event, signatures).err().map(|failure| failure.error);
    let answers_kept = match &event.action {
        Action::Read(read) => read::record_refused(state, event.author, read),
        Action::CountPools(counts) => count_pools::record_refused(state, event.author, counts),
        _ => 0,
    };
    let action = Box::new(event.action.clone());
    state.point_out(Noteworthy::Refused { author: event.author, action, answers_kept, why });
    state.parties.signed(event.author, event.id());
    state.events.insert(event.id(), Logged { line: state.lines(), refused: true });
}
