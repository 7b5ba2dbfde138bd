//! What a board's typing means.
//!
//! The short answers are signs on the number pad and not letters, since `n` could as well be a vote
//! for No.

use super::Parsed;
use crate::election::{Choice, Contest};
use crate::text::{listed, name_key, plain};

/// An answer about a contest, or about one rank of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Typed {
    Marks(Vec<Choice>),
    Blank,
    /// This rank and all later ones are blank.
    RestBlank,
    Overvote,
    NoConsensus,
    NotOnCard,
    /// Neither this contest nor any later one is on the card.
    RestNotOnCard,
    Back,
    Skip,
    Quit,
}

/// Each answer's sign, and the words for it.
const SIGNS: [(&str, &[&str], Typed); 9] = [
    ("0", &["blank"], Typed::Blank),
    ("00", &[], Typed::RestBlank),
    ("*", &["overvote"], Typed::Overvote),
    ("/", &["no consensus"], Typed::NoConsensus),
    ("-", &["not on this card", "not on card", "not on ballot"], Typed::NotOnCard),
    ("--", &[], Typed::RestNotOnCard),
    ("<", &["back"], Typed::Back),
    (">", &["skip"], Typed::Skip),
    ("!", &["quit"], Typed::Quit),
];

const HELP: &str = "\
2     the choice with that number; or type part of its name
1 3   several marks; put commas between names
0     blank: nothing is marked
00    ranked contests: nothing at this rank or any later one
*     overvote: too many marks
/     no consensus: the board cannot agree
-     this contest is not on the card
--    neither this contest nor any later one is on the card
<     back one question
skip  leave this card for later
quit  stop; the cards that you have confirmed are kept
For any write-in, pick Write-in, once for each line marked.";

pub fn parse(typed: &str, contest: &Contest) -> Parsed<Typed> {
    let wanted = name_key(typed);
    if wanted == "?" {
        return Err(HELP.into());
    }
    for (sign, words, meaning) in SIGNS {
        if wanted == sign {
            return Ok(meaning);
        }
        if words.contains(&wanted.trim_matches(['(', ')'])) {
            return match containing(&wanted, contest).first() {
                None => Ok(meaning),
                Some(&choice) => Err(format!(
                    "That could mean {}. Type its number, or else {sign}",
                    entry(choice, contest)
                )),
            };
        }
    }
    let mut marks = Vec::new();
    for part in parts(&wanted, contest) {
        let choice = choice(part, contest)?;
        if marks.contains(&choice) && choice != contest.write_in() {
            return Err(format!("That names {} twice.", entry(choice, contest)));
        }
        marks.push(choice);
    }
    if marks.is_empty() { Err(HELP.into()) } else { Ok(Typed::Marks(marks)) }
}

fn is_number(part: &str) -> bool {
    let digits = part.strip_prefix('#').unwrap_or(part);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// One part for each mark. Spaces separate only numbers, since names hold them.
fn parts<'a>(wanted: &'a str, contest: &Contest) -> Vec<&'a str> {
    if contest.choices.iter().any(|name| name_key(name) == wanted) {
        return vec![wanted];
    }
    let numbers = |part: &'a str| {
        if part.split(' ').all(is_number) { part.split(' ').collect() } else { vec![part] }
    };
    wanted
        .split([',', '+'])
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .flat_map(numbers)
        .collect()
}

fn containing(part: &str, contest: &Contest) -> Vec<Choice> {
    contest.numbers().filter(|&choice| name_key(contest.name_of(choice)).contains(part)).collect()
}

fn entry(choice: Choice, contest: &Contest) -> String {
    format!("{} ({})", plain(contest.name_of(choice)), choice.0)
}

/// The one choice that a number or a part of a name stands for.
pub fn choice(typed: &str, contest: &Contest) -> Parsed<Choice> {
    let part = name_key(typed);
    let mut found = containing(&part, contest);
    let named: Vec<_> =
        found.iter().copied().filter(|&choice| name_key(contest.name_of(choice)) == part).collect();
    if is_number(&part) {
        let number = part
            .trim_start_matches('#')
            .parse()
            .ok()
            .map(Choice)
            .filter(|&choice| contest.has(choice));
        return match (number, named.first()) {
            (Some(number), Some(&name)) if number != name => Err(format!(
                "That is both a number and a name. Type #{} for {}, or #{} for {part}.",
                number.0,
                plain(contest.name_of(number)),
                name.0
            )),
            (Some(choice), _) | (None, Some(&choice)) => Ok(choice),
            (None, None) => Err(format!(
                "There is no choice {part}: they run from 1 to {}.",
                contest.choices.len()
            )),
        };
    }
    if !named.is_empty() {
        found = named;
    } else if part.len() < 2 {
        return Err("Type a number, or at least two letters of a name. ? gives help.".into());
    } else if ["writein", "write in"].contains(&&*part) {
        found.push(contest.write_in());
    }
    match found[..] {
        [only] => Ok(only),
        [] => Err(format!(
            "No choice has \"{part}\" in its name. For anyone else, pick Write-in. ? gives help."
        )),
        _ => Err(format!(
            "That fits {}. Type the number.",
            listed(found.iter().map(|&choice| entry(choice, contest)))
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::election::Rule;

    fn among(names: &[&str], typed: &str) -> Parsed<Typed> {
        let choices = names.iter().chain(&["Write-in"]).map(|&name| name.into()).collect();
        parse(
            typed,
            &Contest {
                name: "C".into(),
                choices,
                rule: Rule::Plurality { vote_for: 2, seats: 2 },
                withdrawn: Vec::new(),
            },
        )
    }

    fn marks(numbers: &[u16]) -> Parsed<Typed> {
        Ok(Typed::Marks(numbers.iter().copied().map(Choice).collect()))
    }

    const NAMES: [&str; 4] = ["Ann Alder", "Birch, Anna", "Blankenship", "李明"];

    #[test]
    fn marks_go_by_number_or_by_part_of_a_name() {
        let cases: [(&str, &[u16]); 9] = [
            ("2", &[2]),
            ("3  1", &[3, 1]),
            ("1+2", &[1, 2]),
            ("ALD", &[1]),
            ("birch, anna", &[2]),
            ("ann al, 3", &[1, 3]),
            ("李", &[4]),
            ("write in", &[5]),
            ("5 5", &[5, 5]),
        ];
        for (typed, expected) in cases {
            assert_eq!(among(&NAMES, typed), marks(expected), "{typed}");
        }
        assert_eq!(among(&["No", "Nolan"], "no"), marks(&[1]));
    }

    #[test]
    fn a_slip_or_a_doubt_is_never_a_vote() {
        for typed in [
            "",
            ",",
            "6",
            "12",
            "99999999999",
            "1 0",
            "1 1",
            "1 -",
            "-1",
            "1.",
            "d",
            "ann",
            "cedar",
            "blank",
            "?",
        ] {
            assert!(among(&NAMES, typed).is_err(), "{typed}");
        }
        assert!(among(&["Yes", "No"], "n").is_err());
    }

    #[test]
    fn a_name_that_is_another_choices_number_is_asked_again() {
        assert!(among(&["2", "1"], "1").is_err());
        assert_eq!(among(&["2", "1"], "#1"), marks(&[1]));
        assert_eq!(among(&["1", "2"], "1"), marks(&[1]));
    }

    #[test]
    fn signs_and_words_are_not_marks() {
        let cases = [
            ("0", Typed::Blank),
            ("(Blank)", Typed::Blank),
            ("00", Typed::RestBlank),
            ("*", Typed::Overvote),
            ("/", Typed::NoConsensus),
            ("-", Typed::NotOnCard),
            ("--", Typed::RestNotOnCard),
            ("back", Typed::Back),
        ];
        for (typed, expected) in cases {
            assert_eq!(among(&["Smith-Lee", "Yes/For"], typed), Ok(expected));
        }
    }
}
