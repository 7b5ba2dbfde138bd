//! ES&S's export: one header row, then a row for each card, whose cells hold the names of the
//! choices marked.

mod ballots;
mod contests;
mod headings;

use foldhash::HashSet;

use super::{CARDS, Reader, each_table};
use crate::error::{Result, ensure};
use crate::import::Inputs;
use crate::import::deck::{Card, Deck, Id};
use crate::import::problems::{LineNumber, Problems};
use crate::import::source::{self, Member};
use crate::import::table::{self, CUT_OFF, Cells, LONG_ROW, Record, Table, cell, has};
pub use ballots::is_header as is_ballots_table;
use ballots::{Ballots, Identity};
use contests::Group;
use headings::NUMBER;
pub use headings::UNNAMED;

pub const READER: Reader = Reader {
    format: "ess",
    recognise: |member, head| table::has_header(member, head, is_header),
    read,
};

fn is_header(keys: &[String]) -> bool {
    let has_precinct = has(keys, &["precinct"]);
    let has_ranks = keys.iter().any(|key| key.contains("1stchoice"));
    // Other systems' reports have a CVR id too, and a row for each contest of a card.
    let is_ours = has(keys, &NUMBER[..3]) || (has(keys, NUMBER) && !names_contests_in_rows(keys));
    (is_ours || (has_precinct && has_ranks))
        && keys.iter().any(|key| headings::may_be_contest(key))
        && !is_ballots_table(keys)
}

fn names_contests_in_rows(keys: &[String]) -> bool {
    let names = ["contest", "contestname", "contestid", "race", "office", "choice", "candidate"];
    has(keys, &names) || has(keys, &["imprintedid", "uniqueidentifier"])
}

fn read(members: &[Member], inputs: &Inputs, deck: &mut Deck) -> Result<()> {
    let mut ballots = Ballots::default();
    for member in source::members(&inputs.ballots_table)? {
        ensure!(
            ballots.add(&member, deck)?,
            "{} is not an ES&S ballots table, which has the columns Cast Vote Record, Batch and \
             Tabulator CVR.",
            member.name()
        );
    }
    let mut others = Vec::new();
    for member in members {
        let is_table = members.len() > 1 && table::has_header(member, "", is_ballots_table);
        if is_table && inputs.ballots_table.is_empty() {
            ballots.add(member, deck)?;
        } else {
            others.push(member.clone());
        }
    }
    let mut groups = Vec::new();
    each_table(&others, "an ES&S export", is_header, deck, |table, deck| {
        groups.extend(File::new(table, inputs, deck)?.read(&ballots, deck)?);
        Ok(())
    })?;
    if let Some(unused @ 1..) = ballots.len().checked_sub(deck.len() as usize) {
        deck.warn(format!(
            "The ballots table lists {unused} more cards than the CVRs. Is a file of CVRs missing?"
        ));
    }
    contests::finish(&groups, deck)
}

/// One file of CVRs, while it is read.
struct File {
    table: Table,
    groups: Vec<Group>,
    number: Option<usize>,
    count: Option<usize>,
    precinct: Option<usize>,
    /// The columns without a heading that follow no contest.
    unheaded: Vec<usize>,
    identity: Identity,
    problems: Problems,
}

impl File {
    fn new(mut table: Table, inputs: &Inputs, deck: &mut Deck) -> Result<Self> {
        let mut in_file = HashSet::default();
        let mut groups = Vec::new();
        for columns in headings::contests(&table, inputs)? {
            groups.push(Group::new(columns, &mut in_file, deck)?);
        }
        groups.iter().flat_map(Group::columns).for_each(|&at| table.account_for(at));
        let in_groups: HashSet<&usize> = groups.iter().flat_map(Group::columns).collect();
        let is_unheaded = |at: &usize| table.keys()[*at].is_empty() && !in_groups.contains(at);
        let unheaded = (0..table.keys().len()).filter(is_unheaded).collect();
        let number = table.column(NUMBER, "the record's number")?;
        let count = table.column(&["count"], "the cards in the row")?;
        let precinct = table.keys().iter().position(|key| key == "precinct");
        let identity = Identity::new(&mut table)?;
        table.pass_columns(headings::is_harmless);
        Ok(Self {
            table,
            groups,
            number,
            count,
            precinct,
            unheaded,
            identity,
            problems: Problems::default(),
        })
    }

    fn read(mut self, ballots: &Ballots, deck: &mut Deck) -> Result<Vec<Group>> {
        let mut width = self.table.headings().len();
        let is_workbook = self.table.is_workbook();
        let mut sheet = 0;
        let mut row = Cells::default();
        let mut marks = Vec::new();
        let mut stray_picture: Option<LineNumber> = None;
        while let Some(record) = self.table.next_record()? {
            row.fill(record.line, record.cells.take(table::MAX_COLUMNS));
            let is_whole = is_workbook || fits(record, &row, width, &mut self.problems);
            let ended = record.ended;
            if !is_whole || !self.is_card(&row, ended, deck) {
                continue;
            }
            for column in (width..row.len()).filter(|_| is_workbook) {
                if self.groups.last_mut().is_some_and(|last| last.extend_to(column)) {
                    self.table.account_for(column);
                }
                width = column + 1;
            }
            if std::mem::replace(&mut sheet, row.line.sheet) != row.line.sheet {
                deck.begin_file(&format!("sheet {sheet} of {}", self.table.path().display()));
            }
            self.check_unheaded(&row);
            self.table.note_unclaimed(&row);
            let mut pictures: Vec<usize> = self.table.pictures_on(row.line).collect();
            pictures.sort_unstable();
            for group in &mut self.groups {
                group.read(&row, &mut pictures, &mut marks, deck, &mut self.problems)?;
            }
            stray_picture = stray_picture.or((!pictures.is_empty()).then_some(row.line));
            self.end_card(&row, ballots, deck)?;
        }
        if let Some(line) = stray_picture {
            deck.warn(format!(
                "A picture on {line} of the CVRs, and perhaps on others, lies over no empty cell \
                 of a contest. It was not read as a write-in."
            ));
        }
        contests::check_neighbours(&self.groups, deck)?;
        self.table.finish(CARDS, self.problems, &mut deck.legend)?;
        Ok(self.groups)
    }

    /// A contest's further votes have no heading, so only their place says whose they are.
    fn check_unheaded(&mut self, row: &Cells) {
        for text in self.unheaded.iter().map(|&at| row.get(at)).filter(|it| contests::is_name(it)) {
            let kind = "A column without a heading seems to hold votes, but follows no contest. \
                 Give the file with its columns as the voting system exported them";
            self.problems.add(kind, row.line, cell::quoted(text));
        }
    }

    /// Accounts for a row that is no card.
    fn is_card(&mut self, row: &Cells, ended: bool, deck: &mut Deck) -> bool {
        let has_number = cell::whole::<u64>(row.get(self.number)).is_some();
        let label = row.iter().find(|cell| !cell.is_empty()).unwrap_or_default();
        let meaning = if row.is_blank() {
            return false;
        } else if row.iter().any(|cell| cell.eq_ignore_ascii_case("redacted")) {
            deck.redacted += 1;
            "redacted votes"
        } else if has_number {
            return true;
        } else if self.table.is_header_again(row) {
            "the header again"
        } else if cell::is_total(label) {
            "totals"
        } else if ended && row.is_remark() && !row.get(0).is_empty() {
            "a note"
        } else {
            return true;
        };
        deck.legend.pass_row(row.line, meaning);
        false
    }

    fn end_card(&mut self, row: &Cells, ballots: &Ballots, deck: &mut Deck) -> Result<()> {
        let problems = &mut self.problems;
        if self.count.is_some() && cell::whole(row.get(self.count)) != Some(1_u8) {
            let kind = "A row's Count is not 1, so it is not one card. Ask for an export with a \
                 row for each card";
            problems.add(kind, row.line, cell::quoted(row.get(self.count)));
        }
        let key: Option<u64> = row.number(self.number, "Cast Vote Record", problems);
        if self.number.is_some() && row.get(self.number).is_empty() {
            let kind = "A row has no Cast Vote Record number. Export the file again";
            problems.add(kind, row.line, "empty".into());
        }
        let own = self.identity.read(row, deck, problems);
        let key_text = key.map(|key| key.to_string()).unwrap_or_default();
        let listed = key.and_then(|key| ballots.get(key));
        if listed.is_none() && ballots.len() > 0 {
            let kind = "A card is not in the ballots table. Give every part of the table with \
                 --ballots-table";
            problems.add(kind, row.line, format!("Cast Vote Record \"{key_text}\""));
        }
        let card = listed.unwrap_or_else(|| own.card());
        let id = if matches!(card.id, Id::None) { Id::Record(&key_text) } else { card.id };
        deck.end_card(Card { id, precinct: row.get(self.precinct), ..card })
    }
}

const BARE_COMMA: &str =
    "A cell seems to hold a comma without quotation marks. Export the file as xlsx";

/// Whether a row has a comma and a space, as a name or a list does, outside any quotation marks.
fn has_bare_comma(record: Record<'_>) -> bool {
    let raw = record.cells.raw();
    let mut unquoted = raw.split(|&byte| byte == b'"').step_by(2);
    unquoted.any(|part| memchr::memmem::find(part, &[record.cells.separator(), b' ']).is_some())
}

/// Some exports drop a row's last empty cells, which does no harm. Some leave commas in names bare,
/// which shifts votes.
fn fits(record: Record<'_>, row: &Cells, width: usize, problems: &mut Problems) -> bool {
    let kind = match row.len() {
        length if length == width || row.is_blank() => return true,
        length if length < width && !record.ended && !cell::is_total(row.get(0)) => CUT_OFF,
        _ if row.is_remark() => return true,
        _ if has_bare_comma(record) => BARE_COMMA,
        _ if row.iter().skip(width).any(|cell| !cell.is_empty()) => LONG_ROW,
        _ => return true,
    };
    problems.add(kind, row.line, format!("{} cells, where the header has {width}", row.len()));
    false
}
