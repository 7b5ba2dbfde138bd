//! Names of contests and choices, as files spell them.

use super::person::Person;
use crate::election::{MAX_CHOICES, WRITE_IN};
use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::problems::clip;
use super::source::natural_order;
use crate::error::{Result, ensure};
use crate::text::{name_key, narrow};

pub const MAX_NAME_BYTES: usize = 1000;
/// Words by which ballots answer a question.
#[rustfmt::skip]
const ANSWERS: [&str; 14] = [
    "yes", "no", "for", "against", "approve", "approved", "reject", "rejected", "retain", "remove",
    "repeal", "repealed", "maintain", "maintained",
];

/// Refuses one more choice for a contest that has so many in its file. The limit here is looser
/// than the record's, since write-in lines and party lines are still to be joined.
pub fn check_room(choices: usize, contest: &str) -> Result<()> {
    ensure!(
        choices < 10 * MAX_CHOICES,
        "\"{contest}\" has thousands of choices; the limit is {} besides {WRITE_IN}.",
        MAX_CHOICES - 1
    );
    Ok(())
}

/// The name on one line, with single spaces.
pub fn tidy(name: &str) -> String {
    name.split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// As [`tidy`], refusing what is too long to be a name.
pub fn checked(name: &str) -> Result<String> {
    ensure!(
        name.len() <= MAX_NAME_BYTES,
        "the name \"{}\" is longer than the limit of {MAX_NAME_BYTES} bytes. Look for a missing \
         quotation mark.",
        clip(name, 60)
    );
    Ok(tidy(name))
}

/// Only the letters and digits, in lower case.
pub fn squeeze(text: &str) -> String {
    text.chars().map(narrow).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a name is this one, in any case, where `*` stands for any text.
pub fn fits_pattern(name: &str, pattern: &str) -> bool {
    let (name, pattern) = (name.to_lowercase(), pattern.to_lowercase());
    let mut parts = pattern.split('*');
    let rest = parts.next().and_then(|first| name.strip_prefix(first));
    let Some(last) = parts.next_back() else { return rest == Some("") };
    let after = |rest: &'_ str, part| rest.find(part).map(|at| at + str::len(part));
    let rest =
        rest.and_then(|rest| parts.try_fold(rest, |rest, part| rest.get(after(rest, part)?..)));
    rest.is_some_and(|rest| rest.ends_with(last))
}

/// The words of a text, squeezed.
pub fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric()).map(squeeze).filter(|word| !word.is_empty())
}

/// Whether a squeezed text is nothing but words from some lists, in which spaces part them.
pub fn is_made_of(key: &str, lists: &[&str]) -> bool {
    const LONGEST: usize = 63;
    // Bit n says that the first n bytes are whole words.
    let mut ends = u64::from(key.len() <= LONGEST);
    for start in 0..key.len().min(LONGEST) {
        if ends >> start & 1 == 1 {
            let known = lists.iter().flat_map(|list| list.split_whitespace());
            for word in known.filter(|word| key.as_bytes()[start..].starts_with(word.as_bytes())) {
                ends |= 1 << (start + word.len());
            }
        }
    }
    (1..=LONGEST).contains(&key.len()) && ends >> key.len() & 1 == 1
}

/// Whether the name stands for a write-in line or the pool of write-ins, and not for a person.
pub fn is_write_in(name: &str) -> bool {
    let letters: String = squeeze(name).chars().filter(|c| !c.is_ascii_digit()).collect();
    let Some((before, after)) = letters.split_once("writein") else {
        return matches!(letters.as_str(), "uwi" | "undeclared" | "scattering" | "allothers");
    };
    let pools = [
        "",
        "uncertified",
        "undeclared",
        "unresolved",
        "unqualified",
        "unassigned",
        "unofficial",
        "other",
        "total",
    ];
    pools.contains(&before)
        && ["", "s", "line", "votes", "total", "totals", "other"].contains(&after)
}

/// The name less a vendor's number at its end: `Ann Lee (4722)`.
pub fn without_id(name: &str) -> &str {
    let parts = name.strip_suffix(')').and_then(|name| name.rsplit_once('('));
    parts.filter(|(_, id)| id.parse::<u64>().is_ok()).map_or(name, |(name, _)| name.trim_end())
}

/// Numbers the names that are the same but for case and spacing, in the order of their keys:
/// `Mayor`, `Mayor (2)`.
///
/// Takes keys and names. A missing name is replaced by its key.
pub fn distinct<'a>(items: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<String> {
    let items: Vec<_> = items.into_iter().collect();
    let mut names: Vec<String> =
        items.iter().map(|(key, name)| tidy(if name.is_empty() { key } else { name })).collect();
    let mut taken: HashSet<String> = names.iter().map(|name| name_key(name)).collect();
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by(|&a, &b| natural_order(items[a].0, items[b].0));
    let mut last_numbers = HashMap::default();
    for at in order {
        let number: &mut u32 = last_numbers.entry(name_key(&names[at])).or_default();
        *number += 1;
        if *number > 1 {
            while !taken.insert(name_key(&format!("{} ({number})", names[at]))) {
                *number += 1;
            }
            names[at] = format!("{} ({number})", names[at]);
        }
    }
    names
}

/// A contest's name, apart from the rule that some files write after it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Heading {
    pub name: String,
    /// Marks allowed, or seats if it is ranked.
    pub vote_for: Option<u16>,
    pub ranks: Option<u16>,
}

impl Heading {
    /// Reads `Name (Vote For=2)`, `Name (Vote For 2)` and `Name (Number of positions=1, Number of
    /// ranks=4)`.
    pub fn parse(text: &str) -> Self {
        let ruled = || {
            let (name, rule) = text
                .trim_end()
                .strip_suffix(|c| narrow(c) == ')')?
                .rsplit_once(|c| narrow(c) == '(')?;
            let name = tidy(name);
            let rule = squeeze(rule);
            let rule = rule.strip_prefix("votefor").or(rule.strip_prefix("numberofpositions"))?;
            Some(match rule.split_once("numberofranks") {
                Some((seats, ranks)) => Self {
                    name,
                    vote_for: Some(seats.parse().ok()?),
                    ranks: Some(ranks.parse().ok()?),
                },
                None => Self { name, vote_for: Some(rule.parse().ok()?), ranks: None },
            })
        };
        ruled().unwrap_or_else(|| Self { name: tidy(text), vote_for: None, ranks: None })
    }
}

/// Whether a choice answers a question, and so names nobody.
pub fn is_answer(name: &str) -> bool {
    words(name).any(|word| ANSWERS.contains(&&*word))
}

/// Whether a choice is the answer that passes a measure: `Yes`, `Bonds - Yes`, `For the levy`.
pub fn is_yes(name: &str) -> bool {
    let has = |wanted: &[&str]| words(name).any(|word| wanted.contains(&&*word));
    has(&["yes", "for", "approve", "approved"]) && !has(&["no", "not", "against"])
}

/// The choices that are people, by which a contest can be known under another name.
pub fn candidates<'a>(names: impl IntoIterator<Item = &'a String>) -> BTreeSet<String> {
    let people = names.into_iter().filter(|name| !is_write_in(name) && !is_answer(name));
    people.map(|name| Person::of(name).key()).collect()
}

/// Whether a contest is the mark that votes for a party's candidate in every other.
pub fn is_straight_party(contest: &str) -> bool {
    let name = squeeze(contest);
    ["straightparty", "straightpolitical", "straightticket", "straightvot"]
        .iter()
        .any(|words| name.contains(words))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn namesakes_are_numbered_by_key_and_never_collide() {
        let names = distinct([("10", "Mayor"), ("9", "MAYOR"), ("11", "Mayor (2)"), ("c4", "")]);
        assert_eq!(names, ["Mayor (3)", "MAYOR", "Mayor (2)", "c4"]);
    }

    #[test]
    fn a_write_in_line_is_told_from_a_write_in_candidate() {
        for name in [
            "Write-in",
            "WRITE IN",
            "write_in",
            "Write-in-119",
            "Uncertified Write In",
            "UWI",
            "Write-ins",
        ] {
            assert!(is_write_in(name), "{name}");
        }
        for name in ["Ann Lee (Write-in)", "Write-in: Ann Lee", "Wright", ""] {
            assert!(!is_write_in(name), "{name}");
        }
    }
}
