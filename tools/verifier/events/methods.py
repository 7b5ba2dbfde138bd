"""Check 8: a plan's method, whether its races suit that, and their samples."""

import math
from fractions import Fraction

from verifier import limits
from verifier.arithmetic.batch import BatchMethod
from verifier.arithmetic.colorado import Colorado
from verifier.arithmetic.per_contest import LEAST_GAMMA, Bet, PerContest
from verifier.arithmetic.super_simple import SuperSimple, rho
from verifier.failure import need
from verifier.state.plan import Method, PlannedRace, Sample, Samples
from verifier.values import Json, case

PlannedRaces = dict[int, PlannedRace]


def plan_method(plan: Json, races: PlannedRaces, n: int) -> tuple[Method, Samples]:
    name, options = case(plan.method)
    need(options.gamma is None or float(options.gamma) > 1, "bad gamma")
    for planned, entry in zip(races.values(), plan.contests):
        if entry.bets is not None:
            need(name == "per-contest", "only per-contest takes bets")
            need(len(entry.bets) == len(planned.assertions), "its bets do not fit its assertions")
            planned.bets = [read_bets(bets) for bets in entry.bets]
        if not planned.barred:
            check_suits(planned, name, options)

    if name == "super-simple":
        return plan_super_simple(options, float(plan.risk_limit), races, n, plan.max_draws or n)
    samples: Samples = {}
    for number, planned in races.items():
        r = planned.rows_of_parts if name == "colorado" else planned.race.rows
        most_draws = min(plan.max_draws or n, r) if name == "per-contest" else plan.max_draws or r
        samples[number] = Sample([planned], most_draws)
    if name == "per-contest":
        return PerContest(None if options.gamma is None else float(options.gamma)), samples
    gamma = float(options.gamma)
    return Colorado(gamma) if name == "colorado" else BatchMethod(gamma), samples


def read_bets(given: Json) -> list[Bet]:
    """One assertion's. The weights are added exactly."""
    need(1 <= len(given) <= limits.BETS, f"an assertion needs 1 to {limits.BETS} bets")
    bets = [Bet(float(bet.gamma), float(bet.weight), listed=True) for bet in given]
    need(all(bet.gamma >= LEAST_GAMMA and bet.weight > 0 for bet in bets), "bad bet")
    need(sum(Fraction(bet.weight) for bet in given) <= 1, "the weights add up to more than 1")
    return bets


def check_suits(planned: PlannedRace, method: str, options: Json) -> None:
    race = planned.race
    if method == "per-contest":
        need(planned.bets or not race.pool_count, f"{race.name} has a pool, but no bets")
    elif method == "batch":
        need(not race.contest.is_runoff, "batch cannot audit an instant runoff")
        pooled_rows = sum(piece.pools.rows for piece in race.published.values())
        need(pooled_rows == race.rows, f"{race.name} has rows outside its pools")
    else:
        need(not race.pool_count, f"{method} cannot audit {race.name}, which has a pool")
    if method in ("per-contest", "batch"):
        need(options.trust_cvr_counts or race.has_counts_reported(), "a race lacks reported counts")


def plan_super_simple(
    options: Json, alpha: float, races: PlannedRaces, n: int, most_draws: int
) -> tuple[Method, Samples]:
    gamma = float(options.gamma)
    lambda_ = float(getattr(options, "lambda"))  # A keyword in Python.
    need(0 < lambda_ < 1 and 0 < rho(alpha, gamma, lambda_) < math.inf, "bad lambda")

    not_barred = [planned for planned in races.values() if not planned.barred]
    # If all are barred, nothing is drawn, and any V will do.
    least_margin = min((min(planned.margins) for planned in not_barred), default=1)
    method = SuperSimple(gamma, rho(alpha, gamma, lambda_), v=float(least_margin), n=n)
    if method.n0 > most_draws:
        for planned in not_barred:
            planned.barred = True
    return method, {None: Sample(list(races.values()), most_draws)}
