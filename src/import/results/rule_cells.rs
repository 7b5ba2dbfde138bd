//! How people write a winner rule or a threshold in a table.

use super::{StatedRule, Threshold};
use crate::import::names::squeeze;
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
        "cumulative"
        | "borda"
        | "bordacount"
        | "fractional"
        | "stv"
        | "singletransferablevote"
        | "proportional"
        | "star"
        | "score"
        | "other" => StatedRule::Unsupported,
        _ => return None,
    })
}

/// Reads `2/3`, `more than 55%`, `at least 55%`, `>=2/3` and `60% or more`.
pub fn threshold(choice: &str, cell: &str) -> Option<Threshold> {
    let text = name_key(cell);
    let after = |words: &[&str]| words.iter().find_map(|word| text.strip_prefix(word));
    let enough = after(&["at least", "at-least", ">=", "=>", "≥", "not less than", "no less than"])
        .or(text.strip_suffix("or more"));
    let share = enough.or(after(&["more than", "over", "above", ">"])).unwrap_or(&text);
    Some(Threshold {
        choice: name_key(choice),
        share: share.trim().parse().ok()?,
        at_least: enough.is_some(),
    })
}

pub fn is_withdrawn(votes: &str) -> bool {
    matches!(squeeze(votes).as_str(), "withdrawn" | "withdrew")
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
    for cell in ["at most 55%", "<55%", "55", "at least", "50%+1"] {
        assert_eq!(read(cell), None, "{cell}");
    }
}
