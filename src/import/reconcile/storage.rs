//! What a pull list needs and the public must not see: storage places, and the real names behind
//! aliases.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::findings::Findings;
use super::rows::Rows;
use crate::election::{Batch, Place, Row};
use crate::error::Result;
use crate::import::deck::IdKind;
use crate::import::packed::Texts;
use crate::import::problems::some_of;

const ALIAS: &str = "card-";

/// Where to find a card, under its real names. What is not known is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Location {
    pub container: String,
    pub tabulator: String,
    pub batch: String,
    /// The id printed on the card. Under aliases, also the real id of a card that has no position.
    pub printed_id: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Shelf {
    container: String,
    tabulator: String,
    batch: String,
    /// Whether its cards' ids are printed on them.
    printed: bool,
}

/// The office's private guide from a published row to the paper.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Storage {
    /// By published tabulator and batch.
    shelves: BTreeMap<String, Shelf>,
    /// Under aliases, the id to look for in each row.
    real_ids: Option<Texts>,
}

fn key(tabulator: &str, batch: &str) -> String {
    format!("{tabulator}\n{batch}")
}

impl Storage {
    /// Takes a row's id and place as they were published.
    pub fn locate(&self, ballot_id: &str, place: &Place) -> Location {
        let shelf = self.shelves.get(&key(&place.tabulator, &place.batch));
        let printed_id = match &self.real_ids {
            Some(ids) => {
                let row = ballot_id
                    .rsplit_once(ALIAS)
                    .and_then(|(_, row)| row.parse::<usize>().ok()?.checked_sub(1));
                row.map(|row| ids.get(row)).filter(|id| !id.is_empty())
            }
            None => Some(ballot_id).filter(|id| {
                shelf.is_some_and(|shelf| shelf.printed) && !id.starts_with("no-cvr-")
            }),
        };
        Location {
            container: shelf.map(|shelf| shelf.container.clone()).unwrap_or_default(),
            tabulator: shelf.map_or(&place.tabulator, |shelf| &shelf.tabulator).clone(),
            batch: shelf.map_or(&place.batch, |shelf| &shelf.batch).clone(),
            printed_id: printed_id.map(str::to_owned),
        }
    }

    /// `containers` goes with the rows' batches. With `aliases`, the rows lose their real names to
    /// the storage.
    pub(super) fn new(rows: &mut Rows, containers: Vec<String>, aliases: bool) -> Result<Self> {
        let mut printed = vec![true; rows.batches.len()];
        for (entry, row) in rows.entries.iter().zip(1..) {
            printed[entry.batch as usize] &=
                entry.id == IdKind::Printed || rows.style(Row(row)).is_none();
        }
        let real = rows.batches.clone();
        let real_ids = aliases.then(|| alias(rows)).transpose()?;
        let containers = containers.into_iter().chain(std::iter::repeat(String::new()));
        let shelves = real.into_iter().zip(containers).zip(printed).map(
            |((Batch { tabulator, batch, .. }, container), printed)| Shelf {
                container,
                tabulator,
                batch,
                printed,
            },
        );
        let keys = rows.batches.iter().map(|batch| key(&batch.tabulator, &batch.batch));
        Ok(Self { shelves: keys.zip(shelves).collect(), real_ids })
    }
}

/// Renames tabulators `T1`, batches `B1` and cards `card-1`, in order. Gives the ids to look for.
fn alias(rows: &mut Rows) -> Result<Texts> {
    let mut tabulators = HashMap::default();
    for (batch, number) in rows.batches.iter_mut().zip(1..) {
        if !batch.tabulator.is_empty() {
            let next = tabulators.len() + 1;
            batch.tabulator =
                format!("T{}", tabulators.entry(batch.tabulator.clone()).or_insert(next));
        }
        if !batch.batch.is_empty() {
            batch.batch = format!("B{number}");
        }
    }
    let mut real = Texts::default();
    let mut neutral = Texts::default();
    for (entry, row) in rows.entries.iter().zip(1..) {
        let needed =
            entry.id == IdKind::Printed || (entry.position == 0 && entry.id != IdKind::None);
        real.push(if needed { rows.id(Row(row)) } else { "" })?;
        neutral.push(&format!("{ALIAS}{row}"))?;
    }
    rows.ids = neutral;
    Ok(real)
}

/// Whether a name seems to tell where or how its cards were cast.
fn is_telling(name: &str) -> bool {
    const STEMS: [&str; 17] = [
        "poll",
        "precinct",
        "mail",
        "absentee",
        "early",
        "election",
        "provisional",
        "uocava",
        "overseas",
        "military",
        "person",
        "dropbox",
        "center",
        "school",
        "church",
        "library",
        "accessible",
    ];
    const WORDS: [&str; 13] = [
        "pct", "vbm", "abm", "abs", "av", "ev", "ed", "prov", "vspc", "ward", "drop", "hall", "bmd",
    ];
    let name = name.to_lowercase();
    STEMS.iter().any(|stem| name.contains(stem))
        || name.split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word))
}

/// Warns of names that would narrow down who cast a card. Gives whether there are any.
pub(super) fn warn_of_telling_names(rows: &Rows, findings: &mut Findings) -> bool {
    let mut telling: Vec<String> =
        rows.batches.iter().map(Batch::label).filter(|label| is_telling(label)).collect();
    // Ids follow a pattern, so a sample shows it. Hex digits spell short words by chance.
    let sample =
        (1..=rows.len()).step_by(rows.len() as usize / 1000 + 1).map(|row| rows.id(Row(row)));
    let worded = sample.filter(|id| !id.chars().all(|c| c.is_ascii_hexdigit() || c == '-'));
    if telling.is_empty() {
        telling.extend(worded.filter(|id| is_telling(id)).take(3).map(str::to_owned));
    }
    if !telling.is_empty() {
        findings.warn(format!(
            "Names such as {} seem to tell where or how cards were cast, which helps to link a \
             card with a voter. Give --aliases to publish neutral names; pull lists will still \
             show the real ones.",
            some_of(&telling)
        ));
    }
    !telling.is_empty()
}
