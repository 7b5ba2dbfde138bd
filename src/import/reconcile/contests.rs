//! Brings each contest of the CVRs together with its results, and decides what is published.

use std::collections::BTreeSet;

use super::choices::Sources;
use super::findings::Findings;
use super::listing::Listing;
use super::pairing::{self, Name};
use super::pools::Pooling;
use super::rule::Evidence;
use super::tabulated::Tabulated;
use super::{rare_rankings, reported, rule};
use crate::election::{Marking, privacy};
use crate::import::deck::RawContest;
use crate::import::mapping::NamePair;
use crate::import::names::{candidates, distinct};
use crate::import::person::Person;
use crate::import::problems::some_of;
use crate::import::results::{ChoiceTotal, ContestTotals};
use crate::import::{Inputs, cvr};
use crate::log::action::{Omitted, Renaming, SharedContest, Why};
use crate::text::{did_you_mean, name_key, plural};

/// What is known of the contests besides their CVRs.
pub struct Context<'a> {
    pub inputs: &'a Inputs,
    pub results: Option<&'a [ContestTotals]>,
    pub shared: &'a [SharedContest],
    pub mapping: &'a [NamePair],
    pub pooling: Pooling<'a>,
    /// The cards that no scanner read.
    pub without_cvr: u32,
    pub has_ballot_order: bool,
}

/// A contest of the CVRs, counted.
pub struct CvrContest {
    pub tabulated: Tabulated,
    /// Why it is not published. One that no card holds, or that has no choice at all, is `NoCvrs`.
    pub omitted: Option<Why>,
}

#[derive(Default)]
pub struct Contests {
    /// In the order of the deck.
    pub of_cvrs: Vec<CvrContest>,
    pub omitted: Vec<Omitted>,
    pub renamings: Vec<Renaming>,
}

/// One contest of the CVRs and its counterparts.
struct Match<'a> {
    name: &'a Name,
    /// The name to publish.
    title: &'a str,
    results: Option<&'a ContestTotals>,
    state: Option<&'a SharedContest>,
    /// Whether the counterparts are only suggested. They then serve to suggest names for the
    /// choices as well.
    tentative: bool,
}

impl Match<'_> {
    fn is_called(&self, name: &str) -> bool {
        [self.title, &self.name.cvr].iter().any(|own| name_key(own) == name_key(name))
    }
}

impl Context<'_> {
    pub fn count(&self, raws: Vec<RawContest>, findings: &mut Findings) -> Contests {
        let own: Vec<String> = raws.iter().map(|raw| raw.name.clone()).collect();
        let local = self.reported_names(&own);
        let local: Vec<&str> = local.iter().map(String::as_str).collect();
        let state: Vec<&str> =
            self.shared.iter().map(|shared| shared.contest.name.as_str()).collect();
        let entries: Vec<&NamePair> =
            self.mapping.iter().filter(|entry| entry.contest.is_none()).collect();
        let names = pairing::apply(own, &entries, &[&local[..], &state[..]].concat(), findings);
        let matches = self.matches(&raws, &names, [&local, &state], findings);
        self.check_options(&matches, &local, findings);
        let mut contests = Contests::default();
        for (raw, found) in raws.into_iter().zip(&matches) {
            self.count_one(raw, found, &mut contests, findings);
        }
        self.add_empty_pieces(&matches, &mut contests, findings);
        self.note_strays(&matches, &local, &mut contests, findings);
        self.note_rules(&matches, &contests, findings);
        contests
    }

    /// Where the results give a contest two names, the one that the CVRs use.
    fn reported_names(&self, own: &[String]) -> Vec<String> {
        let own: BTreeSet<String> = own.iter().map(|name| name_key(name)).collect();
        distinct(self.results.unwrap_or_default().iter().map(|totals| {
            let other = totals.also_called.as_ref().filter(|other| own.contains(&name_key(other)));
            (
                &*totals.key,
                other
                    .filter(|_| !own.contains(&name_key(&totals.name)))
                    .unwrap_or(&totals.name)
                    .as_str(),
            )
        }))
    }

    fn matches<'a>(
        &'a self,
        raws: &[RawContest],
        names: &'a [Name],
        [local, state]: [&[&'a str]; 2],
        findings: &mut Findings,
    ) -> Vec<Match<'a>> {
        let results = self.results.unwrap_or_default();
        let own: Vec<_> = raws.iter().map(RawContest::candidates).collect();
        let mut tentative = vec![false; names.len()];
        let mut pair = |reported: &[&str], theirs: Vec<(BTreeSet<String>, bool)>| {
            let mut pairs = pairing::pair(names, reported);
            let only_ranked = theirs.iter().filter(|(_, ranked)| *ranked).count() == 1;
            let is_unnamed =
                |a: usize, b: usize| names[a].cvr == cvr::UNNAMED && only_ranked && theirs[b].1;
            let akin = |a: usize, b: usize| {
                is_unnamed(a, b)
                    || 2 * own[a].intersection(&theirs[b].0).count() > own[a].len().max(1)
            };
            for (a, b) in pairing::lookalikes(names, reported, &pairs, akin) {
                pairs[a] = Some(b);
                // CVRs that do not name their one contest leave nothing to confirm.
                if !is_unnamed(a, b) {
                    tentative[a] = true;
                    pairing::suggest(None, &names[a].cvr, reported[b], findings);
                }
            }
            pairs
        };
        let in_results = pair(
            local,
            results
                .iter()
                .map(|totals| {
                    (candidates(totals.choices.iter().map(|choice| &choice.name)), totals.ranked)
                })
                .collect(),
        );
        let in_state = pair(
            state,
            self.shared
                .iter()
                .map(|shared| (candidates(&shared.contest.choices), shared.contest.has_ranks()))
                .collect(),
        );
        let found = |(at, name): (usize, &'a Name)| Match {
            name,
            title: in_state[at]
                .map(|b| state[b])
                .or(in_results[at].map(|b| local[b]))
                .unwrap_or(name.get()),
            results: in_results[at].map(|b| &results[b]),
            state: in_state[at].map(|b| &self.shared[b]),
            tentative: tentative[at],
        };
        names.iter().enumerate().map(found).collect()
    }

    /// Bars an option or a row of the mapping that names no contest.
    fn check_options(&self, matches: &[Match<'_>], local: &[&str], findings: &mut Findings) {
        let known: BTreeSet<String> = matches
            .iter()
            .flat_map(|found| [name_key(found.title), name_key(&found.name.cvr)])
            .collect();
        let vote_for = self.inputs.vote_for.iter().map(|(name, _)| ("--vote-for", name));
        let omit = self
            .inputs
            .omit
            .iter()
            .filter(|name| !local.iter().any(|other| name_key(other) == name_key(name)));
        let mapped =
            self.mapping.iter().filter_map(|entry| Some(("The mapping", entry.contest.as_ref()?)));
        for (source, name) in
            vote_for.chain(omit.map(|name| ("--omit-contest", name))).chain(mapped)
        {
            if !known.contains(&name_key(name)) {
                let hint = did_you_mean(name, matches.iter().map(|found| found.title));
                findings.bar(
                    &format!("{source} names a contest that the CVRs lack"),
                    format!("\"{name}\".{hint}"),
                );
            }
        }
        let mut titles = BTreeSet::new();
        for found in matches.iter().filter(|found| !titles.insert(name_key(found.title))) {
            findings.bar(
                "Two contests would have one name. Correct the mapping",
                format!("\"{}\"", found.title),
            );
        }
    }

    fn count_one(
        &self,
        mut raw: RawContest,
        found: &Match<'_>,
        contests: &mut Contests,
        findings: &mut Findings,
    ) {
        let votes = std::mem::take(&mut raw.votes);
        let subtotals = std::mem::take(&mut raw.subtotals);
        let patterns = raw.patterns();
        let name = found.title;
        let state = found.state.map(|shared| &shared.contest);
        let mapping: Vec<&NamePair> = self
            .mapping
            .iter()
            .filter(|entry| entry.contest.as_ref().is_some_and(|name| found.is_called(name)))
            .collect();
        let is_answered =
            |name: &str| mapping.iter().any(|row| name_key(&row.cvr) == name_key(name));
        let cvrs = Listing::of_cvrs(&raw, &patterns, is_answered);
        // What is wrong with a contest that is left out bars nothing.
        let mut own = Findings::default();
        let results = found.results.map(|totals| list_results(totals, &cvrs, &mapping, &mut own));
        let choices = Sources {
            contest: name,
            cvrs: &cvrs,
            results: results.as_ref(),
            state,
            mapping: &mapping,
        }
        .settle(&mut own);
        let option = self
            .inputs
            .vote_for
            .iter()
            .rev()
            .find(|(name, _)| found.is_called(name))
            .map(|(_, votes)| *votes);
        let evidence = Evidence {
            name,
            raw: &raw,
            patterns: &patterns,
            choices: &choices,
            results: found.results,
            state,
            option,
        };
        let contest = evidence.contest(self.inputs, &mut own);
        if let Err(error) = contest.validate() {
            own.bar(
                "A contest cannot be audited as it stands. Leave it out with --omit-contest",
                error.to_string(),
            );
        }
        let mut tabulated = Tabulated::new(contest, &patterns, &choices.of_cvrs);
        (tabulated.votes, tabulated.raw_subtotals) = (votes, subtotals);
        let most = self.pooling.most_cards(&tabulated);
        if self.has_ballot_order {
            tabulated.order = choices.ballot_order();
        }
        if let Some((totals, votes)) =
            found.results.zip(choices.reported.as_ref()).filter(|_| !found.tentative)
        {
            tabulated.reported = Some(reported::compare(
                &tabulated,
                totals,
                votes,
                state.is_some(),
                most + u64::from(self.without_cvr),
                raw.voided,
                &mut own,
            ));
        }
        if state.is_none() {
            let votes = tabulated.tally.votes(&tabulated.contest);
            rule::query_plurality(&tabulated.contest, &votes, &evidence.stated(), &mut own);
        }
        evidence.query_overvotes(&tabulated.contest, &mut own);
        if self.inputs.cut_rare_rankings && tabulated.contest.has_ranks() {
            rare_rankings::cut(&mut tabulated, state.is_some(), &mut own);
        }
        if evidence.is_straight_party() {
            self.check_straight_party(&tabulated, findings);
        }
        let unsupported = evidence.unsupported(&tabulated.contest);
        // Where subtotals do not say how many cards hold it, the results may.
        let reported = found.state.and_then(|it| it.parts.first()?.ballots).map(u64::from);
        let cards = reported.filter(|it| (tabulated.cards()..=most).contains(it)).unwrap_or(most);
        let cards = u32::try_from(cards).unwrap_or(u32::MAX);
        let no_choice = raw.choices().is_empty() && found.results.is_none() && state.is_none();
        if no_choice && cards > 0 {
            findings.warn(format!(
                "No file has any choice for \"{name}\", so it holds no votes and is left out."
            ));
        }
        let omitted = match () {
            // A piece with no cards tells the state that none here holds its contest.
            () if (cards == 0 && state.is_none()) || no_choice => Some(Why::NoCvrs),
            () if unsupported.is_some() => Some(Why::Unsupported),
            () if self.lacks_subtotals(&tabulated) => Some(Why::NoSubtotals),
            () => self.inputs.omit.iter().any(|name| found.is_called(name)).then_some(Why::Privacy),
        };
        if let Some(what) = unsupported.filter(|_| omitted == Some(Why::Unsupported)) {
            findings.warn(format!("\"{name}\" is not audited, since it is decided by {what}."));
        }
        if omitted == Some(Why::NoSubtotals) {
            findings.warn(format!(
                "\"{name}\" is not audited, since the subtotals leave it out, and their batches may \
                 hold votes in it. To audit it, give its subtotals too. If those batches lack it, \
                 give one of them a row with 0 votes and 0 ballots."
            ));
        }
        match omitted {
            None => {
                self.pooling.split(&mut tabulated, &mut own);
                findings.absorb(own);
                contests.renamings.extend(choices.renamings);
            }
            Some(Why::NoCvrs) if found.results.is_none() => {}
            Some(why) => contests.omitted.push(Omitted { name: name.to_owned(), cards, why }),
        }
        if name_key(name) != name_key(&found.name.cvr) && !found.tentative && cards > 0 {
            contests.renamings.push(Renaming {
                contest: None,
                cvr: found.name.cvr.clone(),
                reported: name.to_owned(),
            });
        }
        contests.of_cvrs.push(CvrContest { tabulated, omitted });
    }

    /// Whether a contest of the CVRs may have more votes in batches whose subtotals leave it out. To
    /// audit the CVRs alone would then confirm the winner of a part of the election.
    fn lacks_subtotals(&self, tabulated: &Tabulated) -> bool {
        let sources = self.pooling.sources;
        let agrees =
            tabulated.reported.as_ref().is_some_and(|it| tabulated.differences(it).is_empty());
        let is_complete = agrees && (sources.knows_unscanned() || tabulated.cvrs() == 0);
        sources.has_subtotals() && tabulated.raw_subtotals.is_empty() && !is_complete
    }

    /// Boards see the straight-party mark, so CVRs that leave it unapplied would miscount every
    /// such card.
    fn check_straight_party(
        &self,
        Tabulated { contest, tally, .. }: &Tabulated,
        findings: &mut Findings,
    ) {
        let is_marked = || tally.iter().any(|(selection, _)| !selection.is_empty());
        if self.inputs.straight_party_applied.is_none() && is_marked() {
            findings.bar(
                "The cards have straight-party marks, which vote in other contests too. Ask the \
                 vendor whether the CVRs already hold the votes that follow from them. If they \
                 do, give --straight-party-applied REASON",
                format!("\"{}\"", contest.name),
            );
        }
    }

    /// Gives a piece with no cards for each of the state's contests that the CVRs lack, where the
    /// results agree that no card here holds it.
    fn add_empty_pieces(
        &self,
        matches: &[Match<'_>],
        contests: &mut Contests,
        findings: &mut Findings,
    ) {
        let titles: BTreeSet<&str> = matches.iter().map(|found| found.title).collect();
        for shared in self.shared.iter().filter(|it| !titles.contains(&*it.contest.name)) {
            let mut own = self.results.unwrap_or_default().iter();
            let is_empty = match own.find(|it| name_key(&it.name) == name_key(&shared.contest.name))
            {
                Some(own) => {
                    own.ballots.unwrap_or(0) == 0 && own.choices.iter().all(|it| it.votes == 0)
                }
                None => shared.parts.iter().all(|part| part.ballots == Some(0)),
            };
            if is_empty {
                let mut tabulated = Tabulated::new(shared.contest.clone(), &[], &[]);
                self.pooling.split(&mut tabulated, findings);
                contests.of_cvrs.push(CvrContest { tabulated, omitted: None });
            }
        }
    }

    /// Contests that only one of the files has.
    fn note_strays(
        &self,
        matches: &[Match<'_>],
        local: &[&str],
        contests: &mut Contests,
        findings: &mut Findings,
    ) {
        let kept = contests.of_cvrs.iter().filter(|of_cvrs| of_cvrs.omitted != Some(Why::NoCvrs));
        let titles: BTreeSet<_> = kept.map(|it| name_key(&it.tabulated.contest.name)).collect();
        let paired: BTreeSet<&str> =
            matches.iter().filter_map(|found| Some(found.results?.key.as_str())).collect();
        for (_, name) in
            self.results.unwrap_or_default().iter().zip(local).filter(|(totals, name)| {
                !paired.contains(&*totals.key) && !titles.contains(&name_key(name))
            })
        {
            contests.omitted.push(Omitted { name: (*name).to_owned(), cards: 0, why: Why::NoCvrs });
        }
        let omitted = |why| {
            contests
                .omitted
                .iter()
                .filter(|omitted| omitted.why == why)
                .map(|omitted| &*omitted.name)
                .collect()
        };
        let held = || {
            matches
                .iter()
                .zip(&contests.of_cvrs)
                .filter(|(_, of_cvrs)| of_cvrs.omitted != Some(Why::NoCvrs))
        };
        let unreported = held().filter(|(found, of_cvrs)| {
            self.results.is_some()
                && found.results.is_none()
                && found.state.is_none()
                && of_cvrs.omitted.is_none()
        });

        let lacking = self
            .shared
            .iter()
            .map(|shared| &*shared.contest.name)
            .filter(|name| !titles.contains(&name_key(name)));
        let notes: [(Vec<&str>, &str); 3] = [
            (omitted(Why::NoCvrs), "In the results but on no CVR, and so not audited"),
            (
                unreported.map(|(found, _)| found.title).collect(),
                "Not in the results, so totals come from the CVRs alone",
            ),
            (
                lacking.collect(),
                "Listed for this jurisdiction by the state but on no CVR, which bars confirming \
                 by a sample",
            ),
        ];
        for (names, note) in notes.iter().filter(|(names, _)| !names.is_empty()) {
            findings.warn(format!("{note}: {}.", some_of(names)));
        }
    }

    /// Rules that were assumed, and selections that could mark a voter.
    fn note_rules(&self, matches: &[Match<'_>], contests: &Contests, findings: &mut Findings) {
        let published = || {
            matches.iter().zip(&contests.of_cvrs).filter(|(_, of_cvrs)| of_cvrs.omitted.is_none())
        };
        if !findings.inferred.is_empty() {
            let taken = some_of(&findings.inferred);
            findings.warn(format!(
                "No file states vote-for, so the marks gave {taken}. Correct any with --vote-for."
            ));
        }
        let Inputs { overvoted_rank, skips_allowed, repeated_candidate, .. } = self.inputs;
        let own_rules =
            published().find_map(|(found, of_cvrs)| match of_cvrs.tabulated.contest.marking() {
                Marking::Ranks(rules) => found.state.is_none().then_some(rules),
                Marking::Votes { .. } => None,
            });
        if let Some(rules) = own_rules.filter(|_| {
            overvoted_rank.is_none() || skips_allowed.is_none() || repeated_candidate.is_none()
        }) {
            findings.warn(format!(
                "Rankings are read by these rules: {rules}. If your law differs, give \
                 --overvoted-rank, --skips-allowed and --repeated-candidate."
            ));
        }
        for (found, CvrContest { tabulated, .. }) in published() {
            // Only a runoff's pool shows whole selections.
            let unique = match tabulated.contest.has_ranks() {
                true => privacy::unique_selections(&tabulated.all_votes()),
                false => privacy::unique_selections(&tabulated.tally),
            };
            let what = if tabulated.contest.has_ranks() { "ranking" } else { "set of votes" };
            if unique > 0 && (tabulated.contest.has_ranks() || tabulated.contest.vote_for() > 1) {
                let left = tabulated
                    .contest
                    .has_ranks()
                    .then(|| rare_rankings::unique_after_cut(tabulated))
                    .flatten();
                let advice = left
                    .map(|left| {
                        format!(" We recommend --cut-rare-rankings, which would leave {left}.")
                    })
                    .unwrap_or_default();
                findings.warn(format!(
                    "In \"{}\", a {what} that no other card has is on {}. Shrouding does not hide \
                     such a vote from someone who told the voter to cast it.{advice}",
                    found.title,
                    plural(unique, "card")
                ));
            }
        }
    }
}

/// A contest's results, with what they leave in doubt settled by its CVRs.
fn list_results(
    totals: &ContestTotals,
    cvrs: &Listing,
    mapping: &[&NamePair],
    findings: &mut Findings,
) -> Listing {
    let marks: u64 = cvrs.counts.iter().sum();
    // Were it a choice, the CVRs would have its name, and twice its votes in all.
    let is_sum = |row: &ChoiceTotal| {
        row.may_be_sum
            && 2 * marks < 3 * row.votes
            && !cvrs.names.iter().any(|name| Person::of(name).key() == Person::of(&row.name).key())
    };
    for row in totals.choices.iter().filter(|row| is_sum(row)) {
        findings.warn(format!(
            "In the results for \"{}\", \"{}\" is exactly the sum of the other rows, and no CVR \
             has it. It was taken for a total.",
            totals.name, row.name
        ));
    }
    Listing::of_results(totals, |row| !is_sum(row)).settle_doubts(|name| {
        let is_it = |other: &String| name_key(other) == name_key(name);
        let is_joined = mapping.iter().any(|row| is_it(&row.cvr) && row.reported.is_some());
        let is_target = mapping.iter().filter_map(|row| row.reported.as_ref()).any(is_it);
        is_target || (cvrs.names.iter().any(is_it) && !is_joined)
    })
}
