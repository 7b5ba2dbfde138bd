"""Scoring: the method `super-simple`, which draws one sample for all races, with replacement.

The operations on doubles stand in the specification's order, which decides a P-value's last bit.
"""

import math
from dataclasses import dataclass

from verifier.arithmetic.assertions import Exact
from verifier.arithmetic.product import Product


def rho(alpha: float, gamma: float, lambda_: float) -> float:
    divisor = 1 / (2 * gamma) + lambda_ * math.log(1 - 1 / (2 * gamma))
    return -math.log(alpha) / divisor if divisor else math.inf


@dataclass
class SuperSimple:
    """What is fixed when the plan is made."""

    gamma: float
    rho: float
    v: float  # The least margin of the races that are not barred.
    n: int

    @property
    def mu(self) -> float:
        return self.v / self.n

    @property
    def n0(self) -> int:
        """The fewest draws that give a P-value."""
        return math.ceil(self.rho / self.mu)

    def factor(self, epsilon: float) -> float:
        return (1 - self.mu / (2 * self.gamma)) / (1 - (epsilon * self.v) / (2 * self.gamma))


class SuperSimpleTest:
    """A sample's P-value, draw by draw."""

    def __init__(self, method: SuperSimple, margins: list[Exact]) -> None:
        self.method = method
        self.margins = margins
        self.draws = 0
        self.product = Product()
        self.p_value: float | None = None

    def draw(self, overstatements: list[Exact]) -> None:
        """Takes a draw's d for each assertion, in the order of their margins."""
        epsilon = max(float(d / margin) for d, margin in zip(overstatements, self.margins))
        self.product.multiply(self.method.factor(epsilon))
        self.draws += 1
        if self.draws >= self.method.n0:
            least_so_far = 1.0 if self.p_value is None else self.p_value
            self.p_value = min(self.product.value(), least_so_far)
