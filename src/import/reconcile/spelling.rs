//! Warns of names in the CVRs that look mistyped or wrongly decoded, since each spelling is counted
//! apart.

use foldhash::HashMap;

use super::findings::Findings;
use crate::import::deck::RawContest;
use crate::import::names::is_write_in;
use crate::import::problems::some_of;
use crate::text::{name_key, narrow};

/// `titles` are the contests' names once namesakes are numbered.
pub fn check(raws: &[RawContest], titles: &[String], findings: &mut Findings) {
    let numbered =
        raws.iter().zip(titles).filter(|(raw, title)| !raw.name.is_empty() && raw.name != **title);
    let contests = || raws.iter().map(|raw| raw.name.as_str());
    let mut twins = near_twins(contests());
    twins.extend(raws.iter().flat_map(|raw| near_twins(choices(raw))));
    let garbled = contests().chain(raws.iter().flat_map(choices)).filter(|name| is_garbled(name));
    let notes = [
        (
            numbered.map(|(_, title)| title.as_str()).collect(),
            "The CVRs give one name to several contests, so some are numbered",
        ),
        (
            twins,
            "Names in the CVRs differ only in punctuation or accents, and are counted apart. \
             Check for a slip",
        ),
        (
            garbled.collect(),
            "Names in the CVRs look garbled, as if the file were in another code page. Save it as \
             UTF-8",
        ),
    ];
    for (names, note) in notes.iter().filter(|(names, _)| !names.is_empty()) {
        findings.warn(format!("{note}: {}.", some_of(names)));
    }
}

fn choices(raw: &RawContest) -> impl Iterator<Item = &str> {
    raw.choices().iter().map(|choice| choice.name.as_str()).filter(|name| !is_write_in(name))
}

fn near_twins<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashMap::default();
    let twins = names.filter_map(|name| {
        let other = seen.insert(Some(skeleton(name)).filter(|bones| bones.len() >= 2)?, name)?;
        (name_key(other) != name_key(name)).then_some([other, name])
    });
    twins.flatten().collect()
}

/// The name's plain letters and digits. An accented letter goes, whether it is one character or
/// two.
fn skeleton(name: &str) -> String {
    let mut bones = String::new();
    for c in name.chars() {
        match c {
            '\u{300}'..='\u{36f}' => drop(bones.pop()),
            _ => bones.push(narrow(c)),
        }
    }
    bones.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

/// UTF-8 read as Windows-1252 gives `Ã©`; other code pages give long runs of accented letters and
/// signs.
fn is_garbled(name: &str) -> bool {
    let chars: Vec<char> = name.chars().collect();
    let is_high = |c: &char| ('\u{80}'..='\u{ff}').contains(c);
    chars.windows(2).any(|pair| matches!(pair, ['Ã' | 'Â', '\u{a1}'..='\u{bf}']))
        || chars.windows(4).any(|run| {
            run.iter().all(|c| !c.is_ascii()) && run.iter().filter(|c| is_high(c)).count() > 1
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_are_noticed_and_real_names_are_not() {
        assert_eq!(near_twins(["Elm", "Fir", "Elm."].into_iter()), ["Elm", "Elm."]);
        assert_eq!(near_twins(["Josè", "Jose\u{301}"].into_iter()).len(), 2);
        assert!(
            near_twins(["José", "Jose\u{301}"].into_iter()).is_empty(),
            "these are counted as one"
        );
        assert!(near_twins(["市長", "議員", "Measure A", "Measure B"].into_iter()).is_empty());
        assert!(is_garbled("JosÃ©") && is_garbled("Íåçó"));
        assert!(!is_garbled("Conceição Núñez") && !is_garbled("Наталья"));
    }
}
