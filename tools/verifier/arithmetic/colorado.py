"""The method `colorado`, which draws a sample for each race, with replacement.

The operations on doubles stand in the specification's order, which decides a P-value's last bit.
"""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import accumulate

from verifier.arithmetic.assertions import Exact
from verifier.arithmetic.draws import Sampler
from verifier.arithmetic.product import Product


@dataclass
class Colorado:
    gamma: float


class JoinedRows:
    """All the rows of the jurisdictions that have a part in a race."""

    def __init__(self, ranges: list[range]) -> None:
        self.ranges = sorted(ranges, key=lambda rows: rows.start)
        self.rows_up_to = list(accumulate(map(len, self.ranges)))

    def draw(self, sampler: Sampler, j: int) -> int:
        place = sampler.row(j, self.rows_up_to[-1])
        at = bisect_left(self.rows_up_to, place)
        return self.ranges[at][-1] - (self.rows_up_to[at] - place)


class ColoradoTest:
    """A sample's P-value, draw by draw."""

    def __init__(self, method: Colorado, margins: list[Exact], rows: int) -> None:
        self.gamma = method.gamma
        self.means = [float(margin) / rows for margin in margins]  # V_a / R
        self.products = [Product() for _ in margins]
        self.p_values = [1.0] * len(margins)
        self.p_value: float | None = None

    def draw(self, overstatements: list[Exact]) -> None:
        """Takes a draw's d for each assertion, in the order of their margins."""
        for at, (d, mean, product) in enumerate(zip(overstatements, self.means, self.products)):
            product.multiply((2 * self.gamma - float(d)) / (2 * self.gamma - mean))
            if t := product.value():
                self.p_values[at] = min(self.p_values[at], 1 / t)
        self.p_value = max(self.p_values)
