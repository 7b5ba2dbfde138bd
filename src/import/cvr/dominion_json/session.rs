//! One session, which is one card, as the export has it.

use std::ops::Range;

use crate::import::document::{Cursor, Fields, Misread};

/// The outstack condition of a contest that is void on this card, as by crossing parties in a
/// primary.
const INVALID_CONTEST: u32 = 7;

type Read<T> = Result<T, Misread>;

/// Its storage serves session after session.
#[derive(Default)]
pub struct Session {
    pub tabulator: String,
    pub batch: String,
    /// A number, or text such as the `X` of a redaction.
    pub record: String,
    pub readings: Vec<Reading>,
    pub votes: Vec<Vote>,
    pub targets: Vec<Target>,
}

/// The scanner's reading of a session, or the adjudicators' replacement for it.
pub struct Reading {
    pub is_current: bool,
    /// Whether it has `Cards` or, as version 4 does, `Contests`.
    pub lists_contests: bool,
    pub is_redacted: bool,
    pub votes: Range<usize>,
}

pub struct Vote {
    pub contest: u64,
    pub is_void: bool,
    pub targets: Range<usize>,
}

#[derive(Default)]
pub struct Target {
    pub candidate: u64,
    pub party: Option<u64>,
    pub rank: u16,
    pub is_ambiguous: bool,
    pub is_vote: bool,
    pub is_void: bool,
}

impl Session {
    pub fn read(&mut self, json: &mut Cursor<'_>, fields: &mut Fields) -> Read<()> {
        self.readings.clear();
        self.votes.clear();
        self.targets.clear();
        let (mut tabulator, mut batch, mut record) = (None, None, None);
        json.object(|key, json| {
            match key {
                b"TabulatorId" => tabulator = Some(json.label()?),
                b"BatchId" => batch = Some(json.label()?),
                b"RecordId" => record = Some(json.label()?),
                b"Original" | b"Modified" => self.reading(json, fields)?,
                _ => pass(key, json, fields)?,
            }
            Ok(())
        })?;
        self.tabulator = json.require(tabulator, "TabulatorId")?;
        self.batch = json.require(batch, "BatchId")?;
        self.record = json.require(record, "RecordId")?;
        Ok(())
    }

    fn reading(&mut self, json: &mut Cursor<'_>, fields: &mut Fields) -> Read<()> {
        let first = self.votes.len();
        let (mut is_current, mut is_whole) = (None, None);
        json.object(|key, json| {
            let whole = match key {
                b"IsCurrent" => return json.flag().map(|flag| is_current = Some(flag)),
                b"Cards" => all_whole(json, |json| self.sheet(json, fields))?,
                b"Contests" => all_whole(json, |json| self.vote(json, fields))?,
                _ => return pass(key, json, fields),
            };
            is_whole = Some(whole && is_whole != Some(false));
            Ok(())
        })?;
        self.readings.push(Reading {
            is_current: json.require(is_current, "IsCurrent")?,
            lists_contests: is_whole.is_some(),
            is_redacted: is_whole == Some(false),
            votes: first..self.votes.len(),
        });
        Ok(())
    }

    /// False if any of it is redacted.
    fn sheet(&mut self, json: &mut Cursor<'_>, fields: &mut Fields) -> Read<bool> {
        let mut is_whole = None;
        json.object(|key, json| match key {
            b"Contests" => {
                all_whole(json, |json| self.vote(json, fields)).map(|it| is_whole = Some(it))
            }
            _ => pass(key, json, fields),
        })?;
        json.require(is_whole, "Contests")
    }

    /// False if its marks are redacted.
    fn vote(&mut self, json: &mut Cursor<'_>, fields: &mut Fields) -> Read<bool> {
        let first = self.targets.len();
        let (mut contest, mut is_whole, mut is_void) = (None, None, false);
        json.object(|key, json| {
            match key {
                b"Id" => contest = Some(json.number()?),
                b"Marks" => is_whole = Some(json.list(|json| self.target(json, fields))?),
                b"OutstackConditionIds" => is_void = voids(json)?,
                _ => pass(key, json, fields)?,
            }
            Ok(())
        })?;
        let contest = json.require(contest, "Id")?;
        self.votes.push(Vote { contest, is_void, targets: first..self.targets.len() });
        json.require(is_whole, "Marks")
    }

    fn target(&mut self, json: &mut Cursor<'_>, fields: &mut Fields) -> Read<()> {
        let mut target = Target::default();
        let (mut candidate, mut is_vote) = (None, None);
        json.object(|key, json| {
            match key {
                b"CandidateId" => candidate = Some(json.number()?),
                b"PartyId" => target.party = Some(json.number()?),
                b"Rank" => target.rank = json.number()?,
                b"IsAmbiguous" => target.is_ambiguous = json.flag()?,
                b"IsVote" => is_vote = Some(json.flag()?),
                b"OutstackConditionIds" => target.is_void = voids(json)?,
                _ => pass(key, json, fields)?,
            }
            Ok(())
        })?;
        target.candidate = json.require(candidate, "CandidateId")?;
        target.is_vote = json.require(is_vote, "IsVote")?;
        self.targets.push(target);
        Ok(())
    }
}

/// Reads a list, and says whether neither it nor any item is redacted.
fn all_whole<'a>(
    json: &mut Cursor<'a>,
    mut item: impl FnMut(&mut Cursor<'a>) -> Read<bool>,
) -> Read<bool> {
    let mut are_whole = true;
    let is_list = json.list(|json| item(json).map(|is_whole| are_whole &= is_whole))?;
    Ok(is_list && are_whole)
}

fn voids(json: &mut Cursor<'_>) -> Read<bool> {
    let mut voids = false;
    json.list(|json| json.number().map(|id: u32| voids |= id == INVALID_CONTEST))?;
    Ok(voids)
}

fn pass(key: &[u8], json: &mut Cursor<'_>, fields: &mut Fields) -> Read<()> {
    fields.meet_bytes(key);
    json.skip()
}
