"""pools.md: the method `batch`, which draws whole pools by their weights, with replacement.

The operations on doubles stand in the specification's order, which decides a P-value's last bit.
"""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import accumulate

from verifier.arithmetic.assertions import Assertion, Exact, TotalsAssertion, q_of, score_of_totals
from verifier.arithmetic.contests import Contest
from verifier.arithmetic.draws import Sampler
from verifier.arithmetic.outcomes import standing_totals
from verifier.arithmetic.pooled_cards import pool_scores
from verifier.arithmetic.product import Product
from verifier.state.pool import Pool, PoolCount

UNIT = 2**32  # The weight of a pool that could hide the whole margin.


@dataclass
class BatchMethod:
    gamma: float


class WeightedPools:
    """The pools of a race that is not barred. Each goes by its first row."""

    def __init__(
        self,
        contest: Contest,
        assertions: list[Assertion],
        margins: list[Exact],
        pools: dict[int, Pool],
    ) -> None:
        self.contest = contest
        self.assertions = assertions
        self.margins = margins
        self.pools = pools
        self.first_rows = sorted(pools)
        self.weights = {row: self.weight_of(pools[row]) for row in self.first_rows}
        self.running_sums = list(accumulate(self.weights.values()))
        self.w = self.running_sums[-1]
        self.known_taints: dict[PoolCount, float] = {}

    def weight_of(self, pool: Pool) -> int:
        """W_p. The ratio is exact, so it is the same in votes as in 1/q of a vote."""
        scores = pool_scores(self.contest, self.assertions, pool)
        return max(
            -(UNIT * (assertion.lo * pool.n - s) // margin)  # Rounded up.
            for assertion, s, margin in zip(self.assertions, scores, self.margins)
        )

    def draw(self, sampler: Sampler, j: int) -> int:
        return self.first_rows[bisect_left(self.running_sums, sampler.row(j, self.w))]

    def taint(self, first_row: int, count: PoolCount) -> float:
        """It is worked out only when a draw is scored, and only once."""
        if count not in self.known_taints:
            weight = float(self.weights[first_row])
            ratio = self.largest_ratio(self.pools[first_row], count)
            self.known_taints[count] = min(1.0, (ratio / weight) * UNIT)
        return self.known_taints[count]

    def largest_ratio(self, pool: Pool, count: PoolCount) -> float:
        """Of e / V_a. Rounding keeps order, so that gives the largest taint too."""
        totals = standing_totals(self.contest, count.votes)
        missing = max(0, pool.n - count.cards)
        beyond = max(0, count.cards - pool.n)
        scores = pool_scores(self.contest, self.assertions, pool)
        ratios = []
        for assertion, s, margin in zip(self.assertions, scores, self.margins):
            assert isinstance(assertion, TotalsAssertion), "it is no instant runoff"
            lo = assertion.lo
            e = s - score_of_totals(assertion, totals) - lo * missing + (lo + 2) * beyond
            q = q_of(assertion)
            ratios.append(float(e * q) / float(margin * q))
        return max(ratios)


class BatchTest:
    """A sample's P-value, draw by draw."""

    def __init__(self, method: BatchMethod) -> None:
        self.gamma = method.gamma
        self.product = Product()
        self.p_value: float | None = None

    def draw(self, taint: float, w: int) -> None:
        u = float(w) / UNIT
        self.product.multiply((self.gamma - 1 / u) / (self.gamma - taint))
        least_so_far = 1.0 if self.p_value is None else self.p_value
        self.p_value = min(self.product.value(), least_so_far)
