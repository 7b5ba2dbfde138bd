"""Check 13: the actions `order-count`, `end-count` and `totals`."""

from collections import Counter

from verifier import limits
from verifier.arithmetic.contests import Contest, Plurality
from verifier.arithmetic.hand_counts import result_of
from verifier.arithmetic.races import Race
from verifier.arithmetic.scoring import forget_scorings
from verifier.basics import ascending
from verifier.events.terms import (
    Event,
    Record,
    are_different_names,
    is_optional_reason,
    passes_privacy_test,
)
from verifier.failure import need
from verifier.state.audit import Audit
from verifier.state.count import Count, Entry, Round
from verifier.state.party import Jurisdiction
from verifier.state.publication import Publication
from verifier.values import Json


def on_order_count(audit: Audit, event: Event) -> Record:
    name = event.body.contest
    need(event.body.reason and name in audit.races(), "it needs a reason and a race")
    need(name not in audit.counts, "that count has been ordered already")

    def record() -> None:
        audit.counts[name] = Count(event.line, Round(number=0, continuing=set()))
        forget_scorings(audit)

    return record


def count_under_way(audit: Audit, event: Event) -> tuple[Count, Race]:
    name = event.body.contest
    under_way = name in audit.counts and not audit.counts[name].ended
    need(under_way, "no count of that race is under way")
    event.need_seen(audit.counts[name].order_line, "the order")
    return audit.counts[name], audit.races()[name]


def on_end_count(audit: Audit, event: Event) -> Record:
    count, race = count_under_way(audit, event)
    need(
        event.body.reason and result_of(count, race, audit.current).state != "settled",
        "it has no reason, or the count has settled",
    )

    def record() -> None:
        count.ended = True

    return record


def on_totals(audit: Audit, event: Event) -> Record:
    totals = event.body
    count, race = count_under_way(audit, event)
    jurisdiction = audit.jurisdiction_of(event.author)
    publication = audit.current[jurisdiction]
    contest = race.contest

    need(race.is_asked_in(jurisdiction), "the race is local to another jurisdiction")
    latest = max(audit.latest_line["results"], publication.line)
    event.need_seen(latest, "the publication and the results")
    need(
        is_optional_reason(totals.amends) and is_optional_reason(totals.privacy_risk),
        "a reason is empty",
    )
    need(len(totals.votes) == len(contest.choices), "its totals are not one for each choice")

    votes: Counter[str] = Counter()
    for choice, total in zip(contest.choices, totals.votes):
        if total is not None:
            votes[choice] = total
    its_round = round_of(audit, count, race, totals.round, continuing=set(votes))
    manifest_cards = check_batches(totals, publication)
    amended = amended_entry(totals, its_round, jurisdiction)
    check_write_ins(totals, contest, its_round)
    for write_in in totals.write_ins:
        votes[write_in.name] = write_in.votes
    check_votes_fit_cards(totals, contest, votes)

    def record() -> None:
        count.round = its_round
        count.rounds_entered.setdefault(jurisdiction, set()).add(its_round.number)
        entry = Entry(totals.batches, totals.cards, votes)
        for batch in entry.batches:
            its_round.entries[jurisdiction, batch] = entry
        its_round.cards[jurisdiction] += entry.cards
        its_round.votes += entry.votes
        if amended:
            its_round.cards[jurisdiction] -= amended.cards
            its_round.votes -= amended.votes
        else:
            its_round.manifest_cards[jurisdiction] += manifest_cards

    return record


def round_of(audit: Audit, count: Count, race: Race, number: int, continuing: set[str]) -> Round:
    """The round that totals belong to: the latest, or a new one that they may begin."""
    latest = count.round
    if latest.number == 0:
        need(
            number == 1 and continuing == set(race.contest.choices),
            "the first totals have round 1, and every choice",
        )
        return Round(number, continuing)

    if number == latest.number:
        need(continuing == latest.continuing, "its choices are not those of its round")
        return latest

    need(number == latest.number + 1, "its round is out of turn")
    state = result_of(count, race, audit.current).state
    need(state == "needs a round", "no further round is needed")
    need(continuing and continuing < latest.continuing, "a round needs fewer choices, and some")
    going_out = [latest.votes[choice] for choice in latest.continuing - continuing]
    lowest_continuing = min(latest.votes[choice] for choice in continuing)
    one_goes_on_a_tie = going_out == [lowest_continuing]
    need(
        sum(going_out) < lowest_continuing or one_goes_on_a_tie,
        "the choices that go out are not those with fewest votes",
    )
    return Round(number, continuing)


def check_batches(totals: Json, publication: Publication) -> int:
    """Gives the cards that the manifest has in those batches, or 0 without one."""
    need(totals.batches and are_different_names(totals.batches), "bad batches")
    if not publication.manifest:
        return 0
    for batch in totals.batches:
        need(batch in publication.cards_by_label, "a batch is not in the manifest")
    manifest_cards = sum(publication.cards_by_label[batch] for batch in totals.batches)
    need(manifest_cards >= totals.cards, "it has more cards than its batches")
    return manifest_cards


def amended_entry(totals: Json, its_round: Round, jurisdiction: Jurisdiction) -> Entry | None:
    """The entry that the totals replace, if they amend one."""
    if not totals.amends:
        for batch in totals.batches:
            need((jurisdiction, batch) not in its_round.entries, "a batch is entered twice")
        return None
    entry = its_round.entries.get((jurisdiction, totals.batches[0]))
    need(entry and set(entry.batches) == set(totals.batches), "it amends no entry")
    return entry


def check_write_ins(totals: Json, contest: Contest, its_round: Round) -> None:
    names = [write_in.name for write_in in totals.write_ins]
    if names:
        need(isinstance(contest.rule, Plurality), "only a plurality contest takes named write-ins")
    need(ascending(names) and are_different_names(names + contest.choices), "bad write-ins")
    named_in_round = (set(names) | set(its_round.votes)) - set(contest.choices)
    need(
        len(named_in_round) <= limits.NAMED_WRITE_INS,
        f"it is past the limit of {limits.NAMED_WRITE_INS} named write-ins",
    )


def check_votes_fit_cards(totals: Json, contest: Contest, votes: Counter[str]) -> None:
    valid = totals.cards - totals.no_vote
    each_fits = max(votes.values()) <= valid
    sum_fits = valid <= votes.total() <= contest.votes_allowed * valid
    need(each_fits and sum_fits, "its votes do not fit its cards")
    if not totals.privacy_risk:
        groups = [*votes.values(), totals.no_vote]
        need(passes_privacy_test(totals.cards, groups), "it fails the privacy test")
