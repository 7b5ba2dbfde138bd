//! Finds each batch of the CVRs in the manifest.

use crate::import::deck::Synonyms;
use foldhash::HashMap;
use serde::Serialize;

use super::findings::Findings;
use super::sources::Source;
use crate::election::Batch;
use crate::import::subtotals::Counted;
use crate::import::table::cell;
use crate::text::{name_key, plural};

/// A batch whose CVRs are not as many as its cards.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct BatchDifference {
    pub tabulator: String,
    pub batch: String,
    /// Null if the manifest does not list the batch.
    pub cards: Option<u32>,
    /// For a batch with subtotals, its cards that were scanned.
    pub cvrs: u32,
}

/// How the CVRs' batches lie in the manifest.
pub struct Link {
    /// For each batch of the CVRs, its line of the manifest. `None` if the CVRs do not fit.
    pub lines: Option<Vec<u32>>,
    pub differences: Vec<BatchDifference>,
}

/// A name as a spreadsheet would leave it: `007` and `7.0` are `7`.
fn loosely(name: &str) -> String {
    cell::whole::<u64>(name).map_or_else(|| name_key(name), |number| number.to_string())
}

/// The manifest's lines by one form of their names. A form that two lines share finds neither.
struct Index {
    form: fn(&str) -> String,
    lines: HashMap<(String, String), Option<u32>>,
}

impl Index {
    fn new(manifest: &[Batch], form: fn(&str) -> String) -> Self {
        let mut lines = HashMap::default();
        for (batch, at) in manifest.iter().zip(0..) {
            // Under no tabulator too, for CVRs that name none.
            for tabulator in [form(&batch.tabulator), String::new()] {
                let line = lines.entry((tabulator, form(&batch.batch))).or_insert(Some(at));
                *line = line.filter(|&line| line == at);
            }
        }
        Self { form, lines }
    }

    fn find(&self, tabulator: &str, batch: &str) -> Option<Option<u32>> {
        self.lines.get(&((self.form)(tabulator), (self.form)(batch))).copied()
    }
}

/// For each batch that has subtotals, its line of the manifest if it has one of its own.
pub fn link_subtotals(
    counted: &[Counted],
    manifest: &[Batch],
    findings: &mut Findings,
) -> Vec<Option<u32>> {
    let indexes = [Index::new(manifest, name_key), Index::new(manifest, loosely)];
    let has_tabulators = manifest.iter().any(|batch| !batch.tabulator.is_empty());
    let mut taken = vec![false; manifest.len()];
    let link = |Counted { tabulator, batch, scanned }: &Counted| {
        let own = Batch { tabulator: tabulator.clone(), batch: batch.clone(), cards: 0 }.label();
        let tabulator = if has_tabulators { tabulator } else { "" };
        let kind = match indexes.iter().find_map(|index| index.find(tabulator, batch)) {
            Some(Some(line)) if !std::mem::replace(&mut taken[line as usize], true) => {
                let cards = manifest[line as usize].cards;
                if let Some(scanned) = scanned.filter(|&scanned| scanned > cards) {
                    findings.bar(
                        "More cards of a batch were scanned than the manifest has. Count it again, \
                         and look for cards scanned twice. Never change the manifest to fit",
                        format!("\"{own}\" has {scanned} scanned and {}", plural(cards, "card")),
                    );
                }
                return Some(line);
            }
            Some(Some(_)) => "Two batches of the subtotals are one line of the manifest",
            Some(None) => {
                "A batch of the subtotals could be more than one line of the manifest. Give them a \
                 column \"tabulator\""
            }
            None => "A batch of the subtotals is not in the manifest. Correct one of them",
        };
        findings.bar(kind, cell::quoted(&own));
        None
    };
    counted.iter().map(link).collect()
}

/// `cvrs` lists the CVRs' batches, each with its number of CVRs. `sources` shows which lines of the
/// manifest have subtotals.
pub fn link(
    cvrs: &[Batch],
    synonyms: &Synonyms,
    (manifest, sources): (&[Batch], &[Source]),
    accepts_extra: bool,
    findings: &mut Findings,
) -> Link {
    let indexes = [Index::new(manifest, name_key), Index::new(manifest, loosely)];
    let has_tabulators = manifest.iter().any(|batch| !batch.tabulator.is_empty());
    let mut found: Vec<(u32, Option<&Batch>)> = vec![(0, None); manifest.len()];
    let mut lines = Vec::new();
    let mut differences = Vec::new();
    let mut fits = true;
    let difference = |batch: &Batch, cards, cvrs| BatchDifference {
        tabulator: batch.tabulator.clone(),
        batch: batch.batch.clone(),
        cards,
        cvrs,
    };
    for batch in cvrs {
        let find = |(tabulator, batch)| {
            let tabulator = if has_tabulators { tabulator } else { "" };
            indexes.iter().find_map(|index| index.find(tabulator, batch))
        };
        let detail = || format!("\"{}\", with {}", batch.label(), plural(batch.cards, "CVR"));
        match synonyms.of(&batch.tabulator, &batch.batch).into_iter().find_map(find) {
            Some(Some(line)) if matches!(sources[line as usize], Source::Subtotals(_)) => findings.bar(
                "A batch is given both as CVRs and as subtotals, so its votes would count twice. \
                 Take it out of the subtotals and, if its cards are out of order, name it with --pool",
                detail(),
            ),
            Some(Some(line)) => {
                let (count, first) = &mut found[line as usize];
                *count += batch.cards;
                lines.push(line);
                if loosely(&first.get_or_insert(batch).tabulator) == loosely(&batch.tabulator) {
                    continue;
                }
                findings.bar(
                    "Two tabulators have a batch of one name. Give the manifest a Tabulator column",
                    detail(),
                );
            }
            Some(None) => findings
                .bar("A batch of the CVRs could be more than one line of the manifest", detail()),
            None if batch.batch.is_empty() => findings.bar(
                "CVRs name no batch, so they cannot be matched with the manifest. For ES&S give \
                 --ballots-table; otherwise ask for an export with batches, give --pool \"*\" \
                 to audit all the cards as one pool, or leave out --manifest",
                plural(batch.cards, "CVR"),
            ),
            None => {
                findings.bar(
                    "A batch of the CVRs is not in the manifest. Correct the manifest",
                    detail(),
                );
                differences.push(difference(batch, None, batch.cards));
            }
        }
        fits = false;
    }
    for ((found, batch), source) in found.iter_mut().zip(manifest).zip(sources) {
        if let Source::Subtotals(scanned) = source {
            found.0 = scanned.unwrap_or(batch.cards).min(batch.cards);
        }
    }
    for (batch, &(cvrs, _)) in
        manifest.iter().zip(&found).filter(|(batch, (cvrs, _))| batch.cards != *cvrs)
    {
        differences.push(difference(batch, Some(batch.cards), cvrs));
        let damaged = [&batch.tabulator, &batch.batch]
            .into_iter()
            .find(|name| cell::spreadsheet_damage(name).is_some());
        if cvrs > batch.cards && !accepts_extra {
            let detail = format!(
                "\"{}\" has {} and {}",
                batch.label(),
                plural(cvrs, "CVR"),
                plural(batch.cards, "card")
            );
            findings.bar(
                "A batch has more CVRs than cards. Count it again, and look for cards scanned \
                 twice. Never change the manifest to fit the CVRs. If the difference stands, give \
                 --accept-extra-cvrs REASON",
                detail,
            );
            fits = false;
        } else if let Some(name) = damaged.filter(|_| cvrs == 0 && !fits) {
            let kind = "A name in the manifest matches no CVRs. Type it again, in a column \
                 formatted as text";
            findings.bar(kind, cell::quoted(name));
        }
    }
    Link { lines: fits.then_some(lines), differences }
}
