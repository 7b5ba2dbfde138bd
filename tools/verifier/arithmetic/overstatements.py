"""Scoring: d, by which a drawn card's CCVR overstates an assertion."""

from verifier.arithmetic.assertions import Assertion, Exact
from verifier.arithmetic.contests import Contest
from verifier.arithmetic.selections import strike_out
from verifier.state.audit import Audit
from verifier.state.card import Opening, Reading
from verifier.state.plan import PlannedRace


def overstatement(
    audit: Audit, planned: PlannedRace, assertion: Assertion, row: int
) -> Exact | None:
    """The specification's five steps. None is "not known"."""
    card = audit.cards[row]
    if not planned.race.is_asked_in(card.jurisdiction):
        return 0
    if not card.has_cvr:
        return -assertion.lo
    if row not in planned.openings and card.jurisdiction not in audit.failed:
        return None
    if row not in planned.readings:
        return 0
    opening = planned.openings.get(row, "unlisted")
    readings = planned.readings[row] + planned.refused_readings.get(row, [])
    contest = planned.race.contest
    return max(table_entry(contest, assertion, opening, reading) for reading in readings)


def table_entry(
    contest: Contest, assertion: Assertion, opening: Opening, reading: Reading
) -> Exact:
    """The CCVR's score less the paper's."""
    lo = assertion.lo
    hi = lo + 2
    if opening == "unlisted" and reading == "not-on-card":
        return 0
    if opening == "unlisted" and reading in ("not-found", "on-card"):
        return -lo
    # Where either side has no selection, it is taken to be the worst for the assertion.
    on_ccvr = hi if isinstance(opening, str) else assertion.score(strike_out(contest, opening))
    on_paper = lo if isinstance(reading, str) else assertion.score(strike_out(contest, reading))
    return on_ccvr - on_paper
