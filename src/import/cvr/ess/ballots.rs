//! ES&S's ballots table, which gives each cast vote record its batch and the number printed on its
//! card.

use std::borrow::Cow;

use foldhash::HashMap;

use super::BARE_COMMA;
use super::headings::{self, NUMBER};
use crate::error::Result;
use crate::import::cvr::DAMAGED_ID;
use crate::import::deck::{Card, Deck, Id, Position};
use crate::import::packed::Texts;
use crate::import::problems::Problems;
use crate::import::source::Member;
use crate::import::table::{self, Cells, Table, cell, has};

const BATCH: &[&str] = &["batch", "batchname", "batchid", "batchnumber"];
const MACHINE: &[&str] =
    &["machine", "machineid", "tabulator", "tabulatorid", "tabulatorname", "scanner", "scannerid"];

pub fn is_header(keys: &[String]) -> bool {
    let no_contests = !keys.iter().any(|key| headings::may_be_contest(key));
    lists_batches(keys) && (no_contests || has(keys, &["originalballotexception"]))
}

fn lists_batches(keys: &[String]) -> bool {
    has(keys, NUMBER) && has(keys, BATCH)
}

/// The columns that place a card. They are in the ballots table, and in some CVR exports.
pub struct Identity {
    printed: Option<usize>,
    batch: Option<usize>,
    machine: Option<usize>,
}

/// What those columns hold for one card.
pub struct BallotRow<'a> {
    printed: Cow<'a, str>,
    batch: &'a str,
    machine: &'a str,
}

impl Identity {
    pub fn new(table: &mut Table) -> Result<Self> {
        Ok(Self {
            printed: table.column(&["tabulatorcvr"], "the printed id")?,
            batch: table.column(BATCH, "the batch")?,
            machine: table.column(MACHINE, "the tabulator")?,
        })
    }

    pub fn read<'a>(
        &self,
        row: &'a Cells,
        deck: &mut Deck,
        problems: &mut Problems,
    ) -> BallotRow<'a> {
        let mut printed = Cow::from(row.get(self.printed));
        let machine = row.get(self.machine);
        if cell::certain_damage(&printed).is_some() {
            problems.add(DAMAGED_ID, row.line, cell::quoted(&printed));
        } else if printed.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit())
            && !printed.contains(char::is_numeric)
        {
            let kind = "A Tabulator CVR is no number. A comma without quotation marks may have \
                 shifted its row. Export the file as xlsx";
            problems.add(kind, row.line, cell::quoted(&printed));
        } else if (7..10).contains(&printed.len()) && is_digits(&printed) {
            // The first four digits are the end of the machine's serial number, which settles the
            // lost zeros.
            let padded = format!("{printed:0>10}");
            if !machine.ends_with(&padded[..4]) {
                let detail = format!(
                    "\"{printed}\" (a spreadsheet seems to have dropped its leading zeros)"
                );
                problems.add(DAMAGED_ID, row.line, detail);
            }
            printed = padded.into();
        }
        let entry = BallotRow { printed, batch: row.get(self.batch), machine };
        deck.synonyms.add_tabulator(entry.card().tabulator, machine);
        entry
    }
}

impl BallotRow<'_> {
    pub fn card(&self) -> Card<'_> {
        card(&self.printed, self.batch, self.machine)
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Ten digits are four of the tabulator and six of its counter. Other printed numbers have no known
/// order.
fn card<'a>(printed: &'a str, batch: &'a str, machine: &'a str) -> Card<'a> {
    let id = if printed.is_empty() { Id::None } else { Id::Printed(printed) };
    let numbered =
        printed.split_at_checked(4).filter(|_| printed.len() == 10 && is_digits(printed));
    match numbered.and_then(|(tabulator, counter)| Some((tabulator, counter.parse().ok()?))) {
        Some((tabulator, counter)) => {
            Card { id, tabulator, batch, position: Position::Sequence(counter), ..Card::default() }
        }
        None => Card { id, tabulator: machine, batch, ..Card::default() },
    }
}

/// Whether a list of exceptions without quotation marks, such as `Undervote, Overvote`, has pushed
/// the row's later cells to the right.
fn is_shifted(table: &Table, row: &Cells) -> bool {
    let is_spaced = |at: usize| table.as_written(Some(at)).starts_with(' ');
    let after_exceptions = || {
        let keys = table.keys().iter().enumerate();
        keys.filter(|(_, key)| key.ends_with("exception")).map(|(at, _)| at + 1)
    };
    row.len() > table.headed_width()
        && after_exceptions().any(|at| is_spaced(at) && !row.get(at).is_empty() && !is_spaced(1))
}

/// All the parts of a ballots table.
#[derive(Default)]
pub struct Ballots {
    /// Each record's number, and where its printed number, batch and machine start in `texts`.
    index: HashMap<u64, usize>,
    texts: Texts,
}

impl Ballots {
    /// False if the file is no ballots table.
    pub fn add(&mut self, member: &Member, deck: &mut Deck) -> Result<bool> {
        let Some(mut table) = Table::open(member, lists_batches)? else { return Ok(false) };
        let number = table.column(NUMBER, "the record's number")?;
        let identity = Identity::new(&mut table)?;
        table.pass_columns(headings::is_harmless);
        let before = self.len();
        let needed = table::reach(&[number, identity.batch, identity.printed]);
        let mut problems = Problems::default();
        let mut row = Cells::default();
        while table.next_row(&mut row, 0, &mut problems)? {
            if let Some(footer) =
                row.iter().find(|cell| !cell.is_empty()).filter(|cell| cell::is_total(cell))
            {
                table.pass_row(row.line, "the number of rows");
                let stated = footer
                    .split_once(':')
                    .and_then(|(_, count)| cell::whole::<usize>(count.trim()));
                if problems.is_empty() && stated.is_some_and(|stated| stated != self.len() - before)
                {
                    let detail = format!("\"{footer}\", after {} rows", self.len() - before);
                    problems.add(
                        "The total is not the number of rows. Export the table again",
                        row.line,
                        detail,
                    );
                }
            } else if is_shifted(&table, &row) {
                problems.add(BARE_COMMA, row.line, format!("{} cells", row.len()));
            } else if row.len() < needed || row.get(number).is_empty() {
                problems.add(
                    "A row is incomplete. Export the table again",
                    row.line,
                    format!("{} cells", row.len()),
                );
            } else if let Some(key) = row.number(number, "Cast Vote Record", &mut problems) {
                if self.index.contains_key(&key) {
                    problems.add(
                        "A Cast Vote Record is listed twice. Give each part once",
                        row.line,
                        key.to_string(),
                    );
                    continue;
                }
                self.index.insert(key, 3 * self.len());
                let entry = identity.read(&row, deck, &mut problems);
                [&entry.printed, entry.batch, entry.machine]
                    .iter()
                    .try_for_each(|text| self.texts.push(text))?;
            }
        }
        table.finish("the ballots table", problems, &mut deck.legend).map(|()| true)
    }

    pub fn get(&self, number: u64) -> Option<Card<'_>> {
        self.index
            .get(&number)
            .map(|&at| card(self.texts.get(at), self.texts.get(at + 1), self.texts.get(at + 2)))
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }
}
