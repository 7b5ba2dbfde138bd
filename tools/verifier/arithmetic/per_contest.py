"""Scoring: the method `per-contest`, which draws a sample for each race, without replacement.

The operations on doubles stand in the specification's order, which decides a P-value's last bit.
"""

from dataclasses import dataclass
from typing import NamedTuple

from verifier.arithmetic.assertions import Assertion, Exact, steps_in_a_vote
from verifier.arithmetic.product import Product


class Bet(NamedTuple):
    gamma: float
    weight: float
    listed: bool = False  # By the plan. Such a bet grows as the rows run out.


LEAST_GAMMA = 1.01  # Of a bet that the plan lists.
DEFAULT_BETS = [Bet(1.01, weight=0.7), Bet(1.2, weight=0.2), Bet(2.0, weight=0.1)]


@dataclass
class PerContest:
    """What is fixed when the plan is made."""

    gamma: float | None

    def bets(self) -> list[Bet]:
        """Those of an assertion for which the plan lists none."""
        return DEFAULT_BETS if self.gamma is None else [Bet(self.gamma, weight=1.0)]


class AssertionTest:
    """One assertion's P-value, draw by draw."""

    def __init__(self, margin: Exact, rows: int, bets: list[Bet], steps: int = 2**32) -> None:
        self.steps = steps  # In a vote.
        self.rows = rows
        self.owed = margin  # V_a less the d so far.
        self.rows_left = rows
        self.bets = bets
        self.products = [Product() for _ in bets]  # T
        self.p_value = 1.0

    def as_double(self, votes: Exact) -> float:
        return float(votes * self.steps) / self.steps

    def draw(self, d: Exact) -> None:
        if self.p_value <= 0:  # It takes no further draws.
            return
        m = self.as_double(self.owed) / self.rows_left
        overstated = self.as_double(d)
        weighted_sum = 0.0
        for bet, product in zip(self.bets, self.products):
            g = bet.gamma
            if bet.listed:
                g = max(LEAST_GAMMA, (bet.gamma * self.rows_left) / self.rows)
            product.multiply((2 * g - overstated) / (2 * g - m))
            weighted_sum += bet.weight * product.value()

        self.owed -= d
        self.rows_left -= 1
        if self.owed > 2 * self.rows_left:  # The rows that are left cannot undo the margin.
            self.p_value = 0.0
        elif weighted_sum:
            self.p_value = min(self.p_value, 1 / weighted_sum)


class PerContestTest:
    """A sample's P-value, draw by draw."""

    def __init__(
        self, assertions: list[Assertion], margins: list[Exact], bets: list[list[Bet]], rows: int
    ) -> None:
        self.tests = [
            AssertionTest(margin, rows, its_bets, steps_in_a_vote(assertion))
            for assertion, margin, its_bets in zip(assertions, margins, bets)
        ]
        self.p_value: float | None = None

    def draw(self, overstatements: list[Exact]) -> None:
        """Takes a draw's d for each assertion, in the order of their margins."""
        for test, d in zip(self.tests, overstatements):
            test.draw(d)
        self.p_value = max(test.p_value for test in self.tests)
