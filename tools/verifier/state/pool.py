"""pools.md: a pool as a publication states it, and a board's count of one."""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, field

from verifier.arithmetic.selections import Tally


@dataclass(eq=False, slots=True)
class Pool:
    runs: list[range]  # Its rows, counted within its publication. No run is empty.
    votes: Tally  # No choice is struck out of it.
    n: int
    u: int
    w: int | None
    least: int

    @property
    def most(self) -> int:
        return self.n - self.u if self.w is None else self.w


class Pools:
    """All the pools of one piece, in the order of their rows, and their sums."""

    def __init__(self, pools: list[Pool]) -> None:
        self.all = pools
        self.rows = sum(pool.n for pool in pools)
        self.least = sum(pool.least for pool in pools)
        self.most = sum(pool.most for pool in pools)
        self.counts = sum(len(pool.votes) for pool in pools)  # The items of their `votes`.
        self.votes: Tally = Counter()
        for pool in pools:
            self.votes.update(pool.votes)
        self.runs = [(run, pool) for pool in pools for run in pool.runs]

    def holding(self, row: int) -> Pool | None:
        """Takes a row that is counted within the publication."""
        begun = bisect_right(self.runs, row, key=lambda each: each[0].start)
        if not begun:
            return None
        run, pool = self.runs[begun - 1]
        return pool if row in run else None


NO_POOLS = Pools([])


@dataclass(eq=False, slots=True)
class PoolCount:
    cards: int
    votes: list[int]  # One total for each choice.

    @property
    def is_lost(self) -> bool:
        return self.cards == 0


@dataclass
class PoolCounts:
    """What is known of one drawn pool in one race."""

    latest_line: int  # Of its latest count, or else of the draw that first took it.
    counts: list[PoolCount] = field(default_factory=list)
    refused: list[PoolCount] = field(default_factory=list)

    def that_bear(self) -> list[PoolCount]:
        """Refused counts bear on nothing until the pool has a count."""
        return self.counts + self.refused if self.counts else []
