"""Outcomes: who won."""

from collections import Counter
from typing import NamedTuple

from verifier.arithmetic.contests import (
    Contest,
    InstantRunoff,
    MajorityOrRunoff,
    Plurality,
    Supermajority,
)
from verifier.arithmetic.selections import Tally, first_among
from verifier.formats import Format

# Each standing choice's total, in the order of their numbers. In a hand count the named write-ins
# are choices too, so Write-in has a higher number than in the contest.
Totals = dict[int, int]


class Outcome(NamedTuple):
    winners: tuple[int, ...] = ()
    tied: tuple[int, ...] = ()

    def rests_on_write_ins(self, choices: list[str]) -> bool:
        write_in = len(choices)
        return write_in in self.winners or write_in in self.tied


def standing_totals(contest: Contest, votes: list[int]) -> Totals:
    """Takes one number for each choice. A withdrawn choice's is ignored."""
    numbered = enumerate(votes, 1)
    return {choice: total for choice, total in numbered if choice not in contest.withdrawn}


def totals_of(contest: Contest, tally: Tally) -> Totals:
    votes = [0] * len(contest.choices)
    for selection, cards in tally.items():
        for choice in selection:
            votes[choice - 1] += cards
    return standing_totals(contest, votes)


def outcome_of_tally(contest: Contest, tally: Tally, its_format: Format) -> Outcome:
    if not contest.is_runoff:
        return outcome_of_totals(contest, totals_of(contest, tally))
    candidates = contest.candidates(its_format)
    return runoff_outcome(candidates, tally) if candidates else Outcome(winners=(contest.write_in,))


def outcome_of_totals(contest: Contest, totals: Totals) -> Outcome:
    match contest.rule:
        case Plurality(seats=seats):
            return plurality_outcome(seats, totals)
        case Supermajority() as rule:
            return supermajority_outcome(rule, totals)
        case MajorityOrRunoff():
            return plurality_outcome(1 if has_majority(totals) else 2, totals)
        case InstantRunoff():  # One round of a hand count.
            return plurality_outcome(1, totals)


def has_majority(totals: Totals) -> bool:
    """Whether some choice has more than half."""
    return 2 * max(totals.values()) > sum(totals.values())


def plurality_outcome(seats: int, totals: Totals) -> Outcome:
    if len(totals) == 1:  # A lone Write-in wins.
        return Outcome(winners=tuple(totals))
    s = min(seats, len(totals) - 1)
    highest_first = sorted(totals.values(), reverse=True)
    last_seat = highest_first[s - 1]
    t = highest_first[s]
    winners = tuple(choice for choice, total in totals.items() if total > t)
    if last_seat > t:
        return Outcome(winners)
    tied = tuple(choice for choice, total in totals.items() if total == t)
    return Outcome(winners, tied)


def supermajority_outcome(rule: Supermajority, totals: Totals) -> Outcome:
    total = totals[rule.choice]
    threshold = rule.threshold * sum(totals.values())
    if total < threshold:
        return Outcome()
    if total > threshold or (rule.at_least and total > 0):
        return Outcome(winners=(rule.choice,))
    return Outcome(tied=(rule.choice,))


def runoff_outcome(candidates: list[int], tally: Tally) -> Outcome:
    continuing = set(candidates)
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
    if isinstance(rule, Supermajority) and len(contest.standing) == 3 and outcome == Outcome():
        # A measure that fails is won by its other answer.
        [other] = set(contest.standing) - {rule.choice, contest.write_in}
        return [choices[other - 1]]
    return [choices[winner - 1] for winner in outcome.winners]
