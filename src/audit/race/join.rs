//! From the current publications and results to the list of races (Arithmetic, "Races").

use std::collections::HashMap;
use std::sync::Arc;

use super::part::{Listing, Span};
use super::{Obstacle, Part, PartKind, Race};
use crate::audit::{Jurisdiction, JurisdictionId};
use crate::election::{Contest, Outcome, PlainForm, Reported, Tally};
use crate::log::Version;
use crate::log::action::{Omitted, PieceNumber, Results, SharedContest};

/// The state's contests, then each jurisdiction's own.
#[derive(Debug, Clone, Default)]
pub struct Races {
    pub list: Vec<Arc<Race>>,
    /// Local contests without CCVRs.
    pub omitted: Vec<Omitted>,
    by_name: HashMap<String, usize>,
}

/// A jurisdiction, with those of its contests that no shared race has taken.
struct Member<'a> {
    id: JurisdictionId,
    jurisdiction: &'a Jurisdiction,
    span: Span,
    left: HashMap<&'a str, Listing<'a>>,
}

impl Races {
    pub fn new<'a>(
        version: Version,
        jurisdictions: &'a [Jurisdiction],
        results: Option<&Results>,
    ) -> Self {
        let mut before = 0;
        let member = |(id, jurisdiction): (_, &'a Jurisdiction)| {
            let span = Span { before, rows: jurisdiction.rows() };
            before += span.rows;
            Member { id, jurisdiction, span, left: listings(jurisdiction).collect() }
        };
        let mut members: Vec<_> =
            (0..).map(JurisdictionId).zip(jurisdictions).map(member).collect();
        let stated = results.iter().flat_map(|results| &results.contests);
        let shared: Vec<_> = stated.map(|it| shared_race(version, it, &mut members)).collect();
        let unsworn = unsworn_contests(&members);
        let mut races = Self::default();
        for race in shared {
            let alike = unsworn.get(&PlainForm::of(&race.name)).into_iter().flatten();
            let mut lookalikes: Vec<_> = alike.filter(|(_, name)| *name != race.name).collect();
            // One for each jurisdiction is enough to put it in doubt.
            lookalikes.dedup_by_key(|(id, _)| *id);
            let lookalikes =
                lookalikes.into_iter().map(|&(id, name)| (id, name.to_owned())).collect();
            races.push(Race { lookalikes, ..race });
        }
        members.iter().for_each(|member| races.push_local(version, member));
        races
    }

    pub fn named(&self, name: &str) -> Option<&Arc<Race>> {
        self.list.get(*self.by_name.get(name)?)
    }

    fn push(&mut self, mut race: Race) {
        let first = *self.by_name.entry(race.name.clone()).or_insert(self.list.len());
        race.shadowed = first < self.list.len();
        race.obstacle = race.obstacle.take().or_else(|| race.disagreement());
        self.list.push(Arc::new(race));
    }

    fn push_local(
        &mut self,
        version: Version,
        &Member { id, jurisdiction, span, ref left }: &Member,
    ) {
        for (name, listing) in listings(jurisdiction).filter(|(name, _)| left.contains_key(name)) {
            let name = match &jurisdiction.name {
                Some(jurisdiction) => format!("{name} ({jurisdiction})"),
                None => name.to_owned(),
            };
            match listing {
                Listing::Omitted(omitted) => self.omitted.push(Omitted { name, ..omitted.clone() }),
                Listing::Piece(_, piece) => {
                    let part = Part::new(
                        version,
                        &piece.contest,
                        (id, jurisdiction, span),
                        Some(listing),
                        None,
                    );
                    let race = race(
                        version,
                        &piece.contest,
                        piece.reported.as_ref(),
                        vec![part],
                        piece.votes().into_owned(),
                    );
                    self.push(Race { name, ..race });
                }
            }
        }
    }
}

/// A jurisdiction's contests by name, in the order of its publication.
fn listings(jurisdiction: &Jurisdiction) -> impl Iterator<Item = (&str, Listing<'_>)> {
    jurisdiction.facts().into_iter().flat_map(|facts| {
        let numbered = (1..=u16::MAX).map(PieceNumber).zip(&facts.pieces);
        let pieces =
            numbered.map(|(number, piece)| (&*piece.contest.name, Listing::Piece(number, piece)));
        let omitted =
            facts.omitted.iter().map(|omitted| (&*omitted.name, Listing::Omitted(omitted)));
        pieces.chain(omitted)
    })
}

/// By the plain form of their names: the contests on each jurisdiction's cards that it has not
/// sworn to be its own.
fn unsworn_contests<'a>(
    members: &[Member<'a>],
) -> HashMap<PlainForm, Vec<(JurisdictionId, &'a str)>> {
    let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
    for Member { id, jurisdiction, .. } in members {
        for (name, listing) in listings(jurisdiction) {
            if listing.is_on_cards() && !jurisdiction.swears_local(name) {
                let alike = by_name.entry(PlainForm::of(name)).or_default();
                // Of any two names, at least one is not a given race's.
                if alike.iter().rev().nth(1).is_none_or(|(last_but_one, _)| last_but_one != id) {
                    alike.push((*id, name));
                }
            }
        }
    }
    by_name
}

fn shared_race(version: Version, shared: &SharedContest, members: &mut [Member]) -> Race {
    let by_state: HashMap<&str, _> =
        shared.parts.iter().map(|part| (&*part.jurisdiction, part.ballots)).collect();
    let mut parts = Vec::new();
    let mut tallies = Vec::new();
    for &mut Member { id, jurisdiction, span, ref mut left } in members {
        let stated = by_state.get(jurisdiction.label());
        let name = &*shared.contest.name;
        let listing = if jurisdiction.swears_local(name) { None } else { left.remove(name) };
        let listing = listing.filter(|listing| listing.is_on_cards());
        if stated.is_none() && listing.is_none() {
            continue;
        }
        let mut part = Part::new(
            version,
            &shared.contest,
            (id, jurisdiction, span),
            listing,
            stated.copied().flatten(),
        );
        if stated.is_none() {
            part.obstacle = Some(Obstacle::UnlistedPiece(jurisdiction.label().to_owned()));
        }
        if let (PartKind::Published(_), Some(Listing::Piece(_, piece))) = (part.kind, listing) {
            tallies.push(piece.votes());
        }
        parts.push(part);
    }
    let tally = Tally::sum(tallies.iter().map(|tally| &**tally));
    Race { shared: true, ..race(version, &shared.contest, Some(&shared.reported), parts, tally) }
}

fn race(
    version: Version,
    contest: &Contest,
    reported: Option<&Reported>,
    parts: Vec<Part>,
    tally: Tally,
) -> Race {
    Race {
        name: contest.name.clone(),
        contest: contest.clone(),
        shared: false,
        shadowed: false,
        reported: reported.cloned(),
        outcome: Outcome::of_tally(contest, &tally, version.write_ins()),
        lookalikes: Vec::new(),
        write_ins: version.write_ins(),
        obstacle: parts.iter().find_map(|part| part.obstacle.clone()),
        parts,
        tally,
    }
}
