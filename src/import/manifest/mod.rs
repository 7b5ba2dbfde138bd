//! Ballot manifests: how many cards each batch holds, and where it is kept.

mod layout;
mod totals;

use foldhash::HashMap;

use super::deck::MAX_CARDS;
use super::legend::Legend;
use super::problems::{LineNumber, Problems};
use super::table::{self, Cells, Table, cell};
use crate::election::Batch;
use crate::error::{Result, ensure};
use crate::text::{name_key, thousands};
use layout::Layout;
pub use layout::{is_header, names_batches};

/// No ballot has more cards.
const MOST_CARDS_PER_BALLOT: u64 = 10;

/// A line of the manifest, with what is never published.
#[derive(Debug, Clone)]
pub struct Line {
    pub batch: Batch,
    pub container: String,
}

/// A row, which may be a batch or a total.
struct Row {
    line: LineNumber,
    first_cell: String,
    tabulator: String,
    batch: String,
    cards: Option<u32>,
    has_count: bool,
    container: String,
}

/// `count_column` is the heading of the column that counts the cards, if the clerk has named it.
pub fn read(
    mut table: Table,
    count_column: Option<&str>,
    legend: &mut Legend,
) -> Result<Vec<Line>> {
    let layout = Layout::new(&mut table, count_column, legend)?;
    let mut problems = Problems::default();
    let mut cells = Cells::default();
    let mut rows = Vec::new();
    while table.next_row(
        &mut cells,
        table::reach(&[layout.batch, Some(layout.cards)]),
        &mut problems,
    )? {
        let row = Row::new(&cells, &layout, &mut problems);
        check_against_ballots(&row, &cells, &layout, &table, &mut problems);
        rows.push(row);
    }
    let mut labels = HashMap::default();
    let mut lines = Vec::new();
    for row in totals::without_totals(rows, legend, &mut problems) {
        let at = row.line;
        let Some(line) = row.into_line(legend, &mut problems) else { continue };
        if let Some(first) = labels.insert(name_key(&line.batch.label()), at) {
            let detail = format!("{}, also on {first}", cell::quoted(&line.batch.label()));
            problems.add("A batch is listed twice. Give each one row", at, detail);
        }
        lines.push(line);
    }
    let file = table.path().display().to_string();
    table.finish("batches", problems, legend)?;
    ensure!(!lines.is_empty(), "{file} has a header but lists no batches.");
    let cards: u64 = lines.iter().map(|line| u64::from(line.batch.cards)).sum();
    ensure!(
        cards <= MAX_CARDS.into(),
        "{file} lists {} cards; the limit is {}.",
        thousands(cards),
        thousands(MAX_CARDS)
    );
    Ok(lines)
}

/// A heading may speak of cards and count something else, as a serial number's does.
fn check_against_ballots(
    row: &Row,
    cells: &Cells,
    layout: &Layout,
    table: &Table,
    problems: &mut Problems,
) {
    let Some((column, cards)) = layout.ballots.zip(row.cards) else { return };
    let Some(ballots @ 1..) = cell::whole::<u32>(cells.get(column)).map(u64::from) else { return };
    if !(ballots..=MOST_CARDS_PER_BALLOT * ballots).contains(&cards.into()) {
        let [one, other] = [layout.cards, column].map(|at| cell::quoted(&table.headings()[at]));
        let kind = format!(
            "The columns {one} and {other} could each be the number of cards, and do not fit each \
             other. Name the right one with --count-column"
        );
        problems.add(&kind, row.line, format!("{cards} and {ballots}"));
    }
}

impl Row {
    fn new(cells: &Cells, layout: &Layout, problems: &mut Problems) -> Self {
        let places = layout.containers.iter().map(|&at| cells.get(at));
        let is_own = |at| layout.containers.contains(&at) || at == layout.cards;
        Self {
            line: cells.line,
            first_cell: cells.get(Some(0).filter(|&at| !is_own(at))).to_owned(),
            tabulator: cells.get(layout.tabulator).to_owned(),
            batch: cells.get(layout.batch).to_owned(),
            cards: cells.number(Some(layout.cards), "number of cards", problems),
            has_count: !cells.get(layout.cards).is_empty(),
            container: places.filter(|place| !place.is_empty()).collect::<Vec<_>>().join(", "),
        }
    }

    /// `None` for a row that is no batch, or that has a problem.
    fn into_line(self, legend: &mut Legend, problems: &mut Problems) -> Option<Line> {
        let Self { line, tabulator, batch, cards, container, .. } = self;
        if batch.is_empty() {
            match cards {
                Some(cards @ 1..) => {
                    problems.add("A row has cards but no batch", line, format!("{cards} cards"))
                }
                _ => legend.pass_row(line, "no batch and no cards"),
            }
            return None;
        }
        if !self.has_count {
            let kind = "A batch has no number of cards. Write 0 if it has none";
            problems.add(kind, line, cell::quoted(&batch));
        }
        let is_damaged = |name: &&String| cell::is_scientific(name) || name.starts_with("#REF");
        if let Some(name) = [&tabulator, &batch].into_iter().find(is_damaged) {
            let kind = "A name is damaged. Type it again, in a column formatted as text";
            problems.add(kind, line, cell::quoted(name));
        }
        Some(Line { batch: Batch { tabulator, batch, cards: cards? }, container })
    }
}
