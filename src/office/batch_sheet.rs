//! The sheet on which a board enters its counts of batches: writing it, and taking it back.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::batch_work::{BatchCount, PullBatch};
use super::board_work::Question;
use super::pull::BYTE_ORDER_MARK;
use super::{Office, Proposal};
use crate::error::{Result, ensure};
use crate::import::{self, CountRow, LineNumber, Problems};
use crate::log::PublicKey;
use crate::text::{csv_line, did_you_mean, name_key, plain, plural};

/// Goes before each label, so that no spreadsheet takes it for a date or a number.
const PREFIX: &str = "batch:";
const ALL_CARDS: &str = "(all cards)";
const NO_VOTE: &str = "(no vote)";

/// A kind of problem, and this instance of it.
type Problem = (&'static str, String);

/// One batch's rows, by contest and choice.
#[derive(Default)]
struct Filled {
    line: LineNumber,
    counts: HashMap<(String, String), u32>,
}

/// A contest's rows on the sheet.
fn labels(question: &Question) -> impl Iterator<Item = &str> {
    question.order.iter().map(|&choice| question.contest.name_of(choice)).chain([NO_VOTE])
}

impl Office {
    /// A sheet with every count empty.
    pub(crate) fn counts_sheet(&self, batches: &[PullBatch]) -> String {
        let mut sheet = format!("{BYTE_ORDER_MARK}batch,contest,choice,count,where\n");
        for batch in batches {
            let id = format!("{PREFIX}{}", batch.batch_id);
            sheet += &csv_line([&*id, "", ALL_CARDS, "", &plain(&batch.whereabouts())]);
            for question in &batch.questions {
                sheet.extend(
                    labels(question).map(|label| csv_line([&id, &question.name, label, "", ""])),
                );
            }
        }
        sheet
    }

    /// Takes a filled sheet. A batch whose counts are all empty is left for later.
    pub(super) fn read_counts(
        &self,
        by: &PublicKey,
        path: &Path,
        amend: Option<&str>,
    ) -> Result<Proposal> {
        let batches = self.batches_for(by, super::pull::Share::All, amend.is_some())?;
        let (rows, warnings) = import::read_batch_counts(path)?;
        let real = batches.iter().enumerate().map(|(at, batch)| (name_key(&batch.name()), at));
        let published =
            batches.iter().enumerate().map(|(at, batch)| (name_key(&batch.batch_id), at));
        let known: HashMap<_, _> = real.chain(published).collect();
        let mut problems = Problems::default();
        let mut filled = BTreeMap::<usize, Filled>::new();
        for row in rows.iter().filter(|row| row.count.is_some()) {
            let typed = name_key(&row.batch);
            let Some(&at) = known.get(typed.strip_prefix(PREFIX).unwrap_or(&typed)) else {
                let kind = match amend {
                    Some(_) => "No batch of this name has a count to amend",
                    None => "No batch of this name awaits a count. Check it on `soba pull-list`",
                };
                problems.add(kind, row.line, format!("\"{}\"", row.batch));
                continue;
            };
            let own = filled.entry(at).or_insert(Filled { line: row.line, ..Filled::default() });
            take(row, &batches[at], own)
                .unwrap_or_else(|(kind, detail)| problems.add(kind, row.line, detail));
        }
        let mut counts = Vec::new();
        for (&at, own) in filled.iter().take_while(|_| problems.is_empty()).collect::<Vec<_>>() {
            for question in &batches[at].questions {
                let count = finish(&batches[at], question, own);
                counts.extend(count.map_err(|(kind, detail)| problems.add(kind, own.line, detail)));
            }
        }
        problems.finish(path)?;
        ensure!(!counts.is_empty(), "{} holds no counts", path.display());
        let mut proposal = self.count_batches(by, &counts, amend)?;
        proposal.warnings.extend(warnings);
        let left = batches.len() - filled.len();
        if left > 0 && amend.is_none() {
            proposal.warnings.push(format!("This leaves {} to count.", plural(left, "batch")));
        }
        Ok(proposal)
    }
}

fn take(row: &CountRow, batch: &PullBatch, filled: &mut Filled) -> Result<(), Problem> {
    let choice = name_key(&row.choice);
    let mut contest = String::new();
    if choice != ALL_CARDS {
        let is_it = |it: &&std::sync::Arc<Question>| {
            [&it.name, &it.contest.name].iter().any(|name| name_key(name) == name_key(&row.contest))
        };
        let Some(question) = batch.questions.iter().find(is_it) else {
            return Err((
                "The batch is not to be counted in this contest",
                format!("\"{}\"", row.contest),
            ));
        };
        if !labels(question).any(|label| name_key(label) == choice) {
            let hint = did_you_mean(&row.choice, labels(question));
            return Err(("The contest has no such choice", format!("\"{}\".{hint}", row.choice)));
        }
        contest.clone_from(&question.name);
    }
    match filled.counts.insert((contest, choice), row.count.unwrap_or(0)) {
        None => Ok(()),
        Some(_) => {
            Err(("A count is given twice", format!("\"{}\" in batch {}", row.choice, batch.name())))
        }
    }
}

fn finish(batch: &PullBatch, question: &Question, filled: &Filled) -> Result<BatchCount, Problem> {
    let count = |contest: &str, label: &str, or: Option<u32>| {
        let typed = filled.counts.get(&(contest.to_owned(), name_key(label))).copied();
        typed.or(or).ok_or_else(|| {
            (
                "A count is empty. Write 0 where there is none",
                format!("\"{label}\" in batch {}", batch.name()),
            )
        })
    };
    let cards = count("", ALL_CARDS, None)?;
    let of = |label: &str| count(&question.name, label, (cards == 0).then_some(0));
    let found = BatchCount {
        batch: batch.number,
        contest: question.number,
        cards,
        votes: question.contest.choices.iter().map(|name| of(name)).collect::<Result<_, _>>()?,
        no_vote: of(NO_VOTE)?,
    };
    match found.check(question) {
        Ok(()) => Ok(found),
        Err(error) => {
            Err(("A batch's figures do not add up", format!("batch {}: {error}", batch.name())))
        }
    }
}
