//! One contest on one of Hart's cards.

use foldhash::HashMap;

use crate::election::{MAX_RANKS, WRITE_IN};
use crate::error::Result;
use crate::import::deck::{ChoiceId, ContestId, Deck, Mark, PatternId};
use crate::import::document::Node;
use crate::import::stated::StatedRule;
use crate::text::name_key;

#[derive(Clone, Copy)]
pub struct Vote {
    contest: ContestId,
    pattern: PatternId,
    is_void: bool,
}

impl Vote {
    /// Puts it on the deck's open card.
    pub fn cast(self, deck: &mut Deck) {
        deck.contest_mut(self.contest).voided += u32::from(self.is_void);
        deck.vote_pattern(self.contest, self.pattern);
    }
}

#[derive(Default)]
pub struct Votes {
    /// The contests that bear each id, by name. Real exports give one id to several.
    contests: HashMap<String, HashMap<String, ContestId>>,
    marks: Vec<Mark>,
}

impl Votes {
    /// Reads a `Contest`. The inner error is a mark's value that cannot be read.
    pub fn read<'a>(&mut self, vote: Node<'a>, deck: &mut Deck) -> Result<Result<Vote, &'a str>> {
        let contest = self.contest(vote, deck)?;
        if let Some(value) = self.read_marks(vote, contest, deck)? {
            return Ok(Err(value));
        }
        let pattern = deck.contest_mut(contest).pattern(&mut self.marks);
        Ok(Ok(Vote { contest, pattern, is_void: is_flagged(vote, "InvalidVote") }))
    }

    fn contest(&mut self, vote: Node<'_>, deck: &mut Deck) -> Result<ContestId> {
        let id = vote.value("Id");
        let name = vote.value("Name");
        if let Some(&contest) = self.contests.get(id).and_then(|named| named.get(name)) {
            return Ok(contest);
        }
        let named = self.contests.entry(id.to_owned()).or_default();
        let key =
            if named.is_empty() { id.to_owned() } else { format!("{id}/{}", named.len() + 1) };
        let contest = deck.contest(&key, if name.is_empty() { id } else { name })?;
        named.insert(name.to_owned(), contest);
        Ok(contest)
    }

    /// Fills `self.marks`, or returns a value that it cannot read.
    fn read_marks<'a>(
        &mut self,
        vote: Node<'a>,
        contest: ContestId,
        deck: &mut Deck,
    ) -> Result<Option<&'a str>> {
        self.marks.clear();
        let mut rejected = 0;
        for option in vote.all("Options").flat_map(|options| options.all("Option")) {
            if option
                .get("WriteInData")
                .is_some_and(|data| data.says("WriteInDataStatus", "Rejected"))
            {
                rejected += 1;
                continue;
            }
            let value = option.value("Value");
            let choice = choice(option, contest, deck)?;
            let binary = value.bytes().all(|digit| matches!(digit, b'0' | b'1'));
            match u16::try_from(value.len()) {
                Ok(1) if binary => self.marks.extend((value == "1").then_some(Mark::vote(choice))),
                Ok(ranks @ 2..=MAX_RANKS) if binary => {
                    let raw = deck.contest_mut(contest);
                    raw.ranks = raw.ranks.max(Some(ranks));
                    let marked = (1..).zip(value.bytes()).filter(|(_, digit)| *digit == b'1');
                    self.marks.extend(marked.map(|(rank, _)| Mark::ranked(choice, rank)));
                }
                _ if !binary && value.parse::<u16>().is_ok() => {
                    deck.contest_mut(contest).stated.rule = Some(StatedRule::CUMULATIVE);
                    self.marks.push(Mark::vote(choice));
                }
                _ => return Ok(Some(value)),
            }
        }
        if is_flagged(vote, "InvalidVote") {
            // The voter crossed parties in an open primary.
            self.marks.clear();
        } else if self.marks.iter().any(|mark| mark.rank > 0) {
            // The rank rules find an overvote from the marks, and say what becomes of the other
            // ranks.
        } else if is_flagged(vote, "Overvoted") {
            self.marks = vec![Mark::OVERVOTE];
        } else if rejected == 0 {
            let votes = u16::try_from(self.marks.len()).unwrap_or(u16::MAX);
            let places = votes.saturating_add(vote.value("Undervotes").parse().unwrap_or(0));
            let raw = deck.contest_mut(contest);
            raw.implied_vote_for =
                raw.implied_vote_for.max(Some(places).filter(|places| *places > 0));
        }
        Ok(None)
    }

    pub fn finish(self, deck: &mut Deck) {
        for &contest in self.contests.values().flat_map(HashMap::values) {
            let raw = deck.contest_mut(contest);
            // A ranked contest's undervotes count ranks, not seats.
            raw.implied_vote_for = if raw.ranks.is_some() { Some(1) } else { raw.implied_vote_for };
        }
    }
}

fn is_flagged(vote: Node<'_>, flag: &str) -> bool {
    vote.get(flag).is_some_and(|flag| !flag.text().eq_ignore_ascii_case("false"))
}

/// A write-in line has no name, and what the voter wrote is never read.
fn choice(option: Node<'_>, contest: ContestId, deck: &mut Deck) -> Result<ChoiceId> {
    let raw = deck.contest_mut(contest);
    match (option.value("Id"), option.value("Name")) {
        (_, "") => raw.choice(WRITE_IN, WRITE_IN),
        // A write-in line keeps its id, whichever candidate it is resolved to.
        (_, name) if option.get("WriteInData").is_some() => {
            let choice = raw.choice(&format!("{WRITE_IN} {name}"), name)?;
            WRITE_IN.clone_into(&mut raw.choice_mut(choice).party);
            Ok(choice)
        }
        ("", name) => raw.choice(name, name),
        (id, name) => {
            let choice = raw.choice(id, name)?;
            let known = raw.choice_mut(choice);
            if known.name == name || name_key(&known.name) == name_key(name) {
                if let Some(party) = option.get("Party").filter(|_| known.party.is_empty()) {
                    known.party = name_key(party.get("Name").unwrap_or(party).text());
                }
                Ok(choice)
            } else {
                raw.choice(name, name)
            }
        }
    }
}
