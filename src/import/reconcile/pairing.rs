//! Pairs the names in the CVRs with reported ones. Only case, spacing and the mapping make a pair;
//! likeness makes a suggestion.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::findings::Findings;
use crate::election::WRITE_IN;
use crate::import::mapping::NamePair;
use crate::import::names::{squeeze, without_id};
use crate::log::action::Renaming;
use crate::text::{did_you_mean, name_key};

/// Past this many pairs of unmatched names, only those with the same letters and digits are thought
/// alike.
const MAX_COMPARISONS: usize = 250_000;

/// A name in the CVRs, and what the mapping says of it.
#[derive(Debug, Clone)]
pub struct Name {
    pub cvr: String,
    pub mapped: Option<String>,
    /// The clerk has said that it has no counterpart.
    pub alone: bool,
    /// The clerk has joined it to another name in the CVRs, whose fate it shares.
    pub follows: bool,
}

impl Name {
    pub fn get(&self) -> &str {
        self.mapped.as_deref().unwrap_or(&self.cvr)
    }
}

fn index<'a>(names: impl IntoIterator<Item = &'a str>) -> HashMap<String, usize> {
    names.into_iter().map(name_key).zip(0..).collect()
}

/// Applies the mapping's rows to a list of names. A row leads to one of the `reported` names, or
/// to another in the list.
pub fn apply(
    cvr: Vec<String>,
    entries: &[&NamePair],
    reported: &[&str],
    findings: &mut Findings,
) -> Vec<Name> {
    let sources = index(cvr.iter().map(String::as_str));
    let targets = index(reported.iter().copied());
    let mut names: Vec<Name> = cvr
        .into_iter()
        .map(|cvr| Name { cvr, mapped: None, alone: false, follows: false })
        .collect();
    let mut leaders = HashMap::default();
    for entry in entries {
        let Some(&at) = sources.get(&name_key(&entry.cvr)) else {
            let hint = did_you_mean(&entry.cvr, names.iter().map(|name| name.cvr.as_str()));
            findings.bars.add(
                "The mapping has a name that the CVRs lack",
                entry.line,
                format!("\"{}\".{hint}", entry.cvr),
            );
            continue;
        };
        let name = &mut names[at];
        match entry.reported.as_ref().map(|target| (target, targets.get(&name_key(target)))) {
            _ if name.alone || name.follows || name.mapped.is_some() => {
                findings.bars.add(
                    "The mapping has a name twice. Keep one row",
                    entry.line,
                    format!("\"{}\"", name.cvr),
                );
            }
            None => name.alone = true,
            Some((_, Some(&target))) => name.mapped = Some(reported[target].to_owned()),
            Some((target, None)) if sources.contains_key(&name_key(target)) => {
                name.follows = true;
                leaders.insert(at, sources[&name_key(target)]);
            }
            Some((target, None)) => {
                let hint = did_you_mean(target, reported.iter().copied());
                findings.bars.add(
                    "The mapping has a name that the results lack",
                    entry.line,
                    format!("\"{target}\".{hint}"),
                );
            }
        }
    }
    for (&at, &leader) in &leaders {
        let chain = std::iter::successors(Some(leader), |next| leaders.get(next).copied());
        match chain.take(leaders.len().min(10)).find(|last| !leaders.contains_key(last)) {
            Some(last) => names[at].mapped = Some(names[last].get().to_owned()),
            None => findings.bar(
                "The mapping leads a name round in a circle. Remove one of its rows",
                format!("\"{}\"", names[at].cvr),
            ),
        }
    }
    // To join two choices that the results keep apart would move votes from one to the other.
    let mut taken = HashMap::default();
    let is_reported =
        |name: &&Name| name.cvr != WRITE_IN && targets.contains_key(&name_key(&name.cvr));
    for name in names.iter().filter(is_reported) {
        if let Some(other) = taken.insert(name_key(name.get()), &name.cvr) {
            let detail =
                format!("\"{other}\" and \"{}\" would both be \"{}\"", name.cvr, name.get());
            findings.bar("The mapping joins two names that the results keep apart", detail);
        }
    }
    names
}

/// For each name, its index among the reported ones.
///
/// A mapped name falls back on its own spelling, since the mapping may be meant for the state's
/// results.
pub fn pair(names: &[Name], reported: &[&str]) -> Vec<Option<usize>> {
    let mut free = index(reported.iter().copied());
    let mut pairs: Vec<_> =
        names.iter().map(|name| free.get(&name_key(name.get())).copied()).collect();
    names.iter().for_each(|name| _ = free.remove(&name_key(name.get())));
    for (pair, name) in pairs.iter_mut().zip(names).filter(|(pair, _)| pair.is_none()) {
        *pair = free.remove(&name_key(&name.cvr));
    }
    pairs
}

/// Pairs of unmatched names that look like the same thing, best first and one-to-one.
///
/// `akin` says whether anything but their names ties two together.
pub fn lookalikes(
    names: &[Name],
    reported: &[&str],
    pairs: &[Option<usize>],
    akin: impl Fn(usize, usize) -> bool,
) -> Vec<(usize, usize)> {
    let paired: BTreeSet<usize> = pairs.iter().flatten().copied().collect();
    let is_open = |name: &Name| !name.alone && !name.follows && name.cvr != WRITE_IN;
    let left = (0..names.len()).filter(|&at| pairs[at].is_none() && is_open(&names[at]));
    let right = (0..reported.len()).filter(|at| !paired.contains(at) && reported[*at] != WRITE_IN);
    let left: Vec<_> = left.map(|at| (at, Words::of(names[at].get()))).collect();
    let right: Vec<_> = right.map(|at| (at, Words::of(reported[at]))).collect();
    let thorough = left.len() * right.len() <= MAX_COMPARISONS;
    let mut scored = Vec::new();
    for (a, one) in &left {
        for (b, other) in right.iter().filter(|(_, other)| thorough || one.letters == other.letters)
        {
            let likeness = one.likeness(other);
            let akin = akin(*a, *b);
            if likeness >= 0.8 || akin {
                scored.push((likeness + f64::from(u8::from(akin)) / 2.0, *a, *b));
            }
        }
    }
    scored.sort_by(|x, y| y.0.total_cmp(&x.0));
    let mut used_left = BTreeSet::new();
    let mut used_right = BTreeSet::new();
    let mut found = Vec::new();
    for (_, a, b) in scored {
        if !used_left.contains(&a) && used_right.insert(b) {
            used_left.insert(a);
            found.push((a, b));
        }
    }
    found.sort_unstable();
    found
}

const SPELT_DIFFERENTLY: &str = "The CVRs and the results seem to spell a name differently";
pub const ONE_PERSON: &str = "Two choices in the CVRs have the same name, or nearly. They may be one \
     person listed twice, as on two party lines";
pub const ONE_CONTEST: &str = "Two contests in the CVRs have the same name, or nearly. They may be \
     one contest, in two spellings or in columns that lie apart";

pub fn suggest(contest: Option<&str>, cvr: &str, reported: &str, findings: &mut Findings) {
    ask(SPELT_DIFFERENTLY, contest, [cvr, reported], findings);
}

/// Bars publication until the clerk has said whether two names are one.
pub fn ask(
    doubt: &str,
    contest: Option<&str>,
    [cvr, reported]: [&str; 2],
    findings: &mut Findings,
) {
    let renaming = Renaming {
        contest: contest.map(str::to_owned),
        cvr: cvr.to_owned(),
        reported: reported.to_owned(),
    };
    if findings
        .suggestions
        .iter()
        .any(|known| (&known.contest, &known.cvr) == (&renaming.contest, &renaming.cvr))
    {
        return;
    }
    let within = contest.map(|contest| format!(", in \"{contest}\"")).unwrap_or_default();
    findings.bar(
        &format!(
            "{doubt}. `soba inspect` writes a mapping file: answer yes or no in its column \
             \"confirmed\", and give it with --mapping"
        ),
        format!("\"{cvr}\" and \"{reported}\"{within}"),
    );
    findings.suggestions.push(renaming);
}

struct Words {
    letters: String,
    words: BTreeSet<String>,
    /// Numbers and single letters, which tell one district or measure from the next.
    labels: BTreeSet<String>,
}

impl Words {
    fn of(name: &str) -> Self {
        let name: String = without_id(name).chars().take(200).collect();
        let words =
            name.split(|c: char| !c.is_alphanumeric()).map(squeeze).filter(|word| !word.is_empty());
        let words: BTreeSet<String> = words.collect();
        let is_label =
            |word: &&String| word.len() == 1 || word.contains(|c: char| c.is_ascii_digit());
        let bare = |word: &String| {
            ["st", "nd", "rd", "th"]
                .iter()
                .fold(word.trim_start_matches('0'), |w, end| w.trim_end_matches(end))
                .to_owned()
        };
        Self {
            letters: squeeze(&name),
            labels: words.iter().filter(is_label).map(bare).collect(),
            words,
        }
    }

    /// From 0 to 1.
    fn likeness(&self, other: &Self) -> f64 {
        let nested = |a: &BTreeSet<String>, b: &BTreeSet<String>| a.is_subset(b) || b.is_subset(a);
        let edits = || strsim::normalized_damerau_levenshtein(&self.letters, &other.letters);
        if self.letters == other.letters {
            1.0
        } else if self.words.is_empty()
            || other.words.is_empty()
            || !nested(&self.labels, &other.labels)
        {
            0.0
        } else if nested(&self.words, &other.words) {
            0.8 + 0.2 * edits()
        } else if 5 * self.letters.len().abs_diff(other.letters.len())
            > self.letters.len().max(other.letters.len())
        {
            0.0
        } else {
            edits()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_are_alike_and_neighbours_are_not() {
        let alike = |a, b| Words::of(a).likeness(&Words::of(b)) >= 0.8;
        assert!(alike("DEM Cale P. Keable (4722)", "Cale P. Keable"));
        assert!(
            alike("LEE, Ann", "Ann Lee")
                && alike("Yes/For", "Yes")
                && alike("Jon Singer", "John Singer")
        );
        assert!(
            !alike("Council District 1", "Council District 2") && !alike("Measure A", "Measure B")
        );
        assert!(!alike("Yes", "No") && !alike("Mayor", "Sheriff"));
    }
}
