//! What the cells of ES&S's contests mean, and whether they show a column to be a contest at all.

use crate::import::person::Person;
use foldhash::{HashMap, HashSet};

use super::headings::{Columns, Count, without_count};
use crate::election::{MAX_CHOICES, WRITE_IN};
use crate::error::{Result, ensure};
use crate::import::deck::{ChoiceId, ContestId, Deck, Mark, RawContest};
use crate::import::legend::{Thing, Use};
use crate::import::names::{is_answer, is_write_in, squeeze, without_id};
use crate::import::problems::Problems;
use crate::import::table::{Cells, cell};
use crate::text::name_key;

/// So many cards in a row do not each vote for someone new.
const FEWEST_UNIQUE: usize = 20;
/// Among so many cards, some voter leaves any contest blank.
const MANY_CARDS: u32 = 500;

#[derive(Debug, Clone, Copy)]
enum Meaning {
    Undervote,
    Overvote,
    Choice(ChoiceId),
}

/// The columns of what may be one contest, in one file.
pub struct Group {
    contest: ContestId,
    heading: Columns,
    /// Which of the columns ever hold anything. One that never does is no vote allowed.
    used: Vec<bool>,
    meanings: HashMap<String, Meaning>,
    /// Whether a cell says `undervote`, `overvote` or `Write-in`, as only a contest's can.
    has_voting_words: bool,
}

impl Group {
    pub fn new(
        heading: Columns,
        in_file: &mut HashSet<ContestId>,
        deck: &mut Deck,
    ) -> Result<Self> {
        Ok(Self {
            contest: deck.contest_named(&heading.name, &Default::default(), in_file)?,
            used: vec![false; heading.columns.len()],
            heading,
            meanings: HashMap::default(),
            has_voting_words: false,
        })
    }

    pub fn columns(&self) -> &[usize] {
        &self.heading.columns
    }

    /// Takes one more column, if it comes right after its last. A workbook does not store the empty
    /// headings at the end of its header.
    pub fn extend_to(&mut self, column: usize) -> bool {
        let is_next = !self.heading.is_ranked && self.columns().last() == Some(&(column - 1));
        if is_next {
            self.heading.columns.push(column);
            self.used.push(false);
        }
        is_next
    }

    fn has_too_many_values(&self) -> bool {
        !self.has_voting_words && !self.heading.is_stated && self.meanings.len() > 2 * MAX_CHOICES
    }

    /// Puts the contest on the deck's open card, unless all its cells are empty. An empty cell
    /// under one of the `pictures` is a write-in.
    pub fn read(
        &mut self,
        row: &Cells,
        pictures: &mut Vec<usize>,
        marks: &mut Vec<Mark>,
        deck: &mut Deck,
        problems: &mut Problems,
    ) -> Result<()> {
        if self.has_too_many_values() {
            return Ok(());
        }
        marks.clear();
        let mut on_card = false;
        for offset in 0..self.used.len() {
            let column = self.heading.columns[offset];
            let mut text = row.get(column);
            if let Ok(at) = pictures.binary_search(&column)
                && (text.is_empty() || is_write_in(text))
            {
                pictures.remove(at);
                deck.legend.one_of(
                    Thing::Row,
                    Use::Used,
                    &row.line.to_string(),
                    "a picture, as a write-in",
                );
                text = WRITE_IN;
            }
            if text.is_empty() {
                continue;
            }
            (on_card, self.used[offset]) = (true, true);
            let rank = u16::try_from(offset + 1).unwrap_or(u16::MAX);
            let rank = if self.heading.is_ranked { rank } else { 0 };
            match self.meaning(text, deck)? {
                Some(Meaning::Undervote) => {}
                Some(Meaning::Overvote) => marks.push(Mark::overvoted_rank(rank)),
                Some(Meaning::Choice(choice)) => marks.push(Mark::ranked(choice, rank)),
                None => problems.add(
                    "A cell holds neither a choice nor \"undervote\". Give the file as the voting \
                     system exported it, with write-ins as text",
                    row.line,
                    format!("{} in \"{}\"", cell::quoted(text), self.heading.name),
                ),
            }
        }
        if on_card {
            deck.vote(self.contest, marks);
        }
        Ok(())
    }

    fn meaning(&mut self, text: &str, deck: &mut Deck) -> Result<Option<Meaning>> {
        if let Some(&meaning) = self.meanings.get(text) {
            return Ok(Some(meaning));
        }
        let meaning = match squeeze(text).as_str() {
            _ if cell::is_placeholder(text) => return Ok(None),
            "blank" => return Ok(None),
            "undervote" | "undervoted" | "skipped" => Meaning::Undervote,
            "overvote" | "overvoted" => Meaning::Overvote,
            _ => Meaning::Choice(deck.contest_mut(self.contest).choice(&name_key(text), text)?),
        };
        self.has_voting_words |= !matches!(meaning, Meaning::Choice(_)) || is_write_in(text);
        self.meanings.insert(text.to_owned(), meaning);
        Ok(Some(meaning))
    }

    /// Whether its cells are those of a contest. `cards` hold it in all the files.
    fn is_contest(&self, cards: u32) -> bool {
        let has_name = self.meanings.is_empty() || self.meanings.keys().any(|text| is_name(text));
        let is_unique = self.meanings.len() >= FEWEST_UNIQUE.max(cards as usize);
        self.heading.is_stated
            || self.has_voting_words
            || (has_name && !is_unique && !self.has_too_many_values() && !self.heading.is_astray)
    }

    fn people(&self) -> HashSet<&str> {
        let named =
            self.meanings.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Choice(_)));
        let texts = named.map(|(text, _)| text.as_str());
        texts.filter(|text| !is_write_in(text) && !is_answer(text)).collect()
    }
}

/// Whether a cell could name a choice, as an id, a number or a time could not.
pub fn is_name(text: &str) -> bool {
    let is_word =
        |word: &str| word.contains(char::is_alphabetic) && !word.contains(char::is_numeric);
    let is_time = text.starts_with(char::is_numeric) && text.contains(':');
    !is_time && without_id(text).split_whitespace().any(is_word)
}

/// Stops at neighbouring columns that look like the ranks of one contest, and warns of those that
/// look like its several votes.
pub fn check_neighbours(groups: &[Group], deck: &mut Deck) -> Result<()> {
    for pair in groups.windows(2) {
        let [(name, count), (next, _)] = [0, 1].map(|at| without_count(&pair[at].heading.name));
        if name != next || pair[0].people().intersection(&pair[1].people()).count() < 2 {
            continue;
        }
        let [first, second] = [0, 1].map(|at| &pair[at].heading.name);
        ensure!(
            count != Count::Ordinal || pair[0].heading.is_stated,
            "the columns \"{first}\" and \"{second}\" share candidates. If they are ranks, head \
             them \"{name} 1st Choice\" and so on. If they are separate contests, give --vote-for \
             \"{first}=1\"."
        );
        deck.warn(format!(
            "Neighbouring columns of \"{name}\" share candidates, and were read as separate \
             contests. If they are one contest that allows N votes, give --vote-for \"{name}=N\". If they \
             are its ranks, head them \"{name} 1st Choice\" and so on."
        ));
    }
    Ok(())
}

/// States each contest's ranks or vote-for, now that its columns have been seen in every file, and
/// takes out the columns that are no contests.
pub fn finish(groups: &[Group], deck: &mut Deck) -> Result<()> {
    let count = |columns: usize| Some(u16::try_from(columns).unwrap_or(u16::MAX));
    let mut is_contest = vec![false; deck.contests.len()];
    let mut is_ever_blank = is_contest.clone();
    for group in groups {
        let contest = deck.contest_mut(group.contest);
        if group.heading.is_ranked {
            contest.ranks = contest.ranks.max(count(group.used.len()));
        } else {
            let used = group.used.iter().filter(|used| **used).count();
            contest.vote_for = contest.vote_for.max(count(used.max(1)));
        }
        let at = usize::from(group.contest.0);
        is_contest[at] |= group.is_contest(contest.cards());
        is_ever_blank[at] |= group.has_voting_words || group.heading.is_stated;
    }
    bar_strangers(groups, deck);
    let some_are_blank = is_ever_blank.contains(&true);
    let mut contests = Vec::new();
    for (at, contest) in std::mem::take(&mut deck.contests).into_iter().enumerate() {
        let name = &contest.name;
        if !is_contest[at] {
            deck.legend.unknown(Thing::Column, name);
            deck.warn(format!(
                "The column \"{name}\" does not look like a contest. If it is one, give \
                 --vote-for \"{name}=1\"."
            ));
            continue;
        }
        if some_are_blank && !is_ever_blank[at] && contest.cards() >= MANY_CARDS {
            deck.warn(format!(
                "No card has an undervote, an overvote or a write-in in \"{name}\". If that \
                 column is no contest, leave it out with --omit-contest."
            ));
        }
        deck.legend.one_of(Thing::Column, Use::Used, name, "a contest");
        contests.push(without_barred_names(contest)?);
    }
    if contests.len() < is_contest.len() {
        return deck.replace_contests(contests);
    }
    deck.contests = contests;
    Ok(())
}

/// Two towns' files may each have a "Mayor", and nothing but their candidates tells those apart.
fn bar_strangers(groups: &[Group], deck: &mut Deck) {
    let mut known = HashMap::<ContestId, HashSet<String>>::default();
    for group in groups.iter().filter(|group| !group.heading.is_stated) {
        let people: HashSet<String> =
            group.people().iter().map(|it| Person::of(it).key()).collect();
        let earlier = known.entry(group.contest).or_default();
        if earlier.len() > 1 && people.len() > 1 && earlier.is_disjoint(&people) {
            let name = &group.heading.name;
            deck.bars.add(
                "Two files have a contest of one name, but no candidate for it in common. If they \
                 are two contests, change the heading in one. If they are one, give --vote-for \
                 \"NAME=N\"",
                0,
                cell::quoted(name),
            );
        }
        earlier.extend(people);
    }
}

/// Some exports write an overvote as its names with a bar between them. A choice's own name could
/// hold a bar too, but no part of that would be a choice.
fn without_barred_names(contest: RawContest) -> Result<RawContest> {
    let names: HashSet<String> = contest.choices().iter().map(|it| name_key(&it.name)).collect();
    let is_overvote: Vec<bool> = (contest.choices().iter())
        .map(|choice| {
            let is_choice = |part: &str| names.contains(&name_key(part)) || is_write_in(part);
            choice.name.contains('|') && choice.name.split('|').any(is_choice)
        })
        .collect();
    if !is_overvote.contains(&true) {
        return Ok(contest);
    }
    let reread =
        |mark: &Mark| Mark { choice: mark.choice.filter(|it| !is_overvote[it.index()]), ..*mark };
    contest.part(|at| !is_overvote[at], |marks| Some(marks.iter().map(reread).collect()))
}
