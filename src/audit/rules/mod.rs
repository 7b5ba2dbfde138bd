//! The rules: for each action, a `check` that changes nothing and a `record` that cannot fail.

mod attest;
mod count;
mod count_pools;
mod draw;
mod enroll;
mod fields;
mod grants;
mod limits;
mod method;
mod note;
mod plan;
mod pools;
mod publish;
mod read;
mod results;
mod reveal;
mod seed;
mod signer;
mod standing_counts;
mod submission;
#[cfg(feature = "official")]
mod unsigned;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::OnceLock;

pub use attest::{AccountingGap, accounting_gaps};
use fields::{check_exhibits, check_name, check_path, check_reason};
pub(super) use limits::Usage;
use submission::Submission;

use super::parties::Parties;
use super::state::Logged;
use super::{Check, Ending, Failure, Jurisdiction, JurisdictionId, Noteworthy, State};
use crate::advice::Remedy;
use crate::error::{Error, Result, ensure};
use crate::log::action::{Action, Verdict};
use crate::log::{Digest, Event, HashedLine, KeySignature, Line, Version};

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
            Action::Read(_) | Action::CountPools(_) => Self::Readings,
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
            enroll::check_init(&entry.line).map_err(|error| Check::Authority.because(error))?;
        let Event { audit, basis, previous, author, .. } = entry.line.event;
        if !(entry.line.event.grants.is_empty() && entry.line.event.signed_off.is_empty()) {
            let found = "the first event carries grants or names who signed off; expected neither";
            return Err(Check::Authority.fails(found));
        }
        if audit.is_some() || basis.is_some() || previous.is_some() {
            return Err(Check::Basis.fails(
                "the first event names an audit, a basis or a previous event; expected none",
            ));
        }
        let mut parties = Parties::default();
        parties.enroll(&official, 0);
        parties.signed(author, entry.id);
        Ok(Self {
            version: entry.line.event.version,
            init: init.clone(),
            parties,
            jurisdictions: vec![Jurisdiction::default()],
            publications: Vec::new(),
            exhibits: Vec::new(),
            grants: HashMap::new(),
            results: None,
            sampling: None,
            last_steering: 0,
            counts: BTreeMap::new(),
            ending: None,
            noteworthy: Vec::new(),
            events: HashMap::from([(entry.id, Logged { line: 0, refused: false })]),
            hashes: vec![entry.hash],
            usage: Usage::default(),
            paths: HashSet::new(),
            races: OnceLock::new(),
        })
    }

    /// Takes in the next line, whose signatures have been verified, or leaves the state as it was.
    pub fn apply(&mut self, entry: &HashedLine) -> Result<(), Failure> {
        let Line { event, signatures, .. } = &entry.line;
        self.check_version(event.version)?;
        check_chain(&entry.line, self.lines(), Some(self.head().hash))?;
        self.check(event, signatures)?;
        self.record(event);
        self.parties.signed(event.author, entry.id);
        self.events.insert(entry.id, Logged { line: self.lines(), refused: false });
        self.hashes.push(entry.hash);
        Ok(())
    }

    /// An audit stays in the format that it began in.
    pub fn check_version(&self, version: Version) -> Result<(), Failure> {
        if version == self.version {
            return Ok(());
        }
        Err(Check::Lines.fails(format!(
            "it is in format version {version}, and the audit began in version {}",
            self.version
        )))
    }

    /// Whether the rules would accept the event next.
    pub fn check(&self, event: &Event, signatures: &[KeySignature]) -> Result<(), Failure> {
        let author = signer::check_keys(self, event, signatures)
            .map_err(|error| Check::Authority.because(error))?;
        signer::check_role(self, author, &event.action)
            .and_then(|()| grants::check(author, &event.grants))
            .and_then(|()| signer::check_signed_off(author, &event.signed_off))
            .map_err(|error| Check::Authority.because(error))?;
        let basis = signer::check_basis(self, author, event)
            .map_err(|error| Check::Basis.because(error))?;
        self.check_action(&Submission { state: self, author, basis }, &event.action)
    }

    /// Refuses anything once the audit has ended.
    pub fn check_open(&self) -> Result<(), Failure> {
        match self.ending {
            Some(_) => Err(Check::Ending.because(Error::of(
                Remedy::BeginNewAudit,
                "the audit has ended, and nothing may follow",
            ))),
            None => Ok(()),
        }
    }

    fn check_action(&self, submission: &Submission, action: &Action) -> Result<(), Failure> {
        self.check_open()?;
        self.usage.after(self, action).check().map_err(|error| Check::of(action).because(error))?;
        let checked = match action {
            Action::Init(_) => {
                Err(Error::new("the audit has already begun; expected only one init"))
            }
            Action::Enroll(enroll) => enroll::check(submission, enroll),
            Action::Revoke(revoke) => enroll::check_revoke(submission, revoke),
            Action::Results(results) => results::check(submission, results),
            Action::Publish(publish) => publish::check(submission, publish),
            Action::Attest(attest) => attest::check(submission, attest),
            Action::Plan(plan) => plan::check(submission, plan),
            Action::Contribute(_) => seed::check_contribution(submission),
            Action::Dice(dice) => seed::check_dice(submission, dice),
            Action::Draw(draw) => draw::check(submission, draw),
            Action::Read(read) => read::check(submission, read),
            Action::CountPools(counts) => count_pools::check(submission, counts),
            Action::Reveal(reveal) => reveal::check(submission, reveal),
            Action::OrderCount(order) => count::check_order(submission, order),
            Action::Totals(totals) => count::check_totals(submission, totals),
            Action::EndCount(end) => count::check_end(submission, end),
            Action::Note(note) => note::check(submission, note),
            Action::Close(close) => self.check_close(close.verdict),
            Action::Abandon(abandon) => check_reason("the reason", [&abandon.reason]),
        };
        checked.map_err(|error| Check::of(action).because(error))
    }

    fn check_close(&self, claimed: Verdict) -> Result<()> {
        let assessment = self.assess();
        let verdict = assessment.verdict();
        ensure!(
            assessment.can_close(),
            "the verdict is {verdict}, so the audit cannot be closed as it stands"
        );
        ensure!(
            claimed == verdict,
            "it closes the audit as {claimed}, but the log gives {verdict}"
        );
        Ok(())
    }

    /// Whether an action is known to leave the score of every draw that has been scored as it is.
    fn keeps_scores(&self, action: &Action, author: Option<JurisdictionId>) -> bool {
        // A failed jurisdiction's cards are scored without waiting for their readings.
        let is_awaited = author.is_some_and(|id| !self.jurisdiction(id).failed());
        match action {
            Action::Read(read) => is_awaited && read.amends.is_none(),
            Action::CountPools(counts) => counts.amends.is_none(),
            Action::Reveal(_) => is_awaited,
            Action::Note(note) => note.refused.is_none(),
            Action::Draw(_) | Action::Enroll(_) | Action::Totals(_) => true,
            _ => false,
        }
    }

    /// Whether an action could change which cards the dice pick, or what those must show.
    fn steers(&self, action: &Action) -> bool {
        match action {
            _ if self.dice_rolled() => false,
            Action::Enroll(enroll) => enroll::new_jurisdiction(self, enroll).is_some(),
            Action::Results(_)
            | Action::Publish(_)
            | Action::Attest(_)
            | Action::Plan(_)
            | Action::Contribute(_) => true,
            _ => false,
        }
    }

    /// After a change to what the races are made from.
    fn start_afresh(&mut self) {
        self.races = OnceLock::new();
        if self.sampling.take().is_some() {
            self.point_out(Noteworthy::PlanVoided);
        }
    }

    fn record(&mut self, event: &Event) {
        if self.steers(&event.action) {
            self.last_steering = self.lines();
        }
        self.usage = self.usage.after(self, &event.action);
        if !matches!(event.action, Action::Publish(_)) {
            self.exhibits.extend(event.action.files().into_iter().cloned());
        }
        let author =
            self.parties.get(event.author).and_then(|party| self.jurisdiction_of(party).ok());
        if !self.keeps_scores(&event.action, author)
            && let Some(sampling) = &mut self.sampling
        {
            sampling.scored_before.clear();
        }
        match (&event.action, author) {
            (Action::Enroll(enroll), _) => enroll::record(self, enroll),
            (Action::Revoke(revoke), _) => enroll::record_revoke(self, revoke),
            (Action::Results(results), _) => results::record(self, results),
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
            (Action::CountPools(counts), _) => count_pools::record(self, event.author, counts),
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
        if let Some(jurisdiction) = author {
            grants::record(self, jurisdiction, event);
        }
    }
}

fn check_chain(line: &Line, index: u32, prev: Option<Digest>) -> Result<(), Failure> {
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
