"""Status and verdict: the cards examined, and the discrepancies."""

from collections.abc import Iterator

from verifier.arithmetic.batch import BatchMethod
from verifier.arithmetic.examined_pools import pools_that_differ, rows_counted
from verifier.arithmetic.overstatements import is_known
from verifier.state.audit import Audit
from verifier.state.card import Opening, Reading
from verifier.state.plan import PlannedRace, Sample


def cards_examined(audit: Audit) -> int:
    if audit.plan and isinstance(audit.plan.method, BatchMethod):
        return rows_counted(audit.plan)
    rows = set()
    for planned in audit.plan.races.values() if audit.plan else ():
        for row, readings in planned.readings.items():
            if any(reading != "not-found" for reading in readings):
                rows.add(row)
    return len(rows)


def discrepancies(audit: Audit) -> int:
    if audit.plan and isinstance(audit.plan.method, BatchMethod):
        return pools_that_differ(audit.plan)
    rows: set[int] = set()
    for sample in audit.plan.samples.values() if audit.plan else ():
        rows.update(rows_without_cvr(audit, sample))
        for planned in sample.races:
            rows.update(rows_that_differ(audit, planned))
    return len(rows)


def rows_without_cvr(audit: Audit, sample: Sample) -> Iterator[int]:
    """Those that a sample drew where one of its races that is not barred is asked."""
    races = [planned.race for planned in sample.races if not planned.barred]
    asked_everywhere = any(race.shared for race in races)
    asked_in = {jurisdiction for race in races for jurisdiction in race.parts}
    for row in sample.first_draw_line:
        card = audit.cards[row]
        if not card.has_cvr and (asked_everywhere or card.jurisdiction in asked_in):
            yield row


def rows_that_differ(audit: Audit, planned: PlannedRace) -> Iterator[int]:
    """A card has readings, refused or not, only in a race in which it is asked."""
    for row, readings in [*planned.readings.items(), *planned.refused_readings.items()]:
        if not is_known(audit, planned, row):
            continue
        if planned.pool_of(row, audit.cards[row].jurisdiction):  # It has nothing to differ from.
            if "not-found" in readings or "no-consensus" in readings:
                yield row
        elif any(differs(reading, planned.openings.get(row, "unlisted")) for reading in readings):
            yield row


def differs(reading: Reading, opening: Opening) -> bool:
    if isinstance(reading, tuple):  # Marks
        return reading != opening
    return (reading, opening) != ("not-on-card", "unlisted")
