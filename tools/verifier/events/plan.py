"""Check 8: the action `plan`."""

import math

from verifier import limits
from verifier.arithmetic.assertions import (
    AheadOfWriteIn,
    Assertion,
    ListedAssertion,
    NotEliminatedBefore,
    NotEliminatedNext,
    assertions_from,
    score_of_unpublished,
)
from verifier.arithmetic.contests import Contest
from verifier.arithmetic.doubt import in_doubt
from verifier.arithmetic.per_contest import PerContest
from verifier.arithmetic.races import Race
from verifier.arithmetic.runoff_search import sizes_reached
from verifier.arithmetic.scoring import forget_scorings
from verifier.arithmetic.super_simple import SuperSimple, rho
from verifier.basics import ascending, different
from verifier.events.attestation import need_attested
from verifier.events.terms import Event, Record
from verifier.failure import need
from verifier.formats import Format
from verifier.limits import Spending
from verifier.state.audit import Audit
from verifier.state.plan import Method, Plan, PlannedRace, Sample, Samples
from verifier.values import Json, case


def on_plan(audit: Audit, event: Event) -> Record:
    given = event.body
    need_attested(audit, event)
    if audit.is_statewide:
        need(audit.latest_line["results"], "a statewide audit needs results")
    event.need_seen(audit.latest_line["results"], "the results")
    audit.spending.spend(limits.RESULTS_AND_PLANS)

    method_name, options = case(given.method)
    alpha = float(given.risk_limit)
    gamma_fits = options.gamma is None or float(options.gamma) > 1
    need(0 < alpha < 1 and gamma_fits and given.max_draws != 0, "bad parameter")

    races = plan_races(audit, given.contests)
    n = audit.rows()
    most_draws = given.max_draws or n  # D
    if method_name == "super-simple":
        method, samples = plan_super_simple(options, alpha, races, n, most_draws)
    else:
        method, samples = plan_per_contest(options, races, most_draws)

    def record() -> None:
        audit.plan = Plan(given.risk_limit, method, given.sampler, n, races, samples)
        forget_scorings(audit)

    return record


# Races and their assertions


def plan_races(audit: Audit, entries: Json) -> dict[int, PlannedRace]:
    races = audit.races()
    names = [entry.name for entry in entries]
    all_exist = all(name in races for name in names)
    need(1 <= len(names) <= limits.CONTESTS and different(names) and all_exist, "bad list of races")
    work = sum(len(entry.assertions) * len(races[entry.name].tally) for entry in entries)
    audit.spending.spend(limits.WORK, work)

    in_this_plan = Spending()
    planned = {}
    for number, entry in enumerate(entries, 1):
        race = races[entry.name]
        if race.contest.is_runoff:
            assertions = runoff_assertions(race, entry.assertions, audit.format, in_this_plan)
        else:
            need(not entry.assertions, "only an instant runoff takes assertions")
            assertions = list(assertions_from(race.contest, race.totals))
            in_this_plan.spend(limits.ASSERTIONS, len(assertions))
        doubted = any(True for _jurisdiction in in_doubt(audit, race))
        planned[number] = PlannedRace(race, assertions, doubted)
        check_true_of_tally(planned[number])
    return planned


def runoff_assertions(
    race: Race, given: Json, its_format: Format, in_this_plan: Spending
) -> list[Assertion]:
    in_this_plan.spend(limits.ASSERTIONS, len(given))
    candidates = race.contest.candidates(its_format)
    [winner] = race.ccvr_outcome.winners
    listed = [read_assertion(race.contest, entry, its_format) for entry in given]
    if listed:
        for size in sizes_reached(listed, candidates, winner):
            need(
                size < len(candidates),
                f"the assertions do not exclude every other winner of {race.name}",
            )
            in_this_plan.spend(limits.SEARCHED_SETS)

    assertions: list[Assertion] = list(listed)
    if its_format.write_in_is_any_number_of_candidates and (listed or len(candidates) == 1):
        in_this_plan.spend(limits.ASSERTIONS)
        assertions.append(AheadOfWriteIn(winner, race.contest.write_in))
    return assertions


def read_assertion(contest: Contest, given: Json, its_format: Format) -> ListedAssertion:
    pair = {given.winner, given.loser}
    among = frozenset(pair if given.continuing is None else given.continuing)
    need(len(pair) == 2 and pair <= among <= set(contest.candidates(its_format)), "bad assertion")
    if given.continuing is None:
        return NotEliminatedBefore(given.winner, given.loser)
    need(ascending(given.continuing), "an assertion's choices are out of order")
    write_in = {contest.write_in} if its_format.write_in_is_any_number_of_candidates else set()
    return NotEliminatedNext(given.winner, given.loser, among, among | write_in)


def check_true_of_tally(planned: PlannedRace) -> None:
    race = planned.race
    for assertion, margin in zip(planned.assertions, planned.margins):
        if isinstance(assertion, ListedAssertion):
            # Omitted and missing cards may bar the race, but they do not make the plan invalid.
            score_of_tally = margin - score_of_unpublished(assertion, race)
            need(score_of_tally > 0, f"an assertion is not true of the CCVRs of {race.name}")


# Methods and their samples


def plan_super_simple(
    options: Json, alpha: float, races: dict[int, PlannedRace], n: int, most_draws: int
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


def plan_per_contest(
    options: Json, races: dict[int, PlannedRace], most_draws: int
) -> tuple[Method, Samples]:
    samples: Samples = {}
    for number, planned in races.items():
        if not options.trust_cvr_counts and not planned.barred:
            need(planned.race.has_counts_reported(), "a race lacks reported counts")
        samples[number] = Sample([planned], min(most_draws, planned.race.rows))
    gamma = None if options.gamma is None else float(options.gamma)
    return PerContest(gamma), samples
