//! A made-up election. Each card follows from the seed and its number, so none is kept in memory.

use std::ops::Range;

pub const BATCH_CARDS: u64 = 200;
/// ES&S numbers a tabulator's cards in six digits.
const MOST_TABULATOR_BATCHES: u64 = 2_500;
pub const WRITE_IN: &str = "Write-in";

/// One way of marking a contest.
pub struct Marking {
    /// How many cards in a thousand are marked so.
    share: u16,
    /// The choices marked, by index, at each rank. A contest without ranks has one list.
    pub ranks: &'static [&'static [usize]],
}

const fn marking(share: u16, ranks: &'static [&'static [usize]]) -> Marking {
    Marking { share, ranks }
}

const OFFICE: &[Marking] = &[
    marking(490, &[&[0]]),
    marking(330, &[&[1]]),
    marking(110, &[&[2]]),
    marking(10, &[&[3]]),
    marking(10, &[&[0, 1]]),
    marking(50, &[&[]]),
];
const MEASURE: &[Marking] =
    &[marking(545, &[&[0]]), marking(385, &[&[1]]), marking(10, &[&[0, 1]]), marking(60, &[&[]])];
const BOARD: &[Marking] = &[
    marking(420, &[&[0, 1]]),
    marking(140, &[&[0, 2]]),
    marking(100, &[&[1, 3]]),
    marking(140, &[&[2, 3]]),
    marking(100, &[&[0]]),
    marking(30, &[&[1, 4]]),
    marking(10, &[&[0, 2, 4]]),
    marking(60, &[&[]]),
];
const RUNOFF: &[Marking] = &[
    marking(300, &[&[0], &[1], &[2]]),
    marking(130, &[&[0], &[], &[]]),
    marking(280, &[&[1], &[2], &[0]]),
    marking(150, &[&[2], &[0], &[3]]),
    marking(30, &[&[2], &[0, 1], &[1]]),
    marking(30, &[&[], &[1], &[0]]),
    marking(20, &[&[1], &[1], &[2]]),
    marking(10, &[&[3], &[0], &[]]),
    marking(50, &[&[], &[], &[]]),
];

pub struct Contest {
    /// From 1.
    pub id: usize,
    pub name: String,
    /// An office's last choice is its write-in line.
    pub choices: Vec<String>,
    pub vote_for: usize,
    /// 0 if it is not ranked.
    pub ranks: usize,
    pub markings: &'static [Marking],
}

impl Contest {
    fn new(id: usize, ranked: bool) -> Self {
        let (title, candidates, vote_for, ranks, markings) = match id {
            _ if ranked => ("Runoff", 3, 1, 3, RUNOFF),
            _ if id % 7 == 3 => ("Board", 4, 2, 0, BOARD),
            _ if id % 3 == 2 => ("Measure", 0, 1, 0, MEASURE),
            _ => ("Office", 3, 1, 0, OFFICE),
        };
        let people = ["Alder", "Béguin", "Cedar & Co", "Dogwood"]
            .iter()
            .take(candidates)
            .map(|name| format!("{name} {id}"));
        let choices = match candidates {
            0 => vec!["Yes".into(), "No".into()],
            _ => people.chain([WRITE_IN.into()]).collect(),
        };
        Self {
            id,
            name: format!("{title} {id:03}, Larch County"),
            choices,
            vote_for,
            ranks,
            markings,
        }
    }

    /// A choice's id, unlike any other in the election.
    pub fn choice_id(&self, choice: usize) -> usize {
        10 * self.id + choice
    }

    pub fn is_write_in(&self, choice: usize) -> bool {
        self.choices[choice] == WRITE_IN
    }

    /// The ranks that have columns in a table, from 1.
    pub fn rank_columns(&self) -> Range<usize> {
        1..self.ranks.max(1) + 1
    }

    /// Whether the whole contest is overvoted; one overvoted rank is not that.
    pub fn is_overvote(&self, marking: &Marking) -> bool {
        self.ranks == 0 && marking.marks().count() > self.vote_for
    }

    pub fn undervotes(&self, marking: &Marking) -> usize {
        match self.ranks {
            0 => self.vote_for.saturating_sub(marking.marks().count()),
            _ => marking.ranks.iter().filter(|rank| rank.is_empty()).count(),
        }
    }

    /// The choices that get a vote; in a ranked contest, the first preference.
    pub fn counted(&self, marking: &Marking) -> &'static [usize] {
        let first = marking.ranks.iter().find(|rank| !rank.is_empty());
        first.filter(|rank| rank.len() <= self.vote_for).map_or(&[], |rank| rank)
    }
}

impl Marking {
    /// Each mark's rank, from 1, and choice.
    pub fn marks(&self) -> impl Iterator<Item = (usize, usize)> {
        (1..)
            .zip(self.ranks)
            .flat_map(|(rank, choices)| choices.iter().map(move |&choice| (rank, choice)))
    }

    /// `,1` or `,0` for each choice at each rank.
    pub fn cells(&self, contest: &Contest) -> String {
        let cell = |rank: &[usize], choice| if rank.contains(&choice) { ",1" } else { ",0" };
        self.ranks
            .iter()
            .flat_map(|rank| (0..contest.choices.len()).map(move |choice| cell(rank, choice)))
            .collect()
    }
}

/// The size and seed of an election.
#[derive(Clone, Copy, clap::Args)]
pub struct Shape {
    /// How many cards were cast
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=100_000_000))]
    pub cards: u64,
    /// How many contests there are
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub contests: u16,
    /// How many contests each card holds
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..))]
    pub per_card: u16,
    /// How many of the contests are instant runoffs
    #[arg(long, default_value_t = 0)]
    pub ranked: u16,
    /// The same seed gives the same votes
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The number of the first tabulator
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=9_000))]
    pub tabulator_base: u64,
}

pub struct Election {
    pub shape: Shape,
    pub contests: Vec<Contest>,
    /// The indexes of each style's contests, ascending.
    styles: Vec<Vec<usize>>,
}

pub struct Batch {
    pub tabulator: u64,
    /// From 1, through the whole election.
    pub number: u64,
    cards: Range<u64>,
}

impl Batch {
    pub fn size(&self) -> u64 {
        self.cards.end - self.cards.start
    }
}

pub struct Card {
    /// From 1, through the whole election.
    pub number: u64,
    pub tabulator: u64,
    pub batch: u64,
    pub position: u64,
    /// From 1.
    pub style: usize,
    /// The index of each contest on it, ascending, and of its marking.
    pub votes: Vec<(usize, usize)>,
}

impl Card {
    /// The id printed on it.
    pub fn id(&self) -> String {
        format!("{}-{}-{}", self.tabulator, self.batch, self.position)
    }
}

impl Election {
    /// A quarter of each card's contests are on every card; the rest are a run of the others, which
    /// differs by style.
    pub fn new(shape: Shape) -> Self {
        let count = usize::from(shape.contests);
        let per_card = usize::from(shape.per_card).min(count);
        let common = per_card / 4;
        let local = count - per_card / 4;
        let style = |first: usize| {
            let mut contests: Vec<_> = (0..common)
                .chain((0..per_card - common).map(|at| common + (first + at) % local))
                .collect();
            contests.sort_unstable();
            contests
        };
        let contests = (1..=count)
            .map(|id| Contest::new(id, id + usize::from(shape.ranked) > count))
            .collect();
        Self {
            shape,
            contests,
            styles: (0..if per_card == count { 1 } else { local }).map(style).collect(),
        }
    }

    pub fn batches(&self) -> impl Iterator<Item = Batch> + use<> {
        let Shape { cards, tabulator_base, .. } = self.shape;
        let batches = cards.div_ceil(BATCH_CARDS);
        let each = batches.div_ceil(4).min(MOST_TABULATOR_BATCHES);
        (0..batches).map(move |at| Batch {
            tabulator: tabulator_base + at / each,
            number: at + 1,
            cards: at * BATCH_CARDS..cards.min((at + 1) * BATCH_CARDS),
        })
    }

    pub fn cards(&self) -> impl Iterator<Item = Card> {
        self.batches().flat_map(|batch| self.cards_of(&batch))
    }

    pub fn cards_of<'a>(&'a self, batch: &Batch) -> impl Iterator<Item = Card> + use<'a> {
        let tabulator = batch.tabulator;
        let number = batch.number;
        batch.cards.clone().zip(1..).map(move |(index, position)| {
            let mut state = mix(mix(self.shape.seed) ^ index);
            let mut below = |bound: u64| {
                state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                mix(state) % bound
            };
            let style = below(self.styles.len() as u64) as usize;
            let vote = |&contest: &usize| {
                let drawn = below(1000) as u16;
                let mut sum = 0;
                let reached = |marking: &Marking| {
                    sum += marking.share;
                    sum > drawn
                };
                (contest, self.contests[contest].markings.iter().position(reached).unwrap_or(0))
            };
            let votes = self.styles[style].iter().map(vote).collect();
            Card { number: index + 1, tabulator, batch: number, position, style: style + 1, votes }
        })
    }

    /// What a format writes for each marking of each contest, worked out once.
    pub fn texts<T>(&self, text: impl Fn(&Contest, &Marking) -> T) -> Texts<T> {
        Texts(
            self.contests
                .iter()
                .map(|contest| {
                    contest.markings.iter().map(|marking| text(contest, marking)).collect()
                })
                .collect(),
        )
    }
}

pub struct Texts<T = String>(Vec<Vec<T>>);

impl<T> Texts<T> {
    /// Those of the card's contests.
    pub fn on(&self, card: &Card) -> impl Iterator<Item = &T> {
        card.votes.iter().map(|&(contest, marking)| &self.0[contest][marking])
    }

    /// One for every contest of the election, from `absent` where the card does not hold it.
    pub fn row<'a>(&'a self, card: &'a Card, absent: &'a [T]) -> impl Iterator<Item = &'a T> {
        let mut votes = card.votes.iter().peekable();
        absent.iter().enumerate().map(move |(at, absent)| {
            votes
                .next_if(|(contest, _)| *contest == at)
                .map_or(absent, |&(_, marking)| &self.0[at][marking])
        })
    }
}

impl Texts {
    pub fn joined(&self, card: &Card, separator: &str) -> String {
        self.on(card).map(String::as_str).collect::<Vec<_>>().join(separator)
    }
}

/// SplitMix64's output function.
fn mix(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
