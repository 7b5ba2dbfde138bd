//! Other names that a voting system has for its tabulators and batches. A manifest may use any.

use foldhash::HashMap;

/// The most other names that are kept for one name.
const MAX_SYNONYMS: usize = 4;

type Names = HashMap<String, Vec<String>>;

#[derive(Debug, Default)]
pub struct Synonyms {
    tabulators: Names,
    /// By tabulator.
    batches: HashMap<String, Names>,
}

impl Synonyms {
    pub fn add_tabulator(&mut self, name: &str, other: &str) {
        add(&mut self.tabulators, name, other);
    }

    pub fn add_batch(&mut self, tabulator: &str, name: &str, other: &str) {
        add(self.batches.entry(tabulator.to_owned()).or_default(), name, other);
    }

    /// Each way to name a batch, starting with this one.
    pub fn of<'a>(&'a self, tabulator: &'a str, batch: &'a str) -> Vec<(&'a str, &'a str)> {
        let all = |names: Option<&'a Names>, name: &'a str| {
            let others = names.and_then(|names| names.get(name)).into_iter().flatten();
            [name].into_iter().chain(others.map(String::as_str))
        };
        let batches = |own| all(self.batches.get(tabulator), batch).map(move |batch| (own, batch));
        all(Some(&self.tabulators), tabulator).flat_map(batches).collect()
    }
}

fn add(names: &mut Names, name: &str, other: &str) {
    if other.is_empty() || other == name {
        return;
    }
    let known = names.get(name).map_or(&[][..], Vec::as_slice);
    if known.len() < MAX_SYNONYMS && !known.iter().any(|it| it == other) {
        names.entry(name.to_owned()).or_default().push(other.to_owned());
    }
}
