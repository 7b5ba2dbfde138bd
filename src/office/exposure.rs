//! Votes that a publication would give away: by themselves, or as the difference between two
//! published sums.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Office;
use super::followed::Tallies;
use crate::election::privacy::{self, Exposure};
use crate::election::{Contest, Pool, Reported, Tally};
use crate::error::Result;
use crate::log::action::{Piece, Publish, SharedContest, Why};
use crate::text::name_key;

/// A contest whose votes would be exposed, and how.
pub struct Leak {
    pub contest: String,
    pub why: String,
}

/// Cards or votes, under names that can be matched between publications.
type Groups = BTreeMap<String, u64>;

pub fn by_selection(contest: &Contest, tally: &Tally) -> Groups {
    let mut groups = Groups::new();
    for (selection, cards) in tally.iter() {
        *groups.entry(name_key(&contest.describe(selection))).or_default() += u64::from(cards);
    }
    groups
}

fn by_choice(contest: &Contest, votes: impl IntoIterator<Item = u64>) -> Groups {
    let standing = contest.numbers().zip(votes).filter(|(it, _)| !contest.withdrawn.contains(it));
    standing.map(|(choice, votes)| (name_key(contest.name_of(choice)), votes)).collect()
}

fn as_reported(contest: &Contest, reported: &Reported) -> Groups {
    by_choice(contest, reported.votes.iter().map(|&votes| votes.into()))
}

/// What one sum has beyond another.
fn surplus(more: &Groups, less: &Groups) -> Vec<u64> {
    more.iter()
        .map(|(name, count)| count.saturating_sub(less.get(name).copied().unwrap_or(0)))
        .collect()
}

/// Tests the cards that were added between two sums, and those that were taken away.
fn difference(one: &Groups, other: &Groups) -> Option<Exposure> {
    [surplus(one, other), surplus(other, one)]
        .into_iter()
        .find_map(|groups| privacy::test(groups.iter().sum(), groups))
}

/// Tests the cards that reported results cover and some pieces do not.
fn beyond_pieces(contest: &Contest, reported: &Reported, pieces: &[&Piece]) -> Option<Exposure> {
    let tallies: Vec<_> = pieces.iter().map(|piece| piece.votes()).collect();
    let tally = Tally::sum(tallies.iter().map(|tally| &**tally));
    let votes = surplus(&as_reported(contest, reported), &by_choice(contest, tally.votes(contest)));
    let by_votes = votes.iter().sum::<u64>().div_ceil(contest.vote_for() as u64);
    let by_count = pieces
        .iter()
        .map(|piece| most_cards(piece))
        .fold(reported.ballots.unwrap_or(0).into(), u64::saturating_sub);
    privacy::test(by_votes.max(by_count), votes)
}

/// A pool that does not count its cards may hold any number.
fn most_cards(piece: &Piece) -> u64 {
    let is_known = piece.pools.iter().all(|pool| pool.ballots.is_some());
    if is_known { piece.cards() } else { u64::MAX }
}

/// Whether a publication points to cards that its tallies leave out.
fn names_cards_left_out(publish: &Publish) -> bool {
    publish.missing_cvrs.is_some() || publish.unscanned.is_some() || publish.extra_cvrs.is_some()
}

impl Office {
    /// Each contest of a publication that fails the privacy test.
    pub(super) fn leaks(&self, jurisdiction: Option<&str>, publish: &Publish) -> Result<Vec<Leak>> {
        let followed = self.followed_tallies()?.unwrap_or_default();
        let leak = |piece: &Piece| {
            let why = (privacy::test_tally(&piece.tally)
                .map(|exposure| format!("it has {exposure}")))
            .or_else(|| in_a_pool(piece))
            .or_else(|| against_own_results(publish, piece))
            .or_else(|| self.against_earlier(jurisdiction, publish, piece))
            .or_else(|| against_followed(&followed, jurisdiction, piece))
            .or_else(|| self.against_state_results(jurisdiction, publish, piece))?;
            Some(Leak { contest: piece.contest.name.clone(), why })
        };
        Ok(publish.pieces.iter().filter_map(leak).collect())
    }

    /// The part of that test which a county cannot make for itself.
    pub(super) fn leaks_against_followed(
        &self,
        jurisdiction: Option<&str>,
        publish: &Publish,
    ) -> Result<Vec<Leak>> {
        let followed = self.followed_tallies()?.unwrap_or_default();
        let leak = |piece: &Piece| {
            let why = against_followed(&followed, jurisdiction, piece)?;
            Some(Leak { contest: piece.contest.name.clone(), why })
        };
        Ok(publish.pieces.iter().filter_map(leak).collect())
    }

    fn against_earlier(
        &self,
        jurisdiction: Option<&str>,
        publish: &Publish,
        new: &Piece,
    ) -> Option<String> {
        let name = name_key(&new.contest.name);
        let mut earlier =
            self.state.publications.iter().filter(|it| it.jurisdiction.as_deref() == jurisdiction);
        earlier.find_map(|publication| {
            let old =
                publication.facts.pieces.iter().find(|it| name_key(&it.contest.name) == name)?;
            let reported =
                |piece: &Piece| Some(as_reported(&piece.contest, piece.reported.as_ref()?));
            let exposure = difference(
                &by_selection(&old.contest, &old.votes()),
                &by_selection(&new.contest, &new.votes()),
            )
            .or_else(|| {
                difference(
                    &by_selection(&old.contest, &old.tally),
                    &by_selection(&new.contest, &new.tally),
                )
            })
            .or_else(|| changed_pool((&publication.facts, old), (publish, new)))
            .or_else(|| difference(&reported(old)?, &reported(new)?))?;
            Some(format!(
                "it differs from the publication of event {} by {exposure}",
                publication.line
            ))
        })
    }

    /// The last piece of a shared contest lets anyone subtract them all from the state's totals.
    fn against_state_results(
        &self,
        jurisdiction: Option<&str>,
        publish: &Publish,
        new: &Piece,
    ) -> Option<String> {
        let own = self.state.jurisdiction_named(jurisdiction)?;
        let race = self
            .state
            .all_races()
            .named(&new.contest.name)
            .filter(|race| race.shared && race.contest == new.contest)?;
        let mut pieces = vec![new];
        let mut are_named = names_cards_left_out(publish);
        for id in race.parts.iter().map(|part| part.jurisdiction).filter(|&id| id != own) {
            pieces.push(self.state.piece_in(race, id)?);
            are_named |= self.state.jurisdiction(id).facts().is_some_and(names_cards_left_out);
        }
        let exposure =
            beyond_pieces(&race.contest, race.reported.as_ref()?, &pieces).filter(|_| are_named)?;
        Some(format!(
            "the state's results less all the pieces give the votes of the cards left out: \
             {exposure}"
        ))
    }

    /// What the state's new results would show of the cards that were added or removed since its
    /// last.
    pub(super) fn changes_to_results(&self, new: &[SharedContest]) -> Vec<String> {
        let earlier = self.state.results.iter().flat_map(|(_, results)| &results.contests);
        let earlier: BTreeMap<_, _> = earlier.map(|it| (name_key(&it.contest.name), it)).collect();
        let warning = |new: &SharedContest| {
            let name = &new.contest.name;
            let old = earlier.get(&name_key(name))?;
            let exposure = difference(
                &as_reported(&old.contest, &old.reported),
                &as_reported(&new.contest, &new.reported),
            )?;
            Some(format!(
                "\"{name}\" differs from the earlier results by {exposure}. Anyone who knows \
                 whose cards were added or removed can tell those votes."
            ))
        };
        new.iter().filter_map(warning).collect()
    }
}

/// Pools that fail are joined, so one that still does holds all the pooled cards.
fn in_a_pool(piece: &Piece) -> Option<String> {
    let exposure = piece.pools.iter().find_map(|pool| pool.exposure(&piece.contest))?;
    Some(format!("all its pooled batches together have {exposure}"))
}

/// Tests each new pool against each earlier one that shares a batch with it.
fn changed_pool(old: (&Publish, &Piece), new: (&Publish, &Piece)) -> Option<Exposure> {
    let labels = |(publish, piece): (&Publish, &Piece)| -> HashMap<String, usize> {
        let manifest = publish.manifest.as_deref().unwrap_or_default();
        let pools = piece.pools.iter().enumerate();
        let numbers = pools.flat_map(|(at, pool)| pool.batch_numbers().map(move |it| (it, at)));
        numbers.filter_map(|(it, at)| Some((manifest.get(it as usize - 1)?.label(), at))).collect()
    };
    let earlier = labels(old);
    let same_batches = old.0.manifest == new.0.manifest;
    let pairs: BTreeSet<_> =
        labels(new).iter().filter_map(|(label, &at)| Some((*earlier.get(label)?, at))).collect();
    let groups = |piece: &Piece, at: usize| by_selection(&piece.contest, &piece.pools[at].votes);
    pairs.into_iter().find_map(|(before, now)| {
        let (before_groups, now_groups) = (groups(old.1, before), groups(new.1, now));
        let (one, other) = (&old.1.pools[before], &new.1.pools[now]);
        // Of pools that merely overlap, the difference is no set of cards.
        let holds = |pool: &Pool, part: &Pool| {
            let within = |(first, last): &(u32, u32)| {
                let run = pool.batches.get(pool.batches.partition_point(|run| run.1 < *first));
                run.is_some_and(|run| run.0 <= *first && *last <= run.1)
            };
            part.batches.iter().all(within)
        };
        let is_nested = !same_batches || holds(one, other) || holds(other, one);
        difference(&before_groups, &now_groups).filter(|_| is_nested)
    })
}

/// Results that differ from the CVRs for no known card, as by a recount, point to no voter.
fn against_own_results(publish: &Publish, piece: &Piece) -> Option<String> {
    let reported = piece.reported.as_ref()?;
    let has_more_cards = u64::from(reported.ballots.unwrap_or(0)) > most_cards(piece);
    let exposure = beyond_pieces(&piece.contest, reported, &[piece])
        .filter(|_| has_more_cards || names_cards_left_out(publish))?;
    Some(format!(
        "the reported results less the CVRs give the votes of the cards left out: {exposure}"
    ))
}

fn against_followed(followed: &Tallies, jurisdiction: Option<&str>, new: &Piece) -> Option<String> {
    let groups = by_selection(&new.contest, &new.votes());
    let exposure =
        followed.of(jurisdiction, &new.contest.name).find_map(|old| difference(old, &groups))?;
    Some(format!("it differs from the audit that this one follows by {exposure}"))
}

/// Where a card holds several choices, selections can differ enough to pass the privacy test and
/// still share one.
pub fn on_nearly_every_card(Piece { contest, tally, .. }: &Piece) -> Option<String> {
    let (most, name) = tally.votes(contest).into_iter().zip(&contest.choices).max()?;
    let exposure =
        privacy::test(tally.cards(), [most]).filter(|_| privacy::test_tally(tally).is_none())?;
    Some(format!(
        "Nearly every card in \"{}\" has a vote for {name} ({exposure}), so that vote is not \
         hidden.",
        contest.name
    ))
}

/// The state's totals less the published pieces are the sum of the omitted ones.
pub fn omitted_in_vain(publish: &Publish, shared: &[SharedContest]) -> Vec<String> {
    let omitted = publish.omitted.iter().filter(|omitted| omitted.why == Why::Privacy);
    let warning = |name| {
        format!(
            "Omitting \"{name}\" hides your totals ONLY IF another jurisdiction omits it too: \
             anyone can subtract the published pieces from the state's totals. Tell the state \
             now, before the others publish."
        )
    };
    omitted
        .map(|omitted| &omitted.name)
        .filter(|&name| shared.iter().any(|it| it.contest.name == *name))
        .map(warning)
        .collect()
}
