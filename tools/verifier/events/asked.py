"""What checks 11, 12 and 14 share: the races in which a drawn card is asked."""

from collections.abc import Iterator

from verifier.basics import ascending
from verifier.failure import need, need_present
from verifier.state.audit import Audit
from verifier.state.party import Party
from verifier.state.plan import PlannedRace
from verifier.values import Json


def asked_race(audit: Audit, author: Party, row: int, contest: int) -> PlannedRace:
    """The plan's race of this number. The card must be the author's, and be asked in it."""
    card = need_present(audit.cards.get(row), f"row {row} has not been drawn")
    jurisdiction = audit.jurisdiction_of(author)
    need(card.jurisdiction == jurisdiction, f"row {row} is of another jurisdiction")
    assert audit.plan, "a card has been drawn"
    planned = need_present(audit.plan.races.get(contest), f"race {contest} is not planned")
    asked = (
        card.has_cvr
        and not planned.barred
        and planned.race.is_asked_in(jurisdiction)
        and row in planned.sample.first_draw_line
    )
    need(asked, f"row {row} is not asked in race {contest}")
    return planned


def asked_entries(
    audit: Audit, author: Party, cards: list[tuple[int, Json]]
) -> Iterator[tuple[int, PlannedRace, Json]]:
    """Takes each card's row with its answers or openings. Gives each of those, with its race."""
    rows = [row for row, _entries in cards]
    need(rows and ascending(rows), "its cards are missing or out of order")
    for row, entries in cards:
        contests = [entry.contest for entry in entries]
        need(contests and ascending(contests), f"row {row}'s contests are missing or out of order")
        for entry in entries:
            yield row, asked_race(audit, author, row, entry.contest), entry
