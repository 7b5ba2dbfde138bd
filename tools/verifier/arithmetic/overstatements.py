"""Scoring: d, by which a drawn card's CCVR overstates an assertion."""

from verifier.arithmetic.assertions import Assertion, Exact
from verifier.arithmetic.contests import Contest
from verifier.arithmetic.selections import strike_out
from verifier.state.audit import Audit
from verifier.state.card import Opening, Reading
from verifier.state.plan import PlannedRace


def overstatements(audit: Audit, planned: PlannedRace, row: int) -> list[Exact] | None:
    """The specification's six steps, for each of a race's assertions. None is "not known"."""
    card = audit.cards[row]
    assertions = planned.assertions
    contest = planned.race.contest
    if not planned.race.is_asked_in(card.jurisdiction):
        return [0] * len(assertions)
    if not card.has_cvr:
        return [-assertion.lo for assertion in assertions]
    if not is_known(audit, planned, row):
        return None
    if row not in planned.readings:
        return [0] * len(assertions)
    readings = planned.readings[row] + planned.refused_readings.get(row, [])
    if pool := planned.pool_of(row, card.jurisdiction):
        means = planned.pool_means(pool, card.jurisdiction)
        return [max(mean.overstatement(contest, each) for each in readings) for mean in means]
    opening = planned.openings.get(row, "unlisted")
    return [
        max(table_entry(contest, assertion, opening, reading) for reading in readings)
        for assertion in assertions
    ]


def is_known(audit: Audit, planned: PlannedRace, row: int) -> bool:
    """Whether d is known, for a card that is asked in the race."""
    jurisdiction = audit.cards[row].jurisdiction
    if planned.pool_of(row, jurisdiction):
        return row in planned.readings
    return row in planned.openings or jurisdiction in audit.failed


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
