"""Assertions: what must be true for an outcome to be right, and by what margin.

Each class is a row of the specification's table. Its `score` is f, which lies between `lo` and
hi = lo + 2. `int(condition)` is the table's [condition].
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from verifier.arithmetic.contests import Contest, Supermajority
from verifier.arithmetic.outcomes import outcome_of_totals
from verifier.arithmetic.races import Race
from verifier.arithmetic.selections import Selection, first_among

Exact = int | Fraction


@dataclass
class Beats:
    winner: int
    loser: int
    lo = -1

    def score(self, selection: Selection) -> Exact:
        return int(self.winner in selection) - int(self.loser in selection)


@dataclass
class MoreThan:
    choice: int
    tau: Fraction

    def __post_init__(self) -> None:
        self.lo = -2 * self.tau

    def score(self, selection: Selection) -> Exact:
        if not selection:
            return 0
        return 2 * (1 - self.tau) if self.choice in selection else -2 * self.tau


@dataclass
class LessThan:
    choice: int
    tau: Fraction

    def __post_init__(self) -> None:
        self.lo = -2 * (1 - self.tau)

    def score(self, selection: Selection) -> Exact:
        if not selection:
            return 0
        return -2 * (1 - self.tau) if self.choice in selection else 2 * self.tau


@dataclass
class NotEliminatedBefore:
    winner: int
    loser: int
    lo = -1

    def score(self, selection: Selection) -> Exact:
        if not selection:
            return 0
        ahead = first_among(selection, (self.winner, self.loser))
        return int(selection[0] == self.winner) - int(ahead == self.loser)


@dataclass
class NotEliminatedNext:
    winner: int
    loser: int
    continuing: frozenset[int]
    lo = -1

    def score(self, selection: Selection) -> Exact:
        first = first_among(selection, self.continuing)
        return int(first == self.winner) - int(first == self.loser)


TotalsAssertion = Beats | MoreThan | LessThan  # Its margin follows from the choices' totals.
RunoffAssertion = NotEliminatedBefore | NotEliminatedNext
Assertion = TotalsAssertion | RunoffAssertion


def assertions_from(contest: Contest, totals: list[int]) -> Iterator[TotalsAssertion]:
    """Those that follow from these totals, outside a runoff. The first has the least margin."""
    outcome = outcome_of_totals(contest, totals)
    rule = contest.rule
    if len(outcome.tied) >= 2:
        yield Beats(outcome.tied[0], outcome.tied[1])
    elif isinstance(rule, Supermajority):
        if outcome.winners:
            yield MoreThan(rule.choice, rule.threshold)
        else:
            yield LessThan(rule.choice, rule.threshold)
    else:
        choices = range(1, len(totals) + 1)
        highest_first = sorted(choices, key=lambda choice: -totals[choice - 1])
        seats = len(outcome.winners)
        for winner in reversed(highest_first[:seats]):
            for loser in highest_first[seats:]:
                yield Beats(winner, loser)


def closest_assertion(contest: Contest, totals: list[int]) -> TotalsAssertion | None:
    """A lone Write-in has none."""
    return next(assertions_from(contest, totals), None)


def score_of_totals(assertion: TotalsAssertion, totals: list[int]) -> Exact:
    """The sum of f over any cards that have these totals."""
    if isinstance(assertion, Beats):
        return totals[assertion.winner - 1] - totals[assertion.loser - 1]
    return sum(assertion.score((choice,)) * total for choice, total in enumerate(totals, 1))


def score_of_omitted(assertion: Assertion, race: Race) -> Exact:
    """Each card of an omitted part is taken to be the worst for the assertion."""
    return assertion.lo * race.omitted_cards


def margin_of(assertion: Assertion, race: Race) -> Exact:
    """V_a"""
    if isinstance(assertion, RunoffAssertion):
        tally = race.tally.items()
        published = sum(assertion.score(selection) * cards for selection, cards in tally)
    else:
        published = score_of_totals(assertion, race.totals)
    return published + score_of_omitted(assertion, race)


def is_barred(race: Race, margins: list[Exact]) -> bool:
    """Whether no sample may confirm a race whose assertions have these margins."""
    outcome = race.ccvr_outcome
    if race.obstructed or outcome.tied or outcome.rests_on_write_ins(race.contest.choices):
        return True
    return not margins or min(margins) <= 0
