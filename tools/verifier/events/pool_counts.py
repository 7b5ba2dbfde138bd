"""Check 11: the action `count-pools`, and the counts that are kept of one that was refused."""

from contextlib import suppress

from verifier import limits
from verifier.arithmetic.batch import BatchMethod
from verifier.arithmetic.scoring import forget_scoring_of_pool
from verifier.basics import ascending
from verifier.events.terms import Event, Record, is_optional_reason
from verifier.failure import Invalid, need, need_present
from verifier.state.audit import Audit
from verifier.state.party import Party
from verifier.state.plan import PlannedRace
from verifier.state.pool import PoolCount, PoolCounts
from verifier.values import Json


def on_count_pools(audit: Audit, event: Event) -> Record:
    body = event.body
    need(is_optional_reason(body.amends), "a reason is empty")
    in_order = ascending((given.contest, given.pool) for given in body.counts)
    need(body.counts and in_order, "its counts are missing or out of order")

    found = [read_count(audit, event.author, given) for given in body.counts]
    for _planned, known, _count in found:
        earlier = len(known.counts)
        allowed = 1 <= earlier < limits.POOL_COUNTS if body.amends else earlier == 0
        need(allowed, f"a pool has {earlier} counts")
        event.need_seen(known.latest_line, "the draw, or the latest count")

    def record() -> None:
        for planned, known, count in found:
            forget_scoring_of_pool(audit, planned, known)
            # A pool that turns up counts as if it had never been lost.
            if all(earlier.is_lost for earlier in known.counts):
                known.counts.clear()
            known.counts.append(count)
            known.latest_line = event.line

    return record


def read_count(
    audit: Audit, board: Party, given: Json
) -> tuple[PlannedRace, PoolCounts, PoolCount]:
    """What a count must meet, refused or not. Gives it with its race and its pool's counts."""
    plan = audit.plan
    if plan is None or not isinstance(plan.method, BatchMethod):
        raise Invalid("it needs a plan whose method is batch")
    planned = need_present(plan.races.get(given.contest), f"race {given.contest} is not planned")
    known = need_present(planned.pool_counts.get(given.pool), f"pool {given.pool} is not drawn")
    own_rows = planned.rows_of[audit.jurisdiction_of(board)]
    need(given.pool in own_rows, f"pool {given.pool} is of another jurisdiction")

    contest = planned.race.contest
    need(len(given.votes) == len(contest.choices), "the totals are not one for each choice")
    valid = given.cards - given.no_vote
    add_up = max(given.votes) <= valid <= sum(given.votes) <= contest.votes_allowed * valid
    need(add_up, f"the count of pool {given.pool} does not add up")
    return planned, known, PoolCount(given.cards, given.votes)


def keep_refused_counts(audit: Audit, board: Party, body: Json) -> None:
    for given in body.counts:
        with suppress(Invalid):  # A count that check 11 does not allow is not kept.
            keep_refused_count(audit, *read_count(audit, board, given))


def keep_refused_count(
    audit: Audit, planned: PlannedRace, known: PoolCounts, count: PoolCount
) -> None:
    if count.is_lost or len(known.refused) == limits.REFUSED_POOL_COUNTS:
        return
    if len(known.refused) == limits.REFUSED_POOL_COUNTS - 1:
        count = PoolCount(cards=0, votes=[0] * len(count.votes))  # It stands for all later ones.
    forget_scoring_of_pool(audit, planned, known)
    known.refused.append(count)
