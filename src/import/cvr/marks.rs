//! CVRs in the marks layout: a row for each mark, in any order.

use std::path::Path;

use foldhash::HashMap;

use super::{CARDS, DAMAGED_ID, Reader, each_table};
use crate::election::MAX_RANKS;
use crate::error::Result;
use crate::import::deck::{Card, ChoiceId, ContestId, Deck, Id, Mark, Position};
use crate::import::names::{is_made_of, is_write_in, squeeze};
use crate::import::packed::Texts;
use crate::import::problems::Problems;
use crate::import::readings::{Layout, is_header};
use crate::import::source::Member;
use crate::import::table::{self, Cells, Table, cell};
use crate::text::name_key;

pub const READER: Reader = Reader {
    format: "marks",
    recognise: |member, head| table::has_header(member, head, is_header),
    read: |members, _, deck| read(members, deck),
};

const NO_CHOICE: &str = "This is no choice, and belongs only in a board's readings if anywhere. Write \
     (blank) or (overvote), or leave out the row if the card lacks the contest";

fn read(members: &[Member], deck: &mut Deck) -> Result<()> {
    let mut cards = Cards::default();
    each_table(members, "a file of marks", is_header, deck, |table, deck| {
        cards.add_table(table, deck)
    })?;
    // A card's rows may be in any of the files.
    deck.files.clear();
    cards
        .deal(deck, Path::new(if let [member] = members { member.name() } else { "the CVR input" }))
}

#[derive(Debug, Clone, Copy)]
enum Meaning {
    Blank,
    Overvote,
    Choice(ChoiceId),
}

/// Every row, kept until the end because a card's rows need not be together.
#[derive(Default)]
struct Cards {
    numbers: HashMap<Box<str>, u32>,
    /// Each card's id, tabulator and batch.
    texts: Texts,
    positions: Vec<Option<u32>>,
    /// Card, contest and mark; no mark is a blank.
    rows: Vec<(u32, ContestId, Option<Mark>)>,
    contests: HashMap<String, (ContestId, HashMap<String, Meaning>)>,
}

impl Cards {
    fn add_table(&mut self, mut table: Table, deck: &mut Deck) -> Result<()> {
        let layout = Layout::new(&mut table)?;
        let place = [
            table.column(&["tabulator"], "")?,
            table.column(&["batch"], "")?,
            table.column(&["position"], "")?,
        ];
        table.pass_columns(|key| is_made_of(key, &["precinct ballot style type id name"]));
        let mut problems = Problems::default();
        let mut row = Cells::default();
        while layout.next_row(&mut table, &mut row, &mut problems)? {
            let card = self.card(&row, row.get(layout.id), place, &mut problems)?;
            let rank = row.ordinal(layout.rank, "rank", MAX_RANKS, &mut problems).unwrap_or(0);
            let contest = row.get(layout.contest);
            let choice = row.get(layout.choice);
            if contest.is_empty() {
                // A card with none of the contests.
                if name_key(choice) != "(blank)" {
                    problems.add(
                        "The contest is empty",
                        row.line,
                        format!("for {}", cell::quoted(choice)),
                    );
                }
                continue;
            }
            match self.meaning(contest, choice, deck)? {
                Some((contest, Meaning::Blank)) => {
                    self.rows.push((card, contest, (rank > 0).then_some(SKIPPED)))
                }
                Some((contest, Meaning::Overvote)) => {
                    self.rows.push((card, contest, Some(Mark::overvoted_rank(rank))))
                }
                Some((contest, Meaning::Choice(id))) => {
                    self.rows.push((card, contest, Some(Mark::ranked(id, rank))))
                }
                None => problems.add(NO_CHOICE, row.line, cell::quoted(choice)),
            }
        }
        table.finish(CARDS, problems, &mut deck.legend)
    }

    fn card(
        &mut self,
        row: &Cells,
        id: &str,
        place: [Option<usize>; 3],
        problems: &mut Problems,
    ) -> Result<u32> {
        let tabulator = row.get(place[0]);
        let batch = row.get(place[1]);
        let position: Option<u32> = row.number(place[2], "position", problems);
        if let Some(&card) = self.numbers.get(id) {
            let at = card as usize;
            let first =
                (self.texts.get(3 * at + 1), self.texts.get(3 * at + 2), self.positions[at]);
            if ![first, ("", "", None)].contains(&(tabulator, batch, position)) {
                problems.add(
                    "One ballot_id has two places. Give each card its own id",
                    row.line,
                    cell::quoted(id),
                );
            }
            return Ok(card);
        }
        if cell::certain_damage(id).is_some() {
            problems.add(DAMAGED_ID, row.line, cell::quoted(id));
        }
        if position == Some(0) {
            problems.add(
                "Positions are counted from 1",
                row.line,
                format!("{} is at 0", cell::quoted(id)),
            );
        }
        let card = self.positions.len() as u32;
        self.numbers.insert(id.into(), card);
        self.positions.push(position);
        [id, tabulator, batch].iter().try_for_each(|text| self.texts.push(text))?;
        Ok(card)
    }

    /// `None` for what only a board can say, and for a word that could mean several things.
    fn meaning(
        &mut self,
        contest: &str,
        choice: &str,
        deck: &mut Deck,
    ) -> Result<Option<(ContestId, Meaning)>> {
        if let Some(known) =
            self.contests.get(contest).and_then(|(id, choices)| Some((*id, *choices.get(choice)?)))
        {
            return Ok(Some(known));
        }
        let id = deck.contest(&name_key(contest), contest)?;
        let meaning = match name_key(choice).as_str() {
            "(blank)" => Meaning::Blank,
            "(overvote)" => Meaning::Overvote,
            "(not on ballot)" | "(no consensus)" | "(not found)" => return Ok(None),
            _ if squeeze(choice) == "undervote" => Meaning::Blank,
            _ if squeeze(choice) == "overvote" => Meaning::Overvote,
            "blank" | "no vote" | "skipped" => return Ok(None),
            key if cell::is_placeholder(key) => return Ok(None),
            key => Meaning::Choice(deck.contest_mut(id).choice(key, choice)?),
        };
        let (_, choices) =
            self.contests.entry(contest.to_owned()).or_insert((id, HashMap::default()));
        choices.insert(choice.to_owned(), meaning);
        Ok(Some((id, meaning)))
    }

    fn deal(mut self, deck: &mut Deck, file: &Path) -> Result<()> {
        self.rows.sort_unstable();
        let mut problems = Problems::default();
        let mut marks = Vec::new();
        let mut votes = self.rows.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).peekable();
        for (at, position) in self.positions.iter().enumerate() {
            let id = self.texts.get(3 * at);
            while let Some(rows @ [(_, contest, first), ..]) =
                votes.next_if(|rows| rows[0].0 as usize == at)
            {
                marks.clear();
                marks.extend(
                    rows.iter().filter_map(|(.., mark)| *mark).filter(|mark| *mark != SKIPPED),
                );
                let raw = deck.contest_mut(*contest);
                let is_line =
                    |choice: ChoiceId| is_write_in(&raw.choices()[usize::from(choice.0)].name);
                let twice = marks
                    .windows(2)
                    .any(|pair| pair[0] == pair[1] && !pair[0].choice.is_some_and(is_line));
                if twice || (first.is_none() && rows.len() > 1) {
                    let kind = "A card has the same mark twice, or is both blank and marked. Do \
                         two cards share an id?";
                    problems.add(kind, 0, format!("{} in \"{}\"", cell::quoted(id), raw.name));
                }
                deck.vote(*contest, &mut marks);
            }
            let tabulator = self.texts.get(3 * at + 1);
            let batch = self.texts.get(3 * at + 2);
            let position = position.map_or(Position::Unknown, Position::At);
            deck.end_card(Card {
                id: Id::Given(id),
                tabulator,
                batch,
                position,
                ..Card::default()
            })?;
        }
        problems.finish(file)
    }
}

/// Stands for `(blank)` at one rank, which puts the contest on the card and marks nothing.
const SKIPPED: Mark = Mark { rank: u16::MAX, choice: None };
