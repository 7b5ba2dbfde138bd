//! Accounts for the fields of JSON and XML records.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::Node;
use crate::import::legend::{Legend, Thing};
use crate::import::problems::clip;

const MAX_UNKNOWN: usize = 100;

/// The fields that a format is known to have. Spaces part the names in a list.
pub struct Vocabulary {
    /// Those that a clerk would want to check, each with what it is taken to be.
    pub explained: &'static [(&'static str, &'static str)],
    /// The others that are read.
    pub used: &'static str,
    /// Those that bear on no vote or card. Nothing inside them is looked at.
    pub harmless: &'static str,
}

#[derive(Clone, Copy)]
struct Known {
    /// Nothing for a harmless field.
    meaning: Option<&'static str>,
    is_met: bool,
}

/// The fields that have been met.
#[derive(Clone)]
pub struct Fields {
    known: HashMap<&'static [u8], Known>,
    unknown: BTreeSet<String>,
}

impl Fields {
    pub fn new(vocabularies: &[&Vocabulary]) -> Self {
        let mut known = HashMap::default();
        for vocabulary in vocabularies {
            let explained =
                vocabulary.explained.iter().map(|&(name, meaning)| (name, Some(meaning)));
            let used = vocabulary.used.split_whitespace().map(|name| (name, Some("")));
            let harmless = vocabulary.harmless.split_whitespace().map(|name| (name, None));
            for (name, meaning) in explained.chain(used).chain(harmless) {
                known.entry(name.as_bytes()).or_insert(Known { meaning, is_met: false });
            }
        }
        Self { known, unknown: BTreeSet::new() }
    }

    /// Notes a field, and says whether it is one that is read.
    #[inline]
    pub fn meet(&mut self, name: &str) -> bool {
        self.meet_bytes(name.as_bytes())
    }

    #[inline]
    pub fn meet_bytes(&mut self, name: &[u8]) -> bool {
        if let Some(known) = self.known.get_mut(name) {
            known.is_met = true;
            return known.meaning.is_some();
        }
        let name = String::from_utf8_lossy(name);
        if self.unknown.len() < MAX_UNKNOWN && !self.unknown.contains(&*name) {
            self.unknown.insert(clip(&name, 100));
        }
        false
    }

    /// Notes every field in a record.
    pub fn meet_all(&mut self, record: Node<'_>) {
        for field in record.children() {
            if self.meet(field.name()) {
                self.meet_all(field);
            }
        }
    }

    /// Takes in what another thread has met.
    pub fn absorb(&mut self, other: &Self) {
        let met = other.known.iter().filter(|(_, known)| known.is_met).map(|(name, _)| *name);
        for name in met.chain(other.unknown.iter().map(String::as_bytes)) {
            self.meet_bytes(name);
        }
    }

    pub fn finish(self, legend: &mut Legend) {
        let mut met: Vec<_> = self.known.into_iter().filter(|(_, known)| known.is_met).collect();
        met.sort_by_key(|&(name, known)| (known.meaning == Some(""), name));
        for (name, known) in met {
            let name = &String::from_utf8_lossy(name);
            match known.meaning {
                Some(meaning) => legend.used(Thing::Field, name, meaning),
                None => legend.harmless(Thing::Field, name),
            }
        }
        self.unknown.iter().for_each(|name| legend.unknown(Thing::Field, name));
    }
}
