"""pools.md, "Scoring a pooled card": it is compared with the mean of its pool."""

import math
from collections import Counter
from fractions import Fraction

from verifier.arithmetic.assertions import (
    Assertion,
    Exact,
    TotalsAssertion,
    score_of_tally,
    score_of_totals,
    steps_in_a_vote,
)
from verifier.arithmetic.contests import Contest
from verifier.arithmetic.selections import strike_out
from verifier.state.card import Reading
from verifier.state.pool import Pool


def pool_scores(contest: Contest, assertions: list[Assertion], pool: Pool) -> list[Exact]:
    """S, for each assertion."""
    # Outside an instant runoff, each selection is one choice.
    totals = Counter({selection[0]: count for selection, count in pool.votes.items()})
    for choice in contest.withdrawn & totals.keys():
        del totals[choice]
    return [
        score_of_totals(assertion, totals)
        if isinstance(assertion, TotalsAssertion)
        else score_of_tally(assertion, contest, pool.votes)
        for assertion in assertions
    ]


class PoolMean:
    """What the cards of one pool are compared with, in one assertion."""

    def __init__(self, assertion: Assertion, s: Exact, pool: Pool, whole: bool) -> None:
        self.assertion = assertion
        self.z = 0 if whole else assertion.lo
        mean = Fraction(s + self.z * (pool.n - pool.most - pool.u), pool.n)
        steps = steps_in_a_vote(assertion)
        self.c = Fraction(math.ceil(mean * steps), steps)

    def overstatement(self, contest: Contest, reading: Reading) -> Exact:
        if isinstance(reading, tuple):  # Marks
            return self.c - self.assertion.score(strike_out(contest, reading))
        return self.c - (self.z if reading == "not-on-card" else self.assertion.lo)
