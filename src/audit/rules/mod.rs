//! The rules: for each action, a `check` that changes nothing and a `record` that cannot fail.

mod attest;
mod count;
mod draw;
mod enroll;
mod limits;
mod note;
mod plan;
mod publish;
mod read;
mod reveal;
mod seed;
mod signer;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::OnceLock;

pub use attest::accounting_gaps;
pub(super) use limits::Usage;
pub use publish::id_prefix;

use super::parties::Parties;
use super::{Check, Ending, Failure, Jurisdiction, JurisdictionId, Party, Sampling, State};
use crate::error::{Error, Result, bail, ensure};
use crate::log::action::{Action, FileRef};
use crate::log::{Event, HashedLine, KeySignature, Line};
use crate::text::plural;

const MAX_NAME_BYTES: usize = 1000;
const MAX_EXHIBIT_BYTES: u64 = 1 << 30;
const MAX_EXHIBITS: usize = 100;

/// An event under examination.
struct Submission<'a> {
    state: &'a State,
    author: &'a Party,
    /// The index of the last line that the author saw.
    basis: u32,
}

impl<'a> Submission<'a> {
    fn has_seen(&self, line: u32, what: &str) -> Result<()> {
        ensure!(
            self.basis >= line,
            "it was signed without sight of {what} (event {line}). Sign it again against a newer \
             export."
        );
        Ok(())
    }

    fn before_dice(&self, what: &str) -> Result<()> {
        ensure!(
            !self.state.dice_rolled(),
            "the dice have been rolled, so {what} can no longer change. `soba status` gives the \
             next step."
        );
        Ok(())
    }

    fn sampling(&self) -> Result<&'a Sampling> {
        self.state
            .sampling
            .as_ref()
            .ok_or_else(|| Error::new("there is no plan yet. `soba status` gives the next step."))
    }

    fn jurisdiction(&self) -> Result<(JurisdictionId, &'a Jurisdiction)> {
        self.state.jurisdiction_of(self.author).map(|id| (id, self.state.jurisdiction(id)))
    }

    /// Refuses another jurisdiction's card.
    fn holds(&self, card: &super::Card) -> Result<()> {
        let own = self.jurisdiction()?;
        let theirs = self.state.jurisdiction(card.jurisdiction).label();
        let id = &card.drawn.ballot_id;
        let name = &self.author.name;
        ensure!(
            own.0 == card.jurisdiction,
            "card {id} belongs to {theirs}, and {name} acts only for {}",
            own.1.label()
        );
        Ok(())
    }
}

fn check_name(what: &str, name: &str) -> Result<()> {
    ensure!(
        (1..=MAX_NAME_BYTES).contains(&name.len()),
        "{what} must be 1 to {MAX_NAME_BYTES} bytes long"
    );
    Ok(())
}

fn check_reason<'a>(what: &str, text: impl IntoIterator<Item = &'a String>) -> Result<()> {
    ensure!(
        text.into_iter().all(|text| !text.is_empty()),
        "{what} is empty. Say it in a few words."
    );
    Ok(())
}

/// A path that cannot lead out of an export, on any system.
fn check_path(path: &str) -> Result<()> {
    let plain = |part: &str| {
        let allowed =
            part.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'.' | b'-' | b'_'));
        allowed && !part.is_empty() && !part.starts_with('.') && !part.ends_with('.')
    };
    let fits = path.len() <= 200 && path.starts_with("files/") && path.split('/').all(plain);
    ensure!(
        fits,
        "the path \"{path}\" is not allowed; expected a plain lowercase name under files/"
    );
    Ok(())
}

fn check_exhibits(files: &[FileRef]) -> Result<()> {
    ensure!(
        files.len() <= MAX_EXHIBITS,
        "{} attached; the limit is {MAX_EXHIBITS}",
        plural(files.len(), "file")
    );
    for file in files {
        check_path(&file.path)?;
        ensure!(
            file.bytes <= MAX_EXHIBIT_BYTES,
            "{} is larger than the limit of 1 GiB for an attachment",
            file.path
        );
    }
    Ok(())
}

impl Check {
    /// The check that holds an action's own rules.
    pub fn of(action: &Action) -> Self {
        match action {
            Action::Init(_) | Action::Enroll(_) | Action::Revoke(_) => Self::Authority,
            Action::Results(_) | Action::Publish(_) => Self::Publication,
            Action::Attest(_) => Self::Attestation,
            Action::Plan(_) => Self::Plan,
            Action::Contribute(_) | Action::Dice(_) => Self::Seed,
            Action::Draw(_) => Self::Draws,
            Action::Read(_) => Self::Readings,
            Action::Reveal(_) => Self::Reveals,
            Action::OrderCount(_) | Action::Totals(_) | Action::EndCount(_) => Self::HandCounts,
            Action::Note(_) => Self::Notes,
            Action::Close(_) | Action::Abandon(_) => Self::Ending,
        }
    }
}

impl State {
    /// Takes in a log's next line, be it the first or a later one.
    pub fn follow<'a>(
        state: &'a mut Option<Self>,
        entry: &HashedLine,
    ) -> Result<&'a Self, Failure> {
        match state {
            Some(state) => state.apply(entry).map(|()| &*state),
            empty @ None => Ok(empty.insert(Self::start(entry)?)),
        }
    }

    /// The state after the first line.
    pub fn start(entry: &HashedLine) -> Result<Self, Failure> {
        check_chain(&entry.line, 0, None)?;
        let (init, official) =
            enroll::check_init(&entry.line).map_err(|error| Check::Authority.fails(error))?;
        let Event { audit, basis, previous, author, .. } = entry.line.event;
        if audit.is_some() || basis.is_some() || previous.is_some() {
            return Err(Check::Basis.fails(
                "the first event names an audit, a basis or a previous event; expected none",
            ));
        }
        let mut parties = Parties::default();
        parties.enroll(&official);
        parties.signed(author, entry.id);
        Ok(Self {
            init: init.clone(),
            parties,
            jurisdictions: vec![Jurisdiction::default()],
            publications: Vec::new(),
            exhibits: Vec::new(),
            results: None,
            sampling: None,
            counts: BTreeMap::new(),
            ending: None,
            remarks: Vec::new(),
            events: HashMap::from([(entry.id, (0, false))]),
            hashes: vec![entry.hash],
            usage: Usage::default(),
            paths: HashSet::new(),
            races: OnceLock::new(),
        })
    }

    /// Takes in the next line, whose signatures have been verified, or leaves the state as it was.
    pub fn apply(&mut self, entry: &HashedLine) -> Result<(), Failure> {
        let Line { event, signatures, .. } = &entry.line;
        check_chain(&entry.line, self.lines(), Some(self.head().hash))?;
        self.check(event, signatures)?;
        self.record(event);
        self.parties.signed(event.author, entry.id);
        self.events.insert(entry.id, (self.lines(), false));
        self.hashes.push(entry.hash);
        Ok(())
    }

    /// Whether the rules would accept the event next.
    pub fn check(&self, event: &Event, signatures: &[KeySignature]) -> Result<(), Failure> {
        let author = signer::check_keys(self, event, signatures)
            .map_err(|error| Check::Authority.fails(error))?;
        signer::check_role(author, &event.action).map_err(|error| Check::Authority.fails(error))?;
        let basis =
            signer::check_basis(self, author, event).map_err(|error| Check::Basis.fails(error))?;
        self.check_action(&Submission { state: self, author, basis }, &event.action)
    }

    /// Whether the rules would accept the action next, once `author` has signed it with sight of
    /// line `basis`.
    #[cfg(feature = "official")]
    pub fn check_unsigned(
        &self,
        author: &Party,
        basis: u32,
        action: &Action,
    ) -> Result<(), Failure> {
        self.check_role(author, action)?;
        self.check_action(&Submission { state: self, author, basis }, action)
    }

    /// What can be said against a publication before its files are read.
    #[cfg(feature = "official")]
    pub fn check_may_publish(&self, author: &Party, basis: u32) -> Result<()> {
        signer::check_role_is(author, crate::log::action::Role::Official, false)?;
        self.check_open()?;
        publish::check_time(&Submission { state: self, author, basis }).map(drop)
    }

    /// Goes on as if the event had been appended or, if the rules refuse it, put on record as
    /// refused. This is for a signer's own copy, which lacks what they have yet to hand in.
    #[cfg(feature = "official")]
    pub fn suppose(&mut self, event: &Event) {
        let author = self.parties.get(event.author).zip(event.basis);
        if author.is_some_and(|(author, basis)| {
            self.check_unsigned(author, basis.index, &event.action).is_ok()
        }) {
            self.record(event);
        }
        self.parties.signed(event.author, event.id());
        self.hashes.push(event.id());
    }

    /// Whether `author` may take steps of this kind.
    #[cfg(feature = "official")]
    pub fn check_role(&self, author: &Party, action: &Action) -> Result<(), Failure> {
        signer::check_role(author, action).map_err(|error| Check::Authority.fails(error))
    }

    /// Refuses anything once the audit has ended.
    pub fn check_open(&self) -> Result<(), Failure> {
        match self.ending {
            Some(_) => Err(Check::Ending.fails(
                "the audit has ended, and nothing may follow. A new audit can follow it: see \
                 `soba init --help`.",
            )),
            None => Ok(()),
        }
    }

    fn check_action(&self, submission: &Submission, action: &Action) -> Result<(), Failure> {
        self.check_open()?;
        self.usage.after(self, action).check().map_err(|error| Check::of(action).fails(error))?;
        let checked = match action {
            Action::Init(_) => {
                Err(Error::new("the audit has already begun; expected only one init"))
            }
            Action::Enroll(enroll) => enroll::check(submission, enroll),
            Action::Revoke(revoke) => enroll::check_revoke(submission, revoke),
            Action::Results(results) => publish::check_results(submission, results),
            Action::Publish(publish) => publish::check(submission, publish),
            Action::Attest(attest) => attest::check(submission, attest),
            Action::Plan(plan) => plan::check(submission, plan),
            Action::Contribute(_) => seed::check_contribution(submission),
            Action::Dice(dice) => seed::check_dice(submission, dice),
            Action::Draw(draw) => draw::check(submission, draw),
            Action::Read(read) => read::check(submission, read),
            Action::Reveal(reveal) => reveal::check(submission, reveal),
            Action::OrderCount(order) => count::check_order(submission, order),
            Action::Totals(totals) => count::check_totals(submission, totals),
            Action::EndCount(end) => count::check_end(submission, end),
            Action::Note(note) => note::check(submission, note),
            Action::Close(close) => self.check_close(close.verdict),
            Action::Abandon(abandon) => check_reason("the reason", [&abandon.reason]),
        };
        checked.map_err(|error| Check::of(action).fails(error))
    }

    fn check_close(&self, claimed: crate::log::action::Verdict) -> Result<()> {
        let verdict = self.verdict();
        if !self.can_close() {
            bail!(
                "the verdict is {verdict}, so the audit cannot be closed as it stands. Next: {}",
                self.next().command
            );
        }
        ensure!(
            claimed == verdict,
            "it closes the audit as {claimed}, but the log gives {verdict}"
        );
        Ok(())
    }

    fn record(&mut self, event: &Event) {
        self.usage = self.usage.after(self, &event.action);
        if !matches!(event.action, Action::Publish(_)) {
            self.exhibits.extend(event.action.files().into_iter().cloned());
        }
        let author =
            self.parties.get(event.author).and_then(|party| self.jurisdiction_of(party).ok());
        match (&event.action, author) {
            (Action::Enroll(enroll), _) => enroll::record(self, enroll),
            (Action::Revoke(revoke), _) => enroll::record_revoke(self, revoke),
            (Action::Results(results), _) => publish::record_results(self, results),
            (Action::Publish(publish), Some(jurisdiction)) => {
                publish::record(self, jurisdiction, publish)
            }
            (Action::Attest(attest), Some(jurisdiction)) => {
                attest::record(self, jurisdiction, attest)
            }
            (Action::Plan(plan), _) => plan::record(self, plan),
            (Action::Contribute(contribution), _) => seed::record_contribution(self, contribution),
            (Action::Dice(dice), _) => seed::record_dice(self, dice),
            (Action::Draw(draw), _) => draw::record(self, draw),
            (Action::Read(read), _) => read::record(self, event.author, read),
            (Action::Reveal(reveal), _) => reveal::record(self, reveal),
            (Action::OrderCount(order), _) => count::record_order(self, order),
            (Action::Totals(totals), Some(jurisdiction)) => {
                count::record_totals(self, event.author, jurisdiction, totals)
            }
            (Action::EndCount(end), _) => count::record_end(self, end),
            (Action::Note(note), _) => note::record(self, note),
            (Action::Close(_), _) => self.ending = Some(Ending::Closed),
            (Action::Abandon(abandon), _) => {
                self.ending = Some(Ending::Abandoned(abandon.reason.clone()))
            }
            // Refused by `check`.
            (Action::Init(_), _)
            | (Action::Publish(_) | Action::Attest(_) | Action::Totals(_), None) => {}
        }
    }
}

fn check_chain(line: &Line, index: u32, prev: Option<crate::log::Digest>) -> Result<(), Failure> {
    if line.index != index {
        return Err(Check::Chain.fails(format!(
            "its index is {}; expected {index}. A line is missing, added or moved.",
            line.index
        )));
    }
    if line.prev != prev {
        let expected = prev.map_or("null".into(), |hash| hash.to_string());
        return Err(Check::Chain
            .fails(format!("it does not name the hash of the line before; expected {expected}")));
    }
    Ok(())
}
