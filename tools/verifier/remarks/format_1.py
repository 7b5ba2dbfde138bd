"""Remarks beside the verdict that say that a rule of format 2 could have mattered."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain

from verifier.arithmetic.contests import WRITE_IN, Contest
from verifier.arithmetic.doubt import unanswered
from verifier.arithmetic.hand_counts import hopeless_among
from verifier.arithmetic.per_contest import PerContest
from verifier.arithmetic.races import Race
from verifier.plain_forms import plain_form
from verifier.state.audit import Audit
from verifier.state.count import Count
from verifier.state.party import Jurisdiction

ANSWERS = {"yes", "no", "for", "against", "yesfor", "noagainst"}

People = frozenset[str]  # The plain forms of a contest's choices.


def format_1_remarks(
    audit: Audit, audited: list[Race], alike_ids: bool
) -> Iterator[tuple[str, str | None]]:
    """Each kind and its contest. A kind is only for a format that lacks its rule."""
    if not audit.format.every_card_is_accounted_for:
        for race in audited:
            if has_unaccounted_cards(audit, race):
                yield "unaccounted-cards", race.name
    if not audit.format.every_jurisdiction_answers:
        local_people = people_of_local_races(audit)
        for race in audited:
            if race.shared and has_unheard_jurisdiction(audit, race, local_people):
                yield "unheard-jurisdiction", race.name
    if not audit.format.write_in_is_any_number_of_candidates:
        for race in audited:
            if race.contest.is_runoff and pools_write_ins(race, audit.counts.get(race.name)):
                yield "pooled-write-ins", race.name
    if not audit.format.one_row_is_one_card:
        alike_labels = any(each.has_alike_labels() for each in audit.current.values())
        if alike_ids or alike_labels:
            yield "alike-ids", None


def has_unaccounted_cards(audit: Audit, race: Race) -> bool:
    per_contest = audit.plan is not None and isinstance(audit.plan.method, PerContest)
    for jurisdiction, part in race.parts.items():
        if audit.sources.missing_cards(jurisdiction) > 0:
            return True
        if per_contest and part.w is not None and (part.n_c or 0) < part.w + part.maybe:
            return True
    return False


def people_of(contest: Contest) -> People | None:
    """None for a contest whose choices are not people."""
    people = frozenset(map(plain_form, contest.choices))
    return people if len(contest.choices) > 1 and people.isdisjoint(ANSWERS) else None


def people_of_local_races(audit: Audit) -> dict[People | None, set[Jurisdiction]]:
    """Where a local race is among each set of people."""
    found: dict[People | None, set[Jurisdiction]] = defaultdict(set)
    for race in audit.races().values():
        if not race.shared and (people := people_of(race.contest)):
            found[people].update(race.parts)
    return found


def has_unheard_jurisdiction(
    audit: Audit, race: Race, local_people: dict[People | None, set[Jurisdiction]]
) -> bool:
    count = audit.counts.get(race.name)
    heard = set(race.parts).union(count.rounds_entered if count else ())
    with_same_people = local_people.get(people_of(race.contest), ())
    return any(each not in heard for each in chain(unanswered(audit, race), with_same_people))


def pools_write_ins(race: Race, count: Count | None) -> bool:
    first: Counter[str] = Counter()
    if count and count.rounds_entered:
        first = count.first_round_votes
    else:
        for selection, cards in race.tally.items():
            if selection:
                first[race.contest.choices[selection[0] - 1]] += cards

    most_of_another = max((first[choice] for choice in race.contest.choices[:-1]), default=0)
    if not first[WRITE_IN] or 2 * most_of_another > first.total():
        return False
    return WRITE_IN not in hopeless_among(first, k=0)
