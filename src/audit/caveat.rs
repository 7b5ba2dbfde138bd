//! What must be said beside the verdict, although it changes none (Remarks, "Beside the verdict").

use std::collections::{BTreeSet, HashMap, HashSet};

use super::count::Sums;
use super::{Assessment, Finding, JurisdictionId, Race, RemarkKind, Standing, State};
use crate::election::runoff::{self, WriteIns};
use crate::election::{Choice, Contest, PlainForm, Side};
use crate::log::action::{Correction, Method};

#[derive(Debug, Clone)]
pub enum Caveat<'a> {
    /// With the winners that this audit names instead.
    ContradictsCount(&'a Correction, Vec<String>),
    FollowsCorrected(&'a Correction),
    WithdrawnWouldWin(&'a Race, Vec<Choice>),
    Withdrawn(&'a Race),
    MoreVoters {
        race: &'a Race,
        cards: u64,
    },
    UnaccountedCards {
        race: &'a Race,
        cards: u64,
    },
    UnheardJurisdictions(&'a Race, BTreeSet<JurisdictionId>),
    PooledWriteIns(&'a Race),
    AlikeIds,
}

impl Caveat<'_> {
    pub fn kind(&self) -> RemarkKind {
        match self {
            Self::ContradictsCount(..) => RemarkKind::ContradictsCount,
            Self::FollowsCorrected(_) => RemarkKind::FollowsCorrected,
            Self::WithdrawnWouldWin(..) => RemarkKind::WithdrawnWouldWin,
            Self::Withdrawn(_) => RemarkKind::Withdrawn,
            Self::MoreVoters { .. } => RemarkKind::MoreVoters,
            Self::UnaccountedCards { .. } => RemarkKind::UnaccountedCards,
            Self::UnheardJurisdictions(..) => RemarkKind::UnheardJurisdiction,
            Self::PooledWriteIns(_) => RemarkKind::PooledWriteIns,
            Self::AlikeIds => RemarkKind::AlikeIds,
        }
    }

    pub fn contest(&self) -> Option<&str> {
        match self {
            Self::ContradictsCount(earlier, _) | Self::FollowsCorrected(earlier) => {
                Some(&earlier.contest)
            }
            Self::WithdrawnWouldWin(race, _)
            | Self::Withdrawn(race)
            | Self::MoreVoters { race, .. }
            | Self::UnaccountedCards { race, .. }
            | Self::UnheardJurisdictions(race, _)
            | Self::PooledWriteIns(race) => Some(&race.name),
            Self::AlikeIds => None,
        }
    }
}

impl<'a> Assessment<'a> {
    /// The gravest first. `alike_rows` has the lines of the publications whose style files were
    /// found to hold two ids or places of one plain form.
    pub fn caveats(&self, alike_rows: &BTreeSet<u32>) -> Vec<Caveat<'a>> {
        let state = self.state;
        let mut caveats = self.earlier_counts();
        caveats.extend(self.findings.iter().filter_map(|it| withdrawal(it.race)));
        caveats.extend(self.findings.iter().filter_map(|it| more_voters(state, it)));
        let audited = self.findings.iter().filter(|it| it.standing() != Standing::NotAudited);
        caveats.extend(state.gaps_of_format(audited.map(|finding| finding.race)));
        let mut current = state.jurisdictions.iter().filter_map(|it| it.publication.as_ref());
        if !state.version.compares_plain_forms()
            && current.any(|it| alike_rows.contains(&it.line) || it.facts.alike_batches().is_some())
        {
            caveats.push(Caveat::AlikeIds);
        }
        caveats.sort_by_key(Caveat::kind);
        caveats
    }

    fn earlier_counts(&self) -> Vec<Caveat<'a>> {
        let named = self.findings.iter().rev().map(|it| (PlainForm::of(&it.race.name), it));
        let by_name: HashMap<_, _> = named.collect();
        let people =
            |names: &[String]| -> HashSet<_> { names.iter().map(|it| PlainForm::of(it)).collect() };
        let caveat = |earlier: &'a Correction| {
            let now =
                by_name.get(&PlainForm::of(&earlier.contest)).map(|finding| finding.winners());
            match now.filter(|now| people(now) != people(&earlier.winners)) {
                Some(now) => Caveat::ContradictsCount(earlier, now),
                None => Caveat::FollowsCorrected(earlier),
            }
        };
        self.state.init.follows.iter().flat_map(|audit| &audit.corrected).map(caveat).collect()
    }
}

fn withdrawal(race: &Race) -> Option<Caveat<'_>> {
    let mut withdrawn = Some(race.contest.withdrawn.clone()).filter(|it| !it.is_empty())?;
    let otherwise = race.outcome_with_withdrawn();
    withdrawn.retain(|it| otherwise.winners.contains(it) || otherwise.tied.contains(it));
    Some(if withdrawn.is_empty() {
        Caveat::Withdrawn(race)
    } else {
        Caveat::WithdrawnWouldWin(race, withdrawn)
    })
}

fn more_voters<'a>(state: &State, finding: &Finding<'a>) -> Option<Caveat<'a>> {
    let race = finding.race;
    let places = race.parts.iter().map(|part| state.jurisdiction(part.jurisdiction));
    let cards = places.map(|it| it.unexplained_cards()).fold(0, u64::saturating_add);
    let could_change = cards > 0
        && match finding.standing() {
            Standing::Confirmed | Standing::InProgress => {
                finding.planned?.assertions.iter().any(|it| it.clone().against(cards).margin <= 0)
            }
            Standing::HandCounted => {
                let count = finding.count.as_ref()?;
                !count.sums.survives(count.short.cards?.saturating_add(cards))
            }
            Standing::NotAudited | Standing::HandCountRequired | Standing::NoOutcome => false,
        };
    could_change.then_some(Caveat::MoreVoters { race, cards })
}

impl State {
    /// Where a rule that this audit's format lacks could have mattered to some races.
    pub fn gaps_of_format<'a>(&self, races: impl Iterator<Item = &'a Race>) -> Vec<Caveat<'a>> {
        let mut gaps = Vec::new();
        let local_people = (!self.version.hears_every_jurisdiction()).then(|| self.local_people());
        for race in races {
            if !self.version.accounts_for_every_card() {
                let cards = self.unaccounted_cards(race);
                gaps.extend((cards > 0).then_some(Caveat::UnaccountedCards { race, cards }));
            }
            if let Some(local_people) = &local_people {
                let unheard = self.unheard(race, local_people);
                gaps.extend(
                    (!unheard.is_empty()).then_some(Caveat::UnheardJurisdictions(race, unheard)),
                );
            }
            if self.version.write_ins() == WriteIns::Pooled && self.pooling_matters(race) {
                gaps.push(Caveat::PooledWriteIns(race));
            }
        }
        gaps
    }

    fn unaccounted_cards(&self, race: &Race) -> u64 {
        let method = self.sampling.as_ref().map(|sampling| sampling.plan.method);
        self.cards_left_out(race, matches!(method, Some(Method::PerContest { .. })))
    }

    /// The cards that format 1 neither samples nor counts against a race. Only a sample from the
    /// race's `own_rows` leaves out rows without a CVR.
    pub fn cards_left_out(&self, race: &Race, own_rows: bool) -> u64 {
        let mut cards = 0;
        for part in &race.parts {
            let jurisdiction = self.jurisdiction(part.jurisdiction);
            cards += u64::from(jurisdiction.missing_cards());
            if own_rows && part.with_cvr.is_some() {
                cards +=
                    u64::from(jurisdiction.rows_without_cvr().saturating_sub(part.without_cvr));
            }
        }
        cards
    }

    /// Who has a local race among each set of people.
    fn local_people(&self) -> HashMap<BTreeSet<PlainForm>, Vec<JurisdictionId>> {
        let mut holders: HashMap<_, Vec<_>> = HashMap::new();
        for race in self.races().iter().filter(|race| !race.shared) {
            if let Some(people) = people(&race.contest) {
                holders
                    .entry(people)
                    .or_default()
                    .extend(race.parts.iter().map(|it| it.jurisdiction));
            }
        }
        holders
    }

    fn unheard(
        &self,
        race: &Race,
        local_people: &HashMap<BTreeSet<PlainForm>, Vec<JurisdictionId>>,
    ) -> BTreeSet<JurisdictionId> {
        let people = people(&race.contest).filter(|_| race.shared);
        let alike = people.and_then(|people| local_people.get(&people)).into_iter().flatten();
        let mut unheard: BTreeSet<_> =
            self.doubts(race).map(|(id, _)| id).chain(alike.copied()).collect();
        unheard.retain(|&id| race.part(id).is_none());
        for entrant in self.count_of(race).into_iter().flat_map(|count| count.entrants()) {
            unheard.remove(&entrant);
        }
        unheard
    }

    /// Whether `Write-in` is too strong in a runoff's first round to go out whoever it stands for.
    fn pooling_matters(&self, race: &Race) -> bool {
        let contest = &race.contest;
        if !contest.is_counted_in_rounds() {
            return false;
        }
        let votes = match self.count_of(race).and_then(|count| count.rounds.first()) {
            Some(round) => Sums::of(contest, round).continuing,
            None => race.tally.votes(contest).into_iter().map(Some).collect(),
        };
        let all: u64 = votes.iter().flatten().sum();
        let Some((&Some(1..), named)) = votes.split_last() else { return false };
        let has_majority = named.iter().flatten().any(|votes| 2 * votes > all);
        !has_majority && !runoff::hopeless(&votes, 0).contains(&contest.write_in())
    }
}

/// The plain forms of a contest's choices, unless it asks a question.
fn people(contest: &Contest) -> Option<BTreeSet<PlainForm>> {
    let is_question = contest.choices.iter().any(|choice| Side::of(choice).is_some());
    let forms = contest.choices.iter().map(|choice| PlainForm::of(choice));
    (contest.choices.len() > 1 && !is_question).then(|| forms.collect())
}
