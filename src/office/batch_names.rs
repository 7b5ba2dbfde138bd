//! The batches of a pool, as a board types them.

use std::collections::{HashMap, HashSet};

use super::board_work::BatchToCount;
use crate::text::{did_you_mean, name_key, plain};
use crate::typed::Parsed;

/// The longest range of batches that no manifest vouches for.
const LONGEST_RANGE: u32 = 10_000;

/// Takes names and ranges (`1/1 to 1/9`) between commas, or `rest`. The result is the batches'
/// names in storage. `taken` are those already in the pool. An amendment is of batches that have
/// been counted, and anything else is not.
pub fn parse(
    typed: &str,
    manifest: Option<&[BatchToCount]>,
    taken: &[String],
    amending: bool,
) -> Parsed<Vec<String>> {
    let typed = name_key(typed);
    let names = match manifest {
        Some(manifest) => Manifest::new(manifest).pool(&typed, taken, amending)?,
        None => parts(&typed).map(unlisted).collect::<Parsed<Vec<_>>>()?.concat(),
    };
    let mut seen: HashSet<_> = taken.iter().collect();
    match names.iter().find(|&name| !seen.insert(name)) {
        Some(name) => Err(format!("Batch {} is in this pool twice.", plain(name))),
        None if names.is_empty() => Err("That leaves no batch to count.".into()),
        None => Ok(names),
    }
}

fn parts(typed: &str) -> impl Iterator<Item = &str> {
    typed.split(',').map(str::trim).filter(|part| !part.is_empty())
}

fn is_rest(part: &str) -> bool {
    ["rest", "all the rest", "all"].contains(&part)
}

fn unlisted(part: &str) -> Parsed<Vec<String>> {
    if is_rest(part) {
        return Err("No manifest was published, so name the batches.".into());
    }
    let Some((from, to)) = part.split_once(" to ") else { return Ok(vec![part.into()]) };
    match (from.parse::<u32>(), to.parse::<u32>()) {
        (Ok(from), Ok(to)) if from <= to && to - from < LONGEST_RANGE => {
            Ok((from..=to).map(|n| n.to_string()).collect())
        }
        _ => {
            Err("No manifest was published, so a range must be of plain numbers, such as 1 to 20."
                .into())
        }
    }
}

struct Manifest<'a> {
    batches: &'a [BatchToCount],
    /// Each batch's index under every way of writing it.
    known: HashMap<String, usize>,
}

impl<'a> Manifest<'a> {
    fn new(batches: &'a [BatchToCount]) -> Self {
        let spelled = |spell: fn(&BatchToCount) -> String| {
            batches.iter().map(move |batch| name_key(&spell(batch))).zip(0..)
        };
        let known = spelled(|batch| batch.name.replace('/', "-"))
            .chain(spelled(|batch| batch.label.clone()))
            .chain(spelled(|batch| batch.name.clone()));
        Self { batches, known: known.collect() }
    }

    fn pool(&self, typed: &str, taken: &[String], amending: bool) -> Parsed<Vec<String>> {
        let mut pool = Vec::new();
        let mut rest = false;
        for part in
            if self.known.contains_key(typed) { vec![typed] } else { parts(typed).collect() }
        {
            if is_rest(part) && !self.known.contains_key(part) {
                rest = true;
            } else {
                pool.extend(self.span(part)?);
            }
        }
        if let Some(batch) = pool.iter().find(|batch| batch.entered != amending) {
            let fault =
                if amending { "has no totals to amend" } else { "has already been counted" };
            return Err(format!("Batch {} {fault}.", plain(&batch.name)));
        }
        let mut names: Vec<_> = pool.iter().map(|batch| batch.name.clone()).collect();
        let named: HashSet<_> = pool.iter().map(|batch| &batch.name).chain(taken).collect();
        let left = self
            .batches
            .iter()
            .filter(|batch| rest && batch.entered == amending && !named.contains(&batch.name));
        names.extend(left.map(|batch| batch.name.clone()));
        Ok(names)
    }

    /// One batch, or those from one to another in the manifest's order.
    fn span(&self, part: &str) -> Parsed<&'a [BatchToCount]> {
        let at = |name: &str| self.known.get(name.trim()).copied();
        let splits = [" to ", "..", "-"].into_iter().flat_map(|sign| part.match_indices(sign));
        let ranges: Vec<_> = splits
            .filter_map(|(cut, sign)| at(&part[..cut]).zip(at(&part[cut + sign.len()..])))
            .collect();
        match (at(part), &ranges[..]) {
            (Some(only), _) => Ok(&self.batches[only..=only]),
            (None, &[(from, to)]) if from <= to => Ok(&self.batches[from..=to]),
            (None, []) => {
                let hint = did_you_mean(part, self.batches.iter().map(|batch| &*batch.name));
                Err(format!(
                    "The manifest has no batch \"{part}\".{} Put commas between batches.",
                    plain(&hint)
                ))
            }
            _ => Err("Write a range as FIRST to LAST, in the manifest's order.".into()),
        }
    }
}

/// The manifest's batches that pass a test, with each run of them as a range.
pub fn runs(batches: &[BatchToCount], wanted: impl Fn(&BatchToCount) -> bool) -> String {
    let runs = batches.chunk_by(|a, b| wanted(a) == wanted(b)).filter_map(|run| match run {
        [only] if wanted(only) => Some(only.name.clone()),
        [first, .., last] if wanted(first) => Some(format!("{} to {}", first.name, last.name)),
        _ => None,
    });
    runs.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Batch 1/3 has been counted.
    fn manifest() -> Vec<BatchToCount> {
        let batch = |name: &str| BatchToCount {
            name: name.into(),
            label: name.into(),
            entered: name == "1/3",
            cards: 50,
        };
        ["1/1", "1/2", "1/3", "2/1", "2/2"].map(batch).into()
    }

    fn pool(typed: &str) -> Parsed<String> {
        parse(typed, Some(&manifest()), &[], false).map(|names| names.join(" "))
    }

    #[test]
    fn names_ranges_and_the_rest() {
        for typed in ["1/1,1/2", "1/1 TO 1/2", "1/1-1/2", "1-1..1-2"] {
            assert_eq!(pool(typed).unwrap(), "1/1 1/2");
        }
        assert_eq!(pool("2/2, all the rest").unwrap(), "2/2 1/1 1/2 2/1");
        assert_eq!(parse("3 to 5, Box A", None, &[], false).unwrap(), ["3", "4", "5", "box a"]);
        assert_eq!(runs(&manifest(), |batch| !batch.entered), "1/1 to 1/2, 2/1 to 2/2");
    }

    #[test]
    fn no_batch_is_counted_twice_or_made_up() {
        for typed in ["1/3", "1/2 to 2/1", "1/1, 1-1", "2/2 to 2/1", "9/9", ","] {
            assert!(pool(typed).is_err(), "{typed}");
        }
        assert!(parse("1/1", Some(&manifest()), &["1/1".into()], false).is_err());
        assert_eq!(parse("1/3", Some(&manifest()), &[], true).unwrap(), ["1/3"]);
        assert!(
            parse("rest", None, &[], false).is_err()
                && parse("1 to 4000000000", None, &[], false).is_err()
        );
    }
}
