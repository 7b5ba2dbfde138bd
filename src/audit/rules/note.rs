//! Notes, and the refused events that they put on record.

use super::signer::check_members;
use super::{Submission, check_exhibits, check_reason, read};
use crate::audit::{Party, RemarkKind, State};
use crate::error::{Error, Result, ensure};
use crate::log::action::{Action, Note};
use crate::log::{FORMAT_VERSION, SignedEvent};
use crate::text::plural;

impl State {
    /// The author of an event that was signed for this audit by a quorum, whether or not the rules
    /// accept it.
    pub fn author_of(&self, signed: &SignedEvent) -> Result<&Party> {
        let ours = signed.event.version == FORMAT_VERSION && signed.event.audit == Some(self.id());
        ensure!(ours, "that event was signed for another audit");
        signed.verify().map_err(|fault| Error::new(fault.to_string()))?;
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
    let why =
        state.check(event, signatures).err().map(|failure| failure.message).unwrap_or_default();
    let effect = match &event.action {
        Action::Read(read) => match read::record_turned_down(state, event.author, read) {
            0 => "does not count".into(),
            kept => format!(
                "its {} can count only against the announced outcome",
                plural(kept, "answer")
            ),
        },
        Action::Attest(attest) if !attest.passed => {
            "does not count, although it says that the compliance audit FAILED".into()
        }
        Action::Totals(totals) if totals.amends.is_some() => {
            format!("does not count, although it CORRECTS totals of \"{}\"", totals.contest)
        }
        _ => "does not count".into(),
    };
    let author = state.parties.name_of(event.author);
    let kind = event.action.noun();
    state.remark(
        RemarkKind::RefusedEvent,
        format!("{kind} signed by {author} was turned down, and {effect}: {why}"),
    );
    state.parties.signed(event.author, event.id());
    state.events.insert(event.id(), (state.lines(), true));
}
