//! A race: one contest with the pieces of all its jurisdictions joined.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use super::{Jurisdiction, JurisdictionId};
use crate::election::{Batch, Contest, Outcome, Reported, Tally};
use crate::log::action::{Omitted, Piece, PieceNumber, Publish, Results, SharedContest, Why};

/// Why sampling cannot confirm a contest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Obstacle {
    MissingPiece(String),
    UnmappedPiece(String),
    UnlistedPiece(String),
    CountsDiffer,
    OutcomeDiffers,
    Tied,
    WriteIns,
    NoAssertions,
    OmittedCards,
    SampleTooLarge,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingPiece(name) => write!(f, "{name} has not published its piece"),
            Self::UnmappedPiece(name) => {
                write!(
                    f,
                    "the piece from {name} has other choices or another rule than the state's"
                )
            }
            Self::UnlistedPiece(name) => {
                write!(f, "{name} has cards in it, but the state's results leave {name} out")
            }
            Self::CountsDiffer => write!(f, "the CVRs do not match the reported number of cards"),
            Self::OutcomeDiffers => {
                write!(f, "the CVRs and the reported results name different winners")
            }
            Self::Tied => write!(f, "it is tied"),
            Self::WriteIns => write!(f, "write-ins that the CVRs do not name would win"),
            Self::NoAssertions => {
                write!(
                    f,
                    "the plan has no assertions that fix its winner, as after a tie in some round"
                )
            }
            Self::OmittedCards => {
                write!(f, "the cards omitted for privacy could change the winner")
            }
            Self::SampleTooLarge => {
                write!(f, "the first sample would be larger than the plan's most draws")
            }
        }
    }
}

/// What a jurisdiction published of a race.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PartKind {
    Published(PieceNumber),
    /// Left out for privacy.
    Omitted,
    /// Nothing that can be joined to the other pieces.
    Unusable,
}

/// A jurisdiction's share of a race.
#[derive(Debug, Clone)]
pub struct Part {
    pub jurisdiction: JurisdictionId,
    pub kind: PartKind,
    /// The cards that hold the race according to their CVRs.
    pub with_cvr: u32,
    /// Its N_c, which may include rows without a CVR. Unknown only if it has neither published nor
    /// reported one.
    pub cards: Option<u32>,
    /// Whether N_c was reported, and not only counted from the CVRs.
    pub reported: bool,
    publication: Option<Arc<Publish>>,
}

impl Part {
    /// That of a jurisdiction which is said to have none of the race's cards.
    pub fn of_no_cards(jurisdiction: JurisdictionId, office: &Jurisdiction) -> Self {
        let publication = office.publication.as_ref().map(|publication| publication.facts.clone());
        Self {
            jurisdiction,
            kind: PartKind::Unusable,
            with_cvr: 0,
            cards: Some(0),
            reported: false,
            publication,
        }
    }

    pub fn has_publication(&self) -> bool {
        self.publication.is_some()
    }

    pub fn manifest(&self) -> Option<&[Batch]> {
        self.publication.as_ref()?.manifest.as_deref()
    }

    pub fn manifest_cards(&self) -> Option<u32> {
        self.manifest().and(self.publication.as_ref()).map(|facts| facts.rows)
    }

    /// How many of the jurisdiction's rows without a CVR are taken to hold the race.
    pub fn without_cvr(&self) -> u32 {
        self.cards.unwrap_or(0).saturating_sub(self.with_cvr)
    }
}

#[derive(Debug, Clone)]
pub struct Race {
    /// In an audit of several jurisdictions, one that is local has its jurisdiction added in
    /// brackets.
    pub name: String,
    pub contest: Contest,
    /// Whether it comes from the state's results.
    pub shared: bool,
    /// In the order of their jurisdictions.
    pub parts: Vec<Part>,
    pub reported: Option<Reported>,
    pub tally: Tally,
    /// The outcome that the CCVRs show.
    pub outcome: Outcome,
    /// What the publications alone show to need a hand count.
    pub obstacle: Option<Obstacle>,
}

impl Race {
    pub fn part(&self, jurisdiction: JurisdictionId) -> Option<&Part> {
        self.parts
            .get(self.parts.binary_search_by_key(&jurisdiction, |part| part.jurisdiction).ok()?)
    }

    pub fn piece(&self, jurisdiction: JurisdictionId) -> Option<PieceNumber> {
        match self.part(jurisdiction)?.kind {
            PartKind::Published(number) => Some(number),
            _ => None,
        }
    }

    /// Whether boards there answer for it. A shared race is asked even where it is not listed,
    /// which would show a jurisdiction left out.
    pub fn is_asked_in(&self, jurisdiction: JurisdictionId) -> bool {
        self.shared || self.part(jurisdiction).is_some()
    }

    /// Whether its votes there are omitted for privacy. Boards then say only whether a card holds
    /// it, which would show that more cards do than were stated.
    pub fn is_private_in(&self, jurisdiction: JurisdictionId) -> bool {
        self.part(jurisdiction).is_some_and(|part| part.kind == PartKind::Omitted)
    }

    fn cards_where(&self, test: impl Fn(&Part) -> bool) -> u64 {
        self.parts
            .iter()
            .filter(|part| test(part))
            .filter_map(|part| part.cards)
            .map(u64::from)
            .sum()
    }

    /// N_c.
    pub fn cards(&self) -> u64 {
        self.cards_where(|_| true).max(self.reported_cards().unwrap_or(0).into())
    }

    pub fn reported_cards(&self) -> Option<u32> {
        self.reported.as_ref().and_then(|reported| reported.ballots)
    }

    /// The rows from which `per-contest` samples it.
    pub fn rows(&self) -> u32 {
        u32::try_from(self.cards_where(|part| matches!(part.kind, PartKind::Published(_))))
            .unwrap_or(u32::MAX)
    }

    pub fn omitted_cards(&self) -> u64 {
        self.cards_where(|part| part.kind == PartKind::Omitted)
    }

    /// Whether N_c has a source other than the CVRs.
    pub fn cards_are_reported(&self) -> bool {
        self.reported_cards().is_some() || self.parts.iter().all(|part| part.reported)
    }

    /// The outcome that the audit tests.
    pub fn announced(&self) -> Outcome {
        self.reported.as_ref().map_or_else(
            || self.outcome.clone(),
            |reported| Outcome::of_reported(&self.contest, reported),
        )
    }

    fn new(name: String, contest: &Contest, reported: Option<&Reported>, joined: Joined) -> Self {
        let Joined { shared, parts, tallies, obstacle } = joined;
        let tally = match tallies[..] {
            [only] => only.clone(),
            _ => tallies
                .iter()
                .flat_map(|tally| tally.iter())
                .map(|(selection, n)| (selection.clone(), n))
                .collect(),
        };
        let outcome = Outcome::of_tally(contest, &tally);
        let reported = reported.cloned();
        let mut race = Self {
            name,
            contest: contest.clone(),
            shared,
            parts,
            reported,
            tally,
            outcome,
            obstacle,
        };
        let with_cvr: u64 = race.parts.iter().map(|part| u64::from(part.with_cvr)).sum();
        if race
            .reported_cards()
            .is_some_and(|cards| !(with_cvr..=race.cards_where(|_| true)).contains(&cards.into()))
        {
            race.obstacle.get_or_insert(Obstacle::CountsDiffer);
        }
        if race.announced() != race.outcome {
            race.obstacle.get_or_insert(Obstacle::OutcomeDiffers);
        }
        race
    }
}

/// A race's parts as they are gathered.
#[derive(Default)]
struct Joined<'a> {
    shared: bool,
    parts: Vec<Part>,
    tallies: Vec<&'a Tally>,
    obstacle: Option<Obstacle>,
}

/// What a publication has under a contest's name.
#[derive(Clone, Copy)]
enum Found<'a> {
    Piece(PieceNumber, &'a Piece),
    Omitted(&'a Omitted),
}

impl<'a> Joined<'a> {
    fn add(
        &mut self,
        contest: &Contest,
        at: usize,
        jurisdiction: &Jurisdiction,
        found: Option<Found<'a>>,
        ballots: Option<u32>,
    ) {
        let name = || jurisdiction.label().to_owned();
        let mut with_cvr = None;
        let mut ballots = ballots;
        let kind = match found {
            Some(Found::Piece(number, piece)) => {
                with_cvr = Some(piece.tally.cards() as u32);
                ballots = ballots.or(piece.reported.as_ref().and_then(|reported| reported.ballots));
                if piece.contest == *contest {
                    self.tallies.push(&piece.tally);
                    Ok(PartKind::Published(number))
                } else {
                    Err(Obstacle::UnmappedPiece(name()))
                }
            }
            Some(Found::Omitted(omitted)) => {
                with_cvr = Some(omitted.cards);
                if omitted.why == Why::Privacy {
                    Ok(PartKind::Omitted)
                } else {
                    Err(Obstacle::UnmappedPiece(name()))
                }
            }
            None => Err(Obstacle::MissingPiece(name())),
        };
        let kind = kind.unwrap_or_else(|obstacle| {
            self.obstacle.get_or_insert(obstacle);
            PartKind::Unusable
        });
        let most = with_cvr.map(|cards| cards + jurisdiction.rows_without_cvr());
        if let (Some(ballots), Some(least), Some(most)) = (ballots, with_cvr, most)
            && !(least..=most).contains(&ballots)
        {
            self.obstacle.get_or_insert(Obstacle::CountsDiffer);
        }
        let cards = if ballots.is_some() { ballots.max(with_cvr) } else { most };

        let with_cvr = with_cvr.unwrap_or(0);
        let publication =
            jurisdiction.publication.as_ref().map(|publication| Arc::clone(&publication.facts));
        self.parts.push(Part {
            jurisdiction: JurisdictionId(at),
            kind,
            with_cvr,
            cards,
            reported: ballots.is_some(),
            publication,
        });
    }
}

/// The state's contests, then each jurisdiction's own.
#[derive(Debug, Clone, Default)]
pub struct Races {
    pub list: Vec<Arc<Race>>,
    /// Local contests without CCVRs.
    pub omitted: Vec<Omitted>,
    by_name: HashMap<String, usize>,
}

impl Races {
    pub fn new(jurisdictions: &[Jurisdiction], results: Option<&Results>) -> Self {
        let mut unclaimed: Vec<HashMap<&str, Found>> =
            jurisdictions.iter().map(|jurisdiction| contents(jurisdiction).collect()).collect();
        let mut races = Self::default();
        for shared in results.iter().flat_map(|results| &results.contests) {
            races.push(join(shared, jurisdictions, &mut unclaimed));
        }
        for (at, (jurisdiction, unclaimed)) in jurisdictions.iter().zip(&unclaimed).enumerate() {
            for (name, found) in
                contents(jurisdiction).filter(|(name, _)| unclaimed.contains_key(name))
            {
                let name = jurisdiction.name.as_ref().map_or_else(
                    || name.to_owned(),
                    |jurisdiction| format!("{name} ({jurisdiction})"),
                );
                match found {
                    Found::Omitted(omitted) => {
                        races.omitted.push(Omitted { name, ..omitted.clone() })
                    }
                    Found::Piece(_, piece) => {
                        let mut joined = Joined::default();
                        joined.add(&piece.contest, at, jurisdiction, Some(found), None);
                        races.push(Race::new(
                            name,
                            &piece.contest,
                            piece.reported.as_ref(),
                            joined,
                        ));
                    }
                }
            }
        }
        races
    }

    fn push(&mut self, race: Race) {
        self.by_name.entry(race.name.clone()).or_insert(self.list.len());
        self.list.push(Arc::new(race));
    }

    pub fn named(&self, name: &str) -> Option<&Arc<Race>> {
        self.list.get(*self.by_name.get(name)?)
    }
}

fn contents(jurisdiction: &Jurisdiction) -> impl Iterator<Item = (&str, Found<'_>)> {
    jurisdiction.facts().into_iter().flat_map(|facts| {
        let pieces = (1..=u16::MAX)
            .zip(&facts.pieces)
            .map(|(n, piece)| (&*piece.contest.name, Found::Piece(PieceNumber(n), piece)));
        pieces.chain(facts.omitted.iter().map(|omitted| (&*omitted.name, Found::Omitted(omitted))))
    })
}

fn join<'a>(
    shared: &SharedContest,
    jurisdictions: &'a [Jurisdiction],
    unclaimed: &mut [HashMap<&'a str, Found<'a>>],
) -> Race {
    let listed: HashMap<&str, _> =
        shared.parts.iter().map(|part| (&*part.jurisdiction, part.ballots)).collect();
    let mut joined = Joined { shared: true, ..Joined::default() };
    for (at, (jurisdiction, unclaimed)) in jurisdictions.iter().zip(unclaimed).enumerate() {
        let found = unclaimed.remove(&*shared.contest.name);
        let found = found
            .filter(|found| !matches!(found, Found::Omitted(Omitted { why: Why::NoCvrs, .. })));
        let ballots = listed.get(jurisdiction.label());
        if ballots.is_none() && found.is_some() {
            joined.obstacle.get_or_insert(Obstacle::UnlistedPiece(jurisdiction.label().to_owned()));
        }
        if ballots.is_some() || found.is_some() {
            joined.add(&shared.contest, at, jurisdiction, found, ballots.copied().flatten());
        }
    }
    Race::new(shared.contest.name.clone(), &shared.contest, Some(&shared.reported), joined)
}
