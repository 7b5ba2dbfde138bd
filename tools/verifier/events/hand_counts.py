"""Check 13: the actions `order-count`, `end-count` and `totals`."""

from collections import Counter

from verifier import limits
from verifier.arithmetic.contests import Contest, Supermajority
from verifier.arithmetic.hand_counts import result_of
from verifier.arithmetic.races import Race
from verifier.arithmetic.scoring import forget_scorings
from verifier.basics import ascending
from verifier.events.rounds import round_of
from verifier.events.terms import (
    Event,
    Record,
    are_different_names,
    is_optional_reason,
    passes_privacy_test,
)
from verifier.failure import need
from verifier.formats import Format
from verifier.state.audit import Audit
from verifier.state.count import Cards, Count, Entry, Round
from verifier.state.party import Jurisdiction
from verifier.state.publication import Publication
from verifier.values import Json


def on_order_count(audit: Audit, event: Event) -> Record:
    name = event.body.contest
    need(event.body.reason and name in audit.races(), "it needs a reason and a race")
    need(name not in audit.counts, "that count has been ordered already")

    def record() -> None:
        audit.counts[name] = Count(event.line, Round(number=0, listed=set()))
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
        event.body.reason and result_of(audit, race, count).state != "settled",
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
    check_write_ins(totals, contest, audit.format)
    for write_in in totals.write_ins:
        votes[write_in.name] = write_in.votes
    its_round = round_of(audit, count, race, totals.round, names=set(votes))
    need(
        len((set(votes) | its_round.continuing) - set(contest.choices)) <= limits.NAMED_WRITE_INS,
        f"it is past the limit of {limits.NAMED_WRITE_INS} named write-ins",
    )
    check_votes_fit_cards(totals, contest, votes)

    entry = Entry(totals.batches, read_cards(totals, publication), votes)
    amended = amended_entry(totals, its_round, jurisdiction)
    cards_in_round = its_round.cards_of(jurisdiction).plus(entry.cards)
    if amended:
        cards_in_round = cards_in_round.minus(amended.cards)
    need(
        cards_in_round.excess <= audit.sources.x(jurisdiction),
        "it has more cards than its batches, and the missing cards do not explain them",
    )

    def record() -> None:
        count.round = its_round
        count.rounds_entered.setdefault(jurisdiction, set()).add(its_round.number)
        for batch in entry.batches:
            its_round.entries[jurisdiction, batch] = entry
        its_round.cards[jurisdiction] = cards_in_round
        its_round.votes += entry.votes
        if amended:
            its_round.votes -= amended.votes
        if its_round.number == 1:
            count.first_round_votes = its_round.votes

    return record


def read_cards(totals: Json, publication: Publication) -> Cards:
    """Checks the entry's batches, and holds its cards against their size."""
    need(totals.batches and are_different_names(totals.batches), "bad batches")
    if not publication.manifest:
        need(totals.lacking is None, "it gives cards that lack the contest, without a manifest")
        return Cards(totals.cards)
    for batch in totals.batches:
        need(batch in publication.cards_by_label, "a batch is not in the manifest")

    size = sum(publication.cards_by_label[batch] for batch in totals.batches)
    found = totals.cards + (totals.lacking or 0)
    excess = max(found - size, 0)
    under = max(size - found, 0)
    if totals.lacking is None:
        return Cards(totals.cards, size, excess, lost_or_lacking=under)
    return Cards(totals.cards, size, excess, lost=under)


def amended_entry(totals: Json, its_round: Round, jurisdiction: Jurisdiction) -> Entry | None:
    """The entry that the totals replace, if they amend one."""
    if not totals.amends:
        for batch in totals.batches:
            need((jurisdiction, batch) not in its_round.entries, "a batch is entered twice")
        return None
    entry = its_round.entries.get((jurisdiction, totals.batches[0]))
    need(entry and set(entry.batches) == set(totals.batches), "it amends no entry")
    return entry


def check_write_ins(totals: Json, contest: Contest, its_format: Format) -> None:
    names = [write_in.name for write_in in totals.write_ins]
    if contest.is_runoff:
        takes_names = its_format.write_in_is_any_number_of_candidates
    else:
        takes_names = not isinstance(contest.rule, Supermajority)
    need(takes_names or not names, "this contest takes no named write-ins")
    need(ascending(names) and are_different_names(names + contest.choices), "bad write-ins")


def check_votes_fit_cards(totals: Json, contest: Contest, votes: Counter[str]) -> None:
    valid = totals.cards - totals.no_vote
    each_fits = max(votes.values()) <= valid
    sum_fits = valid <= votes.total() <= contest.votes_allowed * valid
    need(each_fits and sum_fits, "its votes do not fit its cards")
    if not totals.privacy_risk:
        groups = [*votes.values(), totals.no_vote]
        need(passes_privacy_test(totals.cards, groups), "it fails the privacy test")
