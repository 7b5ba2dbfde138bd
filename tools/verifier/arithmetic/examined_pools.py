"""pools.md: the cards examined and the discrepancies, under the method `batch`."""

from collections.abc import Iterator

from verifier.state.plan import Plan
from verifier.state.pool import Pool, PoolCount, PoolCounts


def drawn_pools(plan: Plan) -> Iterator[tuple[int, Pool, PoolCounts]]:
    """Each race's, with their first rows."""
    for planned in plan.races.values():
        for first_row, known in planned.pool_counts.items():
            yield first_row, planned.weighted_pools.pools[first_row], known


def rows_counted(plan: Plan) -> int:
    """Pools of different races may overlap."""
    spans = []
    for first_row, pool, known in drawn_pools(plan):
        if not all(count.is_lost for count in known.counts):
            rows_before = first_row - pool.runs[0].start
            spans += [(rows_before + run.start, rows_before + run.stop) for run in pool.runs]
    rows = reached = 0
    for start, stop in sorted(spans):
        rows += max(0, stop - max(start, reached))
        reached = max(reached, stop)
    return rows


def pools_that_differ(plan: Plan) -> int:
    return sum(
        any(differs(count, pool) for count in known.that_bear())
        for _first_row, pool, known in drawn_pools(plan)
    )


def differs(count: PoolCount, pool: Pool) -> bool:
    """As for a card, no choice is struck out."""
    totals = enumerate(count.votes, 1)
    return count.cards != pool.n or any(pool.votes[(choice,)] != total for choice, total in totals)
