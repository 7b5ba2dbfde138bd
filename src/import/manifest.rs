//! Ballot manifests: how many cards each batch holds, and where it is kept.

use foldhash::HashMap;

use super::deck::MAX_CARDS;

use super::problems::Problems;
use super::table::{self, Cells, Table, cell, has};
use crate::election::Batch;
use crate::error::{Result, ensure};
use crate::text::{listed, name_key, thousands};

/// A line of the manifest, with what is never published.
#[derive(Debug, Clone)]
pub struct Line {
    pub batch: Batch,
    pub container: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Cards,
    /// A count that gives way to one of cards, since a ballot may be several.
    Ballots,
    Batch,
    Tabulator,
    Container,
}

/// Counties word their headings in dozens of ways, so a heading is known by a word in it.
fn role(key: &str) -> Option<Role> {
    let any = |words: &[&str]| words.iter().any(|word| key.contains(word));
    let counts = !any(&["type", "style", "name", "date", "first", "last", "start", "group"])
        && !key.ends_with("id");
    Some(match () {
        () if any(&["location", "container", "storage", "box"]) || key.starts_with("bin") => {
            Role::Container
        }
        () if counts && any(&["card", "sheet"]) => Role::Cards,
        () if counts
            && (any(&["ballots", "ofballot", "quantity", "qty", "size"])
                || key.ends_with("count")) =>
        {
            Role::Ballots
        }
        () if matches!(key, "total" | "batchtotal") => Role::Ballots,
        () if any(&["batch"]) && !any(&["type", "date"]) => Role::Batch,
        () if any(&["tabulat", "scanner", "device", "machine", "workstation", "scancomputer"]) => {
            Role::Tabulator
        }
        () => return None,
    })
}

fn with_role(keys: &[String], wanted: Role) -> Vec<usize> {
    (0..keys.len()).filter(|&at| role(&keys[at]) == Some(wanted)).collect()
}

/// The columns that may be the batch and the count. Clear Ballot calls a batch a box.
fn candidates(keys: &[String]) -> [Vec<usize>; 2] {
    let or = |first: Vec<usize>, second: Vec<usize>| if first.is_empty() { second } else { first };
    let boxes = keys.iter().position(|key| key == "boxid").into_iter().collect();
    [
        or(with_role(keys, Role::Batch), boxes),
        or(with_role(keys, Role::Cards), with_role(keys, Role::Ballots)),
    ]
}

/// Colorado reads by position: county, tabulator, batch, cards, location.
fn is_colorado(keys: &[String]) -> bool {
    let holds = |at: usize, roles: &[Role]| {
        keys.get(at).and_then(|key| role(key)).is_some_and(|r| roles.contains(&r))
    };
    let county = keys.first().is_some_and(|key| key.starts_with("county"));
    let known = usize::from(holds(1, &[Role::Tabulator]))
        + usize::from(holds(2, &[Role::Batch]))
        + usize::from(holds(3, &[Role::Cards, Role::Ballots]))
        + usize::from(holds(4, &[Role::Container]))
        + usize::from(county);
    (known >= 3 || (county && holds(2, &[Role::Batch])))
        && keys.len() >= 4
        && !holds(3, &[Role::Container])
}

pub fn is_header(keys: &[String]) -> bool {
    let is_other = has(keys, &["castvoterecord", "cvrnumber", "boxposition", "choice"]);
    !is_other && (is_colorado(keys) || candidates(keys).iter().all(|columns| !columns.is_empty()))
}

struct Layout {
    tabulator: Option<usize>,
    batch: Option<usize>,
    cards: Option<usize>,
    containers: Vec<usize>,
}

impl Layout {
    fn new(table: &Table) -> Result<Self> {
        let by_position = is_colorado(&table.keys);
        let one = |columns: Vec<usize>, position: usize, what: &str| -> Result<Option<usize>> {
            if by_position
                && (columns.contains(&position)
                    || (columns.is_empty() && role(&table.keys[position]).is_none()))
            {
                return Ok(Some(position));
            }
            ensure!(
                columns.len() < 2,
                "{}, line {}: the columns {} could each be the {what}. Remove or rename all but \
                 one.",
                table.path().display(),
                table.header_line,
                listed(columns.iter().take(5).map(|&at| cell::quoted(&table.header[at])))
            );
            Ok(columns.first().copied())
        };
        let [batch, cards] = candidates(&table.keys);
        let batch = one(batch, 2, "batch")?;
        let cards = one(cards, 3, "number of cards")?;
        let tabulator = one(with_role(&table.keys, Role::Tabulator), 1, "tabulator")?;
        let mut containers = with_role(&table.keys, Role::Container);
        containers.retain(|&at| Some(at) != batch);
        if by_position
            && containers.is_empty()
            && table.keys.get(4).is_some_and(|key| role(key).is_none())
        {
            containers.push(4);
        }
        Ok(Self { tabulator, batch, cards, containers })
    }

    fn is_total(&self, row: &Cells) -> bool {
        let unnamed = row.get(self.batch).is_empty() && row.get(self.tabulator).is_empty();
        let labels = |text: &str| cell::is_total(text) || name_key(text).ends_with(" total");
        unnamed
            || [Some(0), self.tabulator, self.batch].iter().any(|&column| labels(row.get(column)))
    }

    /// `None` for a row that is no batch, or that has a problem.
    fn line(&self, row: &Cells, cards: Option<u32>, problems: &mut Problems) -> Option<Line> {
        let tabulator = row.get(self.tabulator);
        let batch = row.get(self.batch);
        if batch.is_empty() {
            if let Some(cards @ 1..) = cards {
                problems.add("A row has cards but no batch", row.line, format!("{cards} cards"));
            }
            return None;
        }
        if row.get(self.cards).is_empty() {
            problems.add(
                "A batch has no number of cards. Write 0 if it has none",
                row.line,
                cell::quoted(batch),
            );
        }
        if let Some(name) = [tabulator, batch]
            .into_iter()
            .find(|name| cell::is_scientific(name) || name.starts_with("#REF"))
        {
            problems.add(
                "A name is damaged. Type it again, in a column formatted as text",
                row.line,
                cell::quoted(name),
            );
        }
        let places: Vec<_> = self
            .containers
            .iter()
            .map(|&at| row.get(at))
            .filter(|place| !place.is_empty())
            .collect();
        let batch =
            Batch { tabulator: tabulator.to_owned(), batch: batch.to_owned(), cards: cards? };
        Some(Line { batch, container: places.join(", ") })
    }
}

pub fn read(mut table: Table) -> Result<Vec<Line>> {
    let layout = Layout::new(&table)?;
    let mut problems = Problems::default();
    let mut row = Cells::default();
    let mut lines = Vec::new();
    let mut labels = HashMap::default();
    let mut sum = 0_u64;
    let mut sum_at_last_total = 0;
    while table.next_row(&mut row, table::reach(&[layout.batch, layout.cards]), &mut problems)? {
        let cards: Option<u32> = row.number(layout.cards, "number of cards", &mut problems);
        if layout.is_total(&row) {
            // A subtotal covers the rows since the last one. After a bad row the sum says nothing.
            let wrong = |&total: &u32| {
                ![sum, sum - sum_at_last_total].contains(&total.into()) && problems.is_empty()
            };
            if let Some(total) = cards.filter(|&total| total > 0).filter(wrong) {
                let detail =
                    format!("it says {}, and they add up to {}", thousands(total), thousands(sum));
                problems.add(
                    "A row of totals, or with no batch, is not the sum of the batches above it",
                    row.line,
                    detail,
                );
            }
            sum_at_last_total = if cards.is_some() { sum } else { sum_at_last_total };
        } else if let Some(line) = layout.line(&row, cards, &mut problems) {
            if let Some(first) = labels.insert(name_key(&line.batch.label()), row.line) {
                let detail = format!("{}, also on line {first}", cell::quoted(&line.batch.label()));
                problems.add("A batch is listed twice. Give each one row", row.line, detail);
            }
            sum += u64::from(line.batch.cards);
            lines.push(line);
        }
    }
    problems.finish(table.path())?;
    let file = table.path().display();
    ensure!(!lines.is_empty(), "{file} has a header but lists no batches.");
    ensure!(
        sum <= MAX_CARDS.into(),
        "{file} lists {} cards; the limit is {}.",
        thousands(sum),
        thousands(MAX_CARDS)
    );
    Ok(lines)
}
