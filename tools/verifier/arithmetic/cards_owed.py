"""Hand counts, "The cards that are still owed": a count's members, and how short it is."""

from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from verifier.arithmetic.doubt import in_doubt, with_a_like_name
from verifier.arithmetic.races import Part, Race, make_part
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
    """Whether a jurisdiction has failed that has a part in the race, or has joined its count."""
    members = set(race.parts)
    if count:
        members.update(count.rounds_entered, race.marks_read_in)
        if audit.format.every_jurisdiction_answers:
            # The others that are in doubt have no attestation, and so have not failed.
            members.update(with_a_like_name(race))
    return not audit.failed.isdisjoint(members)


def members_of(audit: Audit, race: Race, count: Count) -> dict[Jurisdiction, Part] | None:
    """Each with its part. None if one that must be heard lacks an entry in a round that matters."""
    members = dict(race.parts)
    if audit.format.every_card_is_accounted_for:
        to_be_heard = [member for member, part in members.items() if part.w is None]
    else:
        to_be_heard = [member for member in members if audit.current[member] is UNPUBLISHED]
    joining = chain(in_doubt(audit, race), count.rounds_entered, race.marks_read_in)
    joined = (jurisdiction for jurisdiction in joining if jurisdiction not in race.parts)

    for jurisdiction in chain(to_be_heard, joined):
        rounds = count.rounds_entered.get(jurisdiction, set())
        if 1 not in rounds or count.round.number not in rounds:
            return None
        if jurisdiction not in members:
            members[jurisdiction] = replace(make_part(audit.sources, jurisdiction, None), n_c=0)
    return members


def less(cards: int, others: int) -> int:
    """A difference that is less than 0 is taken as 0."""
    return max(cards - others, 0)


def unopened_cards(publication: Publication, entered: Cards) -> int:
    return publication.rows - entered.size if publication.manifest else 0


def cards_owed(part: Part, publication: Publication, entered: Cards) -> int:
    """What one member owes."""
    c = entered.counted
    w = part.w or 0
    e = entered.excess if publication.manifest else less(c, publication.rows)
    q = entered.lost_or_lacking if publication.manifest else publication.rows
    unseen = less(part.x, e) + unopened_cards(publication, entered) + entered.lost
    return max(
        less(w, c),
        less(part.b or 0, c),
        unseen,
        min(unseen + q, less(w + part.maybe + part.x, c)),  # N_c + X, where w is known.
    )


def cards_owed_in_format_1(part: Part, publication: Publication, entered: Cards) -> int:
    if part.n_c is None:
        return 0
    return max(part.n_c - entered.counted, unopened_cards(publication, entered))


def shortfall_of(audit: Audit, race: Race, count: Count) -> Shortfall | None:
    """None if how short the count is is unknown."""
    latest = count.round
    members = members_of(audit, race, count)
    if members is None:
        return None
    x = sum(part.x for part in members.values())
    if latest.x_allowed_for is not None and x > latest.x_allowed_for:
        return None

    accounts_for_all = audit.format.every_card_is_accounted_for
    owed_by = cards_owed if accounts_for_all else cards_owed_in_format_1
    owed_in_all = 0
    every_batch_is_in = True
    for jurisdiction, part in members.items():
        publication = audit.current[jurisdiction]
        bounded = part.n_c is not None or (accounts_for_all and publication.manifest)
        if not bounded and race.reported_ballots is None:
            return None
        entered = latest.cards_of(jurisdiction)
        owed = owed_by(part, publication, entered)
        owed_in_all += owed
        if publication.manifest:
            every_batch_is_in &= unopened_cards(publication, entered) == 0
        else:
            every_batch_is_in &= jurisdiction in latest.cards or owed == 0

    counted = sum(entered.counted for entered in latest.cards.values())
    below_reported = less(race.reported_ballots or 0, counted)
    return Shortfall(max(owed_in_all, below_reported), every_batch_is_in, x)
