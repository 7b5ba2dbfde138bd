//! Tells cards that are given twice from cards that only share an id.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::import::deck::{ContestId, Deck, IdKind, Position, StoredCard};
use crate::import::packed::Texts;
use crate::text::plural;

const TWICE: &str = "The same cards seem to be given twice. Give each export once";

/// Two files without ids that are this short could be alike by chance.
const FEWEST_TO_COMPARE: usize = 10;

pub fn check(deck: &mut Deck) -> Result<()> {
    check_guids(deck);
    tell_sheets_apart(deck)?;
    tell_files_apart(deck)
}

fn check_guids(deck: &mut Deck) {
    let mut guids = std::mem::take(&mut deck.guids);
    guids.sort_unstable();
    let repeats = guids.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if repeats > 0 {
        let detail = format!("the GUID of an earlier record is on {}", plural(repeats, "record"));
        deck.bars.add(TWICE, 0, detail);
    }
}

/// The sheets of one ballot may bear one printed id. They then have no contest in common, as two
/// scans of one sheet would.
fn tell_sheets_apart(deck: &mut Deck) -> Result<()> {
    let is_of_ballot = |&at: &usize| deck.cards[at].id == IdKind::OfBallot;
    let mut order: Vec<usize> = (0..deck.cards.len()).filter(is_of_ballot).collect();
    order.sort_by_key(|&at| deck.ids.get(at));
    let styles: HashMap<u32, &[ContestId]> =
        deck.styles.iter().map(|(contests, &style)| (style, &**contests)).collect();
    let mut sheet_numbers = HashMap::default();
    for sheets in order.chunk_by(|&a, &b| deck.ids.get(a) == deck.ids.get(b)) {
        let mut contests = sheets.iter().flat_map(|&at| styles[&deck.cards[at].style]);
        let mut seen = HashSet::default();
        if sheets.len() > 1 && contests.all(|contest| seen.insert(contest)) {
            sheet_numbers.extend(sheets.iter().copied().zip(1_u32..).skip(1));
        }
    }
    for at in order {
        let is_later_sheet = sheet_numbers.contains_key(&at);
        deck.cards[at].id = if is_later_sheet { IdKind::Given } else { IdKind::Printed };
    }
    if sheet_numbers.is_empty() {
        return Ok(());
    }
    deck.warn(
        "The sheets of a ballot share a printed id. Each after the first has -2, -3 and so on \
         after it, in the order of the file."
            .into(),
    );
    rename(deck, |at, id| sheet_numbers.get(&at).map(|number| format!("{id}-{number}")))
}

/// Record numbers may start again in each file. That looks like a file given twice, or exported
/// twice, except that the cards of one number then differ.
fn tell_files_apart(deck: &mut Deck) -> Result<()> {
    if deck.files.len() < 2 || !deck.cards.iter().any(goes_by_its_record) {
        return Ok(());
    }
    let prints = fingerprints(deck);
    let is_alike = |a: usize, b: usize| {
        let (one, other) = (deck.cards[a], deck.cards[b]);
        // One export may have some of a card's contests, and another the rest.
        let is_split =
            one.precinct != 0 && one.precinct == other.precinct && one.style != other.style;
        prints[a] == prints[b] || is_split
    };
    let mut latest = HashMap::<&str, (usize, &str)>::default();
    let mut whole_files = HashMap::<u64, &str>::default();
    let mut restarts = Vec::new();
    let mut repeats = Vec::new();
    for ((file, cards), number) in deck.cards_by_file().zip(1_u32..) {
        let own: Vec<usize> =
            cards.clone().filter(|&at| goes_by_its_record(&deck.cards[at])).collect();
        let numbered = || own.iter().copied().filter(|&at| deck.cards[at].id == IdKind::Record);
        let shared: Vec<_> =
            numbered().filter_map(|at| Some((at, *latest.get(deck.ids.get(at))?))).collect();
        let alike = shared.iter().filter(|&&(at, (earlier, _))| is_alike(at, earlier)).count();
        let whole =
            own.iter().map(|&at| FixedState::default().hash_one((deck.ids.get(at), prints[at])));
        let copy_of = whole_files.insert(whole.fold(0, u64::wrapping_add), file);
        match (copy_of, shared.first()) {
            (Some(earlier), first) if first.is_some() || own.len() >= FEWEST_TO_COMPARE => {
                repeats.push(format!("{file} has the cards of {earlier}"));
            }
            (_, Some((_, (_, earlier)))) if 10 * alike >= 9 * shared.len() => {
                repeats.push(format!("{file} has the record numbers of {earlier}, on like cards"));
            }
            (_, Some(_)) => restarts.push((cards, number, file.to_owned())),
            (_, None) => {}
        }
        latest.extend(numbered().map(|at| (deck.ids.get(at), (at, file))));
    }
    repeats.into_iter().for_each(|detail| deck.bars.add(TWICE, 0, detail));
    let Some((_, number, file)) = restarts.first() else { return Ok(()) };
    deck.warn(format!(
        "Record numbers start again in {}, on other cards. So ids there begin with the file's \
         place among the files, as \"{number}-\" for {file}.",
        plural(restarts.len(), "file")
    ));
    let is_record: Vec<bool> = deck.cards.iter().map(|card| card.id == IdKind::Record).collect();
    rename(deck, |at, id| {
        let file = restarts.get(restarts.partition_point(|(cards, ..)| cards.end <= at))?;
        (file.0.contains(&at) && is_record[at]).then(|| format!("{}-{id}", file.1))
    })
}

/// Whether nothing but its record's number, if even that, tells a card from others.
fn goes_by_its_record(card: &StoredCard) -> bool {
    matches!(card.id, IdKind::Record | IdKind::None) && card.position == Position::Unknown
}

/// A hash of each card's precinct, batch and marks.
fn fingerprints(deck: &Deck) -> Vec<u64> {
    let hasher = FixedState::default();
    let mut prints: Vec<u64> =
        deck.cards.iter().map(|card| hasher.hash_one((card.precinct, card.batch))).collect();
    for (at, contest) in deck.contests.iter().enumerate() {
        for (card, pattern) in contest.votes.iter() {
            prints[card as usize] = hasher.hash_one((prints[card as usize], at, pattern));
        }
    }
    prints
}

fn rename(deck: &mut Deck, new_id: impl Fn(usize, &str) -> Option<String>) -> Result<()> {
    let mut ids = Texts::default();
    for at in 0..deck.cards.len() {
        let id = deck.ids.get(at);
        ids.push(new_id(at, id).as_deref().unwrap_or(id))?;
    }
    deck.ids = ids;
    Ok(())
}
