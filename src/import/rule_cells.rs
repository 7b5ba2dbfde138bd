//! How people write a winner rule or a threshold.

use super::names::squeeze;
use super::stated::{StatedRule, Threshold};
use crate::text::name_key;

pub const UNKNOWN_RULE: &str = "The rule is not known. Write plurality, supermajority, \
     majority-or-runoff or instant-runoff. For one that cannot be audited, write cumulative, \
     borda, fractional, stv or other";

pub fn rule(cell: &str) -> Option<StatedRule> {
    let name = squeeze(cell);
    Some(match name.strip_suffix("voting").unwrap_or(&name) {
        "plurality" | "mostvotes" | "mostvoteswins" | "firstpastthepost" => StatedRule::Plurality,
        "supermajority" | "threshold" => StatedRule::Supermajority,
        "majorityorrunoff" | "majorityorelserunoff" | "majorityorelsearunoff" | "tworound" => {
            StatedRule::MajorityOrRunoff
        }
        "instantrunoff" | "irv" | "rcv" | "ranked" | "rankedchoice" => StatedRule::InstantRunoff,
        "cumulative" => StatedRule::CUMULATIVE,
        "borda" | "bordacount" => StatedRule::BORDA,
        "fractional" => StatedRule::FRACTIONAL,
        "stv" | "singletransferablevote" | "proportional" => StatedRule::PROPORTIONAL,
        "star" | "score" | "range" => StatedRule::SCORES,
        "other" => StatedRule::OTHER,
        _ => return None,
    })
}

/// Reads `2/3`, `more than 55%`, `at least 55%`, `>=2/3`, `60% or more` and `two-thirds majority`.
pub fn threshold(choice: &str, cell: &str) -> Option<Threshold> {
    let text = name_key(cell);
    let after = |words: &[&str]| words.iter().find_map(|word| text.strip_prefix(word));
    let enough = after(&["at least", "at-least", ">=", "=>", "≥", "not less than", "no less than"])
        .or(text.strip_suffix("or more"));
    let share = enough.or(after(&["more than", "over", "above", ">"])).unwrap_or(&text);
    Some(Threshold {
        choice: name_key(choice),
        share: in_figures(share).parse().ok()?,
        // A half and one more vote is more than a half, with or without "at least".
        at_least: enough.is_some()
            && !["+", "plus", "a majority"].iter().any(|it| text.contains(it)),
    })
}

/// A share without the words around it, and with a fraction's words as figures.
fn in_figures(share: &str) -> String {
    const FILLERS: [&str; 10] = [
        "a",
        "of",
        "the",
        "vote",
        "votes",
        "cast",
        "majority",
        "supermajority",
        "required",
        "simple",
    ];
    let words = share.split([' ', '-']).filter(|word| !FILLERS.contains(word));
    let figures = words.collect::<String>().replace("percent", "%");
    match figures.as_str() {
        "" if share.contains("majority") && !share.contains("super") => "1/2",
        "half" | "onehalf" | "50%+1" | "50%plusone" => "1/2",
        "twothirds" | "⅔" | "662/3%" | "66⅔%" => "2/3",
        "threefifths" => "3/5",
        "threefourths" | "threequarters" | "¾" => "3/4",
        figures if !share.trim_start().starts_with('-') => figures,
        _ => "",
    }
    .to_owned()
}

pub fn is_withdrawn(votes: &str) -> bool {
    matches!(squeeze(votes).as_str(), "withdrawn" | "withdrew" | "wd")
}

#[cfg(test)]
#[test]
fn a_threshold_is_met_exactly_only_if_its_words_say_so() {
    let read = |cell| threshold("Yes", cell).map(|it| (it.share.to_string(), it.at_least));
    for cell in ["At least 55%", ">=11/20", ">= 0.55", "≥55%", "55% or more"] {
        assert_eq!(read(cell), Some(("11/20".into(), true)), "{cell}");
    }
    for cell in ["55%", "> 55 %", "MORE THAN 11/20"] {
        assert_eq!(read(cell), Some(("11/20".into(), false)), "{cell}");
    }
    for (cell, share) in [("Two-thirds majority", "2/3"), ("50% + 1", "1/2"), ("60 percent", "3/5")]
    {
        assert_eq!(read(cell), Some((share.into(), false)), "{cell}");
    }
    for cell in ["at most 55%", "<55%", "55", "at least", "supermajority", "55% of voters"] {
        assert_eq!(read(cell), None, "{cell}");
    }
}
