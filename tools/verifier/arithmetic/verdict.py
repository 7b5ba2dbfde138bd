"""Status and verdict."""

from dataclasses import dataclass
from fractions import Fraction

from verifier.arithmetic.assertions import closest_assertions, margin_of
from verifier.arithmetic.cards_owed import has_failed_member
from verifier.arithmetic.hand_counts import result_of
from verifier.arithmetic.outcomes import winners_names
from verifier.arithmetic.races import Race, local_contests, local_name
from verifier.arithmetic.scoring import Score, is_sampled, score
from verifier.state.audit import Audit
from verifier.state.count import Count
from verifier.state.plan import Plan, PlannedRace
from verifier.state.publication import OmittedContest


@dataclass
class Standing:
    """A contest's status and figures, under the names that the output gives them."""

    name: str
    winners: list[str]
    margin: int | float | None
    draws: int
    p_value: float | None
    status: str


def status_of(
    audit: Audit, race: Race, planned: PlannedRace | None, count: Count | None, scored: Score | None
) -> str:
    """The first that applies. `scored` is the score of its sample, if it is sampled."""
    if not planned and not race.obstructed and not count:
        return "not-audited"
    if audit.ended == "abandoned" or has_failed_member(audit, race, count):
        return "no-outcome"
    if count and result_of(audit, race, count).state == "settled":
        return "hand-counted"
    if count and count.ended:
        return "no-outcome"
    if scored and scored.state == "stopped":
        return "confirmed"
    if scored and scored.state == "in progress":
        return "in-progress"
    return "hand-count-required"


def verdict_of(audit: Audit, standings: list[Standing]) -> str:
    """The first that applies."""
    statuses = {standing.status for standing in standings}
    if audit.ended == "abandoned" or audit.failed or "no-outcome" in statuses:
        return "no-outcome"
    if not audit.plan or "in-progress" in statuses:
        return "in-progress"
    if "hand-count-required" in statuses:
        return "hand-count-required"
    for name, count in audit.counts.items():
        if result_of(audit, audit.races()[name], count).corrected:
            return "corrected"
    return "confirmed"


def total_risk(audit: Audit, plan: Plan) -> Fraction:
    risk_limits = [plan.risk_limit, *audit.earlier_risk_limits]
    return min(Fraction(1), sum(map(Fraction, risk_limits), Fraction(0)))


def least_margin(race: Race, planned: PlannedRace | None) -> int | float | None:
    """Of the assertions that a race has or, if it is not planned, would have."""
    if planned:
        margins = planned.margins
    elif race.contest.is_runoff:
        margins = []
    else:
        closest = closest_assertions(race.contest, race.totals)
        margins = [margin_of(assertion, race) for assertion in closest]
    if not margins:
        return None
    least = min(margins)
    return int(least) if least == int(least) else float(least)


def standing_of(
    audit: Audit, race: Race, planned: PlannedRace | None, count: Count | None, scored: Score | None
) -> Standing:
    status = status_of(audit, race, planned, count, scored)

    if count and status == "hand-counted":
        counted = result_of(audit, race, count).votes
        winners = winners_names(race.contest, counted.outcome, counted.choices)
    else:
        winners = winners_names(race.contest, race.announced_outcome, race.contest.choices)

    return Standing(
        name=race.name,
        winners=winners,
        margin=least_margin(race, planned),
        draws=scored.scored_prefix if scored else 0,
        p_value=scored.p_value if scored else None,
        status=status,
    )


def standings_of(audit: Audit) -> list[Standing]:
    """The races, and then the omitted contests that are not races."""
    planned_as: dict[Race, PlannedRace] = {}
    score_of: dict[Race, Score] = {}  # Only of the races that are sampled.
    if audit.plan:
        for sample in audit.plan.samples.values():
            scored = score(audit, audit.plan, sample)
            for planned in sample.races:
                planned_as[planned.race] = planned
                if is_sampled(audit, planned):
                    score_of[planned.race] = scored
    count_of = {audit.races()[name]: count for name, count in audit.counts.items()}

    standings = []
    for race in audit.races().values():
        standings.append(
            standing_of(audit, race, planned_as.get(race), count_of.get(race), score_of.get(race))
        )
    for jurisdiction, name, held in local_contests(audit.sources):
        if isinstance(held, OmittedContest):
            standings.append(not_a_race(local_name(name, jurisdiction)))
    return standings


def not_a_race(name: str) -> Standing:
    return Standing(name, winners=[], margin=None, draws=0, p_value=None, status="not-audited")
