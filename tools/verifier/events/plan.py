"""Check 8: the action `plan`, with its races and their assertions. The rest is in `methods`."""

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
from verifier.arithmetic.races import Race
from verifier.arithmetic.runoff_search import sizes_reached
from verifier.arithmetic.scoring import forget_scorings
from verifier.basics import ascending, different
from verifier.events.attestation import need_attested
from verifier.events.methods import plan_method
from verifier.events.terms import Event, Record
from verifier.failure import need
from verifier.formats import Format
from verifier.limits import Spending
from verifier.state.audit import Audit
from verifier.state.plan import Plan, PlannedRace
from verifier.values import Json


def on_plan(audit: Audit, event: Event) -> Record:
    given = event.body
    need_attested(audit, event)
    if audit.is_statewide:
        need(audit.latest_line["results"], "a statewide audit needs results")
    event.need_seen(audit.latest_line["results"], "the results")
    audit.spending.spend(limits.RESULTS_AND_PLANS)

    need(0 < float(given.risk_limit) < 1 and given.max_draws != 0, "bad parameter")

    races = plan_races(audit, given.contests)
    n = audit.rows()
    method, samples = plan_method(given, races, n)

    def record() -> None:
        audit.plan = Plan(given.risk_limit, method, given.sampler, n, races, samples)
        forget_scorings(audit)

    return record


def plan_races(audit: Audit, entries: Json) -> dict[int, PlannedRace]:
    races = audit.races()
    names = [entry.name for entry in entries]
    all_exist = all(name in races for name in names)
    need(1 <= len(names) <= limits.CONTESTS and different(names) and all_exist, "bad list of races")
    work = sum(len(entry.assertions) * len(races[entry.name].tally) for entry in entries)
    audit.spending.spend(limits.WORK, work)

    in_this_plan = Spending()
    rows_of = audit.rows_by_jurisdiction()
    planned = {}
    for number, entry in enumerate(entries, 1):
        race = races[entry.name]
        if race.contest.is_runoff:
            assertions = runoff_assertions(race, entry.assertions, audit.format, in_this_plan)
        else:
            need(not entry.assertions, "only an instant runoff takes assertions")
            assertions = list(assertions_from(race.contest, race.totals))
            in_this_plan.spend(limits.ASSERTIONS, len(assertions))
        counts = sum(piece.pools.counts for piece in race.published.values())
        in_this_plan.spend(limits.POOL_SCORES, len(assertions) * race.pool_count)
        in_this_plan.spend(limits.POOL_VOTES, len(assertions) * counts)
        doubted = any(True for _jurisdiction in in_doubt(audit, race))
        planned[number] = PlannedRace(race, assertions, doubted, rows_of)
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
