//! A candidate's name, apart from the party and the vendor's number that a file may write with it.

use super::names::{is_answer, squeeze, without_id};

/// Parties as ballots abbreviate or name them.
const PARTIES: &str = "dem rep con wfp wf wor ind inp lbt lib lbn gre grn ref sam wep una npa dfl \
    d r democrat democratic republican conservative workingfamilies independence independent \
    libertarian green writein";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Person<'a> {
    pub name: &'a str,
    /// What stood before or after the name, and may be a party. Empty if nothing did.
    pub party: &'a str,
    /// Whether that can hardly be anything but a party.
    pub is_sure: bool,
    pub has_number: bool,
}

impl<'a> Person<'a> {
    /// Reads `DEM Ann Lee (4722)`, `Ann Lee (DEM)` and `Ann Lee - DEM`.
    pub fn of(text: &'a str) -> Self {
        let whole = without_id(text);
        let readings = [party_first(whole), party_last(whole)].into_iter().flatten();
        let split =
            readings.min_by_key(|(_, party)| !is_party(party)).filter(|_| !is_answer(whole));
        let (name, party) = split.unwrap_or((whole, ""));
        // In a name that is all capitals, three letters could as well be a first name.
        let looks_like_code = party.len() == 3
            && is_capitals(party)
            && party != "III"
            && name.contains(char::is_lowercase);
        let is_sure = party.is_empty() || is_party(party) || looks_like_code;
        Self { name, party, is_sure, has_number: whole != text }
    }

    /// What the spellings of one name have in common.
    pub fn key(&self) -> String {
        squeeze(self.name)
    }
}

fn is_party(text: &str) -> bool {
    let key = squeeze(text);
    PARTIES.split_whitespace().any(|party| party == key)
}

fn is_capitals(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// A name and the party before it. Shorter capitals are initials.
fn party_first(text: &str) -> Option<(&str, &str)> {
    let (party, name) = text.split_once(' ')?;
    let is_code = (3..=4).contains(&party.len()) && is_capitals(party);
    let is_name = name.contains(' ') || (is_party(party) && name.contains(char::is_lowercase));
    (is_code && is_name).then_some((name.trim_start_matches(['-', ' ']), party))
}

/// A name and the party after it.
fn party_last(text: &str) -> Option<(&str, &str)> {
    let in_brackets = text.strip_suffix(')').and_then(|text| text.rsplit_once('('));
    let (name, party) = in_brackets.or_else(|| text.rsplit_once(" - "))?;
    let name = name.trim_end();
    let is_name = name.contains(' ') || (is_party(party) && !name.is_empty());
    (is_name && !party.contains(|c: char| c.is_ascii_digit())).then_some((name, party.trim()))
}

#[cfg(test)]
#[test]
fn a_party_is_told_from_a_part_of_the_name() {
    let read = |text| {
        let Person { name, party, is_sure, .. } = Person::of(text);
        (name, party, is_sure)
    };
    assert_eq!(read("REP Lee, Ann (4722)"), ("Lee, Ann", "REP", true));
    assert_eq!(read("OAK Ann Lee"), ("Ann Lee", "OAK", true));
    assert_eq!(read("ANN LEE - Working Families"), ("ANN LEE", "Working Families", true));
    assert_eq!(read("BOB VAN DYKE"), ("VAN DYKE", "BOB", false));
    assert_eq!(read("Ann Lee (Jr)"), ("Ann Lee", "Jr", false));
    for whole in ["JR Van Dyke", "SAM JONES", "FOR the bonds", "Plan A - 2"] {
        assert_eq!(read(whole), (whole, "", true));
    }
}
