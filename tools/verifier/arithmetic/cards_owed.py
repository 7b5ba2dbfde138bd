"""Hand counts, "The cards that are still owed": a count's members, and how short it is."""

from itertools import chain
from typing import NamedTuple

from verifier.arithmetic.doubt import in_doubt
from verifier.arithmetic.races import Part, Race
from verifier.state.audit import Audit
from verifier.state.count import Cards, Count
from verifier.state.party import Jurisdiction
from verifier.state.publication import UNPUBLISHED, Publication


class Shortfall(NamedTuple):
    """How short a count is, where that is known."""

    cards: int  # k
    every_batch_is_in: bool
    x: int  # The sum of the members' X.


def has_failed_member(audit: Audit, race: Race, count: Count | None) -> bool:
    """Whether a jurisdiction has failed that has a part in the race, or has joined it."""
    members = [set(race.parts), race.marks_read_in, set(count.rounds_entered if count else ())]
    if audit.format.every_jurisdiction_answers:
        # The others that are in doubt have no attestation, and so have not failed.
        members.append(race.named_alike_in)
    return any(not audit.failed.isdisjoint(some) for some in members)


def members_of(audit: Audit, race: Race, count: Count) -> dict[Jurisdiction, Part] | None:
    """Each with its part. None if one that must be heard lacks an entry in a round that matters."""
    members = dict(race.parts)
    unpublished = [member for member in members if audit.current[member] is UNPUBLISHED]
    joining = chain(in_doubt(audit, race), count.rounds_entered, race.marks_read_in)
    joined = (jurisdiction for jurisdiction in joining if jurisdiction not in race.parts)

    for jurisdiction in chain(unpublished, joined):
        rounds = count.rounds_entered.get(jurisdiction, set())
        if 1 not in rounds or count.round.number not in rounds:
            return None
        if jurisdiction not in members:
            m = audit.current[jurisdiction].rows_without_cvr
            x = audit.sources.x(jurisdiction)
            members[jurisdiction] = Part(held=None, w=0, b=None, m=m, x=x, n_c=0)
    return members


def less(cards: int, others: int) -> int:
    """A difference that is below 0 is taken as 0."""
    return max(cards - others, 0)


def unopened_cards(publication: Publication, entered: Cards) -> int:
    return publication.rows - entered.size if publication.manifest else 0


def cards_owed(audit: Audit, part: Part, entered: Cards, unopened: int) -> int | None:
    """What one member owes. None is "unknown"."""
    c = entered.counted
    if part.w is None or not audit.format.every_card_is_accounted_for:
        # Where w is unknown, N_c is b.
        return None if part.n_c is None else max(part.n_c - c, unopened)

    found_in_rows = less(c, entered.excess)
    surely_unseen = unopened + entered.lost
    perhaps_unseen = surely_unseen + entered.lost_or_lacking
    of_the_rows = max(
        less(part.w, found_in_rows),
        surely_unseen,
        min(perhaps_unseen, less(part.w + part.m, found_in_rows)),
    )
    return max(less(part.b or 0, c), less(part.x, entered.excess) + of_the_rows)


def shortfall_of(audit: Audit, race: Race, count: Count) -> Shortfall | None:
    """None if how short the count is is unknown."""
    latest = count.round
    members = members_of(audit, race, count)
    if members is None:
        return None
    x = sum(part.x for part in members.values())
    if latest.x_allowed_for is not None and x > latest.x_allowed_for:
        return None

    owed_in_all = 0
    every_batch_is_in = True
    for jurisdiction, part in members.items():
        publication = audit.current[jurisdiction]
        entered = latest.cards_of(jurisdiction)
        unopened = unopened_cards(publication, entered)
        owed = cards_owed(audit, part, entered, unopened)
        if owed is None and race.reported_ballots is None:
            return None
        owed_in_all += owed or 0
        if publication.manifest:
            every_batch_is_in &= unopened == 0
        else:
            every_batch_is_in &= jurisdiction in latest.cards or owed == 0

    counted = sum(entered.counted for entered in latest.cards.values())
    below_reported = less(race.reported_ballots or 0, counted)
    return Shortfall(max(owed_in_all, below_reported), every_batch_is_in, x)
