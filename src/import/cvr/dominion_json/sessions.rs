//! Shares the files of sessions out among the cores.

use std::io::Read;
use std::path::Path;

use serde::de::IgnoredAny;

use super::cards::Cards;
use super::manifests::Contests;
use super::require_list;
use super::session::Session;
use crate::error::Result;
use crate::import::Problems;
use crate::import::deck::Deck;
use crate::import::document::Fields;
use crate::import::document::json::{Cutter, Record};
use crate::import::source::Member;
use crate::parallel;
use crate::progress::Bar;

/// A smaller file goes whole to one core. A larger one is cut into runs of sessions.
const LARGE_FILE_BYTES: u64 = 2 << 20;
const RUN_BYTES: usize = 128 << 10;

enum Job<'a> {
    File(&'a Member),
    Run(Result<Run<'a>>),
}

pub fn read(
    files: &[&Member],
    contests: &Contests,
    fields: &mut Fields,
    deck: &mut Deck,
) -> Result<()> {
    let bar = Bar::new("Reading the CVRs", files.iter().map(|file| file.size()).sum());
    let jobs = files.iter().flat_map(|&member| {
        let is_large = member.size() > LARGE_FILE_BYTES;
        let runs = is_large.then(|| runs(member)).into_iter().flatten().map(Job::Run);
        runs.chain((!is_large).then_some(Job::File(member)))
    });
    let no_fields = fields.clone();
    let start =
        || Done { fields: no_fields.clone(), cards: Cards::default(), starts: None, ends: None };
    let work = |job| match job {
        Job::Run(run) => {
            let run = run?;
            bar.advance(run.bytes.len() as u64);
            start().with_run(&run, contests)
        }
        Job::File(member) => {
            bar.advance(member.size());
            // The slower way says what is wrong with a file, and copes with one that is packed.
            let slowly =
                || runs(member).try_fold(start(), |done, run| done.with_run(&run?, contests));
            start().with_file(member, contests).map_or_else(slowly, Ok)
        }
    };
    let mut problems = Problems::default();
    parallel::in_order(jobs, work, |done| {
        let mut done = done?;
        done.starts.iter().for_each(|file| deck.begin_file(file));
        fields.absorb(&done.fields);
        problems.absorb(std::mem::take(&mut done.cards.problems));
        done.cards.deal(deck)?;
        done.ends.map_or(Ok(()), |file| std::mem::take(&mut problems).finish(Path::new(&file)))
    })
}

struct Done {
    fields: Fields,
    cards: Cards,
    /// The file's name, if these are its first cards.
    starts: Option<String>,
    /// The file's name, if these are its last.
    ends: Option<String>,
}

impl Done {
    /// Nothing if the file is faulty, has no sessions, or is large after all.
    fn with_file(mut self, member: &Member, contests: &Contests) -> Option<Self> {
        let mut bytes = Vec::with_capacity(member.size() as usize + 32);
        member.text().ok()?.take(LARGE_FILE_BYTES + 1).read_to_end(&mut bytes).ok()?;
        let mut session = Session::default();
        let mut number = 0;
        let read = Record::new("", member, &bytes, 0).read(|json| {
            json.object(|key, json| {
                self.fields.meet_bytes(key);
                if key != b"Sessions" {
                    return json.skip();
                }
                let is_list = json.list(|json| {
                    number += 1;
                    session.read(json, &mut self.fields)?;
                    self.cards.add(&mut session, number, contests);
                    Ok(())
                })?;
                json.require(is_list.then_some(()), "Sessions")
            })
        });
        let name = Some(member.name().to_owned());
        let is_whole = read.is_ok() && number > 0 && bytes.len() as u64 <= LARGE_FILE_BYTES;
        is_whole.then_some(Self { starts: name.clone(), ends: name, ..self })
    }

    fn with_run(mut self, run: &Run<'_>, contests: &Contests) -> Result<Self> {
        run.others.iter().for_each(|name| _ = self.fields.meet(name));
        let mut session = Session::default();
        let mut from = 0;
        for (&(to, start), number) in run.sessions.iter().zip(run.sessions_before + 1..) {
            let record = Record::new("", run.member, &run.bytes[from..to], start);
            record.read(|json| session.read(json, &mut self.fields))?;
            self.cards.add(&mut session, number, contests);
            from = to;
        }
        let name = || run.member.name().to_owned();
        self.starts = self.starts.or((run.sessions_before == 0).then(name));
        self.ends = run.is_last.then(name);
        Ok(self)
    }
}

/// Some sessions of a file, still as text.
struct Run<'a> {
    member: &'a Member,
    bytes: Vec<u8>,
    /// Where each session ends in the bytes, and starts in the file.
    sessions: Vec<(usize, u64)>,
    /// The names of the file's other values that were among them.
    others: Vec<String>,
    sessions_before: u64,
    is_last: bool,
}

fn runs(member: &Member) -> impl Iterator<Item = Result<Run<'_>>> + Send {
    let mut cutter = None;
    let mut sessions_before = Some(0);
    std::iter::from_fn(move || {
        let before = sessions_before.take()?;
        let mut cut = || {
            let cutter = match &mut cutter {
                Some(cutter) => cutter,
                none => none.insert(Cutter::new(member, member.text()?)),
            };
            Run::cut(member, cutter, before)
        };
        Some(cut().inspect(|run| {
            sessions_before = (!run.is_last).then_some(before + run.sessions.len() as u64);
        }))
    })
}

impl<'a> Run<'a> {
    fn cut(member: &'a Member, cutter: &mut Cutter<'_>, sessions_before: u64) -> Result<Self> {
        let (mut bytes, mut sessions, mut others) = (Vec::new(), Vec::new(), Vec::new());
        bytes.reserve(RUN_BYTES.min(member.size() as usize) + (16 << 10));
        let mut is_last = false;
        while bytes.len() < RUN_BYTES && !is_last {
            let end = bytes.len();
            match cutter.next_record(&mut bytes)? {
                Some(start) if cutter.name() == "Sessions" => sessions.push((bytes.len(), start)),
                Some(start) => {
                    Record::new("", member, &bytes[end..], start).parse::<IgnoredAny>()?;
                    bytes.truncate(end);
                    if others.last().is_none_or(|last| last != cutter.name()) {
                        others.push(cutter.name().to_owned());
                    }
                }
                None => is_last = true,
            }
        }
        if sessions.is_empty() && sessions_before == 0 {
            require_list(member, "Sessions")?;
        }
        Ok(Self { member, bytes, sessions, others, sessions_before, is_last })
    }
}
