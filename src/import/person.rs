//! A candidate's name, apart from the party and the vendor's number that a file may write with it.

use unicode_normalization::UnicodeNormalization;

use super::names::{is_answer, is_made_of, squeeze, words};

/// Parties as ballots abbreviate or name them.
const PARTIES: &str = "dem rep con wfp wf wor ind inp lbt lib lbn gre grn ref sam wep una npa dfl \
    d r democrat democratic republican conservative workingfamilies independence independent \
    libertarian green writein";

/// What is left of a party's own line, such as `Green Party`, is no person's name.
const NO_NAMES: &str = "party ticket straight ballot primary slate electors nominee candidate the";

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
    /// Reads `DEM Ann Lee (4722)`, `(D) Ann Lee`, `Ann Lee - DEM` and `Ann Lee, Democrat`.
    pub fn of(text: &'a str) -> Self {
        let whole = without_number(text);
        let has_number = whole != text;
        let set_off = set_off(whole).map(|(name, party)| (name, party, is_party(party)));
        // A party that nothing sets off could be a name too, as Sam and Green are.
        let run_in = run_in(whole).map(|(name, party)| {
            (name, party, is_party(party) && (is_capitals(party) || party.len() > "Green".len()))
        });
        let readings = set_off.chain(run_in).filter_map(|(name, party, is_known)| {
            // In a name that is all capitals, three letters could as well be a first name.
            let is_code = party.len() == 3 && is_capitals(party) && party != "III";
            let is_plain = name.contains(char::is_lowercase);
            let is_whole =
                name.split_once(' ').is_some_and(|(first, _)| squeeze(first).len() > 1 || is_known);
            let is_sure = (is_known && (is_whole || is_plain)) || (is_code && is_plain);
            let is_name = (is_whole || (is_known && party != "SAM"))
                && !is_made_of(&squeeze(name), &[NO_NAMES]);
            is_name.then_some((is_known, Self { name, party, is_sure, has_number }))
        });
        let best = readings.min_by_key(|(is_known, person)| (!is_known, !person.is_sure));
        let plain = Self { name: whole, party: "", is_sure: true, has_number };
        best.filter(|_| !is_answer(whole)).map_or(plain, |(_, person)| person)
    }

    /// What the spellings of one name have in common: its words in any order, without accents or
    /// middle initials.
    pub fn key(&self) -> String {
        let is_accent = |c: &char| ('\u{300}'..='\u{36f}').contains(c);
        let name: String = self.name.nfd().filter(|c| !is_accent(c)).collect();
        let name = name.replace(['\'', '’'], "");
        let mut words: Vec<String> = words(&name).filter(|word| word != "and").collect();
        if words.iter().any(|word| word.contains(char::is_numeric)) {
            return words.join(" ");
        }
        if let [_, middle, _] = &words[..]
            && middle.len() == 1
        {
            words.remove(1);
        }
        words.sort();
        words.join(" ")
    }

    /// Whether two names of one key each have a middle initial, and not the same.
    pub fn has_other_initial(&self, other: &Self) -> bool {
        let initial = |name| words(name).nth(1).filter(|word| word.len() == 1);
        initial(self.name).zip(initial(other.name)).is_some_and(|(one, other)| one != other)
    }
}

/// The name less an id at its end: `(4722)`, `[4722]` or `(CND0012)`.
pub fn without_number(text: &str) -> &str {
    let parts = text.strip_suffix([')', ']']).and_then(|text| text.rsplit_once(['(', '[']));
    let is_id = |id: &str| {
        let digits = id.trim_start_matches(|c: char| c.is_ascii_uppercase());
        digits.parse::<u64>().is_ok()
    };
    parts.filter(|(_, id)| is_id(id)).map_or(text, |(name, _)| name.trim_end())
}

fn is_party(text: &str) -> bool {
    let key = squeeze(text);
    PARTIES.split_whitespace().any(|party| party == key.strip_suffix("party").unwrap_or(&key))
}

fn is_capitals(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// The name, and what brackets or a mark set off from it. After a comma or a slash there may be a
/// first name or a running mate, so only a known party counts there.
fn set_off(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let last = text.strip_suffix(')').and_then(|text| text.rsplit_once('('));
    let first = text.strip_prefix('(').and_then(|text| text.split_once(')'));
    let marked =
        text.rsplit_once([',', '/']).filter(|(_, party)| is_party(party) && party.trim() != "Sam");
    let readings =
        [last, first.map(|(party, name)| (name, party)), text.rsplit_once(" - "), marked];
    let trimmed = readings.into_iter().flatten().map(|(name, party)| (name.trim(), party.trim()));
    trimmed.filter(|(_, party)| !party.contains(char::is_numeric))
}

/// The name, and one or two words at either end that may be a party. Shorter capitals are initials.
fn run_in(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let first = text
        .match_indices(' ')
        .take(2)
        .map(|(at, _)| (text[at..].trim_start_matches(['-', ' ']), &text[..at]));
    let last = text.rmatch_indices(' ').take(2).map(|(at, _)| (&text[..at], &text[at + 1..]));
    let is_code = |party: &str| (3..=4).contains(&party.len()) && is_capitals(party);
    let is_known = |party: &str| party.len() > 2 && is_party(party);
    let first = first.filter(move |(_, party)| is_code(party) || is_known(party));
    first.chain(last.filter(move |(name, party)| {
        is_known(party) || (is_code(party) && name.contains(char::is_lowercase))
    }))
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
    for text in [
        "Ann Lee DEM",
        "(D) Ann Lee",
        "Ann Lee, Democrat",
        "Ann Lee / CON [7]",
        "Working Families Ann Lee",
    ] {
        assert_eq!((read(text).0, read(text).2), ("Ann Lee", true), "{text}");
    }
    assert_eq!(read("Sam Lee Jones"), ("Lee Jones", "Sam", false));
    for text in ["Lée, Ann", "ANN M. LEE"] {
        assert_eq!(Person::of(text).key(), Person::of("Ann Lee").key());
    }
    for party in ["Democratic Party", "Straight Republican", "REP Ticket", "Party Ballot - DEM"] {
        assert_eq!(read(party), (party, "", true));
    }
    for whole in ["Al Green", "Lee, Sam", "JR Van Dyke", "SAM JONES", "FOR the bonds", "Plan A - 2"]
    {
        assert_eq!(read(whole), (whole, "", true));
    }
}
