"""Assertions: what must be true for an outcome to be right, and by what margin.

Each class is a row of the specification's table. Its `score` is f, which lies between `lo` and
hi = lo + 2. `int(condition)` is the table's [condition]. The withdrawn choices have been struck out
of a selection before it is scored.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from verifier.arithmetic.contests import Contest, MajorityOrRunoff, Supermajority
from verifier.arithmetic.outcomes import Totals, has_majority, outcome_of_totals
from verifier.arithmetic.races import Race
from verifier.arithmetic.selections import Selection, Tally, first_among, strike_out

Exact = int | Fraction
HALF = Fraction(1, 2)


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
    # The winner is given no card on which an unknown write-in may be ahead of it.
    continuing_and_write_in: frozenset[int]
    lo = -1

    def score(self, selection: Selection) -> Exact:
        for_winner = first_among(selection, self.continuing_and_write_in) == self.winner
        for_loser = first_among(selection, self.continuing) == self.loser
        return int(for_winner) - int(for_loser)


@dataclass
class AheadOfWriteIn:
    winner: int
    write_in: int
    lo = -1

    def score(self, selection: Selection) -> Exact:
        first = first_among(selection, (self.winner, self.write_in))
        return int(first == self.winner) - int(first == self.write_in)


TotalsAssertion = Beats | MoreThan | LessThan  # Its margin follows from the choices' totals.
ListedAssertion = NotEliminatedBefore | NotEliminatedNext  # A plan lists it.
Assertion = TotalsAssertion | ListedAssertion | AheadOfWriteIn


def q_of(assertion: Assertion) -> int:
    """Every score is a whole number of 1/q of a vote."""
    return assertion.tau.denominator if isinstance(assertion, MoreThan | LessThan) else 1


def steps_in_a_vote(assertion: Assertion) -> int:
    return 2**32 * q_of(assertion)


def assertions_from(contest: Contest, totals: Totals) -> Iterator[TotalsAssertion]:
    """Those that follow from these totals, outside an instant runoff, in their order."""
    outcome = outcome_of_totals(contest, totals)
    rule = contest.rule
    if len(outcome.tied) >= 2:
        yield Beats(outcome.tied[0], outcome.tied[1])
    elif isinstance(rule, Supermajority):
        if outcome.winners:
            yield MoreThan(rule.choice, rule.threshold)
        else:
            yield LessThan(rule.choice, rule.threshold)
    elif isinstance(rule, MajorityOrRunoff) and has_majority(totals):
        yield MoreThan(outcome.winners[0], HALF)
    else:
        if isinstance(rule, MajorityOrRunoff):
            yield from (LessThan(winner, HALF) for winner in outcome.winners)
        losers = sorted(totals.keys() - set(outcome.winners))
        for winner in outcome.winners:
            for loser in losers:
                yield Beats(winner, loser)


def closest_assertions(contest: Contest, totals: Totals) -> Iterator[TotalsAssertion]:
    """The same, but of the very many pairs only the closest, which has the least margin."""
    outcome = outcome_of_totals(contest, totals)
    for assertion in assertions_from(contest, totals):
        if isinstance(assertion, Beats) and not outcome.tied:
            losers = totals.keys() - set(outcome.winners)
            votes = totals.__getitem__
            yield Beats(min(outcome.winners, key=votes), max(losers, key=votes))
            return
        yield assertion


def score_of_totals(assertion: TotalsAssertion, totals: Totals) -> Exact:
    """The sum of f over any cards that have these totals."""
    if isinstance(assertion, Beats):
        return totals[assertion.winner] - totals[assertion.loser]
    return sum(assertion.score((choice,)) * total for choice, total in totals.items())


def score_of_tally(assertion: Assertion, contest: Contest, tally: Tally) -> Exact:
    return sum(
        assertion.score(strike_out(contest, selection)) * cards
        for selection, cards in tally.items()
    )


def score_of_unpublished(assertion: Assertion, race: Race) -> Exact:
    """Each missing card, and each of an omitted part, is taken to be the worst for it."""
    return assertion.lo * (race.omitted_cards + race.missing_cards)


def margin_of(assertion: Assertion, race: Race) -> Exact:
    """V_a"""
    if isinstance(assertion, TotalsAssertion):
        published = score_of_totals(assertion, race.totals)
    else:
        published = score_of_tally(assertion, race.contest, race.tally)
    return published + score_of_unpublished(assertion, race)


def is_barred(race: Race, margins: list[Exact]) -> bool:
    """Whether no sample may confirm a race with these margins, even if nobody is in doubt."""
    outcome = race.ccvr_outcome
    if race.obstructed or outcome.tied or outcome.rests_on_write_ins(race.contest.choices):
        return True
    return not margins or min(margins) <= 0
