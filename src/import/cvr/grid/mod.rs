//! The layout that Dominion's and Clear Ballot's CSVs share: a column of `1`, `0` or nothing for
//! each choice.
//!
//! A contest's run of cells takes few forms, so each is parsed once and afterwards known by its raw
//! bytes.

mod extent;

use foldhash::{HashMap, HashSet};

use crate::error::{Result, ensure};
use crate::import::deck::{ContestId, Deck, Mark, PatternId};
use crate::import::legend::{Thing, Use};
use crate::import::names::{Heading, candidates, is_answer};
use crate::import::problems::Problems;
use crate::import::table::{CUT_OFF, Cells, LONG_ROW, Record, Split, Table, cell};
use crate::text::name_key;
pub use extent::settle;

/// The most bytes of cells that one contest remembers.
const MEMORY: usize = 1 << 20;

/// What a column of votes stands for.
#[derive(Debug, Clone)]
pub struct Column {
    pub contest: Heading,
    pub choice: String,
    /// Empty if the file gives none.
    pub party: String,
    /// 0 in a contest without ranks.
    pub rank: u16,
}

/// Neighbouring columns of one contest.
struct Run {
    contest: ContestId,
    /// The mark that a `1` makes in each column.
    marks: Vec<Mark>,
    known: Known,
}

/// What became of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Card,
    Redacted,
    Faulty,
}

/// Whether a row is empty or only a footnote, given its leading cells and the rest.
pub fn is_no_card(leading: &Cells, rest: Split<'_>, deck: &mut Deck) -> bool {
    let is_footnote =
        leading.is_remark() && leading.iter().all(|text| cell::whole::<u64>(text).is_none());
    let is_no_card = (leading.is_blank() || is_footnote) && rest.is_blank();
    if is_no_card && is_footnote {
        deck.legend.pass_row(leading.line, "a note");
    }
    is_no_card
}

/// Has the table give the columns of votes last, wherever the file has them. `columns` says what
/// each stands for. The result is how many others there then are, and the columns of votes.
pub fn arrange(table: &mut Table, mut columns: Vec<Option<Column>>) -> (usize, Vec<Column>) {
    let has_heading = |at: usize| table.headings().get(at).is_some_and(|it| !it.is_empty());
    columns.resize(columns.len().max(table.headings().len()), None);
    let width = (0..columns.len()).rposition(|at| columns[at].is_some() || has_heading(at));
    let mut order: Vec<usize> = (0..width.map_or(0, |last| last + 1)).collect();
    order.sort_by_key(|&at| columns[at].is_some());
    let votes: Vec<Column> = columns.into_iter().flatten().collect();
    let (start, width) = (order.len() - votes.len(), order.len());
    table.reorder(order);
    (start..width).for_each(|at| table.account_for(at));
    (start, votes)
}

/// Reads the votes of one file's rows.
pub struct Grid {
    runs: Vec<Run>,
    /// The first column of each run, and then the end of the last.
    starts: Vec<usize>,
    run_of_column: Vec<usize>,
    votes: Vec<(ContestId, PatternId)>,
    marks: Vec<Mark>,
}

impl Grid {
    pub fn new(columns: &[Column], deck: &mut Deck) -> Result<Self> {
        deck.has_ballot_order = true;
        for column in columns {
            deck.legend.one_of(Thing::Column, Use::Used, &column.choice, "marks for a choice");
        }
        let mut runs = Vec::new();
        let mut in_file = HashSet::default();
        let mut rest = columns;
        while let Some((first, others)) = rest.split_first() {
            // Neighbouring questions of one name, such as two towns' "Question 1", part where the
            // answers start again. A person's name may come again on another party's line.
            let goes_on = |next: &&Column| {
                let is_again = (&first.choice, first.rank) == (&next.choice, next.rank);
                first.contest == next.contest && !(is_again && is_answer(&next.choice))
            };
            let (run, after) = rest.split_at(1 + others.iter().take_while(goes_on).count());
            runs.push(Run::new(&first.contest, run, &mut in_file, deck)?);
            rest = after;
        }
        let mut starts = vec![0];
        let mut run_of_column = Vec::new();
        for (at, run) in runs.iter().enumerate() {
            run_of_column.extend(std::iter::repeat_n(at, run.width()));
            starts.push(run_of_column.len());
        }
        Ok(Self { runs, starts, run_of_column, votes: Vec::new(), marks: Vec::new() })
    }

    /// Reads the cells left in `record`, and puts the votes on the deck's open card if the row is a
    /// card.
    pub fn read(
        &mut self,
        record: Record<'_>,
        deck: &mut Deck,
        problems: &mut Problems,
    ) -> Reading {
        let mut cells = record.cells;
        self.votes.clear();
        let mut at = self.pass_empties(0, &mut cells);
        while let Some(run) = self.runs.get_mut(at) {
            let raw = cells.raw();
            // How long the run is if each cell is one digit, quoted or bare.
            let length = run.width() * if raw.first() == Some(&b'"') { 4 } else { 2 };
            if let Some(pattern) = run.known.get(raw, length) {
                cells.pass(length);
                self.votes.push((run.contest, pattern));
            } else {
                let rest = cells;
                let filled = match run.parse(&mut cells, &mut self.marks) {
                    Ok(filled) => filled,
                    // Excel drops the last empty cells of some rows.
                    Err(Fault::Short)
                        if record.ended && rest.is_blank() && !record.cells.raw().is_empty() =>
                    {
                        break;
                    }
                    Err(fault) => return fault.report(run, record, deck, problems),
                };
                if filled > 0 {
                    let pattern = deck.contest_mut(run.contest).pattern(&mut self.marks);
                    self.votes.push((run.contest, pattern));
                    if filled == run.width() && raw.len() - cells.raw().len() == length {
                        run.known.insert(raw, length, pattern);
                    }
                }
            }
            at = self.pass_empties(at + 1, &mut cells);
        }
        if let Some(extra) = cells.find(|cell| !cell.is_empty()) {
            problems.add(
                LONG_ROW,
                record.line,
                format!("{} is past the last column", cell::quoted(&extra)),
            );
            return Reading::Faulty;
        }
        for &(contest, pattern) in &self.votes {
            deck.vote_pattern(contest, pattern);
        }
        Reading::Card
    }

    /// Passes over the runs from `at` on whose cells are all empty. Gives the first that is left.
    #[inline]
    fn pass_empties(&self, at: usize, cells: &mut Split<'_>) -> usize {
        let raw = cells.raw();
        let separator = cells.separator();
        let (count, size) = match raw {
            [b'"', b'"', ..] => (repeats(raw, [b'"', b'"', separator]), 3),
            [first, ..] if *first == separator => (repeats(raw, [separator]), 1),
            _ => return at,
        };
        let next =
            self.run_of_column.get(self.starts[at] + count).copied().unwrap_or(self.runs.len());
        cells.pass(size * (self.starts[next] - self.starts[at]));
        next
    }
}

/// How many times `cell` repeats at the start of `raw`, compared eight at a time while that lasts.
#[inline]
fn repeats<const N: usize>(raw: &[u8], cell: [u8; N]) -> usize {
    let cells = raw.as_chunks::<N>().0;
    let eights =
        8 * cells.as_chunks::<8>().0.iter().take_while(|eight| **eight == [cell; 8]).count();
    eights + cells[eights..].iter().take_while(|next| **next == cell).count()
}

/// The patterns of the runs already parsed, by their bytes. Most runs are short enough to be keyed
/// as one number.
#[derive(Default)]
struct Known {
    short: HashMap<u128, PatternId>,
    long: HashMap<Box<[u8]>, PatternId>,
}

impl Known {
    /// The first `length` bytes, which is not 0, as a number.
    #[inline]
    fn number(raw: &[u8], length: usize) -> Option<u128> {
        let spare = 16_usize.checked_sub(length)?;
        Some(u128::from_le_bytes(*raw.first_chunk()?) & (u128::MAX >> (8 * spare)))
    }

    #[inline]
    fn get(&self, raw: &[u8], length: usize) -> Option<PatternId> {
        match Self::number(raw, length) {
            Some(number) => self.short.get(&number).copied(),
            None => self.long.get(raw.get(..length)?).copied(),
        }
    }

    fn insert(&mut self, raw: &[u8], length: usize, pattern: PatternId) {
        if (self.short.len() + self.long.len()) * length < MEMORY {
            match Self::number(raw, length) {
                Some(number) => self.short.insert(number, pattern),
                None => self.long.insert(raw[..length].into(), pattern),
            };
        }
    }
}

impl Run {
    fn new(
        heading: &Heading,
        columns: &[Column],
        in_file: &mut HashSet<ContestId>,
        deck: &mut Deck,
    ) -> Result<Self> {
        let people = candidates(columns.iter().map(|column| &column.choice));
        let id = deck.contest_named(&heading.name, &people, in_file)?;
        let mut run = Self { contest: id, marks: Vec::new(), known: Known::default() };
        let contest = deck.contest_mut(id);
        ensure!(
            contest.choices().is_empty() || contest.vote_for == heading.vote_for,
            "the files of CVRs disagree on how many votes \"{}\" allows. Give the exports of one \
             election.",
            heading.name
        );
        contest.vote_for = heading.vote_for;
        contest.ranks = columns.iter().map(|column| column.rank).max().filter(|&ranks| ranks > 0);
        let mut seen = HashMap::default();
        for column in columns.iter() {
            let name = format!("{}\n{}", name_key(&column.choice), name_key(&column.party));
            let nth: &mut u32 = seen.entry((name.clone(), column.rank)).or_default();
            *nth += 1;
            let choice = contest.choice(&format!("{name}\n{nth}"), &column.choice)?;
            contest.choice_mut(choice).party = name_key(&column.party);
            run.marks.push(Mark::ranked(choice, column.rank));
        }
        Ok(run)
    }

    fn width(&self) -> usize {
        self.marks.len()
    }

    /// Takes the run's cells, leaving their marks in `marks`. Gives how many were not empty.
    fn parse(&self, cells: &mut Split<'_>, marks: &mut Vec<Mark>) -> Result<usize, Fault> {
        marks.clear();
        let mut filled = 0;
        for &mark in &self.marks {
            let text = cells.next().ok_or(Fault::Short)?;
            // Some exports add how dark the mark is: `1 (97%)`.
            let value = text
                .split_once(" (")
                .filter(|_| text.ends_with(')'))
                .map_or(&*text, |(value, _)| value);
            match cell::whole::<u8>(value) {
                Some(0) => {}
                Some(1) => marks.push(mark),
                _ if text.is_empty() => {
                    marks.push(extent::empty_cell(mark));
                    continue;
                }
                _ if text == "*" || text.eq_ignore_ascii_case("redacted") => {
                    return Err(Fault::Redacted);
                }
                _ => return Err(Fault::Value(text.into_owned())),
            }
            filled += 1;
        }
        Ok(filled)
    }
}

enum Fault {
    Short,
    Redacted,
    Value(String),
}

impl Fault {
    fn report(
        self,
        run: &Run,
        record: Record<'_>,
        deck: &mut Deck,
        problems: &mut Problems,
    ) -> Reading {
        let name = &deck.contest_mut(run.contest).name;
        match self {
            Self::Redacted => return Reading::Redacted,
            Self::Short => {
                let kind = if record.ended {
                    "A row has too few cells. Export the file again"
                } else {
                    CUT_OFF
                };
                problems.add(kind, record.line, format!("it stops at \"{name}\""));
            }
            Self::Value(text) => problems.add(
                "A vote is not 1, 0 or empty. Give the file as the voting system exported it",
                record.line,
                format!("{} in \"{name}\"", cell::quoted(&text)),
            ),
        }
        Reading::Faulty
    }
}
