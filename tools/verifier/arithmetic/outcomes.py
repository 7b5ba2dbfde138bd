"""Outcomes: who won.

`totals` has one number for each choice, so choice c has `totals[c - 1]`. In a hand count the named
write-ins are choices too, which makes the list longer than the contest's.
"""

from collections import Counter
from typing import NamedTuple

from verifier.arithmetic.contests import Contest, InstantRunoff, Plurality, Supermajority
from verifier.arithmetic.selections import Tally, first_among


class Outcome(NamedTuple):
    winners: tuple[int, ...] = ()
    tied: tuple[int, ...] = ()

    def rests_on_write_ins(self, choices: list[str]) -> bool:
        write_in = len(choices)
        return write_in in self.winners or write_in in self.tied


def totals_of(contest: Contest, tally: Tally) -> list[int]:
    totals = [0] * len(contest.choices)
    for selection, cards in tally.items():
        for choice in selection:
            totals[choice - 1] += cards
    return totals


def outcome_of_totals(contest: Contest, totals: list[int]) -> Outcome:
    match contest.rule:
        case Plurality(seats=seats):
            return plurality_outcome(seats, totals)
        case Supermajority() as rule:
            return supermajority_outcome(rule, totals)
        case InstantRunoff():  # One round of a hand count.
            return plurality_outcome(1, totals)


def plurality_outcome(seats: int, totals: list[int]) -> Outcome:
    if len(totals) == 1:  # A lone Write-in wins.
        return Outcome(winners=(1,))
    s = min(seats, len(totals) - 1)
    highest_first = sorted(totals, reverse=True)
    last_seat = highest_first[s - 1]
    t = highest_first[s]
    winners = tuple(choice for choice, total in enumerate(totals, 1) if total > t)
    if last_seat > t:
        return Outcome(winners)
    tied = tuple(choice for choice, total in enumerate(totals, 1) if total == t)
    return Outcome(winners, tied)


def supermajority_outcome(rule: Supermajority, totals: list[int]) -> Outcome:
    total = totals[rule.choice - 1]
    threshold = rule.threshold * sum(totals)
    if total > threshold:
        return Outcome(winners=(rule.choice,))
    if total == threshold:
        return Outcome(tied=(rule.choice,))
    return Outcome()


def runoff_outcome(contest: Contest, tally: Tally) -> Outcome:
    continuing = set(contest.choice_numbers)
    while len(continuing) > 1:
        votes: Counter[int] = Counter()
        for selection, cards in tally.items():
            votes[first_among(selection, continuing)] += cards
        fewest = min(votes[choice] for choice in continuing)
        # Of several with fewest, the highest number goes.
        continuing.remove(max(choice for choice in continuing if votes[choice] == fewest))
    return Outcome(winners=tuple(continuing))


def winners_names(contest: Contest, outcome: Outcome, choices: list[str]) -> list[str]:
    rule = contest.rule
    if isinstance(rule, Supermajority) and len(choices) == 3 and outcome == Outcome():
        # A measure that fails is won by its other answer.
        other = 2 if rule.choice == 1 else 1
        return [choices[other - 1]]
    return [choices[winner - 1] for winner in outcome.winners]
