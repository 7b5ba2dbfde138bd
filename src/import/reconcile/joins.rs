//! Contests of the CVRs that are one: it asks about those that may be, and joins those that the
//! mapping says are.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::findings::Findings;
use super::{pairing, spelling};
use crate::election::PlainForm;
use crate::error::Result;
use crate::import::deck::{Deck, RawContest};
use crate::import::mapping::NamePair;
use crate::import::names::{distinct, without_id};
use crate::log::action::Renaming;
use crate::text::name_key;

/// Each of these takes a look at two contests' cards.
const MAX_COMPARISONS: usize = 1_000;

/// Gives each contest a name of its own. The rows of the mapping that join contests are taken out of
/// it, and are the result. `reported` holds the folded names of the results' contests.
pub fn join_contests(
    deck: &mut Deck,
    mapping: &mut Vec<NamePair>,
    reported: &HashSet<String>,
    findings: &mut Findings,
) -> Result<Vec<Renaming>> {
    let names = distinct(deck.contests.iter().map(|raw| (&*raw.key, &*raw.name)));
    spelling::check(&deck.contests, &names, findings);
    let rows = mapping.iter().filter(|row| row.contest.is_none());
    let rows: HashMap<String, Option<String>> =
        rows.map(|row| (name_key(&row.cvr), row.reported.clone())).collect();
    for (at, first) in doubts(&deck.contests) {
        if !rows.contains_key(&name_key(&names[at])) {
            pairing::ask(pairing::ONE_CONTEST, None, [&names[at], &names[first]], findings);
        }
    }
    let lead = |name: &String| rows.get(&name_key(name)).cloned().flatten();
    let mut groups = BTreeMap::<String, Vec<(bool, usize, String)>>::new();
    for (at, name) in names.iter().enumerate() {
        let near = lead(name).unwrap_or_else(|| name.clone());
        let far =
            lead(name).and_then(|it| lead(&it)).filter(|_| !reported.contains(&name_key(&near)));
        let is_follower =
            far.is_some() || (lead(name).is_some() && !reported.contains(&name_key(&near)));
        let target = far.unwrap_or(near);
        groups.entry(name_key(&target)).or_default().push((is_follower, at, target));
    }
    deck.contests.iter_mut().zip(&names).for_each(|(raw, name)| raw.name.clone_from(name));
    let mut renamings = Vec::new();
    let mut gone = BTreeSet::new();
    for mut group in groups.into_values().filter(|group| group.len() > 1) {
        group.sort();
        let parts: Vec<&RawContest> = group.iter().map(|&(_, at, _)| &deck.contests[at]).collect();
        if let Some(other) = parts.iter().find(|part| !fits(parts[0], part)) {
            findings.bar(
                "The mapping joins two contests whose rules differ. Correct the mapping",
                format!("\"{}\" and \"{}\"", parts[0].name, other.name),
            );
        }
        deck.contests[group[0].1] = RawContest::joined(parts[0], &parts[1..])?;
        for (_, at, reported) in group.drain(1..) {
            gone.insert(at);
            renamings.push(Renaming { contest: None, cvr: names[at].clone(), reported });
        }
    }
    if !gone.is_empty() {
        let joined: HashSet<String> = gone.iter().map(|&at| name_key(&names[at])).collect();
        mapping.retain(|row| row.contest.is_some() || !joined.contains(&name_key(&row.cvr)));
        let contests = std::mem::take(&mut deck.contests).into_iter().enumerate();
        deck.replace_contests(
            contests.filter(|(at, _)| !gone.contains(at)).map(|it| it.1).collect(),
        )?;
    }
    renamings.retain(|it| name_key(&it.cvr) != name_key(&it.reported));
    Ok(renamings)
}

fn fits(one: &RawContest, other: &RawContest) -> bool {
    (one.vote_for, one.ranks.is_some(), &one.stated)
        == (other.vote_for, other.ranks.is_some(), &other.stated)
}

/// The name without an id that tells it from its namesakes.
fn title(name: &str) -> &str {
    let in_brackets = name.strip_suffix(']').and_then(|name| name.rsplit_once(" ["));
    without_id(in_brackets.map_or(name, |(title, _)| title))
}

/// Each contest that may be part of an earlier one, with that one. Those have one title and the same
/// candidates, and no card holds both. Where the choices name nobody, it takes a slip in the title.
fn doubts(contests: &[RawContest]) -> Vec<(usize, usize)> {
    let by_key: HashMap<&str, usize> =
        contests.iter().map(|raw| raw.key.as_str()).zip(0..).collect();
    let mut earlier = HashMap::<(PlainForm, String), usize>::default();
    let mut doubts = Vec::new();
    let mut comparisons = 0..MAX_COMPARISONS;
    for (at, raw) in contests.iter().enumerate().filter(|(_, raw)| raw.cards() > 0) {
        let form = PlainForm::of(&name_key(title(&raw.name)));
        let people = raw.candidates();
        let keys = people.iter().cloned().chain(people.is_empty().then(String::new));
        let firsts = keys.map(|person| *earlier.entry((form.clone(), person)).or_insert(at));
        let first = firsts.fold(at, usize::min);
        let is_same = |other: &RawContest| {
            let theirs = other.candidates();
            let is_slip = name_key(title(&raw.name)) != name_key(title(&other.name));
            let is_alike =
                2 * people.intersection(&theirs).count() > people.len().min(theirs.len());
            (is_alike || (people.is_empty() && is_slip)) && !share_cards(raw, other)
        };
        if let Some(&whole) = raw.perhaps_part_of.as_deref().and_then(|key| by_key.get(key)) {
            doubts.push((at, whole));
        } else if first < at && comparisons.next().is_some() && is_same(&contests[first]) {
            doubts.push((at, first));
        }
    }
    doubts
}

fn share_cards(one: &RawContest, other: &RawContest) -> bool {
    let mut theirs = other.votes.iter().map(|(card, _)| card).peekable();
    one.votes.iter().any(|(card, _)| {
        while theirs.next_if(|&next| next < card).is_some() {}
        theirs.peek() == Some(&card)
    })
}
